//! The `intensity` observer.

use std::sync::OnceLock;

use bd_integrate::observe;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::measured::{Comparison, Source};
use super::species::Chosen;
use super::structure::record_peak;
use super::{
    Moment, Needs, Observation, Observer, Sampling, Setup, after_start, curve, every, resume,
};
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::settings::{PerSphere, TypeName, Types};
use crate::units::{Dimension, InverseLength, Length};
use crate::{At, Check, Configuration, Context, Error, OneOrList, Result, State, require};

/// Small-angle scattering: I(q) of the spheres, each with the form amplitude of its own radius.
///
/// It writes `intensity.csv`, in which the mean form factor starts at 1, and
/// `measurable_structure_factor.csv`. With `measured` it fits that curve and reports χ².
///
/// ```yaml
/// {type: intensity, every: 20, skip: 200, measured: silica.dat, q_unit: 1/nm, fit_radius: true}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Intensity {
    /// The steps between samples.
    #[serde(default = "every::<50>")]
    every: u64,
    /// The steps left out at the start. The default is `every`, since the start is often a perfect
    /// lattice. With `steps: 0` and `skip: 0` it measures the configuration as it stands.
    #[serde(default = "after_start")]
    skip: Option<u64>,
    /// The only species that scatters, as if the others were matched to the solvent.
    species: Option<TypeName>,
    /// The scattering length density above the solvent's, in any unit: a map by species, or a list
    /// with one for each sphere. It is 1 by default.
    contrast: Option<PerSphere<f64>>,
    /// The mean radius that scatters, if it is not the charged one: one value, or a map by species.
    /// The radii keep their proportions. A list gives each sphere its own.
    scattering_radius: Option<PerSphere<Length>>,
    /// The largest wave number. The default is 10 over the mean radius, or 6 over the smallest.
    q_max: Option<InverseLength>,
    /// A measured curve, relative to the pipeline's file: columns of q, I, its error and optionally
    /// the resolution of q, or canSAS XML.
    measured: Option<String>,
    /// The unit of its q, if the file names none: `1/nm`, `1/Å` (or `1/A`), `1/um`, or the reduced `1/a`.
    q_unit: Option<String>,
    /// The numbers, from 1, of its columns of q, I, the error and optionally the resolution. By
    /// default the header decides, or else that order.
    columns: Option<Vec<usize>>,
    /// Which of several curves in the file, counted from 0.
    data_set: Option<usize>,
    /// The least and the largest q that are fitted. By default they are the box's first and the
    /// file's last.
    fit_range: Option<[InverseLength; 2]>,
    /// Also fits the scattering radius, from half to one and a half times the given one.
    #[serde(default)]
    fit_radius: bool,
    /// The curve that the check read.
    #[serde(skip)]
    comparison: OnceLock<Comparison>,
}

impl Intensity {
    fn contrasts(&self, start: &Configuration) -> Result<Vec<f64>> {
        let given = match &self.contrast {
            Some(contrast) => contrast.expand(&Types::of(start)).at("contrast")?,
            None => vec![Some(1.0); start.spheres.len()],
        };
        let chosen = Chosen::one(&self.species).map(|species| species.first(start));
        let contrast = |(sphere, given): (usize, Option<f64>)| {
            if chosen
                .as_ref()
                .is_some_and(|chosen| !chosen.contains(sphere))
            {
                return Ok(0.0);
            }
            given.ok_or_else(|| {
                let name = &start.species[start.kinds[sphere]].name;
                Error::input(format!(
                    "the species `{name}` has no contrast; give it one, or 0"
                ))
            })
        };
        (given
            .into_iter()
            .enumerate()
            .map(contrast)
            .collect::<Result<_>>())
        .at("contrast")
    }

    fn radii(&self, setup: &Setup) -> Result<Vec<f64>> {
        let (own, kinds) = (setup.system.radii(), &setup.start.kinds);
        let Some(radius) = &self.scattering_radius else {
            return Ok(own.into());
        };
        let given = radius
            .expand(&Types::of(setup.start))
            .at("scattering_radius")?;
        // A value is the mean radius of the spheres that share it.
        let group = |sphere: usize| match radius {
            PerSphere::InOrder(OneOrList::One(_)) => 0,
            PerSphere::InOrder(OneOrList::List(_)) => sphere,
            PerSphere::ByType(_) => kinds[sphere],
        };
        let mut sums = vec![(0.0, 0.0); own.len().max(setup.start.species.len())];
        for (sphere, radius) in own.iter().enumerate() {
            sums[group(sphere)].0 += radius;
            sums[group(sphere)].1 += 1.0;
        }
        let scaled = |(sphere, given): (usize, &Option<Length>)| {
            let (total, count) = sums[group(sphere)];
            given.as_ref().map_or(Ok(own[sphere]), |mean| {
                Ok(own[sphere] * require::positive("scattering_radius", mean)? * count / total)
            })
        };
        given.iter().enumerate().map(scaled).collect()
    }

