//! The reservoir that would be in equilibrium with a closed volume.

use crate::closed_box::SALT_TOLERANCE;
use crate::problem::needs_reservoir;
use crate::root::increasing_root;
use crate::{Accuracy, Medium, SolveError};

const MOST_ROUNDS: usize = 40;

/// ∫ f(ψ) dV over the liquid, for any f.
pub(crate) type Integral<'a> = &'a dyn Fn(&(dyn Fn(f64) -> f64 + Sync)) -> f64;

/// Finds the activities at which an open volume holds the ions of a closed one.
///
/// Each round scales every activity by the ions wanted over the ions found. That is exact for a
/// flat potential and goes half-way for thin double layers, so a secant estimate of the gain
/// between the two speeds it up.
pub(crate) struct ReservoirSearch<'a> {
    nominal: &'a Medium,
    charge: f64,
    wanted: Vec<f64>,
    activities: Vec<f64>,
    /// The logarithms of wanted over found in the last round.
    misses: Vec<f64>,
    gain: f64,
    rounds: usize,
}

impl<'a> ReservoirSearch<'a> {
    /// For a `volume` of liquid with the salt of `nominal` and solids of fixed `charge`. It starts
    /// at Donnan's estimate, which screens at least as strongly as the answer.
    pub(crate) fn new(
        nominal: &'a Medium,
        volume: f64,
        charge: Option<f64>,
    ) -> Result<Self, SolveError> {
        if !nominal.electrolyte.has_salt() {
            return Err(SolveError::Invalid(
                "`closed` cannot be combined with `salt_free`, which has no reservoir already; \
                 remove `closed`, or give the salt"
                    .into(),
            ));
        }
        let charge = charge.ok_or_else(|| needs_reservoir("`closed`"))?;
        let wanted = nominal.closed_amounts(volume, charge);
        let scale = nominal.coupling() / volume;
        let mut search = Self {
            nominal,
            charge,
            activities: wanted.iter().map(|amount| amount * scale).collect(),
            wanted,
            misses: Vec::new(),
            gain: 1.0,
            rounds: 0,
        };
        search.neutralize();
        Ok(search)
    }

    /// Starts from the answer of an earlier search, if that had the same species.
    pub(crate) fn start_from(&mut self, activities: &[f64]) {
        if activities.len() == self.activities.len() {
            self.activities.copy_from_slice(activities);
        }
    }

    pub(crate) fn activities(&self) -> &[f64] {
        &self.activities
    }

    /// The reservoir to try next.
    pub(crate) fn medium(&self) -> Result<Medium, SolveError> {
        let electrolyte =
            (self.nominal.electrolyte.with_activities(&self.activities)).ok_or_else(|| {
                SolveError::Invalid(
                    "`closed` cannot be combined with an electrolyte that is tied to one \
                     reservoir, as `linearized` is; remove one of them"
                        .into(),
                )
            })?;
        Medium::new(self.nominal.bjerrum_length, electrolyte)
    }

    /// Counts the ions in the field that `medium` gave. Returns whether they are within the
    /// relative `tolerance` of those wanted, and moves on to the next reservoir if not.
    pub(crate) fn settle(
        &mut self,
        medium: &Medium,
        integral: Integral,
        tolerance: f64,
    ) -> Result<bool, SolveError> {
        let ions = &medium.electrolyte;
        let amount = |species| integral(&|psi| ions.density(species, psi)) / medium.coupling();
        self.settle_amounts(medium, &amount, tolerance)
    }

