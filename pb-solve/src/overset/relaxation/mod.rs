//! An approximate inverse of the Jacobian: second-order equations, relaxed on one grid at a time.

mod cartesian;
mod chequer;
mod coarse_mesh;
mod cycle;
mod shell;

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use pb_grid::{Blocks, SurfaceData};
use pb_overset::Block;
use rayon::prelude::*;

use self::cartesian::{CartesianLevel, PINNING};
use self::cycle::{Level, v_cycle};
use self::shell::ShellLevel;
use super::equations::{Coupling, Equations};
use super::vectors::{sum_of_products, zeros};

/// How the equations on each grid are relaxed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Relaxation {
    /// Sweeps of successive over-relaxation: red-black on the Cartesian grid, and by radial lines
    /// on the shells.
    #[non_exhaustive]
    Sor {
        /// The factor ω.
        omega: f64,
        /// How many.
        sweeps: usize,
    },
    /// One multigrid V-cycle.
    Multigrid,
}

impl Relaxation {
    /// So many `sweeps` with the factor `omega`.
    pub fn sor(omega: f64, sweeps: usize) -> Self {
        Self::Sor { omega, sweeps }
    }

    fn run<L: Level>(self, levels: &mut [L]) {
        match self {
            Self::Sor { omega, sweeps } => (0..sweeps).for_each(|_| levels[0].sweep(omega)),
            Self::Multigrid => v_cycle(levels),
        }
    }
}

/// The operators D − ∇² that stand in for the Jacobian on each grid.
pub(super) struct Relaxer {
    planes: Blocks,
    cartesian: Vec<CartesianLevel>,
    shells: Vec<Vec<ShellLevel>>,
    /// How much charge each blended shell draws when the Cartesian part rises by one.
    uptakes: Vec<f64>,
    /// The weights of the inner product: volume over stiffness.
    pub metric: Vec<f64>,
    /// ∫ D dV over the Cartesian grid, but for its holes.
    pub capacity: f64,
    /// The best ω by Young's formula, for the slowest wave on the Cartesian grid, within the
    /// range that suits the shells.
    pub suited_omega: f64,
    /// Whether the potential has moved since D was set.
    pub is_stale: bool,
    /// Whether the coarse levels have the present D.
    has_coarse_levels: bool,
}

impl Relaxer {
    pub fn new(equations: &Equations) -> Self {
        let (grids, cartesian) = (&equations.grids, equations.grids.cartesian());
        let mut meshes = HashMap::new();
        let meshes: Vec<_> = (grids.patches().iter().map(|patch| &patch.grid.mesh))
            .map(|mesh| {
                meshes
                    .entry(Arc::as_ptr(mesh))
                    .or_insert_with(|| Arc::new(coarse_mesh::hierarchy(mesh)))
                    .clone()
            })
            .collect();
        let shell = |patch: usize| {
            ShellLevel::hierarchy(
                &grids.patches()[patch].grid.radial,
                equations.shells[patch].data,
                &meshes[patch],
            )
        };
        Self {
            planes: Blocks::new(std::iter::repeat_n(
                cartesian.plane_nodes(),
                cartesian.counts()[0],
            )),
            cartesian: CartesianLevel::hierarchy(cartesian),
            shells: (0..meshes.len()).into_par_iter().map(shell).collect(),
            uptakes: vec![0.0; meshes.len()],
            metric: zeros(grids.blocks().nodes()),
            capacity: 0.0,
            suited_omega: 1.0,
            is_stale: true,
            has_coarse_levels: false,
        }
    }

