//! A fixed amount of salt in place of a reservoir.

use crate::reservoir::ReservoirSearch;
use crate::{Accuracy, Field, Medium, Method, Plan, Problem, SharedCells, SolveError, SolveReport};

const STATE_VERSION: u8 = 1;

/// A force changes by a few times the relative change of the salt.
pub(crate) const SALT_TOLERANCE: f64 = 0.05;
/// The same tolerance for the first guess, from spherical cells.
const GUESS_TOLERANCE: f64 = 5e-3;

/// Closes the box of any [`Method`]: the medium's concentrations become those of the salt in the
/// liquid, to which the spheres and walls add their counterions.
///
/// A closed box has the field of an open one at some other reservoir. Each solve finds that
/// reservoir, starting from the last, and [`Method::effective_medium`] returns it. ψ is measured
/// from it, and the stress must be taken with it.
pub struct ClosedBox {
    inner: Box<dyn Method>,
    tolerance: f64,
    activities: Vec<f64>,
    reservoir: Option<Medium>,
}

impl ClosedBox {
    /// Wraps `inner`, and holds the amount of salt well enough for `accuracy`.
    pub fn new(accuracy: Accuracy, inner: Box<dyn Method>) -> Self {
        Self {
            inner,
            tolerance: SALT_TOLERANCE * accuracy.relative,
            activities: Vec::new(),
            reservoir: None,
        }
    }
}

fn search(problem: &Problem) -> Result<ReservoirSearch<'_>, SolveError> {
    problem.check()?;
    ReservoirSearch::new(
        &problem.medium,
        problem.liquid_volume(),
        problem.fixed_charge(),
    )
}

fn opened(problem: &Problem, search: &ReservoirSearch) -> Result<Problem, SolveError> {
    Ok(Problem {
        medium: search.medium()?,
        ..problem.clone()
    })
}

/// The activities that spherical cells give. Donnan's estimate can be so far off that a method would
/// have to find its resolution again in each of the first rounds.
fn guess(problem: &Problem) -> Option<Vec<f64>> {
    if problem.spheres.is_empty() || problem.cell.is_slit() {
        return None;
    }
    let mut search = search(problem).ok()?;
    loop {
        let open = opened(problem, &search).ok()?;
        let cells = SharedCells::new(&open).ok()?;
        let is_settled = search.settle(
            &open.medium,
            &|f| cells.integrate(&open, f),
            GUESS_TOLERANCE,
        );
        if is_settled.ok()? {
            return Some(search.activities().to_vec());
        }
    }
}

impl Method for ClosedBox {
    fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        problem.check_tilt(self)?;
        if problem.part.is_some() {
            return self.inner.plan(problem);
        }
        self.inner.plan(&opened(problem, &search(problem)?)?)
    }

    fn takes_tilt(&self) -> bool {
        self.inner.takes_tilt()
    }

    fn solve(&mut self, problem: &Problem) -> Result<SolveReport, SolveError> {
        self.reservoir = None;
        problem.check_tilt(self)?;
        if problem.part.is_some() {
            let report = self.inner.solve(problem)?;
            self.reservoir = Some(problem.medium.clone());
            return Ok(report);
        }
        let mut search = search(problem)?;
        let last = Some(std::mem::take(&mut self.activities)).filter(|last| !last.is_empty());
        search.start_from(&last.or_else(|| guess(problem)).unwrap_or_default());
        let (mut iterations, mut residuals) = (0, Vec::new());
        loop {
            let open = opened(problem, &search)?;
            let mut report = self.inner.solve(&open)?;
            iterations += report.iterations;
            residuals.append(&mut report.residuals);
            let field = self.inner.field().ok_or(SolveError::BadState)?;
            if search.settle(&open.medium, &|f| field.integrate(f), self.tolerance)? {
                self.activities = search.activities().to_vec();
                self.reservoir = Some(open.medium);
                return Ok(SolveReport {
                    iterations,
                    residuals,
                    ..report
                });
            }
        }
    }

    fn carry_over(&mut self, problem: &Problem, origins: &[Option<usize>]) {
        // The medium of a whole box is not that of its field.
        let mut open = problem.clone();
        if let (None, Some(reservoir)) = (problem.part, self.reservoir.take()) {
            open.medium = reservoir;
        }
        self.inner.carry_over(&open, origins);
    }

    fn field(&self) -> Option<&dyn Field> {
        self.reservoir.as_ref().and(self.inner.field())
    }

    fn coarser_field(&self) -> Option<&dyn Field> {
        self.reservoir.as_ref().and(self.inner.coarser_field())
    }

    fn recover_coarser_field(&self) -> Option<&dyn Field> {
        self.reservoir
            .as_ref()
            .and(self.inner.recover_coarser_field())
    }

    fn effective_medium(&self) -> Option<&Medium> {
        self.reservoir.as_ref()
    }

    fn save(&self) -> Vec<u8> {
        let mut state = vec![STATE_VERSION];
        state.extend((self.activities.len() as u64).to_le_bytes());
        state.extend(self.activities.iter().flat_map(|a| a.to_le_bytes()));
        state.extend(self.inner.save());
        state
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        let state = state.strip_prefix(&[STATE_VERSION]);
        let (count, rest) =
            (state.and_then(<[u8]>::split_first_chunk)).ok_or(SolveError::BadState)?;
        let count = u64::from_le_bytes(*count);
        if count != 0 && count != problem.medium.electrolyte.valencies().len() as u64 {
            return Err(SolveError::BadState);
        }
        let (own, inner) =
            (rest.split_at_checked(8 * count as usize)).ok_or(SolveError::BadState)?;
        let activities: Vec<_> = (own.as_chunks().0.iter())
            .map(|bytes| f64::from_le_bytes(*bytes))
            .collect();
        let mut search = search(problem)?;
        search.start_from(&activities);
        let open = opened(problem, &search)?;
        self.inner.restore(&open, inner)?;
        self.reservoir = (count != 0).then_some(open.medium);
        self.activities = activities;
        Ok(())
    }
}
