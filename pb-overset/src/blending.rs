//! The field as a sum of parts, one on each grid.

use pb_grid::Vector;
use rayon::prelude::*;
use sprs::CsMat;

use crate::kernel::{Point, interpolate};
use crate::lagrange::{Donor, Stencil};
use crate::links::{Link, Links};
use crate::tiles::{Tiles, Tiling};
use crate::{Composite, Meeting};

/// Joins the grids by adding them: f = u + Σ c_p φ_p.
///
/// u lives on the whole Cartesian grid and φ_p on the whole of shell p, also where these run
/// through solids, so no stencil ever meets a hole. c_p is the patch's
/// [`cutoff`](crate::Patch::cutoff). To solve ∇²f = s, split s by the
/// [`shares`](Composite::shares) W of the grids:
///
/// ```text
/// ∇²φ_p = (W_p / c_p) s                           φ_p = 0 at the outer edge
/// ∇²u   = W_0 s − Σ (2 c_p′ φ_p′ + φ_p ∇²c_p)
/// ```
///
/// [`gather`](Self::gather) gives what these equations need from other grids. The interpolation
/// is of sixth order, and exactly linear in the field. Its weights are good to seven digits.
///
/// Every method takes the [`Composite`] that this was made for, and may panic on another.
#[derive(Debug)]
pub struct Blending {
    blocks: Vec<Links>,
    tiles: Tiles,
}

impl Blending {
    /// Finds the donors of the nodes that have a share, given the `shares` of all blocks.
    pub fn new(composite: &Composite, shares: &[f64]) -> Self {
        let links = |block| Links::new(composite, block, &shares[composite.blocks().range(block)]);
        Self {
            blocks: (0..composite.blocks().count())
                .into_par_iter()
                .map(links)
                .collect(),
            tiles: Tiles::new(composite),
        }
    }

    /// Takes a copy of u from `field`. Only the shells gather from it.
    pub fn load_cartesian(&mut self, composite: &Composite, field: &[f64]) {
        self.tiles.load_cartesian(composite, field);
    }

    /// Takes a copy of every φ_p from `field`.
    pub fn load_shells(&mut self, composite: &Composite, field: &[f64]) {
        self.tiles.load_shells(composite, field);
    }

    /// Writes what the parts last loaded add to f at the nodes of one block, all but the block's
    /// own part, to `values`. Nodes of a shell that have no share may be left out. `derived` gets:
    ///
    /// - on a Cartesian plane, Σ (2 c′ φ′ + φ ∇²c);
    /// - at the surface nodes of a shell, the derivative of `values` along the column.
    pub fn gather(&self, block: usize, values: &mut [f64], derived: &mut [f64]) {
        values.fill(0.0);
        derived.fill(0.0);
        let links = &self.blocks[block];
        for (patch, pitch, (inner, planar, surface)) in links.runs() {
            let tiles = self.tiles.of(patch);
            interpolate(tiles, pitch, inner, |link, [value]| {
                values[link.node()] += link.cutoff() * value;
            });
            interpolate(tiles, pitch, planar, |link, found: [f64; 2]| {
                values[link.node()] += link.cutoff() * found[0];
                derived[link.node()] += link.derive(&found);
            });
            interpolate(tiles, pitch, surface, |link, found: [f64; 4]| {
                values[link.node()] += link.cutoff() * found[0];
                derived[link.node()] += link.derive(&found);
            });
        }
    }

    /// Adds a block's `own` part of the field, faded by its cut-off, to `values`.
    pub fn add_own(&self, block: usize, own: &[f64], values: &mut [f64]) {
        let fades = &self.blocks[block].own;
        for (values, own) in values.chunks_mut(fades.len()).zip(own.chunks(fades.len())) {
            for ((value, own), fade) in values.iter_mut().zip(own).zip(fades) {
                *value += fade * own;
            }
        }
    }

    /// [`gather`](Self::gather) and then [`add_own`](Self::add_own), as one matrix for the values
    /// and one for what is derived, with a row for each node of the block.
    pub fn matrices(&self, composite: &Composite, block: usize) -> [CsMat<f64>; 2] {
        let (links, own) = (&self.blocks[block], composite.blocks().range(block));
        let shape = (own.len(), composite.blocks().nodes());
        let [mut values, mut derived] = [(); 2].map(|()| sprs::TriMat::new(shape));
        for (node, &cutoff) in own.clone().zip(links.own.iter().cycle()) {
            values.add_triplet(node - own.start, node, cutoff);
        }
        for (patch, _, (inner, planar, surface)) in links.runs() {
            let (donor, nodes) = Donor::of(composite, patch);
            let links = (inner.iter().map(Link::widened))
                .chain(planar.iter().map(Link::widened))
                .chain(surface.iter().copied());
            for link in links {
                let stencil = Stencil {
                    corner: Tiling::of(&donor).corner(link.tile()),
                    place: link.place(),
                };
                donor.weights(&stencil, |other, weights| {
                    let (row, column) = (link.node(), nodes.start + other);
                    values.add_triplet(row, column, link.cutoff() * weights[0]);
                    if link.derive(&weights) != 0.0 {
                        derived.add_triplet(row, column, link.derive(&weights));
                    }
                });
            }
        }
        [values.to_csr(), derived.to_csr()]
    }

    /// f and ∇f at a point outside the solids. `nearby` must hold every shell that the point lies in.
    pub fn sample(
        composite: &Composite,
        field: &[f64],
        point: Vector,
        nearby: &[Meeting],
    ) -> (f64, Vector) {
        let (grid, (smooth, nodes)) = (composite.cartesian(), Donor::of(composite, None));
        let [mut value, z, x, y] = smooth.sample(&field[nodes], grid.coordinates(point));
        let mut gradient = Vector::new(x, y, z).component_div(&Vector::from(grid.spacings()));
        for near in nearby {
            let patch = &composite.patches()[near.patch];
            if near.distance >= patch.grid.radial.width() {
                continue;
            }
            let (cutoff, shell) = (patch.cutoff(), Donor::shell(patch));
            let coordinates = patch.coordinates(near.offset, near.distance);
            let own = &field[composite.patch_nodes(near.patch)];
            let [part, outward, across, along] = shell.sample(own, coordinates);
            let frame = patch.frame(coordinates, near.distance);
            let fade = cutoff.value(near.distance);
            value += fade * part;
            gradient += fade * (across * frame[0] + along * frame[1] + outward * frame[2])
                + cutoff.derivatives(near.distance)[0] * part * patch.normal(near.offset);
        }
        (value, gradient)
    }
}
