//! Transforms between harmonics and values on rings of latitude, for many radii at once.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use pb_grid::Vector;

use super::harmonics::{self, HIGHEST_DEGREE, count, index};
use super::lanes::{BLOCK, Pack, Simd, multiply, vectorized, workspace, zeroed};
use super::polynomial::gauss;

/// Gauss–Legendre rings. Their spectra are stored as `[order + orders][ring][lane]`.
pub struct Rings {
    pub degree: usize,
    /// The highest order that the spectra hold.
    orders: usize,
    /// cos θ and the weight of each ring.
    pub nodes: Vec<(f64, f64)>,
    /// `[index(l, m)][ring]`: the harmonic without its factor in φ.
    polar: Vec<f64>,
    /// The same times the ring's weight and ∫ cos² mφ dφ.
    weighted: Vec<f64>,
}

impl Rings {
    pub fn new(degree: usize, rings: usize) -> Self {
        let nodes = gauss(rings);
        let polar = polar_table(degree, nodes.iter().map(|node| node.0.acos()));
        let mut weighted = polar.clone();
        for (l, m) in all_harmonics(degree) {
            for (value, node) in weighted[index(l, m) * rings..].iter_mut().zip(&nodes) {
                *value *= node.1 * if m == 0 { TAU } else { 0.5 * TAU };
            }
        }
        Self {
            degree,
            orders: degree,
            nodes,
            polar,
            weighted,
        }
    }

    /// Rings to spare, for projecting a field that has much beyond `degree`.
    pub fn dense(degree: usize) -> &'static Self {
        static RINGS: [OnceLock<Rings>; HIGHEST_DEGREE + 1] =
            [const { OnceLock::new() }; HIGHEST_DEGREE + 1];
        RINGS[degree].get_or_init(|| Self::new(degree, degree + 3 + degree / 4))
    }

    /// What each ring adds to the harmonic of degree `l` and of either sign of `order`.
    #[inline(always)]
    pub fn weights(&self, l: usize, order: usize) -> &[f64] {
        &self.weighted[index(l, order as isize) * self.nodes.len()..][..self.nodes.len()]
    }

    fn spectrum_len(&self, lanes: usize) -> usize {
        (2 * self.orders + 1) * self.nodes.len() * lanes
    }

    /// From the Fourier amplitudes on each ring to rows of harmonics.
    fn project(&self, spectra: &[f64], coefficients: &mut [f64], lanes: usize) {
        if self.orders < self.degree {
            coefficients.fill(0.0);
        }
        vectorized!(Self::project_kernel(self, spectra, coefficients, lanes));
    }

    #[inline(always)]
    fn project_kernel<S: Simd>(
        simd: S,
        this: &Self,
        spectra: &[f64],
        out: &mut [f64],
        lanes: usize,
    ) {
        let rings = this.nodes.len();
        for (slot, spectrum) in spectra.chunks_exact(rings * lanes).enumerate() {
            let m = slot as isize - this.orders as isize;
            for l in m.unsigned_abs()..this.degree + 1 {
                let weights = &this.weighted[index(l, m) * rings..][..rings];
                for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
                    let mut sum = Pack::splat(simd, 0.0);
                    for (ring, &weight) in weights.iter().enumerate() {
                        sum = sum
                            .plus_scaled(weight, Pack::load(simd, spectrum, ring * lanes + lane));
                    }
                    sum.store(out, index(l, m) * lanes + lane);
                }
            }
        }
    }

    #[inline(always)]
    fn expand_kernel<S: Simd>(
        simd: S,
        this: &Self,
        rows: &[f64],
        spectra: &mut [f64],
        lanes: usize,
    ) {
        let rings = this.nodes.len();
        for (slot, spectrum) in spectra.chunks_exact_mut(rings * lanes).enumerate() {
            let m = slot as isize - this.orders as isize;
            for ring in 0..rings {
                for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
                    let mut sum = Pack::splat(simd, 0.0);
                    for l in m.unsigned_abs()..this.degree + 1 {
                        let row = Pack::load(simd, rows, index(l, m) * lanes + lane);
                        sum = sum.plus_scaled(this.polar[index(l, m) * rings + ring], row);
                    }
                    sum.store(spectrum, ring * lanes + lane);
                }
            }
        }
    }
}

fn all_harmonics(degree: usize) -> impl Iterator<Item = (usize, isize)> {
    (0..=degree).flat_map(|l| (-(l as isize)..=l as isize).map(move |m| (l, m)))
}

/// `[index(l, m)][angle]`: the harmonics without their factors in φ.
fn polar_table(degree: usize, angles: impl Iterator<Item = f64>) -> Vec<f64> {
    let columns: Vec<_> = angles
        .map(|theta| harmonics::at(degree, [theta.sin(), 0.0, theta.cos()]))
        .collect();
    all_harmonics(degree)
        .flat_map(|(l, m)| columns.iter().map(move |column| column[index(l, m.abs())]))
        .collect()
}

