//! How deep the surroundings must be: a guess from linear theory, and its check.
//!
//! The check takes a few dozen of the wanted spheres, and solves them with surroundings of the depth
//! and with deeper ones. Nearly all of them lie on a face of their small block, so they fare worse
//! than the spheres of any larger one.

use std::f64::consts::{GOLDEN_RATIO, PI};

use pb_grid::{SimulationBox, Vector};
use pb_solve::pair::Body;
use pb_solve::{Accuracy, Medium, Problem, Region, SharedCells, SolveError, rms, rms_difference};
use serde::{Deserialize, Serialize};

use super::cut::{Cut, Locator, margins, middle};
use super::solver::Solver;
use super::{Sample, Surroundings};

/// The share of the allowed error that the cut may cause in a check. With the solver's own, added
/// in squares, it stays within the whole.
const SHARE: f64 = 0.35;
const CHECKED_SPHERES: usize = 32;
/// The check goes where the spheres are sparsest, among so many places, since screening is weakest there.
const TRIED_PLACES: usize = 4;
/// The deeper surroundings add this many screening lengths, and at least this share of the mean
/// distance, so that a crystal gains a layer.
const DEEPER: [f64; 2] = [1.5, 0.85];
const MOST_DEEPENINGS: usize = 6;
/// The solve that finds the size of the forces may be off by this share of their floor.
const SCOUTING_ERROR: f64 = 0.3;
/// The solves from one check to the next: at first, the factor, and at most.
const INTERVALS: [usize; 3] = [256, 4, 4096];
/// A check holds while the density and κ stay within these shares, and the allowed error above this
/// share of what it was.
const SAME_DENSITY: f64 = 0.2;
const SAME_KAPPA: f64 = 0.15;
const SAME_ERROR: f64 = 0.6;
/// The room that [`reach`] leaves for a guess that was too shallow, or a box that expands.
const GROWTH: f64 = 1.15;
/// So many spheres stand for all in the cell model.
const MODELLED_SPHERES: usize = 256;

const UNSETTLED: &str = "the forces still change with the depth of a block's surroundings, so they \
    may be off by more than `accuracy`; wide voids without salt cause that, and need the whole box";

/// The solve that a depth is wanted for.
pub struct Site<'a> {
    pub around: Surroundings<'a>,
    pub medium: &'a Medium,
    pub own: &'a [usize],
    pub region: Region,
    pub accuracy: Accuracy,
    pub solver: &'a Solver,
}

/// The screened far field of the strongest sphere, among others of this density.
pub struct Screening {
    kappa: f64,
    radius: f64,
    /// The pair energy at contact, times the distance there.
    strength: f64,
    density: f64,
}

impl Screening {
    /// Of the spheres `own` in `region`, or of the reservoir if there are none.
    pub fn new(
        problem: &Problem,
        medium: &Medium,
        own: &[usize],
        region: Region,
    ) -> Result<Self, SolveError> {
        let density = own.len().max(1) as f64 / (region.share() * problem.cell.volume());
        let picked = own
            .iter()
            .step_by(own.len().div_ceil(MODELLED_SPHERES).max(1));
        let side = (picked.len().max(1) as f64 / density).cbrt();
        let mut model = Problem::new(SimulationBox::periodic([side; 3])?, medium.clone());
        picked
            .for_each(|&index| model.push(problem.spheres[index], problem.surfaces[index].clone()));
        // Without a cell model the reservoir's screening serves, which is weaker.
        let cells = (!own.is_empty()).then(|| SharedCells::new(&model));
        let ambient = match cells {
            Some(Ok(cells)) => cells.ambient,
            Some(Err(error)) if medium.kappa().is_none() => return Err(error),
            _ => 0.0,
        };
        let mut screening = Self {
            kappa: medium.electrolyte.source(ambient).1.sqrt(),
            radius: 0.0,
            strength: 0.0,
            density,
        };
        let charge = |index: usize| {
            problem.surfaces[index]
                .fixed_density()
                .map_or(0.0, f64::abs)
        };
        let radius = |index: usize| problem.spheres[index].radius;
        let most = |of: &dyn Fn(usize) -> f64| {
            (0..problem.spheres.len()).max_by(|&a, &b| of(a).total_cmp(&of(b)))
        };
        for index in [
            most(&radius),
            most(&|i| charge(i) * radius(i)),
            own.first().copied(),
        ]
        .into_iter()
        .flatten()
        {
            let surface = problem.surfaces[index].clone();
            let body = Body::in_ambient(medium, surface, Some(radius(index)), ambient)?;
            let strength =
                (body.effective_potential() * radius(index)).powi(2) / medium.bjerrum_length;
            screening.strength = screening.strength.max(strength);
            screening.radius = screening.radius.max(radius(index));
        }
        Ok(screening)
    }

