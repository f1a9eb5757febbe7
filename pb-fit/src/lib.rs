//! Many-body forces between charged spheres at nearly the cost of a pair potential.
//!
//! [`Fitted`] fits an energy to the forces of a few field solves by linear least squares, goes on with
//! that, and audits it against the field. The energy of sphere i is
//!
//! ```text
//! U_i = ½ Σ_j φ(r_ij) + Σ c_abl Σ_{j≠k} R_a(r_ij) R_b(r_ik) P_l(cos θ_jik) + terms of three neighbours
//! ```
//!
//! where φ starts from the exact force of two spheres. The sum over j and k is a product of multipole
//! moments at i, so it takes one pass over the neighbours. The result is a [`Potential`], which can be
//! stored, and whose forces, energy and virial an [`Evaluator`] gives for any number of such spheres.
//!
//! Lengths are in a reference radius `a` and energies in kT.
//!
//! ```
//! use pb_fit::pb_grid::{Lattice, Vector};
//! use pb_fit::pb_solve::{Accuracy, Medium, Problem, overset::Overset, spectral::Spectral};
//! use pb_fit::{Evaluator, Fitted, Potential};
//!
//! let (cell, sites) = Lattice::Fcc.crystal([2; 3], 0.03, 1.0)?;
//! let mut problem = Problem::new(cell, Medium::with_salt(0.012, 1.5)?);
//! sites.iter().for_each(|&site| problem.push_charged(site, 2000.0));
//! let accuracy = Accuracy::default();
//! let mut fitted = Fitted::new(accuracy, false, move || {
//!     Ok(Box::new(Spectral::new(accuracy, Box::new(Overset::default()))))
//! });
//!
//! // Each sphere wanders round its site, as it would in a dynamics.
//! let (mut forces, mut solves) = (vec![Vector::zeros(); sites.len()], 0);
//! for step in 0..500 {
//!     for (index, sphere) in problem.spheres.iter_mut().enumerate() {
//!         let wave = |axis, _| ((3 * index + axis + 20) as f64).sqrt() * (0.1 * step as f64 + 9.0);
//!         sphere.position = sites[index].position + 0.3 * Vector::from_fn(wave).map(f64::sin);
//!     }
//!     solves += u32::from(fitted.solve(&problem, &mut forces)?.method != Fitted::NAME);
//! }
//! assert!(solves < 30 && fitted.force_error().is_some_and(|error| error < 0.01));
//!
//! let text = fitted.potential().ok_or("nothing was fitted")?.to_json();
//! let mut evaluator = Evaluator::new(&Potential::from_json(&text)?, &problem)?;
//! let totals = evaluator.totals(&cell, &problem.spheres, &mut forces)?;
//! assert!(totals.virial.trace() > 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod design;
mod error;
mod evaluator;
mod fitted;
mod form;
mod harmonics;
mod kernel;
mod lanes;
mod learner;
mod least_squares;
mod potential;
mod probe;
mod sampling;
mod schedule;
mod seen;
mod selection;
mod species;
mod splines;
mod table;
mod window;

#[doc(hidden)]
pub use block::FittedBlock;
pub use error::PotentialError;
pub use evaluator::{Evaluator, Totals};
pub use fitted::Fitted;
pub use learner::{Audit, Fallback};
pub use potential::{PairPotential, Potential};
pub use {pb_force, pb_grid, pb_solve};

/// A number between 0 and 1 for each `index`. Those of any run of indices lie evenly, and in step with
/// no pattern in the order of the spheres.
fn scattered(index: usize) -> f64 {
    (index as f64 * std::f64::consts::GOLDEN_RATIO).fract()
}
