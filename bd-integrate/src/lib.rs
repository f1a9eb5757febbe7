//! Brownian dynamics of hard spheres under any force: integrators, noise, mobility and observables.
//!
//! ```text
//! dx = M F dt + √2 B dW,    B Bᵀ = M
//! ```
//!
//! Lengths are in a reference radius `a`, energies in kT and times in a²/D₀, so a lone sphere has
//! the mobility 1/radius. Positions are never wrapped into the box.
//!
//! ```
//! use bd_integrate::{Dynamics, LeimkuhlerMatthews, Noise, SimulationBox, System, Vector};
//!
//! let system = System::new(SimulationBox::periodic([20.0; 3])?, vec![1.5])?;
//! let mut spring = |positions: &[Vector], forces: &mut [Vector]| {
//!     forces[0] = -4.0 * positions[0];
//!     Ok::<(), std::convert::Infallible>(())
//! };
//! let mut dynamics = Dynamics::new(system, Noise::new(7));
//! dynamics.set_integrator(Box::new(LeimkuhlerMatthews));
//! let mut state = dynamics.start(vec![Vector::zeros()], 0.1, &mut spring)?;
//! let mut squares = 0.0;
//! for _ in 0..20_000 {
//!     dynamics.step(&mut state, &mut spring)?;
//!     squares += state.positions()[0].norm_squared() / 20_000.0;
//! }
//! assert!((squares - 3.0 / 4.0).abs() < 0.03);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dynamics;
mod error;
pub mod external;
mod force;
mod hard_core;
mod integrator;
pub mod mobility;
mod noise;
pub mod observe;
mod relaxation;
mod shares;
mod state;
mod step;
mod system;
mod time_step;
mod vigil;

pub use dynamics::Dynamics;
pub use error::{DynamicsError, StepError};
pub use force::Force;
pub use integrator::{Euler, Heun, Integrator, LeimkuhlerMatthews};
pub use noise::{Distribution, Draw, Noise};
pub use pb_grid::{GeometryError, SimulationBox, Vector};
pub use relaxation::{Descent, Relaxation};
pub use state::State;
pub use step::{Interrupted, Step, Terms};
pub use system::System;
pub use time_step::StepWarning;
