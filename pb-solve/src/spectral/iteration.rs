//! Sweeps until the forces and the field have settled.

use super::numerics::anderson::DEEPEST;
use super::shell::ISOTROPIC;
use super::system::System;
use super::trust::{Goal, Progress, Settling, Sweep};
use crate::rms::rms_difference;
use crate::{Accuracy, Problem};

/// Sweeps until the `goal` is met. Returns their record, or `None` if they did not converge.
pub fn converge(
    system: &mut System,
    problem: &Problem,
    accuracy: Accuracy,
    goal: Goal,
) -> Option<Settling> {
    // A long memory pays for itself only where many sweeps are needed, and it is large.
    let depth = if system.grid.planes.total.len() > 2_000_000 {
        4
    } else {
        DEEPEST
    };
    let (mixer, unknowns) = system.unknowns();
    mixer.start(&unknowns, depth);
    let mut settling = Settling::new(accuracy, goal);
    loop {
        if system.grid.follow_drift(system.background.k) {
            let (mixer, unknowns) = system.unknowns();
            mixer.start(&unknowns, depth);
        }
        let before = system.forces[..problem.wanted()].to_vec();
        let relaxation = system.sweep(problem);
        let moved = rms_difference(&before, &system.forces);
        let (strength, ambient_field) = (system.strength(problem), ambient_field(system));
        let (mixer, mut unknowns) = system.unknowns();
        let sweep = Sweep {
            residual: mixer.residual(&unknowns) + relaxation.unsettled,
            moved,
            strength,
            ambient_field,
        };
        if settling.has_overshot(sweep) && mixer.retreat(&mut unknowns) {
            system.recover(&before);
            continue;
        }
        match settling.judge(sweep) {
            Progress::Settled => return Some(settling),
            Progress::Failed => return None,
            Progress::Going => {}
        }
        if relaxation.is_rough {
            mixer.forget();
        }
        mixer.mix(&mut unknowns);
    }
}

/// The size of the potential at the shells' edges.
fn ambient_field(system: &System) -> f64 {
    let squares = system.shells.iter().map(|shell| {
        let edge = shell.template.lanes() - 1;
        let others = shell.environment[edge] + shell.near.rows.get(edge).unwrap_or(&0.0);
        ((shell.state.own[edge].abs() + others.abs()) / ISOTROPIC).powi(2)
    });
    (squares.sum::<f64>() / system.shells.len() as f64).sqrt()
}