/// A product rule on the unit sphere. Values are stored as `[meridian][ring][lane]`.
pub struct AngularGrid {
    rings: Rings,
    pub directions: Vec<Vector>,
    /// The solid angle of each node.
    pub weights: Vec<f64>,
    /// ∇θ and ∇φ at each node.
    tangents: Vec<[Vector; 2]>,
    /// d/dθ of `rings.polar`.
    polar_slope: Vec<f64>,
    /// `[meridian][order + orders]`.
    waves: Vec<f64>,
    /// `[order + orders][meridian]`: the inverse of `waves`.
    amplitudes: Vec<f64>,
}

impl AngularGrid {
    /// A grid on which the product of two fields of `degree` and a direction is exact.
    pub fn of(degree: usize) -> &'static Self {
        static GRIDS: [OnceLock<AngularGrid>; HIGHEST_DEGREE + 1] =
            [const { OnceLock::new() }; HIGHEST_DEGREE + 1];
        GRIDS[degree].get_or_init(|| Self::new(degree, degree, 2 * Self::ring_count(degree)))
    }

    /// The same rings, for fields that do not change round the z axis. Of its two meridians the
    /// second is there so that what points across that axis cancels.
    pub fn axial(degree: usize) -> &'static Self {
        static GRIDS: [OnceLock<AngularGrid>; HIGHEST_DEGREE + 1] =
            [const { OnceLock::new() }; HIGHEST_DEGREE + 1];
        GRIDS[degree].get_or_init(|| Self::new(degree, 0, 2))
    }

    fn ring_count(degree: usize) -> usize {
        degree + 2 + degree / 6
    }

    /// The number of nodes in the grid of `degree`.
    pub fn size(degree: usize) -> usize {
        2 * Self::ring_count(degree).pow(2)
    }

    fn new(degree: usize, orders: usize, meridians: usize) -> Self {
        let rings = Rings {
            orders,
            ..Rings::new(degree, Self::ring_count(degree))
        };
        // Two lie where cos 4φ vanishes, and with it the leading error of a square grid.
        let shift = if meridians == 2 { 0.125 } else { 0.5 };
        let longitude = |meridian: usize| TAU * (meridian as f64 + shift) / meridians as f64;
        let wave = |meridian: usize, m: isize| {
            let (sine, cosine) = (m.abs() as f64 * longitude(meridian)).sin_cos();
            if m < 0 { sine } else { cosine }
        };
        let orders = || -(orders as isize)..=orders as isize;
        let nodes = || (0..meridians).flat_map(|j| rings.nodes.iter().map(move |node| (j, node)));
        // A Richardson difference in θ is good to 1e-10, and needs no second recurrence.
        let shifted = |by: f64| polar_table(degree, rings.nodes.iter().map(|n| n.0.acos() + by));
        let step = 2e-3 / (degree + 1) as f64;
        let [far_low, low, high, far_high] = [-2.0, -1.0, 1.0, 2.0].map(|n| shifted(n * step));
        let directions: Vec<_> = nodes()
            .map(|(j, &(z, _))| {
                let (across, phi) = ((1.0 - z * z).sqrt(), longitude(j));
                Vector::new(across * phi.cos(), across * phi.sin(), z)
            })
            .collect();
        Self {
            tangents: (directions.iter())
                .map(|normal| {
                    let east = Vector::z().cross(normal);
                    [east.cross(normal).normalize(), east / east.norm_squared()]
                })
                .collect(),
            directions,
            weights: nodes()
                .map(|(_, node)| node.1 * TAU / meridians as f64)
                .collect(),
            polar_slope: (0..low.len())
                .map(|i| (8.0 * (high[i] - low[i]) - (far_high[i] - far_low[i])) / (12.0 * step))
                .collect(),
            waves: (0..meridians)
                .flat_map(|j| orders().map(move |m| wave(j, m)))
                .collect(),
            amplitudes: orders()
                .flat_map(|m| {
                    let norm = if m == 0 { 1.0 } else { 2.0 } / meridians as f64;
                    (0..meridians).map(move |j| norm * wave(j, m))
                })
                .collect(),
            rings,
        }
    }

    /// The highest order that it tells apart.
    pub fn orders(&self) -> usize {
        self.rings.orders
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// From rows of harmonics to values at the nodes.
    pub fn synthesize(&self, coefficients: &[f64], values: &mut [f64], scratch: &mut Vec<f64>) {
        let lanes = values.len() / self.len();
        let spectra = workspace(scratch, self.rings.spectrum_len(lanes));
        vectorized!(Rings::expand_kernel(
            &self.rings,
            coefficients,
            spectra,
            lanes
        ));
        multiply(values, &self.waves, spectra, self.rings.nodes.len() * lanes);
    }

    /// From values at the nodes to rows of harmonics.
    pub fn analyze(&self, values: &[f64], coefficients: &mut [f64], scratch: &mut Vec<f64>) {
        let lanes = values.len() / self.len();
        let spectra = workspace(scratch, self.rings.spectrum_len(lanes));
        multiply(
            spectra,
            &self.amplitudes,
            values,
            self.rings.nodes.len() * lanes,
        );
        self.rings.project(
            spectra,
            &mut coefficients[..count(self.rings.degree) * lanes],
            lanes,
        );
    }

    /// Visits each node with the value there of one field and its gradient on the unit sphere.
    pub fn with_gradient(
        &self,
        coefficient: impl Fn(usize) -> f64,
        scratch: &mut Vec<f64>,
        mut visit: impl FnMut(usize, f64, Vector),
    ) {
        let (degree, rings) = (self.rings.degree, self.rings.nodes.len());
        // Each row holds the value on all rings, then d/dθ, then d/dφ.
        let (orders, width) = (
            2 * self.rings.orders + 1,
            (3 * rings).next_multiple_of(BLOCK),
        );
        let (spectra, rows) =
            zeroed(scratch, (orders + self.len() / rings) * width).split_at_mut(orders * width);
        for slot in 0..orders {
            let m = slot as isize - self.rings.orders as isize;
            let (values, slopes) = spectra[slot * width..][..2 * rings].split_at_mut(rings);
            for at in (m.unsigned_abs()..degree + 1).map(|l| index(l, m)) {
                let coefficient = coefficient(at);
                let [polar, polar_slope] = [&self.rings.polar, &self.polar_slope]
                    .map(|table| &table[at * rings..][..rings]);
                for ring in 0..rings {
                    values[ring] += coefficient * polar[ring];
                    slopes[ring] += coefficient * polar_slope[ring];
                }
            }
            // d/dφ turns a cosine into a sine and back.
            for ring in 0..rings {
                spectra[(orders - 1 - slot) * width + 2 * rings + ring] =
                    -m as f64 * spectra[slot * width + ring];
            }
        }
        multiply(rows, &self.waves, spectra, width);
        for (meridian, row) in rows.chunks_exact(width).enumerate() {
            for (ring, node) in (0..rings).zip(meridian * rings..) {
                let [value, south, east] = [0, 1, 2].map(|part| row[part * rings + ring]);
                let [to_south, to_east] = self.tangents[node];
                visit(node, value, south * to_south + east * to_east);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transforms_invert_each_other_and_gradients_match_differences() {
        let (degree, lanes) = (7, 8);
        let grid = AngularGrid::of(degree);
        let rows: Vec<f64> = (0..count(degree) * lanes)
            .map(|i| (i as f64).sin())
            .collect();
        let (mut values, mut back) = (vec![0.0; grid.len() * lanes], rows.clone());
        grid.synthesize(&rows, &mut values, &mut Vec::new());
        grid.analyze(&values, &mut back, &mut Vec::new());
        assert!(rows.iter().zip(&back).all(|(a, b)| (a - b).abs() < 1e-12));

        let field = |point: Vector| -> f64 {
            let harmonics = harmonics::at(degree, point.normalize().into());
            harmonics
                .iter()
                .enumerate()
                .map(|(at, y)| y * rows[at * lanes])
                .sum()
        };
        let step = Vector::new(3e-6, -2e-6, 1e-6);
        grid.with_gradient(
            |at| rows[at * lanes],
            &mut Vec::new(),
            |node, value, gradient| {
                let here = grid.directions[node];
                let change = 0.5 * (field(here + step) - field(here - step));
                assert!((value - field(here)).abs() + (value - values[node * lanes]).abs() < 1e-12);
                assert!((gradient.dot(&step) - change).abs() < 1e-12);
            },
        );
    }

    #[test]
    fn the_axial_grid_is_the_whole_one_for_a_field_without_other_orders() {
        let (degree, lanes) = (9, 8);
        let mut rows = vec![0.0; count(degree) * lanes];
        for at in (0..=degree).flat_map(|l| index(l, 0) * lanes..(index(l, 0) + 1) * lanes) {
            rows[at] = (at as f64).sin();
        }
        let [whole, axial] = [AngularGrid::of(degree), AngularGrid::axial(degree)].map(|grid| {
            let (mut values, mut cubed) = (vec![0.0; grid.len() * lanes], vec![1.0; rows.len()]);
            grid.synthesize(&rows, &mut values, &mut Vec::new());
            values.iter_mut().for_each(|value| *value = value.powi(3));
            grid.analyze(&values, &mut cubed, &mut Vec::new());
            cubed
        });
        assert!(whole.iter().zip(&axial).all(|(a, b)| (a - b).abs() < 1e-11));
    }
}
