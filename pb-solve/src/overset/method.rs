//! Solving on finer and finer grids until the promise is kept.

use std::sync::Arc;

use pb_grid::Vector;
use pb_overset::transfer;

use super::ambient::Ambient;
use super::background::Background;
use super::driver::{converge, rms};
use super::layout::Layout;
use super::resolution::Survey;
use super::solution::Solution;
use super::state::{self, Snapshot};
use super::{Settings, Solver, Sor, System};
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

/// A finished solve.
struct Outcome {
    fine: Solution,
    /// The solve that checked it, if there was one.
    coarse: Option<Snapshot>,
    /// The levels of refinement that the next solve adds to the usual one.
    extra_levels: i32,
}

/// Gaps narrower than this, in radii, are not resolved, so finer grids would not show the error.
const CONTACT: f64 = 0.04;

/// Below this gap, in radii, the shells are large already and are refined only once more.
const NARROW: f64 = 0.15;

const CONTACT_WARNING: &str = "some surfaces are closer than 0.04 radii, where the accuracy of the forces is lower than `accuracy` promises";
const LIMIT_WARNING: &str = "the accuracy of the forces may be lower than `accuracy` promises, even on the finest grids that are affordable; the cause is a narrow gap, a small `accuracy` or `force_floor`, or the limit on memory";
const FIXED_WARNING: &str = "`order: 2`, `grid_step` and `radial_step` fix the grids, so the accuracy of the forces is not checked and may be lower than `accuracy` promises";
const NO_ROOM_WARNING: &str = "the paper's shells have no room, because of a wall or a narrow gap, so `order: 2` blends its grids instead of cutting holes";
const FORCE_RADIUS_WARNING: &str =
    "`force_radius` would reach another surface, and is reduced for the spheres where it does";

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
        problem.check()?;
        self.settings.check_against(problem)?;
        Ambient::new(problem)
    }

    /// The level of refinement that usually keeps the promise.
    fn usual_level(&self) -> i32 {
        let wanted = (1e-2 / self.settings.accuracy.relative).ln() / 4f64.ln();
        if self.settings.is_adaptive() {
            wanted.round().clamp(0.0, 6.0) as i32
        } else {
            0
        }
    }

    fn solve_from(
        &mut self,
        problem: &Problem,
        last: Option<Outcome>,
    ) -> Result<(Outcome, SolveReport), SolveError> {
        let (ambient, settings, usual) =
            (self.ambient(problem)?, self.settings, self.usual_level());
        let survey = Survey::new(problem, &settings, &ambient);
        let checked = settings.is_adaptive() && survey.closeness >= CONTACT;
        let most = if !checked {
            0
        } else if survey.closeness < NARROW {
            1
        } else {
            4
        };
        let mut extra = last.as_ref().map_or(0, |last| last.extra_levels).min(most);
        while extra > 0 && survey.layout(usual + extra).is_err() {
            extra -= 1;
        }
        let layout = survey.layout(usual + extra)?;
        let mut run = Run {
            problem,
            settings: &settings,
            solver: self.solver.as_mut(),
            background: background(problem, ambient.clone(), &layout)?,
            report: SolveReport::default(),
            forces: None,
        };
        let last = last.filter(|last| is_near(&last.fine, problem, &layout));
        let (old_fine, old_coarse) = last
            .map(|last| (Snapshot::from(last.fine), last.coarse))
            .unzip();

        let mut outcome = if checked {
            let old_coarse = old_coarse.flatten();
            let (coarse, change) = run.solve(
                survey.layout(usual + extra - 1)?,
                old_coarse.as_ref().or(old_fine.as_ref()),
                None,
            )?;
            let coarse = Snapshot::from(coarse);
            // The finer grids start from their own past, plus what the coarser found to have changed.
            let change = Snapshot {
                unknowns: change,
                layout: coarse.layout.clone(),
                grids: coarse.grids.clone(),
            };
            let (start, change) = match old_coarse.and(old_fine.as_ref()) {
                Some(old_fine) => (old_fine, Some(&change)),
                None => (&coarse, None),
            };
            let mut before = run.forces.clone();
            let (mut fine, mut coarse) = (run.solve(layout, Some(start), change)?.0, coarse);
            loop {
                let excess = run.change_since(&before);
                let finer = survey
                    .layout(usual + extra + 1)
                    .ok()
                    .filter(|_| extra < most);
                match finer {
                    Some(finer) if excess > 1.0 => {
                        (coarse, before, extra) =
                            (Snapshot::from(fine), run.forces.clone(), extra + 1);
                        fine = run.solve(finer, Some(&coarse), None)?.0;
                    }
                    _ => {
                        run.warn(excess > 1.0, LIMIT_WARNING);
                        extra -= i32::from(excess < 0.15);
                        break Outcome {
                            fine,
                            coarse: Some(coarse),
                            extra_levels: 0,
                        };
                    }
                }
            }
        } else {
            run.warn(!settings.is_adaptive(), FIXED_WARNING);
            run.warn(settings.is_adaptive(), CONTACT_WARNING);
            run.warn(settings.order == Some(2) && !layout.holes, NO_ROOM_WARNING);
            let fine = run.solve(layout, old_fine.as_ref(), None)?.0;
            Outcome {
                fine,
                coarse: None,
                extra_levels: 0,
            }
        };
        outcome.extra_levels = extra.max(0);
        run.warn(survey.crowds_force_radius(), FORCE_RADIUS_WARNING);
        let mut report = run.report;
        (report.method, report.iterations) = ("overset", report.residuals.len());
        report.unknowns = outcome.fine.unknowns.len();
        Ok((outcome, report))
    }
}

