//! The spheres: what they are, and where.

mod configuration;
mod crystal;
mod frames;
mod overlaps;
mod population;
mod surface;

pub use configuration::{Configuration, Species, Wall};
pub use crystal::Crystal;
pub use overlaps::Separation;
pub use population::{ChargeRule, Population};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
#[cfg(feature = "schema")]
pub use surface::SurfaceSchema;
pub use surface::{Colloid, SurfaceModel, charging_law, surface_area};

/// What random numbers are drawn for. One seed gives each its own stream.
#[derive(Clone, Copy)]
enum Stream {
    Species = 1,
    Sizes,
    Displacements,
}

impl Stream {
    fn of(self, seed: u64) -> ChaCha8Rng {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(self as u64);
        generator
    }
}
