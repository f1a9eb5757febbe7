//! Point ions with a local correction for their correlations.

mod functional;
mod table;

use std::sync::Arc;

use functional::Functional;
use table::Table;

use super::{Electrolyte, PointIons};
use crate::SolveError;

/// Point ions, each of which gains the free energy of its own screening cloud:
///
/// ```text
/// f = Σ n (ln n − 1) − Σ n ln(1 + z² λ_B K / 3)        K² = 4πλ_B Σ z² n at that point
/// ```
///
/// In dilute salt this is the limiting law of Debye and Hückel, ln γ = −z² λ_B κ / 2. It is convex
/// for any mixture, so the field is unique and like charges never attract. Nothing in it is fitted.
///
/// ```
/// use pb_solve::Electrolyte;
/// use pb_solve::electrolyte::{CorrelatedIons, PointIons};
///
/// let ions = CorrelatedIons::new(PointIons::monovalent(2.0)?, 0.012)?;
/// let log_coefficient = (ions.activity(0) / ions.density(0, 0.0)).ln();
/// assert!((log_coefficient + 0.012).abs() < 1e-4);
/// # Ok::<(), pb_solve::SolveError>(())
/// ```
#[derive(Clone)]
pub struct CorrelatedIons {
    functional: Functional,
    table: Arc<Table>,
}

impl CorrelatedIons {
    /// Correlates `ions`. A reservoir keeps its concentrations, and counterions alone their activity.
    pub fn new(ions: PointIons, bjerrum_length: f64) -> Result<Self, SolveError> {
        let valencies = ions.valencies();
        let given: Vec<f64> = (0..valencies.len()).map(|i| ions.activity(i)).collect();
        let functional = if ions.has_salt() {
            Functional::with_densities(valencies, bjerrum_length, &given)
        } else {
            Functional::with_activities(valencies, bjerrum_length, &given)
        };
        let is_valid = bjerrum_length > 0.0 && bjerrum_length.is_finite();
        (is_valid.then(|| Self::tabulated(functional, ions.has_salt())))
            .flatten()
            .ok_or_else(|| {
                SolveError::Invalid(format!(
                    "the ions' correlations cannot be found at the Bjerrum length \
                     {bjerrum_length}; check it and the concentrations against the units"
                ))
            })
    }

    fn tabulated(functional: Functional, has_salt: bool) -> Option<Self> {
        let table = Arc::new(Table::new(&functional, has_salt)?);
        Some(Self { functional, table })
    }
}

impl std::fmt::Debug for CorrelatedIons {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        (out.debug_tuple("CorrelatedIons").field(&self.functional)).finish()
    }
}

impl Electrolyte for CorrelatedIons {
    fn sources(&self, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
        for ((&potential, source), slope) in potentials.iter().zip(sources).zip(slopes) {
            (*source, *slope) = self.table.source(potential).unwrap_or_else(|| {
                let state = self.functional.state(potential, None);
                (state.source, state.slope)
            });
        }
    }

    fn pressure(&self, potential: f64) -> f64 {
        (self.table.pressure(potential)).unwrap_or_else(|| {
            self.functional.state(potential, None).pressure - self.reservoir_pressure()
        })
    }

    fn valencies(&self) -> &[f64] {
        self.functional.valencies()
    }

    fn density(&self, species: usize, potential: f64) -> f64 {
        if species >= self.valencies().len() {
            return 0.0;
        }
        (self.table.density(species, potential))
            .unwrap_or_else(|| self.functional.state(potential, None).logs[species].exp())
    }

    fn activity(&self, species: usize) -> f64 {
        self.functional.activity(species)
    }

    fn reservoir_pressure(&self) -> f64 {
        self.table.reservoir_pressure()
    }

    /// Ions of unequal valency have unequal activity coefficients, so neutral activities do not
    /// make a neutral reservoir. The zero of ψ is moved to where they do.
    fn with_activities(&self, activities: &[f64]) -> Option<Arc<dyn Electrolyte>> {
        let mut functional = self.functional.at_activities(activities)?;
        if self.has_salt() {
            functional.neutralize()?;
        }
        Some(Arc::new(Self::tabulated(functional, self.has_salt())?))
    }

    fn is_correlated(&self) -> bool {
        true
    }
}
