//! Gravity and its like.

use pb_grid::Vector;

use super::{ExternalForce, ExternalSums};
use crate::error::require_finite;
use crate::{DynamicsError, System};

/// A constant force on each sphere, with the energy −F·x.
#[derive(Clone, Debug, PartialEq)]
pub struct ConstantForce {
    forces: Vec<Vector>,
}

impl ConstantForce {
    /// One force for each sphere.
    pub fn new(forces: Vec<Vector>) -> Result<Self, DynamicsError> {
        for force in &forces {
            require_finite("force", force.as_slice())?;
        }
        Ok(Self { forces })
    }
}

impl ExternalForce for ConstantForce {
    fn add(
        &mut self,
        system: &System,
        positions: &[Vector],
        _time: f64,
        forces: &mut [Vector],
    ) -> Result<ExternalSums, DynamicsError> {
        system.check_count(&self.forces)?;
        let mut sums = ExternalSums::default();
        for ((total, force), position) in forces.iter_mut().zip(&self.forces).zip(positions) {
            *total += force;
            sums.energy -= force.dot(position);
        }
        Ok(sums)
    }
}
