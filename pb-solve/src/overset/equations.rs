//! The discrete equations, one for each node.
//!
//! On blended grids ψ = B + u + Σ c_p φ_p. Take from g its tangent at the ambient potential, and
//! from the rest what the background B already answers:
//!
//! ```text
//! s = g(ψ) − g(ψ̄) − k²(ψ − ψ̄) − Σ nonlinear_p
//!
//! (∇² − k²) φ_p = (W_p / c_p) s
//! (∇² − k²) u   = W_0 s − Σ (2 c_p′ φ_p′ + φ_p ∇²c_p) + g(ψ̄) + k²(level − ψ̄) + Σ tail_p
//! ```
//!
//! So s vanishes for a lone sphere and for a linear electrolyte. The paper's scheme is the same
//! with B = 0, k = 0, W = c = 1, and the rows of its receivers replaced by interpolation.

use std::collections::HashMap;
use std::sync::Arc;

use pb_grid::{CartesianLaplacian, Order, ShellLaplacian, SurfaceData};
use pb_overset::{Blending, Block, Composite, HoleCutting};

use super::coefficients::Coefficients;
use super::solution::Solution;
use super::vectors::add_multiple;
use crate::surface::Condition;
use crate::{Medium, Surface};

pub(super) enum Coupling {
    Blended(Blending),
    Holes(Arc<HoleCutting>),
}

/// The equations on one shell.
pub(super) struct ShellEquations {
    pub laplacian: ShellLaplacian,
    pub surface: Arc<dyn Surface>,
    pub data: SurfaceData,
    /// Scales the equation at the surface nodes to the size of its three-point form.
    pub surface_scale: f64,
    /// 1/Δd² at the surface and at the outer edge: the scale of rows that only fix a value.
    pub pins: [f64; 2],
}

pub(super) struct Equations {
    pub grids: Arc<Composite>,
    pub medium: Medium,
    pub coupling: Coupling,
    pub coefficients: Coefficients,
    pub cartesian: CartesianLaplacian,
    /// 1/Δ², the scale of the rows in holes.
    pub pin: f64,
    pub shells: Vec<ShellEquations>,
    /// k².
    pub screening: f64,
}

impl Equations {
    /// The equations on the grids of `solution`, and the unknowns that make ψ the background.
    pub fn new(solution: &Solution, order: Order) -> (Self, Vec<f64>) {
        let (grids, ambient) = (&solution.grids, &solution.background.ambient);
        let (coupling, coefficients, screening, start) = match &solution.holes {
            Some(holes) => {
                let (coefficients, start) = Coefficients::with_holes(solution);
                (Coupling::Holes(holes.clone()), coefficients, 0.0, start)
            }
            None => {
                let (coefficients, mut shares) = Coefficients::blended(solution);
                let blending = Blending::new(grids, &shares);
                shares.fill(0.0);
                (
                    Coupling::Blended(blending),
                    coefficients,
                    ambient.screening,
                    shares,
                )
            }
        };
        let mut surface_laplacians = HashMap::new();
        let shells = grids.patches().iter().enumerate().map(|(body, patch)| {
            let (mesh, radial) = (&patch.grid.mesh, &patch.grid.radial);
            let surface = solution.surface(body).clone();
            let data = match surface.condition(0.0) {
                Condition::Charge { .. } => SurfaceData::Slope,
                Condition::Potential(_) => SurfaceData::Value,
            };
            let on_mesh = surface_laplacians
                .entry(Arc::as_ptr(mesh))
                .or_insert_with(|| Arc::new(mesh.laplacian(order)));
            let laplacian = ShellLaplacian::new(radial, on_mesh.clone(), order, data);
            ShellEquations {
                surface_scale: match data {
                    SurfaceData::Slope => {
                        -2.0 / (radial.spacing(0.0) * laplacian.slope_weights()[0])
                    }
                    SurfaceData::Value => 1.0,
                },
                pins: [0.0, radial.width()].map(|distance| radial.spacing(distance).powi(-2)),
                laplacian,
                surface,
                data,
            }
        });
        let equations = Self {
            grids: grids.clone(),
            medium: solution.problem.medium.clone(),
            coupling,
            coefficients,
            cartesian: CartesianLaplacian::new(grids.cartesian(), order),
            pin: grids.cartesian().spacings()[2].powi(-2),
            shells: shells.collect(),
            screening,
        };
        (equations, start)
    }

    /// Makes the shells' part of `field` that which is gathered.
    pub fn load_shells(&mut self, field: &[f64]) {
        if let Coupling::Blended(blending) = &mut self.coupling {
            blending.load_shells(&self.grids, field);
        }
    }

    /// Makes the Cartesian part of `field` that which is gathered. The planes do not need it.
    pub fn load_cartesian(&mut self, field: &[f64]) {
        if let Coupling::Blended(blending) = &mut self.coupling {
            blending.load_cartesian(&self.grids, field);
        }
    }

    /// Writes what other grids add to the potential on a block to `values`, and what else it takes
    /// from them to `derived`. `field` must have been loaded.
    pub fn gather(&self, block: usize, field: &[f64], values: &mut [f64], derived: &mut [f64]) {
        match &self.coupling {
            Coupling::Blended(blending) => blending.gather(block, values, derived),
            Coupling::Holes(holes) => {
                values.fill(0.0);
                holes.gather(block, field, derived);
            }
        }
    }

