//! The osmotic pressure, from the stress between the spheres.
//!
//! Let the box grow while each Voronoi cell rides rigidly with its sphere. The work is then done
//! where the cells part, so that
//!
//! ```text
//! p = −∂Ω/∂V = (1/3V) Σ_faces r·∫ P·n dS
//! ```
//!
//! with r from centre to centre across the face. The faces lie where the field is weakest, and no
//! large terms cancel as they do in the volume average of P.

mod quadrature;
mod voronoi;

use pb_grid::Vector;
use pb_solve::{Field, Medium, Problem};
use rayon::prelude::*;

pub(crate) use quadrature::FOUR_POINTS;
use voronoi::{Beyond, Face, Tessellation};

/// The pressure above the reservoir's. In a slit it is the pressure along z.
pub(crate) fn pressure(problem: &Problem, medium: &Medium, field: &dyn Field) -> f64 {
    let stress = |point: Vector, normal: Vector| {
        (field.sample(point)).map_or(Vector::zeros(), |field| field.traction(medium, normal))
    };
    if problem.spheres.is_empty() {
        return stress(0.5 * Vector::from(problem.cell.lengths()), Vector::z()).z;
    }
    let strain = match problem.cell.is_slit() {
        true => Vector::z(),
        false => Vector::repeat(1.0 / 3.0),
    };
    let cells = Tessellation::new(problem);
    let work: Vec<f64> = (problem.spheres.par_iter().enumerate())
        .map(|(index, sphere)| {
            let mut work = 0.0;
            for face in cells.faces(index) {
                let opening = face.lever.component_mul(&strain);
                if !counts_here(index, &face) || opening == Vector::zeros() {
                    continue;
                }
                let (normal, width) = (
                    face.normal(),
                    peak_width(face.height, sphere.radius, medium),
                );
                quadrature::for_each_node(&face, width, |offset, area| {
                    work += area * stress(sphere.position + offset, normal).dot(&opening);
                });
            }
            work
        })
        .collect();
    let at_contacts = field.unresolved().virial.diagonal().dot(&strain);
    (work.iter().sum::<f64>() + at_contacts) / problem.cell.volume()
}

/// Two cells share each face, and one of them integrates it.
fn counts_here(index: usize, face: &Face) -> bool {
    match face.beyond {
        Beyond::Sphere(other) if other == index => face.lever.sum() > 0.0,
        Beyond::Sphere(other) => other > index,
        Beyond::Wall => true,
    }
}

/// The stress on a plane at `height` above a sphere's centre falls off where the gap has grown by
/// its own width, or by a screening length.
pub(crate) fn peak_width(height: f64, radius: f64, medium: &Medium) -> f64 {
    let gap = (height - radius).max(1e-3 * radius);
    let screening = medium.kappa().map_or(f64::INFINITY, f64::recip);
    (height * gap.min(screening)).sqrt()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use pb_grid::{Lattice, SimulationBox, Sphere, random_packing};

    use super::*;

    fn problem(cell: SimulationBox, spheres: Vec<Sphere>) -> Problem {
        let mut problem = Problem::new(cell, Medium::with_salt(0.012, 1.5).unwrap());
        (spheres.into_iter()).for_each(|sphere| problem.push_charged(sphere, 0.0));
        problem
    }

    /// The volume that the faces enclose, and the nodes a sphere.
    fn measure(problem: &Problem) -> (f64, usize) {
        let cells = Tessellation::new(problem);
        let (mut volume, mut nodes) = (0.0, 0);
        for (index, sphere) in problem.spheres.iter().enumerate() {
            for face in cells.faces(index).iter().filter(|f| counts_here(index, f)) {
                let opening = match problem.cell.is_slit() {
                    true => face.lever.z * face.normal().z,
                    false => face.lever.norm() / 3.0,
                };
                let width = peak_width(face.height, sphere.radius, &problem.medium);
                quadrature::for_each_node(face, width, |offset, area| {
                    assert!(offset.norm() > sphere.radius);
                    volume += area * opening;
                    nodes += 1;
                });
            }
        }
        (volume, nodes / problem.spheres.len())
    }

    #[test]
    fn the_cells_fill_the_box_with_few_nodes() {
        let radii: Vec<_> = (0..40).map(|i| 0.4 + 0.03 * f64::from(i)).collect();
        let crystals = [Lattice::Fcc, Lattice::Bcc, Lattice::Sc]
            .map(|lattice| lattice.crystal([1, 2, 3], 0.03, 1.2).unwrap());
        let fluids = [SimulationBox::periodic, SimulationBox::slit].map(|make| {
            let cell = make([22.0, 9.0, 12.0]).unwrap();
            (cell, random_packing(&cell, &radii, 0.0, 5).unwrap())
        });
        for (cell, spheres) in crystals.into_iter().chain(fluids) {
            let (volume, nodes) = measure(&problem(cell, spheres));
            assert!((volume / cell.volume() - 1.0).abs() < 2e-3, "{volume}");
            assert!(nodes < 500, "{nodes}");
        }
    }

    #[test]
    fn a_narrow_peak_on_a_wide_face_is_resolved() {
        let cell = SimulationBox::periodic([90.0, 70.0, 60.0]).unwrap();
        let pair = [[1.0, 2.0, 3.0], [2.2, 3.6, 3.2]].map(|centre| Sphere::new(centre, 1.0));
        let problem = problem(cell, pair.to_vec());
        let faces = Tessellation::new(&problem).faces(0);
        let face = faces.iter().find(|face| face.lever.norm() < 3.0).unwrap();
        let width = peak_width(face.height, 1.0, &problem.medium);
        let mut integral = 0.0;
        quadrature::for_each_node(face, width, |offset, area| {
            let square = (offset - face.height * face.normal()).norm_squared();
            integral += area * (1.0 + square / (width * width)).powi(-2);
        });
        assert!((integral / (PI * width * width) - 1.0).abs() < 1e-3);
    }
}
