//! Solving one problem on finer and finer grids, until the promise is kept.

use std::sync::Arc;

use pb_overset::{Composite, transfer_from};

use super::background::Background;
use super::driver::{converge, rms_of};
use super::layout::Layout;
use super::neutrality::missing_source;
use super::resolution::Survey;
use super::solution::Solution;
use super::{Settings, Solver, System};
use crate::rms::rms;
use crate::{SolveError, SolveReport};

/// Gaps narrower than this, in units of `a` or of a smaller radius, are not resolved, so finer grids would not show the error.
const CONTACT: f64 = 0.04;

/// Below this gap the shells are large already, and the error falls more slowly as they grow.
const NARROW: f64 = 0.15;

/// So few nodes are worth spending even at contact.
const CHEAP: f64 = 7e4;

/// The share of the promised error that the bound on the iteration's error may reach.
const ITERATION_SHARE: f64 = 0.5;

/// Without spheres the result is the pressure, which comes from the weakest field in the slit.
const EMPTY_SLIT_TOLERANCE: f64 = 1e-7;

/// The level of ψ is corrected while it is off by this share of the accuracy, which is more than
/// the iteration leaves.
const LEVEL_SHARE: f64 = 0.25;
const MOST_CORRECTIONS: usize = 4;

/// The field of a box whose sides differ by more is no start.
const LARGEST_STRAIN: f64 = 0.02;

const LEVEL_WARNING: &str = "the charges cancel and there are almost no ions, so all of the \
    potential may be off by a constant, and the ions' densities with it; add salt";
const CONTACT_WARNING: &str = "some surfaces are within 0.04 radii of contact, so the accuracy of the \
    forces on those spheres is lower than `accuracy` promises";
const LIMIT_WARNING: &str = "the accuracy of the forces may be lower than `accuracy` promises, \
    even on the finest grids that are affordable; the cause is a narrow gap, a small `accuracy` \
    or `force_floor`, or the limit on memory";
const FIXED_WARNING: &str = "`order: 2`, `grid_step` and `radial_step` fix the grids, so the \
    accuracy of the forces is not checked and may be lower than `accuracy` promises";
const NO_ROOM_WARNING: &str = "the paper's shells have no room, because of a wall or a narrow \
    gap, so `order: 2` blends its grids instead of cutting holes";
const FORCE_RADIUS_WARNING: &str =
    "`force_radius` would reach another surface, and is reduced for the spheres where it does";

/// The level of refinement that usually keeps the promise.
pub(super) fn usual_level(settings: &Settings) -> i32 {
    let wanted = (1e-2 / settings.accuracy.relative).ln() / 4f64.ln();
    if settings.is_adaptive() {
        (wanted + 0.2).clamp(0.0, 6.0) as i32
    } else {
        0
    }
}

/// A finished solve, and all that the next one takes from it.
pub(super) struct Outcome {
    pub fine: Solution,
    /// The solve that checked it, if there was one.
    pub coarse: Option<Solution>,
    /// The levels of refinement that the next solve adds to the usual one.
    pub extra_levels: i32,
    pub rms_force: f64,
}

/// Unknowns with their grids, and where each sphere is among those if they are of other spheres.
type Start<'a> = (&'a Composite, &'a [f64], Option<&'a [Option<usize>]>);

fn start(solution: &Solution) -> Start<'_> {
    (
        &solution.grids,
        &solution.unknowns,
        solution.origins.as_deref(),
    )
}

/// The solves of one problem.
pub(super) struct Run<'a> {
    survey: &'a Survey<'a>,
    solver: &'a mut dyn Solver,
    background: Arc<Background>,
    has_holes: bool,
    /// The spheres for which the promise is kept: those out of contact, or all if there are none.
    /// The strong forces of a contact must not loosen it for the others.
    judged: Vec<usize>,
    all_in_contact: bool,
    /// For the scaled residual.
    tolerance: f64,
    report: SolveReport,
    /// Of the latest solve.
    rms_force: Option<f64>,
}

