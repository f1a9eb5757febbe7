//! Finds the resolution that keeps the promise, by solving at two and comparing the forces.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::background::{Background, NEARLY_THE_SAME};
use super::iteration::{Goal, converge};
use super::neighbourhood::{closest_gap, neighbours};
use super::numerics::harmonics::HIGHEST_DEGREE;
use super::resolution::{FINEST_LEVEL, Resolution};
use super::shell::Shell;
use super::snapshot::Snapshot;
use super::system::System;
use crate::rms::{rms, rms_difference};
use crate::{Accuracy, Problem};

/// The share of the allowed error that the difference between two resolutions may take.
const RESOLUTION_SHARE: f64 = 0.35;
/// Below this gap, in radii, no affordable degree may be enough, and refining stops at this one.
const CONTACT_GAP: f64 = 0.04;
const CONTACT_DEGREE: usize = 24;
/// The solves from one comparison to the next: few at first, while a run leaves its start.
const FIRST_INTERVAL: usize = 16;
const LONGEST_INTERVAL: usize = 256;

/// How a comparison ended.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    Kept,
    /// The promise may be missed, because spheres nearly touch.
    Contact,
    /// The promise may be missed, although finite differences would do no better.
    Unproven,
}

/// What the last comparison found, and under which conditions.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Evidence {
    pub verdict: Verdict,
    level: usize,
    /// The rms difference between the two resolutions, and the error that was allowed.
    error: f64,
    allowed: f64,
    work: f64,
    closest_gap: f64,
    interval: usize,
    solves_left: usize,
}

impl Evidence {
    /// Counts a solve, and says whether the spheres are still placed much as they were.
    pub fn covers(&mut self, work: f64, closest_gap: f64) -> bool {
        self.solves_left = self.solves_left.saturating_sub(1);
        self.solves_left > 0
            && work < 3.0 * self.work
            && closest_gap.max(CONTACT_GAP) > 0.5 * self.closest_gap
    }

    /// Counts a change of the medium, so that many small ones end the evidence as one large one would.
    pub fn wear(&mut self, mismatch: f64) {
        let solves = (mismatch / NEARLY_THE_SAME * self.interval as f64) as usize;
        self.solves_left = self.solves_left.saturating_sub(solves);
    }

    /// Whether the resolution is neither too coarse nor needlessly fine for an `allowed` error.
    pub fn suffices(&self, allowed: f64) -> bool {
        let too_coarse = self.verdict == Verdict::Kept && self.error > 0.5 * allowed;
        let too_fine =
            (self.level > 0 || self.verdict != Verdict::Kept) && allowed > 3.0 * self.allowed;
        !too_coarse && !too_fine
    }
}

pub struct Calibration {
    /// The finer of the two, whose field is the result.
    pub fine: System,
    pub residuals: Vec<f64>,
    /// The coarser, with which a run goes on.
    pub coarse: Snapshot,
    pub evidence: Evidence,
}

/// Why there is no spectral field.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Obstacle {
    Memory,
    Diverged,
    Inaccurate,
}

/// The level that is tried first.
pub fn first_level(accuracy: Accuracy) -> usize {
    match accuracy.relative {
        3e-3.. => 0,
        3e-4.. => 1,
        _ => 2,
    }
}

/// A converged system, with what the comparison needs to know of it.
struct Trial {
    system: System,
    residuals: Vec<f64>,
    work: f64,
    closest_gap: f64,
}

pub fn calibrate(
    problem: &Problem,
    accuracy: Accuracy,
    memory_limit: f64,
    earlier: Option<Evidence>,
) -> Result<Calibration, Obstacle> {
    let background = Arc::new(Background::new(problem).ok_or(Obstacle::Diverged)?);
    let solve = |levels: [usize; 2]| {
        let resolution = Resolution::cheapest(problem, &background, levels);
        let near = neighbours(problem, 2.0 * resolution.width);
        let demand = resolution.demand(problem, &background, &near);
        if demand.bytes > memory_limit {
            return Err(Obstacle::Memory);
        }
        let mut system = System::new(problem, background.clone(), resolution);
        system.place(problem, &near);
        let residuals = converge(&mut system, problem, accuracy, Goal::FOR_A_COMPARISON);
        Ok(Trial {
            system,
            residuals: residuals.ok_or(Obstacle::Diverged)?,
            work: demand.work,
            closest_gap: closest_gap(problem, &near),
        })
    };

    let start = earlier.map_or(0, |earlier| earlier.level.saturating_sub(1));
    let start = start.max(first_level(accuracy)).min(FINEST_LEVEL - 1);
    // A level too coarse to converge says nothing about the next.
    let mut trial = solve([start; 2]).or_else(|obstacle| match obstacle {
        Obstacle::Diverged if start + 1 < FINEST_LEVEL => solve([start + 1; 2]),
        _ => Err(obstacle),
    })?;
    loop {
        let Trial {
            system,
            work,
            closest_gap,
            ..
        } = trial;
        let (coarse, forces) = (system.snapshot(), system.forces.clone());
        let linked: Vec<bool> = system.shells.iter().map(Shell::is_linked).collect();
        let Resolution {
            level, link_level, ..
        } = coarse.resolution;
        let degree = system.highest_degree();
        // Two large systems at once would set the peak of memory.
        drop(system);
        trial = solve([level + 1, link_level + 1])?;

        let fine = &trial.system.forces;
        let strength = rms(fine.iter().copied());
        let (error, allowed) = (
            rms_difference(&forces, fine),
            accuracy.allowed_error(strength),
        );
        let reached = trial.system.highest_degree();
        let is_last = link_level + 1 == FINEST_LEVEL || reached == HIGHEST_DEGREE;
        let verdict = if error <= RESOLUTION_SHARE * allowed && degree < HIGHEST_DEGREE {
            Verdict::Kept
        } else if closest_gap < CONTACT_GAP && (reached >= CONTACT_DEGREE || is_last) {
            Verdict::Contact
        } else if !is_last {
            // A few close spheres must not make the whole box finer.
            let lone_error =
                rms((0..fine.len()).map(|i| (forces[i] - fine[i]) * f64::from(!linked[i])));
            let are_few = 4 * linked.iter().filter(|&&is_linked| is_linked).count() < linked.len();
            if are_few && lone_error < 0.5 * RESOLUTION_SHARE * allowed && link_level < level + 2 {
                drop(trial);
                trial = solve([level, link_level + 1])?;
            }
            continue;
        } else if error <= RESOLUTION_SHARE * Accuracy::default().allowed_error(strength) {
            Verdict::Unproven
        } else {
            return Err(Obstacle::Inaccurate);
        };
        let interval = earlier.map_or(FIRST_INTERVAL, |earlier| {
            earlier.interval.saturating_mul(4).min(LONGEST_INTERVAL)
        });
        return Ok(Calibration {
            fine: trial.system,
            residuals: trial.residuals,
            coarse,
            evidence: Evidence {
                verdict,
                level,
                error,
                allowed,
                work,
                closest_gap,
                interval,
                solves_left: interval,
            },
        });
    }
}
