//! The radial distribution function.

use std::f64::consts::PI;

use pb_grid::{PairSearch, Vector};
use serde::{Deserialize, Serialize};

use super::{BlockAverages, Estimate, Selection, require_bins};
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
        let radii = system.radii();
        self.add(
            system,
            positions,
            random_pairs(system, [radii; 2], 1.0),
            |_, _| true,
        )
    }

    /// Adds a configuration to the partial g(r) of two species, which are the same or share no
    /// sphere. It too tends to 1. Without spheres of both there is no sample.
    pub fn sample_between(
        &mut self,
        system: &System,
        positions: &[Vector],
        [first, second]: [&Selection; 2],
    ) -> Result<(), DynamicsError> {
        let radii = [first, second].map(|species| species.pick(system.radii()));
        if radii.iter().any(Vec::is_empty) {
            return Ok(());
        }
        let orders = if first == second { 1.0 } else { 2.0 };
        let random_pairs = random_pairs(system, [&radii[0], &radii[1]], orders);
        let joins = |i, j| first.contains(i) && second.contains(j);
        self.add(system, positions, random_pairs, |i, j| {
            joins(i, j) || joins(j, i)
        })
    }

    fn add(
        &mut self,
        system: &System,
        positions: &[Vector],
        random_pairs: impl Fn(f64) -> f64,
        counts: impl Fn(usize, usize) -> bool,
    ) -> Result<(), DynamicsError> {
        system.check_count(positions)?;
        let (radii, width) = (system.radii(), self.range / self.bins as f64);
        let mut values = vec![0.0; self.bins + 1];
        let mut search = PairSearch::default();
        let near = 2.0 * system.largest_radius() * (1.0 + CONTACT_WINDOW);
        search.sort(system.cell(), positions, self.range.max(near))?;
        search.for_each(|pair| {
            if pair.first == pair.second || !counts(pair.first as usize, pair.second as usize) {
                return;
            }
            let distance = pair.offset.norm();
            let bin = (distance / width) as usize;
            if bin < self.bins {
                values[bin] += 1.0;
            }
            let contact = radii[pair.first as usize] + radii[pair.second as usize];
            let window = CONTACT_WINDOW * contact;
            let u = (distance - contact) / window;
            if (-1e-6..1.0).contains(&u) {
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

/// The number of random pairs per unit of distance, between two sets of spheres with these `radii`.
/// `orders` is 1 if the sets are the same, and else 2.
fn random_pairs(system: &System, radii: [&[f64]; 2], orders: f64) -> impl Fn(f64) -> f64 + use<> {
    let (cell, [first, second]) = (*system.cell(), radii.map(|set| set.len() as f64));
    let [width, depth, height] = cell.lengths();
    let reached = radii.map(|set| {
        let mean_radius = set.iter().sum::<f64>() / set.len() as f64;
        if cell.is_slit() {
            (height - 2.0 * mean_radius).max(1e-9 * height)
        } else {
            height
        }
    });
    let (thinner, height) = (reached[0].min(reached[1]), reached[0].max(reached[1]));
    move |distance| {
        // How far a sphere of that radius, round a centre in the thinner layer, can leave the other.
        let beyond = distance - 0.5 * (height - thinner);
        let inside = if !cell.is_slit() || beyond <= 0.0 {
            1.0
        } else if beyond < thinner {
            1.0 - 0.5 * beyond / thinner * (beyond / distance)
        } else {
            0.5 * height / distance
        };
        2.0 * PI * distance * distance * inside * first * second * orders / (width * depth * height)
    }
}