impl<'a> Run<'a> {
    pub fn new(survey: &'a Survey<'a>, solver: &'a mut dyn Solver) -> Result<Self, SolveError> {
        let layout = survey.layout(usual_level(survey.settings))?;
        let background = Background::new(survey.problem, survey.ambient.clone(), &layout)?;
        let tolerance = ITERATION_SHARE * survey.settings.accuracy.relative;
        let mut judged = survey.spheres_clear_by(CONTACT);
        judged.retain(|&sphere| sphere < survey.problem.wanted());
        let all_in_contact = judged.is_empty() && survey.closeness < CONTACT;
        if all_in_contact {
            judged.extend(0..survey.problem.wanted());
        }
        Ok(Self {
            judged,
            all_in_contact,
            survey,
            solver,
            background: Arc::new(background),
            has_holes: layout.holes,
            tolerance: match survey.problem.spheres.is_empty() {
                true => tolerance.min(EMPTY_SLIT_TOLERANCE),
                false => tolerance,
            },
            report: SolveReport::default(),
            rms_force: None,
        })
    }

    /// Solves, starting from the `last` outcome if that is near enough.
    pub fn finish(mut self, last: Option<Outcome>) -> Result<(Outcome, SolveReport), SolveError> {
        let (settings, usual) = (self.survey.settings, usual_level(self.survey.settings));
        let extra_levels = last.as_ref().map_or(0, |last| last.extra_levels);
        let last = last.filter(|last| self.is_near(&last.fine));
        self.rms_force = last.as_ref().map(|last| last.rms_force);
        let (old_fine, old_coarse) =
            last.map_or((None, None), |last| (Some(last.fine), last.coarse));

        let outcome = if !settings.is_adaptive() {
            self.warn(true, FIXED_WARNING);
            self.warn(
                settings.order == Some(2) && !self.has_holes,
                NO_ROOM_WARNING,
            );
            self.solve_unchecked(usual, old_fine)?
        } else if self.all_in_contact {
            self.warn(true, CONTACT_WARNING);
            let cheap = |&level: &i32| {
                self.survey
                    .layout(level)
                    .is_ok_and(|layout| layout.nodes(self.survey.problem) < CHEAP)
            };
            let level = (usual..=usual + 1).rfind(cheap);
            // The errors in the contacts are larger than any that costly work would remove.
            self.tolerance *= if level.is_some() { 1.0 } else { 4.0 };
            self.solve_unchecked(level.unwrap_or(usual - 1), old_fine)?
        } else {
            self.warn(self.survey.closeness < CONTACT, CONTACT_WARNING);
            self.solve_checked(usual, extra_levels, old_fine, old_coarse)?
        };
        self.warn(self.survey.crowds_force_radius(), FORCE_RADIUS_WARNING);
        self.report.method = "overset";
        self.report.iterations = self.report.residuals.len();
        self.report.unknowns = outcome.fine.unknowns.len();
        Ok((outcome, self.report))
    }

    fn solve_unchecked(
        &mut self,
        level: i32,
        from: Option<Solution>,
    ) -> Result<Outcome, SolveError> {
        let system = self.system(
            self.survey.layout(level)?,
            from.as_ref().map(start).as_slice(),
        )?;
        let fine = self.converge(system)?;
        Ok(self.outcome(fine, None, 0))
    }

    fn solve_checked(
        &mut self,
        usual: i32,
        extra: i32,
        old_fine: Option<Solution>,
        old_coarse: Option<Solution>,
    ) -> Result<Outcome, SolveError> {
        let survey = self.survey;
        let (most, margin) = if survey.closeness < NARROW {
            (2, 1.5)
        } else {
            (4, 1.0)
        };
        self.tolerance /= margin;
        let fits = |&extra: &i32| extra <= most && survey.layout(usual + extra).is_ok();
        let mut extra = (0..=extra).rfind(fits).unwrap_or(0);

        let from = old_coarse.as_ref().or(old_fine.as_ref()).map(start);
        let system = self.system(survey.layout(usual + extra - 1)?, from.as_slice())?;
        let begun = system.solution.unknowns.clone();
        let mut coarse = self.converge(system)?;
        let layout = survey.layout(usual + extra)?;
        let mut system = match old_coarse.and(old_fine) {
            // The finer grids start from their own past, plus what the coarser found to have changed.
            Some(old_fine) => {
                let change: Vec<f64> = (coarse.unknowns.iter().zip(begun))
                    .map(|(end, begun)| end - begun)
                    .collect();
                self.system(layout, &[start(&old_fine), (&coarse.grids, &change, None)])?
            }
            None => self.system(layout, &[start(&coarse)])?,
        };
        loop {
            let fine = self.converge(system)?;
            let changes = (self.judged.iter()).map(|&at| fine.forces[at] - coarse.forces[at]);
            let allowed =
                (survey.settings.accuracy).allowed_error(rms_of(&self.judged, &fine.forces));
            let excess = margin * rms(changes) / allowed;
            if excess <= 1.0 || !fits(&(extra + 1)) {
                self.warn(excess > 1.0, LIMIT_WARNING);
                return Ok(self.outcome(
                    fine,
                    Some(coarse),
                    extra - i32::from(extra > 0 && excess < 0.2),
                ));
            }
            (coarse, extra) = (fine, extra + 1);
            system = self.system(survey.layout(usual + extra)?, &[start(&coarse)])?;
        }
    }

