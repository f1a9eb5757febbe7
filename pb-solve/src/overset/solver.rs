//! What a solver of the discrete equations must do.

use super::System;
use crate::SolveError;

/// One way of iterating towards the zero of a [`System`].
///
/// [`Overset`](super::Overset) owns the loop and the stopping rule, so all solvers are held to the
/// same accuracy. A solver only improves the unknowns:
///
/// ```
/// use pb_solve::SolveError;
/// use pb_solve::overset::{Relaxation, Solver, System};
///
/// struct DampedMultigrid;
///
/// impl Solver for DampedMultigrid {
///     fn name(&self) -> &str {
///         "damped-multigrid"
///     }
///
///     fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
///         let (residual, mut step) = (system.residual().to_vec(), vec![0.0; system.unknowns()]);
///         system.relax(Relaxation::Multigrid, &residual, &mut step);
///         system.subtract(0.7, &step);
///         Ok(1)
///     }
/// }
/// ```
pub trait Solver: Send {
    /// For messages.
    fn name(&self) -> &str;

    /// Called before the first iteration on each system. For a run to resume to the same bits, a
    /// solver must forget here all that it has learnt.
    fn start(&mut self, _system: &System) {}

    /// Improves the unknowns, and returns the number of sweeps or cycles that it took.
    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError>;

    /// After this many sweeps or cycles on one system, the solve fails.
    fn iteration_limit(&self) -> usize {
        100_000
    }

    /// What a user should change when it does not converge.
    fn remedy(&self) -> &str {
        "try the solver `newton-multigrid`, or a larger `accuracy` or `force_floor`"
    }
}
