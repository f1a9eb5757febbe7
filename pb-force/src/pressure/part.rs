//! The share of the pressure that belongs to the wanted spheres of a problem.
//!
//! Each has half of the work on every face of its cell, and all of that on the wall beneath it. What
//! the walls would have alone is taken out, so bare parts of them need belong to no sphere.

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use rayon::prelude::*;

use super::voronoi::{Beyond, Tessellation};
use super::{Stress, peak_width, quadrature, symmetric};
use crate::BlockStress;

/// At 1 the force on a wall was up to 0.7% low.
const FINENESS: f64 = 2.0;

/// What lies beneath some cells on one wall.
#[derive(Clone, Copy, Default)]
struct Footprint {
    area: f64,
    force: f64,
    energy: f64,
}

impl Stress<'_> {
    /// `bare` is the tensor of the box without spheres.
    pub fn of_part(self, bare: Matrix3<f64>) -> BlockStress {
        let unresolved = self.field.unresolved();
        let mut stress = BlockStress {
            uniform: bare,
            virial: symmetric(self.of_cells(1, 1.0) + unresolved.virial),
            wall_forces: unresolved.wall_forces,
        };
        if self.problem.cell.is_slit() {
            let (cells, height) = (
                Tessellation::new(self.problem),
                self.problem.cell.lengths()[2],
            );
            let spheres = (0..self.problem.wanted()).into_par_iter();
            for walls in spheres
                .map(|sphere| self.footprints(&cells, sphere))
                .collect::<Vec<_>>()
            {
                for (force, wall) in stress.wall_forces.iter_mut().zip(walls) {
                    *force += wall.force - wall.area * bare.m33;
                    stress.virial -=
                        Matrix3::from_diagonal(&Vector::new(wall.energy, wall.energy, 0.0))
                            + 0.5 * height * wall.area * bare;
                }
            }
        }
        stress
    }

    fn footprints(self, cells: &Tessellation, index: usize) -> [Footprint; 2] {
        let (sphere, mut walls) = (self.problem.spheres[index], [Footprint::default(); 2]);
        for face in (cells.faces(index).iter()).filter(|face| matches!(face.beyond, Beyond::Wall)) {
            let (wall, normal) = (usize::from(face.lever.z > 0.0), face.normal());
            let (sums, width) = (
                &mut walls[wall],
                peak_width(face.height, sphere.radius, self.medium),
            );
            let z = sphere.position.z + face.lever.z * (1.0 - 1e-7);
            quadrature::for_each_node(face, width, FINENESS, |offset, area| {
                let point = sphere.position + offset;
                sums.area += area;
                sums.force += area * self.traction(point, normal).dot(&normal);
                if let Some(field) = self.field.sample(Vector::new(point.x, point.y, z)) {
                    sums.energy += area * self.problem.walls[wall].free_energy(field.potential);
                }
            });
        }
        walls
    }
}
