//! All grids of a box, their numbering, and which of them overlap where.

use std::ops::Range;

use pb_grid::{Blocks, CartesianGrid, CellList, SimulationBox, SurfaceMesh, Vector};

use crate::{Body, CouplingError, Patch};

/// A Cartesian grid and the shells that lie over it.
///
/// A field on it is one slice: the planes of the Cartesian grid, then each shell. Each plane and
/// each shell is one of its [`blocks`](Self::blocks), the unit of parallel work. In a slit the
/// Cartesian grid must reach into both walls by the width of the shells.
#[derive(Clone, Debug)]
pub struct Composite {
    pub(crate) cell: SimulationBox,
    cartesian: CartesianGrid,
    /// The feet of the Cartesian grid's lines along z.
    pub(crate) footprint: SurfaceMesh,
    patches: Vec<Patch>,
    blocks: Blocks,
    pub(crate) spheres: Vec<usize>,
    pub(crate) walls: Vec<usize>,
    centres: CellList,
    largest_radius: f64,
    widest_shell: f64,
}

/// A piece of a field on a [`Composite`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// This plane of the Cartesian grid.
    Plane(usize),
    /// The shell of this patch.
    Patch(usize),
}

/// A point that is near one periodic image of a patch's body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Meeting {
    /// Index of the patch.
    pub patch: usize,
    /// From the patch's origin to the point.
    pub offset: Vector,
    /// From the surface to the point, negative inside the solid.
    pub distance: f64,
}

impl Composite {
    /// Lays `patches` over a Cartesian grid that repeats with `cell`.
    pub fn new(
        cell: SimulationBox,
        cartesian: CartesianGrid,
        patches: Vec<Patch>,
    ) -> Result<Self, CouplingError> {
        if cell.is_tilted() {
            return Err(CouplingError::Tilted);
        }
        let [nx, ny, nz] = cartesian.counts();
        if nz < 8 {
            return Err(CouplingError::TooCoarse { count: nz });
        }
        let is_sphere = |patch: &Patch| matches!(patch.body, Body::Sphere(_));
        if let Some(patch) = patches.iter().position(|patch| {
            let round = is_sphere(patch);
            round != patch.grid.mesh.is_spherical() || round != patch.grid.radial.radius().is_some()
        }) {
            return Err(CouplingError::WrongShape { patch });
        }
        let (spheres, walls): (Vec<_>, Vec<_>) =
            (0..patches.len()).partition(|&patch| is_sphere(&patches[patch]));
        let largest = |size: fn(&Patch) -> f64| patches.iter().map(size).fold(0.0, f64::max);
        let largest_radius = largest(Patch::radius);
        let widest_shell = largest(|patch| patch.grid.radial.width());
        let centres = spheres.iter().map(|&patch| patches[patch].origin());
        let planes = std::iter::repeat_n(ny * nz, nx);
        Ok(Self {
            cell,
            cartesian,
            footprint: SurfaceMesh::plane([cell.lengths()[0], cell.lengths()[1]], [nx, ny]),
            blocks: Blocks::new(planes.chain(patches.iter().map(|patch| patch.grid.nodes()))),
            centres: CellList::new(&cell, centres, largest_radius + widest_shell),
            patches,
            spheres,
            walls,
            largest_radius,
            widest_shell,
        })
    }

    /// The Cartesian grid.
    pub fn cartesian(&self) -> &CartesianGrid {
        &self.cartesian
    }

    /// The shells.
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    /// The planes, then the shells.
    pub fn blocks(&self) -> &Blocks {
        &self.blocks
    }

    /// What the block of this index is.
    pub fn block(&self, index: usize) -> Block {
        (index.checked_sub(self.cartesian.counts()[0])).map_or(Block::Plane(index), Block::Patch)
    }

    /// The nodes of one shell.
    pub fn patch_nodes(&self, patch: usize) -> Range<usize> {
        self.blocks.range(self.cartesian.counts()[0] + patch)
    }

    /// The width of the widest shell.
    pub fn widest_shell(&self) -> f64 {
        self.widest_shell
    }

    /// Where a node of a block is.
    pub fn position(&self, block: usize, node: usize) -> Vector {
        match self.block(block) {
            Block::Plane(_) => (self.cartesian).position(self.blocks.range(block).start + node),
            Block::Patch(patch) => {
                let patch = &self.patches[patch];
                let radial = patch.grid.radial.distances();
                patch.origin() + patch.offset(node / radial.len(), radial[node % radial.len()])
            }
        }
    }

    /// Every image of every body whose surface is within `reach` of `point`, or that holds it.
    pub fn near(&self, point: Vector, reach: f64) -> Vec<Meeting> {
        let mut nearby = Vec::new();
        self.for_each_near(point, reach, |near| nearby.push(near));
        nearby
    }

    pub(crate) fn for_each_near(&self, point: Vector, reach: f64, mut visit: impl FnMut(Meeting)) {
        let mut meet = |patch: usize, offset: Vector| {
            let meeting = self.meeting(patch, offset);
            if meeting.distance < reach {
                visit(meeting);
            }
        };
        (self.centres).for_each_within(point, self.largest_radius + reach, |centre| {
            meet(self.spheres[centre.index], -centre.offset)
        });
        for &wall in &self.walls {
            meet(wall, point - self.patches[wall].origin());
        }
    }

    /// The meeting of a patch with the point at `offset` from its origin.
    #[inline]
    pub fn meeting(&self, patch: usize, offset: Vector) -> Meeting {
        Meeting {
            patch,
            offset,
            distance: self.patches[patch].distance(offset),
        }
    }

    /// A smooth partition of unity on one block: its grid's share of each node.
    ///
    /// A shell with the cut-off c claims a point with c/(1 − c) and the Cartesian grid with 1, and
    /// the shares are as the claims. So a shell has all of its own surface and nothing of another
    /// body's, however narrow the gap. Nodes inside solids have no share. `rivalry` gets the
    /// strongest claim of any shell over the sum of all shells' claims, or 1 where there is none.
    pub fn shares(&self, block: usize, shares: &mut [f64], rivalry: &mut [f64]) {
        shares.fill(0.0);
        rivalry.fill(0.0);
        self.for_each_span(block, self.widest_shell, |span| {
            let cutoff = self.patches[span.patch].cutoff();
            let nodes = shares[span.nodes()]
                .iter_mut()
                .zip(&mut rivalry[span.nodes()]);
            for ((share, rivalry), &distance) in nodes.zip(span.distances) {
                let claim = cutoff.claim(distance);
                (*share, *rivalry) = (*share + claim, rivalry.max(claim));
            }
        });
        let own_claims = match self.block(block) {
            Block::Plane(_) => vec![0.0],
            Block::Patch(patch) => {
                let patch = &self.patches[patch];
                let layers = patch.grid.radial.distances().iter();
                layers.map(|&d| patch.cutoff().claim(d)).collect()
            }
        };
        let on_plane = f64::from(matches!(self.block(block), Block::Plane(_)));
        for ((share, rivalry), own) in shares
            .iter_mut()
            .zip(rivalry)
            .zip(own_claims.iter().cycle())
        {
            let all = *share + own;
            *rivalry = if all > 0.0 {
                rivalry.max(*own) / all
            } else {
                1.0
            };
            *share = (own + on_plane) / (1.0 + all);
            if *share < 1e-18 {
                *share = 0.0;
            }
        }
    }
}
