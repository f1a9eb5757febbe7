//! The stencils of 6 × 6 columns of 8 nodes, on either kind of grid.

use std::ops::Range;

use pb_grid::SurfaceMesh;

use crate::kernel::{self, Lanes};
use crate::{Composite, Patch};

/// The shape of a grid that gives values.
#[derive(Clone, Copy)]
pub(crate) struct Donor<'a> {
    pub mesh: &'a SurfaceMesh,
    /// Nodes in a column.
    pub height: usize,
    pub periodic: bool,
}

/// The donors of one point, and its place from their middle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stencil {
    /// The row and the place in it that are just below the point, and the first node of each column.
    pub corner: [usize; 3],
    pub place: [f64; 3],
}

impl<'a> Donor<'a> {
    pub fn cartesian(composite: &'a Composite) -> Self {
        Self {
            mesh: &composite.footprint,
            height: composite.cartesian().counts()[2],
            periodic: true,
        }
    }

    pub fn shell(patch: &'a Patch) -> Self {
        Self {
            mesh: &patch.grid.mesh,
            height: patch.grid.radial.count(),
            periodic: false,
        }
    }

    /// The shell of a patch, or else the Cartesian grid, with its nodes.
    pub fn of(composite: &'a Composite, patch: Option<usize>) -> (Self, Range<usize>) {
        match patch {
            Some(patch) => (
                Self::shell(&composite.patches()[patch]),
                composite.patch_nodes(patch),
            ),
            None => (Self::cartesian(composite), 0..composite.cartesian().nodes()),
        }
    }

    /// The stencil at `coordinates`, which are in units of the grid's steps. Of those whose first
    /// node in a column is a multiple of `STRIDE`, it is the one whose middle is nearest.
    #[inline]
    pub fn stencil<const STRIDE: usize>(&self, [row, place, mut layer]: [f64; 3]) -> Stencil {
        let [rows, places] = self.mesh.intervals().map(|count| count as u32 - 1);
        let below = [(row as u32).min(rows), (place as u32).min(places)];
        let lead = 3.5 - 0.5 * STRIDE as f64;
        if self.periodic && layer < lead {
            layer += self.height as f64;
        }
        let highest = self.height - if self.periodic { 1 } else { 8 };
        let lowest = ((layer - lead) as u32).min(highest as u32) / STRIDE as u32 * STRIDE as u32;
        Stencil {
            corner: [below[0], below[1], lowest].map(|index| index as usize),
            place: [
                row - f64::from(below[0]) - 0.5,
                place - f64::from(below[1]) - 0.5,
                layer - f64::from(lowest) - 3.5,
            ],
        }
    }

    /// The columns in one of the six rows of a stencil.
    #[inline(always)]
    pub fn columns(&self, stencil: &Stencil, row: usize) -> &[u32] {
        let [first_row, first_place, _] = stencil.corner.map(|index| index as isize - 2);
        self.mesh.window(first_row + row as isize, first_place, 6)
    }

    /// Eight nodes of a column from `lowest` on, round its end if need be.
    #[inline(always)]
    pub fn eight(&self, field: &[f64], column: u32, lowest: usize) -> Lanes {
        let column = &field[column as usize * self.height..][..self.height];
        column[lowest..].first_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn(|node| match lowest + node {
                beyond if beyond >= self.height => column[beyond - self.height],
                within => column[within],
            })
        })
    }

    /// The value at one point, and its derivatives along the columns, across the rows and along
    /// the rows.
    pub fn sample(&self, field: &[f64], coordinates: [f64; 3]) -> [f64; 4] {
        let (stencil, mut tiles) = (self.stencil::<1>(coordinates), [[0.0; 8]; 36]);
        for (row, tiles) in tiles.chunks_mut(6).enumerate() {
            for (tile, &column) in tiles.iter_mut().zip(self.columns(&stencil, row)) {
                *tile = self.eight(field, column, stencil.corner[2]);
            }
        }
        kernel::sample(&tiles, stencil.place)
    }

    /// Visits each donor with its weights for the value and for the three derivatives.
    pub fn weights(&self, stencil: &Stencil, mut visit: impl FnMut(usize, [f64; 4])) {
        let [[rows, places, layers], [across, along, upwards]] = kernel::weights(stencil.place);
        for i in 0..6 {
            for (j, &column) in self.columns(stencil, i).iter().enumerate() {
                for k in 0..8 {
                    let (a, b, c) = (rows[i], places[j], layers[k]);
                    visit(
                        column as usize * self.height + (stencil.corner[2] + k) % self.height,
                        [
                            a * b * c,
                            a * b * upwards[k],
                            across[i] * b * c,
                            a * along[j] * c,
                        ],
                    );
                }
            }
        }
    }
}
