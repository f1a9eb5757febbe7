//! Forces from the pressure tensor P = [(Π + ½|∇ψ|²) I − ∇ψ∇ψ] / (4πλ_B).

use pb_grid::Vector;
use pb_solve::{Field, FieldSample, Medium};
use rayon::prelude::*;

/// P·n, the force per area that the liquid behind the unit `normal` exerts on that ahead of it.
pub(crate) fn traction(medium: &Medium, field: &FieldSample, normal: Vector) -> Vector {
    let isotropic =
        medium.electrolyte.pressure(field.potential) + 0.5 * field.gradient.norm_squared();
    (isotropic * normal - field.gradient.dot(&normal) * field.gradient) / medium.coupling()
}

/// Writes the force F = −∮ P·n dS on each sphere to `forces`, which has one entry a sphere.
pub fn forces(medium: &Medium, field: &dyn Field, forces: &mut [Vector]) {
    forces
        .par_iter_mut()
        .enumerate()
        .for_each(|(sphere, force)| {
            *force = Vector::zeros();
            field.enclosing_surface(sphere, &mut |element| {
                *force -= element.area * traction(medium, &element.field, element.normal);
            });
        });
}
