//! A force model whose solves are counted and whose warnings reach the user.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use pb_grid::Vector;
use pb_solve::{Field, Medium, SolveReport};
use serde::{Deserialize, Serialize};

use super::{Messages, lock};
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::Dimension;
use crate::{Configuration, Error, ForceModel, Result};

/// The solves of one stage.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub solves: BTreeMap<String, u64>,
    first_residuals: Vec<f64>,
    last_residuals: Vec<f64>,
}

impl Tally {
    fn add(&mut self, report: &SolveReport) {
        match self.solves.get_mut(report.method) {
            Some(count) => *count += 1,
            None => drop(self.solves.insert(report.method.into(), 1)),
        }
        match self.first_residuals.is_empty() {
            true => self.first_residuals.clone_from(&report.residuals),
            false => self.last_residuals.clone_from(&report.residuals),
        }
    }

    pub fn convergence(&self) -> Option<Figure> {
        let curves: Vec<_> = [
            ("first_solve", "first solve", &self.first_residuals),
            ("last_solve", "last solve", &self.last_residuals),
        ]
        .into_iter()
        .filter(|(.., residuals)| !residuals.is_empty())
        .map(|(name, label, residuals)| {
            let style = if residuals.len() < 40 {
                Style::LineAndPoints
            } else {
                Style::Line
            };
            Curve::new(
                name,
                label,
                (1..).map(f64::from).zip(residuals.iter().copied()),
            )
            .with_style(style)
        })
        .collect();
        (!curves.is_empty()).then(|| {
            Figure::new(
                "convergence",
                "Convergence of the solver",
                Axis::new("iteration", "iteration", Dimension::None),
                Axis::new("residual", "scaled residual", Dimension::None).logarithmic(),
                Content::Curves(curves),
            )
        })
    }
}

/// The [`ForceModel`] of a running stage, to which it dereferences. It does not borrow the
/// [`Context`](crate::Context).
pub struct Forces {
    pub(super) model: Box<dyn ForceModel>,
    pub(super) tally: Arc<Mutex<Tally>>,
    pub(super) messages: Messages,
}

impl Forces {
    /// [`ForceModel::solve`], which also counts the solve, shows its warnings, keeps its history
    /// for the report, and refuses a force that is not finite.
    pub fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let report = self.solve_without_warning(configuration, forces)?;
        for warning in &report.warnings {
            self.messages.warn(warning);
        }
        Ok(report)
    }

    /// [`solve`](Self::solve) for a caller that judges the report's warnings itself.
    pub(crate) fn solve_without_warning(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let report = self.model.solve(configuration, forces)?;
        let mut tally = lock(&self.tally);
        if self.model.chooses_method() && !tally.solves.contains_key(report.method) {
            self.messages
                .say(format_args!("  auto chose {}", report.method));
        }
        tally.add(&report);
        match forces
            .iter()
            .position(|force| !(force.x + force.y + force.z).is_finite())
        {
            None => Ok(report),
            Some(sphere) => Err(Error::failure(format!(
                "the force on sphere {sphere} is not finite; check its charge and its neighbours"
            ))),
        }
    }

    /// Solves for the field alone. Gives it, its medium, and the potential to show as zero: without
    /// salt only differences of ψ have a meaning, and that is its mean.
    pub(crate) fn solve_field(
        &mut self,
        configuration: &Configuration,
    ) -> Result<(&dyn Field, &Medium, f64)> {
        self.model.expect(pb_force::Need::Field);
        self.solve(
            configuration,
            &mut vec![Vector::zeros(); configuration.spheres.len()],
        )?;
        let (field, medium) =
            (self.model.field()).ok_or_else(|| Error::failure("the solve left no field"))?;
        let mean = || field.integrate(&|potential| potential) / field.integrate(&|_| 1.0);
        Ok((field, medium, medium.kappa().map_or_else(mean, |_| 0.0)))
    }
}

impl std::ops::Deref for Forces {
    type Target = dyn ForceModel;

    fn deref(&self) -> &Self::Target {
        &*self.model
    }
}

impl std::ops::DerefMut for Forces {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.model
    }
}
