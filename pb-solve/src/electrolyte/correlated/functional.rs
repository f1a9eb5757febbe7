//! The densities at which correlated ions are in equilibrium with a potential.
//!
//! With ρ = 4πλ_B n, K² = Σ z²ρ, y = z²λ_B K/3 and u = y/(1 + y):
//!
//! ```text
//! μ = ln ρ − ln(1 + y) − z² B        B = Σ ρ u / (2K²)        p = Σ ρ (1 − u/2)
//! ```
//!
//! If each ρ changes by the share e, and K² by the share E, the free energy's second variation is
//! Σ ρ [(e − uE/2)² + uE²/4]. That is positive, so μ = ln(activity) − zψ has one solution.

use crate::root::increasing_root;

/// |zψ| is held below this. The densities grow as e^(2|zψ|), and their squares must not overflow.
const LARGEST_EXPONENT: f64 = 150.0;
/// Newton's step from a residual this small leaves only rounding.
const LAST_RESIDUAL: f64 = 1e-9;
const MOST_TRIALS: usize = 400;

#[derive(Clone, Debug)]
pub(super) struct Functional {
    valencies: Vec<f64>,
    bjerrum_length: f64,
    /// μ of each species at ψ = 0.
    log_activities: Vec<f64>,
}

/// The ions at one potential. All of it is NaN if they were not found.
pub(super) struct State {
    potential: f64,
    /// ln ρ of each species.
    pub logs: Vec<f64>,
    /// d ln ρ/dψ.
    pub rates: Vec<f64>,
    pub pressure: f64,
    pub source: f64,
    pub slope: f64,
}

/// One species at given densities.
struct Species {
    /// z².
    square: f64,
    density: f64,
    /// u.
    saturation: f64,
    /// μ.
    chemical: f64,
}

/// All species at given densities.
struct Mixture {
    species: Vec<Species>,
    /// K².
    strength: f64,
    /// B.
    shared: f64,
}

impl Mixture {
    fn new(valencies: &[f64], bjerrum_length: f64, logs: &[f64]) -> Self {
        let mut species: Vec<_> = (valencies.iter().zip(logs))
            .map(|(z, &log)| Species {
                square: z * z,
                density: log.exp(),
                saturation: 0.0,
                chemical: log,
            })
            .collect();
        let strength: f64 = species.iter().map(|ion| ion.square * ion.density).sum();
        let mut shared = 0.0;
        for ion in &mut species {
            let y = ion.square * bjerrum_length * strength.sqrt() / 3.0;
            ion.saturation = y / (1.0 + y);
            ion.chemical -= y.ln_1p();
            shared += 0.5 * ion.density / strength * ion.saturation;
        }
        for ion in &mut species {
            ion.chemical -= ion.square * shared;
        }
        Self {
            species,
            strength,
            shared,
        }
    }

    /// Turns small changes of each μ into those of ln ρ. The Jacobian is the identity and two terms
    /// of rank one, so two equations give E and the change of B, and those give the rest.
    fn respond(&self, changes: &mut [f64]) {
        let (mut diagonal, mut cross, mut first, mut second) = (1.0, 0.0, 0.0, 0.0);
        for (ion, change) in self.species.iter().zip(&*changes) {
            let share = ion.density / self.strength;
            diagonal -= 0.5 * share * ion.square * ion.saturation;
            cross += share * ion.square * ion.square;
            first += share * ion.square * change;
            second += 0.5 * share * ion.saturation * change;
        }
        let determinant = diagonal * diagonal + 0.5 * cross * self.shared;
        let strength = (diagonal * first + cross * second) / determinant;
        let shared = (diagonal * second - 0.5 * self.shared * first) / determinant;
        for (ion, change) in self.species.iter().zip(changes) {
            *change += 0.5 * ion.saturation * strength + ion.square * shared;
        }
    }
}

impl Functional {
    pub fn with_activities(valencies: &[f64], bjerrum_length: f64, activities: &[f64]) -> Self {
        Self {
            valencies: valencies.to_vec(),
            bjerrum_length,
            log_activities: activities.iter().map(|activity| activity.ln()).collect(),
        }
    }

