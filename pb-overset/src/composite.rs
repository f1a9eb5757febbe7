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
    cell: SimulationBox,
    cartesian: CartesianGrid,
    /// The feet of the Cartesian grid's lines along z.
    pub(crate) footprint: SurfaceMesh,
    patches: Vec<Patch>,
    blocks: Blocks,
    spheres: Vec<usize>,
    walls: Vec<usize>,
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

    fn for_each_near(&self, point: Vector, reach: f64, mut visit: impl FnMut(Meeting)) {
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

    /// Visits the nodes of a block that are within `reach` of a body or inside it, one image of one
    /// body after another. A shell does not meet its own body, but it meets that body's images.
    pub fn for_each_meeting(&self, block: usize, reach: f64, visit: impl FnMut(usize, Meeting)) {
        match self.block(block) {
            Block::Plane(plane) => self.meetings_of_plane(plane, reach, visit),
            Block::Patch(patch) => self.meetings_of_patch(patch, reach, visit),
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

    fn meetings_of_plane(&self, plane: usize, reach: f64, mut visit: impl FnMut(usize, Meeting)) {
        let ([_, ny, nz], [dx, dy, dz]) = (self.cartesian.counts(), self.cartesian.spacings());
        let corner = self.cartesian.origin() + plane as f64 * dx * Vector::x();
        // The whole numbers i with |start + i·step| ≤ half.
        let span = |start: f64, step: f64, half: f64| {
            ((-half - start) / step).ceil() as i64..=((half - start) / step).floor() as i64
        };
        for &patch in &self.spheres {
            let start = corner - self.cell.wrap(self.patches[patch].origin());
            let range = self.patches[patch].radius() + reach;
            for image in span(start.x, self.cell.lengths()[0], range) {
                let x = start.x + image as f64 * self.cell.lengths()[0];
                let disc = range * range - x * x;
                for j in span(start.y, dy, disc.max(0.0).sqrt()) {
                    let (y, line) = (start.y + j as f64 * dy, j.rem_euclid(ny as i64) as usize);
                    let (mut first, mut last) =
                        span(start.z, dz, (disc - y * y).max(0.0).sqrt()).into_inner();
                    if self.cell.is_slit() {
                        (first, last) = (first.max(0), last.min(nz as i64 - 1));
                    }
                    let mut place = first.rem_euclid(nz as i64) as usize;
                    for k in first..=last {
                        let offset = Vector::new(x, y, start.z + k as f64 * dz);
                        visit(line * nz + place, self.meeting(patch, offset));
                        place = if place + 1 == nz { 0 } else { place + 1 };
                    }
                }
            }
        }
        for &wall in &self.walls {
            for node in 0..ny * nz {
                let point = self.position(plane, node);
                let meeting = self.meeting(wall, point - self.patches[wall].origin());
                if meeting.distance < reach {
                    visit(node, meeting);
                }
            }
        }
    }

    fn meetings_of_patch(&self, own: usize, reach: f64, mut visit: impl FnMut(usize, Meeting)) {
        let patch = &self.patches[own];
        let (layers, columns) = (
            patch.grid.radial.distances(),
            patch.grid.mesh.points().len(),
        );
        let width = patch.grid.radial.width();
        // `shift` leads from the other body's origin to this one's.
        let mut meet = |other: usize, shift: Vector| {
            for column in 0..columns {
                let (foot, direction) =
                    (shift + patch.offset(column, 0.0), patch.direction(column));
                let (at_foot, range) = (foot.dot(&direction), self.patches[other].radius() + reach);
                let nearest = foot + (-at_foot).clamp(0.0, width) * direction;
                if self.patches[other].grid.mesh.is_spherical()
                    && nearest.norm_squared() > range * range
                {
                    continue;
                }
                for (layer, &distance) in layers.iter().enumerate() {
                    let meeting = self.meeting(other, foot + distance * direction);
                    if meeting.distance < reach {
                        visit(column * layers.len() + layer, meeting);
                    }
                }
            }
        };
        if patch.grid.mesh.is_spherical() {
            self.for_each_near(patch.origin(), patch.radius() + width + reach, |other| {
                if other.patch != own || other.distance > 0.0 {
                    meet(other.patch, other.offset);
                }
            });
            return;
        }
        let half = 0.5 * Vector::new(self.cell.lengths()[0], self.cell.lengths()[1], 0.0);
        self.for_each_near(
            patch.origin() + half,
            half.norm() + width + reach,
            |other| {
                let (shift, range) = (
                    other.offset - half,
                    self.patches[other.patch].radius() + reach,
                );
                let over_wall = (0..2).all(|axis| other.offset[axis].abs() < half[axis] + range);
                if other.patch != own && (self.walls.contains(&other.patch) || over_wall) {
                    meet(other.patch, shift);
                }
            },
        );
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
        self.for_each_meeting(block, self.widest_shell, |node, other| {
            let claim = self.patches[other.patch].cutoff().claim(other.distance);
            shares[node] += claim;
            rivalry[node] = rivalry[node].max(claim);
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
