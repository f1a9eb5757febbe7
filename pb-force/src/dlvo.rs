//! The screened Coulomb law of two spheres.

/// The pair potential of DLVO theory, U = A e^(−κr)/r, with
///
/// ```text
/// A = λ_B · Z₁ e^(κa₁)/(1 + κa₁) · Z₂ e^(κa₂)/(1 + κa₂)
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dlvo {
    kappa: f64,
    contact: f64,
    /// A e^(−κ·contact), which does not overflow at a large κa.
    strength: f64,
}

impl Dlvo {
    /// The law for two spheres of these signed `charges` and `radii`.
    pub fn new(bjerrum_length: f64, kappa: f64, charges: [f64; 2], radii: [f64; 2]) -> Self {
        let [first, second] = [0, 1].map(|i| charges[i] / (1.0 + kappa * radii[i]));
        Self {
            kappa,
            contact: radii[0] + radii[1],
            strength: bjerrum_length * first * second,
        }
    }

    /// κ.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// A, in kT·a.
    pub fn prefactor(&self) -> f64 {
        self.strength * (self.kappa * self.contact).exp()
    }

    /// U at the `distance` between the centres.
    pub fn energy(&self, distance: f64) -> f64 {
        self.strength * (self.kappa * (self.contact - distance)).exp() / distance
    }

    /// −dU/dr, which is positive where the spheres repel.
    pub fn force(&self, distance: f64) -> f64 {
        self.energy(distance) * (self.kappa + 1.0 / distance)
    }

    /// The derivative of the [`force`](Self::force) by the distance.
    pub fn force_slope(&self, distance: f64) -> f64 {
        -self.energy(distance)
            * ((self.kappa + 1.0 / distance).powi(2) + 1.0 / (distance * distance))
    }

    /// The distance, to 1%, at which the force has fallen to `share` of that at `distance`.
    pub fn range(&self, distance: f64, share: f64) -> f64 {
        let log_shape = |r: f64| (self.kappa * r).ln_1p() - 2.0 * r.ln() - self.kappa * r;
        let mut range = distance;
        while log_shape(range) > log_shape(distance) + share.ln() {
            range *= 1.01;
        }
        range
    }
}
