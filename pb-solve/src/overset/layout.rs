//! The sizes of all grids, and the grids themselves.

use std::collections::HashMap;
use std::sync::Arc;

use pb_grid::{CartesianGrid, CellList, RadialGrid, ShellGrid, SurfaceMesh, Vector};
use pb_overset::{Body, Composite, CouplingError, Patch};

use crate::{Plan, Problem, SolveError};

/// The grids of one solve, in a few numbers.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Layout {
    /// Whether this is the paper's scheme: shells in 1/r that cut holes.
    pub holes: bool,
    /// Cartesian nodes along each axis.
    pub counts: [usize; 3],
    /// The spheres, then the walls of a slit.
    pub shells: Vec<ShellLayout>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ShellLayout {
    /// Of the surface mesh. A sphere has twice as many along its rows as across them.
    pub intervals: [usize; 2],
    /// Nodes in a column.
    pub layers: usize,
    pub width: f64,
    /// The distance within which the radial spacing is about even.
    pub scale: f64,
    /// How far from the surface the stress is integrated.
    pub force_distance: f64,
}

/// With the Newton solver, whose Krylov vectors are the largest part.
const BYTES_PER_NODE: f64 = 480.0;

/// For a node's donors on each shell that it lies in.
const BYTES_PER_OVERLAP: f64 = 110.0;

/// During dynamics the allocator keeps freed fields for reuse, if they are small enough.
const SLACK_PER_NODE: f64 = 200.0;
const REUSED_NODES: f64 = 4e6;

impl Layout {
    /// The number of nodes. It may be far beyond what can be allocated.
    pub fn nodes(&self, problem: &Problem) -> f64 {
        let shells = self.shells.iter().enumerate().map(|(body, shell)| {
            let [rows, places] = shell.intervals.map(|count| count as f64);
            let columns = match body < problem.spheres.len() {
                true => (rows - 1.0) * places + 2.0,
                false => rows * places,
            };
            columns * shell.layers as f64
        });
        self.counts
            .iter()
            .map(|&count| count as f64)
            .product::<f64>()
            + shells.sum::<f64>()
    }

    pub fn bytes(&self, problem: &Problem) -> f64 {
        // Counted at the centres, since spheres may crowd into a corner of the box.
        let reach = problem
            .spheres
            .iter()
            .zip(&self.shells)
            .map(|(sphere, shell)| sphere.radius + shell.width)
            .fold(0.0, f64::max);
        let (cells, mut overlap) = (
            CellList::new(
                &problem.cell,
                problem.spheres.iter().map(|s| s.position),
                reach,
            ),
            0.0,
        );
        for sphere in &problem.spheres {
            cells.for_each_within(sphere.position, 1.25 * reach, |_| {
                overlap += 0.5 / problem.spheres.len() as f64
            });
        }
        let nodes = self.nodes(problem);
        (BYTES_PER_NODE + BYTES_PER_OVERLAP * overlap) * nodes
            + SLACK_PER_NODE * nodes.min(REUSED_NODES)
    }

    /// The width of the widest shell.
    pub fn width(&self) -> Option<f64> {
        self.shells.iter().map(|shell| shell.width).reduce(f64::max)
    }

    pub fn plan(&self, problem: &Problem) -> Plan {
        let [nx, ny, nz] = self.counts;
        let mut description = format!("overset: a Cartesian grid of {nx} × {ny} × {nz}");
        let size = |shell: &&ShellLayout| shell.intervals[0].saturating_mul(shell.layers);
        let (spheres, walls) = self.shells.split_at(problem.spheres.len());
        for (name, shells) in [("spheres", spheres), ("walls", walls)] {
            if let Some(shell) = shells.iter().max_by_key(size) {
                let ([rows, places], layers) = (shell.intervals, shell.layers);
                description += &format!(
                    ", shells of up to {layers} × {rows} × {places} and {:.2} thick on the {name}",
                    shell.width
                );
            }
        }
        Plan {
            description,
            unknowns: self.nodes(problem) as usize,
            bytes: self.bytes(problem),
        }
    }

    /// Builds the grids round the spheres of `problem`.
    pub fn grids(&self, problem: &Problem) -> Result<Composite, SolveError> {
        let [lx, ly, lz] = problem.cell.lengths();
        let depth = match problem.cell.is_slit() {
            true => self.width().unwrap_or(0.0),
            false => 0.0,
        };
        let cartesian = CartesianGrid::new(
            -depth * Vector::z(),
            [lx, ly, lz + 2.0 * depth],
            self.counts,
        );
        let mut meshes = HashMap::new();
        let patches = self.shells.iter().enumerate().map(|(index, shell)| {
            let sphere = problem.spheres.get(index);
            let radius = sphere.map(|sphere| sphere.radius);
            let mesh = meshes
                .entry((sphere.is_some(), shell.intervals))
                .or_insert_with(|| {
                    Arc::new(match sphere {
                        Some(_) => SurfaceMesh::sphere(shell.intervals[0]),
                        None => SurfaceMesh::plane([lx, ly], shell.intervals),
                    })
                });
            let radial = match radius.filter(|_| self.holes) {
                Some(radius) => RadialGrid::inverse(radius, shell.width, shell.layers),
                None => RadialGrid::logarithmic(radius, shell.width, shell.scale, shell.layers),
            };
            Patch {
                body: match sphere {
                    Some(sphere) => Body::Sphere(problem.cell.wrap(sphere.position)),
                    None if index == problem.spheres.len() => Body::LowerWall(0.0),
                    None => Body::UpperWall(lz),
                },
                grid: ShellGrid {
                    mesh: mesh.clone(),
                    radial,
                },
            }
        });
        Composite::new(problem.cell, cartesian, patches.collect()).map_err(unfit)
    }
}

pub(super) fn unfit(error: CouplingError) -> SolveError {
    SolveError::Invalid(error.to_string())
}