    /// Sets D from the present potential.
    pub fn linearize(&mut self, equations: &Equations, potentials: &[f64], gains: &[f64]) {
        let grids = &equations.grids;
        (self
            .shells
            .par_iter_mut()
            .zip(&mut self.uptakes)
            .enumerate())
        .for_each(|(patch, (levels, uptake))| {
            let nodes = grids.patch_nodes(patch);
            *uptake = shell_diagonal(
                equations,
                patch,
                &potentials[nodes.clone()],
                &gains[nodes],
                &mut levels[0].diagonal,
            );
            levels[0].factorize();
        });
        let [total] = self
            .planes
            .sum([&mut self.cartesian[0].diagonal], |plane, [diagonal]| {
                let gains = &gains[self.planes.range(plane)];
                diagonal
                    .iter_mut()
                    .zip(gains)
                    .for_each(|(diagonal, gain)| *diagonal = equations.screening + gain);
                if let Coupling::Blended(_) = equations.coupling {
                    add_uptakes(equations, plane, &self.uptakes, diagonal);
                }
                equations.for_each_in_hole(plane, |node| diagonal[node] = 0.0);
                let total = sum_of_products([diagonal]);
                equations.for_each_in_hole(plane, |node| diagonal[node] = PINNING * equations.pin);
                [total]
            });
        let has_holes = matches!(equations.coupling, Coupling::Holes(_));
        self.cartesian[0].factorize(has_holes.then_some(PINNING * equations.pin));
        let cartesian = grids.cartesian();
        self.capacity = total * cartesian.node_volume();
        let longest = cartesian.counts().into_iter().max().unwrap_or(1) as f64;
        let slowest =
            total / cartesian.nodes() as f64 / equations.pin + (2.0 * PI / longest).powi(2);
        self.suited_omega = (2.0 / (1.0 + (slowest / 3.0).sqrt())).clamp(1.5, 1.8);
        self.set_metric(equations);
        (self.is_stale, self.has_coarse_levels) = (false, false);
    }

    fn set_metric(&mut self, equations: &Equations) {
        let grids = &equations.grids;
        grids
            .blocks()
            .for_each([&mut self.metric], |block, [metric]| {
                let nodes = grids.blocks().range(block);
                let (diagonal, least) = match grids.block(block) {
                    Block::Plane(_) => (&self.cartesian[0].diagonal[nodes.clone()], 0.0),
                    Block::Patch(patch) => {
                        let width = grids.patches()[patch].grid.radial.width();
                        (&self.shells[patch][0].diagonal[..], 2.5 / (width * width))
                    }
                };
                let volumes = &equations.coefficients.volumes[nodes];
                for ((metric, &diagonal), volume) in metric.iter_mut().zip(diagonal).zip(volumes) {
                    let pinned = diagonal == PINNING * equations.pin;
                    *metric = volume
                        / if pinned {
                            equations.pin
                        } else {
                            diagonal + least
                        };
                }
            });
    }

    fn set_coarse_levels(&mut self) {
        for depth in 1..self.cartesian.len() {
            let (finer, coarser) = self.cartesian.split_at_mut(depth);
            finer[depth - 1].pass_diagonal(&mut coarser[0]);
        }
        self.shells.par_iter_mut().for_each(|levels| {
            for depth in 1..levels.len() {
                let (finer, coarser) = levels.split_at_mut(depth);
                finer[depth - 1].pass_diagonal(&mut coarser[0]);
                coarser[0].factorize();
            }
        });
        self.has_coarse_levels = true;
    }

