//! The wave vectors that fit a box, and the density's components along them.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::Complex;
use pb_grid::{SimulationBox, Vector};
use serde::{Deserialize, Serialize};

use super::transform::{even_weight, highest_orders, is_affordable, map_planes};
use crate::DynamicsError;

/// In a huge box only so many orders along an axis are looked at, evenly spread.
const MOST_ORDERS: f64 = 100.0;

/// A direct sum of this many terms takes about 2 ms, and the transform is no quicker.
const QUICK_TERMS: f64 = 1e6;

/// Whether all wave vectors up to `k_max` can be listed, and summed directly over `count` spheres.
pub(super) fn is_quickly_summed(cell: &SimulationBox, k_max: f64, count: usize) -> bool {
    let [x, y, z] = highest_orders(cell, k_max).map(|order| order as f64);
    let terms = count as f64 * (2.0 * x + 1.0) * (2.0 * y + 1.0) * (z + 1.0);
    terms <= QUICK_TERMS && x.max(y).max(z) < MOST_ORDERS
}

/// Wave vectors, grouped in shells of nearly equal length. In a slit they lie in its plane.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Waves {
    /// The distinct components along each axis.
    components: [Vec<f64>; 3],
    /// Each vector, as places in `components`.
    vectors: Vec<[usize; 3]>,
    pub shells: Vec<Shell>,
    /// The box, if the densities come from the transform and not from direct sums.
    #[serde(default)]
    transformed: Option<SimulationBox>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Shell {
    /// The mean length of its vectors.
    pub wave_number: f64,
    pub members: Range<usize>,
    /// Whether it is known to lack some of the vectors of its range.
    #[serde(default)]
    sampled: bool,
}

impl Waves {
    /// The distance between neighbouring wave vectors along the shortest periodic side.
    pub fn spacing(cell: &SimulationBox) -> f64 {
        let periodic = (0..3).filter(|&axis| cell.is_periodic(axis));
        (periodic.map(|axis| TAU / cell.lengths()[axis])).fold(0.0, f64::max)
    }

    /// Refuses a wave number whose phases would be lost in rounding.
    pub fn check(key: &str, cell: &SimulationBox, wave_number: f64) -> Result<(), DynamicsError> {
        crate::error::require_positive(key, wave_number)?;
        match cell.lengths().iter().all(|side| wave_number * side < 1e12) {
            true => Ok(()),
            false => Err(DynamicsError::Invalid(format!(
                "`{key}` is {wave_number}, far too large for this box; give it in 1/a, such as 1.5"
            ))),
        }
    }

    /// Adds a shell of at most `most` vectors with a length in `lengths`, unless there is none.
    /// Of k and −k, which say the same, it takes one. `usize::MAX` asks for every vector.
    pub fn add_shell(&mut self, cell: &SimulationBox, lengths: Range<f64>, most: usize) -> bool {
        let units = Vector::from(cell.lengths().map(|side| TAU / side));
        let strides = units.map(|unit| {
            if most == usize::MAX {
                1.0
            } else {
                (lengths.end / unit / MOST_ORDERS).ceil()
            }
        });
        let steps = units.component_mul(&strides);
        let highest = |axis: usize| (lengths.end / steps[axis]) as i64;
        let mut found = Vec::new();
        for x in 0..=highest(0) {
            for y in -highest(1)..=highest(1) {
                let in_plane = (x as f64 * steps[0]).hypot(y as f64 * steps[1]);
                let height =
                    |k: f64| ((k * k - in_plane * in_plane).max(0.0).sqrt() / steps[2]) as i64;
                let top = if cell.is_slit() {
                    0
                } else {
                    height(lengths.end)
                };
                for z in height(lengths.start)..=top {
                    for z in [z, -z].into_iter().take(if z == 0 { 1 } else { 2 }) {
                        let k = Vector::new(x as f64, y as f64, z as f64).component_mul(&steps);
                        if (x, y, z) > (0, 0, 0) && lengths.contains(&k.norm()) {
                            found.push(k);
                        }
                    }
                }
            }
        }
        let count = found.len().min(most);
        if count == 0 {
            return false;
        }
        let (first, mut total) = (self.vectors.len(), 0.0);
        for k in (0..count).map(|number| found[(2 * number + 1) * found.len() / (2 * count)]) {
            total += k.norm();
            self.vectors.push([0, 1, 2].map(|axis| {
                let known = &mut self.components[axis];
                known.iter().position(|&c| c == k[axis]).unwrap_or_else(|| {
                    known.push(k[axis]);
                    known.len() - 1
                })
            }));
        }
        self.shells.push(Shell {
            wave_number: total / count as f64,
            members: first..first + count,
            sampled: count < found.len()
                || (0..3).any(|axis| cell.is_periodic(axis) && strides[axis] > 1.0),
        });
        true
    }

