//! One step of a pipeline.

use crate::{Check, Configuration, Context, Environment, Result};

/// One step of a pipeline. The implementing type holds its settings and nothing else.
#[typetag::serde(tag = "type")]
pub trait Stage: std::fmt::Debug + Send + Sync {
    /// Refuses all that can be known to be wrong. Every stage is checked, in order, before the
    /// first one runs, so this does no long work and writes nothing.
    fn check(&self, check: &mut Check) -> Result<()>;

    /// Does the work.
    fn run(&self, context: &mut Context) -> Result<()>;

    /// Whether it takes [tilted](pb_grid::SimulationBox::tilted) cells. One that does not gets an
    /// error when it asks for such a configuration.
    fn takes_tilt(&self) -> bool {
        false
    }

    /// The dynamics of this stage on the spheres of `start`, for a caller that takes the steps
    /// itself. It is `None` for a stage that has none.
    fn simulation(
        &self,
        _environment: &Environment,
        _start: &Configuration,
    ) -> Option<Result<pb_sim::Simulation>> {
        None
    }
}

crate::family!(Stage, "stage");
