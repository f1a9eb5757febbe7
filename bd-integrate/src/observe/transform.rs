//! The density's Fourier components on all wave vectors of a box, by a non-uniform FFT.
//!
//! For each order along z, the spheres' phases exp(i k_z z) are spread over a grid in x and y with
//! the kernel φ(u) = exp(β(√(1 − u²) − 1)). The grid's transform is the sum over the spheres times
//! the kernel's transform, which is divided out. One plane at a time keeps the memory small.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use pb_grid::{SimulationBox, Vector};
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// The nodes under the kernel. With the oversampling, aliases are exp(−π·8·√(1 − 1/1.5)) ≈ 5e-7.
const WIDTH: usize = 8;
/// Grid nodes for each wanted order.
const OVERSAMPLING: f64 = 1.5;
/// The kernel's transform ends just short of the first alias.
const BETA: f64 = 0.97 * PI * WIDTH as f64 * (1.0 - 0.5 / OVERSAMPLING);
/// The kernel is smooth and e^−β at its ends, so the midpoint rule is exact to that.
const QUADRATURE_POINTS: usize = 64;

/// The highest order along each axis of the wave vectors up to `k_max`. A slit has none along z.
pub(super) fn highest_orders(cell: &SimulationBox, k_max: f64) -> [usize; 3] {
    [0, 1, 2].map(|axis| {
        if cell.is_periodic(axis) {
            (k_max / (TAU / cell.lengths()[axis])) as usize
        } else {
            0
        }
    })
}

/// Whether the transform up to `k_max` costs at most about ten times what the usual range of
/// wave numbers does for `count` spheres, or at most a fraction of a second.
pub(super) fn is_affordable(cell: &SimulationBox, k_max: f64, count: usize) -> bool {
    let [x, y, z] = highest_orders(cell, k_max).map(|order| order as f64);
    let (plane, count) = ((2.0 * x + 1.0) * (2.0 * y + 1.0), count as f64);
    plane <= (200.0 * count).max(1e6)
        && (plane + count) * (z + 1.0) <= (1e3 * count + count.powf(4.0 / 3.0) * 10.0).max(1e7)
}

/// 1/√N, the weight with which the square of a density is the structure factor.
pub(super) fn even_weight(positions: &[Vector]) -> f64 {
    1.0 / (positions.len().max(1) as f64).sqrt()
}

/// Σ w exp(ik·x) for the wave vectors with one order along z.
pub(super) struct Plane {
    highest: [usize; 2],
    values: Vec<Complex64>,
}

impl Plane {
    /// The component with the orders `x` and `y`.
    pub fn at(&self, x: i64, y: i64) -> Complex64 {
        let [x, y] = [x + self.highest[0] as i64, y + self.highest[1] as i64];
        self.values[y as usize * (2 * self.highest[0] + 1) + x as usize]
    }
}

/// What `use_plane` makes of each plane, for the orders along z from 0 to `highest[2]`.
/// `weight` gives the w of each sphere.
pub(super) fn map_planes<T: Send>(
    lengths: [f64; 3],
    highest: [usize; 3],
    (positions, weight): (&[Vector], impl Fn(usize) -> f64 + Sync),
    use_plane: impl Fn(i64, &Plane) -> T + Sync,
) -> Vec<T> {
    let axes = [0, 1].map(|axis| Axis::new(highest[axis]));
    let footprints: Vec<_> = (positions.iter())
        .map(|position| [0, 1].map(|axis| axes[axis].footprint(position[axis] / lengths[axis])))
        .collect();
    let plane = |order: usize| {
        let k = order as f64 * TAU / lengths[2];
        let strengths = positions.iter().enumerate().map(|(sphere, position)| {
            let (sine, cosine) = libm::sincos(k * position.z);
            weight(sphere) * Complex64::new(cosine, sine)
        });
        let grid = spread(&axes, strengths.zip(&footprints));
        use_plane(order as i64, &transform(&axes, grid))
    };
    (0..=highest[2]).into_par_iter().map(plane).collect()
}

/// The grid along x or y.
struct Axis {
    highest: usize,
    fft: Arc<dyn Fft<f64>>,
    /// One over the kernel's transform, for the orders from 0 up.
    corrections: Vec<f64>,
}

