//! When a spectral solve is believed. Every threshold of that decision stands here.
//!
//! The allowed error is shared out between the resolution, which is judged by comparing two, and
//! the iteration, which is judged by its residual. A comparison then stands as [`Evidence`] for
//! later solves until the suspension has changed too much.

use serde::{Deserialize, Serialize};

use super::numerics::harmonics::HIGHEST_DEGREE;
use crate::Accuracy;

/// The share of the allowed error that the difference between two resolutions may take. The true
/// error is at most about a tenth larger. Among a few spheres it swings as they move, and they get
/// the lower share. Its mean over many is steady.
const RESOLUTION_SHARES: [f64; 2] = [0.4, 0.6];
const FEW_AND_MANY: [f64; 2] = [16.0, 96.0];
/// What it may take beyond that later, if the forces have grown weaker.
const STALE_SHARE: f64 = 0.12;
/// The share left to the iteration in a step, and in a comparison.
const STEP_SHARE: f64 = 0.3;
const COMPARISON_SHARE: f64 = 0.06;
/// Among many spheres a step may also take what the resolution has left of this share, in squares.
const JOINT_SHARE: f64 = 0.68;
/// The share left to a stale background, about which the excess source reaches too far for the
/// grid, and to the exact force of a pair in contact.
const BACKGROUND_SHARE: f64 = 0.2;
pub const PAIR_SHARE: f64 = 0.2;
/// That left to contacts which borrow the tables of like spheres. Their estimate is an upper one.
pub const LOAN_SHARE: f64 = 0.4;
/// Up to this relative change of the screening, a medium needs no other resolution.
const NEARLY_THE_SAME: f64 = 0.1;
/// The solves from one comparison to the next: few at first, while a run leaves its start.
const INTERVALS: [usize; 3] = [16, 64, 256];
/// Evidence ends when the work, or the allowed error, has grown by this factor.
const LARGE_CHANGE: f64 = 3.0;
/// Below this gap, in radii, a narrower one tests nothing new: the pair solver has the difference.
pub const TOUCHING: f64 = 0.04;
/// What the correction leaves there falls only as the square of the degree, so that two rungs differ
/// by half of the coarser one's error.
const SLOW_CONVERGENCE: f64 = 2.0;
/// A second contact of a sphere meets its nodes otherwise than the table's did. That leaves about this
/// share of its correction, which changes erratically with the degree. Weak layers leave a third of it.
const ERRORS_ASIDE: [f64; 2] = [0.035, 0.1];
/// Among few spheres the closest pair decides the error. Its gap, counted from this depth in radii,
/// may leave the range in which a resolution was compared by this factor.
const GAP_ORIGIN: f64 = 0.005;
const GAP_FACTOR: f64 = 1.5;
/// However fast the residual falls, this share of the forces' last change may still be to come. In ten
/// suspensions it was 0.03 to 0.15 after two sweeps, while the residual fell to as little as 0.013.
const LEAST_REMAINDER: f64 = 0.13;
/// A step among many spheres ends after one sweep if an earlier step has shown that a second would
/// change little. Its move may be this much larger, and the change is taken to be this much larger.
const FORESIGHT_MARGIN: f64 = 1.5;
/// One step in so many takes a second sweep in any case, and measures that anew.
const FORESIGHT_SPAN: usize = 8;
/// A residual above 1 that has grown by this factor shows a step into the steep part of the
/// exponential. So many such steps are taken back.
const OVERSHOOT: f64 = 3.0;
const MOST_RETREATS: usize = 6;
const MOST_SWEEPS: usize = 200;
/// An iteration that does not halve its residual in this many sweeps has stalled.
const PATIENCE: usize = 25;

/// The share of the allowed error that two resolutions may differ by in a box of so many `spheres`.
pub fn resolution_share(spheres: usize) -> f64 {
    let ([low, high], [few, many]) = (RESOLUTION_SHARES, FEW_AND_MANY);
    low + (high - low) * ((spheres as f64 - few) / (many - few)).clamp(0.0, 1.0)
}

/// Whether two resolutions agree that differ by this `share` of the allowed error. The difference swings
/// from one configuration to the next, so one that is a little too large may be outweighed by an
/// `earlier` one of the same two.
pub fn agree(share: f64, earlier: Option<f64>, spheres: usize) -> bool {
    let limit = resolution_share(spheres);
    let on_average = |earlier: f64| share.powi(2).midpoint(earlier.powi(2)) <= limit * limit;
    share <= limit || (share <= limit + STALE_SHARE && earlier.is_some_and(on_average))
}

/// The error of a sphere's force over its difference between two resolutions, by its narrowest gap.
pub fn error_per_difference(gap: f64) -> f64 {
    if gap < TOUCHING {
        SLOW_CONVERGENCE
    } else {
        1.0
    }
}

/// The error of a second contact over its correction, for layers whose `strength` is 1 or more if they are strong.
pub fn error_aside(strength: f64) -> f64 {
    let [weak, strong] = ERRORS_ASIDE;
    weak + (strong - weak) * strength.min(1.0)
}

