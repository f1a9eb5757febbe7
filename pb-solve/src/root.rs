//! The zero of an increasing function of one variable.

/// Finds where `function` rises through zero, to within `tolerance` of its value or to rounding of
/// its argument. The search walks out from `guess` in doubling steps of 1, 2, 4, …
pub(crate) fn increasing_root(
    guess: f64,
    tolerance: f64,
    mut function: impl FnMut(f64) -> f64,
) -> Option<f64> {
    let mut old = (guess, function(guess));
    let mut new = old;
    let mut step = -old.1.signum();
    while new.1 * old.1 > 0.0 {
        if step.abs() > 1e6 {
            return None;
        }
        old = new;
        new = (old.0 + step, function(old.0 + step));
        step *= 2.0;
    }
    if old.1 == 0.0 {
        return Some(old.0);
    }
    // False position, with the Illinois rule against an end that sticks.
    for _ in 0..300 {
        if new.1.abs() <= tolerance || (new.0 - old.0).abs() <= 4e-16 * new.0.abs() {
            return Some(new.0);
        }
        let x = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if !x.is_finite() {
            return None;
        }
        let next = (x, function(x));
        match next.1 * new.1 < 0.0 {
            true => old = new,
            false => old.1 *= 0.5,
        }
        new = next;
    }
    None
}
