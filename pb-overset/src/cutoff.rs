//! A smooth step from one to zero.

/// c(d), which is 1 up to `start` and 0 from `end` on. Between them c′ ∝ (1 − s²)⁴, with s running
/// from −1 to 1, so that four derivatives are continuous.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cutoff {
    start: f64,
    inverse_width: f64,
}

impl Cutoff {
    /// The step between two distances, of which `end` must be the larger.
    pub fn new(start: f64, end: f64) -> Self {
        Self {
            start,
            inverse_width: 1.0 / (end - start),
        }
    }

    #[inline]
    fn progress(&self, distance: f64) -> f64 {
        ((distance - self.start) * self.inverse_width).clamp(0.0, 1.0)
    }

    /// c at `distance`.
    #[inline]
    pub fn value(&self, distance: f64) -> f64 {
        rise(1.0 - self.progress(distance))
    }

    /// c′ and c″ at `distance`.
    #[inline]
    pub fn derivatives(&self, distance: f64) -> [f64; 2] {
        let x = self.progress(distance);
        let bump = x * (1.0 - x);
        let common = -630.0 * bump * bump * bump * self.inverse_width;
        [common * bump, common * (4.0 - 8.0 * x) * self.inverse_width]
    }

    /// c/(1 − c): a shell's claim on a point, against the Cartesian grid's claim of 1.
    #[inline]
    pub(crate) fn claim(&self, distance: f64) -> f64 {
        let x = self.progress(distance);
        rise(1.0 - x) / rise(x).max(1e-40)
    }
}

/// 1 − c, in a form that keeps its digits near x = 0.
#[inline]
fn rise(x: f64) -> f64 {
    let square = x * x;
    square * square * x * (126.0 + x * (-420.0 + x * (540.0 + x * (-315.0 + x * 70.0))))
}
