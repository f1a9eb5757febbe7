//! The field of the charged walls, for shells that reach into them.
//!
//! It is that of the walls' charge and of their share of the source. Its thin layer and its kink
//! are beyond any series of harmonics, so such a shell takes it at its nodes.

use nalgebra::Matrix3;
use pb_grid::{Sphere, Vector};

use super::heights::Heights;
use super::interpolant::Interpolant;
use super::mirror::Image;
use super::modes::Modes;
use super::slab::Slab;
use crate::spectral::link::NearField;
use crate::spectral::numerics::fourier::Sheets;
use crate::spectral::numerics::harmonics::count;
use crate::spectral::numerics::lanes::{BLOCK, vectorized, workspace, zeroed};
use crate::spectral::numerics::rotation::Frame;
use crate::spectral::numerics::spline::Stencil;
use crate::spectral::partition::Overlap;
use crate::spectral::probe::{OfPotential, Probe};
use crate::spectral::scratch::Scratch;
use crate::spectral::shell::Shell;
use crate::spectral::template::Template;

const ORDER: usize = 6;
/// Below these odds of the walls, what they take of a distant sphere's cell is left out.
const FAINT_ODDS: f64 = 1e-3;

/// The grid's field, parted into that of the walls and the rest.
pub struct WallField {
    /// First the source of the rest, and then ψ − origin less the walls' field.
    pub rest: Vec<f64>,
    walls: Vec<f64>,
    /// Those of two mirrors.
    modes: Modes,
    interpolant: Interpolant<ORDER, BLOCK>,
}

impl WallField {
    pub fn new(heights: &Heights, shape: [usize; 2], lengths: [f64; 2], k: f64) -> Self {
        Self {
            rest: Vec::new(),
            walls: Vec::new(),
            modes: Modes::new(heights, &vec![k * k; heights.len()], [false; 2]),
            interpolant: Interpolant::new(heights, shape, lengths),
        }
    }

    /// Parts the `smooth` field u, given ψ − origin in `total`.
    pub fn separate(&mut self, sheets: &mut Sheets, smooth: &[f64], total: &[f64]) {
        self.modes.solve(sheets, &mut self.rest);
        self.walls.resize(total.len(), 0.0);
        let outputs = self.rest.iter_mut().zip(&mut self.walls);
        for ((rest, walls), (smooth, total)) in outputs.zip(smooth.iter().zip(total)) {
            *walls = smooth - *rest;
            *rest = total - *walls;
        }
        self.interpolant.pass_through(&mut self.walls);
    }
}

/// Where one shell reads the [`WallField`].
pub struct WallLink {
    /// At each node off the surface.
    stencils: Vec<Stencil<ORDER, BLOCK>>,
    /// Each node on the surface, with its normal, θ and dθ/dz.
    surface: Vec<(Vector, Vector, (f64, f64))>,
    frame: Option<Frame>,
    /// The field at the nodes, but for those on the surface.
    pub at_nodes: Vec<f64>,
    /// A block for each harmonic, which begins with the field on the surface and its slope.
    on_surface: Vec<f64>,
}

impl Slab {
    /// Adds the walls' odds to the partition of a `shell`, and links it to the
    /// walls if it reaches a charged one.
    pub fn meet<'a>(
        &self,
        shell: &mut Shell,
        overlaps: impl Iterator<Item = Overlap<'a>>,
        excess: OfPotential,
    ) -> Option<WallLink> {
        let (template, centre, partition) = (&*shell.template, shell.centre, &mut shell.partition);
        let gap = (self.walls).gap(&Sphere::new(centre, template.stretch.inner));
        if gap >= 2.0 * self.claim.width {
            return None;
        }
        let (lanes, is_linked) = (template.lanes(), self.links(gap));
        let nodes = Nodes::new(template, centre, shell.frame);
        let odds = nodes.by_height(|z| self.walls.odds(z, self.claim));
        if is_linked {
            // The walls' field lacks their share of every cell's source, which the shells have taken.
            let distant = distant_base(template, &odds, overlaps, excess);
            partition.linked_base.resize(odds.len(), 0.0);
            for (at, base) in partition.linked_base.iter_mut().enumerate() {
                let others = distant[at] + partition.own_base[at % lanes];
                *base = (*base - odds[at] * others) / (1.0 + odds[at]);
            }
        }
        for (at, odds) in odds.iter().enumerate() {
            let taken = odds * partition.grid[at];
            let kept = 1.0 / (1.0 + taken);
            partition.own[at] *= kept;
            partition.distant[at] = kept * (partition.distant[at] + f64::from(!is_linked) * taken);
            partition.grid[at] = kept * (partition.grid[at] + taken);
        }
        let field = self.wall_field.as_ref().filter(|_| is_linked)?;
        Some(WallLink::new(nodes, &self.heights, field))
    }

    /// Whether a sphere at this `gap` from a charged wall is linked to it.
    pub fn links(&self, gap: f64) -> bool {
        gap < self.claim.width
    }
}

/// The nodes of a shell, as they lie in the box.
struct Nodes<'a> {
    centre: Vector,
    frame: Option<Frame>,
    directions: Vec<Vector>,
    radii: &'a [f64],
}

