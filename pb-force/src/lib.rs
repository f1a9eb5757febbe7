//! Forces, pressure and free energy of charged spheres, from the field or from pair potentials.
//!
//! Forces are in kT/a, pressures in kT/a³ above the reservoir's, and energies in kT.

mod stress;
mod yukawa;

pub use stress::forces;
pub use yukawa::{Yukawa, YukawaError, YukawaSums};
