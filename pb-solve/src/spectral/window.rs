//! The smooth bump through which a shell and the grid see each other.
//!
//! Outside its shell, the field of a sphere and its ions is a sum of screened multipoles. The grid
//! gets the smooth source Σ Q_lm ω_l(r) Y_lm that has the same field there, Σ Q_lm f_l(r) Y_lm. The
//! shell reads the field of everything else by its moments against the same ω_l Y_lm.

use nalgebra::DVector;

use super::numerics::angular::Rings;
use super::numerics::bessel::{decaying_ratios, decaying_slope, regular_slope};
use super::numerics::harmonics::HIGHEST_DEGREE;
use super::numerics::lanes::{BLOCK, Pack, Simd};
use super::numerics::polynomial::{MOST_NODES, evaluate, gauss};
use super::numerics::radial::Element;
use crate::exponential::exp;

/// ω_l(r) = (r/R)^l [b(r − centre) + b(r + centre)], with the bump b(x) = e^(β√(1 − x²/w²) − β).
pub struct Window {
    /// ω vanishes outside these radii.
    pub inner: f64,
    pub outer: f64,
    centre: f64,
    inverse_half_width: f64,
    sharpness: f64,
    /// For each degree, the Chebyshev series between them of f_l, with (k² − ∇²)f_l = ω_l.
    pub potentials: Vec<Vec<f64>>,
    /// f_l(R).
    pub at_edge: Vec<f64>,
    /// ∫ ω_l i_l(kr)/i_l(kR) r² dr.
    pub regular_moments: Vec<f64>,
    pub k: f64,
    /// The two factors of the recurrence for k_l(kr)/k_l(kR), from degree 1 on.
    recurrence: Vec<(f64, f64)>,
    /// A rule for the moments of a smooth field round an axis: its rings, its radii, and their
    /// `weights[degree][radius]` with ω_l.
    pub rings: Rings,
    pub radii: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Window {
    /// A window that ends at `outer`, for a grid of spacing `step`.
    pub fn new(outer: f64, half_width: f64, step: f64, k: f64, degree: usize) -> Self {
        let half_width = half_width.min(outer);
        // The main lobe of its spectrum ends just past the shortest wave of the grid.
        let sharpness = 1.15 * std::f64::consts::PI * half_width / step;
        let inner = (outer - 2.0 * half_width).max(0.0);
        let nodes = (4.0 + 3.0 * (outer - inner) / step) as usize;
        let element = Element::even(inner, outer, nodes.next_multiple_of(4).min(MOST_NODES));
        // k_{l+1}(x) = k_{l−1}(x) + (2l + 1) k_l(x)/x, with both sides over their value at the edge.
        let ratios = decaying_ratios(k * outer).take(HIGHEST_DEGREE).enumerate();
        let recurrence = ratios.scan(1.0, |before, (l, ratio)| {
            let fall = 1.0 / (std::mem::replace(before, ratio) * ratio);
            Some((fall, (2 * l + 1) as f64 / (k * ratio)))
        });
        let half = 0.5 * (outer - inner);
        let rule = gauss(
            ((3.1 * half / step) as usize)
                .max(1)
                .next_multiple_of(BLOCK),
        );
        let mut window = Self {
            k,
            recurrence: recurrence.collect(),
            rings: Rings::new(degree, 3 + degree / 2 + (1.1 * outer / step) as usize),
            radii: rule.iter().map(|(x, _)| inner + half * (x + 1.0)).collect(),
            weights: Vec::new(),
            inner,
            outer,
            centre: outer - half_width,
            inverse_half_width: 1.0 / half_width,
            sharpness,
            potentials: Vec::new(),
            at_edge: Vec::new(),
            regular_moments: Vec::new(),
        };
        for l in 0..=degree {
            let decay = decaying_slope(l, k, outer);
            let shape = |r: f64| (r / outer).powi(l as i32) * (window.bump(r) + window.bump(-r));
            let mut values = DVector::from_fn(element.len(), |i, _| {
                element.volumes[i] * shape(element.radii[i])
            });
            let weights = (window.radii.iter().zip(&rule))
                .map(|(&r, (_, weight))| half * weight * r * r * shape(r));
            let weights: Vec<_> = weights.collect();
            window.weights.extend(weights);
            let mut operator = element.operator(l, k, decay);
            if inner > 0.0 {
                operator[(0, 0)] += inner * inner * regular_slope(l, k, inner);
            }
            if !operator.lu().solve_mut(&mut values) {
                values.fill(f64::NAN);
            }
            let edge = values[element.len() - 1];
            window
                .potentials
                .push(element.rule.series(values.as_slice()));
            window.at_edge.push(edge);
            // Green's identity turns the integral into values at the edge.
            (window.regular_moments)
                .push(edge * outer * outer * (regular_slope(l, k, outer) - decay));
        }
        window
    }

    pub fn degree(&self) -> usize {
        self.at_edge.len() - 1
    }

    /// f_l(r).
    pub fn potential(&self, degree: usize, r: f64) -> f64 {
        evaluate(
            &self.potentials[degree],
            2.0 * (r - self.inner).max(0.0) / (self.outer - self.inner) - 1.0,
        )
    }

    /// The argument of the series of f_l.
    #[inline(always)]
    pub fn coordinate<S: Simd>(&self, r: Pack<S>) -> Pack<S> {
        (r - self.inner).at_least(0.0) * (2.0 / (self.outer - self.inner)) - 1.0
    }

    /// e^(−kr)/r over its value at the edge, and 1 within. `inverse` is the lesser of 1/r and 1/R.
    #[inline(always)]
    pub fn decay<S: Simd>(&self, r: Pack<S>, inverse: Pack<S>) -> Pack<S> {
        ((r - self.outer).at_least(0.0) * -self.k).exp() * inverse * self.outer
    }

    /// The same for each degree, from the [`Self::decay`] of the first.
    #[inline(always)]
    pub fn decays<S: Simd>(&self, first: Pack<S>, inverse: Pack<S>, decays: &mut [Pack<S>]) {
        let (mut last, mut before) = (first, first);
        decays[0] = first;
        for (decay, &(fall, rise)) in decays[1..].iter_mut().zip(&self.recurrence) {
            (last, before) = ((before * fall).plus(inverse * rise, last), last);
            *decay = last;
        }
    }

    #[inline(always)]
    fn bump(&self, r: f64) -> f64 {
        let x = (r - self.centre) * self.inverse_half_width;
        let inside = 1.0 - x * x;
        let value = exp(self.sharpness * (inside.max(0.0).sqrt() - 1.0));
        if inside > 0.0 { value } else { 0.0 }
    }

    /// ω₀ at each of the `radii`.
    #[inline(always)]
    pub fn shape(&self, radii: &[f64], values: &mut [f64]) {
        if self.centre == 0.0 {
            for (&r, value) in radii.iter().zip(values) {
                *value = 2.0 * self.bump(r);
            }
        } else {
            for (&r, value) in radii.iter().zip(values) {
                *value = self.bump(r) + self.bump(-r);
            }
        }
    }
}
