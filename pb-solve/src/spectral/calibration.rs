//! Finds the resolution that keeps the promise, by solving at two and comparing the forces.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::background::Background;
use super::iteration::{converge, rms, rms_difference};
use super::neighbourhood::{closest_gap, neighbours};
use super::resolution::{FINEST_LEVEL, Resolution};
use super::snapshot::Snapshot;
use super::system::System;
use crate::{Accuracy, Problem};

/// The share of the allowed error that the difference between two resolutions may take.
const RESOLUTION_SHARE: f64 = 0.35;
/// The share that stopping the iteration may take, in a run and while resolutions are compared.
pub const ITERATION_SHARE: f64 = 0.3;
const COMPARISON_SHARE: f64 = 0.05;
/// Below this gap, in radii, no affordable degree may be enough, and refining stops early.
const CONTACT_GAP: f64 = 0.04;
const FINEST_AT_CONTACT: usize = 2;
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

pub fn calibrate(
    problem: &Problem,
    accuracy: Accuracy,
    memory_limit: f64,
    earlier: Option<Evidence>,
) -> Result<Calibration, Obstacle> {
    let background = Arc::new(Background::new(problem).ok_or(Obstacle::Diverged)?);
    let solve = |level: usize| {
        let resolution = Resolution::cheapest(problem, &background, level);
        let near = neighbours(problem, 2.0 * resolution.width);
        let demand = resolution.demand(problem, &background, &near);
        if demand.bytes > memory_limit {
            return Err(Obstacle::Memory);
        }
        let mut system = System::new(problem, background.clone(), resolution);
        system.place(problem, &near);
        let residuals =
            converge(&mut system, problem, accuracy, COMPARISON_SHARE).ok_or(Obstacle::Diverged)?;
        Ok((system, residuals, demand.work, closest_gap(problem, &near)))
    };

    let mut level = earlier.map_or(0, |earlier| earlier.level.saturating_sub(1));
    level = level.max(first_level(accuracy)).min(FINEST_LEVEL - 1);
    // A level too coarse to converge says nothing about the next.
    let mut current = solve(level).or_else(|obstacle| {
        level += 1;
        if obstacle == Obstacle::Diverged && level < FINEST_LEVEL {
            solve(level)
        } else {
            Err(obstacle)
        }
    })?;
    loop {
        let (mut system, _, work, closest_gap) = current;
        let (coarse, forces) = (system.snapshot(), std::mem::take(&mut system.forces));
        // Two large systems at once would set the peak of memory.
        drop(system);
        current = solve(level + 1)?;
        let strength = rms(current.0.forces.iter().copied());
        let (error, allowed) = (
            rms_difference(&forces, &current.0.forces),
            accuracy.allowed_error(strength),
        );
        let verdict = if error <= RESOLUTION_SHARE * allowed {
            Verdict::Kept
        } else if closest_gap < CONTACT_GAP && level + 1 >= FINEST_AT_CONTACT {
            Verdict::Contact
        } else if level + 1 < FINEST_LEVEL {
            level += 1;
            continue;
        } else if error <= 0.1 * Accuracy::default().allowed_error(strength) {
            Verdict::Unproven
        } else {
            return Err(Obstacle::Inaccurate);
        };
        let interval = earlier.map_or(FIRST_INTERVAL, |earlier| {
            earlier.interval.saturating_mul(4).min(LONGEST_INTERVAL)
        });
        return Ok(Calibration {
            fine: current.0,
            residuals: current.1,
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
