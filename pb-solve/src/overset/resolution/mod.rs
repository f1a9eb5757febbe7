//! Choosing the grids from the charges, the screening and the gaps.
//!
//! The rules here need only be good guesses, since a second solve on coarser grids checks them.

mod paper;

use pb_grid::{CellList, RadialGrid};

use super::Settings;
use super::ambient::Ambient;
use super::layout::{Layout, ShellLayout};
use crate::surface::Condition;
use crate::{Problem, SolveError};

/// Each level of refinement divides all spacings by this, and the error by four or more.
const REFINEMENT: f64 = 1.3;

/// How a body stands to its neighbours.
#[derive(Clone, Copy, Debug)]
struct Surroundings {
    /// To the nearest other surface, if that is near.
    gap: f64,
    /// The narrowest gap worth resolving.
    resolved_gap: f64,
    /// The shortest length along the surface over which a neighbour's effect changes.
    footprint: f64,
    /// As [`Survey::closeness`], for this body alone.
    closeness: f64,
}

/// What the choice of grids depends on.
pub(super) struct Survey<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub ambient: &'a Ambient,
    bodies: Vec<Surroundings>,
    /// The narrowest gap, over the smaller of the two radii if that is below 1.
    pub closeness: f64,
    /// The width of the blended shells, unless `shell_radius` is set.
    width: f64,
}

