//! The short-ranged part of the Rotne–Prager mobility.
//!
//! With β = 1/4ξ², c = (a₁² + a₂²)/6, σ² = β + c, x = r/2σ and E = exp(−x²)/σ√π, what the smooth
//! part leaves of a pair's mobility is `2q` along its line and `s − q` across it:
//!
//! ```text
//! q = (3/2r³) [(r²/2 − c) erfc x − c r E]
//! s = (3/2) [erfc(x)/r − β E/2σ²]
//! ```
//!
//! Of a sphere's own mobility it leaves 1/a − (1 + β/2σ²)/σ√π.

use std::sync::LazyLock;

use pb_grid::{GeometryError, Pair, PairScatter, PairSearch, PairWorkspace, Vector};
use rayon::prelude::*;

use super::rotne_prager::Split;
use crate::{DynamicsError, System};

const INVERSE_ROOT_PI: f64 = 0.5 * std::f64::consts::FRAC_2_SQRT_PI;

/// Fewer spheres are not worth a task of their own.
const SPHERES_PER_SHARE: usize = 200;

/// The table's steps in a unit of x.
const TABLE_STEPS: f64 = 256.0;

/// erfc x and exp(−x²), up to where both are below 10⁻¹⁸.
static TABLE: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
    let places = (0..1700).map(|step| f64::from(step) / TABLE_STEPS);
    places.map(|x| [libm::erfc(x), libm::exp(-x * x)]).collect()
});

#[derive(Clone, Debug, Default)]
pub(super) struct RealSpace {
    search: PairSearch,
    own: Vec<f64>,
    shares: Vec<Share>,
    scatter: PairScatter,
}

/// One task's part of the pairs. Their number depends on N alone, and so do the sums.
#[derive(Clone, Debug, Default)]
struct Share {
    workspace: PairWorkspace,
    blocks: Vec<Block>,
}

/// The 3×3 block `across`·I + `along`·rr.
#[derive(Clone, Copy, Debug)]
struct Block {
    pair: Pair,
    across: f64,
    along: f64,
}

impl RealSpace {
    /// The memory of the pairs, if the spheres are spread evenly.
    pub fn bytes(system: &System, split: Split) -> f64 {
        let neighbours = 4.2 * (split.real_cutoff / system.mean_distance()).powi(3);
        0.5 * neighbours * (system.count() * size_of::<Block>()) as f64
    }

    pub fn update(
        &mut self,
        system: &System,
        positions: &[Vector],
        split: Split,
    ) -> Result<(), DynamicsError> {
        let (radii, smoothing) = (system.radii(), split.smoothing);
        self.own.clear();
        self.own.extend(radii.iter().map(|radius| {
            let variance = smoothing + radius * radius / 3.0;
            1.0 / radius - (1.0 + 0.5 * smoothing / variance) * INVERSE_ROOT_PI / variance.sqrt()
        }));
        (self.search).sort(system.cell(), positions, split.real_cutoff)?;
        let shares = PairScatter::shares(radii.len(), SPHERES_PER_SHARE);
        self.shares.resize_with(shares, Share::default);
        let search = &self.search;
        (self.shares.par_iter_mut().enumerate()).try_for_each(|(number, share)| {
            let mut outcome = Ok(());
            share.blocks.clear();
            search.for_each_batch(number, shares, &mut share.workspace, &mut |pairs| {
                for pair in pairs {
                    match Block::new(*pair, radii, smoothing) {
                        Ok(block) => share.blocks.push(block),
                        Err(overlap) => outcome = Err(overlap.into()),
                    }
                }
            });
            outcome
        })
    }

    /// Writes the product with `forces` to `velocities`.
    pub fn apply(&mut self, forces: &[Vector], velocities: &mut [Vector]) {
        for ((velocity, force), &own) in velocities.iter_mut().zip(forces).zip(&self.own) {
            *velocity = own * force;
        }
        self.scatter.add(
            &self.search,
            &mut self.shares,
            velocities,
            |_, share, velocities| {
                for block in &share.blocks {
                    let Pair { offset, .. } = block.pair;
                    let (first, second) = (block.pair.first as usize, block.pair.second as usize);
                    let times = |force: Vector| {
                        block.across * force + (block.along * offset.dot(&force)) * offset
                    };
                    velocities[first] += times(forces[second]);
                    velocities[second] += times(forces[first]);
                }
            },
        );
    }
}

/// erfc x and exp(−x²) to 10⁻¹³, carried over from the nearest entry of the table.
fn tail_and_bell(x: f64) -> [f64; 2] {
    let nearest = (x * TABLE_STEPS + 0.5) as u32;
    let Some(&[tail, known]) = TABLE.get(nearest as usize) else {
        return [0.0; 2];
    };
    let from = f64::from(nearest) / TABLE_STEPS;
    let (step, exponent) = (x - from, (from - x) * (from + x));
    let series = [1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
    let bell = known * series.iter().fold(0.0, |sum, term| sum * exponent + term);
    // The trapezoidal rule with its end correction.
    let area = 0.5 * step * (known + bell + step * (1.0 / 3.0) * (x * bell - from * known));
    [tail - 2.0 * INVERSE_ROOT_PI * area, bell]
}

impl Block {
    fn new(pair: Pair, radii: &[f64], smoothing: f64) -> Result<Self, GeometryError> {
        let (first, second) = (pair.first as usize, pair.second as usize);
        let (a, b, r) = (radii[first], radii[second], pair.offset.norm());
        if r < (a + b) * (1.0 - 1e-6) {
            return Err(GeometryError::Overlap {
                first: first.min(second),
                second: first.max(second),
                depth: a + b - r,
            });
        }
        let size = (a * a + b * b) / 6.0;
        let (inverse, per_width) = (1.0 / r, 1.0 / (smoothing + size).sqrt());
        let x = 0.5 * r * per_width;
        let [tail, bell] = tail_and_bell(x);
        let bell = bell * INVERSE_ROOT_PI * per_width;
        let q = 1.5 * inverse.powi(3) * ((0.5 * r * r - size) * tail - size * r * bell);
        let s = 1.5 * (tail * inverse - 0.5 * smoothing * bell * per_width * per_width);
        Ok(Self {
            pair,
            across: s - q,
            along: (3.0 * q - s) * inverse * inverse,
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_agrees_with_the_functions() {
        for x in (0..8000).map(|step| 0.000_937 * f64::from(step)) {
            let [tail, bell] = super::tail_and_bell(x);
            assert!((tail - libm::erfc(x)).abs() < 1e-13, "at {x}");
            assert!((bell - (-x * x).exp()).abs() < 1e-13, "at {x}");
        }
    }
}
