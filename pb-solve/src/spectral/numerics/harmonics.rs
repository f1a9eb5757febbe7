//! Real, orthonormal spherical harmonics.
//!
//! Y_lm stands at [`index`]`(l, m)`. It goes with cos mφ for m ≥ 0 and with sin |m|φ for m < 0.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::lanes::{Pack, Simd};

pub const HIGHEST_DEGREE: usize = 48;

#[inline(always)]
pub const fn index(degree: usize, order: isize) -> usize {
    (degree * (degree + 1)).wrapping_add_signed(order)
}

/// The number of harmonics up to `degree`.
#[inline(always)]
pub const fn count(degree: usize) -> usize {
    (degree + 1) * (degree + 1)
}

/// The harmonics of one degree, as rows of `width` numbers.
#[inline(always)]
pub const fn rows(degree: usize, width: usize) -> std::ops::Range<usize> {
    degree * degree * width..count(degree) * width
}

/// At `index(l, m)`, the factors of p_l = a z p_{l−1} − b p_{l−2}, where Y_lm = p_l Re (x + iy)^m.
/// For l = m the first is p_m itself.
static RECURRENCE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let mut factors = vec![(0.0, 0.0); count(HIGHEST_DEGREE)];
    let mut diagonal = (0.25 / PI).sqrt();
    for order in 0..=HIGHEST_DEGREE {
        let m = order as f64;
        factors[index(order, order as isize)].0 =
            diagonal * if order > 0 { 2f64.sqrt() } else { 1.0 };
        diagonal *= ((2.0 * m + 3.0) / (2.0 * m + 2.0)).sqrt();
        let mut last = f64::INFINITY;
        for degree in order + 1..=HIGHEST_DEGREE {
            let l = degree as f64;
            let rise = ((4.0 * l * l - 1.0) / (l * l - m * m)).sqrt();
            factors[index(degree, order as isize)] = (rise, rise / last);
            last = rise;
        }
    }
    factors
});

/// Writes the harmonics up to `degree` at the unit vectors `[x, y, z]` to `values`.
#[inline(always)]
pub fn evaluate<S: Simd>(degree: usize, directions: [Pack<S>; 3], values: &mut [Pack<S>]) {
    evaluate_orders(degree, degree, directions, values);
}

/// The same for those with |m| up to `orders`. The other values stay as they are.
#[inline(always)]
pub fn evaluate_orders<S: Simd>(
    degree: usize,
    orders: usize,
    [x, y, z]: [Pack<S>; 3],
    values: &mut [Pack<S>],
) {
    let factors = &RECURRENCE[..count(degree)];
    let (mut cosine, mut sine) = (x.filled(1.0), x.filled(0.0));
    for order in 0..orders + 1 {
        let m = order as isize;
        let (mut last, mut before) = (x.filled(factors[index(order, m)].0), x.filled(0.0));
        for l in order..degree + 1 {
            if l > order {
                let (a, b) = factors[index(l, m)];
                (last, before) = ((before * -b).plus(z * a, last), last);
            }
            // At m = 0 the second overwrites the first.
            values[index(l, -m)] = last * sine;
            values[index(l, m)] = last * cosine;
        }
        (cosine, sine) = (cosine * x - sine * y, (sine * x).plus(cosine, y));
    }
}

/// The harmonics without their factors in φ.
#[derive(Clone, Copy)]
pub struct Legendre(&'static [(f64, f64)]);

impl Legendre {
    #[inline(always)]
    pub fn table() -> Self {
        Self(&RECURRENCE)
    }

    /// Writes those of one `order` to `values`, from that degree on, each times its `radial`
    /// factor. `sines` is sin θ to the power of the order.
    #[inline(always)]
    pub fn weigh<S: Simd>(
        self,
        order: usize,
        cosine: Pack<S>,
        sines: Pack<S>,
        radial: &[Pack<S>],
        values: &mut [Pack<S>],
    ) {
        let m = order as isize;
        let (mut last, mut before) = (sines * self.0[index(order, m)].0, sines.filled(0.0));
        values[order] = last * radial[order];
        for l in order + 1..values.len() {
            let (a, b) = self.0[index(l, m)];
            (last, before) = ((before * -b).plus(cosine * a, last), last);
            values[l] = last * radial[l];
        }
    }
}

/// The harmonics up to `degree` at one unit vector.
pub fn at(degree: usize, direction: [f64; 3]) -> Vec<f64> {
    let pack = |value| Pack::splat(pulp::Scalar, value);
    let mut values = vec![pack(0.0); count(degree)];
    evaluate(degree, direction.map(pack), &mut values);
    values.into_iter().map(Pack::sum).collect()
}
