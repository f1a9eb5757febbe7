//! The scale, background and radius with which the intensity fits a measured curve.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{Intensity, Linear, RADIUS_FACTORS};
use crate::DynamicsError;

/// A Gaussian resolution is summed at this many half widths to either side.
const SMEARING_STEPS: i32 = 7;
/// χ² has a minimum for each match of the form factor's oscillations, so the radius is first
/// scanned in so many steps.
const SCANNED_RADII: u32 = 100;
/// Golden sections, which narrow two steps of the scan to 1e-7.
const SECTIONS: usize = 26;
/// The stretches of the run that each get their own residuals.
const PARTS: usize = 8;

/// One point of a measured curve, with wave numbers in 1/a and intensities in any unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeasuredPoint {
    /// The wave number.
    pub q: f64,
    /// The intensity, which may be negative.
    pub intensity: f64,
    /// Its standard error.
    pub error: f64,
    /// The standard deviation of the wave numbers that the point averages, or zero.
    pub resolution: f64,
}

impl MeasuredPoint {
    /// A point from its fields, in their order.
    pub fn new(q: f64, intensity: f64, error: f64, resolution: f64) -> Self {
        Self {
            q,
            intensity,
            error,
            resolution,
        }
    }
}

/// A fitted parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// Its best value.
    pub value: f64,
    /// Its standard error from the data's errors, which are raised if χ² exceeds the degrees of
    /// freedom.
    pub error: f64,
}

/// A measured point beside the fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FittedPoint {
    /// What was measured.
    pub measured: MeasuredPoint,
    /// The fit, with the point's resolution.
    pub model: f64,
    /// (model − measured)/error.
    pub residual: f64,
    /// The residual with the averages of each of up to eight stretches of the run. Their scatter
    /// is the simulation's own noise.
    pub parts: Vec<f64>,
}

/// The least-squares fit of `scale` · I(q) + `background`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntensityFit {
    /// In the data's unit.
    pub scale: Fitted,
    /// In the data's unit.
    pub background: Fitted,
    /// The mean scattering radius, if it was fitted. All radii change in proportion.
    pub radius: Option<Fitted>,
    /// Whether the radius ended at half or at one and a half times the given one, where the
    /// search stops.
    pub is_radius_at_limit: bool,
    /// The sum of the squared residuals. The simulation's noise adds to it.
    pub chi_squared: f64,
    /// The points that were fitted.
    pub points: Vec<FittedPoint>,
}

impl IntensityFit {
    /// χ² over the number of points.
    pub fn chi_squared_per_point(&self) -> f64 {
        self.chi_squared / self.points.len() as f64
    }
}

impl Intensity {
    /// Those of the `measured` points that the box can show: the ones from its smallest wave number
    /// up. It is an error if they are too few for a [`fit`](Self::fit).
    pub fn comparable(
        &self,
        measured: &[MeasuredPoint],
    ) -> Result<Vec<MeasuredPoint>, DynamicsError> {
        let is_sound = |point: &MeasuredPoint| {
            (point.q + point.intensity + point.resolution).is_finite()
                && point.error.is_normal()
                && point.error > 0.0
                && point.resolution >= 0.0
        };
        if let Some(point) = measured.iter().find(|point| !is_sound(point)) {
            return Err(DynamicsError::Invalid(format!(
                "the measured point at q = {} is not finite, or has no positive error; leave it out",
                point.q
            )));
        }
        // A file may have rounded the box's own first wave number down.
        let smallest = 0.999 * self.wave_numbers[0];
        let points: Vec<_> = (measured.iter().copied())
            .filter(|point| point.q >= smallest)
            .collect();
        if points.iter().filter(|point| point.q <= self.q_max).count() < 4 {
            return Err(DynamicsError::Invalid(format!(
                "fewer than four measured points lie between q = {:.4} and {:.4} per unit of length, \
                 where the box scatters; check the unit of q and the radius, or use a larger box",
                self.wave_numbers[0], self.q_max
            )));
        }
        Ok(points)
    }

