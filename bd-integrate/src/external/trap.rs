//! Optical tweezers.

use std::f64::consts::TAU;

use pb_grid::Vector;

use super::{ExternalForce, ExternalSums};
use crate::error::{require_finite, require_positive};
use crate::{DynamicsError, System};

/// Harmonic traps on chosen spheres, with one stiffness for each axis:
///
/// ```text
/// U = ½ Σ k (x − c(t))²,    c(t) = centre + velocity · t + amplitude · sin(2πt / period)
/// ```
///
/// `x` is unwrapped, so a trap keeps its sphere across the faces of the box.
#[derive(Clone, Debug, PartialEq)]
pub struct HarmonicTraps {
    centres: Vec<(usize, Vector)>,
    stiffness: Vector,
    velocity: Vector,
    amplitude: Vector,
    period: f64,
}

impl HarmonicTraps {
    /// Traps at rest, each given by its sphere and its centre.
    pub fn new(centres: Vec<(usize, Vector)>, stiffness: Vector) -> Result<Self, DynamicsError> {
        if !stiffness.iter().all(|k| *k >= 0.0 && k.is_finite()) {
            return Err(DynamicsError::Invalid(format!(
                "`stiffness` is {:?}; give finite numbers that are not negative",
                stiffness.as_slice()
            )));
        }
        for (_, centre) in &centres {
            require_finite("centre", centre.as_slice())?;
        }
        Ok(Self {
            centres,
            stiffness,
            velocity: Vector::zeros(),
            amplitude: Vector::zeros(),
            period: 1.0,
        })
    }

    /// Lets the traps move steadily.
    pub fn moving(mut self, velocity: Vector) -> Result<Self, DynamicsError> {
        require_finite("velocity", velocity.as_slice())?;
        self.velocity = velocity;
        Ok(self)
    }

    /// Lets the traps swing to and fro.
    pub fn oscillating(mut self, amplitude: Vector, period: f64) -> Result<Self, DynamicsError> {
        require_finite("amplitude", amplitude.as_slice())?;
        (self.amplitude, self.period) = (amplitude, require_positive("period", period)?);
        Ok(self)
    }
}

impl ExternalForce for HarmonicTraps {
    fn add(
        &mut self,
        system: &System,
        positions: &[Vector],
        time: f64,
        forces: &mut [Vector],
    ) -> Result<ExternalSums, DynamicsError> {
        let travelled = time * self.velocity + libm::sin(TAU * time / self.period) * self.amplitude;
        let mut sums = ExternalSums::default();
        for &(sphere, centre) in &self.centres {
            system.check_index(sphere)?;
            let stretch = positions[sphere] - centre - travelled;
            let pull = self.stiffness.component_mul(&stretch);
            forces[sphere] -= pull;
            sums.energy += 0.5 * pull.dot(&stretch);
        }
        Ok(sums)
    }

    fn anchors(&self) -> bool {
        !self.centres.is_empty() && self.stiffness != Vector::zeros()
    }

    fn period(&self) -> Option<f64> {
        (self.amplitude != Vector::zeros()).then_some(self.period)
    }
}