    /// The distance from which on one sphere, and all of a half space, exert less than this `force`.
    pub fn depth(&self, force: f64) -> f64 {
        let (k, contact) = (self.kappa, 2.0 * self.radius);
        let missing = |r: f64| {
            let spread = (k / r + 1.0 / (r * r)).max(2.0 * PI * self.density / k);
            self.strength * (-k * (r - contact)).exp() * spread
        };
        let mut depths = (1..)
            .map(|step| contact + 0.1 * f64::from(step) / k)
            .take(2000);
        depths.find(|&r| missing(r) <= force).unwrap_or(contact)
    }

    /// What the deeper surroundings of a check add to `depth`.
    fn step(&self, depth: f64) -> f64 {
        (DEEPER[0] / self.kappa).max(DEEPER[1] * self.density.cbrt().recip().min(depth))
    }

    /// The guess for forces of this rms size.
    pub fn guess(&self, accuracy: Accuracy, strength: f64) -> f64 {
        self.depth(SHARE * accuracy.allowed_error(strength))
    }
}

/// How far the spheres should be known, whatever the forces.
pub fn reach(
    problem: &Problem,
    medium: &Medium,
    own: &[usize],
    region: Region,
    accuracy: Accuracy,
) -> Result<f64, SolveError> {
    let screening = Screening::new(problem, medium, own, region)?;
    let depth = screening.guess(accuracy, 0.0);
    let [slack, seam] = margins(problem, own.len(), region, depth);
    Ok(GROWTH * (depth + screening.step(depth)) + slack + 0.5 * seam)
}

/// What the checks so far have found.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Depth {
    evidence: Option<Evidence>,
    /// The rms force of the last solve.
    strength: Option<f64>,
    solves: usize,
    checks: usize,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Evidence {
    depth: f64,
    /// The least and the greatest that it was checked at.
    densities: [f64; 2],
    kappa: Option<f64>,
    allowed: f64,
    /// The solves that it lasts for.
    interval: usize,
}

impl Site<'_> {
    fn screening(&self) -> Result<Screening, SolveError> {
        Screening::new(self.around.problem, self.medium, self.own, self.region)
    }

    fn density(&self) -> f64 {
        self.own.len() as f64 / (self.region.share() * self.around.problem.cell.volume())
    }

    /// The spheres of a check, with the smallest region that holds them.
    fn sample(&self, turn: usize) -> Sample {
        let (problem, among) = (self.around.problem, (self.own, self.region));
        let sample = |place: usize| {
            let share = ((turn * TRIED_PLACES + place + 1) as f64 * GOLDEN_RATIO).fract();
            let centre = self.own[(share * self.own.len() as f64) as usize];
            Sample::new(problem, among, centre, CHECKED_SPHERES, false)
        };
        let room = |sample: &Sample| sample.region.share() / sample.own.len() as f64;
        let sparser = |a: Sample, b: Sample| if room(&b) > room(&a) { b } else { a };
        let mut sample = (1..TRIED_PLACES).map(sample).fold(sample(0), sparser);
        let locator = Locator::new(&problem.cell, middle(sample.region));
        let places = sample
            .own
            .iter()
            .map(|&sphere| locator.locate(problem.spheres[sphere].position));
        let far = Vector::repeat(f64::INFINITY);
        let (lower, upper) = places.fold((far, -far), |(low, high), x| (low.inf(&x), high.sup(&x)));
        (sample.region.lower, sample.region.upper) = (lower.into(), upper.into());
        sample
    }

    /// The forces on a `sample` from a cold solve, and whether that took the whole box.
    fn solve(
        &self,
        solver: &mut Solver,
        sample: &Sample,
        depth: f64,
    ) -> Result<(Vec<Vector>, bool), SolveError> {
        let whole = self.around.problem;
        let [slack, seam] = margins(whole, self.own.len(), self.region, depth);
        let cut = Cut::new(whole, &sample.own, sample.region, [depth, slack, seam]);
        let (mut problem, ids, _) = cut.gather(self.around, &sample.own, &|_| false)?;
        problem.medium = self.medium.clone();
        // Only the block's own solver knows how much memory there is.
        if let Solver::Auto(_) = self.solver
            && let Err(error @ SolveError::Memory { .. }) = self.solver.plan(&problem)
        {
            return Err(error);
        }
        let mut forces = vec![Vector::zeros(); ids.len()];
        solver.carry_over(&problem, &vec![None; ids.len()]);
        solver.solve(&problem, &mut forces)?;
        forces.truncate(problem.wanted());
        Ok((forces, !cut.is_partial()))
    }
}

