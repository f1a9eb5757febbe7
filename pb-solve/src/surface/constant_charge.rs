//! A charge that does not respond to the potential.

use super::{Condition, Surface};

/// A fixed charge, spread evenly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConstantCharge {
    density: f64,
}

impl ConstantCharge {
    /// A signed `density` in e/a².
    pub fn per_area(density: f64) -> Self {
        Self { density }
    }

    /// The signed total `charge` on a sphere of `radius`.
    pub fn on_sphere(charge: f64, radius: f64) -> Self {
        Self::per_area(charge / (4.0 * std::f64::consts::PI * radius * radius))
    }
}

impl Surface for ConstantCharge {
    fn condition(&self, _potential: f64) -> Condition {
        Condition::Charge {
            density: self.density,
            slope: 0.0,
        }
    }

    fn free_energy(&self, potential: f64) -> f64 {
        self.density * potential
    }
}
