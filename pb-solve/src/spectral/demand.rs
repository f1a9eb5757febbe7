//! The work and memory of a solve, and the width of shell that makes the work least.

use pb_grid::Sphere;

use super::background::Background;
use super::neighbourhood::{Neighbour, neighbours};
use super::numerics::angular::AngularGrid;
use super::numerics::harmonics::count;
use super::resolution::{Detail, Resolution, Rungs, WIDEST};
use super::walls::occupied_volume;
use crate::Problem;

/// What one solve takes.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// In about microseconds a step of three sweeps, from profiles. Only ratios matter.
    pub work: f64,
    pub bytes: f64,
    pub unknowns: f64,
}

impl Demand {
    /// `near` must list all gaps below two shell widths.
    pub fn new(
        problem: &Problem,
        background: &Background,
        resolution: &Resolution,
        near: &[Vec<Neighbour>],
        details: &[Detail],
    ) -> Self {
        let points: f64 = resolution.shape.iter().map(|&n| n as f64).product();
        let walls = background.surroundings.walls;
        let is_at_a_wall = |sphere: &Sphere| walls.gap(sphere) < resolution.width;
        let mut stored = points;
        if problem.cell.is_slit() {
            stored *=
                resolution.strata(problem, background).count() as f64 / resolution.shape[2] as f64;
        }
        // A slit's modes cost more than a transform, and the walls' own field takes two more.
        let (work, bytes) = if problem.spheres.iter().any(is_at_a_wall) {
            (0.11, 190.0)
        } else if problem.cell.is_slit() {
            (0.055, 120.0)
        } else {
            (0.035, 120.0)
        };
        let mut demand = Self {
            work: work * stored,
            bytes: bytes * stored,
            unknowns: stored,
        };
        let (grid_terms, width) = (count(resolution.degree) as f64, resolution.width);
        let kinds_a_sphere = background.kinds.len() as f64 / near.len() as f64;
        let slots = (2 * resolution.orders() + 1) as f64;
        for ((sphere, near), detail) in problem.spheres.iter().zip(near).zip(details) {
            let within = |gap: f64| near.iter().filter(|other| other.gap < gap).count() as f64;
            let (links, overlaps) = (within(width), within(2.0 * width));
            let covered = 4.2 * (sphere.radius + width).powi(3) * points / problem.cell.volume();
            let (lanes, degrees) = (detail.nodes as f64, (detail.degree + 1) as f64);
            let terms = degrees * degrees * lanes;
            let nodes = AngularGrid::size(detail.degree) as f64 * lanes;
            let link = 1.0 + 0.03 * grid_terms + terms * slots * (4e-4 + 2e-5 * lanes);
            demand.work += covered * (0.025 + grid_terms * (4e-4 + 6e-5 * lanes))
                + nodes * (0.014 + 4e-4 * degrees + 1e-4 * overlaps + 3e-4 * links)
                + links * link;
            demand.bytes += 8.0
                * (covered * (12.0 + resolution.degree as f64)
                    + nodes * (4.0 + 2.0 * links.min(1.0))
                    + terms * (24.0 + 12.0 * links.min(1.0))
                    + links * degrees * (10.0 * lanes + 16.0 * degrees)
                    + (1.0 + 2.0 * kinds_a_sphere) * degrees * lanes * lanes);
            if is_at_a_wall(sphere) {
                demand.work += 0.1 * nodes;
                demand.bytes += 230.0 * nodes;
            }
            demand.unknowns += terms;
        }
        demand
    }
}

/// The width that makes a solve cheapest: wide shells allow a coarse grid, but need links. The
/// `present` width stays unless another is clearly cheaper, since tables depend on it.
pub fn cheapest(
    problem: &Problem,
    background: &Background,
    rungs: Rungs,
    present: Option<f64>,
) -> Resolution {
    let spacing = (occupied_volume(problem) / problem.spheres.len() as f64).cbrt();
    // Beneath such a sphere the grid is fine whatever the width, and a wide shell covers much of it.
    let walls = background.surroundings.walls;
    let is_on_a_wall =
        (problem.spheres.iter()).any(|sphere| walls.gap(sphere) < 0.2 * sphere.radius);
    let widest = (0.5 * spacing)
        .min(WIDEST / background.k)
        .min(if is_on_a_wall { 1.2 } else { 12.0 } * background.radii[1]);
    let near = neighbours(problem, 2.0 * widest);
    let rate = |width: f64, discount: f64| {
        let resolution = Resolution::new(problem.cell.lengths(), background, rungs, width);
        let details = resolution.details(background, &near);
        let work = Demand::new(problem, background, &resolution, &near, &details).work;
        (resolution, discount * work)
    };
    let candidates = (1..20).map(|narrowing| rate(widest * 0.92f64.powi(narrowing), 1.0));
    let present = present.filter(|&width| width <= 1.01 * widest);
    let cheaper = |best: (_, f64), next: (_, f64)| if next.1 < best.1 { next } else { best };
    (candidates.chain(present.map(|width| rate(width, 0.85))))
        .fold(rate(widest, 1.0), cheaper)
        .0
}
