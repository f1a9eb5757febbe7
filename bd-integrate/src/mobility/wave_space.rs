//! The smooth part of the Rotne–Prager mobility, as a direct sum over wave vectors.
//!
//! A sphere enters with exp(ik·x − k²a²/6), a product of one factor for each axis. The wave vectors
//! are taken in rows along z, where k_z and −k_z share their products. The loops run over eight
//! spheres at a time.

use std::f64::consts::{PI, TAU};

use multiversion::multiversion;
use pb_grid::Vector;
use rayon::prelude::*;

use super::rotne_prager::Split;
use crate::{Draw, System};

/// Less work than this is not worth handing to another thread.
const TERMS_A_TASK: usize = 10_000;
const LANES: usize = 8;
type Lanes = [f64; LANES];
/// The real and the imaginary part for eight spheres.
type Phases = [Lanes; 2];
/// The real and the imaginary part of a vector.
type Amplitude = [Vector; 2];

#[derive(Clone, Debug, Default)]
pub(super) struct WaveSpace {
    modes: Modes,
    /// For each group of eight spheres, the factors of all orders along x, then y, then z.
    phases: Vec<Phases>,
    forces: Vec<[Lanes; 3]>,
    /// For each row, and each order along z in it, the amplitudes at +k_z and at −k_z.
    amplitudes: Vec<[Amplitude; 2]>,
}

/// Half of all wave vectors: of k and −k only one has a weight.
#[derive(Clone, Debug, Default)]
struct Modes {
    built_for: Option<([f64; 3], Split)>,
    /// The number of orders 0, 1, 2, … along each axis.
    orders: [usize; 3],
    rows: Vec<Row>,
    /// In the layout of the amplitudes: the direction of k, and its weight in the sum.
    waves: Vec<[(Vector, f64); 2]>,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    x: usize,
    y: isize,
    /// The number of orders along z within the cutoff.
    length: usize,
}

impl Modes {
    fn new(lengths: [f64; 3], split: Split) -> Self {
        let unit = Vector::from(lengths.map(|side| TAU / side));
        let orders = [0, 1, 2].map(|axis| (split.wave_cutoff / unit[axis]) as usize + 1);
        let volume: f64 = lengths.iter().product();
        let (mut rows, mut waves) = (Vec::new(), Vec::new());
        for x in 0..orders[0] {
            let lowest = if x == 0 { 0 } else { 1 - orders[1] as isize };
            for y in lowest..orders[1] as isize {
                let wave = |z: f64| Vector::new(x as f64, y as f64, z).component_mul(&unit);
                let within = |z: &usize| wave(*z as f64).norm() <= split.wave_cutoff;
                let length = (0..orders[2]).take_while(within).count();
                waves.resize(waves.len() + orders[2], [(Vector::zeros(), 0.0); 2]);
                let row = waves.len() - orders[2];
                for (z, side) in (0..length).flat_map(|z| [(z, 0), (z, 1)]) {
                    let on_axis = x == 0 && y == 0;
                    if (side == 1 && (z == 0 || on_axis)) || (on_axis && z == 0) {
                        continue;
                    }
                    let k = wave(z as f64 * (1.0 - 2.0 * side as f64));
                    let damping = k.norm_squared() * split.smoothing;
                    let weight = 12.0 * PI / volume * (1.0 + damping) * libm::exp(-damping);
                    waves[row + z][side] = (k.normalize(), weight / k.norm_squared());
                }
                match length {
                    0 => waves.truncate(row),
                    _ => rows.push(Row { x, y, length }),
                }
            }
        }
        Self {
            built_for: Some((lengths, split)),
            orders,
            rows,
            waves,
        }
    }

    fn phases_a_group(&self) -> usize {
        self.orders.iter().sum()
    }

