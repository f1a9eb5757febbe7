//! The stages that move spheres, and the types that plug into them.

mod brownian;
mod external;
mod fit;
mod integrator;
mod mobility;
mod observers;
mod relax;
mod replay;

pub use external::External;
use external::Load;
pub(crate) use external::add_external;
pub use integrator::Integrator;
pub use mobility::Mobility;
pub use observers::{Moment, Needs, Observation, Observer, Sampling, Setup};
pub(crate) use observers::{RESIDUALS, frame_by_frame};
use pb_sim::{SavedSolver, Solver};
pub(crate) use replay::Replay;

use crate::{Context, Interaction, Result};

/// The stage's `own` interaction, or else the pipeline's, as the force on its spheres.
fn solver(context: &Context, own: Option<&dyn Interaction>) -> Result<Solver> {
    Ok(context
        .forces(own)?
        .into_solver(context.configuration()?.clone()))
}

/// Puts the positions into `context`, where a checkpoint finds them, and returns the rest.
fn save_solver(solver: &Solver, context: &mut Context) -> Result<SavedSolver> {
    context.set_configuration(solver.configuration().clone());
    solver.save()
}
