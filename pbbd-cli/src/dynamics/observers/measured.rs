//! The `measured` curve of the `intensity` observer.

use std::io::Write;

use bd_integrate::observe::{Intensity, IntensityFit, MeasuredPoint};
use pb_files::{CurveOptions, WaveUnit};

use crate::base::formats;
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::text::{csv_number, excerpt, number};
use crate::units::Dimension;
use crate::{At, Check, Context, Error, Result, require};

/// The file from which a sweep finds the value that fits best: the columns `q` and `residual`, and
/// then the residual of each part of the run.
pub(crate) const RESIDUALS: &str = "intensity_residuals.csv";

/// The keys that say what is to be fitted.
pub(super) struct Source<'a> {
    pub file: &'a str,
    pub q_unit: Option<&'a str>,
    pub columns: Option<&'a [usize]>,
    pub data_set: Option<usize>,
    pub fit_range: Option<[f64; 2]>,
    pub fit_radius: bool,
}

/// The curve, with q in 1/a.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    all: Vec<MeasuredPoint>,
    fitted: Vec<MeasuredPoint>,
    fit_radius: bool,
}

impl Source<'_> {
    pub fn read(&self, check: &mut Check, intensity: &Intensity) -> Result<Comparison> {
        let mut options = CurveOptions::default();
        options.data_set = self.data_set;
        if let Some(numbers) = self.columns {
            let remedy = "give the numbers, from 1, of three or four columns, as in [1, 2, 3]";
            require::that(
                "columns",
                matches!(numbers.len(), 3 | 4) && !numbers.contains(&0),
                remedy,
            )?;
            options.columns = Some(numbers.iter().map(|number| number - 1).collect());
        }
        let path = check.input(self.file);
        let curve = pb_files::read_curve(&path, &options)
            .map_err(|error| formats::explain(error, &path, 0).at("measured"))?;
        if curve.left_out > 0 {
            self.warn(check, format_args!(
                "{} of its rows lack a value, a positive q or a positive error, and are left out", curve.left_out
            ));
        }
        let scale = self.scale(check, curve.unit)?;
        let all: Vec<_> = (curve.points.iter())
            .map(|at| {
                MeasuredPoint::new(scale * at.q, at.intensity, at.error, scale * at.resolution)
            })
            .collect();

        let [low, high] = self.fit_range.unwrap_or([0.0, f64::INFINITY]);
        require::that(
            "fit_range",
            low < high,
            "the range is empty; give the least q first",
        )?;
        // An end that is a point of the file stays in, however the units round.
        let range = low * (1.0 - 1e-9)..=high * (1.0 + 1e-9);
        let wanted: Vec<_> = all
            .iter()
            .copied()
            .filter(|at| range.contains(&at.q))
            .collect();
        let fitted = intensity.comparable(&wanted).at("measured")?;
        if fitted.len() < wanted.len() {
            self.warn(check, format_args!(
                "{} of its points lie below the first wave number of the box, and are not fitted; a box of more spheres reaches them",
                wanted.len() - fitted.len()
            ));
        }
        let [first, last] = [0, fitted.len() - 1].map(|at| number(fitted[at].q));
        check.note(format!(
            "{} measured points are fitted, from qa = {first} to {last}",
            fitted.len()
        ));
        Ok(Comparison {
            all,
            fitted,
            fit_radius: self.fit_radius,
        })
    }

    /// What 1 in the file's column of q is in 1/a.
    fn scale(&self, check: &mut Check, stated: Option<WaveUnit>) -> Result<f64> {
        const UNITS: &str = "`1/nm`, `1/Å`, `1/um` or the reduced `1/a`";
        let unit = match self.q_unit {
            Some("1/a") => None,
            Some(text) => Some(WaveUnit::parse(text).ok_or_else(|| {
                Error::input(format!("`{}` is no unit of q; give {UNITS}", excerpt(text)))
                    .at("q_unit")
            })?),
            None => Some(stated.ok_or_else(|| {
                let file = self.file;
                Error::input(format!(
                    "{file} names no unit of q that is known; add `q_unit`, which is {UNITS}"
                ))
                .at("measured")
            })?),
        };
        if stated.is_some() && stated != unit {
            self.warn(
                check,
                "it names another unit of q than `q_unit`, which is used",
            );
        }
        unit.map_or(Ok(1.0), |unit| {
            let radius = check
                .units()
                .in_si(Dimension::Length)
                .map_err(crate::units::asked_for)
                .map_err(|missing| {
                    Error::input(format!("converting the file's q needs {missing}")).at("measured")
                })?;
            Ok(unit.per_metre() * radius)
        })
    }

    fn warn(&self, check: &mut Check, warning: impl std::fmt::Display) {
        check.warn(format!("{}: {warning}", self.file));
    }
}

