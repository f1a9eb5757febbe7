//! An exponential without branches or calls, so that loops over it become vector code.

/// e^x to about one part in 10¹⁵. Arguments beyond ±700 are clamped; NaN stays NaN.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // Adding 1.5·2⁵² leaves the nearest integer in the low bits of the mantissa.
    const ROUND: f64 = 6_755_399_441_055_744.0;
    const LN_2_LOW: f64 = 2.319_046_813_846_299_6e-17;
    const TAYLOR: [f64; 13] = {
        let mut terms = [1.0; 13];
        let mut power = 1;
        while power < 13 {
            terms[power] = terms[power - 1] / power as f64;
            power += 1;
        }
        terms
    };
    let x = x.clamp(-700.0, 700.0);
    let shifted = x.mul_add(std::f64::consts::LOG2_E, ROUND);
    let twos = shifted - ROUND;
    let rest = twos.mul_add(-LN_2_LOW, twos.mul_add(-std::f64::consts::LN_2, x));
    let mut series = TAYLOR[12];
    for power in (0..12).rev() {
        series = series.mul_add(rest, TAYLOR[power]);
    }
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_library() {
        for step in -5000..5000 {
            let x = f64::from(step) * 0.1371;
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 1e-15, "at {x}");
        }
        assert!(super::exp(f64::NAN).is_nan());
    }
}