    /// Relaxes the shells, and then the Cartesian grid with what their step adds to its equations.
    /// That is left in `gathered`, as [`Equations::gather`] gives it on the planes.
    pub fn relax(
        &mut self,
        equations: &mut Equations,
        relaxation: Relaxation,
        [right_side, gains]: [&[f64]; 2],
        step: &mut [f64],
        gathered: [&mut [f64]; 2],
    ) {
        if relaxation == Relaxation::Multigrid && !self.has_coarse_levels {
            self.set_coarse_levels();
        }
        let (grids, nodes) = (&equations.grids, self.planes.nodes());
        let shells = self.shells.par_iter_mut().enumerate();
        shells.for_each(|(patch, levels)| {
            (levels[0].right_side).copy_from_slice(&right_side[grids.patch_nodes(patch)]);
            levels[0].values.fill(0.0);
            relaxation.run(levels);
        });
        grids.blocks().for_each([&mut *step], |block, [step]| {
            if let Block::Patch(patch) = grids.block(block) {
                step.copy_from_slice(&self.shells[patch][0].values);
            }
        });

        equations.load_shells(step);
        let [values, derived] = gathered.map(|field| &mut field[..nodes]);
        let fields = [&mut self.cartesian[0].port[..], values, derived];
        self.planes
            .for_each(fields, |plane, [rows, values, derived]| {
                let [right_side, gains] =
                    [right_side, gains].map(|field| &field[self.planes.range(plane)]);
                equations.gather(plane, step, values, derived);
                let known = right_side
                    .iter()
                    .zip(gains)
                    .zip(values.iter().zip(&*derived));
                for (row, ((right_side, gain), (value, derived))) in rows.iter_mut().zip(known) {
                    *row = right_side - gain * value + derived;
                }
                equations.for_each_in_hole(plane, |node| {
                    rows[node] = PINNING * (right_side[node] + equations.pin * derived[node]);
                });
            });
        self.cartesian[0].begin();
        relaxation.run(&mut self.cartesian);
        let shift = self.cartesian[0].end();
        self.planes.for_each([&mut step[..nodes]], |plane, [step]| {
            let values = &self.cartesian[0].port[self.planes.range(plane)];
            (step.iter_mut().zip(values)).for_each(|(step, value)| *step = value + shift);
        });
    }
}

/// Writes D on one shell, and returns its uptake.
fn shell_diagonal(
    equations: &Equations,
    patch: usize,
    potentials: &[f64],
    gains: &[f64],
    diagonal: &mut [f64],
) -> f64 {
    let (shell, radial) = (
        &equations.shells[patch],
        &equations.grids.patches()[patch].grid.radial,
    );
    let nodes = equations.grids.patch_nodes(patch);
    let (responses, volumes) = (
        &equations.coefficients.responses[nodes.clone()],
        &equations.coefficients.volumes[nodes],
    );
    let (mut capacity, mut area) = (0.0, 0.0);
    for node in 0..diagonal.len() {
        diagonal[node] = equations.screening + gains[node] * responses[node];
        capacity += gains[node] * volumes[node];
    }
    let spacing = radial.spacing(0.0);
    for foot in (0..diagonal.len()).step_by(radial.count()) {
        // Gregory's rule gives a surface node a third of a step.
        let face = 3.0 * volumes[foot] / spacing;
        let stiffness = equations
            .stiffness(patch, potentials[foot])
            .unwrap_or(f64::INFINITY);
        diagonal[foot] = match shell.data {
            SurfaceData::Slope => diagonal[foot] + 2.0 * stiffness / spacing,
            SurfaceData::Value => shell.pins[0],
        };
        diagonal[foot + radial.count() - 1] = shell.pins[1];
        (capacity, area) = (capacity + stiffness * face, area + face);
    }
    // The double layer is charged through the shell, from its edge where its own part is zero.
    let conductance =
        area * (radial.area(radial.width()) / radial.area(0.0)).sqrt() / radial.width();
    1.0 / (1.0 / capacity.max(0.0) + 1.0 / conductance)
}

/// A shell answers a rise of the Cartesian part by drawing charge, which that grid sees where the
/// shell fades out. Without this in D, its steps would overshoot at low salt.
fn add_uptakes(equations: &Equations, plane: usize, uptakes: &[f64], diagonal: &mut [f64]) {
    let grids = &equations.grids;
    grids.for_each_span(plane, grids.widest_shell(), |span| {
        let patch = &grids.patches()[span.patch];
        let (mesh, cutoff) = (&patch.grid.mesh, patch.cutoff());
        let per_area = uptakes[span.patch]
            / match mesh.is_spherical() {
                true => 4.0 * PI,
                false => mesh.steps()[0] * mesh.steps()[1] * mesh.points().len() as f64,
            };
        for (diagonal, &distance) in diagonal[span.nodes()].iter_mut().zip(span.distances) {
            let area = patch.grid.radial.area(distance.max(0.0));
            *diagonal -= per_area * cutoff.derivatives(distance)[0] / area;
        }
    });
}