impl<'a> Nodes<'a> {
    fn new(template: &'a Template, centre: Vector, frame: Option<Frame>) -> Self {
        let to_box = frame.map_or(Matrix3::identity(), Frame::to_box);
        Self {
            centre,
            frame,
            directions: (template.angular.directions.iter())
                .map(|own| to_box * own)
                .collect(),
            radii: &template.element.radii,
        }
    }

    /// `of` the height of each node. Unless the frame is tilted, all meridians have the same.
    fn by_height(&self, of: impl Fn(f64) -> f64) -> Vec<f64> {
        let (rays, lanes) = (&self.directions, self.radii.len());
        let rings = (rays.len() / 2).isqrt();
        let mut values = Vec::with_capacity(rays.len() * lanes);
        for (ray, direction) in rays.iter().enumerate() {
            match ray
                .checked_sub(rings)
                .filter(|&last| (rays[last].z - direction.z).abs() < 1e-12)
            {
                Some(last) => values.extend_from_within(last * lanes..(last + 1) * lanes),
                None => values.extend(
                    self.radii
                        .iter()
                        .map(|r| of(self.centre.z + r * direction.z)),
                ),
            }
        }
        values
    }
}

fn offsets<'a>(directions: &'a [Vector], radii: &'a [f64]) -> impl Iterator<Item = Vector> + 'a {
    (directions.iter()).flat_map(move |direction| radii.iter().map(move |&r| r * direction))
}

/// What the cells of the neighbours without links predict, at the nodes where the walls have `odds`.
fn distant_base<'a>(
    template: &Template,
    odds: &[f64],
    overlaps: impl Iterator<Item = Overlap<'a>>,
    excess: OfPotential,
) -> Vec<f64> {
    let mut base = vec![0.0; odds.len()];
    let nodes: Vec<_> = (offsets(&template.angular.directions, &template.element.radii)
        .enumerate())
    .filter(|&(at, _)| odds[at] > FAINT_ODDS)
    .collect();
    let (mut values, mut spare) = (Vec::new(), Vec::new());
    for other in overlaps.filter(|other| other.profile.is_none()) {
        let reach = other.template.stretch.outer.powi(2);
        let within: Vec<_> = (nodes
            .iter()
            .map(|&(at, offset)| (at, offset - other.offset)))
        .filter(|(_, offset)| offset.norm_squared() < reach)
        .collect();
        let mut probe = Probe::default();
        within.iter().for_each(|&(_, offset)| probe.push(offset));
        vectorized!(Probe::locate(&mut probe, other.template));
        let values = workspace(&mut values, probe.len());
        vectorized!(Probe::tapered_base(
            &probe,
            other.template,
            excess,
            values,
            &mut spare
        ));
        (within.iter().zip(values)).for_each(|(&(at, _), value)| base[at] += *value);
    }
    base
}

impl WallLink {
    fn new(nodes: Nodes, heights: &Heights, field: &WallField) -> Self {
        let height = heights.strata.height;
        let thetas =
            nodes.by_height(|z| heights.theta(Image::holding(z, height).fold(z, height)).0);
        let stencils = (offsets(&nodes.directions, nodes.radii)
            .zip(thetas)
            .enumerate())
        .filter(|(at, _)| at % nodes.radii.len() != 0)
        .map(|(_, (offset, theta))| {
            let point = nodes.centre + offset;
            (field.interpolant.spline).stencil(Vector::new(point.x, point.y, theta))
        });
        let surface = nodes.directions.iter().map(|&normal| {
            let point = nodes.centre + nodes.radii[0] * normal;
            (point, normal, heights.theta(point.z))
        });
        Self {
            stencils: stencils.collect(),
            surface: surface.collect(),
            frame: nodes.frame,
            at_nodes: Vec::new(),
            on_surface: Vec::new(),
        }
    }

    /// Reads the walls' field, once a sweep.
    pub fn read(&mut self, template: &Template, field: &WallField, scratch: &mut Scratch) {
        let (lanes, grid) = (template.lanes(), template.angular);
        let rays = zeroed(&mut self.at_nodes, template.node_count()).chunks_exact_mut(lanes);
        for (values, stencils) in rays.zip(self.stencils.chunks_exact(lanes - 1)) {
            field
                .interpolant
                .spline
                .add_values(stencils, &mut values[1..]);
        }
        let values = zeroed(&mut scratch.values, grid.len() * BLOCK);
        for (values, &(point, normal, theta)) in values.chunks_exact_mut(BLOCK).zip(&self.surface) {
            let (value, gradient) = field.interpolant.at(point, theta);
            (values[0], values[1]) = (value, gradient.dot(&normal));
        }
        let rows = workspace(&mut self.on_surface, count(template.detail.degree) * BLOCK);
        grid.analyze(values, rows, &mut scratch.spare);
        if let Some(frame) = &self.frame {
            frame.leave(rows, template.detail.degree, &mut scratch.spare);
        }
    }

    /// Adds what was read on the surface to `near`.
    pub fn add_to(&self, near: &mut NearField) {
        let lanes = near.rows.len() / near.slopes.len();
        for (harmonic, read) in self.on_surface.chunks_exact(BLOCK).enumerate() {
            near.rows[harmonic * lanes] += read[0];
            near.slopes[harmonic] += read[1];
        }
    }
}
