//! Ideal point ions: the Poisson–Boltzmann equation proper.

use super::Electrolyte;
use crate::SolveError;
use crate::exponential::exp;

/// Point ions with Boltzmann densities n = c e^(−zψ), so that g = −4πλ_B Σ z n.
#[derive(Clone, Debug, PartialEq)]
pub struct PointIons {
    valencies: Vec<f64>,
    /// 4πλ_B c for each species.
    densities: Vec<f64>,
}

impl PointIons {
    /// A 1:1 salt with the inverse screening length `kappa`: g = κ² sinh ψ.
    pub fn monovalent(kappa: f64) -> Result<Self, SolveError> {
        if !(kappa > 0.0 && (kappa * kappa).is_normal()) {
            return Err(SolveError::Invalid(format!(
                "`kappa` is {kappa}; give a positive, finite inverse screening length"
            )));
        }
        Ok(Self {
            valencies: vec![1.0, -1.0],
            densities: vec![0.5 * kappa * kappa; 2],
        })
    }

    /// Counterions alone, of signed `valency`. ψ = 0 where their density times 4πλ_B is 1.
    pub fn counterions(valency: f64) -> Result<Self, SolveError> {
        if !valency.is_normal() {
            return Err(SolveError::Invalid(format!(
                "the counterions' valency is {valency}; give a signed number that is not zero"
            )));
        }
        Ok(Self {
            valencies: vec![valency],
            densities: vec![1.0],
        })
    }
}

impl Electrolyte for PointIons {
    fn sources(&self, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
        sources.fill(0.0);
        slopes.fill(0.0);
        match (&self.valencies[..], &self.densities[..]) {
            (&[z, opposite], &[c, other]) if z == -opposite => {
                add_pair(z, [c, other], potentials, sources, slopes);
            }
            _ => {
                for (&z, &c) in self.valencies.iter().zip(&self.densities) {
                    add_pair(z, [c, 0.0], potentials, sources, slopes);
                }
            }
        }
    }

    fn pressure(&self, potential: f64) -> f64 {
        let reservoir = if self.has_salt() { 0.0 } else { 1.0 };
        (self.valencies.iter().zip(&self.densities))
            .map(|(z, c)| c * ((-z * potential).exp_m1() + reservoir))
            .sum()
    }

    fn valencies(&self) -> &[f64] {
        &self.valencies
    }

    fn density(&self, species: usize, potential: f64) -> f64 {
        (self.valencies.get(species))
            .map_or(0.0, |z| self.densities[species] * (-z * potential).exp())
    }
}

/// Adds the ions of valency `z` and `−z`, which share one exponential.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+fma", "x86_64+avx2+fma"))]
fn add_pair(z: f64, c: [f64; 2], potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
    for ((&potential, source), slope) in potentials.iter().zip(sources).zip(slopes) {
        let boltzmann = exp(-z * potential);
        let (like, unlike) = (c[0] * boltzmann, c[1] / boltzmann);
        *source += z * (unlike - like);
        *slope += z * z * (unlike + like);
    }
}