    /// The ions that have `densities` at ψ = 0.
    pub fn with_densities(valencies: &[f64], bjerrum_length: f64, densities: &[f64]) -> Self {
        let mut functional = Self::with_activities(valencies, bjerrum_length, densities);
        let mixture = functional.mixture(&functional.log_activities);
        functional.log_activities = mixture.species.iter().map(|ion| ion.chemical).collect();
        functional
    }

    pub fn at_activities(&self, activities: &[f64]) -> Option<Self> {
        let fits = activities.len() == self.valencies.len()
            && activities.iter().all(|&c| c > 0.0 && c.is_normal());
        fits.then(|| Self::with_activities(&self.valencies, self.bjerrum_length, activities))
    }

    pub fn valencies(&self) -> &[f64] {
        &self.valencies
    }

    pub fn largest_valency(&self) -> f64 {
        self.valencies.iter().fold(0.0, |z, v| v.abs().max(z))
    }

    pub fn activity(&self, species: usize) -> f64 {
        (self.log_activities.get(species)).map_or(0.0, |log| log.exp())
    }

    /// Moves the zero of ψ to where the ions are neutral.
    pub fn neutralize(&mut self) -> Option<()> {
        let shift = increasing_root(0.0, 1e-14, |potential| {
            let state = self.state(potential, None);
            state.source / state.slope
        })?;
        for (log, z) in self.log_activities.iter_mut().zip(&self.valencies) {
            *log -= z * shift;
        }
        Some(())
    }

    /// The equilibrium at `potential`. A state `nearby` saves iterations.
    pub fn state(&self, potential: f64, nearby: Option<&State>) -> State {
        let limit = LARGEST_EXPONENT / self.largest_valency();
        let potential = potential.clamp(-limit, limit);
        let wanted: Vec<f64> = (self.log_activities.iter().zip(&self.valencies))
            .map(|(log, z)| log - z * potential)
            .collect();
        let guess = nearby.map_or_else(
            || wanted.clone(),
            |near| moved(&near.logs, &near.rates, potential - near.potential),
        );
        let logs = (self.invert(&wanted, guess)).unwrap_or_else(|| vec![f64::NAN; wanted.len()]);
        let mixture = self.mixture(&logs);
        let mut rates: Vec<f64> = self.valencies.iter().map(|z| -z).collect();
        mixture.respond(&mut rates);
        let (mut pressure, mut source, mut slope) = (0.0, 0.0, 0.0);
        for ((ion, z), rate) in mixture.species.iter().zip(&self.valencies).zip(&rates) {
            pressure += ion.density * (1.0 - 0.5 * ion.saturation);
            source -= z * ion.density;
            slope -= z * ion.density * rate;
        }
        State {
            potential,
            logs,
            rates,
            pressure,
            source,
            slope,
        }
    }

    fn mixture(&self, logs: &[f64]) -> Mixture {
        Mixture::new(&self.valencies, self.bjerrum_length, logs)
    }

    /// The ln ρ that have the `wanted` μ, by Newton's method. A step that does not help is halved.
    fn invert(&self, wanted: &[f64], guess: Vec<f64>) -> Option<Vec<f64>> {
        let (mut logs, mut step) = (guess, vec![0.0; wanted.len()]);
        let (mut least, mut share) = (f64::INFINITY, 1.0);
        for _ in 0..MOST_TRIALS {
            let trial = moved(&logs, &step, share);
            let mixture = self.mixture(&trial);
            let mut misses: Vec<f64> = (wanted.iter().zip(&mixture.species))
                .map(|(wanted, ion)| wanted - ion.chemical)
                .collect();
            let residual = misses.iter().map(|miss| miss * miss).sum::<f64>().sqrt();
            if residual < least {
                mixture.respond(&mut misses);
                if residual < LAST_RESIDUAL {
                    return Some(moved(&trial, &misses, 1.0));
                }
                (logs, step, least, share) = (trial, misses, residual, 1.0);
            } else if least.is_finite() {
                share *= 0.5;
            } else {
                break;
            }
        }
        None
    }
}

fn moved(from: &[f64], direction: &[f64], by: f64) -> Vec<f64> {
    (from.iter().zip(direction).map(|(x, d)| x + by * d)).collect()
}
