//! Spherical cells with one potential at their edges: the mean state of a suspension.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Ions, Node, Radial};
use crate::root::increasing_root;
use crate::surface::Condition;
use crate::{Medium, Problem, SolveError, Surface};

/// Spheres share a cell if their radii and their charges or potentials lie in one bin of this width
/// in the logarithm. A first guess is no better than that anyway.
const BIN: f64 = 0.05;
/// The step of the integration, which leaves an error of about 1e-4.
const STEP: f64 = 0.15;
/// Beyond so many screening lengths nothing is left of a layer.
const DEEPEST: f64 = 12.0;

/// Each sphere in a shell of liquid of one depth, such that the cells together are as large as the
/// box. Their edges have one potential, at which their net charge vanishes. Walls are left out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SharedCells {
    /// The potential at the edges.
    pub ambient: f64,
    /// The thickness of the liquid in each cell.
    pub depth: f64,
    /// For each sphere, the index of its cell. Spheres within about 5% of each other share one.
    pub cell_of: Vec<usize>,
    cells: Vec<Radial>,
}

impl SharedCells {
    /// The cells of a checked `problem` with at least one sphere.
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        Self::filling(problem, problem.cell.volume(), 0.0)
    }

    /// Cells that fill a `volume`, in which the part `foreign` of g belongs to the walls' ions.
    pub(crate) fn filling(
        problem: &Problem,
        volume: f64,
        foreign: f64,
    ) -> Result<Self, SolveError> {
        let ions = Ions::plain(&problem.medium.electrolyte).less(foreign);
        let (mut bins, mut members) = (BTreeMap::new(), Vec::<Vec<usize>>::new());
        let mut cell_of = Vec::new();
        for (index, (sphere, signature)) in
            problem.spheres.iter().zip(problem.signatures()).enumerate()
        {
            let bin = |x: f64| (x > 0.0, (x.abs().ln() / BIN).round() as i64);
            let key = (
                signature.is_held(),
                bin(sphere.radius),
                signature.values().map(bin),
            );
            let cell = *bins.entry(key).or_insert(members.len());
            members.resize(members.len().max(cell + 1), Vec::new());
            members[cell].push(index);
            cell_of.push(cell);
        }
        let (depth, mut cells) = (depth(problem, volume), Vec::new());
        let mut leak_at = |ambient: f64| {
            let solve = |members: &Vec<usize>| {
                let radius = problem.spheres[members[0]].radius;
                let edge = Node {
                    r: radius + depth,
                    field: ambient,
                    slope: 0.0,
                };
                Radial::held_at(
                    &problem.medium,
                    &ions,
                    &*problem.surfaces[members[0]],
                    radius,
                    edge,
                )
            };
            cells = members
                .par_iter()
                .map(solve)
                .collect::<Option<_>>()
                .unwrap_or_default();
            let (mut flux, mut area) = (0.0, 0.0);
            for (cell, members) in cells.iter().zip(&members) {
                let own = members.len() as f64 * cell.area(cell.edge);
                (flux, area) = (flux + own * cell.nodes[0].slope, area + own);
            }
            (flux / area * depth).asinh()
        };
        let mut residual = f64::NAN;
        let ambient = increasing_root(0.0, 1e-6, |ambient| {
            residual = leak_at(ambient);
            residual
        });
        match ambient.filter(|_| residual.abs() < 1e-3) {
            Some(ambient) => Ok(Self {
                ambient,
                depth,
                cell_of,
                cells,
            }),
            None => Err(SolveError::NotConverged {
                solver: "the cell model of the suspension".into(),
                iterations: members.len(),
                residual,
                remedy: "check the charges, the salt and the units, since one is extreme".into(),
            }),
        }
    }

    /// ∫ `integrand`(ψ) dV over the liquid of their `problem`, for what is not sharp at the surfaces.
    pub(crate) fn integrate(&self, problem: &Problem, integrand: &dyn Fn(f64) -> f64) -> f64 {
        const SHELLS: usize = 48;
        let outside = integrand(self.ambient);
        let excess = |cell: usize| -> f64 {
            let within = |shell: usize| {
                let root = (shell as f64 + 0.5) / SHELLS as f64;
                let (distance, step) = (
                    self.depth * root * root,
                    2.0 * self.depth * root / SHELLS as f64,
                );
                let area =
                    4.0 * std::f64::consts::PI * (self.cells[cell].surface() + distance).powi(2);
                area * step * (integrand(self.field(cell, distance).0) - outside)
            };
            (0..SHELLS).map(within).sum()
        };
        let excesses: Vec<f64> = (0..self.cells.len()).map(excess).collect();
        outside * problem.liquid_volume()
            + self.cell_of.iter().map(|&cell| excesses[cell]).sum::<f64>()
    }

    /// ψ and dψ/dr in `cell` at `distance` from the surface. Beyond the edge they keep their values.
    pub fn field(&self, cell: usize, distance: f64) -> (f64, f64) {
        let radial = &self.cells[cell];
        let node = radial.at((radial.surface() + distance).min(radial.edge.next_down()));
        (node.field, node.slope)
    }
}

fn depth(problem: &Problem, volume: f64) -> f64 {
    let wanted = volume * 0.75 / std::f64::consts::PI;
    let newton = |depth: f64, _| {
        let power = |n| {
            problem
                .spheres
                .iter()
                .map(|s| (s.radius + depth).powi(n))
                .sum::<f64>()
        };
        depth - (power(3) - wanted) / (3.0 * power(2))
    };
    let depth = (0..20).fold((wanted / problem.spheres.len() as f64).cbrt(), newton);
    (problem.medium.kappa()).map_or(depth, |kappa| depth.min(DEEPEST / kappa))
}

impl Radial {
    /// The cell that has the potential of `edge` there, and whatever slope its surface needs.
    fn held_at(
        medium: &Medium,
        ions: &Ions,
        surface: &dyn Surface,
        radius: f64,
        edge: Node,
    ) -> Option<Self> {
        let mut radial = Self {
            ions: ions.clone(),
            coupling: medium.coupling(),
            radius: Some(radius),
            edge: edge.r,
            sign: 1.0,
            level: 0.0,
            nodes: Vec::new(),
        };
        let (depth, mut residual) = (edge.r - radius, 1.0);
        let unit = (-radial.ions.k * depth).exp() / depth;
        increasing_root(0.0, 1e-8, |steepness| {
            let start = Node {
                slope: -unit * steepness.sinh(),
                ..edge
            };
            let (end, arrived) = radial.descend(start, STEP, |_, node| node.field.is_finite());
            let (found, wanted, scale) = match surface.condition(end.field) {
                Condition::Charge { density, .. } => {
                    (-end.slope, radial.coupling * density, 1.0 / depth)
                }
                Condition::Potential(held) => (end.field, held, 1.0),
            };
            let excess = (found - wanted) / (found.abs() + wanted.abs() + scale);
            // A solution that blows up on the way gives the limit on its side.
            residual = if arrived && excess.is_finite() {
                excess
            } else {
                -end.slope.signum()
            };
            residual
        })?;
        (residual.abs() < 1e-4).then_some(radial)
    }
}
