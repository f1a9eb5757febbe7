//! Averages over a run, with error bars.
//!
//! Each observable takes unwrapped positions through `sample`, keeps its sums in memory that does
//! not grow with the number of samples, or only as its logarithm, and can be saved with serde.

mod blocks;
mod bond_order;
mod density_profile;
mod diffusion;
mod displacement;
mod hexatic_order;
mod intensity;
mod origins;
mod pair_distribution;
mod scattering;
mod selection;
mod structure_factor;
mod transform;
mod waves;

pub use blocks::{BlockAverages, Estimate};
pub use bond_order::{BondOrder, bond_order};
pub use density_profile::DensityProfile;
pub use diffusion::{Diffusion, DiffusionConstant};
pub use displacement::{in_plane_mean_square_displacement, mean_square_displacement};
pub use hexatic_order::{HexaticOrder, hexatic_order, triangular_spacing};
pub use intensity::{
    BestValue, Fitted, FittedPoint, Intensity, IntensityFit, IntensityPoint, MeasuredPoint, Trial,
    best_value,
};
pub use pair_distribution::PairDistribution;
pub use scattering::{Scattering, ScatteringCurve};
pub use selection::Selection;
pub use structure_factor::StructureFactor;

use crate::DynamicsError;

/// The most points that a curve may have.
const MOST_BINS: usize = 100_000;

fn require_bins(bins: usize) -> Result<(), DynamicsError> {
    match (1..=MOST_BINS).contains(&bins) {
        true => Ok(()),
        false => Err(DynamicsError::Invalid(format!(
            "`bins` is {bins}; give a number from 1 to {MOST_BINS}"
        ))),
    }
}