    /// The product of a group's factors along x and y.
    #[inline(always)]
    fn row_phase(&self, row: &Row, phases: &[Phases]) -> Phases {
        let (x, y) = (
            &phases[row.x],
            &phases[self.orders[0] + row.y.unsigned_abs()],
        );
        let sign = if row.y < 0 { -1.0 } else { 1.0 };
        [
            lanes(|n| x[0][n] * y[0][n] - sign * x[1][n] * y[1][n]),
            lanes(|n| x[1][n] * y[0][n] + sign * x[0][n] * y[1][n]),
        ]
    }

    #[inline(always)]
    fn z_phases<'a>(&self, phases: &'a [Phases]) -> &'a [Phases] {
        &phases[self.orders[0] + self.orders[1]..]
    }
}

impl WaveSpace {
    /// The memory of the modes and of the spheres' phases.
    pub fn bytes(system: &System, split: Split) -> f64 {
        let orders = (system.cell().lengths()).map(|side| 1.0 + split.wave_cutoff * side / TAU);
        // The rows fill half an ellipse.
        let modes = 0.5 * PI * orders.iter().product::<f64>();
        let phases = system.count().div_ceil(LANES) as f64 * orders.iter().sum::<f64>();
        modes * size_of::<[(Amplitude, Vector, f64); 2]>() as f64
            + phases * size_of::<Phases>() as f64
    }

    pub fn update(&mut self, system: &System, positions: &[Vector], split: Split) {
        let lengths = system.cell().lengths();
        if self.modes.built_for != Some((lengths, split)) {
            self.modes = Modes::new(lengths, split);
            (self.amplitudes).resize(self.modes.waves.len(), Default::default());
        }
        let stride = self.modes.phases_a_group();
        self.phases.clear();
        (self.phases).resize(positions.len().div_ceil(LANES) * stride, Phases::default());
        for (sphere, (position, radius)) in positions.iter().zip(system.radii()).enumerate() {
            let mut slots = self.phases[sphere / LANES * stride..].iter_mut();
            for (axis, side) in lengths.iter().enumerate() {
                // Each order follows from the last: the phase turns, and n² grows by 2n + 1.
                let (sine, cosine) = libm::sincos(TAU * (position[axis] / side).fract());
                let first_fall = libm::exp(-(TAU / side * radius).powi(2) / 6.0);
                let (mut real, mut imaginary, mut fall) = (1.0, 0.0, first_fall);
                for slot in slots.by_ref().take(self.modes.orders[axis]) {
                    (slot[0][sphere % LANES], slot[1][sphere % LANES]) = (real, imaginary);
                    (real, imaginary) = (
                        fall * (real * cosine - imaginary * sine),
                        fall * (real * sine + imaginary * cosine),
                    );
                    fall *= first_fall * first_fall;
                }
            }
        }
    }

    pub fn add_velocities(&mut self, forces: &[Vector], velocities: &mut [Vector]) {
        self.forces.clear();
        self.forces.extend(forces.chunks(LANES).map(|group| {
            [0, 1, 2].map(|axis| lanes(|n| group.get(n).map_or(0.0, |force| force[axis])))
        }));
        let (modes, length) = (&self.modes, self.modes.orders[2].max(1));
        let fewest = TERMS_A_TASK / (self.forces.len() * length).max(1);
        (self.amplitudes.par_chunks_mut(length).zip(&modes.rows))
            .with_min_len(fewest)
            .for_each_init(Vec::new, |sums, (amplitudes, row)| {
                analyse(modes, row, (&self.phases, &self.forces), sums, amplitudes);
            });
        self.synthesize(|weight| weight, velocities);
    }

    pub fn add_noise(&mut self, draw: &Draw, values: &mut [Vector]) {
        draw.fill(1, self.amplitudes.as_flattened_mut().as_flattened_mut());
        self.synthesize(f64::sqrt, values);
    }

