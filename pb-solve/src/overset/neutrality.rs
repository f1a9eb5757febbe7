//! Keeps the level of ψ right where the surfaces' charges all but cancel.
//!
//! The discrete equations lose a small share of each surface's charge. The ions make up for it,
//! and where they are few, that shifts the whole potential. The forces hardly show this.

use std::f64::consts::PI;

use super::System;
use crate::surface::Condition;
use crate::{Boundary, Field};

/// Ions that hold more than this share of the surfaces' charge make up for the loss with a shift
/// as small as any other error.
const FEW_IONS: f64 = 0.25;

/// The source that is missing in each unit of the liquid's volume, if that shifts ψ by more than
/// `tolerance`.
pub(super) fn missing_source(system: &System, tolerance: f64) -> Option<f64> {
    let solution = &system.solution;
    let (medium, ambient) = (&solution.problem.medium, &solution.background.ambient);
    // A guess from the bodies alone spares most boxes the integrals.
    let (mut net, mut gross) = (0.0, 0.0);
    for kind in &ambient.kinds {
        let flux = match kind.surface.condition(ambient.potential + kind.height) {
            Condition::Charge { density, .. } => medium.coupling() * density * kind.area,
            // A held surface sets the level itself.
            Condition::Potential(_) => return None,
        };
        (net, gross) = (net + flux, gross + flux.abs());
    }
    let is_few = |capacity: f64| capacity < FEW_IONS * gross;
    if !is_few(f64::abs(net)) || !is_few(system.relaxer.capacity) {
        return None;
    }

    let [flux, response] = on_surfaces(system);
    let capacity = response + solution.integrate(&|psi| medium.electrolyte.source(psi).1);
    if !is_few(capacity) {
        return None;
    }
    let surplus = solution.integrate(&|psi| medium.electrolyte.source(psi).0) - flux;
    (surplus.abs() > tolerance * capacity).then(|| surplus / ambient.liquid_volume)
}

/// The flux of the field out of all surfaces, and how fast that falls as ψ rises.
fn on_surfaces(system: &System) -> [f64; 2] {
    let (solution, problem) = (&system.solution, &system.solution.problem);
    let [lx, ly, _] = problem.cell.lengths();
    let spheres = (problem.spheres.iter().enumerate())
        .map(|(index, sphere)| (Boundary::Sphere(index), 4.0 * PI * sphere.radius.powi(2)));
    let walls = [Boundary::LowerWall, Boundary::UpperWall].map(|wall| (wall, lx * ly));
    let bodies = spheres.chain(walls.into_iter().filter(|_| problem.cell.is_slit()));
    let mut totals = [0.0; 2];
    for (body, (boundary, area)) in bodies.enumerate() {
        let (mut sums, mut covered) = ([0.0; 2], 0.0);
        solution.boundary(boundary, &mut |element| {
            if let Condition::Charge { density, slope } =
                solution.surface(body).condition(element.field.potential)
            {
                sums = [
                    sums[0] + element.area * density,
                    sums[1] - element.area * slope,
                ];
            }
            covered += element.area;
        });
        // With the true area, fixed charges cancel to the last digit.
        let scale = problem.medium.coupling() * area / covered;
        totals = [0, 1].map(|term| totals[term] + scale * sums[term]);
    }
    totals
}
