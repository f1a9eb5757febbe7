//! Where the spheres are along one axis.

use pb_grid::{SimulationBox, Vector};
use serde::{Deserialize, Serialize};

use super::{BlockAverages, Estimate, require_bins};
use crate::DynamicsError;

/// The number of centres per volume, in slabs across the box.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DensityProfile {
    cell: SimulationBox,
    axis: usize,
    bins: usize,
    /// The bins, then the mean coordinate.
    averages: BlockAverages,
}

impl DensityProfile {
    /// For `bins` slabs along `axis` (0, 1 or 2).
    pub fn new(cell: SimulationBox, axis: usize, bins: usize) -> Result<Self, DynamicsError> {
        cell.require_upright("a density profile")?;
        require_bins(bins)?;
        if axis > 2 {
            let message = format!("`axis` is {axis}; give 0, 1 or 2 for x, y or z");
            return Err(DynamicsError::Invalid(message));
        }
        Ok(Self {
            cell,
            axis,
            bins,
            averages: BlockAverages::new(bins + 1),
        })
    }

    /// Adds a configuration.
    pub fn sample(&mut self, positions: &[Vector]) {
        let mut values = vec![0.0; self.bins + 1];
        for &position in positions {
            let coordinate = self.cell.wrap(position)[self.axis];
            let bin = ((coordinate / self.width()) as usize).min(self.bins - 1);
            values[bin] += self.bins as f64 / self.cell.volume();
            values[self.bins] += coordinate / positions.len() as f64;
        }
        self.averages.push(&values);
    }

    /// The number density against the middle of each slab.
    pub fn curve(&self) -> Vec<(f64, Estimate)> {
        (self.averages).curve((0..self.bins).map(|bin| (bin as f64 + 0.5) * self.width()))
    }

    /// The mean coordinate of the spheres in the box, such as their height in a slit.
    pub fn mean_position(&self) -> Option<Estimate> {
        self.averages.estimate(self.bins)
    }

    fn width(&self) -> f64 {
        self.cell.lengths()[self.axis] / self.bins as f64
    }
}
