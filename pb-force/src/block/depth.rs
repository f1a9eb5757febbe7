//! How deep the surroundings must be: the check of the guess.
//!
//! The check takes a few dozen of the wanted spheres, and solves them with surroundings of the depth
//! and with deeper ones. Nearly all of them lie on a face of their small block, so they fare worse
//! than the spheres of any larger one.

use std::f64::consts::GOLDEN_RATIO;

use pb_grid::Vector;
use pb_solve::{Accuracy, Medium, Region, SolveError, rms, rms_difference};
use serde::{Deserialize, Serialize};

use super::cut::{Cut, Locator, margins, middle};
use super::screening::{SHARE, Screening};
use super::solver::Solver;
use super::{Sample, Surroundings};

const CHECKED_SPHERES: usize = 32;
/// The check goes where the spheres are sparsest, among so many places, since screening is weakest there.
const TRIED_PLACES: usize = 4;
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
    /// What the salt alone would need, as in a void.
    in_a_void: f64,
    /// The least and the greatest that it was checked at.
    densities: [f64; 2],
    kappa: Option<f64>,
    allowed: f64,
    /// The solves that it lasts for.
    interval: usize,
}

impl Site<'_> {
    /// In the suspension, or if it `is_bare` in the reservoir.
    fn screening(&self, is_bare: bool) -> Result<Screening, SolveError> {
        let is_bare = is_bare || self.solver.is_pairwise();
        Screening::new(
            self.around.problem,
            self.medium,
            self.own,
            self.region,
            is_bare,
        )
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
    /// It is stored by position, so a change of its fields raises this.
    const VERSION: u32 = 1;

    pub fn save(&self) -> Vec<u8> {
        postcard::to_stdvec(&(Self::VERSION, self)).unwrap_or_default()
    }

    pub fn restore(state: &[u8]) -> Result<Self, SolveError> {
        match postcard::from_bytes(state) {
            Ok((Self::VERSION, depth)) => Ok(depth),
            _ => Err(SolveError::BadState),
        }
    }

    pub fn value(&self) -> Option<f64> {
        self.evidence.map(|evidence| evidence.depth)
    }

    /// That, or more to get past voids, or a guess for a block that has had no spheres yet.
    pub fn value_for(&self, site: &Site) -> Result<f64, SolveError> {
        let Some(Evidence {
            depth, in_a_void, ..
        }) = self.evidence
        else {
            return Ok(site.screening(false)?.guess(site.accuracy, 0.0));
        };
        if in_a_void <= depth || site.own.is_empty() {
            return Ok(depth);
        }
        let problem = site.around.problem;
        let cut = Cut::lasting(problem, site.own, site.region, depth, None);
        Ok(cut.depth_past_voids(problem, site.own.len()).min(in_a_void))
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
            (site.around.problem, site.screening(false)?, site.accuracy);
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
            in_a_void: match site.medium.kappa() {
                Some(_) => site.screening(true)?.guess(accuracy, strength),
                None => f64::MAX,
            },
            densities: [low.min(site.density()), high.max(site.density())],
            kappa: site.medium.kappa(),
            allowed: earlier.map_or(allowed, |earlier| earlier.allowed.min(allowed)),
            interval,
        });
        Ok(warnings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_depth_of_version_1_opens() {
        let evidence = (7.5, 9.0, [0.02, 0.03], Some(1.5), 0.07, 256usize);
        let stored =
            postcard::to_stdvec(&(1u32, Some(evidence), Some(7.0), 12usize, 2usize)).unwrap();
        let depth = Depth::restore(&stored).unwrap();
        assert_eq!(
            (depth.value(), depth.solves, depth.checks),
            (Some(7.5), 12, 2)
        );
        assert!(Depth::restore(&[&[2], &stored[1..]].concat()).is_err());
    }
}
