//! Boxes, spheres, neighbour search, and Cartesian and spherical grids.
//!
//! Lengths are in a reference radius `a`.

mod error;
mod lattice;
mod neighbours;
mod packing;
mod pairs;
mod simulation_box;
mod sphere;

pub use error::GeometryError;
pub use lattice::Lattice;
pub use neighbours::{CellList, Neighbour};
pub use packing::random_packing;
pub use pairs::{Pair, PairSearch, PairWorkspace};
pub use simulation_box::SimulationBox;
pub use sphere::{Sphere, check_spheres};

/// A position, displacement or force.
pub type Vector = nalgebra::Vector3<f64>;
