//! The zero of an increasing function of one variable.

/// How a zero is bracketed, and how well it is wanted.
pub(crate) struct Search {
    /// Each step outwards is at least 1, and otherwise this function of the distance walked.
    pub stride: fn(f64) -> f64,
    /// The distance from the guess at which the search gives up.
    pub reach: f64,
    /// A value of the function that counts as zero.
    pub tolerance: f64,
    /// Whether an estimate is close enough to the one before it.
    pub has_settled: fn(f64, f64) -> bool,
}

impl Search {
    /// Finds where `function` rises through zero. A value that is not finite ends the search.
    pub fn root(&self, guess: f64, mut function: impl FnMut(f64) -> f64) -> Option<f64> {
        let mut old = (guess, function(guess));
        let (mut new, direction, mut walked) = (old, -old.1.signum(), 0.0);
        while new.1 * old.1 > 0.0 {
            if walked > self.reach {
                return None;
            }
            let stride = (self.stride)(walked).max(1.0);
            let x = new.0 + direction * stride;
            (old, new, walked) = (new, (x, function(x)), walked + stride);
        }
        if old.1 == 0.0 {
            return Some(old.0);
        }
        // False position, with the Illinois rule against an end that sticks.
        for _ in 0..300 {
            if new.1.abs() <= self.tolerance || (new.0 - old.0).abs() <= 4e-16 * new.0.abs() {
                return Some(new.0);
            }
            let x = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
            if !x.is_finite() {
                return None;
            }
            if (self.has_settled)(x, new.0) {
                return Some(x);
            }
            let next = (x, function(x));
            if next.1 * new.1 < 0.0 {
                old = new;
            } else {
                old.1 *= 0.5;
            }
            new = next;
        }
        None
    }
}

/// Finds where `function` rises through zero, to within `tolerance` of its value or to rounding of
/// its argument. The search walks out from `guess` in doubling steps of 1, 2, 4, …
pub(crate) fn increasing_root(
    guess: f64,
    tolerance: f64,
    function: impl FnMut(f64) -> f64,
) -> Option<f64> {
    let search = Search {
        stride: |walked| walked + 1.0,
        reach: 1e6,
        tolerance,
        has_settled: |_, _| false,
    };
    search.root(guess, function)
}