    /// The wave number of the first shell that has only a sample of its vectors.
    pub fn first_sampled(&self) -> Option<f64> {
        let shell = self.shells.iter().find(|shell| shell.sampled)?;
        Some(shell.wave_number)
    }

    /// The number of vectors in all shells.
    pub fn count(&self) -> usize {
        self.vectors.len()
    }

    /// Takes the densities of `count` spheres from the transform, if that is quicker.
    pub fn choose_transform(&mut self, cell: &SimulationBox, count: usize) {
        let components = self.components.iter().flatten();
        let largest = components.fold(0.0, |largest: f64, k| largest.max(k.abs()));
        let is_slow = count as f64 * self.count() as f64 > 10.0 * QUICK_TERMS;
        self.transformed = (is_slow && is_affordable(cell, largest, count)).then_some(*cell);
    }

    fn transformed_densities(
        &self,
        cell: &SimulationBox,
        spheres: (&[Vector], impl Fn(usize) -> f64 + Sync),
    ) -> Vec<[f64; 2]> {
        let lengths = cell.lengths();
        let order = |axis: usize, k: f64| (k * lengths[axis] / TAU).round() as i64;
        let highest = [0, 1, 2].map(|axis| {
            let orders = self.components[axis].iter().map(|&k| order(axis, k));
            orders.map(i64::unsigned_abs).max().unwrap_or(0) as usize
        });
        let mut by_plane = vec![Vec::new(); highest[2] + 1];
        for (index, vector) in self.vectors.iter().enumerate() {
            let orders = [0, 1, 2].map(|axis| order(axis, self.components[axis][vector[axis]]));
            by_plane[orders[2].unsigned_abs() as usize].push((index, orders));
        }
        let planes = map_planes(lengths, highest, spheres, |z, plane| {
            let density = |&(index, [x, y, z]): &(usize, [i64; 3])| {
                if z < 0 {
                    (index, plane.at(-x, -y).conj())
                } else {
                    (index, plane.at(x, y))
                }
            };
            by_plane[z as usize].iter().map(density).collect::<Vec<_>>()
        });
        let mut densities = vec![[0.0; 2]; self.count()];
        for (index, density) in planes.into_iter().flatten() {
            densities[index] = [density.re, density.im];
        }
        densities
    }

    /// Σ exp(ik·x)/√N for each vector, as the real and the imaginary part.
    pub fn densities(&self, positions: &[Vector]) -> Vec<[f64; 2]> {
        let weight = even_weight(positions);
        match &self.transformed {
            Some(cell) => self.transformed_densities(cell, (positions, |_| weight)),
            None => self.summed_densities(positions, |_| 1.0, weight),
        }
    }

    /// Σ w exp(ik·x) for each vector.
    pub fn weighted_densities(&self, positions: &[Vector], weights: &[f64]) -> Vec<[f64; 2]> {
        match &self.transformed {
            Some(cell) => self.transformed_densities(cell, (positions, |sphere| weights[sphere])),
            None => self.summed_densities(positions, |sphere| weights[sphere], 1.0),
        }
    }

    fn summed_densities(
        &self,
        positions: &[Vector],
        weight: impl Fn(usize) -> f64,
        scale: f64,
    ) -> Vec<[f64; 2]> {
        let mut sums = vec![Complex::new(0.0, 0.0); self.vectors.len()];
        let mut phases: [Vec<Complex<f64>>; 3] = Default::default();
        for (sphere, position) in positions.iter().enumerate() {
            for (axis, phases) in phases.iter_mut().enumerate() {
                phases.clear();
                phases.extend(self.components[axis].iter().map(|k| {
                    let (sine, cosine) = libm::sincos(k * position[axis]);
                    Complex::new(cosine, sine)
                }));
            }
            phases[0]
                .iter_mut()
                .for_each(|phase| *phase *= weight(sphere));
            for (sum, &[x, y, z]) in sums.iter_mut().zip(&self.vectors) {
                *sum += phases[0][x] * phases[1][y] * phases[2][z];
            }
        }
        (sums.iter().map(|sum| [scale * sum.re, scale * sum.im])).collect()
    }

    /// For each shell, the mean of Re(first · conjugate of second).
    pub fn overlaps(&self, first: &[[f64; 2]], second: &[[f64; 2]]) -> Vec<f64> {
        let product = |k: usize| first[k][0] * second[k][0] + first[k][1] * second[k][1];
        (self.shells.iter())
            .map(|shell| {
                shell.members.clone().map(product).sum::<f64>() / shell.members.len() as f64
            })
            .collect()
    }
}
