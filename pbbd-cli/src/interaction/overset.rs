//! The paper's method, and its solvers.

use std::sync::Arc;

use pb_sim::models;
use pb_solve::Accuracy;
use pb_solve::overset::{NewtonMultigrid, Solver, Sor};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{budget, checked_accuracy};
use crate::units::{Force, Length};
use crate::{At, ForceModel, Interaction, Liquid, Result, require};

/// The settings under `solver`.
#[typetag::serde(tag = "type")]
pub trait SolverChoice: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes the solver.
    fn build(&self) -> Result<Box<dyn Solver>>;
}

crate::family!(SolverChoice, "solver");

/// Finite differences on a Cartesian grid and a shell round each sphere. This is the default.
///
/// It takes every configuration, slits too, and chooses its grids to keep `accuracy`. With
/// `order: 2`, `grid_step` or `radial_step` the grids are as given, and the accuracy is not checked.
///
/// ```yaml
/// {type: overset, solver: {type: newton-multigrid}, accuracy: 3.0e-3}
/// ```
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Overset {
    /// What solves the discrete equations.
    #[serde(default = "default_solver")]
    solver: Arc<dyn SolverChoice>,
    /// The allowed rms error of the forces over the rms force. It is estimated at intervals.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// An rms force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
    /// The order of the differences: 2, 4 or 6. 2 is the paper's scheme, at the paper's spacings.
    order: Option<usize>,
    /// The spacing of the Cartesian grid.
    grid_step: Option<Length>,
    /// The radial spacing of the shells at the surfaces.
    radial_step: Option<Length>,
    /// The outer radius of the shells.
    shell_radius: Option<Length>,
    /// The radius of the sphere on which the stress is integrated.
    force_radius: Option<Length>,
}

fn default_solver() -> Arc<dyn SolverChoice> {
    Arc::new(SorChoice { omega: None })
}

crate::document!(Interaction, "overset", Overset);

#[typetag::serde(name = "overset")]
impl Interaction for Overset {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let accuracy = checked_accuracy(self.accuracy, &self.force_floor)?;
        let length = |key, value: &Option<Length>| {
            (value.as_ref().map(|value| require::positive(key, value))).transpose()
        };
        let mut settings = budget(accuracy).overset_settings();
        settings.order = self.order;
        settings.grid_step = length("grid_step", &self.grid_step)?;
        settings.radial_step = length("radial_step", &self.radial_step)?;
        settings.shell_radius = length("shell_radius", &self.shell_radius)?;
        settings.force_radius = length("force_radius", &self.force_radius)?;
        let solver = self.solver.build().at("solver")?;
        models::overset(liquid?, settings, solver)
    }

    fn accuracy(&self) -> Option<Accuracy> {
        checked_accuracy(self.accuracy, &self.force_floor).ok()
    }

    fn with_accuracy(&self, accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        Some(Box::new(Self {
            accuracy: accuracy.relative,
            force_floor: Force::new(accuracy.force_floor),
            ..self.clone()
        }))
    }
}

/// Successive over-relaxation, as in the paper. This is the default.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SorChoice {
    /// The over-relaxation factor ω, between 0 and 2. The default is chosen for the grids.
    omega: Option<f64>,
}

crate::document!(SolverChoice, "sor", SorChoice);

#[typetag::serde(name = "sor")]
impl SolverChoice for SorChoice {
    fn build(&self) -> Result<Box<dyn Solver>> {
        Ok(Box::new(match self.omega {
            Some(omega) => Sor::with_omega(omega).at("omega")?,
            None => Sor::new(),
        }))
    }
}

/// Newton's method with multigrid. It gains most on SOR at narrow gaps and on fine grids.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewtonChoice {}

crate::document!(SolverChoice, "newton-multigrid", NewtonChoice);

#[typetag::serde(name = "newton-multigrid")]
impl SolverChoice for NewtonChoice {
    fn build(&self) -> Result<Box<dyn Solver>> {
        Ok(Box::new(NewtonMultigrid::new()))
    }
}
