//! Small-angle scattering, and its comparison with a measured curve.

mod best_value;
mod fit;
mod form;

use std::f64::consts::{PI, TAU};

use pb_grid::{SimulationBox, Vector};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use best_value::{BestValue, Trial, best_value};
pub use fit::{Fitted, FittedPoint, IntensityFit, MeasuredPoint};
use form::Form;

use super::waves::Waves;
use super::{BlockAverages, Estimate};
use crate::error::{require_finite, require_positive};
use crate::{DynamicsError, System};

/// All wave vectors count up to this multiple of 2π over the mean distance, which holds the Bragg
/// peaks that thermal motion leaves, unless they are more than the next constant.
const WHOLE_ORDERS: f64 = 3.0;
const MOST_WHOLE_VECTORS: f64 = 2e5;
/// The most shells with all their vectors, and again with a sample of them.
const MOST_SHELLS: f64 = 100.0;
/// The terms in the sums of a sampled shell. With that, a configuration takes some 20 ms.
const SAMPLED_TERMS: usize = 100_000;
/// The fewest and the most vectors in a sampled shell.
const SAMPLED_VECTORS: (usize, usize) = (64, 400);
/// A fit scales the radii by a factor within these.
const RADIUS_FACTORS: (f64, f64) = (0.5, 1.5);

/// The intensity that homogeneous spheres scatter, each with its own radius R and contrast Δρ:
///
/// ```text
/// I(q) = ⟨|Σ b(q) exp(iq·x)|²⟩ / Σ b(0)²        b = Δρ (4πR³/3) · 3 (sin qR − qR cos qR)/(qR)³
/// ```
///
/// Without interference that is the mean form factor P(q) = Σ b(q)²/Σ b(0)², which starts at 1. The
/// measurable structure factor is I/P. Only the interference is averaged over shells of wave
/// vectors, so the minima of P stay sharp. In a slit the vectors lie in its plane.
///
/// ```
/// use bd_integrate::observe::Intensity;
/// use bd_integrate::{SimulationBox, System, Vector};
///
/// let system = System::new(SimulationBox::periodic([9.0; 3])?, vec![1.2])?;
/// let mut intensity = Intensity::new(&system, system.radii(), &[1.0], None)?;
/// intensity.sample(&[Vector::new(1.0, 2.0, 3.0)])?;
/// assert!(intensity.curve().iter().all(|at| (at.structure_factor.mean - 1.0).abs() < 1e-6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Intensity {
    count: usize,
    volume: f64,
    mean_radius: f64,
    q_max: f64,
    form: Form,
    own_products: Vec<f64>,
    /// The shells with all their vectors, and those with a sample.
    waves: [Waves; 2],
    /// The mean wave number of each shell.
    wave_numbers: Vec<f64>,
    /// For each shell and pair of nodes, the product of their densities from distinct spheres.
    averages: BlockAverages,
}

/// The scattering at one wave number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntensityPoint {
    /// The wave number.
    pub q: f64,
    /// I(q).
    pub intensity: Estimate,
    /// P(q).
    pub form_factor: f64,
    /// I/P.
    pub structure_factor: Estimate,
}

/// A value that is linear in the averages.
struct Linear {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Linear {
    fn at(&self, means: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|&(at, weight)| weight * means[at]);
        self.constant + terms.sum::<f64>()
    }
}

impl Intensity {
    /// For spheres that scatter with these `radii` and `contrasts`. Without `q_max` the curve goes
    /// past the second minimum of the mean sphere and the first of the smallest.
    pub fn new(
        system: &System,
        radii: &[f64],
        contrasts: &[f64],
        q_max: Option<f64>,
    ) -> Result<Self, DynamicsError> {
        let (cell, count) = (system.cell(), system.count());
        let spheres = scatterers(count, radii, contrasts)?;
        let seen = || spheres.iter().map(|sphere| sphere.1);
        let mean_radius = seen().sum::<f64>() / spheres.len() as f64;
        let smallest = seen().fold(f64::INFINITY, f64::min);
        let q_max = q_max.unwrap_or((10.0 / mean_radius).max(6.0 / smallest));
        Waves::check("q_max", cell, q_max)?;

        let form = Form::new(&spheres, RADIUS_FACTORS.1 * q_max);
        let waves = shells(cell, count, q_max, form.shares.iter().map(Vec::len).sum());
        let wave_numbers: Vec<f64> = (waves.iter().flat_map(|waves| &waves.shells))
            .map(|shell| shell.wave_number)
            .collect();
        if wave_numbers.is_empty() {
            return Err(DynamicsError::Invalid(format!(
                "the largest wave number is {q_max}, and no wave that long fits the box; give at least {:.3}",
                1.01 * Waves::spacing(cell)
            )));
        }
        if !form.squares(0.0).is_normal() {
            return Err(DynamicsError::Invalid(
                "the contrasts and radii are too large or too small to square; give them in other units".into(),
            ));
        }
        Ok(Self {
            count,
            volume: cell.volume(),
            mean_radius,
            q_max,
            own_products: form.own_products(count),
            averages: BlockAverages::new(wave_numbers.len() * form.pairs().count()),
            form,
            waves,
            wave_numbers,
        })
    }

    /// The memory that it needs at most, with a saved copy.
    pub fn bytes(&self) -> f64 {
        let vectors = self.waves.iter().map(Waves::count).sum::<usize>();
        let sums = 2 * 64 * 8 * self.wave_numbers.len() * self.own_products.len();
        (sums + (48 + 48 * self.form.nodes.len()) * (vectors + self.count)) as f64
    }

