//! Arithmetic on as many numbers at once as the processor allows, chosen at run time.

use std::ops::{Add, Div, Mul, Sub};

pub use pulp::Simd;

/// Every array that vector code reads has a length that is a multiple of this.
pub const BLOCK: usize = 8;

/// Calls `kernel(simd, arguments…)` compiled for the best instructions at hand. The kernel, and
/// all that it calls, must be `#[inline(always)]` to be compiled for them.
macro_rules! vectorized {
    ($($kernel:ident)::+($($argument:expr),* $(,)?)) => {
        match pulp::Arch::new() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => simd.vectorize($crate::spectral::numerics::lanes::once(
                #[inline(always)]
                || $($kernel)::+(simd, $($argument),*),
            )),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => simd.vectorize($crate::spectral::numerics::lanes::once(
                #[inline(always)]
                || $($kernel)::+(simd, $($argument),*),
            )),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => $($kernel)::+(simd, $($argument),*),
            _ => $($kernel)::+(pulp::Scalar, $($argument),*),
        }
    };
}
pub(crate) use vectorized;

/// Makes a closure `FnOnce` only. Any other is called through a shim that may not be inlined, and
/// its body would then be compiled for the plainest instructions.
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(closure: F) -> F {
    closure
}

/// One vector register of numbers.
#[derive(Clone, Copy)]
pub struct Pack<S: Simd>(S, S::f64s);

impl<S: Simd> Pack<S> {
    pub const WIDTH: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f64], at: usize) -> Self {
        Self(simd, S::as_simd_f64s(&values[at..at + Self::WIDTH]).0[0])
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        S::as_mut_simd_f64s(&mut values[at..at + Self::WIDTH]).0[0] = self.1;
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.0
    }

    /// A pack of the same width that holds `value` throughout.
    #[inline(always)]
    pub fn filled(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    /// `self + left * right`.
    #[inline(always)]
    pub fn plus(self, left: Self, right: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(left.1, right.1, self.1))
    }

    /// `self + factor * right`.
    #[inline(always)]
    pub fn plus_scaled(self, factor: f64, right: Self) -> Self {
        self.plus(self.filled(factor), right)
    }

    #[inline(always)]
    pub fn at_least(self, least: f64) -> Self {
        Self(self.0, self.0.max_f64s(self.1, self.filled(least).1))
    }

    #[inline(always)]
    pub fn at_most(self, most: f64) -> Self {
        Self(self.0, self.0.min_f64s(self.1, self.filled(most).1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        let mut values = [0.0; BLOCK];
        self.store(&mut values, 0);
        for value in &mut values[..Self::WIDTH] {
            *value = crate::exponential::exp(*value);
        }
        Self::load(self.0, &values, 0)
    }

    #[inline(always)]
    pub fn add_to(self, values: &mut [f64], at: usize) {
        (Self::load(self.0, values, at) + self).store(values, at);
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
        impl<S: Simd> $name<f64> for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.filled(other))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

/// `product = left · right` for row-major matrices; `right` and `product` have `columns` columns.
pub fn multiply(product: &mut [f64], left: &[f64], right: &[f64], columns: usize) {
    vectorized!(multiply_kernel(product, left, right, columns));
}

#[inline(always)]
fn multiply_kernel<S: Simd>(
    simd: S,
    mut product: &mut [f64],
    mut left: &[f64],
    right: &[f64],
    columns: usize,
) {
    let inner = right.len() / columns;
    while !product.is_empty() {
        let rows = match product.len() {
            n if n >= 8 * columns => {
                multiply_rows::<S, 8>(simd, product, left, right, columns, inner)
            }
            n if n >= 4 * columns => {
                multiply_rows::<S, 4>(simd, product, left, right, columns, inner)
            }
            n if n >= 2 * columns => {
                multiply_rows::<S, 2>(simd, product, left, right, columns, inner)
            }
            _ => multiply_rows::<S, 1>(simd, product, left, right, columns, inner),
        };
        product = &mut product[rows * columns..];
        left = &left[rows * inner..];
    }
}

/// The first `ROWS` rows of a product, whose sums stay in registers. Returns `ROWS`.
#[inline(always)]
fn multiply_rows<S: Simd, const ROWS: usize>(
    simd: S,
    product: &mut [f64],
    left: &[f64],
    right: &[f64],
    columns: usize,
    inner: usize,
) -> usize {
    let mut rows = [&left[..inner]; ROWS];
    for (index, row) in rows.iter_mut().enumerate() {
        *row = &left[index * inner..][..inner];
    }
    for column in (0..columns).step_by(Pack::<S>::WIDTH) {
        let mut sums = [Pack::splat(simd, 0.0); ROWS];
        for k in 0..inner {
            let factor = Pack::load(simd, right, k * columns + column);
            for (sum, row) in sums.iter_mut().zip(rows) {
                *sum = sum.plus_scaled(row[k], factor);
            }
        }
        for (index, sum) in sums.into_iter().enumerate() {
            sum.store(product, index * columns + column);
        }
    }
    ROWS
}

/// `values` with the given length, all zero, in the memory that it already has.
pub fn zeroed(values: &mut Vec<f64>, length: usize) -> &mut [f64] {
    values.clear();
    values.resize(length, 0.0);
    values
}

/// The first `length` numbers of a buffer that is about to be overwritten.
pub fn workspace(values: &mut Vec<f64>, length: usize) -> &mut [f64] {
    if values.len() < length {
        values.resize(length, 0.0);
    }
    &mut values[..length]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_multiplies_alike() {
        let (rows, inner, columns) = (15, 5, 16);
        let left: Vec<f64> = (0..rows * inner).map(|i| (i as f64).sin()).collect();
        let right: Vec<f64> = (0..inner * columns).map(|i| (i as f64).cos()).collect();
        let (mut fast, mut plain) = (vec![0.0; rows * columns], vec![0.0; rows * columns]);
        multiply(&mut fast, &left, &right, columns);
        multiply_kernel(pulp::Scalar, &mut plain, &left, &right, columns);
        for at in 0..rows * columns {
            let exact: f64 = (0..inner)
                .map(|k| left[at / columns * inner + k] * right[k * columns + at % columns])
                .sum();
            assert!((fast[at] - exact).abs() + (plain[at] - exact).abs() < 1e-13);
        }
    }
}
