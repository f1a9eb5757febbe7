//! What the pair force and the effective force share: the curve, its fit and the fit's export.

use pb_force::{Dlvo, FitError, ProbedForce, YukawaFit};
use pb_sim::analysis::{ForcePoint, Probe};
use pb_solve::Accuracy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::base::error::advise;
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::text::number;
use crate::units::{Dimension, Force, Length};
use crate::{Context, Interaction, Result, require};

/// The distances that enter the Yukawa fit.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "fit-range")]
pub(super) struct FitRange {
    /// The smallest. The default takes all.
    from: Option<Length>,
    /// The largest. The default takes all.
    to: Option<Length>,
}

impl FitRange {
    fn holds(&self, distance: f64) -> bool {
        self.from.as_ref().is_none_or(|from| distance >= from.get())
            && self.to.as_ref().is_none_or(|to| distance <= to.get())
    }

    /// Checks the distances of a curve, and this range against them.
    pub fn check(&self, distances: &[Length], contact: f64) -> Result<()> {
        let rising = distances.is_sorted_by(|a, b| a.get() < b.get());
        let message = "give one or more distances between the centres, in rising order";
        require::that("distances", rising && !distances.is_empty(), message)?;
        require::that(
            "distances",
            distances[0].get() >= contact,
            format_args!(
                "the spheres overlap at {}; start from {contact}",
                distances[0].get()
            ),
        )?;
        let inside = distances.iter().filter(|r| self.holds(r.get())).count();
        require::that(
            "fit",
            inside >= 3 || (self.from.is_none() && self.to.is_none()),
            format_args!("the range holds {inside} of the distances; a fit needs three"),
        )
    }
}

pub(super) fn default_floor() -> Force {
    Force::new(1e-4)
}

/// A stage's interaction, and the accuracy that each single force is to have.
pub(super) struct Demand<'a> {
    own: Option<&'a dyn Interaction>,
    /// `None` for an interaction that is exact.
    wanted: Option<Accuracy>,
}

impl<'a> Demand<'a> {
    pub fn new(
        environment: &crate::Environment,
        own: Option<&'a dyn Interaction>,
        floor: &Force,
    ) -> Result<Self> {
        let floor = require::positive("force_floor", floor)?;
        let accuracy = environment.interaction(own).accuracy();
        let wanted = accuracy
            .map(|a| Accuracy::new(a.relative, floor))
            .transpose()?;
        Ok(Self { own, wanted })
    }

    /// The accuracy of each force, or `None` for an interaction that is exact.
    pub fn wanted(&self) -> Option<Accuracy> {
        self.wanted
    }

    /// Checks that `configuration` can be solved well enough for a force of about `estimate`.
    pub fn check(
        &self,
        check: &mut crate::Check,
        configuration: &crate::Configuration,
        estimate: f64,
    ) -> Result<()> {
        let asked = self
            .wanted
            .map(|wanted| ProbedForce::new(estimate, &[]).accuracy(wanted));
        let finer = asked
            .transpose()?
            .and_then(|a| check.interaction(self.own).with_accuracy(a));
        check
            .forces_on(finer.as_deref().or(self.own), configuration)
            .map(drop)
    }

    /// The force that `measure` finds at each of the `distances`, with progress and warnings.
    pub fn scan(
        &self,
        context: &Context,
        distances: &[Length],
        mut measure: impl FnMut(&Probe, f64) -> Result<ForcePoint>,
    ) -> Result<Vec<ForcePoint>> {
        let probe = Probe::new(self.wanted, |asked| {
            let finer = asked.and_then(|asked| context.interaction(self.own).with_accuracy(asked));
            context.build(finer.as_deref().or(self.own))
        });
        let probe = probe.with_listener(context.counter());
        let progress = context.progress(0, distances.len() as u64);
        let at = |distance: &Length| {
            context.stop_if_asked()?;
            let point = measure(&probe, distance.get())?;
            for warning in &point.warnings {
                context.warn(advise(warning));
            }
            progress.advance();
            Ok(point)
        };
        distances.iter().map(at).collect()
    }
}

/// Forces against distance, positive where the spheres repel.
pub(super) struct ForceCurve<'a> {
    /// The stem of its files.
    pub name: &'a str,
    pub title: &'a str,
    pub bjerrum_length: f64,
    pub radii: [f64; 2],
    /// The LAMMPS types of the two spheres, unless all spheres are of one type.
    pub types: Option<[usize; 2]>,
    pub points: &'a [ForcePoint],
    /// The laws to draw beside it, each with its column and its words.
    pub theories: Vec<(&'a str, &'a str, Dlvo)>,
}