    /// Projects and weighs the amplitudes A, and adds Σ Re(A · conjugate phase) to `velocities`.
    fn synthesize(&mut self, weigh: impl Fn(f64) -> f64, velocities: &mut [Vector]) {
        for (amplitudes, waves) in self.amplitudes.iter_mut().zip(&self.modes.waves) {
            let [up, down] = [0, 1].map(|side| {
                let (direction, weight) = (waves[side].0, weigh(waves[side].1));
                amplitudes[side].map(|part| weight * (part - direction.dot(&part) * direction))
            });
            // From here on: what multiplies the cosine along z, and what multiplies the sine.
            *amplitudes = [
                [up[0] + down[0], up[1] + down[1]],
                [up[1] - down[1], down[0] - up[0]],
            ];
        }
        let phases = self.phases.par_chunks(self.modes.phases_a_group().max(1));
        let groups = velocities.par_chunks_mut(LANES).zip(phases);
        let fewest = TERMS_A_TASK / self.amplitudes.len().max(1);
        groups
            .with_min_len(fewest)
            .for_each(|(velocities, phases)| {
                let sums = synthesize_group(&self.modes, phases, &self.amplitudes);
                for (lane, velocity) in velocities.iter_mut().enumerate() {
                    *velocity += Vector::from(sums.map(|component| component[lane]));
                }
            });
    }
}

#[inline(always)]
fn lanes(value: impl Fn(usize) -> f64) -> Lanes {
    let mut values = [0.0; LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// The amplitudes Σ F · phase of one row.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2+fma"))]
fn analyse(
    modes: &Modes,
    row: &Row,
    spheres: (&[Phases], &[[Lanes; 3]]),
    sums: &mut Vec<[[Lanes; 6]; 2]>,
    amplitudes: &mut [[Amplitude; 2]],
) {
    sums.clear();
    sums.resize(row.length, Default::default());
    for (phases, force) in spheres.0.chunks(modes.phases_a_group()).zip(spheres.1) {
        let phase = modes.row_phase(row, phases);
        let mut terms = [[0.0; LANES]; 6];
        for (part, term) in terms.iter_mut().enumerate() {
            *term = lanes(|n| phase[part / 3][n] * force[part % 3][n]);
        }
        for (sums, &z_phase) in sums.iter_mut().zip(modes.z_phases(phases)) {
            for (sums, factor) in sums.iter_mut().zip(z_phase) {
                for (sum, term) in sums.iter_mut().zip(&terms) {
                    *sum = lanes(|n| sum[n] + term[n] * factor[n]);
                }
            }
        }
    }
    for (amplitudes, sums) in amplitudes.iter_mut().zip(&*sums) {
        let [cosine, sine] = sums.each_ref().map(|sums| {
            [0, 3].map(|part| Vector::from_fn(|axis, _| sums[part + axis].iter().sum::<f64>()))
        });
        *amplitudes = [
            [cosine[0] - sine[1], cosine[1] + sine[0]],
            [cosine[0] + sine[1], cosine[1] - sine[0]],
        ];
    }
}

/// The velocities of one group of spheres.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2+fma"))]
fn synthesize_group(modes: &Modes, phases: &[Phases], amplitudes: &[[Amplitude; 2]]) -> [Lanes; 3] {
    let mut velocity = [[0.0; LANES]; 3];
    for (row, amplitudes) in modes.rows.iter().zip(amplitudes.chunks(modes.orders[2])) {
        let mut sums = [[0.0; LANES]; 6];
        for ([cosine, sine], z_phase) in amplitudes[..row.length].iter().zip(modes.z_phases(phases))
        {
            for (part, sum) in sums.iter_mut().enumerate() {
                let (cosine, sine) = (cosine[part / 3][part % 3], sine[part / 3][part % 3]);
                *sum = lanes(|n| sum[n] + (cosine * z_phase[0][n] + sine * z_phase[1][n]));
            }
        }
        let phase = modes.row_phase(row, phases);
        for (axis, total) in velocity.iter_mut().enumerate() {
            let (real, imaginary) = (&sums[axis], &sums[3 + axis]);
            *total = lanes(|n| total[n] + (real[n] * phase[0][n] + imaginary[n] * phase[1][n]));
        }
    }
    velocity
}
