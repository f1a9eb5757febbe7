//! Forces from the pressure tensor P = [(Π + ½|∇ψ|²) I − ∇ψ∇ψ] / (4πλ_B).

use pb_grid::Vector;
use pb_solve::{Field, Medium};
use rayon::prelude::*;

/// Writes the force F = −∮ P·n dS on each sphere to `forces`, which has one entry a sphere.
/// `medium` is the one that `field` solves.
pub fn forces(medium: &Medium, field: &dyn Field, forces: &mut [Vector]) {
    if let Some(known) = field.forces().filter(|known| known.len() == forces.len()) {
        return forces.copy_from_slice(known);
    }
    forces
        .par_iter_mut()
        .enumerate()
        .for_each(|(sphere, force)| {
            *force = Vector::zeros();
            field.enclosing_surface(sphere, &mut |element| {
                *force += element.force(medium);
            });
        });
}