    /// The equations on `layout`, starting from the sum of `starts` or else from the background.
    fn system(&self, layout: Layout, starts: &[Start]) -> Result<System, SolveError> {
        let solution = Solution::new(self.survey.problem, layout, self.background.clone())?;
        let begin = |solution: &mut Solution| {
            if !starts.is_empty() {
                solution.unknowns.fill(0.0);
            }
            let bodies = solution.grids.patches().len();
            for (grids, unknowns, origins) in starts {
                // The walls come last.
                let origin = |body: usize| {
                    let of_sphere = origins.and_then(|origins| origins.get(body).copied());
                    of_sphere.unwrap_or_else(|| Some(body + grids.patches().len() - bodies))
                };
                transfer_from(
                    grids,
                    unknowns,
                    &solution.grids,
                    &mut solution.unknowns,
                    &origin,
                );
            }
        };
        Ok(System::new(
            solution,
            self.survey.settings.difference_order(),
            begin,
        ))
    }

    fn converge(&mut self, mut system: System) -> Result<Solution, SolveError> {
        let goal = [self.tolerance, self.survey.settings.accuracy.force_floor];
        let level_tolerance = LEVEL_SHARE * self.survey.settings.accuracy.relative;
        for round in 0.. {
            let history = &mut self.report.residuals;
            let scale = (&self.judged[..], self.rms_force);
            let forces = converge(&mut system, self.solver, goal, scale, history)?;
            self.rms_force = Some(rms_of(&self.judged, &forces));
            system.solution.forces = forces;
            match missing_source(&system, level_tolerance) {
                Some(source) if round < MOST_CORRECTIONS => system.add_source(source),
                missing => {
                    self.warn(missing.is_some(), LEVEL_WARNING);
                    break;
                }
            }
        }
        Ok(system.solution)
    }

    fn outcome(&self, fine: Solution, coarse: Option<Solution>, extra_levels: i32) -> Outcome {
        Outcome {
            fine,
            coarse,
            extra_levels,
            rms_force: self.rms_force.unwrap_or(0.0),
        }
    }

    /// Whether the `last` solution is a better start than the background alone.
    fn is_near(&self, last: &Solution) -> bool {
        let problem = self.survey.problem;
        let (old, new) = (&last.problem.spheres, &problem.spheres);
        if let Some(origins) = &last.origins {
            let is_same = |(origin, new): (&Option<usize>, &pb_grid::Sphere)| {
                origin.is_none_or(|at| old.get(at).is_some_and(|old| old.radius == new.radius))
            };
            let mut sides = (last.problem.cell.lengths().into_iter()).zip(problem.cell.lengths());
            // The unknowns of the paper's scheme are no small corrections, so a new sphere has none.
            return !(self.has_holes || last.layout.holes)
                && last.problem.cell.is_slit() == problem.cell.is_slit()
                && sides.all(|(old, new)| (new / old - 1.0).abs() < LARGEST_STRAIN)
                && origins.len() == new.len()
                && 2 * origins.iter().flatten().count() > new.len()
                && origins.iter().zip(new).all(is_same);
        }
        let moves = old
            .iter()
            .zip(new)
            .map(|(old, new)| problem.cell.nearest_image(new.position - old.position) / new.radius);
        last.problem.cell == problem.cell
            && last.layout.holes == self.has_holes
            && old
                .iter()
                .map(|s| s.radius)
                .eq(new.iter().map(|s| s.radius))
            && rms(moves) < 0.5
    }

    fn warn(&mut self, when: bool, warning: &str) {
        if when && !self.report.warnings.iter().any(|given| given == warning) {
            self.report.warnings.push(warning.into());
        }
    }
}
