//! What a slit adds to the pressure along its walls. They grow with the box, at the same charging law.

use pb_grid::Vector;
use pb_grid::nalgebra::{Matrix2, Matrix3};
use pb_solve::Boundary;

use super::Stress;
use super::quadrature::graded;

/// The nodes in each e-fold of the distance from a wall. The stress falls as its inverse square.
const NODES_PER_FOLD: f64 = 3.0;

impl Stress<'_> {
    /// ∫ P dz along x and y, from `point` straight to the wall at z = `wall`.
    pub(super) fn of_column(self, point: Vector, wall: f64, fineness: f64) -> Matrix2<f64> {
        let (depth, inwards) = ((point.z - wall).abs(), (point.z - wall).signum());
        let at = |height: f64| Vector::new(point.x, point.y, wall + inwards * height);
        let Some(on_wall) = (self.field.sample(at(1e-6 * depth))).filter(|_| depth > 0.0) else {
            return Matrix2::zeros();
        };
        let screening = self.medium.electrolyte.source(on_wall.potential).1.sqrt();
        let layer = (screening + on_wall.gradient.norm()).recip().min(depth);
        let nodes = graded(0.0, depth, layer, NODES_PER_FOLD * fineness);
        let (points, weights): (Vec<_>, Vec<_>) =
            nodes.map(|(height, weight)| (at(height), weight)).unzip();
        (self.field.sample_cluster(&points).into_iter().zip(weights))
            .filter_map(|(field, weight)| Some((field?, weight)))
            .map(|(field, weight)| {
                let columns = [Vector::x(), Vector::y()]
                    .map(|normal| field.traction(self.medium, normal).xy());
                weight * Matrix2::from_columns(&columns)
            })
            .sum()
    }

    /// The work of making more wall.
    pub(super) fn of_walls(self) -> Matrix3<f64> {
        let mut energy = 0.0;
        if self.problem.cell.is_slit() && self.along_walls {
            for (wall, surface) in [Boundary::LowerWall, Boundary::UpperWall]
                .into_iter()
                .zip(&self.problem.walls)
            {
                self.field.boundary(wall, &mut |element| {
                    energy += element.area * surface.free_energy(element.field.potential);
                });
            }
        }
        Matrix3::from_diagonal(&Vector::new(-energy, -energy, 0.0))
    }
}
