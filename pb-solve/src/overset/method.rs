//! The overset method as its callers see it.

use super::ambient::Ambient;
use super::resolution::Survey;
use super::run::{Outcome, Run, usual_level};
use super::{Settings, Solver, Sor, state};
use crate::{Field, Method, Plan, Problem, SolveError, SolveReport};

/// The overset method. It accepts every configuration without overlaps.
///
/// Each problem is solved on two sets of grids, one 1.3 times as fine as the other. The forces of
/// the finer count if they differ from the others by less than the promise allows, which leaves
/// them several times better than that. Otherwise it refines again, and if it cannot, it warns.
///
/// ```
/// use pb_grid::{SimulationBox, Sphere, Vector};
/// use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
/// use pb_solve::{Medium, Method, Problem};
///
/// let medium = Medium::with_salt(0.012, 2.0)?;
/// let mut problem = Problem::new(SimulationBox::periodic([12.0; 3])?, medium);
/// problem.push_charged(Sphere::new([3.0, 4.0, 5.0], 1.0), 3000.0);
///
/// let mut method = Overset::new(Settings::default(), Box::new(NewtonMultigrid::new()))?;
/// method.solve(&problem)?;
/// let surface = method.field().and_then(|field| field.sample(Vector::new(4.0, 4.0, 5.0)));
/// assert!((surface.unwrap().potential - 5.57).abs() < 0.01);
/// # Ok::<(), pb_solve::SolveError>(())
/// ```
pub struct Overset {
    settings: Settings,
    solver: Box<dyn Solver>,
    last: Option<Outcome>,
}

impl Default for Overset {
    /// SOR at the default settings.
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            solver: Box::new(Sor::new()),
            last: None,
        }
    }
}

impl Overset {
    /// The method with any solver, if the settings are in range.
    pub fn new(settings: Settings, solver: Box<dyn Solver>) -> Result<Self, SolveError> {
        settings.check()?;
        Ok(Self {
            settings,
            solver,
            last: None,
        })
    }

    fn ambient(&self, problem: &Problem) -> Result<Ambient, SolveError> {
        problem.cell.require_upright("`overset`")?;
        problem.check()?;
        self.settings.check_against(problem)?;
        Ambient::new(problem)
    }

    fn solve_from(
        &mut self,
        problem: &Problem,
        last: Option<Outcome>,
    ) -> Result<(Outcome, SolveReport), SolveError> {
        let ambient = self.ambient(problem)?;
        let survey = Survey::new(problem, &self.settings, &ambient);
        Run::new(&survey, self.solver.as_mut())?.finish(last)
    }
}

impl Method for Overset {
    fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        let ambient = self.ambient(problem)?;
        let layout =
            Survey::new(problem, &self.settings, &ambient).layout(usual_level(&self.settings))?;
        Ok(layout.plan(problem))
    }

    fn solve(&mut self, problem: &Problem) -> Result<SolveReport, SolveError> {
        let last = self.last.take();
        let warm = last.is_some();
        let (outcome, report) = match self.solve_from(problem, last) {
            // The last field can be a bad start, when the charges have changed.
            Err(SolveError::NotConverged { .. }) if warm => self.solve_from(problem, None),
            result => result,
        }?;
        self.last = Some(outcome);
        Ok(report)
    }

    fn carry_over(&mut self, _problem: &Problem, origins: &[Option<usize>]) {
        self.last.take_if(|_| origins.iter().all(Option::is_none));
        if let Some(last) = &mut self.last {
            for solution in last.coarse.iter_mut().chain([&mut last.fine]) {
                solution.origins = Some(origins.to_vec());
            }
        }
    }

    fn field(&self) -> Option<&dyn Field> {
        self.last.as_ref().map(|last| &last.fine as &dyn Field)
    }

    fn coarser_field(&self) -> Option<&dyn Field> {
        Some(self.last.as_ref()?.coarse.as_ref()?)
    }

    fn save(&self) -> Vec<u8> {
        self.last.as_ref().map(state::encode).unwrap_or_default()
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        self.last = None;
        if !state.is_empty() {
            self.last = Some(state::decode(
                problem,
                &self.settings,
                self.ambient(problem)?,
                state,
            )?);
        }
        Ok(())
    }
}
