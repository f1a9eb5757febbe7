//! What every discretization offers.

use crate::{Field, Medium, Problem, SolveError};

/// The promise on forces: their rms error is at most `relative` times the rms force, or times
/// `force_floor` if that is larger.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The allowed fraction.
    pub relative: f64,
    /// In kT/a. Weaker forces count as this strong.
    pub force_floor: f64,
}

impl Default for Accuracy {
    fn default() -> Self {
        Self {
            relative: 1e-2,
            force_floor: 1.0,
        }
    }
}

impl Accuracy {
    /// Checks that `relative` lies between 0 and 1, and that `force_floor` is positive.
    pub fn new(relative: f64, force_floor: f64) -> Result<Self, SolveError> {
        if !(relative > 0.0 && relative < 1.0) {
            return Err(SolveError::Invalid(format!(
                "`accuracy` is {relative}; give a fraction between 0 and 1, such as 1e-2"
            )));
        }
        if !(force_floor > 0.0 && force_floor.is_finite()) {
            return Err(SolveError::Invalid(format!(
                "`force_floor` is {force_floor}; give a positive force in kT/a, such as 1"
            )));
        }
        Ok(Self {
            relative,
            force_floor,
        })
    }

    /// The rms force error allowed, in kT/a, when the rms force is `rms_force`.
    pub fn allowed_error(&self, rms_force: f64) -> f64 {
        self.relative * rms_force.max(self.force_floor)
    }
}

/// The grids that a method would use, found without building them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The grids in a line of words.
    pub description: String,
    /// Number of unknowns.
    pub unknowns: usize,
    /// Memory needed.
    pub bytes: f64,
}

/// How a solve went.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SolveReport {
    /// The discretization that gave the field, such as `overset` or `spectral`.
    pub method: &'static str,
    /// Sweeps or cycles done.
    pub iterations: usize,
    /// Number of unknowns.
    pub unknowns: usize,
    /// The history of the scaled residual, one value an iteration.
    pub residuals: Vec<f64>,
    /// What the user must be told, such as an accuracy that could not be kept. The words for one
    /// cause are the same at every solve, so that a caller can show each once.
    pub warnings: Vec<String>,
}

/// A discretization with its solver. It keeps its last field, and starts the next solve from it
/// when the box and the number of spheres are the same.
pub trait Method: Send {
    /// Chooses grids for `problem` without allocating them, and refuses what it cannot solve.
    fn plan(&self, problem: &Problem) -> Result<Plan, SolveError>;

    /// Whether it solves [tilted](pb_grid::SimulationBox::tilted) cells. One that does not must not
    /// be given any; [`Problem::check_tilt`] sees to that.
    fn takes_tilt(&self) -> bool {
        false
    }

    /// Solves `problem`. The result does not depend on the number of threads.
    fn solve(&mut self, problem: &Problem) -> Result<SolveReport, SolveError>;

    /// Says that the next solve is of `problem`, whose sphere i was the sphere `origins[i]` of the
    /// last solve, or is new. The box may have changed a little too. A method that can start from
    /// its last field all the same does so, and has no [`field`](Self::field) until then.
    fn carry_over(&mut self, _problem: &Problem, _origins: &[Option<usize>]) {}

    /// The field of the last solve, or `None` if that failed or there was none.
    fn field(&self) -> Option<&dyn Field>;

    /// The same field on coarser grids, if the last solve was checked against one. What a result
    /// differs by between the two is a generous estimate of its error.
    fn coarser_field(&self) -> Option<&dyn Field> {
        None
    }

    /// [`coarser_field`](Self::coarser_field), from a method that did not keep it and must solve
    /// for it again. That changes no later solve.
    fn recover_coarser_field(&self) -> Option<&dyn Field> {
        self.coarser_field()
    }

    /// The medium that the last field solves, where that is not the problem's own. In a closed
    /// box it holds the reservoir that would be in equilibrium with the box.
    fn effective_medium(&self) -> Option<&Medium> {
        None
    }

    /// All that later solves depend on.
    fn save(&self) -> Vec<u8>;

    /// Takes over a [`save`](Self::save) of a method with the same settings. Later solves then
    /// give the same bits as that method's would. `problem` is the last one that it solved.
    ///
    /// The save of an earlier release is accepted too. Later solves then keep the promise, but may
    /// differ within it.
    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError>;
}
