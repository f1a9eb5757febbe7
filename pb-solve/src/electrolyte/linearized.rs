//! The Debye–Hückel equation.

use super::{Electrolyte, PointIons};
use crate::SolveError;

/// Point ions to first order in ψ: n = c (1 − zψ), so that g = κ²ψ.
///
/// It is there for comparison. Where |zψ| > 1 the co-ions' density comes out negative.
#[derive(Clone, Debug, PartialEq)]
pub struct Linearized {
    ions: PointIons,
    kappa_squared: f64,
}

impl Linearized {
    /// Expands `ions` about their reservoir.
    pub fn new(ions: PointIons) -> Result<Self, SolveError> {
        if !ions.has_salt() {
            return Err(SolveError::Invalid(
                "`linearized` cannot be combined with `salt_free`, since it expands about a \
                 reservoir of salt; remove one of them"
                    .into(),
            ));
        }
        Ok(Self {
            kappa_squared: ions.source(0.0).1,
            ions,
        })
    }
}

impl Electrolyte for Linearized {
    fn sources(&self, potentials: &[f64], sources: &mut [f64], slopes: &mut [f64]) {
        for (source, potential) in sources.iter_mut().zip(potentials) {
            *source = self.kappa_squared * potential;
        }
        slopes.fill(self.kappa_squared);
    }

    fn pressure(&self, potential: f64) -> f64 {
        0.5 * self.kappa_squared * potential * potential
    }

    fn valencies(&self) -> &[f64] {
        self.ions.valencies()
    }

    fn density(&self, species: usize, potential: f64) -> f64 {
        (self.valencies().get(species))
            .map_or(0.0, |z| self.ions.activity(species) * (1.0 - z * potential))
    }
}
