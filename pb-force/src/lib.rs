//! Forces, pressure and free energy of charged spheres, from the field or from pair potentials.
//!
//! Forces are in kT/a, pressures in kT/a³ above the reservoir's, and energies in kT.
//!
//! ```
//! use pb_force::pb_grid::{SimulationBox, Sphere};
//! use pb_force::pb_solve::overset::Overset;
//! use pb_force::pb_solve::spectral::Spectral;
//! use pb_force::pb_solve::{Accuracy, Medium, Method, Problem};
//! use pb_force::{Dlvo, Solution};
//!
//! let mut problem = Problem::new(SimulationBox::periodic([14.0; 3])?, Medium::with_salt(0.012, 1.5)?);
//! problem.push_charged(Sphere::new([5.0, 7.0, 7.0], 1.0), 100.0);
//! problem.push_charged(Sphere::new([9.0, 7.0, 7.0], 1.0), 100.0);
//! let mut method = Spectral::new(Accuracy::new(1e-2, 0.1)?, Box::new(Overset::default()));
//! method.solve(&problem)?;
//! let force = Solution::new(&problem, &method).ok_or("no field")?.forces()[1].x;
//!
//! // At so low a charge DLVO theory holds.
//! let dlvo = Dlvo::new(0.012, 1.5, [100.0; 2], [1.0; 2]).force(4.0);
//! assert!((force / dlvo - 1.0).abs() < 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod auto;
mod block;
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
pub use block::{Block, BlockStress, Sum, Surroundings, Tiled, Tiling};
#[doc(hidden)]
pub use block::{Core, Cut, Sample};
pub use dlvo::Dlvo;
pub use fit::{FitError, YukawaFit};
pub use melting::ScaledState;
pub use pair::{ProbedForce, isolated_pair, partner};
#[doc(hidden)]
pub use pair_sum::{ExactPairs, Node};
pub use pair_sum::{ManyBody, PairSum, PairTotals};
pub use renormalize::Renormalization;
pub use solution::Solution;
pub use stress::forces;
pub use yukawa::{Yukawa, YukawaError, YukawaSums};
pub use {pb_grid, pb_solve};
