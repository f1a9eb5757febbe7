//! What the fit adds to the exact pair force: cubic B-splines under a decaying envelope.
//!
//! Each spline is nonzero over a short stretch of gaps only, so where the fit has seen no pair its
//! coefficient stays near zero and the force is the exact one.

use crate::form::{Form, Partner};
use crate::species::Species;

const INTERVALS: usize = 24;
pub const SPLINES: usize = INTERVALS + 3;
/// The knots are even in ln(gap) + κ·gap down to this share of the shortest length.
const FINEST: f64 = 0.05;

pub struct Splines {
    kappa: f64,
    range: f64,
    finest: f64,
    /// Of the distance between centres at contact. It is zero for a wall.
    curvature: f64,
    amplitude: f64,
    knots_per_place: f64,
}

impl Splines {
    pub fn new(species: &Species, form: &Form, partner: Partner) -> Self {
        let (kappa, [smallest, largest]) = (species.exact.kappa(), species.radii());
        let mut splines = Self {
            kappa,
            range: form.range(partner),
            finest: FINEST * smallest.min(kappa.recip()),
            curvature: [0.5 / largest, 0.0][partner as usize],
            amplitude: 1.0,
            knots_per_place: 1.0,
        };
        // The spheres that a wall keeps away leave a force as large as theirs, even if it is neutral.
        let strongest = [Partner::Sphere, partner].map(|to| species.strongest(to, kappa.recip()));
        splines.amplitude = strongest[0].max(strongest[1]) / splines.envelope(kappa.recip());
        splines.knots_per_place = INTERVALS as f64 / splines.place(splines.range);
        splines
    }

    fn envelope(&self, gap: f64) -> f64 {
        self.amplitude * (-self.kappa * gap).exp() / (1.0 + self.curvature * gap)
    }

    fn place(&self, gap: f64) -> f64 {
        self.knots_per_place * ((gap / self.finest).ln_1p() + self.kappa * gap)
    }

    /// The first of the four splines at `gap`, and their forces.
    pub fn at(&self, gap: f64) -> (usize, [f64; 4]) {
        let gap = gap.clamp(0.0, self.range);
        let place = self.place(gap);
        let first = (place as usize).min(INTERVALS - 1);
        let (t, scale) = (
            place - first as f64,
            self.envelope(gap) * (1.0 - gap / self.range) / 6.0,
        );
        let middle = |t: f64| 4.0 + t * t * (3.0 * t - 6.0);
        let values = [(1.0 - t).powi(3), middle(t), middle(1.0 - t), t.powi(3)];
        (first, values.map(|value| scale * value))
    }
}
