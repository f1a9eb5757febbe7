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
//!
//! ```
//! use pb_grid::{CartesianGrid, RadialGrid, ShellGrid, SimulationBox, SurfaceMesh, Vector};
//! use pb_overset::{Body, Composite, HoleCutting, Patch};
//!
//! let mesh = SurfaceMesh::sphere(24).into();
//! let grid = ShellGrid { mesh, radial: RadialGrid::inverse(1.0, 1.5, 16) };
//! let shell = Patch { body: Body::Sphere(Vector::new(3.1, 3.0, 2.9)), grid };
//! let cartesian = CartesianGrid::new(Vector::zeros(), [6.0; 3], [40; 3]);
//! let grids = Composite::new(SimulationBox::periodic([6.0; 3])?, cartesian, vec![shell])?;
//! let holes = HoleCutting::new(&grids)?;
//!
//! let mut field = vec![0.0; grids.blocks().nodes()];
//! grids.blocks().for_each([&mut field], |block, [field]| {
//!     for (node, value) in field.iter_mut().enumerate() {
//!         *value = grids.position(block, node).x.sin();
//!     }
//! });
//!
//! // The shell is the last block. Its fringe takes values from the Cartesian grid.
//! let (block, own) = (grids.blocks().count() - 1, &field[grids.patch_nodes(0)]);
//! let mut donated = vec![0.0; own.len()];
//! holes.gather(block, &field, &mut donated);
//! let fringe = (0..own.len()).find(|&node| holes.is_receiver(block, node)).ok_or("no fringe")?;
//! assert!((donated[fringe] - own[fringe]).abs() < 1e-2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
pub use transfer::{transfer, transfer_from};
