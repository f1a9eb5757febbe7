//! Ratios of the modified spherical Bessel functions, which stay finite where they would not.
//!
//! i_l(kr) Y_lm solves (∇² − k²)f = 0 and is regular at the origin; k_l(kr) Y_lm decays outwards.

/// i_{l+1}(x) / i_l(x), by its continued fraction.
fn regular_ratio(degree: usize, x: f64) -> f64 {
    let start = degree + 24 + (8.0 * x.sqrt()) as usize;
    (degree..start)
        .rev()
        .fold(0.0, |ratio, l| x / ((2 * l + 3) as f64 + x * ratio))
}

/// k_{l+1}(x) / k_l(x) for l = 0, 1, ….
pub fn decaying_ratios(x: f64) -> impl Iterator<Item = f64> {
    (0..).scan(1.0, move |ratio, l| {
        *ratio = 1.0 / *ratio + f64::from(2 * l + 1) / x;
        Some(*ratio)
    })
}

/// d ln i_l(kr) / dr.
pub fn regular_slope(degree: usize, k: f64, r: f64) -> f64 {
    degree as f64 / r + k * regular_ratio(degree, k * r)
}

/// d ln k_l(kr) / dr.
pub fn decaying_slope(degree: usize, k: f64, r: f64) -> f64 {
    degree as f64 / r
        - k * decaying_ratios(k * r)
            .take(degree + 1)
            .fold(0.0, |_, last| last)
}

/// i_l(kr) / i_l(k `outer`) for each l up to `degree`.
pub fn regular(degree: usize, k: f64, r: f64, outer: f64) -> Vec<f64> {
    let (x, edge) = (k * r, k * outer);
    let mut values = vec![0.0; degree + 1];
    let mut ratios = [x, edge].map(|x| regular_ratio(degree, x));
    for l in (1..=degree).rev() {
        for (ratio, x) in ratios.iter_mut().zip([x, edge]) {
            *ratio = x / ((2 * l + 1) as f64 + x * *ratio);
        }
        values[l] = ratios[0] / ratios[1];
    }
    values[0] = (x - edge).exp() * (-2.0 * x).exp_m1() / (-2.0 * edge).exp_m1() * edge / x;
    (1..=degree).for_each(|l| values[l] *= values[l - 1]);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degree_one_matches_the_closed_forms() {
        let i1 = |x: f64| x.cosh() / x - x.sinh() / (x * x);
        let k1 = |x: f64| (-x).exp() * (1.0 + x) / (x * x);
        for (k, r) in [(0.3, 1.7), (12.0, 9.0)] {
            let slope =
                |f: &dyn Fn(f64) -> f64| (f(k * (r + 1e-6)) / f(k * (r - 1e-6))).ln() / 2e-6;
            assert!(
                (regular(3, k, r, 1.1 * r)[1] * i1(1.1 * k * r) / i1(k * r) - 1.0).abs() < 1e-12
            );
            assert!((regular_slope(1, k, r) - slope(&i1)).abs() < 1e-7);
            assert!((decaying_slope(1, k, r) - slope(&k1)).abs() < 1e-7);
        }
    }
}