    /// Fits the scale, the background and, if asked, the radius to the
    /// [`comparable`](Self::comparable) points of a `measured` curve.
    pub fn fit(
        &self,
        measured: &[MeasuredPoint],
        fit_radius: bool,
    ) -> Result<IntensityFit, DynamicsError> {
        let points = self.comparable(measured)?;
        let failure = || {
            DynamicsError::Invalid(
                "the measured curve fixes no scale and background; sample the spheres at least \
                 once, and fit a wider range of q"
                    .into(),
            )
        };
        let means = self.averages.means().ok_or_else(failure)?;
        let of_each = |value: &(dyn Fn(&MeasuredPoint) -> f64 + Sync)| {
            DVector::from_vec(points.par_iter().map(value).collect())
        };
        let data = of_each(&|point| point.intensity / point.error);
        let flat = of_each(&|point| point.error.recip());
        let shape = |factor: f64| of_each(&|at| self.smeared(at, factor).at(&means) / at.error);
        let line = |factor: f64| Line::through(&shape(factor), &flat, &data);

        let factor = if fit_radius {
            least(|factor| line(factor).map_or(f64::INFINITY, |line| line.cost()))
        } else {
            1.0
        };
        let best = line(factor).ok_or_else(failure)?;
        let mut columns = vec![shape(factor), flat.clone()];
        if fit_radius {
            columns.push((shape(factor + 1e-4) - shape(factor - 1e-4)) * best.scale / 2e-4);
        }
        let freedom = (points.len() - columns.len()) as f64;
        let errors = standard_errors(&columns) * (best.chi_squared / freedom).max(1.0).sqrt();
        let fitted = |index: usize, value: f64, unit: f64| Fitted {
            value: value * unit,
            error: errors[index] * unit,
        };

        let parts = self.averages.part_means(PARTS);
        let compare = |&measured: &MeasuredPoint| {
            let intensity = self.smeared(&measured, factor);
            let model = |means: &[f64]| best.scale * intensity.at(means) + best.background;
            let residual = |means: &[f64]| (model(means) - measured.intensity) / measured.error;
            FittedPoint {
                measured,
                model: model(&means),
                residual: residual(&means),
                parts: parts.iter().map(|part| residual(part)).collect(),
            }
        };
        Ok(IntensityFit {
            scale: fitted(0, best.scale, 1.0),
            background: fitted(1, best.background, 1.0),
            radius: fit_radius.then(|| fitted(2, factor, self.mean_radius)),
            is_radius_at_limit: !(RADIUS_FACTORS.0 + 1e-4..RADIUS_FACTORS.1 - 1e-4)
                .contains(&factor),
            chi_squared: best.chi_squared,
            points: points.par_iter().map(compare).collect(),
        })
    }

    /// I as the instrument sees it at `point`, with all radii times `factor`.
    fn smeared(&self, point: &MeasuredPoint, factor: f64) -> Linear {
        if point.resolution == 0.0 {
            return self.linear(point.q, factor);
        }
        let offsets = || (-SMEARING_STEPS..=SMEARING_STEPS).map(|step| 0.5 * f64::from(step));
        let gaussian = |offset: f64| libm::exp(-0.5 * offset * offset);
        let total: f64 = offsets().map(gaussian).sum();
        let (mut constant, mut terms) = (0.0, Vec::new());
        for offset in offsets() {
            let weight = gaussian(offset) / total;
            let sharp = self.linear((point.q + offset * point.resolution).abs(), factor);
            constant += weight * sharp.constant;
            terms.extend(sharp.terms.iter().map(|&(at, term)| (at, weight * term)));
        }
        Linear { constant, terms }
    }
}

/// The best sum of a shape and a flat background.
struct Line {
    scale: f64,
    background: f64,
    chi_squared: f64,
}

impl Line {
    /// All three vectors are divided by the errors.
    fn through(shape: &DVector<f64>, flat: &DVector<f64>, data: &DVector<f64>) -> Option<Self> {
        let level = |values: &DVector<f64>| values.dot(flat) / flat.norm_squared();
        let varying = shape - flat * level(shape);
        let scale = varying.dot(data) / varying.norm_squared();
        let background = level(data) - scale * level(shape);
        let chi_squared = (shape * scale + flat * background - data).norm_squared();
        let is_fixed = varying.norm() > 1e-10 * shape.norm() && chi_squared.is_finite();
        is_fixed.then_some(Self {
            scale,
            background,
            chi_squared,
        })
    }

    /// A curve that fits upside down is no fit.
    fn cost(&self) -> f64 {
        if self.scale > 0.0 {
            self.chi_squared
        } else {
            f64::INFINITY
        }
    }
}

/// The factor of the radii at which `cost` is least.
fn least(cost: impl Fn(f64) -> f64) -> f64 {
    let (lowest, highest) = RADIUS_FACTORS;
    let step = (highest - lowest) / f64::from(SCANNED_RADII);
    let scan = (0..=SCANNED_RADII).map(|index| lowest + step * f64::from(index));
    let best = (scan.map(|factor| (factor, cost(factor)))).min_by(|a, b| a.1.total_cmp(&b.1));
    let best = best.map_or(1.0, |(factor, _)| factor);
    let (mut low, mut high) = ((best - step).max(lowest), (best + step).min(highest));
    for _ in 0..SECTIONS {
        let reach = 0.5 * (5_f64.sqrt() - 1.0) * (high - low);
        if cost(high - reach) < cost(low + reach) {
            high = low + reach;
        } else {
            low = high - reach;
        }
    }
    0.5 * (low + high)
}

/// Of parameters on which the residuals depend with these `slopes`. Infinite if they are not fixed.
fn standard_errors(slopes: &[DVector<f64>]) -> DVector<f64> {
    let jacobian = DMatrix::from_columns(slopes);
    match jacobian.tr_mul(&jacobian).cholesky() {
        Some(normal) => normal.inverse().diagonal().map(f64::sqrt),
        None => DVector::repeat(slopes.len(), f64::INFINITY),
    }
}