impl Comparison {
    pub fn report(&self, context: &mut Context, intensity: &Intensity) -> Result<()> {
        let fit = intensity.fit(&self.fitted, self.fit_radius)?;
        context.result("chi_squared", fit.chi_squared, Dimension::None);
        context.result(
            "chi_squared_per_point",
            fit.chi_squared_per_point(),
            Dimension::None,
        );
        context.result("fitted_points", fit.points.len(), Dimension::None);
        for (name, parameter, dimension) in [
            ("scale", Some(fit.scale), Dimension::None),
            ("background", Some(fit.background), Dimension::None),
            ("scattering_radius", fit.radius, Dimension::Length),
        ] {
            if let Some(parameter) = parameter {
                context.result_with_error(name, parameter.value, parameter.error, dimension);
            }
        }
        if fit.scale.value <= 0.0 {
            context.warn("the `measured` curve fits only with a negative scale; check the unit of q, and the radius");
        } else if fit.is_radius_at_limit {
            context.warn("the fitted radius is at the end of its range; check the unit of q, or give a nearer `scattering_radius`");
        }

        let axis = Axis::new("q", "wave number q", Dimension::InverseLength);
        let measured = Curve::new(
            "measured",
            "measured",
            self.all.iter().map(|at| (at.q, at.intensity)),
        )
        .with_errors(self.all.iter().map(|at| at.error))
        .with_style(Style::Points);
        let model = fit.points.iter().map(|at| (at.measured.q, at.model));
        let figure = Figure::new(
            "intensity_fit",
            "The measured curve and its fit",
            axis.clone(),
            Axis::new("intensity", "I(q), in the file's unit", Dimension::None).logarithmic(),
            Content::Curves(vec![measured, Curve::new("fit", "simulation", model)]),
        );
        let caption = format!(
            "χ² is {} a point. Negative points are fitted, but cannot be drawn.",
            number(fit.chi_squared_per_point())
        );
        context.figure(figure.with_caption(caption))?;

        let residuals = fit.points.iter().map(|at| (at.measured.q, at.residual));
        let mut figure = Figure::new(
            "intensity_residuals",
            "Residuals of the fit",
            axis,
            Axis::new("residual", "(simulation − measured)/error", Dimension::None),
            Content::Curves(vec![
                Curve::new("residual", "residual", residuals).with_style(Style::Points),
            ]),
        );
        figure.data_file = Some(write_residuals(context, &fit)?);
        context.figure(figure)
    }
}

fn write_residuals(context: &mut Context, fit: &IntensityFit) -> Result<String> {
    let mut file = context.create(RESIDUALS)?;
    let parts = (1..=fit.points[0].parts.len()).map(|part| format!(",part_{part}"));
    writeln!(file, "q,residual{}", parts.collect::<String>())?;
    for point in &fit.points {
        let cells = [point.measured.q, point.residual]
            .into_iter()
            .chain(point.parts.iter().copied());
        writeln!(
            file,
            "{}",
            cells.map(csv_number).collect::<Vec<_>>().join(",")
        )?;
    }
    Ok(file.name().into())
}
