//! Boxes, spheres, neighbour search, and Cartesian and spherical grids.
//!
//! Lengths are in a reference radius `a`.

mod blocks;
mod cartesian;
mod error;
mod interpolation;
mod lattice;
mod neighbour_list;
mod neighbours;
mod packing;
mod pairs;
mod radial;
mod separation;
mod shell;
mod simulation_box;
mod sphere;
mod stencil;
mod surface_mesh;

pub use blocks::Blocks;
pub use cartesian::{CartesianGrid, CartesianLaplacian};
pub use error::GeometryError;
pub use interpolation::lagrange_weights;
pub use lattice::Lattice;
pub use neighbour_list::NeighbourList;
pub use neighbours::{CellList, Neighbour};
pub use packing::random_packing;
pub use pairs::{Pair, PairScatter, PairSearch, PairWorkspace};
pub use radial::RadialGrid;
pub use separation::{Overlaps, separate};
pub use shell::{ShellGrid, ShellLaplacian, SurfaceData};
pub use simulation_box::SimulationBox;
pub use sphere::{Sphere, check_spheres};
pub use stencil::Order;
pub use surface_mesh::SurfaceMesh;

/// A position, displacement or force.
pub type Vector = nalgebra::Vector3<f64>;

pub use {nalgebra, sprs};
