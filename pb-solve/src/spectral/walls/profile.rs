//! The potential across a slit in which nothing depends on x or y.

use nalgebra::{DMatrix, DVector};

use super::heights::Heights;
use super::strata::Strata;
use crate::Problem;
use crate::surface::Condition;

const MOST_STEPS: usize = 200;
/// A Newton step that changes ψ by less than this is taken whole.
const SAFE_CHANGE: f64 = 0.5;
/// Enough for a first guess, and for the thickness of the layers.
const ROUGH_GRADING: f64 = 2.5;

/// The thickness of a double layer with the `field` at its wall, in a medium of stiffness g′.
fn layer(field: f64, stiffness: f64) -> f64 {
    2.0 / (field.abs() + stiffness.sqrt())
}

/// The walls of `problem` without its spheres.
pub struct Profile {
    pub heights: Heights,
    pub potentials: Vec<f64>,
}

impl Profile {
    /// `None` if there is no solution, as between neutral walls without salt.
    pub fn new(problem: &Problem, grading: f64, layers: [f64; 2]) -> Option<Self> {
        let heights = Heights::new(Strata::bare(problem.cell.lengths()[2], grading, layers));
        Some(Self {
            potentials: solve(problem, &heights, &vec![0.0; heights.len()])?,
            heights,
        })
    }

    /// With the layers as thin as the walls' laws could make them.
    pub fn rough(problem: &Problem) -> Option<Self> {
        let (medium, ions) = (&problem.medium, &problem.medium.electrolyte);
        let layers = problem.walls.each_ref().map(|wall| {
            let field = match wall.condition(0.0) {
                Condition::Charge { density, .. } => medium.coupling() * density,
                Condition::Potential(held) => (2.0 * ions.pressure(held).abs()).sqrt(),
            };
            layer(field, medium.kappa().map_or(0.0, |kappa| kappa * kappa))
        });
        Self::new(problem, ROUGH_GRADING, layers)
    }

    /// dψ/dz at the nodes.
    pub fn slopes(&self) -> Vec<f64> {
        let potentials = DVector::from_column_slice(&self.potentials);
        (&self.heights.derivative * potentials).data.into()
    }

    /// The thickness of each wall's double layer.
    pub fn layers(&self, problem: &Problem) -> [f64; 2] {
        let slopes = self.slopes();
        let stiffness = |end: usize| problem.medium.electrolyte.source(self.potentials[end]).1;
        let floor = problem.medium.kappa().map_or(0.0, |kappa| kappa * kappa);
        (self.heights.ends()).map(|end| layer(slopes[end], stiffness(end).min(floor)))
    }
}

/// Solves ψ″ = g(ψ) − `smeared` between the walls, by Newton's method on the convex free energy.
pub fn solve(problem: &Problem, heights: &Heights, smeared: &[f64]) -> Option<Vec<f64>> {
    let (ions, coupling) = (&problem.medium.electrolyte, problem.medium.coupling());
    let walls = || heights.ends().into_iter().zip(&problem.walls);
    let energy = |psi: &DVector<f64>| {
        let liquid = (0..psi.len())
            .map(|i| heights.weights[i] * (ions.pressure(psi[i]) - smeared[i] * psi[i]));
        let surfaces = walls().map(|(end, wall)| -coupling * wall.free_energy(psi[end]));
        0.5 * psi.dot(&(&heights.stiffness * psi)) + liquid.chain(surfaces).sum::<f64>()
    };
    let mut psi = DVector::zeros(heights.len());
    for (end, wall) in walls() {
        if let Condition::Potential(held) = wall.condition(0.0) {
            psi[end] = held;
        }
    }
    for _ in 0..MOST_STEPS {
        let mut jacobian: DMatrix<f64> = heights.stiffness.clone();
        // The stiffness gives nothing for a constant, except its rounding.
        let mut residual = &jacobian * psi.add_scalar(-psi[0]);
        for (i, weight) in heights.weights.iter().enumerate() {
            let (source, slope) = ions.source(psi[i]);
            residual[i] += weight * (source - smeared[i]);
            jacobian[(i, i)] += weight * slope;
        }
        for (end, wall) in walls() {
            match wall.condition(psi[end]) {
                Condition::Charge { density, slope } => {
                    residual[end] -= coupling * density;
                    jacobian[(end, end)] -= coupling * slope;
                }
                Condition::Potential(_) => {
                    jacobian.row_mut(end).fill(0.0);
                    jacobian.column_mut(end).fill(0.0);
                    (jacobian[(end, end)], residual[end]) = (1.0, 0.0);
                }
            }
        }
        let mut change = -jacobian.cholesky()?.solve(&residual);
        let before = energy(&psi);
        if !change.sum().is_finite() {
            return None;
        }
        let descends = |change: &DVector<f64>| energy(&(&psi + change)) < before;
        while change.amax() > SAFE_CHANGE && !descends(&change) {
            change *= 0.5;
        }
        psi += &change;
        // The error that is left is the square of this.
        if change.amax() < 1e-6 {
            return Some(psi.data.into());
        }
    }
    None
}
