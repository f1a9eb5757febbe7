//! One Galerkin element along the radius, for ∇² − k² acting on f(r) Y_lm.

use nalgebra::DMatrix;

use super::lanes::{Pack, Simd, vectorized};
use super::polynomial::{Lobatto, MOST_NODES};

/// Maps `inner ≤ r ≤ outer` to −1 ≤ ξ ≤ 1, with ξ linear in (r − inner + layer)^¼.
///
/// A strong double layer is singular at the depth `layer` under the surface. This map keeps that
/// point about as far away as a logarithm would, and costs only two square roots.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Stretch {
    pub inner: f64,
    pub outer: f64,
    layer: f64,
    middle: f64,
    inverse_half: f64,
}

impl Stretch {
    pub fn new(inner: f64, outer: f64, layer: f64) -> Self {
        let (low, high) = (layer.sqrt().sqrt(), (outer - inner + layer).sqrt().sqrt());
        Self {
            inner,
            outer,
            layer,
            middle: 0.5 * (high + low),
            inverse_half: 2.0 / (high - low),
        }
    }

    /// How far beyond its ends the map goes on, so that differences can be taken there.
    #[inline(always)]
    pub fn margin(&self) -> f64 {
        1e-4 * self.layer
    }

    /// ξ at `r`. Beyond the margin it is that of the nearer end.
    #[inline(always)]
    pub fn coordinate(&self, r: f64) -> f64 {
        let r = r
            .max(self.inner - self.margin())
            .min(self.outer + self.margin());
        ((r - self.inner + self.layer).sqrt().sqrt() - self.middle) * self.inverse_half
    }

    /// ξ at radii that are at most `outer`. Inside the sphere it is that of the surface.
    #[inline(always)]
    pub fn coordinates<S: Simd>(&self, r: Pack<S>) -> Pack<S> {
        let depth = r.at_least(self.inner) + (self.layer - self.inner);
        (depth.sqrt().sqrt() - self.middle) * self.inverse_half
    }

    /// r and dr/dξ.
    pub fn radius(&self, coordinate: f64) -> (f64, f64) {
        let root = self.middle + coordinate / self.inverse_half;
        let r = self.inner - self.layer + root.powi(4);
        (r, 4.0 * root.powi(3) / self.inverse_half)
    }
}

/// Lobatto nodes along the radius. In the weak form (∇² − k²)f = s reads
/// `operator · f = −volumes ∘ s + [r² f′]`, with the last term at the two ends only.
pub struct Element {
    pub rule: &'static Lobatto,
    pub radii: Vec<f64>,
    /// The weights of ∫ r² dr.
    pub volumes: Vec<f64>,
    /// The weights of ∫ dr.
    lengths: Vec<f64>,
    stiffness: DMatrix<f64>,
}

impl Element {
    pub fn stretched(stretch: &Stretch, count: usize) -> Self {
        Self::new(count, |coordinate| stretch.radius(coordinate))
    }

    /// With ξ linear in r.
    pub fn even(inner: f64, outer: f64, count: usize) -> Self {
        let half = 0.5 * (outer - inner);
        Self::new(count, |coordinate| {
            (inner + half * (coordinate + 1.0), half)
        })
    }

    fn new(count: usize, map: impl Fn(f64) -> (f64, f64)) -> Self {
        let rule = Lobatto::of(count);
        let (radii, rates): (Vec<f64>, Vec<f64>) = rule.nodes.iter().map(|&x| map(x)).unzip();
        let lengths: Vec<f64> = (0..count).map(|i| rule.weights[i] * rates[i]).collect();
        let weighted = DMatrix::from_fn(count, count, |i, j| {
            rule.derivative[(i, j)] * rule.weights[i] * radii[i] * radii[i] / rates[i]
        });
        Self {
            rule,
            volumes: (0..count)
                .map(|i| lengths[i] * radii[i] * radii[i])
                .collect(),
            stiffness: rule.derivative.tr_mul(&weighted),
            radii,
            lengths,
        }
    }

    pub fn len(&self) -> usize {
        self.radii.len()
    }

    /// The weak form of k² − ∇² for one degree, with f′/f = `outer_slope` at the outer end.
    pub fn operator(&self, degree: usize, k: f64, outer_slope: f64) -> DMatrix<f64> {
        let mut operator = self.stiffness.clone();
        for i in 0..self.len() {
            operator[(i, i)] +=
                (degree * (degree + 1)) as f64 * self.lengths[i] + k * k * self.volumes[i];
        }
        let last = self.len() - 1;
        operator[(last, last)] -= outer_slope * self.radii[last].powi(2);
        operator
    }
}

/// The inverse of a matrix that needs no pivoting, and whose size is a number of whole blocks. That
/// of a singular one is not finite, which ends the solve as not converged.
pub fn inverted(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    vectorized!(gauss_jordan(matrix.as_mut_slice(), size));
    matrix
}

#[inline(always)]
fn gauss_jordan<S: Simd>(simd: S, matrix: &mut [f64], size: usize) {
    let pivots = &mut [0.0; MOST_NODES][..size];
    for step in 0..size {
        pivots.copy_from_slice(&matrix[step * size..][..size]);
        let inverse = std::mem::replace(&mut pivots[step], 1.0).recip();
        pivots.iter_mut().for_each(|entry| *entry *= inverse);
        for row in matrix.chunks_exact_mut(size) {
            let factor = -std::mem::take(&mut row[step]);
            for at in (0..size).step_by(Pack::<S>::WIDTH) {
                (Pack::load(simd, row, at).plus_scaled(factor, Pack::load(simd, pivots, at)))
                    .store(row, at);
            }
        }
        matrix[step * size..][..size].copy_from_slice(pivots);
    }
}

#[cfg(test)]
mod tests {
    use super::super::bessel::decaying_slope;
    use super::*;

    #[test]
    fn error_of_a_screened_monopole_falls_exponentially() {
        let (a, outer, k) = (0.8, 3.1, 1.7);
        let error = |count: usize| {
            let element = Element::stretched(&Stretch::new(a, outer, 0.1), count);
            let green = inverted(element.operator(0, k, decaying_slope(0, k, outer)));
            let exact = (-k * (outer - a)).exp() / (outer * (1.0 + k * a));
            (green[(count - 1, 0)] / exact - 1.0).abs()
        };
        assert!(
            error(8) < 1e-4 && error(16) < 1e-5 * error(8),
            "{}",
            error(8)
        );
    }
}
