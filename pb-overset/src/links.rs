//! From which places on other grids the nodes of a block take values, when the grids are blended.

use pb_grid::Vector;

use crate::kernel::Point;
use crate::lagrange::Donor;
use crate::tiles::{STRIDE, Tiling};
use crate::{Block, Composite, Meeting, Patch};

/// All that the nodes of one block take from other grids. The links are of three kinds, by how many
/// derivatives they need, since those cost more.
#[derive(Debug, Default)]
pub(crate) struct Links {
    /// The cut-off of the block's own grid at each node of a column.
    pub own: Vec<f64>,
    runs: Vec<Run>,
    inner: Vec<Link<0>>,
    planar: Vec<Link<2>>,
    surface: Vec<Link<4>>,
}

/// The links from one grid.
#[derive(Debug)]
struct Run {
    /// `None` for the Cartesian grid.
    patch: Option<usize>,
    pitch: usize,
    /// Its first link of each kind.
    starts: [usize; 3],
}

/// Streaming the links is much of an exchange's cost, so they are in single precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link<const N: usize> {
    node: u32,
    tile: u32,
    place: [f32; 3],
    cutoff: f32,
    /// The factors in the derived quantity: of the value, then of its derivatives.
    factors: [f32; N],
}

impl<const N: usize> Link<N> {
    #[inline(always)]
    fn new(node: usize, donor: &Donor, point: [f64; 3], cutoff: f64, factors: [f64; N]) -> Self {
        let stencil = donor.stencil::<STRIDE>(point);
        Self {
            node: node as u32,
            tile: Tiling::of(donor).tile(&stencil) as u32,
            place: stencil.place.map(|place| place as f32),
            cutoff: cutoff as f32,
            factors: factors.map(|factor| factor as f32),
        }
    }

    pub fn widened(&self) -> Link<4> {
        Link {
            node: self.node,
            tile: self.tile,
            place: self.place,
            cutoff: self.cutoff,
            factors: std::array::from_fn(|term| self.factors.get(term).copied().unwrap_or(0.0)),
        }
    }

    #[inline(always)]
    pub fn node(&self) -> usize {
        self.node as usize
    }

    #[inline(always)]
    pub fn cutoff(&self) -> f64 {
        self.cutoff.into()
    }

    #[inline(always)]
    pub fn derive(&self, found: &[f64; N]) -> f64 {
        let terms = (0..N).map(|term| f64::from(self.factors[term]) * found[term]);
        terms.sum()
    }
}

impl<const N: usize> Point for Link<N> {
    #[inline(always)]
    fn tile(&self) -> usize {
        self.tile as usize
    }

    #[inline(always)]
    fn place(&self) -> [f64; 3] {
        let [row, place, layer] = self.place;
        [row.into(), place.into(), layer.into()]
    }
}

type Kinds<'a> = (&'a [Link<0>], &'a [Link<2>], &'a [Link<4>]);

impl Links {
    pub fn new(composite: &Composite, block: usize, shares: &[f64]) -> Self {
        let mut links = Self::default();
        let own = match composite.block(block) {
            Block::Plane(_) => {
                links.own = vec![1.0; composite.cartesian().counts()[2]];
                links.planar.reserve(shares.len());
                None
            }
            Block::Patch(patch) => {
                links.link_cartesian(composite, patch, shares);
                Some(&composite.patches()[patch])
            }
        };
        let height = links.own.len();
        composite.for_each_span(block, composite.widest_shell(), |span| {
            let patch = &composite.patches()[span.patch];
            links.begin_run(Some(span.patch), &Donor::shell(patch));
            // A touching body's surface may lie a rounding error inside this one.
            let within = -1e-6 * patch.grid.radial.width()..patch.grid.radial.width();
            for (node, near) in span.meetings() {
                match own {
                    _ if !within.contains(&near.distance) => {}
                    None => links.link_plane(node, patch, near),
                    Some(_) if shares[node] == 0.0 => {}
                    Some(own) if node % height == 0 => {
                        links.link_surface(node, patch, near, own.direction(node / height))
                    }
                    Some(_) => links.link_inner(node, patch, near),
                }
            }
        });
        links.inner.shrink_to_fit();
        links.planar.shrink_to_fit();
        links
    }