    fn build(&self, setup: &Setup) -> Result<observe::Intensity> {
        let q_max = self.q_max.as_ref().map(|q| require::positive("q_max", q));
        let (radii, contrasts) = (self.radii(setup)?, self.contrasts(setup.start)?);
        Ok(observe::Intensity::new(
            setup.system,
            &radii,
            &contrasts,
            q_max.transpose()?,
        )?)
    }
}

crate::document!(Observer, "intensity", Intensity);

#[typetag::serde(name = "intensity")]
impl Observer for Intensity {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip.unwrap_or(self.every))
    }

    fn needs(&self) -> Needs {
        Needs::SameSpheres
    }

    fn check(&self, check: &mut Check, setup: &Setup) -> Result<()> {
        Chosen::check(Chosen::one(&self.species), setup.start)?;
        let intensity = self.build(setup)?;
        check.memory("the intensity's sums", intensity.bytes())?;
        let Some(file) = &self.measured else {
            let is_fitting = self.fit_radius || self.fit_range.is_some() || self.data_set.is_some();
            if is_fitting || self.q_unit.is_some() || self.columns.is_some() {
                check.warn(
                    "`intensity` has keys for a fit, but no `measured` curve, so nothing is fitted",
                );
            }
            return Ok(());
        };
        let source = Source {
            file,
            q_unit: self.q_unit.as_deref(),
            columns: self.columns.as_deref(),
            data_set: self.data_set,
            fit_range: (self.fit_range.as_ref())
                .map(|ends| ends.each_ref().map(InverseLength::get)),
            fit_radius: self.fit_radius,
        };
        let comparison = source.read(check, &intensity)?;
        self.comparison.get_or_init(|| comparison);
        Ok(())
    }

    fn begin(
        &self,
        _: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        Ok(Box::new(Scattered {
            intensity: resume(saved, || self.build(setup))?,
            species: Chosen::one(&self.species),
            comparison: self.comparison.get().cloned(),
        }))
    }
}

struct Scattered {
    intensity: observe::Intensity,
    species: Option<Chosen>,
    comparison: Option<Comparison>,
}

impl Observation for Scattered {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        Ok(self.intensity.sample(moment.state.positions())?)
    }

    fn save(&self) -> Result<State> {
        State::of(&self.intensity)
    }

    fn finish(&self, context: &mut Context) -> Result<()> {
        let points = self.intensity.curve();
        let (intensity, structure): (Vec<_>, Vec<_>) = (points.iter())
            .map(|at| ((at.q, at.intensity), (at.q, at.structure_factor)))
            .unzip();
        record_peak(
            context,
            ["intensity_peak", "intensity_peak_q"],
            &intensity,
            Dimension::InverseLength,
        );
        context.result(
            "forward_intensity",
            self.intensity.forward_intensity(),
            Dimension::None,
        );

        let axis = Axis::new("q", "wave number q", Dimension::InverseLength);
        let caption = self.intensity.sampled_above().map_or(String::new(), |q| {
            let q = crate::text::number(q);
            format!("From qa = {q} on, each point is a sample of its wave vectors, which can miss Bragg peaks.")
        });
        let form = points.iter().map(|at| (at.q, at.form_factor));
        let curves = vec![
            curve("intensity", "I(q)", &intensity),
            Curve::new("form_factor", "mean form factor", form).with_style(Style::Dashed),
        ];
        let figure = Figure::new(
            "intensity",
            Chosen::title(&self.species, "Scattered intensity"),
            axis.clone(),
            Axis::new("intensity", "I(q)", Dimension::None).logarithmic(),
            Content::Curves(curves),
        );
        context.figure(figure.with_caption(&caption))?;
        let figure = Figure::new(
            "measurable_structure_factor",
            Chosen::title(&self.species, "Measurable structure factor"),
            axis,
            Axis::new(
                "structure_factor",
                "I(q) over the mean form factor",
                Dimension::None,
            ),
            Content::Curves(vec![curve("structure_factor", "S(q)", &structure)]),
        );
        context.figure(figure.with_caption(caption))?;
        (self.comparison.as_ref())
            .map_or(Ok(()), |measured| measured.report(context, &self.intensity))
    }
}
