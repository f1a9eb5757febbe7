//! Sweeps until the forces and the field have settled.

use super::numerics::anderson::DEEPEST;
use super::shell::ISOTROPIC;
use super::system::System;
use crate::rms::{rms, rms_difference};
use crate::{Accuracy, Problem};

const MOST_SWEEPS: usize = 80;
/// An iteration that does not halve its residual in this many sweeps has stalled.
const PATIENCE: usize = 10;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The share of the allowed error that may be left.
    share: f64,
    fewest_sweeps: usize,
}

impl Goal {
    pub const AFTER_A_MOVE: Self = Self {
        share: 0.3,
        fewest_sweeps: 2,
    };
    /// Here the first residual lies in the double layers. The forces hardly answer to it, so it
    /// says little of how they answer to the second.
    pub const IN_A_NEW_MEDIUM: Self = Self {
        share: 0.3,
        fewest_sweeps: 3,
    };
    /// From cold, where the same holds.
    pub const FOR_A_COMPARISON: Self = Self {
        share: 0.05,
        fewest_sweeps: 3,
    };
}

/// Sweeps until the `goal` is met. Returns the residual of each sweep, or `None` if they did not
/// converge.
///
/// The residual is a change of potential. Each sweep shows how much the forces moved in answer to
/// the residual before it, and that ratio turns the present residual into a force error.
pub fn converge(
    system: &mut System,
    problem: &Problem,
    accuracy: Accuracy,
    goal: Goal,
) -> Option<Vec<f64>> {
    // A long memory pays for itself only where many sweeps are needed, and it is large.
    let depth = if system.grid.total.len() > 2_000_000 {
        4
    } else {
        DEEPEST
    };
    let (mixer, unknowns) = system.unknowns();
    mixer.start(&unknowns, depth);
    let (mut residuals, mut gain): (Vec<f64>, f64) = (Vec::new(), 0.0);
    for _ in 0..MOST_SWEEPS {
        let before = system.forces.clone();
        let unsettled = system.sweep(problem);
        let moved = rms_difference(&before, &system.forces);
        let strength = rms(system.forces.iter().copied());
        let allowed = goal.share * accuracy.allowed_error(strength);
        // Forces vanish by symmetry in a perfect lattice, where the pressure still needs the field.
        let allowed_residual =
            (goal.share * accuracy.relative * ambient_field(system)).max(1e-9 * accuracy.relative);

        let (mixer, mut unknowns) = system.unknowns();
        let residual = mixer.residual(&unknowns) + unsettled;
        if !residual.is_finite() || !strength.is_finite() {
            return None;
        }
        let last = residuals.last().copied();
        residuals.push(residual);
        if let Some(last) = last {
            gain = gain.max(moved / last.max(1e-300));
            let tail = 1.0 / (1.0 - (residual / last).min(0.8));
            let is_small = gain * residual * tail <= allowed && residual <= allowed_residual;
            if residual < 1e-13 || (is_small && residuals.len() >= goal.fewest_sweeps) {
                return Some(residuals);
            }
        }
        let best = |residuals: &[f64]| residuals.iter().copied().fold(f64::INFINITY, f64::min);
        let (old, recent) = residuals.split_at(residuals.len().saturating_sub(PATIENCE));
        if best(recent) > 0.5 * best(old) {
            return None;
        }
        mixer.mix(&mut unknowns);
    }
    None
}

/// The size of the potential at the shells' edges, or of 1 kT/e if that is less.
fn ambient_field(system: &System) -> f64 {
    let squares = system.shells.iter().map(|shell| {
        let edge = shell.template.lanes() - 1;
        ((shell.state.own[edge].abs() + shell.environment[edge].abs()) / ISOTROPIC).powi(2)
    });
    (squares.sum::<f64>() / system.shells.len() as f64)
        .sqrt()
        .min(1.0)
}
