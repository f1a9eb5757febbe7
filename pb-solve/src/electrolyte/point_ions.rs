//! Ideal point ions: the Poisson–Boltzmann equation proper.

use std::sync::Arc;

use super::Electrolyte;
use crate::SolveError;
use crate::exponential::exp;

/// The relative excess of charge that counts as rounding of the input.
const NEUTRALITY_SLACK: f64 = 1e-4;
const LARGEST_VALENCY: f64 = 10.0;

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

    /// A neutral reservoir of any ions, each given as its signed valency and its number density
    /// in 1/a³.
    pub fn mixture(bjerrum_length: f64, ions: &[(f64, f64)]) -> Result<Self, SolveError> {
        let coupling = 4.0 * std::f64::consts::PI * bjerrum_length;
        Self::scaled(ions, coupling)
    }

    /// A neutral reservoir of any ions, each given as its signed valency and its share in any
    /// unit, diluted until κ² = 4πλ_B Σ z²c.
    pub fn with_kappa(kappa: f64, ions: &[(f64, f64)]) -> Result<Self, SolveError> {
        Self::monovalent(kappa)?;
        let strength: f64 = ions.iter().map(|(z, c)| z * z * c).sum();
        Self::scaled(ions, kappa * kappa / strength)
    }

    fn scaled(ions: &[(f64, f64)], scale: f64) -> Result<Self, SolveError> {
        let invalid = |message| Err(SolveError::Invalid(message));
        for (index, &(z, c)) in ions.iter().enumerate() {
            if !(z.is_normal() && z.abs() <= LARGEST_VALENCY && c > 0.0 && c.is_finite()) {
                return invalid(format!(
                    "ion {index} has the valency {z} and the concentration {c}; give a signed \
                     valency of at most {LARGEST_VALENCY} that is not zero, and a positive \
                     concentration"
                ));
            }
        }
        let charge_of = |sign: f64| -> f64 {
            let ions = ions.iter().filter(|(z, _)| z * sign > 0.0);
            ions.map(|(z, c)| z.abs() * c).sum()
        };
        let (positive, negative) = (charge_of(1.0), charge_of(-1.0));
        if (positive - negative).abs() >= NEUTRALITY_SLACK * positive {
            return invalid(format!(
                "the ions are not neutral: the cations carry {positive:e} and the anions \
                 {negative:e}; give ions of both signs, with Σ valency × concentration = 0"
            ));
        }
        // Rounded input must still leave g(0) = 0.
        let balance = |z: f64| if z < 0.0 { positive / negative } else { 1.0 };
        let densities: Vec<_> = ions.iter().map(|&(z, c)| scale * c * balance(z)).collect();
        if !densities.iter().all(|&c| c > 0.0 && c.is_normal()) {
            return invalid(
                "the ions' concentrations are out of range; check them and `bjerrum_length`".into(),
            );
        }
        Ok(Self {
            valencies: ions.iter().map(|ion| ion.0).collect(),
            densities,
        })
    }

    /// The same valencies at other `densities`, one a species.
    pub(super) fn at_densities(&self, densities: &[f64]) -> Option<Self> {
        let fits = densities.len() == self.densities.len()
            && densities.iter().all(|&c| c > 0.0 && c.is_normal());
        fits.then(|| Self {
            valencies: self.valencies.clone(),
            densities: densities.to_vec(),
        })
    }

    /// Counterions alone, of signed `valency`. ψ = 0 where their density times 4πλ_B is 1.
    pub fn counterions(valency: f64) -> Result<Self, SolveError> {
        if !(valency.is_normal() && valency.abs() <= LARGEST_VALENCY) {
            return Err(SolveError::Invalid(format!(
                "the counterions' valency is {valency}; give a signed number of at most \
                 {LARGEST_VALENCY} that is not zero"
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
        match (&self.valencies[..], &self.densities[..]) {
            (&[z, opposite], &[c, other]) if z == -opposite => {
                take_pair::<false>(z, [c, other], potentials, sources, slopes);
            }
            (&[z], &[c]) => take_pair::<false>(z, [c, 0.0], potentials, sources, slopes),
            _ => {
                sources.fill(0.0);
                slopes.fill(0.0);
                for (&z, &c) in self.valencies.iter().zip(&self.densities) {
                    take_pair::<true>(z, [c, 0.0], potentials, sources, slopes);
                }
            }
        }
    }

    /// For one potential the vector kernel takes several times as long.
    fn source(&self, potential: f64) -> (f64, f64) {
        let boltzmann = |z: f64| (-z * potential).clamp(-700.0, 700.0).exp();
        if let (&[z, opposite], &[c, other]) = (&self.valencies[..], &self.densities[..])
            && z == -opposite
        {
            let (like, unlike) = (c * boltzmann(z), other / boltzmann(z));
            return (z * (unlike - like), z * z * (unlike + like));
        }
        (self.valencies.iter().zip(&self.densities)).fold((0.0, 0.0), |(source, slope), (&z, c)| {
            let charge = z * c * boltzmann(z);
            (source - charge, slope + z * charge)
        })
    }

    fn pressure(&self, potential: f64) -> f64 {
        if let (&[z, opposite], &[c, other]) = (&self.valencies[..], &self.densities[..])
            && z == -opposite
            && c == other
        {
            // 2c(cosh zψ − 1) from one exponential, and without cancellation at a small ψ.
            let rise = match (z * potential).abs() {
                small @ ..0.5 => small.exp_m1(),
                // Twice as fast.
                large => large.exp() - 1.0,
            };
            return c * rise * (rise / (1.0 + rise)).min(1.0);
        }
        if let (&[z], &[c]) = (&self.valencies[..], &self.densities[..]) {
            return c * (-z * potential).exp();
        }
        (self.valencies.iter().zip(&self.densities))
            .map(|(z, c)| c * (-z * potential).exp_m1())
            .sum()
    }

    fn valencies(&self) -> &[f64] {
        &self.valencies
    }

    fn density(&self, species: usize, potential: f64) -> f64 {
        (self.valencies.get(species))
            .map_or(0.0, |z| self.densities[species] * (-z * potential).exp())
    }

    fn with_activities(&self, activities: &[f64]) -> Option<Arc<dyn Electrolyte>> {
        Some(Arc::new(self.at_densities(activities)?))
    }
}

/// Writes or `ADDS` the ions of valency `z` and `−z`, which share one exponential.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+fma", "x86_64+avx2+fma"))]
fn take_pair<const ADDS: bool>(
    z: f64,
    c: [f64; 2],
    potentials: &[f64],
    sources: &mut [f64],
    slopes: &mut [f64],
) {
    for ((&potential, source), slope) in potentials.iter().zip(sources).zip(slopes) {
        let boltzmann = exp(-z * potential);
        let (like, unlike) = (c[0] * boltzmann, c[1] / boltzmann);
        let before = if ADDS { (*source, *slope) } else { (0.0, 0.0) };
        *source = before.0 + z * (unlike - like);
        *slope = before.1 + z * z * (unlike + like);
    }
}
