//! Forces that add to any interaction.

mod constant;
mod trap;
mod van_der_waals;

pub use constant::ConstantForce;
use pb_grid::Vector;
pub use trap::HarmonicTraps;
pub use van_der_waals::VanDerWaals;

use crate::{DynamicsError, System};

/// A force that depends on the positions and the time alone.
pub trait ExternalForce: Send {
    /// Adds the force on each sphere to `forces`.
    fn add(
        &mut self,
        system: &System,
        positions: &[Vector],
        time: f64,
        forces: &mut [Vector],
    ) -> Result<ExternalSums, DynamicsError>;

    /// The shortest period with which it oscillates, if it does. The steps must resolve that.
    fn period(&self) -> Option<f64> {
        None
    }

    /// Whether it ties spheres to places, so that their centre of mass cannot wander.
    fn anchors(&self) -> bool {
        false
    }
}

/// The energy and the virial of external forces.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct ExternalSums {
    /// The potential energy of all spheres, in kT.
    pub energy: f64,
    /// Σ r·F over pairs of spheres. Over 3V it is a pressure.
    pub virial: f64,
    /// The forces that push the lower and the upper wall of a slit outwards.
    #[serde(default)]
    pub wall_forces: [f64; 2],
}
