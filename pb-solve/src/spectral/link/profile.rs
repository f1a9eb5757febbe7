//! The spherical part of a shell's field, as its linked neighbours see it.
//!
//! It has the thin double layer, which no series of harmonics about another centre can follow. So
//! it is frozen when the spheres are placed, and evaluated at each node. Only what is left goes
//! through the harmonics: its smooth tail, and its change during the solve.

use std::sync::Arc;

use crate::spectral::numerics::lanes::{Pack, Simd};
use crate::spectral::numerics::polynomial::combine;
use crate::spectral::shell::{ISOTROPIC, Shell};
use crate::spectral::template::Template;

pub struct Profile {
    pub sphere: usize,
    pub template: Arc<Template>,
    /// The Chebyshev series of the mean of Φ over angles.
    series: Vec<f64>,
    /// A parabola in r² − R² that joins the tail e^(−kr)/r at the edge R.
    tail: [f64; 3],
    /// The series of the source that the cell predicts, times the grid's share of it if the sphere
    /// were alone. Unlike that source, the product is smooth.
    pub base: Vec<f64>,
}

impl Profile {
    pub fn new(sphere: usize, shell: &Shell, own_base: &[f64]) -> Self {
        let template = &shell.template;
        let (element, edge) = (&template.element, template.stretch.outer);
        let mean: Vec<f64> = (shell.state.own[..template.lanes()].iter())
            .map(|own| own / ISOTROPIC)
            .collect();
        let base: Vec<f64> = (own_base.iter().zip(&element.radii))
            .map(|(base, &r)| base / (1.0 + template.odds(r)))
            .collect();
        let (value, x, square) = (mean[mean.len() - 1], template.window.k * edge, edge * edge);
        Self {
            sphere,
            series: element.rule.series(&mean),
            tail: [
                value,
                -value * (1.0 + x) / (2.0 * square),
                value * (3.0 + x * (3.0 + x)) / (8.0 * square * square),
            ],
            base: element.rule.series(&base),
            template: template.clone(),
        }
    }

    /// The profile less its tail, at a radius `r` that is at most the shell's, where the Chebyshev
    /// polynomials are `basis`.
    #[inline(always)]
    pub fn sharp_part<S: Simd>(&self, r: Pack<S>, basis: &[Pack<S>]) -> Pack<S> {
        let depth = r * r - self.template.stretch.outer.powi(2);
        let slope = r.filled(self.tail[1]).plus_scaled(self.tail[2], depth);
        combine(&self.series, basis) - r.filled(self.tail[0]).plus(slope, depth)
    }
}
