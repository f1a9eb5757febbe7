//! The walls of a slit.
//!
//! A neutral wall is a mirror. Each sphere has an image behind it, which is a neighbour like any
//! other, and the part of a shell that reaches through the wall folds back onto the grid.
//!
//! Any other wall is that mirror with a sheet of charge on it. The grid's planes crowd towards it,
//! so that the grid itself holds its double layer, and they thin out where no sphere is. A shell
//! that reaches such a wall is linked to it: it takes the wall's field at its own nodes, as it
//! takes that of a close neighbour.

mod ambient;
mod empty;
mod heights;
mod interpolant;
mod link;
mod mirror;
mod modes;
mod profile;
mod slab;
mod strata;

pub use ambient::{Surroundings, occupied_volume};
pub use empty::EmptySlit;
pub use interpolant::Interpolant;
pub use link::WallLink;
pub use mirror::{Claim, Image, images};
pub use slab::{Slab, SlabState};
pub use strata::Strata;