    /// Each donor grid with the pitch of its tiles and its links.
    pub fn runs(&self) -> impl Iterator<Item = (Option<usize>, usize, Kinds<'_>)> {
        let ends = self.runs.iter().skip(1).map(|run| run.starts);
        (self.runs.iter().zip(ends.chain([self.counts()]))).map(|(run, ends)| {
            let [inner, planar, surface] = [0, 1, 2].map(|kind| run.starts[kind]..ends[kind]);
            let kinds = (
                &self.inner[inner],
                &self.planar[planar],
                &self.surface[surface],
            );
            (run.patch, run.pitch, kinds)
        })
    }

    fn counts(&self) -> [usize; 3] {
        [self.inner.len(), self.planar.len(), self.surface.len()]
    }

    fn begin_run(&mut self, patch: Option<usize>, donor: &Donor) {
        if self.runs.last().is_none_or(|run| run.patch != patch) {
            self.runs.push(Run {
                patch,
                pitch: Tiling::of(donor).pitch(),
                starts: self.counts(),
            });
        }
    }

    fn link_cartesian(&mut self, composite: &Composite, patch: usize, shares: &[f64]) {
        let (patch, grid) = (&composite.patches()[patch], composite.cartesian());
        let (layers, donor) = (patch.grid.radial.distances(), Donor::cartesian(composite));
        self.own = layers.iter().map(|&d| patch.cutoff().value(d)).collect();
        self.begin_run(None, &donor);
        self.inner.reserve(shares.len());
        for (column, shares) in shares.chunks(layers.len()).enumerate() {
            let foot = patch.origin() + patch.offset(column, 0.0);
            let (direction, first) = (patch.direction(column), column * layers.len());
            let point = |distance: f64| grid.coordinates(foot + distance * direction);
            let [x, y, z] = std::array::from_fn(|axis| direction[axis] / grid.spacings()[axis]);
            (self.surface).push(Link::new(first, &donor, point(0.0), 1.0, [0.0, z, x, y]));
            for layer in (1..layers.len()).filter(|&layer| shares[layer] > 0.0) {
                (self.inner).push(Link::new(
                    first + layer,
                    &donor,
                    point(layers[layer]),
                    1.0,
                    [],
                ));
            }
        }
    }

    fn link_plane(&mut self, node: usize, patch: &Patch, near: Meeting) {
        let (radial, distance) = (&patch.grid.radial, near.distance);
        let [slope, bend] = patch.cutoff().derivatives(distance);
        let factors = [
            bend + radial.curvature(distance) * slope,
            2.0 * slope / radial.spacing(distance),
        ];
        let point = patch.coordinates(near.offset, distance);
        let cutoff = patch.cutoff().value(distance);
        (self.planar).push(Link::new(
            node,
            &Donor::shell(patch),
            point,
            cutoff,
            factors,
        ));
    }

    fn link_inner(&mut self, node: usize, patch: &Patch, near: Meeting) {
        let point = patch.coordinates(near.offset, near.distance);
        let cutoff = patch.cutoff().value(near.distance);
        (self.inner).push(Link::new(node, &Donor::shell(patch), point, cutoff, []));
    }

    /// `direction` is that of the column whose foot the node is.
    fn link_surface(&mut self, node: usize, patch: &Patch, near: Meeting, direction: Vector) {
        let point = patch.coordinates(near.offset, near.distance);
        let (cutoff, [slope, _]) = (
            patch.cutoff().value(near.distance),
            patch.cutoff().derivatives(near.distance),
        );
        let frame = patch.frame(point, near.distance);
        let [a, b, c] = frame.map(|axis| cutoff * axis.dot(&direction));
        let factors = [slope * patch.normal(near.offset).dot(&direction), c, a, b];
        (self.surface).push(Link::new(
            node,
            &Donor::shell(patch),
            point,
            cutoff,
            factors,
        ));
    }
}
