//! The functional that the field makes stationary.

use rayon::prelude::*;

use crate::surface::Condition;
use crate::{Boundary, Field, Medium, Problem, Surface};

/// Ω = ∮ f(ψ) dS − 1/(4πλ_B) ∫ (½|∇ψ|² + Π(ψ)) dV, in kT, for a `field` that solves `problem` in
/// `medium`. Each [`Surface`] gives its f, and the electrolyte gives Π.
pub fn grand_potential(problem: &Problem, medium: &Medium, field: &dyn Field) -> f64 {
    // Green's identity turns ∫|∇ψ|² into 4πλ_B ∮σψ − ∫ψg, which needs no gradient.
    let on = |boundary: Boundary, surface: &dyn Surface| {
        let mut sum = 0.0;
        field.boundary(boundary, &mut |element| {
            let potential = element.field.potential;
            let density = match surface.condition(potential) {
                Condition::Charge { density, .. } => density,
                Condition::Potential(_) => {
                    -element.field.gradient.dot(&element.normal) / medium.coupling()
                }
            };
            sum += element.area * (surface.free_energy(potential) - 0.5 * density * potential);
        });
        sum
    };
    let spheres: Vec<f64> = (problem.surfaces.par_iter().enumerate())
        .map(|(index, surface)| on(Boundary::Sphere(index), surface.as_ref()))
        .collect();
    let walls = ([Boundary::LowerWall, Boundary::UpperWall].into_iter())
        .zip(&problem.walls)
        .map(|(wall, surface)| on(wall, surface.as_ref()));
    let ions = medium.electrolyte.as_ref();
    let liquid = field.integrate(&|psi| 0.5 * psi * ions.source(psi).0 - ions.pressure(psi));
    spheres.into_iter().chain(walls).sum::<f64>()
        + liquid / medium.coupling()
        + field.unresolved().free_energy
        - imbalance_energy(problem, medium, field)
}

/// Without salt the ions must balance the surfaces exactly. A field whose iteration has left them
/// a charge δQ off has ½ ψ δQ too much in the sum above, at whatever level ψ was given.
fn imbalance_energy(problem: &Problem, medium: &Medium, field: &dyn Field) -> f64 {
    let ions = medium.electrolyte.as_ref();
    let Some(charge) = problem.fixed_charge().filter(|_| !ions.has_salt()) else {
        return 0.0;
    };
    let imbalance = field.integrate(&|psi| ions.source(psi).0) / medium.coupling() - charge;
    0.5 * imbalance * field.integrate(&|psi| psi) / problem.liquid_volume()
}
