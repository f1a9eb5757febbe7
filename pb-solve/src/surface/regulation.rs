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
///
/// Behind a Stern layer of capacitance C, the sites see ψ + σ/C in place of the liquid's ψ.
#[derive(Clone, Debug, PartialEq)]
pub struct ChargeRegulation {
    ph: f64,
    sites: Vec<Sites>,
    /// Of the Stern layer, if there is one.
    capacitance: Option<f64>,
}

/// Newton's step of this size in the sites' potential leaves only rounding.
const LAST_STEP: f64 = 1e-8;
/// Enough for bisection alone to cross the range of a float.
const MOST_STEPS: usize = 2200;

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
            capacitance: None,
        }
    }

    /// Puts the sites behind a Stern layer whose `capacitance` per area is in e²/(kT a²). A layer of
    /// solvent with the thickness d has 1/(4πλ_B d). The sphere's radius is that of its outer face.
    pub fn with_stern_layer(mut self, capacitance: f64) -> Result<Self, SolveError> {
        if !(1e-100..=1e100).contains(&capacitance) {
            return Err(SolveError::Invalid(format!(
                "the capacitance of the Stern layer is {capacitance}; give a positive, finite number"
            )));
        }
        self.capacitance = Some(capacitance);
        Ok(self)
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

    /// σ and its slope, where the sites themselves see `potential`.
    fn charge(&self, potential: f64) -> (f64, f64) {
        let (mut density, mut slope) = (0.0, 0.0);
        for sites in &self.sites {
            let log_odds = sites.log_odds(potential);
            let small = (-log_odds.abs()).exp();
            let (most, least) = (1.0 / (1.0 + small), small / (1.0 + small));
            density += sites.sign * sites.density * if log_odds > 0.0 { most } else { least };
            slope -= sites.density * most * least;
        }
        (density, slope)
    }

    /// The ψ₀ = ψ + σ(ψ₀)/C at the sites, for the liquid's `potential`. Newton's method can cycle on
    /// a titration curve, so a step that leaves the bracket or fails to shrink is a bisection.
    fn site_potential(&self, potential: f64) -> f64 {
        let Some(capacitance) = self.capacitance.filter(|_| potential.is_finite()) else {
            return potential;
        };
        let (mut density, mut slope) = self.charge(potential);
        // σ never rises with ψ₀, so the drop across the layer is at most that of this charge.
        let most = density / capacitance;
        let (mut low, mut high) = (most.min(0.0), most.max(0.0));
        let (mut drop, mut steps) = (0.0, [f64::INFINITY; 2]);
        for _ in 0..MOST_STEPS {
            let mut step = (density - capacitance * drop) / (capacitance - slope);
            if step.abs() <= LAST_STEP * (1.0 + drop.abs()) {
                return potential + drop + step;
            }
            *(if step > 0.0 { &mut low } else { &mut high }) = drop;
            if !(low..=high).contains(&(drop + step)) || step.abs() > 0.9 * steps[0] {
                step = 0.5 * (low + high) - drop;
            }
            (drop, steps) = (drop + step, [steps[1], step.abs()]);
            (density, slope) = self.charge(potential + drop);
        }
        f64::NAN
    }
}

impl Surface for ChargeRegulation {
    fn condition(&self, potential: f64) -> Condition {
        let (density, slope) = self.charge(self.site_potential(potential));
        // The sites and the layer are capacitors in series.
        let slope = (self.capacitance).map_or(slope, |layer| slope / (1.0 - slope / layer));
        Condition::Charge { density, slope }
    }

    /// −Γ ln(1 + odds) − σ²/2C, which is zero when no site is ionized.
    fn free_energy(&self, potential: f64) -> f64 {
        let inner = self.site_potential(potential);
        let sites: f64 = (self.sites.iter())
            .map(|sites| {
                let log_odds = sites.log_odds(inner);
                -sites.density * (log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p())
            })
            .sum();
        sites - (self.capacitance).map_or(0.0, |layer| 0.5 * self.charge(inner).0.powi(2) / layer)
    }
}
