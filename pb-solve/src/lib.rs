//! Solvers for the nonlinear Poisson–Boltzmann equation around charged spheres.
//!
//! A [`Method`] takes a [`Problem`] and leaves a [`Field`]:
//!
//! ```text
//! ∇²ψ = g(ψ)               in the liquid, with g from the Electrolyte
//! n·∇ψ = −4π λ_B σ(ψ)      on each Surface, n pointing into the liquid
//! ```
//!
//! Lengths are in a reference radius `a`, energies in kT, charges in e and ψ in kT/e.
//!
//! ```
//! use pb_solve::surface::ConstantCharge;
//! use pb_solve::{CellModel, Medium};
//!
//! // Far from a highly charged sphere, only part of its charge is seen.
//! let medium = Medium::with_salt(0.012, 1.5)?;
//! let surface = ConstantCharge::per_area(3000.0 / (4.0 * std::f64::consts::PI));
//! let cell = CellModel::solve(&medium, &surface, 1.0, 0.03)?;
//! assert!((800.0..1200.0).contains(&cell.effective_charge()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell_model;
mod closed_box;
pub mod electrolyte;
mod error;
mod exponential;
mod field;
mod grand_potential;
mod kinds;
mod mean_field;
mod method;
pub mod overset;
pub mod pair;
mod part;
mod problem;
mod radial;
mod reservoir;
mod rms;
mod root;
pub mod spectral;
pub mod surface;

pub use cell_model::CellModel;
pub use closed_box::ClosedBox;
pub use electrolyte::Electrolyte;
pub use error::SolveError;
#[doc(hidden)]
pub use exponential::exp;
pub use field::{Boundary, Field, FieldSample, SurfaceElement, Unresolved};
#[doc(hidden)]
pub use grand_potential::grand_potential;
#[doc(hidden)]
pub use kinds::{Kind, Kinds, Signature};
pub use mean_field::StrongCoupling;
pub use method::{Accuracy, Method, Plan, SolveReport};
pub use part::{Part, Region};
pub use problem::{Medium, Problem};
#[doc(hidden)]
pub use radial::SharedCells;
#[doc(hidden)]
pub use reservoir::SharedReservoir;
#[doc(hidden)]
pub use rms::{rms, rms_difference};
pub use surface::Surface;
pub use {pb_grid, sprs};