/// The first node under a sphere's kernel, and the kernel's values from there.
type Footprint = (usize, [f64; WIDTH]);

fn kernel(u: f64) -> f64 {
    libm::exp(BETA * ((1.0 - u * u).max(0.0).sqrt() - 1.0))
}

impl Axis {
    fn new(highest: usize) -> Self {
        let least = ((OVERSAMPLING * (2 * highest + 1) as f64) as usize).max(2 * WIDTH);
        // Sizes with small factors are the quickest.
        let sizes = [8, 9, 10, 12, 15].map(|base| base * least.div_ceil(base).next_power_of_two());
        let nodes = sizes.into_iter().min().unwrap_or(least);
        let correction = |order: usize| {
            let frequency = PI * (order * WIDTH) as f64 / nodes as f64;
            let points =
                (0..QUADRATURE_POINTS).map(|n| (n as f64 + 0.5) / QUADRATURE_POINTS as f64);
            let sum: f64 = points.map(|u| kernel(u) * libm::cos(frequency * u)).sum();
            QUADRATURE_POINTS as f64 / (WIDTH as f64 * sum)
        };
        Self {
            highest,
            fft: FftPlanner::new().plan_fft_inverse(nodes),
            corrections: (0..=highest).map(correction).collect(),
        }
    }

    fn nodes(&self) -> usize {
        self.fft.len()
    }

    /// Of a sphere at this `fraction` of the box's side, in any image.
    fn footprint(&self, fraction: f64) -> Footprint {
        let (place, half) = (
            fraction.rem_euclid(1.0) * self.nodes() as f64,
            0.5 * WIDTH as f64,
        );
        let first = (place - half).ceil();
        (
            (first as i64).rem_euclid(self.nodes() as i64) as usize,
            std::array::from_fn(|node| kernel((first + node as f64 - place) / half)),
        )
    }

    /// For each order from the lowest to the highest, its place in a transform and its correction.
    fn orders(&self) -> impl Iterator<Item = (usize, f64)> {
        let highest = self.highest as i64;
        (-highest..=highest).map(|order| {
            let place = order.rem_euclid(self.nodes() as i64) as usize;
            (place, self.corrections[order.unsigned_abs() as usize])
        })
    }
}

/// A grid whose rows run along y, each with `WIDTH` nodes past its end that are yet to be wrapped.
fn spread<'a>(
    [along_x, along_y]: &[Axis; 2],
    spheres: impl Iterator<Item = (Complex64, &'a [Footprint; 2])>,
) -> Vec<Complex64> {
    let (rows, stride) = (along_x.nodes(), along_y.nodes() + WIDTH);
    let mut grid = vec![Complex64::ZERO; rows * stride];
    for (strength, [(first_row, row_weights), (column, column_weights)]) in spheres {
        let line = column_weights.map(|weight| strength * weight);
        for (row, weight) in (*first_row..).zip(row_weights) {
            let row = if row < rows { row } else { row - rows };
            for (node, value) in grid[row * stride + column..][..WIDTH].iter_mut().zip(line) {
                *node += value * weight;
            }
        }
    }
    grid
}

fn transform([along_x, along_y]: &[Axis; 2], mut grid: Vec<Complex64>) -> Plane {
    let stride = along_y.nodes() + WIDTH;
    let room = (along_x.fft.get_inplace_scratch_len()).max(along_y.fft.get_inplace_scratch_len());
    let mut scratch = vec![Complex64::ZERO; room];
    for row in grid.chunks_mut(stride) {
        let (row, overhang) = row.split_at_mut(along_y.nodes());
        (row.iter_mut().zip(overhang)).for_each(|(node, value)| *node += *value);
        along_y.fft.process_with_scratch(row, &mut scratch);
    }
    let (mut values, mut line) = (Vec::new(), Vec::new());
    for (column, correction) in along_y.orders() {
        line.clear();
        line.extend(grid[column..].iter().step_by(stride));
        along_x.fft.process_with_scratch(&mut line, &mut scratch);
        values.extend((along_x.orders()).map(|(row, other)| line[row] * (correction * other)));
    }
    Plane {
        highest: [along_x.highest, along_y.highest],
        values,
    }
}
