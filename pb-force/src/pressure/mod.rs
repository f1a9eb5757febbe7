//! The pressure tensor, from the stress between the spheres.
//!
//! Let the box be strained by ε while each Voronoi cell rides rigidly with its sphere. The work is
//! then done where the cells part, so that
//!
//! ```text
//! −(1/V) ∂Ω/∂ε = (1/V) Σ_faces r ⊗ ∫ P·n dS
//! ```
//!
//! with r from centre to centre across the face. The faces lie where the field is weakest, and no
//! large terms cancel as they do in the volume average of P.

mod part;
mod quadrature;
mod slit;
mod voronoi;

use pb_grid::nalgebra::Matrix3;
use pb_grid::{Vector, points_ahead};
use pb_solve::{Field, Medium, Problem};
use rayon::prelude::*;

pub(crate) use quadrature::FOUR_POINTS;
use voronoi::{Beyond, Face, Tessellation};

/// Up to so many spheres get a rule that is this much finer. It costs them little, and elastic
/// constants are differences between the tensors of such cells.
const FEW_SPHERES: usize = 16;
const FINENESS_OF_FEW: f64 = 2.0;
/// The rule is checked against one that is so much finer, on at most so many cells.
const CHECKING_FINENESS: f64 = 1.6;
const CHECKED_CELLS: usize = 32;

/// The stress of one field, above the reservoir's.
#[derive(Clone, Copy)]
pub(crate) struct Stress<'a> {
    pub problem: &'a Problem,
    pub medium: &'a Medium,
    pub field: &'a dyn Field,
    /// Without it, only the component along z is right in a slit.
    pub along_walls: bool,
}

impl Stress<'_> {
    pub fn tensor(self) -> Matrix3<f64> {
        let cell = &self.problem.cell;
        let work = if self.problem.spheres.is_empty() {
            self.of_empty_box()
        } else {
            self.of_cells(1, self.fineness()) + self.field.unresolved().virial
        };
        symmetric(work + self.of_walls()) / cell.volume()
    }

    /// An estimate of what the rule of integration adds to each component.
    pub fn quadrature_error(self) -> Matrix3<f64> {
        let count = self.problem.spheres.len();
        if count == 0 {
            return Matrix3::zeros();
        }
        let stride = count.div_ceil(CHECKED_CELLS);
        let [usual, finer] =
            [1.0, CHECKING_FINENESS].map(|factor| self.of_cells(stride, factor * self.fineness()));
        // The finer rule has an error too, which is taken to be at most half of the other's.
        2.0 * symmetric(usual - finer).abs() * stride as f64 / self.problem.cell.volume()
    }

    fn fineness(self) -> f64 {
        if self.problem.spheres.len() <= FEW_SPHERES {
            FINENESS_OF_FEW
        } else {
            1.0
        }
    }

    fn traction(self, point: Vector, normal: Vector) -> Vector {
        (self.field.sample(point))
            .map_or(Vector::zeros(), |field| field.traction(self.medium, normal))
    }

    fn of_empty_box(self) -> Matrix3<f64> {
        let cell = &self.problem.cell;
        let (middle, height) = (0.5 * Vector::from(cell.lengths()), cell.lengths()[2]);
        let mut work = Matrix3::<f64>::identity() * self.traction(middle, Vector::z()).z * height;
        if cell.is_slit() && self.along_walls {
            let halves =
                [0.0, height].map(|wall| self.of_column(middle, wall, 2.0 * FINENESS_OF_FEW));
            work.fixed_view_mut::<2, 2>(0, 0)
                .copy_from(&(halves[0] + halves[1]));
        }
        work * (cell.volume() / height)
    }

    /// The sum over the faces of every `stride`th cell.
    fn of_cells(self, stride: usize, fineness: f64) -> Matrix3<f64> {
        let cells = Tessellation::new(self.problem);
        let wanted = self.problem.wanted();
        let spheres = self.problem.spheres[..wanted]
            .par_iter()
            .enumerate()
            .step_by(stride);
        let work: Vec<Matrix3<f64>> = spheres
            .map(|(index, sphere)| {
                let mut work = Matrix3::zeros();
                for face in (cells.faces(index).iter()).filter(|face| counts_here(index, face)) {
                    let (normal, mut force) = (face.normal(), Vector::zeros());
                    let width = peak_width(face.height, sphere.radius, self.medium);
                    let (mut points, mut areas) = (Vec::new(), Vec::new());
                    quadrature::for_each_node(face, width, fineness, |offset, area| {
                        points.push(sphere.position + offset);
                        areas.push(area);
                    });
                    let samples = self.field.sample_cluster(&points);
                    for ((point, area), field) in points.into_iter().zip(areas).zip(samples) {
                        let offset = point - sphere.position;
                        let push = area
                            * field.map_or(Vector::zeros(), |field| {
                                field.traction(self.medium, normal)
                            });
                        force += push;
                        if self.along_walls && matches!(face.beyond, Beyond::Wall) {
                            // The cell slips along the layer on the wall, which is stretched evenly.
                            let layer = area
                                * self.of_column(point, sphere.position.z + face.lever.z, fineness);
                            let mut along = work.fixed_view_mut::<2, 2>(0, 0);
                            along += push.xy() * offset.xy().transpose() + layer;
                        }
                    }
                    // The other half of a face with the surroundings belongs to another block.
                    let is_shared = matches!(face.beyond, Beyond::Sphere(other) if other >= wanted);
                    work += if is_shared { 0.5 } else { 1.0 } * force * face.lever.transpose();
                }
                if self.problem.cell.is_slit() {
                    // Only a shear along the walls leaves them where they are.
                    (work.m31, work.m32) = (work.m13, work.m23);
                }
                work
            })
            .collect();
        work.iter().sum()
    }
}

fn symmetric(tensor: Matrix3<f64>) -> Matrix3<f64> {
    0.5 * (tensor + tensor.transpose())
}

/// Two cells share each face, and one of them integrates it.
fn counts_here(index: usize, face: &Face) -> bool {
    match face.beyond {
        Beyond::Sphere(other) if other == index => points_ahead(face.lever),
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
                quadrature::for_each_node(face, width, 1.0, |offset, area| {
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
        quadrature::for_each_node(face, width, 1.0, |offset, area| {
            let square = (offset - face.height * face.normal()).norm_squared();
            integral += area * (1.0 + square / (width * width)).powi(-2);
        });
        assert!((integral / (PI * width * width) - 1.0).abs() < 1e-3);
    }
}
