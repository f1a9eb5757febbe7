//! The field as a sum of parts, one on each grid.

use std::ops::Range;

use pb_grid::Vector;
use rayon::prelude::*;
use sprs::CsMat;

use crate::lagrange::{Donor, Stencil};
use crate::{Block, Composite, Meeting};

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
/// is of sixth order.
#[derive(Clone, Debug)]
pub struct Blending {
    blocks: Vec<Links>,
}

/// All that the nodes of one block take from other grids.
#[derive(Clone, Debug, Default)]
struct Links {
    /// The cut-off of the block's own grid at each node of a column.
    own: Vec<f64>,
    runs: Vec<Run>,
}

/// Links from one grid. Those to surface nodes need its whole gradient, which costs more.
#[derive(Clone, Debug, Default)]
struct Run {
    patch: Option<usize>,
    inner: Vec<Link<0>>,
    planar: Vec<Link<2>>,
    surface: Vec<Link<4>>,
}

#[derive(Clone, Copy, Debug)]
struct Link<const N: usize> {
    node: u32,
    stencil: Stencil,
    cutoff: f64,
    /// The factors in the derived quantity: of the value, then of its derivatives.
    factors: [f64; N],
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
        }
    }

    /// Writes f at the nodes of one block that have a share to `values`, and to `derived`:
    ///
    /// - on a Cartesian plane, Σ (2 c′ φ′ + φ ∇²c);
    /// - at the surface nodes of a shell, the derivative along the column of all parts but its own.
    pub fn gather(
        &self,
        composite: &Composite,
        block: usize,
        field: &[f64],
        values: &mut [f64],
        derived: &mut [f64],
    ) {
        let (links, own) = (&self.blocks[block], &field[composite.blocks().range(block)]);
        let height = links.own.len();
        for (values, own) in values.chunks_mut(height).zip(own.chunks(height)) {
            for ((value, own), cutoff) in values.iter_mut().zip(own).zip(&links.own) {
                *value = cutoff * own;
            }
        }
        derived.fill(0.0);
        for run in &links.runs {
            let (donor, nodes) = donor(composite, run.patch);
            let field = &field[nodes];
            donor.interpolate(field, points(&run.inner), |link, [value]| {
                values[link.node as usize] += link.cutoff * value;
            });
            donor.interpolate(field, points(&run.planar), |link, found: [f64; 2]| {
                values[link.node as usize] += link.cutoff * found[0];
                derived[link.node as usize] += link.derive(&found);
            });
            donor.interpolate(field, points(&run.surface), |link, found: [f64; 4]| {
                values[link.node as usize] += link.cutoff * found[0];
                derived[link.node as usize] += link.derive(&found);
            });
        }
    }

    /// The two results of [`gather`](Self::gather) as matrices, with a row for each node of the block.
    pub fn matrices(&self, composite: &Composite, block: usize) -> [CsMat<f64>; 2] {
        let (links, own) = (&self.blocks[block], composite.blocks().range(block));
        let shape = (own.len(), composite.blocks().nodes());
        let [mut values, mut derived] = [(); 2].map(|()| sprs::TriMat::new(shape));
        for (node, &cutoff) in own.clone().zip(links.own.iter().cycle()) {
            values.add_triplet(node - own.start, node, cutoff);
        }
        for run in &links.runs {
            let (donor, nodes) = donor(composite, run.patch);
            let links = (run.inner.iter().map(Link::widened))
                .chain(run.planar.iter().map(Link::widened))
                .chain(run.surface.iter().copied());
            for link in links {
                donor.weights(&link.stencil, |other, weights| {
                    let (row, column) = (link.node as usize, nodes.start + other);
                    values.add_triplet(row, column, link.cutoff * weights[0]);
                    if link.factors != [0.0; 4] {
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
        let (grid, (smooth, nodes)) = (composite.cartesian(), donor(composite, None));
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

/// The shell of a patch, or else the Cartesian grid, with its nodes.
fn donor(composite: &Composite, patch: Option<usize>) -> (Donor<'_>, Range<usize>) {
    match patch {
        Some(patch) => (
            Donor::shell(&composite.patches()[patch]),
            composite.patch_nodes(patch),
        ),
        None => (
            Donor::cartesian(composite),
            0..composite.cartesian().nodes(),
        ),
    }
}

impl<const N: usize> Link<N> {
    fn new(node: usize, stencil: Stencil, cutoff: f64, factors: [f64; N]) -> Self {
        Self {
            node: node as u32,
            stencil,
            cutoff,
            factors,
        }
    }

    fn widened(&self) -> Link<4> {
        let factors = std::array::from_fn(|term| self.factors.get(term).copied().unwrap_or(0.0));
        Link::new(self.node as usize, self.stencil, self.cutoff, factors)
    }

    #[inline(always)]
    fn derive(&self, found: &[f64; N]) -> f64 {
        (0..N).map(|term| self.factors[term] * found[term]).sum()
    }
}

fn points<const N: usize>(links: &[Link<N>]) -> impl Iterator<Item = (&Link<N>, Stencil)> {
    links.iter().map(|link| (link, link.stencil))
}

impl Links {
    fn new(composite: &Composite, block: usize, shares: &[f64]) -> Self {
        let mut links = Self::default();
        let own_patch = match composite.block(block) {
            Block::Plane(_) => {
                links.own = vec![1.0; composite.cartesian().counts()[2]];
                None
            }
            Block::Patch(patch) => {
                links.link_cartesian(composite, patch, shares);
                Some(&composite.patches()[patch])
            }
        };
        let height = links.own.len();
        composite.for_each_meeting(block, composite.widest_shell(), |node, near| {
            let width = composite.patches()[near.patch].grid.radial.width();
            let counts = own_patch.is_none() || shares[node] > 0.0;
            // A touching body's surface may lie a rounding error inside this one.
            if counts && (-1e-6 * width..width).contains(&near.distance) {
                let direction =
                    own_patch.map(|own| (node % height == 0).then(|| own.direction(node / height)));
                links.link_shell(composite, node, near, direction);
            }
        });
        links
    }

    fn link_cartesian(&mut self, composite: &Composite, patch: usize, shares: &[f64]) {
        let (patch, grid) = (&composite.patches()[patch], composite.cartesian());
        let layers = patch.grid.radial.distances();
        self.own = layers.iter().map(|&d| patch.cutoff().value(d)).collect();
        let (mut run, donor) = (Run::default(), Donor::cartesian(composite));
        run.inner.reserve(shares.len());
        for (column, shares) in shares.chunks(layers.len()).enumerate() {
            let (foot, direction) = (
                patch.origin() + patch.offset(column, 0.0),
                patch.direction(column),
            );
            let stencil =
                |distance: f64| donor.stencil(grid.coordinates(foot + distance * direction));
            let [x, y, z] = std::array::from_fn(|axis| direction[axis] / grid.spacings()[axis]);
            let first = column * layers.len();
            run.surface
                .push(Link::new(first, stencil(0.0), 1.0, [0.0, z, x, y]));
            for layer in (1..layers.len()).filter(|&layer| shares[layer] > 0.0) {
                run.inner
                    .push(Link::new(first + layer, stencil(layers[layer]), 1.0, []));
            }
        }
        self.runs.push(run);
    }

    /// `direction` is `None` on a plane, and on a shell that of the column if the node is its foot.
    fn link_shell(
        &mut self,
        composite: &Composite,
        node: usize,
        near: Meeting,
        direction: Option<Option<Vector>>,
    ) {
        if self
            .runs
            .last()
            .is_none_or(|run| run.patch != Some(near.patch))
        {
            self.runs.push(Run {
                patch: Some(near.patch),
                ..Run::default()
            });
        }
        let run = self.runs.last_mut().expect("a run was just added");
        let (patch, distance) = (&composite.patches()[near.patch], near.distance);
        let coordinates = patch.coordinates(near.offset, distance);
        let stencil = Donor::shell(patch).stencil(coordinates);
        let (cutoff, [slope, bend]) = (
            patch.cutoff().value(distance),
            patch.cutoff().derivatives(distance),
        );
        match direction {
            None => {
                let radial = &patch.grid.radial;
                let factors = [
                    bend + radial.curvature(distance) * slope,
                    2.0 * slope / radial.spacing(distance),
                ];
                run.planar.push(Link::new(node, stencil, cutoff, factors));
            }
            Some(None) => run.inner.push(Link::new(node, stencil, cutoff, [])),
            Some(Some(direction)) => {
                let frame = patch.frame(coordinates, distance);
                let [a, b, c] = frame.map(|axis| cutoff * axis.dot(&direction));
                let fading = slope * patch.normal(near.offset).dot(&direction);
                run.surface
                    .push(Link::new(node, stencil, cutoff, [fading, c, a, b]));
            }
        }
    }
}
