//! How wide the shells are, and how finely they and the grid are resolved.

use serde::{Deserialize, Serialize};

use super::background::Background;
use super::neighbourhood::{Neighbour, neighbours};
use super::numerics::angular::AngularGrid;
use super::numerics::fourier::fast_size;
use super::numerics::harmonics::{HIGHEST_DEGREE, count};
use super::numerics::lanes::BLOCK;
use super::numerics::polynomial::MOST_NODES;
use crate::Problem;

const HIGHEST_GRID_DEGREE: usize = 20;
/// The degree of the narrowest gaps at the coarsest level.
const CLOSEST_DEGREE: f64 = 20.0;
/// No shell or window is wider than this many screening lengths.
const WIDEST: f64 = 6.0;

/// One rung of a ladder on which each gives a several times smaller error than the one before.
struct Level {
    /// Grid steps in the half width of a window.
    steps: f64,
    degree: usize,
    /// The factor on the degree of linked shells.
    contact: f64,
}

const LEVELS: [Level; 6] = [
    Level {
        steps: 3.8,
        degree: 3,
        contact: 1.0,
    },
    Level {
        steps: 4.9,
        degree: 5,
        contact: 1.5,
    },
    Level {
        steps: 6.3,
        degree: 7,
        contact: 2.2,
    },
    Level {
        steps: 8.1,
        degree: 9,
        contact: 3.1,
    },
    Level {
        steps: 10.4,
        degree: 11,
        contact: 4.3,
    },
    Level {
        steps: 13.3,
        degree: 13,
        contact: 6.0,
    },
];

pub const FINEST_LEVEL: usize = LEVELS.len() - 1;

/// The radial nodes of a shell that has at least `fewest` at the coarsest level. Every level adds
/// some, since a comparison cannot show an error that two levels share.
fn radial_nodes(fewest: usize, level: usize) -> usize {
    (fewest.next_multiple_of(BLOCK) + level * BLOCK).min(MOST_NODES)
}

/// The resolution of one shell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Detail {
    pub degree: usize,
    pub nodes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Resolution {
    pub level: usize,
    /// The level from which linked shells take their degree.
    pub link_level: usize,
    /// The thickness of every shell. Spheres with a smaller gap are linked.
    pub width: f64,
    /// The degree of the multipoles that pass through the grid, and of shells without links.
    pub degree: usize,
    pub shape: [usize; 3],
}

/// What one solve takes.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// In about microseconds. Only ratios matter.
    pub work: f64,
    pub bytes: f64,
    pub unknowns: f64,
}

impl Resolution {
    fn with_width(
        problem: &Problem,
        background: &Background,
        [level, link_level]: [usize; 2],
        width: f64,
    ) -> Self {
        let smallest = background
            .kinds
            .iter()
            .map(|kind| kind.radius)
            .fold(f64::INFINITY, f64::min);
        // The window must fit in the smallest shell, span the change of the shares, and not be
        // so many screening lengths wide that its own field drowns that of the neighbours.
        let half_width = (smallest + width)
            .min(1.7 * width)
            .min(WIDEST / background.k);
        let step = half_width / LEVELS[level].steps;
        // Thin shells mean close neighbours, whose fields vary quickly with the angle.
        let thinness = (0.4 + 0.8 * background.largest_radius() / width).clamp(1.0, 3.0);
        Self {
            level,
            link_level,
            width,
            degree: ((LEVELS[level].degree as f64 * thinness).round() as usize)
                .min(HIGHEST_GRID_DEGREE - FINEST_LEVEL + level),
            shape: problem.cell.lengths().map(|side| fast_size(side / step)),
        }
    }

    /// The width that makes a solve cheapest: wide shells allow a coarse grid, but need links.
    pub fn cheapest(problem: &Problem, background: &Background, levels: [usize; 2]) -> Self {
        let spacing = (problem.cell.volume() / problem.spheres.len() as f64).cbrt();
        let widest = (0.45 * spacing)
            .min(WIDEST / background.k)
            .min(12.0 * background.largest_radius());
        let near = neighbours(problem, 1.5 * widest);
        let candidates = (0..24).map(|narrowing| {
            let resolution = Self::with_width(
                problem,
                background,
                levels,
                widest * 0.92f64.powi(narrowing),
            );
            (
                resolution,
                resolution.demand(problem, background, &near).work,
            )
        });
        let cheaper =
            |best: (Self, f64), next: (Self, f64)| if next.1 < best.1 { next } else { best };
        candidates
            .fold(
                (
                    Self::with_width(problem, background, levels, widest),
                    f64::INFINITY,
                ),
                cheaper,
            )
            .0
    }

