//! Rules that advance the positions by one step.
//!
//! Below, `R = √(2 dt) B ξ` is the random displacement of a step. Every rule takes `B` at positions
//! that do not depend on `ξ`. That is the Itô reading, which gives the Boltzmann distribution for
//! any mobility without divergence.

use crate::{Interrupted, Step};

/// A rule for one step, written with the moves that [`Step`] offers.
pub trait Integrator: Send + Sync {
    /// Moves the spheres. The forces at the final positions are evaluated afterwards.
    fn step(&self, step: &mut Step) -> Result<(), Interrupted>;

    /// The largest product of mean stiffness and `dt` at which averages are good to a few percent.
    fn stiffness_limit(&self) -> f64 {
        0.1
    }

    /// The same for contacts that forces press together. Rare, steep encounters get twice this.
    fn contact_limit(&self) -> f64 {
        self.stiffness_limit()
    }
}

/// The Euler–Maruyama rule: one force evaluation, first order.
///
/// ```text
/// x' = x + M F(x) dt + R
/// ```
///
/// In a harmonic trap the variance is too large by 1/(1 − h/2), with h = k·dt/radius.
#[derive(Clone, Copy, Debug, Default)]
pub struct Euler;

impl Integrator for Euler {
    fn step(&self, step: &mut Step) -> Result<(), Interrupted> {
        step.fly(|terms| terms.drift + terms.noise)
    }
}

/// The stochastic Heun rule: two force evaluations, second order in all averages.
///
/// ```text
/// x̃  = x + M F(x) dt + R
/// x' = x + ½ M (F(x) + F(x̃)) dt + R
/// ```
///
/// In a harmonic trap the variance is too small by (1 − h/2)/(1 − h/2 + h²/4). A mobility that
/// varies is held at `x` in both lines, which is right but only of first order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heun;

impl Integrator for Heun {
    fn step(&self, step: &mut Step) -> Result<(), Interrupted> {
        Euler.step(step)?;
        step.use_as_prediction()?;
        step.fly(|terms| 0.5 * (terms.drift + terms.predicted_drift) + terms.noise)
    }

    fn stiffness_limit(&self) -> f64 {
        0.25
    }

    /// At collisions it is of first order, and no better than Euler.
    fn contact_limit(&self) -> f64 {
        Euler.contact_limit()
    }
}

/// The rule of Leimkuhler and Matthews: one force evaluation, second order in equilibrium averages.
///
/// ```text
/// x' = x + M F(x) dt + ½ (R_previous + R)
/// ```
///
/// In a harmonic trap the variance is exact. Free spheres have the mean square displacement of the
/// time t − dt/2.
///
/// What is kept for the next step is the displacement `R/2` itself, not `ξ`. So `x + R/2` is an Itô
/// process even where the mobility varies, though then of first order. The two halves are flown one
/// after the other, and a collision also turns the half that is kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct LeimkuhlerMatthews;

impl Integrator for LeimkuhlerMatthews {
    fn step(&self, step: &mut Step) -> Result<(), Interrupted> {
        step.fly(|terms| terms.drift + terms.memory)?;
        step.fly(|terms| 0.5 * terms.noise)?;
        step.remember_flight();
        Ok(())
    }

    fn stiffness_limit(&self) -> f64 {
        0.3
    }
}