/// What a change of the medium calls for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drift {
    Negligible,
    /// A new background, at the same resolution.
    Slight,
    /// A cold start.
    Large,
}

impl Drift {
    /// `mismatch` is the relative change of the screening.
    pub fn of(mismatch: f64, accuracy: Accuracy) -> Self {
        if mismatch <= BACKGROUND_SHARE * accuracy.relative {
            Self::Negligible
        } else if mismatch < NEARLY_THE_SAME {
            Self::Slight
        } else {
            Self::Large
        }
    }
}

/// What marks out the state of a suspension, as far as the resolution is concerned.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Conditions {
    pub spheres: usize,
    pub work: f64,
    /// In radii.
    pub closest_gap: f64,
}

impl Conditions {
    /// Whether refining ends at this `degree`. Where a sphere touches several others at a high
    /// potential, the error falls so slowly that going on would cost much and prove little.
    pub fn end_the_search(&self, degree: usize) -> bool {
        degree >= HIGHEST_DEGREE || (self.closest_gap < TOUCHING && degree >= 32)
    }
}

/// What the last comparison found, and under which conditions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// Whether the two resolutions agreed as well as they should.
    pub is_proof: bool,
    /// The finer one's free energy less the coarser one's. Most of that lies in the spheres' own
    /// layers and stays, so adding it keeps the free energy from jumping between the two.
    pub energy_offset: f64,
    /// From the last step that took a second sweep.
    pub foresight: Option<Foresight>,
    /// The rms difference between their forces, and the error that was allowed.
    error: f64,
    allowed: f64,
    conditions: Conditions,
    /// The range of the closest gaps in all comparisons that hold for this resolution.
    gaps: [f64; 2],
    comparisons: usize,
    solves: usize,
}

impl Evidence {
    pub fn new(is_proof: bool, error: f64, allowed: f64, conditions: Conditions) -> Self {
        Self {
            is_proof,
            energy_offset: 0.0,
            foresight: None,
            error,
            allowed,
            conditions,
            gaps: [conditions.closest_gap; 2],
            comparisons: 0,
            solves: 0,
        }
    }

    /// The same, to stand for longer because `earlier` evidence went before it.
    pub fn after(mut self, earlier: Option<Self>) -> Self {
        self.comparisons = earlier.map_or(0, |earlier| earlier.comparisons.saturating_add(1));
        self
    }

    /// Takes over the gaps of `earlier` evidence, which was for a resolution that is nowhere finer.
    pub fn inherit(&mut self, earlier: &Self) {
        if earlier.is_proof {
            let ([low, high], [lower, higher]) = (self.gaps, earlier.gaps);
            self.gaps = [low.min(lower), high.max(higher)];
        }
    }

    /// Whether few spheres have come to a closest gap unlike all that were compared.
    pub fn lacks_gap(&self, now: Conditions) -> bool {
        let [low, high] = self.gaps.map(|gap| gap + GAP_ORIGIN);
        self.is_proof
            && now.spheres as f64 <= FEW_AND_MANY[1]
            && !(low / GAP_FACTOR..=high * GAP_FACTOR).contains(&(now.closest_gap + GAP_ORIGIN))
    }

    fn interval(&self) -> usize {
        INTERVALS[self.comparisons.min(INTERVALS.len() - 1)]
    }

    /// Counts a solve, and says whether the spheres are still placed much as they were.
    pub fn covers(&mut self, now: Conditions) -> bool {
        self.solves = self.solves.saturating_add(1);
        self.solves < self.interval()
            && now.work < LARGE_CHANGE * self.conditions.work
            && now.closest_gap.max(TOUCHING) > 0.5 * self.gaps[0]
    }

    /// Counts a change of the medium, so that many small ones end the evidence as a large one does.
    pub fn wear(&mut self, mismatch: f64) {
        let solves = (mismatch / NEARLY_THE_SAME * self.interval() as f64) as usize;
        self.solves = self.solves.saturating_add(solves);
    }

    /// Whether the resolution is fine enough where `allowed` is the allowed error.
    pub fn suffices(&self, allowed: f64) -> bool {
        let share = resolution_share(self.conditions.spheres) + STALE_SHARE;
        !self.is_proof || self.error <= share * allowed
    }

    /// Whether a coarser one may do, since the forces have grown.
    pub fn is_outgrown(&self, allowed: f64) -> bool {
        allowed > LARGE_CHANGE * self.allowed
    }

    /// Whether the next search may start from this resolution, which had little to spare.
    pub fn is_close(&self, allowed: f64) -> bool {
        self.is_proof
            && LARGE_CHANGE * self.error > resolution_share(self.conditions.spheres) * allowed
    }

    /// The goal of a step that this evidence covers.
    pub fn goal_of_a_step(&self) -> Goal {
        let spare = JOINT_SHARE.powi(2) - (self.error / self.allowed).powi(2);
        let is_steady = self.conditions.spheres as f64 > FEW_AND_MANY[1];
        if !is_steady {
            return Goal::AfterAMove(STEP_SHARE, None);
        }
        let foresight = (self.foresight).filter(|_| !self.solves.is_multiple_of(FORESIGHT_SPAN));
        Goal::AfterAMove(spare.max(0.0).sqrt().max(STEP_SHARE), foresight)
    }

