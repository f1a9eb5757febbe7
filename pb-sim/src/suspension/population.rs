//! What the spheres are, wherever they are: their species, radii and charges.

use std::f64::consts::PI;

use pb_grid::{SimulationBox, Sphere, Vector, random_packing};
use rand::Rng;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use super::{Configuration, Species, Stream};
use crate::{Cause, Result};

/// How the charge follows the radius where there is a spread of sizes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChargeRule {
    /// Z ∝ r²: the same charge density on every sphere.
    #[default]
    Area,
    /// Z ∝ r: the same Zλ_B/r on every sphere.
    Radius,
    /// The same Z on every sphere.
    Constant,
}

/// Spheres that have yet to be placed.
#[derive(Clone, Debug)]
pub struct Population {
    radii: Vec<f64>,
    charges: Vec<f64>,
    kinds: Vec<usize>,
    species: Vec<Species>,
}

impl Population {
    /// Spheres jam at this volume fraction.
    pub const RANDOM_CLOSE_PACKING: f64 = 0.64;

    /// Each sphere has a radius, a charge, and a kind, which is an index into `species`.
    pub fn new(
        radii: Vec<f64>,
        charges: Vec<f64>,
        kinds: Vec<usize>,
        species: Vec<Species>,
    ) -> Result<Self> {
        if [charges.len(), kinds.len()] != [radii.len(); 2]
            || kinds.iter().any(|&kind| kind >= species.len())
        {
            return Err(Cause::UnevenLists.into());
        }
        Ok(Self {
            radii,
            charges,
            kinds,
            species,
        })
    }

    /// The whole numbers that add up to `count` and are nearest to these `fractions` of it.
    pub fn amounts(fractions: &[f64], count: usize) -> Vec<usize> {
        let total: f64 = fractions.iter().sum();
        // Rounding the running sum keeps the total, and each amount within one of its share.
        let (mut sum, mut placed) = (0.0, 0);
        let amount = |fraction: &f64| {
            sum += fraction;
            let end = (sum / total * count as f64).round() as usize;
            end.saturating_sub(std::mem::replace(&mut placed, end))
        };
        fractions.iter().map(amount).collect()
    }

    /// The kinds of a mixture with these `amounts` of its species, in random order.
    #[doc(hidden)]
    pub fn shuffled_kinds(amounts: &[usize], seed: u64) -> Vec<usize> {
        let mut kinds: Vec<_> = (amounts.iter().enumerate())
            .flat_map(|(kind, &amount)| std::iter::repeat_n(kind, amount))
            .collect();
        kinds.shuffle(&mut Stream::Species.of(seed));
        kinds
    }

    /// The kinds of sphere.
    pub fn species(&self) -> &[Species] {
        &self.species
    }

    /// Scales the radii by log-normal factors whose mean in each species is exactly 1. `spreads`
    /// has their standard deviation for each species.
    pub fn spread_sizes(&mut self, spreads: &[f64], rule: ChargeRule, seed: u64) {
        let mut random = Stream::Sizes.of(seed);
        for (kind, &spread) in spreads.iter().enumerate() {
            if spread > 0.0 {
                self.spread_kind(kind, spread, rule, &mut random);
            }
        }
    }

    fn spread_kind(&mut self, kind: usize, spread: f64, rule: ChargeRule, random: &mut impl Rng) {
        let members: Vec<_> = (0..self.kinds.len())
            .filter(|&index| self.kinds[index] == kind)
            .collect();
        if members.len() < 2 {
            return;
        }
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let normal: Vec<f64> = members
            .iter()
            .map(|_| random.sample(StandardNormal))
            .collect();
        // Scaling the sample to unit variance gives even a few spheres the spread that was asked for.
        let centre = mean(&normal);
        let squares: Vec<_> = normal.iter().map(|x| (x - centre).powi(2)).collect();
        let width = ((1.0 + spread * spread).ln() / mean(&squares)).sqrt();
        let factors: Vec<f64> = normal
            .iter()
            .map(|x| (width * (x - centre)).exp())
            .collect();
        let scale = mean(&factors);
        let power = match rule {
            ChargeRule::Area => 2,
            ChargeRule::Radius => 1,
            ChargeRule::Constant => 0,
        };
        for (index, factor) in members.into_iter().zip(factors) {
            self.radii[index] *= factor / scale;
            self.charges[index] *= (factor / scale).powi(power);
        }
    }

    pub(super) fn largest_radius(&self) -> f64 {
        self.radii.iter().copied().fold(0.0, f64::max)
    }

    /// The radius of equal spheres with the same total volume.
    pub fn volume_mean_radius(&self) -> f64 {
        let largest = self.largest_radius();
        let cubes: f64 = self
            .radii
            .iter()
            .map(|radius| (radius / largest).powi(3))
            .sum();
        largest * (cubes / self.radii.len() as f64).cbrt()
    }

    fn volume(&self) -> f64 {
        self.radii.len() as f64 * 4.0 / 3.0 * PI * self.volume_mean_radius().powi(3)
    }

    /// The sides of the box in which the spheres fill `volume_fraction`: a cube, or a square of
    /// the given `height`.
    pub fn box_sides(&self, volume_fraction: f64, height: Option<f64>) -> [f64; 3] {
        let volume = self.volume() / volume_fraction;
        let side = height.map_or(volume.cbrt(), |height| (volume / height).sqrt());
        [side, side, height.unwrap_or(side)]
    }

    /// Places the spheres at random, with their surfaces at least `gap` apart. By default that is
    /// half the room that they have, and at most 1, since solves are quickest away from contact.
    pub fn pack(self, cell: SimulationBox, gap: Option<f64>, seed: u64) -> Result<Configuration> {
        let pack = |gap| random_packing(&cell, &self.radii, gap, seed);
        let spheres = match gap {
            Some(gap) => pack(gap)?,
            None => {
                let swelling = (Self::RANDOM_CLOSE_PACKING * cell.volume() / self.volume()).cbrt();
                let gap = (self.volume_mean_radius() * (swelling - 1.0)).min(1.0);
                // A narrow slit or a handful of spheres leaves less room than the estimate.
                pack(gap)
                    .or_else(|_| pack(gap / 4.0))
                    .or_else(|_| pack(0.0))?
            }
        };
        Ok(self.place(cell, spheres.iter().map(|sphere| sphere.position)))
    }

    /// Places the spheres at `positions`. [`Configuration::check`] says whether they fit.
    pub fn place(
        self,
        cell: SimulationBox,
        positions: impl IntoIterator<Item = Vector>,
    ) -> Configuration {
        let spheres = positions.into_iter().zip(self.radii);
        Configuration {
            spheres: spheres
                .map(|(position, radius)| Sphere::new(position, radius))
                .collect(),
            charges: self.charges,
            kinds: self.kinds,
            species: self.species,
            ..Configuration::new(cell)
        }
    }
}
