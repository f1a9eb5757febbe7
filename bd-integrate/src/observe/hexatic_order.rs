//! The sixfold order of a monolayer.

use nalgebra::Complex;
use pb_grid::{PairSearch, SimulationBox, Vector};

use crate::error::require_positive;
use crate::{DynamicsError, System};

/// The order of the bonds' directions θ in the xy plane: ψ₆ = ⟨exp(6iθ)⟩ over one sphere's bonds.
///
/// Both measures are 1 for a triangular lattice and 0 for a square one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HexaticOrder {
    /// |⟨ψ₆⟩| over all spheres. In a fluid it falls as 1/√N.
    pub global: f64,
    /// ⟨|ψ₆|⟩ over all spheres. One without bonds counts as 0.
    pub local: f64,
    /// The mean number of bonds of a sphere.
    pub neighbours: f64,
}

/// The distance between neighbours if the spheres formed one triangular lattice in the xy plane.
pub fn triangular_spacing(system: &System) -> f64 {
    let [width, depth, _] = system.cell().lengths();
    (2.0 * width * depth / (3_f64.sqrt() * system.count() as f64)).sqrt()
}

/// The order of one configuration seen along z, with bonds between centres that appear closer
/// than `cutoff`.
pub fn hexatic_order(
    system: &System,
    positions: &[Vector],
    cutoff: f64,
) -> Result<HexaticOrder, DynamicsError> {
    system.check_count(positions)?;
    let [width, depth, _] = system.cell().lengths();
    let sheet = SimulationBox::slit([width, depth, require_positive("cutoff", cutoff)?])?;
    let projected: Vec<_> = (positions.iter())
        .map(|position| Vector::new(position.x, position.y, 0.5 * cutoff))
        .collect();
    let mut search = PairSearch::default();
    search.sort(&sheet, &projected, cutoff)?;
    let mut each = vec![(Complex::new(0.0, 0.0), 0.0_f64); positions.len()];
    search.for_each(|pair| {
        // A sphere straight above another has no direction from it.
        if let Some(direction) = pair.offset.try_normalize(0.0) {
            let turn = Complex::new(direction.x, direction.y).powu(6);
            for sphere in [pair.first, pair.second] {
                each[sphere as usize].0 += turn;
                each[sphere as usize].1 += 1.0;
            }
        }
    });
    let count = positions.len() as f64;
    let orders = || each.iter().map(|(sum, bonds)| sum / bonds.max(1.0));
    Ok(HexaticOrder {
        global: orders().sum::<Complex<f64>>().norm_sqr().sqrt() / count,
        local: orders().map(|order| order.norm_sqr().sqrt()).sum::<f64>() / count,
        neighbours: each.iter().map(|(_, bonds)| bonds).sum::<f64>() / count,
    })
}
