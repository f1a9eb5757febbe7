//! Forces, pressure and free energy of charged spheres, from the field or from pair potentials.
//!
//! Forces are in kT/a, pressures in kT/a³ above the reservoir's, and energies in kT.

mod auto;
mod dlvo;
mod fit;
mod melting;
mod pair;
mod pair_sum;
mod pressure;
mod renormalize;
mod solution;
mod stress;
mod walls;
mod yukawa;

pub use auto::{Auto, Need, Outcome};
pub use dlvo::Dlvo;
pub use fit::{FitError, YukawaFit};
pub use melting::ScaledState;
pub use pair::{ProbedForce, isolated_pair, partner};
pub use pair_sum::{ManyBody, PairSum, PairTotals};
pub use renormalize::Renormalization;
pub use solution::Solution;
pub use stress::forces;
pub use yukawa::{Yukawa, YukawaError, YukawaSums};
pub use {pb_grid, pb_solve};