    fn add_own(&self, block: usize, field: &[f64], values: &mut [f64]) {
        let own = &field[self.grids.blocks().range(block)];
        match &self.coupling {
            Coupling::Blended(blending) => blending.add_own(block, own, values),
            Coupling::Holes(_) => add_multiple(values, 1.0, own),
        }
    }

    /// Visits the nodes of a plane that lie in a hole.
    pub fn for_each_in_hole(&self, plane: usize, visit: impl FnMut(usize)) {
        if let Coupling::Holes(holes) = &self.coupling {
            let nodes = 0..self.grids.cartesian().plane_nodes();
            (nodes.filter(|&node| holes.is_receiver(plane, node))).for_each(visit);
        }
    }

    /// Whether a Cartesian node lies in a hole.
    #[inline]
    pub fn in_hole(&self, plane: usize, node: usize) -> bool {
        matches!(&self.coupling, Coupling::Holes(holes) if holes.is_receiver(plane, node))
    }

    /// Writes the residual, ψ and the gain w (g′ − k²) on one block.
    pub fn evaluate(
        &self,
        block: usize,
        unknowns: &[f64],
        [residual, potentials, gains, derived]: [&mut [f64]; 4],
    ) {
        let (nodes, all) = (self.grids.blocks().range(block), &self.coefficients);
        let [base, weights, offsets, base_slopes] =
            [&all.base, &all.weights, &all.offsets, &all.base_slopes]
                .map(|field| &field[nodes.clone()]);
        self.gather(block, unknowns, potentials, derived);
        self.add_own(block, unknowns, potentials);
        add_multiple(potentials, 1.0, base);
        self.medium.electrolyte.sources(potentials, residual, gains);
        for node in 0..nodes.len() {
            let source = residual[node] - self.screening * (potentials[node] - base[node]);
            residual[node] = weights[node] * source + offsets[node];
            gains[node] = weights[node] * (gains[node] - self.screening);
        }
        if let Block::Patch(patch) = self.grids.block(block) {
            for node in (0..nodes.len()).step_by(self.height(patch)) {
                derived[node] = match self.shells[patch].surface.condition(potentials[node]) {
                    Condition::Charge { density, .. } => {
                        -self.medium.coupling() * density - base_slopes[node] - derived[node]
                    }
                    Condition::Potential(held) => potentials[node] - held,
                };
            }
        }
        self.add_differences(block, unknowns, derived, residual);
    }

    /// Writes the Jacobian times `vector` on one block, given the whole of the last `evaluate`.
    /// `product` and `derived` begin as [`gather`](Self::gather) leaves them.
    pub fn apply(
        &self,
        block: usize,
        [vector, potentials, gains]: [&[f64]; 3],
        [product, derived]: [&mut [f64]; 2],
    ) {
        let nodes = self.grids.blocks().range(block);
        self.add_own(block, vector, product);
        if let Block::Patch(patch) = self.grids.block(block) {
            for node in (0..nodes.len()).step_by(self.height(patch)) {
                derived[node] = match self.stiffness(patch, potentials[nodes.start + node]) {
                    Some(stiffness) => stiffness * product[node] - derived[node],
                    None => product[node],
                };
            }
        }
        product
            .iter_mut()
            .zip(&gains[nodes])
            .for_each(|(product, gain)| *product *= gain);
        self.add_differences(block, vector, derived, product);
    }

    /// The derivative of the surface's slope −4πλ_B σ by its potential, unless that is held.
    pub fn stiffness(&self, patch: usize, potential: f64) -> Option<f64> {
        match self.shells[patch].surface.condition(potential) {
            Condition::Charge { slope, .. } => Some(-self.medium.coupling() * slope),
            Condition::Potential(_) => None,
        }
    }

    /// The nodes in a column of a shell.
    pub fn height(&self, patch: usize) -> usize {
        self.grids.patches()[patch].grid.radial.count()
    }

    /// Adds (k² − ∇²) `field` and the boundary rows. At a surface node `derived` holds the slope
    /// that the shell's own part must have, or else how far the potential is above the one held.
    fn add_differences(&self, block: usize, field: &[f64], derived: &[f64], rows: &mut [f64]) {
        let own = &field[self.grids.blocks().range(block)];
        add_multiple(rows, self.screening, own);
        match self.grids.block(block) {
            Block::Plane(plane) => {
                self.cartesian.subtract(field, plane, rows);
                add_multiple(rows, -1.0, derived);
                self.for_each_in_hole(plane, |node| {
                    rows[node] = self.pin * (own[node] - derived[node])
                });
            }
            Block::Patch(patch) => {
                let (shell, height) = (&self.shells[patch], self.height(patch));
                shell.laplacian.subtract(own, rows);
                for foot in (0..rows.len()).step_by(height) {
                    for (row, weight) in
                        rows[foot..].iter_mut().zip(shell.laplacian.slope_weights())
                    {
                        *row -= weight * derived[foot];
                    }
                    rows[foot] = match shell.data {
                        SurfaceData::Slope => shell.surface_scale * rows[foot],
                        SurfaceData::Value => shell.pins[0] * derived[foot],
                    };
                    let edge = foot + height - 1;
                    rows[edge] = shell.pins[1] * (own[edge] - derived[edge]);
                }
            }
        }
    }
}
