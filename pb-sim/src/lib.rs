//! Suspensions of charged colloids: Poisson–Boltzmann forces that drive Brownian dynamics.
//!
//! A [`Configuration`] holds the spheres and a [`Liquid`] the small ions. One of the [`models`]
//! gives the forces, and a [`Simulation`] moves the spheres by them. [`observe`] measures a
//! simulation, and [`analysis`] has the pair force, the cell model and their like.
//!
//! Lengths are in a reference radius `a`, energies in kT, charges in e and times in a²/D₀.
//! [`units`] converts from and to those of the laboratory.
//!
//! ```
//! use pb_sim::pb_grid::Lattice;
//! use pb_sim::pb_solve::Accuracy;
//! use pb_sim::units::{Dimension, Units};
//! use pb_sim::{Configuration, Ions, Liquid, Simulation, models};
//!
//! let units = Units::new("50 nm", "298 K")?;
//! let salt = Ions::Salt(units.reduce("0.1 mM", Dimension::Concentration)?);
//! let water = Liquid::new(units.bjerrum_length(78.4)?, salt)?;
//! assert!((water.kappa() - 50.0 / 30.4).abs() < 0.01);
//!
//! let crystal = Configuration::crystal(Lattice::Fcc, [1; 3], 0.1, 1.0, 600.0)?;
//! let forces = models::spectral(&water, Accuracy::default())?;
//! let mut simulation = Simulation::new(crystal, forces, Some(0.005), 7)?;
//! simulation.run(3)?;
//! let saved = simulation.save()?;
//! simulation.run(2)?;
//! let positions = simulation.state().positions().to_vec();
//!
//! simulation.restore(&saved)?;
//! simulation.run(2)?;
//! assert_eq!(simulation.state().positions(), positions);
//! # Ok::<(), pb_sim::Error>(())
//! ```

pub mod analysis;
mod dynamics;
mod error;
mod finding;
mod liquid;
pub mod models;
pub mod observe;
mod state;
mod subdomain;
mod suspension;
#[doc(hidden)]
pub mod text;
pub mod units;
mod warning;

pub use dynamics::{SavedSolver, Simulation, Solver};
pub use error::{Cause, Error, ErrorKind, Result};
pub use finding::Finding;
pub use liquid::{IonTheory, Ions, Liquid};
pub use models::{FieldModel, ForceModel};
pub use state::State;
#[doc(hidden)]
pub use subdomain::{Atoms, Subdomain};
#[cfg(feature = "schema")]
#[doc(hidden)]
pub use suspension::SurfaceSchema;
pub use suspension::{
    ChargeRule, Colloid, Configuration, Crystal, Population, Separation, Species, SurfaceModel,
    Wall, charging_law, surface_area,
};
pub use warning::Warning;
pub use {bd_integrate, pb_files, pb_fit, pb_force, pb_grid, pb_solve};