    /// The share of the allowed error by which the two differed, if they agreed.
    pub fn share(&self) -> Option<f64> {
        self.is_proof.then(|| self.error / self.allowed)
    }

    pub fn allowed(&self) -> f64 {
        self.allowed
    }
}

/// What the second sweep of a step did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Foresight {
    /// Of the first sweep and of the second.
    residuals: [f64; 2],
    /// The rms change of the forces.
    moved: f64,
}

/// Why the sweeps are done.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// With the share of the allowed error that the iteration may leave.
    AfterAMove(f64, Option<Foresight>),
    InANewMedium,
    Comparison,
}

impl Goal {
    /// A contact answers to a residual far more strongly than the rest of the box does, so that no
    /// step with one ends on foresight.
    pub fn at_a_contact(self) -> Self {
        match self {
            Self::AfterAMove(share, _) => Self::AfterAMove(share, None),
            other => other,
        }
    }
}

/// What a sweep did.
#[derive(Clone, Copy)]
pub struct Sweep {
    /// The change of the potential that it asked for.
    pub residual: f64,
    /// The rms change of the forces.
    pub moved: f64,
    /// The rms force.
    pub strength: f64,
    /// The size of the potential between the spheres.
    pub ambient_field: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    Settled,
    Going,
    Failed,
}

/// The stopping rule. Each sweep shows how much the forces moved in answer to the residual before
/// it, and that ratio turns the present residual into a force error.
pub struct Settling {
    accuracy: Accuracy,
    goal: Goal,
    pub residuals: Vec<f64>,
    pub foresight: Option<Foresight>,
    gain: f64,
    retreats: usize,
}

impl Settling {
    pub fn new(accuracy: Accuracy, goal: Goal) -> Self {
        Self {
            accuracy,
            goal,
            residuals: Vec::new(),
            foresight: None,
            gain: 0.0,
            retreats: 0,
        }
    }

    /// Whether the step before this `sweep` should be taken back, in place of judging it.
    pub fn has_overshot(&mut self, sweep: Sweep) -> bool {
        let is_sound = |last: &f64| {
            sweep.residual <= (OVERSHOOT * last).max(1.0) && sweep.strength.is_finite()
        };
        let has_overshot = !self.residuals.last().is_none_or(is_sound);
        self.retreats += usize::from(has_overshot);
        has_overshot && self.retreats <= MOST_RETREATS
    }

    pub fn judge(&mut self, sweep: Sweep) -> Progress {
        // Unless the spheres have moved, the first residual lies in the double layers. The forces
        // hardly answer to it, so it says little of how they answer to the second.
        let (share, fewest_sweeps) = match self.goal {
            Goal::AfterAMove(share, _) => (share, 2),
            Goal::InANewMedium => (STEP_SHARE, 3),
            Goal::Comparison => (COMPARISON_SHARE, 3),
        };
        let (residual, relative) = (sweep.residual, self.accuracy.relative);
        if !(residual + sweep.strength).is_finite() {
            return Progress::Failed;
        }
        let last = self.residuals.last().copied();
        self.residuals.push(residual);
        let allowed = share * self.accuracy.allowed_error(sweep.strength);
        // Forces vanish by symmetry in a perfect lattice, where the pressure needs the field.
        let allowed_residual = relative * (share * sweep.ambient_field.min(1.0)).max(1e-9);
        if let (None, Goal::AfterAMove(_, Some(foresight))) = (last, self.goal) {
            let growth = residual / foresight.residuals[0];
            if growth <= FORESIGHT_MARGIN
                && FORESIGHT_MARGIN * growth * foresight.moved <= allowed
                && FORESIGHT_MARGIN * growth * foresight.residuals[1] <= allowed_residual
            {
                self.foresight = Some(foresight);
                return Progress::Settled;
            }
        } else if let Some(last) = last {
            self.foresight.get_or_insert(Foresight {
                residuals: [last, residual],
                moved: sweep.moved,
            });
            self.gain = self.gain.max(sweep.moved / last.max(1e-300));
            let tail = 1.0 / (1.0 - (residual / last).min(0.8));
            let left = (self.gain * residual * tail).max(LEAST_REMAINDER * sweep.moved);
            let is_small = left <= allowed && residual <= allowed_residual;
            if residual < 1e-13 || (is_small && self.residuals.len() >= fewest_sweeps) {
                return Progress::Settled;
            }
        }
        let best = |residuals: &[f64]| residuals.iter().copied().fold(f64::INFINITY, f64::min);
        let sweeps = self.residuals.len();
        let (old, recent) = self.residuals.split_at(sweeps.saturating_sub(PATIENCE));
        if sweeps >= MOST_SWEEPS || best(recent) > 0.5 * best(old) {
            Progress::Failed
        } else {
            Progress::Going
        }
    }
}

#[cfg(test)]
mod tests;
