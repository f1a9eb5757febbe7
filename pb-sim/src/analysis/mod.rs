//! Studies of spheres at rest. Each returns numbers, and draws or writes nothing.
//!
//! ```
//! use pb_sim::analysis::{Cell, IsolatedPair};
//! use pb_sim::pb_solve::Accuracy;
//! use pb_sim::{Colloid, Ions, Liquid};
//!
//! let liquid = Liquid::new(0.012, Ions::Kappa(1.5))?;
//! let latex = Colloid::new(1.0, 3000.0, None);
//! assert!(Cell::solve(&liquid, &latex, 0.03)?.effective_charge < 0.5 * latex.charge);
//!
//! // Far apart, two spheres follow DLVO theory with their effective charges.
//! let pair = IsolatedPair::new(&liquid, [latex.clone(), latex], Accuracy::new(1e-2, 1e-4)?)?;
//! assert!((pair.exact(7.0)?.force / pair.effective_law().force(7.0) - 1.0).abs() < 0.02);
//! # Ok::<(), pb_sim::Error>(())
//! ```

mod cell;
mod effective_force;
mod energy_difference;
mod field;
mod melting;
mod pair_force;
mod probe;

pub use cell::{Cell, Reservoir};
pub use effective_force::EffectiveForce;
pub use energy_difference::{EnergyDifference, free_energy_difference};
pub use field::{FieldQuantity, FieldView, cell_potentials, ion_density};
pub use melting::Melting;
pub use pair_force::IsolatedPair;
pub use probe::{ForcePoint, Probe, unit_direction};
