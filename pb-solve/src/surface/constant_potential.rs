//! A surface that takes up whatever charge holds its potential.

use super::{Condition, Surface};

/// A surface held at a fixed potential above the reservoir's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConstantPotential {
    potential: f64,
}

impl ConstantPotential {
    /// Holds ψ at the signed `potential`, in kT/e.
    pub fn new(potential: f64) -> Self {
        Self { potential }
    }
}

impl Surface for ConstantPotential {
    fn condition(&self, _potential: f64) -> Condition {
        Condition::Potential(self.potential)
    }

    fn free_energy(&self, _potential: f64) -> f64 {
        0.0
    }
}