impl Depth {
    pub fn value(&self) -> Option<f64> {
        self.evidence.map(|evidence| evidence.depth)
    }

    /// That, or a guess for a block that has had no spheres yet.
    pub fn value_for(&self, site: &Site) -> Result<f64, SolveError> {
        self.value()
            .map_or_else(|| Ok(site.screening()?.guess(site.accuracy, 0.0)), Ok)
    }

    /// Counts a solve, and checks the depth if that is due. It gives any warning.
    pub fn prepare(&mut self, site: &Site) -> Result<Vec<String>, SolveError> {
        self.solves += 1;
        if site.own.is_empty() {
            return Ok(Vec::new());
        }
        let Some(evidence) = self
            .evidence
            .filter(|evidence| self.solves < evidence.interval)
        else {
            let interval = self
                .evidence
                .map_or(INTERVALS[0], |last| last.interval * INTERVALS[1]);
            self.solves = 0;
            return self.check(site, None, interval.min(INTERVALS[2]));
        };
        // A few spheres more or less say nothing.
        let leeway = 1.0 + SAME_DENSITY + 2.0 / (site.own.len() as f64).sqrt();
        let [low, high] = evidence.densities;
        let kappas = evidence.kappa.zip(site.medium.kappa());
        if (low / leeway..=high * leeway).contains(&site.density())
            && kappas.is_none_or(|(then, now)| (now / then - 1.0).abs() < SAME_KAPPA)
        {
            return Ok(Vec::new());
        }
        self.check(site, Some(evidence), evidence.interval)
    }

    /// After a solve whose forces had this rms `strength`. Weaker ones than the check's need another.
    pub fn learn(&mut self, site: &Site, strength: f64) -> Result<Vec<String>, SolveError> {
        let Some(evidence) = self.evidence.filter(|_| !site.own.is_empty()) else {
            return Ok(Vec::new());
        };
        self.strength = Some(strength);
        if site.accuracy.allowed_error(strength) >= SAME_ERROR * evidence.allowed {
            return Ok(Vec::new());
        }
        self.check(site, Some(evidence), evidence.interval)
    }

    /// Finds the depth, which is no less than that of `earlier` evidence.
    fn check(
        &mut self,
        site: &Site,
        earlier: Option<Evidence>,
        interval: usize,
    ) -> Result<Vec<String>, SolveError> {
        let (problem, screening, accuracy) =
            (site.around.problem, site.screening()?, site.accuracy);
        let (sample, mut solver) = (site.sample(self.checks), site.solver.for_checks(accuracy));
        self.checks += 1;
        let is_whole_at =
            |depth: f64| !Cut::lasting(problem, site.own, site.region, depth, None).is_partial();
        let shallow = screening.depth(SCOUTING_ERROR * accuracy.force_floor);
        let strength = match self.strength {
            Some(strength) => strength,
            None if is_whole_at(shallow) => 0.0,
            None => rms(site.solve(&mut solver, &sample, shallow)?.0.into_iter()),
        };
        let allowed = accuracy.allowed_error(strength);
        let least = earlier.map_or(0.0, |earlier| earlier.depth);
        let (mut depth, mut warnings) =
            (screening.guess(accuracy, strength).max(least), Vec::new());
        let mut found = None;
        for deepenings in 0.. {
            if is_whole_at(depth) {
                break;
            }
            let (forces, is_whole) =
                found.map_or_else(|| site.solve(&mut solver, &sample, depth), Ok)?;
            if is_whole {
                break;
            }
            let deeper = depth + screening.step(depth);
            let better = site.solve(&mut solver, &sample, deeper)?;
            if rms_difference(&forces, &better.0) <= SHARE * allowed {
                break;
            }
            (depth, found) = (deeper, Some(better));
            if deepenings + 1 == MOST_DEEPENINGS {
                warnings.push(UNSETTLED.into());
                break;
            }
        }
        let [low, high] = earlier.map_or([f64::INFINITY, 0.0], |earlier| earlier.densities);
        self.evidence = Some(Evidence {
            depth,
            densities: [low.min(site.density()), high.max(site.density())],
            kappa: site.medium.kappa(),
            allowed: earlier.map_or(allowed, |earlier| earlier.allowed.min(allowed)),
            interval,
        });
        Ok(warnings)
    }
}
