//! How the small ions respond to the potential.

mod correlated;
mod finite_ions;
mod linearized;
mod point_ions;

use std::sync::Arc;

pub use correlated::CorrelatedIons;
pub use finite_ions::FiniteIons;
pub use linearized::Linearized;
pub use point_ions::PointIons;

/// The small ions, as the right side g(ψ) of ∇²ψ = g(ψ).
///
/// Densities and pressures carry a factor 4πλ_B here, so that they are in 1/a² and the equation
/// needs no Bjerrum length. For a 1:1 salt, g = κ² sinh ψ and the pressure is κ²(cosh ψ − 1).
pub trait Electrolyte: std::fmt::Debug + Send + Sync {
    /// Writes g(ψ) to `sources` and g′(ψ), which is positive, to `slopes`, for each potential.
    ///
    /// Solvers spend much of their time here, which is why it takes slices.
    fn sources(&self, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]);

    /// The ions' osmotic pressure above the reservoir's, if there is one, times 4πλ_B. Its
    /// derivative is g.
    fn pressure(&self, potential: f64) -> f64;

    /// The signed valency of each species of ion.
    fn valencies(&self) -> &[f64];

    /// The number density of one species, times 4πλ_B.
    fn density(&self, species: usize, potential: f64) -> f64;

    /// g and g′ at one potential.
    fn source(&self, potential: f64) -> (f64, f64) {
        let (mut source, mut slope) = ([0.0], [0.0]);
        self.sources(&[potential], &mut source, &mut slope);
        (source[0], slope[0])
    }

    /// Whether ions of both signs are present. Without them, g has no zero, and the zero of ψ is a
    /// matter of convention.
    fn has_salt(&self) -> bool {
        let valencies = self.valencies();
        valencies.iter().any(|&z| z > 0.0) && valencies.iter().any(|&z| z < 0.0)
    }

    /// e^μ of one species, as a density times 4πλ_B. For ideal ions it is the density at ψ = 0.
    fn activity(&self, species: usize) -> f64 {
        self.density(species, 0.0)
    }

    /// The osmotic pressure of the reservoir times 4πλ_B, or zero without salt.
    fn reservoir_pressure(&self) -> f64 {
        match self.has_salt() {
            true => (0..self.valencies().len()).map(|i| self.activity(i)).sum(),
            false => 0.0,
        }
    }

    /// The same ions with other activities, which must make a neutral reservoir. A closed box
    /// needs this, and refuses an electrolyte that returns `None`.
    fn with_activities(&self, _activities: &[f64]) -> Option<Arc<dyn Electrolyte>> {
        None
    }

    /// Whether the correlations between ions are accounted for, so that no warning need ask for it.
    fn is_correlated(&self) -> bool {
        false
    }
}
