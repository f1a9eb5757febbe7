//! Holes, fringes, donors and interpolation between overlapping grids.
//!
//! A [`Composite`] is a periodic Cartesian grid with a shell laid over it on every sphere and wall.
//! One slice holds the values at all its nodes. There are two ways to join the grids:
//!
//! - [`HoleCutting`]: every grid holds the field itself. The shells cut holes in the Cartesian
//!   grid, and the nodes in the holes and on the shells' outer fringes take their values from
//!   donors on other grids. No shell may reach another sphere.
//! - [`Blending`]: the field is the sum of a smooth part on the Cartesian grid and of one part a
//!   shell, which fades out towards the shell's edge. The grids need no common nodes in a gap, so
//!   this works down to contact.
//!
//! The crate knows no physics.

mod blending;
mod composite;
mod cutoff;
mod error;
mod hole_cutting;
mod kernel;
mod lagrange;
mod links;
mod patch;
mod span;
mod taylor;
mod tiles;
mod transfer;

pub use {pb_grid, sprs};

pub use blending::Blending;
pub use composite::{Block, Composite, Meeting};
pub use cutoff::Cutoff;
pub use error::CouplingError;
pub use hole_cutting::HoleCutting;
pub use patch::{Body, Patch};
pub use span::Span;
pub use transfer::transfer;
