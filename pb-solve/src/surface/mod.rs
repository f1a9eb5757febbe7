//! How a solid surface is charged.

mod constant_charge;
mod constant_potential;
mod regulation;

pub use constant_charge::ConstantCharge;
pub use constant_potential::ConstantPotential;
pub use regulation::ChargeRegulation;

/// The boundary condition at one point of a surface. The set is closed, since every method must
/// treat every case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// The charge follows from the local potential.
    Charge {
        /// σ(ψ), in e/a².
        density: f64,
        /// dσ/dψ, which is never positive.
        slope: f64,
    },
    /// The potential is held at this value, and the charge follows.
    Potential(f64),
}

/// The charging law of a sphere or a wall. No field enters the solid.
pub trait Surface: std::fmt::Debug + Send + Sync {
    /// The condition where the local potential is `potential`. Its kind does not depend on it.
    fn condition(&self, potential: f64) -> Condition;

    /// The surface's part f(ψ) of the free energy, in kT/a², with df/dψ = σ. It is zero where the
    /// potential is held.
    fn free_energy(&self, potential: f64) -> f64;

    /// σ, if it does not depend on the potential. Only such a surface has a meaning without a
    /// reservoir, since any other measures ψ from the reservoir's.
    fn fixed_density(&self) -> Option<f64> {
        match self.condition(0.0) {
            Condition::Charge {
                density,
                slope: 0.0,
            } => Some(density),
            _ => None,
        }
    }
}
