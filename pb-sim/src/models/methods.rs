//! The models that solve for the field, with their fallbacks and their memory.

use pb_solve::overset::{self, NewtonMultigrid, Solver};
use pb_solve::{Accuracy, Method, Plan, SolveError};

use super::{FieldModel, ForceModel};
use crate::{Configuration, Liquid, Result};

/// A sphere in a crystal takes about a thousand unknowns, and a pair sum the work of a few dozen.
const COSTLY_UNKNOWNS_PER_SPHERE: usize = 5000;
/// Fewer spheres are solved in a moment by any method.
const FEWEST_ADVISED: usize = 10;

/// How well a field is to be solved, and in how much memory. An [`Accuracy`] converts to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// The error allowed in the forces.
    pub accuracy: Accuracy,
    /// The bytes that the grids may take.
    pub memory: f64,
}

impl Budget {
    /// With room for grids of so many bytes.
    pub fn new(accuracy: Accuracy, memory: f64) -> Self {
        Self { accuracy, memory }
    }

    /// The settings of the overset method that leave the choice of grids to it.
    pub fn overset_settings(self) -> overset::Settings {
        let mut settings = overset::Settings::new(self.accuracy);
        settings.memory_limit = self.memory;
        settings
    }

    /// The spectral method, which hands what it cannot solve to overset grids.
    pub fn spectral_method(self) -> Result<Box<dyn Method>, SolveError> {
        let fallback =
            overset::Overset::new(self.overset_settings(), Box::new(NewtonMultigrid::new()))?;
        let method = pb_solve::spectral::Spectral::new(self.accuracy, Box::new(fallback));
        Ok(Box::new(method.with_memory_limit(self.memory)))
    }
}

impl From<Accuracy> for Budget {
    fn from(accuracy: Accuracy) -> Self {
        Self::new(accuracy, overset::Settings::new(accuracy).memory_limit)
    }
}

/// Finite differences on a Cartesian grid and a shell round each sphere.
pub fn overset(
    liquid: &Liquid,
    settings: overset::Settings,
    solver: Box<dyn Solver>,
) -> Result<Box<dyn ForceModel>> {
    let accuracy = settings.accuracy;
    let method = Box::new(overset::Overset::new(settings, solver)?);
    Ok(Box::new(FieldModel::new(liquid, accuracy, method)))
}

/// Spherical harmonics round each sphere and Fourier modes between them.
pub fn spectral(liquid: &Liquid, budget: impl Into<Budget>) -> Result<Box<dyn ForceModel>> {
    let budget: Budget = budget.into();
    Ok(Box::new(FieldModel::new(
        liquid,
        budget.accuracy,
        budget.spectral_method()?,
    )))
}

/// Whether [`auto`](super::auto()) should be far cheaper than [`spectral`], which gave `plan` or
/// refused the spheres.
#[doc(hidden)]
pub fn pairs_look_cheaper(
    liquid: &Liquid,
    configuration: &Configuration,
    accuracy: Accuracy,
    plan: Option<&Plan>,
) -> bool {
    let count = configuration.spheres.len();
    let costly = plan.is_none_or(|plan| {
        count >= FEWEST_ADVISED && plan.unknowns > COSTLY_UNKNOWNS_PER_SPHERE * count
    });
    costly
        && liquid.has_reservoir()
        && (liquid.problem(configuration))
            .is_ok_and(|problem| pb_force::Auto::pairs_are_promising(&problem, accuracy))
}