impl ForceCurve<'_> {
    /// Fits the curve within `range`, and writes the results, the figures and the exports.
    pub fn publish(mut self, context: &mut Context, range: &FitRange) -> Result<()> {
        let (resolved, lost): (Vec<&ForcePoint>, Vec<_>) = (self.points.iter())
            .filter(|point| range.holds(point.distance))
            .partition(|point| point.is_resolved());
        let resolved: Vec<_> = (resolved
            .iter()
            .map(|point| (point.distance, point.force, point.error)))
        .collect();
        if let Some(first) = lost.first().filter(|_| resolved.len() + lost.len() >= 3) {
            context.warn(format!(
                "{} {} of the forces, the first at {}, which are zero or too near their \
                 `force_error`; lower `force_floor`, or raise a `cutoff`, to use them",
                if resolved.len() < 3 {
                    "there is no fit without"
                } else {
                    "the fit leaves out"
                },
                lost.len(),
                number(first.distance)
            ));
        }
        let fit = YukawaFit::new(&resolved, self.bjerrum_length, self.radii);
        if let Ok(fit) = &fit {
            self.theories.push(("fit", "Yukawa fit", fit.law));
        }
        context.figure(self.figure())?;
        match fit {
            Ok(fit) => self.publish_fit(context, &fit, &resolved),
            Err(FitError::TooFewPoints) => Ok(()),
            Err(cause) => {
                context.result("is_yukawa", false, Dimension::None);
                context.warn(format!(
                    "the curve is not of Yukawa form, and has no fit: {cause}"
                ));
                Ok(())
            }
        }
    }

    fn figure(&self) -> Figure {
        let measured = Curve::new(
            "force",
            "computed",
            self.points
                .iter()
                .map(|point| (point.distance, point.force)),
        );
        let mut curves = vec![
            measured
                .with_errors(self.points.iter().map(|point| point.error))
                .with_style(Style::Points),
        ];
        for (name, label, law) in &self.theories {
            let points = self
                .points
                .iter()
                .map(|point| (point.distance, law.force(point.distance)));
            curves.push(Curve::new(*name, *label, points).with_style(Style::Dashed));
        }
        let mut force = Axis::new("force", "force, positive if repulsive", Dimension::Force);
        force.logarithmic = self.points.iter().all(|point| point.force > 0.0);
        Figure::new(
            self.name,
            self.title,
            distance_axis(),
            force,
            Content::Curves(curves),
        )
        .with_caption("The error bars are the estimated errors of the single forces.")
    }

    fn publish_fit(
        &self,
        context: &mut Context,
        fit: &YukawaFit,
        points: &[(f64, f64, f64)],
    ) -> Result<()> {
        let worst = (fit.residuals.iter()).fold(0.0, |worst, miss| miss.abs().max(worst));
        context.result_with_error("z_eff", fit.charge, fit.charge_error, Dimension::Charge);
        let kappa = fit.law.kappa();
        context.result_with_error(
            "kappa_eff",
            kappa,
            fit.kappa_error,
            Dimension::InverseLength,
        );
        context.result("largest_residual", worst, Dimension::None);
        context.result("is_yukawa", fit.is_yukawa, Dimension::None);
        if !fit.is_yukawa {
            context.warn(format!(
                "the curve is not of Yukawa form: the best fit misses it by up to {:.0}%, so \
                 `z_eff` and `kappa_eff` depend on the range under `fit`",
                100.0 * worst.exp_m1()
            ));
        }
        let residuals = points
            .iter()
            .zip(&fit.residuals)
            .map(|(point, &miss)| (point.0, miss));
        let curve = Curve::new("residual", "residual", residuals).with_style(Style::LineAndPoints);
        context.figure(Figure::new(
            format!("{}_residuals", self.name),
            "Residuals of the Yukawa fit",
            distance_axis(),
            Axis::new("residual", "ln(force / fit)", Dimension::None),
            Content::Curves(vec![curve]),
        ))?;
        super::lammps::export(
            context,
            self,
            fit,
            [points[0].0, points[points.len() - 1].0],
        )
    }
}

pub(super) fn distance_axis() -> Axis {
    Axis::new(
        "distance",
        "distance between the centres",
        Dimension::Length,
    )
}