    pub fn is_valid(&self) -> bool {
        self.level.max(self.link_level) <= FINEST_LEVEL
            && self.degree <= HIGHEST_GRID_DEGREE
            && self.width.is_normal()
            && self.width > 0.0
            && !self.shape.contains(&0)
    }

    /// Whether a shell can have `detail` at this resolution.
    pub fn allows(&self, detail: Detail) -> bool {
        (self.degree..=HIGHEST_DEGREE).contains(&detail.degree)
            && (BLOCK..=MOST_NODES).contains(&detail.nodes)
            && detail.nodes.is_multiple_of(BLOCK)
    }

    /// The largest step of the grid.
    pub fn step(&self, lengths: [f64; 3]) -> f64 {
        (0..3)
            .map(|axis| lengths[axis] / self.shape[axis] as f64)
            .fold(0.0, f64::max)
    }

    /// The half width of a window, unless its shell is smaller.
    pub fn window_width(&self, lengths: [f64; 3]) -> f64 {
        1.3 * LEVELS[self.level].steps * self.step(lengths)
    }

    /// The resolution of the shell round `sphere`.
    pub fn detail(
        &self,
        background: &Background,
        sphere: usize,
        neighbours: &[Neighbour],
    ) -> Detail {
        let kind = |sphere: usize| &background.kinds[background.kind_of[sphere]];
        let radius = kind(sphere).radius;
        let linked = neighbours.iter().filter(|other| other.gap < self.width);
        let degree_for = |other: &Neighbour| {
            let (this, that) = (kind(sphere), kind(other.sphere));
            let curvature = 1.0 / radius + 1.0 / that.radius;
            let gap = other.gap + 0.1 / curvature;
            // The gap doubles within this angle from the line of centres.
            let angle = (2.0 * gap / curvature).sqrt().min(2.0 * that.radius + gap) / radius;
            // Strong double layers have sharper features than their geometry alone.
            let strength = this.layer_drop.abs().max(that.layer_drop.abs()).min(6.0);
            1.0 + (1.1 + 0.67 * strength) / angle
        };
        match linked.map(degree_for).reduce(f64::max) {
            None => Detail {
                degree: self.degree,
                nodes: radial_nodes(1, self.level),
            },
            Some(needed) => {
                let degree_at = |level: usize, least: usize| {
                    let wanted = LEVELS[level].contact * needed.min(CLOSEST_DEGREE);
                    // Few different degrees mean few tables, and few changes during a run. None lies
                    // just below the highest, where a comparison with the next level would show nothing.
                    match (wanted.ceil() as usize).max(least) {
                        degree @ ..=16 => degree.next_multiple_of(2),
                        degree @ ..=36 => degree.next_multiple_of(4),
                        _ => HIGHEST_DEGREE,
                    }
                };
                let degree = degree_at(self.link_level, self.degree + 1);
                let by_level = radial_nodes(degree_at(0, 4) + 6, self.link_level);
                Detail {
                    degree,
                    nodes: by_level.max(radial_nodes(degree + 6, 0).min(48)),
                }
            }
        }
    }

    pub fn demand(
        &self,
        problem: &Problem,
        background: &Background,
        near: &[Vec<Neighbour>],
    ) -> Demand {
        let points: f64 = self.shape.iter().map(|&n| n as f64).product();
        let mut demand = Demand {
            work: 0.1 * points,
            bytes: 120.0 * points,
            unknowns: points,
        };
        let grid_terms = (count(self.degree) * radial_nodes(1, self.level)) as f64;
        for (sphere, near) in near.iter().enumerate() {
            let Detail { degree, nodes } = self.detail(background, sphere, near);
            let links = near.iter().filter(|other| other.gap < self.width).count() as f64;
            let covered = 4.2 * (problem.spheres[sphere].radius + self.width).powi(3) * points
                / problem.cell.volume();
            let (terms, shell_nodes) = (
                (count(degree) * nodes) as f64,
                (AngularGrid::size(degree) * nodes) as f64,
            );
            let ring_points = ((degree + 3 + degree / 4) * nodes) as f64;
            let iterations = if links > 0.0 { 10.0 } else { 3.0 };
            demand.work += covered * (0.06 + 5e-4 * grid_terms) * (1.0 + 0.6 * links)
                + iterations
                    * (0.012 * shell_nodes
                        + links * (0.006 * shell_nodes + 1.5e-4 * terms * ring_points));
            demand.bytes += 8.0
                * (covered * (10 + self.degree) as f64 * (1.2 + links)
                    + shell_nodes * (4.0 + 3.0 * links.min(1.0) + 6.0 * links)
                    + terms * (12.0 + 18.0 * links.min(1.0))
                    + links * 0.6 * count(degree) as f64 * ring_points
                    + ((degree + 1) * nodes * nodes) as f64);
            demand.unknowns += terms;
        }
        demand
    }
}
