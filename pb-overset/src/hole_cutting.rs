//! Holes in the Cartesian grid, fringes on the shells, and their donors.

use pb_grid::Vector;
use rayon::prelude::*;
use sprs::CsMat;

use crate::{Block, Composite, CouplingError, Meeting, taylor};

/// Joins grids that each hold the whole field, by quadratic interpolation both ways.
///
/// Each shell cuts a hole in the Cartesian grid that ends a quarter of its width short of its own
/// edge, or 1.5 steps if that is more. The
/// *receivers*, where no equation holds, are:
///
/// - the Cartesian nodes in a hole, with donors on the shell whose sphere is nearest;
/// - the fringe of each shell, its outermost nodes, with donors on the Cartesian grid or, where it
///   lies in another shell's hole, on that shell.
///
/// A Cartesian node inside a sphere is never a donor, nor in the stencil of an equation.
#[derive(Clone, Debug)]
pub struct HoleCutting {
    /// For each block, the weights of the donors of each node. Only receivers have any.
    interpolation: Vec<CsMat<f64>>,
    overlap: f64,
}

impl HoleCutting {
    /// Cuts the holes and finds the donors.
    pub fn new(composite: &Composite) -> Result<Self, CouplingError> {
        let step = composite
            .cartesian()
            .spacings()
            .into_iter()
            .fold(0.0, f64::max);
        for (index, patch) in composite.patches().iter().enumerate() {
            let width = patch.grid.radial.width();
            // Donors lie up to 2.2 steps from a point, and the hole is 1.5 steps narrower.
            if width < 3.7 * step {
                return Err(CouplingError::ThinShell { patch: index });
            }
            let bodies = composite.near(patch.origin(), patch.radius() + width).len();
            if bodies > 1 || !patch.grid.mesh.is_spherical() {
                return Err(CouplingError::NoRoom { patch: index });
            }
        }
        let mut holes = Self {
            interpolation: Vec::new(),
            overlap: 1.5 * step,
        };
        holes.interpolation = (0..composite.blocks().count())
            .into_par_iter()
            .map(|block| holes.find_donors(composite, block))
            .collect();
        Ok(holes)
    }

    /// The interpolation to one block: a row for each of its nodes, empty but for the receivers.
    pub fn matrix(&self, block: usize) -> &CsMat<f64> {
        &self.interpolation[block]
    }

    /// Whether a node of a block takes its value from donors.
    #[inline]
    pub fn is_receiver(&self, block: usize, node: usize) -> bool {
        self.interpolation[block].indptr().nnz_in_outer(node) > 0
    }

    /// Writes what the donors give to each receiver of a block to `donated`, and zero elsewhere.
    pub fn gather(&self, block: usize, field: &[f64], donated: &mut [f64]) {
        for (value, row) in donated
            .iter_mut()
            .zip(self.interpolation[block].outer_iterator())
        {
            *value = row
                .iter()
                .map(|(donor, weight)| weight * field[donor])
                .sum();
        }
    }

    /// The field and its gradient at a point outside the spheres. `nearby` must hold every shell
    /// that the point lies in.
    pub fn sample(
        &self,
        composite: &Composite,
        field: &[f64],
        point: Vector,
        nearby: &[Meeting],
    ) -> (f64, Vector) {
        let mut hole = None;
        nearby
            .iter()
            .for_each(|&near| self.choose(composite, &mut hole, near));
        let mut sums = [0.0; 4];
        let coordinates = donors(composite, point, hole, |donor, weights| {
            sums = std::array::from_fn(|term| sums[term] + weights[term] * field[donor]);
        });
        let frame = match hole {
            Some(hole) => composite.patches()[hole.patch].frame(coordinates, hole.distance),
            None => std::array::from_fn(|axis| {
                Vector::ith(axis, 1.0 / composite.cartesian().spacings()[axis])
            }),
        };
        (
            sums[0],
            (0..3).map(|axis| sums[1 + axis] * frame[axis]).sum(),
        )
    }

    /// Keeps in `hole` the nearest of the spheres in whose holes a point lies.
    fn choose(&self, composite: &Composite, hole: &mut Option<Meeting>, near: Meeting) {
        // An overlap that shrank with the step would slow the exchange between the grids.
        let width = composite.patches()[near.patch].grid.radial.width();
        let edge = width - self.overlap.max(0.25 * width);
        if near.distance < edge && hole.is_none_or(|best| near.distance < best.distance) {
            *hole = Some(near);
        }
    }

    fn find_donors(&self, composite: &Composite, block: usize) -> CsMat<f64> {
        let mut holes = vec![None; composite.blocks().range(block).len()];
        composite.for_each_span(block, composite.widest_shell(), |span| {
            for (node, near) in span.meetings() {
                self.choose(composite, &mut holes[node], near);
            }
        });
        let (mut starts, mut columns, mut weights) = (vec![0], Vec::new(), Vec::new());
        let mut row = Vec::new();
        for (node, &hole) in holes.iter().enumerate() {
            let receives = match composite.block(block) {
                Block::Plane(_) => hole.is_some(),
                Block::Patch(own) => (node + 1) % composite.patches()[own].grid.radial.count() == 0,
            };
            if receives {
                row.clear();
                let point = composite.position(block, node);
                donors(composite, point, hole, |donor, weights| {
                    row.push((donor, weights[0]))
                });
                // Several donors are one node at a pole.
                row.sort_by_key(|&(donor, _)| donor);
                for same in row.chunk_by(|a, b| a.0 == b.0) {
                    columns.push(same[0].0);
                    weights.push(same.iter().map(|&(_, weight)| weight).sum());
                }
            }
            starts.push(columns.len());
        }
        CsMat::new(
            (holes.len(), composite.blocks().nodes()),
            starts,
            columns,
            weights,
        )
    }
}

/// Visits the donors of a point in `hole`, or outside all holes. Returns its coordinates on their grid.
fn donors(
    composite: &Composite,
    point: Vector,
    hole: Option<Meeting>,
    mut visit: impl FnMut(usize, [f64; 4]),
) -> [f64; 3] {
    let Some(hole) = hole else {
        let grid = composite.cartesian();
        let coordinates = grid.coordinates(point);
        taylor::weights(
            &composite.footprint,
            grid.counts()[2],
            true,
            coordinates,
            visit,
        );
        return coordinates;
    };
    let (patch, first) = (
        &composite.patches()[hole.patch],
        composite.patch_nodes(hole.patch).start,
    );
    let (grid, coordinates) = (&patch.grid, patch.coordinates(hole.offset, hole.distance));
    taylor::weights(
        &grid.mesh,
        grid.radial.count(),
        false,
        coordinates,
        |donor, weights| visit(first + donor, weights),
    );
    coordinates
}
