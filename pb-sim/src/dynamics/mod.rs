//! Force models joined to the integrators of `bd-integrate`.

mod simulation;
mod solver;

pub use simulation::Simulation;
pub use solver::{SavedSolver, Solver};
