//! Ions that take up room.

use std::sync::Arc;

use super::{Electrolyte, PointIons};
use crate::SolveError;
use crate::exponential::exp;

/// Points done at a time, so that the partial sums stay on the stack.
const BLOCK: usize = 64;

/// A lattice gas of ions that all have the volume v:
///
/// ```text
/// n = c e^(−zψ) / (1 + v Σ c (e^(−zψ) − 1))
/// ```
///
/// No density exceeds 1/v. For a 1:1 salt, g = κ² sinh ψ / (1 + ν (cosh ψ − 1)), where ν = v Σ c is
/// the ions' volume fraction in the reservoir.
#[derive(Clone, Debug, PartialEq)]
pub struct FiniteIons {
    /// Point ions whose densities are the activities, c/(1 − ν).
    ideal: PointIons,
    /// v/(4πλ_B).
    volume: f64,
    /// Sites over empty sites in the reservoir, 1/(1 − ν), or 1 without salt.
    crowding: f64,
}

impl FiniteIons {
    /// Gives each of `ions` the `volume`, in a³. The reservoir keeps its concentrations.
    pub fn with_volume(
        ions: PointIons,
        bjerrum_length: f64,
        volume: f64,
    ) -> Result<Self, SolveError> {
        let scaled = volume / (4.0 * std::f64::consts::PI * bjerrum_length);
        if !(scaled > 0.0 && scaled.is_normal()) {
            return Err(SolveError::Invalid(format!(
                "the volume of an ion is {volume}; give a positive, finite size"
            )));
        }
        Self::new(&ions, scaled)
    }

    /// Sizes `ions` so that they fill `volume_fraction` of their reservoir.
    pub fn with_volume_fraction(ions: PointIons, volume_fraction: f64) -> Result<Self, SolveError> {
        if !ions.has_salt() {
            return Err(SolveError::Invalid(
                "the ions' volume fraction is that in a reservoir, which `salt_free` lacks; give \
                 the size of an ion instead"
                    .into(),
            ));
        }
        Self::new(&ions, volume_fraction / ions.reservoir_pressure())
    }

    fn new(ions: &PointIons, volume: f64) -> Result<Self, SolveError> {
        let fraction = volume * ions.reservoir_pressure();
        let activities: Vec<_> = (0..ions.valencies().len())
            .map(|species| ions.activity(species) / (1.0 - fraction))
            .collect();
        (ions.at_densities(&activities))
            .filter(|_| volume > 0.0 && volume.is_normal())
            .map(|ideal| Self::from_activities(ideal, volume))
            .ok_or_else(|| {
                SolveError::Invalid(format!(
                    "the ions fill a fraction {fraction:.4} of the reservoir; choose their size \
                     so that it lies between 0 and 1"
                ))
            })
    }

    fn from_activities(ideal: PointIons, volume: f64) -> Self {
        Self {
            crowding: 1.0 + volume * ideal.reservoir_pressure(),
            ideal,
            volume,
        }
    }

    /// The largest potential that is used, so that no Boltzmann factor overflows. The ions
    /// are packed long before that.
    fn limit(&self) -> f64 {
        300.0 / self.valencies().iter().fold(0.0, |z, v| v.abs().max(z))
    }

    /// v Σ c (e^(−zψ) − 1), or v c e^(−zψ) without salt.
    fn excess(&self, potential: f64) -> f64 {
        self.volume * self.ideal.pressure(potential) / self.crowding
    }
}

impl Electrolyte for FiniteIons {
    fn sources(&self, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
        let outputs = sources.chunks_mut(BLOCK).zip(slopes.chunks_mut(BLOCK));
        for (potentials, (sources, slopes)) in potentials.chunks(BLOCK).zip(outputs) {
            lattice_gas(self, potentials, sources, slopes);
        }
    }

    fn pressure(&self, potential: f64) -> f64 {
        let inside = potential.clamp(-self.limit(), self.limit());
        let beyond = match inside == potential {
            true => 0.0,
            false => self.source(inside).0 * (potential - inside),
        };
        self.excess(inside).ln_1p() / self.volume + beyond
    }

    fn valencies(&self) -> &[f64] {
        self.ideal.valencies()
    }

    fn density(&self, species: usize, potential: f64) -> f64 {
        let inside = potential.clamp(-self.limit(), self.limit());
        self.ideal.density(species, inside) / (self.crowding * (1.0 + self.excess(inside)))
    }

    fn activity(&self, species: usize) -> f64 {
        self.ideal.activity(species)
    }

    fn reservoir_pressure(&self) -> f64 {
        (self.volume * self.ideal.reservoir_pressure()).ln_1p() / self.volume
    }

    fn with_activities(&self, activities: &[f64]) -> Option<Arc<dyn Electrolyte>> {
        let ideal = self.ideal.at_densities(activities)?;
        Some(Arc::new(Self::from_activities(ideal, self.volume)))
    }
}

/// g and g′ for at most [`BLOCK`] points: −1/v times the mean valency of a site, and 1/v times its
/// variance.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+fma", "x86_64+avx2+fma"))]
fn lattice_gas(ions: &FiniteIons, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
    let (volume, limit) = (ions.volume, ions.limit());
    let mut sites = [1.0; BLOCK];
    sources.fill(0.0);
    slopes.fill(0.0);
    for (species, &z) in ions.valencies().iter().enumerate() {
        let activity = ions.activity(species);
        let sums = sources.iter_mut().zip(&mut *slopes).zip(&mut sites);
        for (&potential, ((source, slope), site)) in potentials.iter().zip(sums) {
            let weight = activity * exp(-z * potential.clamp(-limit, limit));
            *source -= z * weight;
            *slope += z * z * weight;
            *site += volume * weight;
        }
    }
    for ((source, slope), site) in sources.iter_mut().zip(slopes).zip(sites) {
        let (mean, square) = (*source / site, *slope / site);
        *source = mean;
        // Where the ions are packed the difference is all rounding, and must stay positive.
        *slope = (square - volume * mean * mean).max(1e-15 * square);
    }
}