fn background(
    problem: &Problem,
    ambient: Ambient,
    layout: &Layout,
) -> Result<Arc<Background>, SolveError> {
    Background::new(problem, ambient, layout.width().unwrap_or(1.0)).map(Arc::new)
}

/// Whether the `last` solution is a better start than the background alone.
fn is_near(last: &Solution, problem: &Problem, layout: &Layout) -> bool {
    let (old, new) = (&last.problem.spheres, &problem.spheres);
    let moves = old
        .iter()
        .zip(new)
        .map(|(old, new)| problem.cell.nearest_image(new.position - old.position));
    let width = layout.width().unwrap_or(1.0);
    last.problem.cell == problem.cell
        && last.layout.holes == layout.holes
        && old
            .iter()
            .map(|s| s.radius)
            .eq(new.iter().map(|s| s.radius))
        && rms(moves) < 0.25 * width.min(old.iter().map(|s| 2.0 * s.radius).fold(width, f64::min))
}

/// The solves of one problem.
struct Run<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    solver: &'a mut dyn Solver,
    background: Arc<Background>,
    report: SolveReport,
    /// Of the latest solve.
    forces: Option<Vec<Vector>>,
}

impl Run<'_> {
    /// Solves from `start` plus `change`. Returns the solution, and how far its unknowns moved.
    fn solve(
        &mut self,
        layout: Layout,
        start: Option<&Snapshot>,
        change: Option<&Snapshot>,
    ) -> Result<(Solution, Vec<f64>), SolveError> {
        let solution = Solution::new(self.problem, layout, self.background.clone())?;
        let mut system = System::new(solution, self.settings.difference_order(), |solution| {
            if start.is_some() {
                solution.unknowns.fill(0.0);
            }
            for part in start.into_iter().chain(change) {
                transfer(
                    &part.grids,
                    &part.unknowns,
                    &solution.grids,
                    &mut solution.unknowns,
                );
            }
        });
        let mut moved = system.solution.unknowns.clone();
        let guess = self
            .forces
            .as_ref()
            .map(|forces| rms(forces.iter().copied()));
        let history = &mut self.report.residuals;
        self.forces = Some(converge(
            &mut system,
            self.solver,
            self.settings.accuracy,
            guess,
            history,
        )?);
        moved
            .iter_mut()
            .zip(&system.solution.unknowns)
            .for_each(|(moved, end)| *moved = end - *moved);
        Ok((system.solution, moved))
    }

    /// The rms change of the forces, over what the promise allows.
    fn change_since(&self, before: &Option<Vec<Vector>>) -> f64 {
        let (Some(before), Some(now)) = (before, &self.forces) else {
            return f64::INFINITY;
        };
        let change = rms(now.iter().zip(before).map(|(now, before)| now - before));
        change
            / self
                .settings
                .accuracy
                .allowed_error(rms(now.iter().copied()))
    }

    fn warn(&mut self, when: bool, warning: &str) {
        if when {
            self.report.warnings.push(warning.into());
        }
    }
}

impl Method for Overset {
    fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        let ambient = self.ambient(problem)?;
        let layout = Survey::new(problem, &self.settings, &ambient).layout(self.usual_level())?;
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

    fn field(&self) -> Option<&dyn Field> {
        self.last.as_ref().map(|last| &last.fine as &dyn Field)
    }

    fn save(&self) -> Vec<u8> {
        let Some(Outcome {
            fine,
            coarse,
            extra_levels,
        }) = &self.last
        else {
            return Vec::new();
        };
        let coarse = coarse
            .iter()
            .map(|coarse| (&coarse.layout, &coarse.unknowns[..]));
        state::encode(
            *extra_levels,
            coarse.chain([(&fine.layout, &fine.unknowns[..])]),
        )
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        self.last = None;
        if state.is_empty() {
            return Ok(());
        }
        let ambient = self.ambient(problem)?;
        let (extra_levels, mut snapshots) = state::decode(problem, state)?;
        let fine = snapshots.pop().ok_or(SolveError::BadState)?;
        let background = background(problem, ambient, &fine.layout)?;
        let solution =
            Solution::new(problem, fine.layout, background).map_err(|_| SolveError::BadState)?;
        let order = self.settings.difference_order();
        self.last = Some(Outcome {
            fine: System::new(solution, order, |solution| {
                solution.unknowns = fine.unknowns
            })
            .solution,
            coarse: snapshots.pop(),
            extra_levels,
        });
        Ok(())
    }
}
