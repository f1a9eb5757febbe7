//! Boxes, spheres, neighbour search, and Cartesian and spherical grids.
//!
//! Lengths are in a reference radius `a`.
//!
//! ```
//! use pb_grid::{CellList, Lattice};
//!
//! // A site of fcc has twelve nearest neighbours, and the search also finds the site itself.
//! let (cell, spheres) = Lattice::Fcc.crystal([3; 3], 0.2, 1.5)?;
//! let range = 1.1 * Lattice::Fcc.constant(0.2, 1.5) * Lattice::Fcc.neighbour_distance();
//! let list = CellList::new(&cell, spheres.iter().map(|sphere| sphere.position), range);
//! let mut found = 0;
//! list.for_each_within(spheres[0].position, range, |_| found += 1);
//! assert_eq!(found, 13);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
mod tilt;

pub use blocks::Blocks;
pub use cartesian::{CartesianGrid, CartesianLaplacian};
pub use error::GeometryError;
#[doc(hidden)]
pub use interpolation::lagrange_weights;
pub use lattice::Lattice;
#[doc(hidden)]
pub use neighbour_list::NeighbourList;
pub use neighbours::{CellList, Neighbour};
pub use packing::random_packing;
#[doc(hidden)]
pub use pairs::PairScatter;
pub use pairs::{Pair, PairSearch, PairWorkspace};
pub use radial::RadialGrid;
pub use separation::{Overlaps, separate};
pub use shell::{ShellGrid, ShellLaplacian, SurfaceData};
pub use simulation_box::SimulationBox;
pub use sphere::{Sphere, check_spheres};
pub use stencil::Order;
pub use surface_mesh::SurfaceMesh;
#[doc(hidden)]
pub use tilt::points_ahead;

/// A position, displacement or force.
pub type Vector = nalgebra::Vector3<f64>;

pub use {nalgebra, sprs};
