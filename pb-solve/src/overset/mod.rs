//! Finite differences on a Cartesian grid and a shell round each sphere and wall, after Dobnikar,
//! Haložan, Brumen, von Grünberg and Rzehak, *Poisson–Boltzmann Brownian Dynamics of Charged
//! Colloids in Suspension*.
//!
//! [`Overset`] is the [`Method`](crate::Method). It chooses the grids, sets up a [`System`] of
//! equations on them, and has a [`Solver`] iterate on that: [`Sor`], [`NewtonMultigrid`] or yours.

mod ambient;
mod background;
mod coefficients;
mod driver;
mod equations;
mod integral;
mod jacobian;
mod layout;
mod lone_body;
mod method;
mod neutrality;
mod newton;
mod profile;
mod relaxation;
mod resolution;
mod run;
mod settings;
mod solution;
mod solver;
mod sor;
mod state;
mod system;
mod vectors;

pub use method::Overset;
pub use newton::NewtonMultigrid;
pub use relaxation::Relaxation;
pub use settings::Settings;
pub use solver::Solver;
pub use sor::Sor;
pub use system::System;
