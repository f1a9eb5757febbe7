//! A crystal's place in the phase diagram of Yukawa particles.

use pb_force::{Dlvo, Renormalization, ScaledState};
use pb_grid::Lattice;

use crate::error::positive;
use crate::{Cause, Configuration, Liquid, Result};

/// λ and T̃ of equal spheres, beside the melting line of Robbins, Kremer and Grest.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Melting {
    /// Z_eff.
    pub effective_charge: f64,
    /// κ_eff.
    pub effective_kappa: f64,
    /// (V/N)^⅓.
    pub mean_distance: f64,
    /// λ and T̃.
    pub state: ScaledState,
    /// The T̃ at which a Yukawa crystal of this λ melts.
    pub melting_temperature: f64,
}

impl Melting {
    /// The temperature is scaled by the Einstein frequency of `lattice`. The effective `charge`
    /// and `kappa` are the cell model's unless they are given.
    pub fn new(
        liquid: &Liquid,
        configuration: &Configuration,
        lattice: Lattice,
        charge: Option<f64>,
        kappa: Option<f64>,
    ) -> Result<Self> {
        let problem = liquid.problem(configuration)?;
        let cells = Renormalization::new(&problem, liquid.is_closed())?;
        let (charges, spheres) = (cells.effective_charges(), &configuration.spheres);
        let alike = |i: usize| charges[i] == charges[0] && spheres[i].radius == spheres[0].radius;
        if spheres.is_empty() || !(0..spheres.len()).all(alike) {
            return Err(Cause::UnequalSpheres.into());
        }
        let charge = charge.unwrap_or(charges[0]);
        if charge == 0.0 {
            return Err(Cause::Uncharged.into());
        }
        let kappa = kappa.map_or(Ok(cells.effective_kappa()), |kappa| {
            positive("κ_eff", kappa)
        })?;
        let length = problem.medium.bjerrum_length;
        let law = Dlvo::new(length, kappa, [charge; 2], [spheres[0].radius; 2]);
        let mean_distance = (configuration.cell.volume() / spheres.len() as f64).cbrt();
        let state = ScaledState::new(lattice, &law, mean_distance);
        Ok(Self {
            effective_charge: charge,
            effective_kappa: kappa,
            mean_distance,
            melting_temperature: ScaledState::melting_temperature(state.lambda),
            state,
        })
    }

    /// Whether Yukawa particles would be a crystal here.
    pub fn is_crystal(&self) -> bool {
        self.state.temperature < self.melting_temperature
    }
}
