//! Real spherical harmonics up to degree 3, scaled so that Σ_m Y_lm(a) Y_lm(b) = P_l(a·b).

use std::ops::Range;

use crate::lanes::Real;

pub const HIGHEST_DEGREE: usize = 3;
pub const HARMONICS: usize = (HIGHEST_DEGREE + 1) * (HIGHEST_DEGREE + 1);

const ROOT_3: f64 = 1.732_050_807_568_877_2;
const ROOT_15: f64 = 3.872_983_346_207_417;
const ROOT_3_8: f64 = 0.612_372_435_695_794_5;
const ROOT_5_8: f64 = 0.790_569_415_042_094_9;

/// Where the harmonics of one degree stand among all.
#[inline(always)]
pub fn of_degree(degree: usize) -> Range<usize> {
    degree * degree..(degree + 1) * (degree + 1)
}

/// All harmonics of a unit vector. The compiler drops those that are not read.
#[inline(always)]
pub fn harmonics<T: Real>([x, y, z]: [T; 3]) -> [T; HARMONICS] {
    let (one, zz, xy, split) = (x.filled(1.0), z * z, x * y, x * x - y * y);
    let tall = (zz * 5.0 - one) * ROOT_3_8;
    [
        one,
        x,
        y,
        z,
        zz * 1.5 - x.filled(0.5),
        x * z * ROOT_3,
        y * z * ROOT_3,
        split * (0.5 * ROOT_3),
        xy * ROOT_3,
        z * (zz * 2.5 - x.filled(1.5)),
        x * tall,
        y * tall,
        z * split * (0.5 * ROOT_15),
        z * xy * ROOT_15,
        (x * split - y * xy * 2.0) * ROOT_5_8,
        (y * split + x * xy * 2.0) * ROOT_5_8,
    ]
}

/// The gradient of Σ_m w_lm Y_lm for one `degree`. Only its part across the unit vector has a meaning.
#[inline(always)]
pub fn gradient<T: Real>(degree: usize, w: &[T; HARMONICS], [x, y, z]: [T; 3]) -> [T; 3] {
    match degree {
        0 => [x.filled(0.0); 3],
        1 => [w[1], w[2], w[3]],
        2 => [
            (w[5] * z + w[7] * x + w[8] * y) * ROOT_3,
            (w[6] * z - w[7] * y + w[8] * x) * ROOT_3,
            (w[5] * x + w[6] * y) * ROOT_3 + w[4] * z * 3.0,
        ],
        _ => {
            let (zz, twice_xy, split) = (z * z, x * y * 2.0, x * x - y * y);
            let (tall, high) = ((zz * 5.0 - x.filled(1.0)) * ROOT_3_8, z * ROOT_15);
            [
                w[10] * tall
                    + (w[12] * x + w[13] * y) * high
                    + (w[14] * split + w[15] * twice_xy) * (3.0 * ROOT_5_8),
                w[11] * tall
                    + (w[13] * x - w[12] * y) * high
                    + (w[15] * split - w[14] * twice_xy) * (3.0 * ROOT_5_8),
                w[9] * (zz * 7.5 - x.filled(1.5))
                    + (w[10] * x + w[11] * y) * z * (10.0 * ROOT_3_8)
                    + (w[12] * split + w[13] * twice_xy) * (0.5 * ROOT_15),
            ]
        }
    }
}

#[cfg(test)]
mod tests {
    use pb_grid::Vector;

    use super::*;

    #[test]
    fn products_give_legendre_polynomials() {
        let [a, b] = [[0.3, -0.7, 0.5], [-0.9, 0.2, 0.6]].map(|v| Vector::from(v).normalize());
        let (first, second, c) = (harmonics(a.into()), harmonics(b.into()), a.dot(&b));
        let legendre = [1.0, c, 1.5 * c * c - 0.5, 2.5 * c.powi(3) - 1.5 * c];
        for (degree, expected) in legendre.into_iter().enumerate() {
            let sum: f64 = of_degree(degree).map(|m| first[m] * second[m]).sum();
            assert!((sum - expected).abs() < 1e-14, "degree {degree}");
        }
    }
}