    /// The same, given the `amount` of each species that was found.
    fn settle_amounts(
        &mut self,
        medium: &Medium,
        amount: &dyn Fn(usize) -> f64,
        tolerance: f64,
    ) -> Result<bool, SolveError> {
        let misses = self.count(medium, amount);
        let worst = misses.iter().fold(0.0, |worst, miss| miss.abs().max(worst));
        let finite = misses.iter().all(|miss| miss.is_finite());
        if finite && worst <= tolerance {
            return Ok(true);
        }
        self.rounds += 1;
        if self.rounds == MOST_ROUNDS || !finite {
            return Err(SolveError::NotConverged {
                solver: "the search for the closed box's reservoir".into(),
                iterations: self.rounds,
                residual: if finite { worst } else { f64::INFINITY },
                remedy: "check that the ions fit in the liquid, or change `accuracy`".into(),
            });
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let remaining = dot(&misses, &self.misses) / dot(&self.misses, &self.misses);
        if remaining < 1.0 {
            self.gain = (self.gain / (1.0 - remaining)).clamp(0.5, 4.0);
        }
        for (activity, miss) in self.activities.iter_mut().zip(&misses) {
            *activity *= (self.gain * miss).clamp(-10.0, 10.0).exp();
        }
        self.misses = misses;
        self.neutralize();
        Ok(false)
    }

    /// ln(wanted/found) for each species.
    fn count(&self, medium: &Medium, amount: &dyn Fn(usize) -> f64) -> Vec<f64> {
        let valencies = medium.electrolyte.valencies();
        // The counterions crowd at the surfaces, where a quadrature is worst. Neutrality gives
        // their number exactly.
        let counterion = medium.counterion(self.charge).unwrap_or(0);
        let mut found: Vec<_> = (0..valencies.len())
            .map(|species| match species == counterion {
                true => 0.0,
                false => amount(species),
            })
            .collect();
        let others: f64 = found.iter().zip(valencies).map(|(n, z)| n * z).sum();
        let balance = -(self.charge + others) / valencies[counterion];
        // Unless other counterions leave it a small difference of large numbers.
        let rivals =
            (found.iter().zip(valencies)).filter(|&(_, z)| z * valencies[counterion] > 0.0);
        found[counterion] = match rivals.map(|(n, _)| n).sum::<f64>() < balance {
            true => balance,
            false => amount(counterion),
        };
        let mut misses: Vec<_> = (self.wanted.iter().zip(&found))
            .map(|(wanted, found)| (wanted / found).ln())
            .collect();
        // A miss in proportion to the valency only moves the zero of ψ. Weighted by the amounts it
        // vanishes for a neutral box, so what is left of it is the error of the quadrature.
        let weighted = |values: &[f64]| -> f64 {
            let terms = self.wanted.iter().zip(valencies).zip(values);
            terms.map(|((n, z), value)| n * z * value).sum()
        };
        let shift = weighted(&misses) / weighted(valencies);
        for (miss, z) in misses.iter_mut().zip(valencies) {
            *miss -= shift * z;
        }
        misses
    }

    /// Moves the zero of ψ to where the ions are neutral.
    fn neutralize(&mut self) {
        let valencies = self.nominal.electrolyte.valencies();
        let charge = |sign: f64, shift: f64| -> f64 {
            let ions = (self.activities.iter().zip(valencies)).filter(|&(_, z)| z * sign > 0.0);
            ions.map(|(c, z)| z.abs() * c * (-z * shift).exp()).sum()
        };
        let excess = |shift| (charge(-1.0, shift) / charge(1.0, shift)).ln();
        let shift = increasing_root(0.0, 1e-15, excess).unwrap_or(0.0);
        for (activity, z) in self.activities.iter_mut().zip(valencies) {
            *activity *= (-z * shift).exp();
        }
    }
}

/// The one reservoir of a closed box that is solved in parts. Each search starts from the last.
#[derive(Clone, Debug, Default)]
pub struct SharedReservoir {
    activities: Vec<f64>,
}

impl SharedReservoir {
    /// The reservoir that a first search starts from.
    pub fn guess(nominal: &Medium, volume: f64, charge: Option<f64>) -> Result<Medium, SolveError> {
        ReservoirSearch::new(nominal, volume, charge)?.medium()
    }

    /// Calls `solve` with one reservoir after another, until the amounts of the species that it
    /// finds are those of a `volume` of liquid with the salt of `nominal` and solids of this `charge`.
    pub fn find<E: From<SolveError>>(
        &mut self,
        nominal: &Medium,
        (volume, charge): (f64, Option<f64>),
        accuracy: Accuracy,
        mut solve: impl FnMut(&Medium) -> Result<Vec<f64>, E>,
    ) -> Result<Medium, E> {
        let mut search = ReservoirSearch::new(nominal, volume, charge)?;
        search.start_from(&std::mem::take(&mut self.activities));
        loop {
            let medium = search.medium()?;
            let amounts = solve(&medium)?;
            let amount = |species: usize| amounts.get(species).copied().unwrap_or(f64::NAN);
            if search.settle_amounts(&medium, &amount, SALT_TOLERANCE * accuracy.relative)? {
                self.activities = search.activities;
                return Ok(medium);
            }
        }
    }
}