impl<'a> Survey<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings, ambient: &'a Ambient) -> Self {
        let open = Surroundings {
            gap: f64::INFINITY,
            resolved_gap: f64::INFINITY,
            footprint: f64::INFINITY,
            closeness: f64::INFINITY,
        };
        let mut survey = Self {
            problem,
            settings,
            ambient,
            bodies: vec![open; ambient.kind_of.len()],
            closeness: f64::INFINITY,
            width: 0.0,
        };
        let (spheres, lz) = (&problem.spheres, problem.cell.lengths()[2]);
        let largest = spheres.iter().map(|s| s.radius).fold(0.0, f64::max);
        survey.width = survey.shell_width(largest);
        let by_hand = settings
            .shell_radius
            .into_iter()
            .chain(settings.force_radius);
        let sight = by_hand.fold(3.0 * largest, f64::max);
        let cells = CellList::new(&problem.cell, spheres.iter().map(|s| s.position), sight);
        for (index, sphere) in spheres.iter().enumerate() {
            cells.for_each_within(sphere.position, sphere.radius + largest + sight, |other| {
                let (distance, radius) = (other.offset.norm(), spheres[other.index].radius);
                if other.index != index || distance > radius {
                    let mean = 2.0 / (1.0 / radius + 1.0 / sphere.radius);
                    survey.meet(index, other.index, distance - radius - sphere.radius, mean);
                }
            });
            for (wall, height) in (spheres.len()..survey.bodies.len())
                .zip([sphere.position.z, lz - sphere.position.z])
            {
                survey.meet(index, wall, height - sphere.radius, 2.0 * sphere.radius);
                survey.meet(wall, index, height - sphere.radius, 2.0 * sphere.radius);
            }
        }
        survey
    }

    /// Notes a `gap` between surfaces whose radii have the harmonic mean `radius`.
    fn meet(&mut self, body: usize, other: usize, gap: f64, radius: f64) {
        let strength = |body: usize| {
            let kind = self.ambient.kind(body);
            match kind.surface.condition(0.0) {
                Condition::Potential(_) => f64::INFINITY,
                Condition::Charge { .. } => kind.height.abs(),
            }
        };
        // Between weak charges the equation is nearly linear, and the gap holds no sharp source.
        let finest = (0.25 / strength(body).max(strength(other)).powi(2)).clamp(0.05, 0.4);
        let smaller = [body, other]
            .iter()
            .filter_map(|&body| self.ambient.kind(body).radius)
            .fold(1.0, f64::min);
        let resolved = gap.max(finest * smaller);
        let own = &mut self.bodies[body];
        own.gap = own.gap.min(gap.max(0.0));
        own.resolved_gap = own.resolved_gap.min(resolved);
        let screened = (resolved * self.ambient.screening.sqrt()).clamp(2.0, 8.0) / 2.0;
        let footprint = (radius * resolved / screened + 0.1 * resolved * resolved).sqrt();
        own.footprint = own.footprint.min(footprint);
        own.closeness = own.closeness.min(gap / smaller);
        self.closeness = self.closeness.min(own.closeness);
    }

    /// The spheres whose own closeness is at least `least`.
    pub fn spheres_clear_by(&self, least: f64) -> Vec<usize> {
        let spheres = 0..self.problem.spheres.len();
        spheres
            .filter(|&sphere| self.bodies[sphere].closeness >= least)
            .collect()
    }

    /// Wide shells allow a coarse Cartesian grid, but overlap more and resolve less at their edges.
    fn shell_width(&self, largest: f64) -> f64 {
        let (cell, spheres) = (&self.problem.cell, self.problem.spheres.len());
        let decay = self.ambient.screening.sqrt().recip();
        if spheres == 0 {
            return (0.4 * cell.lengths()[2]).min((3.5 * decay).max(cell.lengths()[2] / 100.0));
        }
        let spacing = (cell.volume() / spheres as f64).cbrt();
        // In a large box, thin double layers must not force a huge Cartesian grid.
        let affordable = (0.08 * cell.volume().cbrt()).min(12.0 * largest);
        let narrowest = cell.lengths().into_iter().fold(f64::INFINITY, f64::min);
        let width = (0.42 * spacing).min((3.5 * decay).max(affordable).max(largest));
        let width = width.min(30.0 * largest).min(0.7 * narrowest);
        width.max(4.0 * self.settings.grid_step.unwrap_or(0.0).min(0.25 * narrowest))
    }

    /// The grids at a `level` of refinement. Level 0 suits an accuracy of 1%.
    pub fn layout(&self, level: i32) -> Result<Layout, SolveError> {
        let layout = match self.settings.order == Some(2) && self.suits_holes() {
            true => self.with_holes()?,
            false => self.blended(level),
        };
        let needed = layout.bytes(self.problem);
        // Nodes are numbered in 32 bits.
        let allowed = self.settings.memory_limit.min(2e12);
        match needed <= allowed {
            true => Ok(layout),
            false => Err(SolveError::Memory { needed, allowed }),
        }
    }

    fn width_on(&self, body: usize) -> f64 {
        match (self.settings.shell_radius, self.ambient.kind(body).radius) {
            (Some(outer), Some(radius)) => outer - radius,
            _ => self.width,
        }
    }

    fn blended(&self, level: i32) -> Layout {
        let widths = || (0..self.bodies.len()).map(|body| self.width_on(body));
        let narrowest = widths().reduce(f64::min).unwrap_or(self.width);
        let empty = self.problem.spheres.is_empty();
        // The field of an empty slit depends on z alone, so fine grids cost nothing.
        let level = if empty { level + 6 } else { level };
        let usual_step = narrowest / 6.2;
        let fineness =
            (self.settings.grid_step).map_or(REFINEMENT.powi(level), |step| usual_step / step);
        let mut lengths = self.problem.cell.lengths();
        if self.problem.cell.is_slit() {
            lengths[2] += 2.0 * widths().fold(0.0, f64::max);
        }
        let mut counts = cartesian_counts(lengths, usual_step / fineness);
        if empty {
            counts[..2].fill(2);
        }
        Layout {
            holes: false,
            counts,
            shells: (0..self.bodies.len())
                .map(|body| self.blended_shell(body, level, fineness))
                .collect(),
        }
    }

    fn blended_shell(&self, body: usize, level: i32, fineness: f64) -> ShellLayout {
        let (kind, near, width) = (
            self.ambient.kind(body),
            self.bodies[body],
            self.width_on(body),
        );
        let scale = (2.0 * kind.layer)
            .min(0.7 * near.resolved_gap)
            .min(0.5 * kind.radius.unwrap_or(width).min(width));
        let span = (width / scale).ln_1p();
        let layers = match self.settings.radial_step {
            Some(step) => RadialGrid::rounded_count((span * scale / step + 1.0).ceil() as usize),
            // Rounding must not make two levels alike, or comparing them would show no error.
            None => (-1..=level).fold(0, |coarser, step| {
                let wanted = 4.8 * span * fineness * REFINEMENT.powi(step - level);
                RadialGrid::rounded_count(
                    (wanted as usize)
                        .saturating_sub(1)
                        .min(1 << 40)
                        .max(coarser + 1),
                )
            }),
        };
        let intervals = match kind.radius {
            Some(radius) => {
                let wanted = (5.0 + 8.0 * radius / near.footprint).clamp(9.0, 80.0);
                let count = ((fineness * wanted).round() as usize).clamp(6, 1 << 40);
                [count, 2 * count]
            }
            None if self.problem.spheres.is_empty() => [1, 1],
            None => {
                let [lx, ly, _] = self.problem.cell.lengths();
                let step = (near.footprint / 3.5)
                    .min(width / 3.0)
                    .max((lx * ly).sqrt() / 250.0);
                [lx, ly].map(|side| (fineness * side / step).ceil() as usize)
            }
        };
        // Further out, the stress is not so much larger than the force that is left of it.
        let far_out = (0.4 * width)
            .min(0.45 * near.gap)
            .min(0.8 * kind.radius.unwrap_or(0.0));
        ShellLayout {
            intervals,
            layers,
            width,
            scale,
            force_distance: self.force_distance(body, far_out),
        }
    }

    /// `force_radius` as far as the sphere's neighbours allow, or else the `usual` distance.
    fn force_distance(&self, body: usize, usual: f64) -> f64 {
        match (self.settings.force_radius, self.ambient.kind(body).radius) {
            (Some(outer), Some(radius)) => (outer - radius).min(0.9 * self.bodies[body].gap),
            _ => usual,
        }
    }

    /// Whether a neighbour keeps some sphere from having the `force_radius` asked for.
    pub fn crowds_force_radius(&self) -> bool {
        let mut spheres = self.problem.spheres.iter().enumerate();
        (self.settings.force_radius).is_some_and(|outer| {
            spheres.any(|(body, sphere)| self.force_distance(body, 0.0) < outer - sphere.radius)
        })
    }
}

/// Even counts, as red-black relaxation needs.
fn cartesian_counts(lengths: [f64; 3], step: f64) -> [usize; 3] {
    lengths.map(|side| (2.0 * (0.5 * side / step - 1e-9).ceil()).max(8.0) as usize)
}