    /// Σ b(0)²/V. Times that, I is the scattering cross-section per volume.
    pub fn forward_intensity(&self) -> f64 {
        (4.0 * PI / 3.0).powi(2) * self.form.squares(0.0) / self.volume
    }

    /// The wave number from which shells take only a sample of their vectors, and so can miss
    /// Bragg peaks.
    pub fn sampled_above(&self) -> Option<f64> {
        self.waves[1].first_sampled()
    }

    /// Adds a configuration.
    pub fn sample(&mut self, positions: &[Vector]) -> Result<(), DynamicsError> {
        if positions.len() != self.count {
            return Err(DynamicsError::Invalid(format!(
                "there are {} spheres and positions for {}; give one a sphere",
                self.count,
                positions.len()
            )));
        }
        let mut values = Vec::new();
        for waves in self.waves.iter().filter(|waves| waves.count() > 0) {
            let densities: Vec<_> = (self.form.shares.par_iter())
                .map(|shares| {
                    let (places, weights): (Vec<_>, Vec<_>) = shares
                        .iter()
                        .map(|&(at, share)| (positions[at], share))
                        .unzip();
                    waves.weighted_densities(&places, &weights)
                })
                .collect();
            let products: Vec<_> = (self.form.pairs())
                .map(|(first, second)| waves.overlaps(&densities[first], &densities[second]))
                .collect();
            for shell in 0..waves.shells.len() {
                let pairs = products.iter().zip(&self.own_products);
                values.extend(pairs.map(|(product, own)| product[shell] - own));
            }
        }
        self.averages.push(&values);
        Ok(())
    }

    /// The scattering at the mean wave number of each shell.
    pub fn curve(&self) -> Vec<IntensityPoint> {
        let point = |&q: &f64| {
            let Linear { constant, terms } = self.linear(q, 1.0);
            let mut intensity = self.averages.combination(&terms)?;
            intensity.mean += constant;
            Some(IntensityPoint {
                q,
                intensity,
                form_factor: constant,
                structure_factor: intensity.scaled(constant.recip()),
            })
        };
        self.wave_numbers.iter().filter_map(point).collect()
    }

    /// I at any `q`, with all radii times `factor`. The interference is a cubic through the nearest
    /// shells. It is that of the first below them, and none beyond their range.
    fn linear(&self, q: f64, factor: f64) -> Linear {
        let forward = self.form.squares(0.0);
        let (shells, mut terms) = (&self.wave_numbers, Vec::new());
        if q <= self.q_max {
            let within = q.clamp(shells[0], shells[shells.len() - 1]);
            let next = shells.partition_point(|&shell| shell < within);
            let nearest = next.saturating_sub(2)..shells.len().min(next + 2);
            let products = self.form.products(q * factor);
            for (own, shell) in nearest.clone().enumerate() {
                let weight = form::lagrange(&shells[nearest.clone()], own, within) / forward;
                let places = shell * products.len()..;
                terms.extend(places.zip(products.iter().map(|product| weight * product)));
            }
        }
        Linear {
            constant: self.form.squares(q * factor) / forward,
            terms,
        }
    }
}

/// The index, radius and contrast of each sphere that scatters.
fn scatterers(
    count: usize,
    radii: &[f64],
    contrasts: &[f64],
) -> Result<Vec<(usize, f64, f64)>, DynamicsError> {
    if radii.len() != count || contrasts.len() != count {
        return Err(DynamicsError::Invalid(format!(
            "there are {count} spheres; give one scattering radius and one contrast a sphere"
        )));
    }
    let mut spheres = Vec::new();
    for (index, (&radius, &contrast)) in radii.iter().zip(contrasts).enumerate() {
        require_finite("contrast", &[contrast])?;
        if contrast * contrast != 0.0 {
            spheres.push((index, require_positive("radius", radius)?, contrast));
        }
    }
    if spheres.is_empty() {
        return Err(DynamicsError::Invalid(
            "no sphere scatters; give some a contrast that is not zero".into(),
        ));
    }
    Ok(spheres)
}

/// The shells with all their vectors, and those with a sample, for sums of so many `terms`.
fn shells(cell: &SimulationBox, count: usize, q_max: f64, terms: usize) -> [Waves; 2] {
    let [x, y, _] = cell.lengths();
    let (size, dimensions, half_ball) = if cell.is_slit() {
        (x * y, 2.0, 0.5 * PI)
    } else {
        (cell.volume(), 3.0, 2.0 * PI / 3.0)
    };
    let orders = WHOLE_ORDERS.powf(dimensions) * count as f64;
    let cells = orders.min(MOST_WHOLE_VECTORS / half_ball);
    let whole = q_max.min(TAU * libm::pow(cells / size, dimensions.recip()));

    let mut waves = [Waves::default(), Waves::default()];
    let sampled = (SAMPLED_TERMS / terms.max(1)).clamp(SAMPLED_VECTORS.0, SAMPLED_VECTORS.1);
    let mut low = 0.0;
    for (waves, (end, most)) in waves
        .iter_mut()
        .zip([(whole, usize::MAX), (q_max, sampled)])
    {
        let width = (0.5 * Waves::spacing(cell)).max(end / MOST_SHELLS);
        while low < end {
            // The edges are set off from whole multiples, on which the vectors of a cube lie.
            let high = q_max.min(if low == 0.0 { 0.5 * width } else { low + width });
            waves.add_shell(cell, low..high, most);
            low = high;
        }
    }
    waves[0].choose_transform(cell, count);
    waves
}
