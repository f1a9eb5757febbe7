//! Acid and base sites in equilibrium with the protons beside them.

use super::{Condition, Surface};
use crate::SolveError;

/// Independent sites that give up or take up a proton, with K = 10^(pH − pK):
///
/// ```text
/// acid   σ = −Γ / (1 + e^(−ψ)/K)
/// base   σ = +Γ / (1 + K e^ψ)
/// ```
///
/// Γ is the number of sites in a², the pH is the reservoir's, and the pK of a base is that of its
/// protonated form. Any number of kinds of site add up.
#[derive(Clone, Debug, PartialEq)]
pub struct ChargeRegulation {
    ph: f64,
    sites: Vec<Sites>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Sites {
    density: f64,
    /// The charge of an ionized site.
    sign: f64,
    /// ln K.
    log_constant: f64,
}

impl Sites {
    /// The logarithm of the odds that a site is ionized.
    fn log_odds(&self, potential: f64) -> f64 {
        -self.sign * (potential + self.log_constant)
    }
}

impl ChargeRegulation {
    /// A surface without sites, in a reservoir of the given pH.
    pub fn new(ph: f64) -> Self {
        Self {
            ph,
            sites: Vec::new(),
        }
    }

    /// Adds `density` sites in each a² that turn negative above their `pk`.
    pub fn with_acid(self, density: f64, pk: f64) -> Result<Self, SolveError> {
        self.with_sites(density, pk, -1.0)
    }

    /// Adds `density` sites in each a² that turn positive below their `pk`.
    pub fn with_base(self, density: f64, pk: f64) -> Result<Self, SolveError> {
        self.with_sites(density, pk, 1.0)
    }

    fn with_sites(mut self, density: f64, pk: f64, sign: f64) -> Result<Self, SolveError> {
        if !(density >= 0.0 && density.is_finite()) {
            return Err(SolveError::Invalid(format!(
                "the density of sites is {density}; give a finite number that is not negative"
            )));
        }
        if !(-50.0..=50.0).contains(&(self.ph - pk)) {
            return Err(SolveError::Invalid(format!(
                "the pH is {} and the pK is {pk}; give numbers that differ by at most 50",
                self.ph
            )));
        }
        self.sites.push(Sites {
            density,
            sign,
            log_constant: (self.ph - pk) * std::f64::consts::LN_10,
        });
        Ok(self)
    }
}

impl Surface for ChargeRegulation {
    fn condition(&self, potential: f64) -> Condition {
        let (mut density, mut slope) = (0.0, 0.0);
        for sites in &self.sites {
            let log_odds = sites.log_odds(potential);
            let small = (-log_odds.abs()).exp();
            let (most, least) = (1.0 / (1.0 + small), small / (1.0 + small));
            density += sites.sign * sites.density * if log_odds > 0.0 { most } else { least };
            slope -= sites.density * most * least;
        }
        Condition::Charge { density, slope }
    }

    /// −Γ ln(1 + odds), which is zero when no site is ionized.
    fn free_energy(&self, potential: f64) -> f64 {
        (self.sites.iter())
            .map(|sites| {
                let log_odds = sites.log_odds(potential);
                -sites.density * (log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p())
            })
            .sum()
    }
}
