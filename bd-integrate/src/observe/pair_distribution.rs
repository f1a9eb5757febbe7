//! The radial distribution function.

use std::f64::consts::PI;

use pb_grid::{PairSearch, Vector};
use serde::{Deserialize, Serialize};

use super::{BlockAverages, Estimate, require_bins};
use crate::error::require_positive;
use crate::{DynamicsError, System};

/// The contact value is extrapolated from gaps up to this fraction of the contact distance.
const CONTACT_WINDOW: f64 = 0.15;

/// g(r): the number of pairs at a distance, over that of N²/2 pairs placed at random.
///
/// In a slit the random pairs are confined to the heights that the centres can reach.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairDistribution {
    range: f64,
    bins: usize,
    /// The bins, then the contact value.
    averages: BlockAverages,
}

impl PairDistribution {
    /// For `bins` distances up to `range`, which may exceed the box.
    pub fn new(system: &System, range: f64, bins: usize) -> Result<Self, DynamicsError> {
        require_bins(bins)?;
        PairSearch::check(
            system.cell(),
            system.count(),
            require_positive("range", range)?,
        )?;
        Ok(Self {
            range,
            bins,
            averages: BlockAverages::new(bins + 1),
        })
    }

    /// Adds a configuration.
    pub fn sample(&mut self, system: &System, positions: &[Vector]) -> Result<(), DynamicsError> {
        system.check_count(positions)?;
        let (radii, width) = (system.radii(), self.range / self.bins as f64);
        let random_pairs = random_pairs(system);
        let mut values = vec![0.0; self.bins + 1];
        let mut search = PairSearch::default();
        let near = 2.0 * system.largest_radius() * (1.0 + CONTACT_WINDOW);
        search.sort(system.cell(), positions, self.range.max(near))?;
        search.for_each(|pair| {
            let distance = pair.offset.norm();
            let bin = (distance / width) as usize;
            if pair.first != pair.second && bin < self.bins {
                values[bin] += 1.0;
            }
            let contact = radii[pair.first as usize] + radii[pair.second as usize];
            let window = CONTACT_WINDOW * contact;
            let u = (distance - contact) / window;
            if pair.first != pair.second && (-1e-6..1.0).contains(&u) {
                // This weight gives the value at u = 0 of the parabola that fits g best.
                let weight = 9.0 - 36.0 * u + 30.0 * u * u;
                values[self.bins] += weight / (window * random_pairs(distance));
            }
        });
        for (bin, value) in values[..self.bins].iter_mut().enumerate() {
            let at = |part: f64| random_pairs((bin as f64 + part) * width);
            *value /= width * (at(0.0) + 4.0 * at(0.5) + at(1.0)) / 6.0;
        }
        self.averages.push(&values);
        Ok(())
    }

    /// g against the middle of each bin.
    pub fn curve(&self) -> Vec<(f64, Estimate)> {
        let width = self.range / self.bins as f64;
        (self.averages).curve((0..self.bins).map(|bin| (bin as f64 + 0.5) * width))
    }

    /// g at contact, each pair at the sum of its own radii. It is extrapolated by a parabola from
    /// the nearest 15%, so it holds only where g is smooth on that scale.
    pub fn contact_value(&self) -> Option<Estimate> {
        self.averages.estimate(self.bins)
    }
}

/// The number of random pairs per unit of distance.
fn random_pairs(system: &System) -> impl Fn(f64) -> f64 {
    let (cell, count) = (*system.cell(), system.count() as f64);
    let [width, depth, height] = cell.lengths();
    let mean_radius = system.radii().iter().sum::<f64>() / count;
    let height = match cell.is_slit() {
        true => (height - 2.0 * mean_radius).max(1e-9 * height),
        false => height,
    };
    move |distance| {
        let inside = match (cell.is_slit(), distance < height) {
            (false, _) => 1.0,
            (true, true) => 1.0 - 0.5 * distance / height,
            (true, false) => 0.5 * height / distance,
        };
        2.0 * PI * distance * distance * inside * count * count / (width * depth * height)
    }
}
