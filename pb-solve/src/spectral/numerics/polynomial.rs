//! Quadrature, differentiation and Chebyshev series on [−1, 1].

use std::f64::consts::PI;
use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::lanes::{BLOCK, Pack, Simd};

/// The most nodes that a [`Lobatto`] rule, and the most terms that a series, may have.
pub const MOST_NODES: usize = 64;

/// The Legendre polynomials of `degree` and `degree − 1`.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    (0..degree).fold((1.0, 0.0), |(last, before), n| {
        let n = n as f64;
        (((2.0 * n + 1.0) * x * last - n * before) / (n + 1.0), last)
    })
}

/// The nodes, rising, and the weights of the Gauss–Legendre rule.
pub fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let slope = |x: f64| {
        let (last, before) = legendre(count, x);
        n * (before - x * last) / (1.0 - x * x)
    };
    (0..count)
        .map(|i| {
            let guess = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
            let x = (0..6).fold(guess, |x, _| x - legendre(count, x).0 / slope(x));
            (x, 2.0 / ((1.0 - x * x) * slope(x).powi(2)))
        })
        .collect()
}

/// The Gauss–Lobatto rule, whose nodes include both ends, with the polynomials through them.
pub struct Lobatto {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
    /// From values at the nodes to the derivative there.
    pub derivative: DMatrix<f64>,
    /// A row of values at the nodes times this row-major matrix is their Chebyshev series.
    pub to_series: Vec<f64>,
}

impl Lobatto {
    pub fn of(count: usize) -> &'static Self {
        static RULES: [OnceLock<Lobatto>; MOST_NODES + 1] =
            [const { OnceLock::new() }; MOST_NODES + 1];
        RULES[count].get_or_init(|| Self::new(count))
    }

    pub fn new(count: usize) -> Self {
        let degree = count - 1;
        let newton = |x: f64| {
            let (last, before) = legendre(degree, x);
            x - (x * last - before) / (count as f64 * last)
        };
        let nodes: Vec<f64> = (0..count)
            .map(|i| (0..12).fold(-(PI * i as f64 / degree as f64).cos(), |x, _| newton(x)))
            .collect();
        let peaks: Vec<f64> = nodes.iter().map(|&x| legendre(degree, x).0).collect();
        let mut derivative = DMatrix::from_fn(count, count, |i, j| match i == j {
            true => 0.0,
            false => peaks[i] / (peaks[j] * (nodes[i] - nodes[j])),
        });
        for i in 0..count {
            derivative[(i, i)] = -derivative.row(i).sum();
        }
        let angle = |i: usize| nodes[i].clamp(-1.0, 1.0).acos();
        let mut to_series = DMatrix::from_fn(count, count, |i, n| (n as f64 * angle(i)).cos());
        // Distinct nodes make the matrix regular.
        to_series.try_inverse_mut();
        Self {
            weights: (peaks.iter())
                .map(|peak| 2.0 / ((degree * count) as f64 * peak * peak))
                .collect(),
            nodes,
            derivative,
            to_series: to_series.as_slice().to_vec(),
        }
    }

    /// The Chebyshev series through `values` at the nodes.
    pub fn series(&self, values: &[f64]) -> Vec<f64> {
        let count = self.nodes.len();
        (0..count)
            .map(|n| {
                (0..count)
                    .map(|i| values[i] * self.to_series[i * count + n])
                    .sum()
            })
            .collect()
    }
}

/// The sum of a Chebyshev series at `x`.
pub fn evaluate(series: &[f64], x: f64) -> f64 {
    let (last, before) = (series.iter().rev()).fold((0.0, 0.0), |(last, before), term| {
        (term + 2.0 * x * last - before, last)
    });
    last - x * before
}

/// Fills `values` with T₀(x), T₁(x), ….
#[inline(always)]
pub fn chebyshev<S: Simd>(x: Pack<S>, values: &mut [Pack<S>]) {
    let (twice, mut last, mut before) = (x + x, x.filled(1.0), x);
    for value in values {
        *value = last;
        (last, before) = ((x.filled(0.0) - before).plus(twice, last), last);
    }
}

/// Σ `series[n] * basis[n]`.
#[inline(always)]
pub fn combine<S: Simd>(series: &[f64], basis: &[Pack<S>]) -> Pack<S> {
    // Two sums halve the wait for each multiplication's result.
    let (mut even, mut odd) = (basis[0].filled(0.0), basis[0].filled(0.0));
    for (terms, values) in series
        .as_chunks::<4>()
        .0
        .iter()
        .zip(basis.as_chunks::<4>().0)
    {
        even = even
            .plus_scaled(terms[0], values[0])
            .plus_scaled(terms[2], values[2]);
        odd = odd
            .plus_scaled(terms[1], values[1])
            .plus_scaled(terms[3], values[3]);
    }
    even + odd
}

/// Σ_i weight_i Σ_n `series[start_i + n] * basis[n]`, where `term(i)` gives `(start_i, weight_i)`.
#[inline(always)]
pub fn combine_rows<S: Simd>(
    series: &[f64],
    basis: &[Pack<S>],
    terms: std::ops::Range<usize>,
    term: impl Fn(usize) -> (usize, Pack<S>),
) -> Pack<S> {
    let zero = basis[0].filled(0.0);
    let mut total = zero;
    // Summing over the rows first keeps a block of independent sums in registers.
    for (block, basis) in basis.as_chunks::<BLOCK>().0.iter().enumerate() {
        let (series, mut sums) = (&series[block * BLOCK..], [zero; BLOCK]);
        for i in terms.clone() {
            let (start, weight) = term(i);
            let row = &series[start..start + BLOCK];
            for n in 0..BLOCK {
                sums[n] = sums[n].plus_scaled(row[n], weight);
            }
        }
        for n in 0..BLOCK {
            total = total.plus(sums[n], basis[n]);
        }
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_exact_to_their_degree() {
        let by_gauss: f64 = gauss(7).iter().map(|(x, w)| w * x.powi(12)).sum();
        let rule = Lobatto::of(8);
        let by_lobatto: f64 = (0..8)
            .map(|i| rule.weights[i] * rule.nodes[i].powi(12))
            .sum();
        assert!((by_gauss - 2.0 / 13.0).abs() < 1e-14);
        assert!((by_lobatto - 2.0 / 13.0).abs() < 1e-14);
    }

    #[test]
    fn series_interpolate_smooth_functions() {
        let rule = Lobatto::of(MOST_NODES);
        let values: Vec<f64> = rule.nodes.iter().map(|x| (2.5 * x).exp()).collect();
        assert!((evaluate(&rule.series(&values), 0.3) - 0.75f64.exp()).abs() < 1e-12);
    }
}
