//! Reduced and laboratory units.
//!
//! A bare number is in the reference radius `a`, kT, e and the Brownian time a²/D₀. A
//! [`Quantity`] may instead be written with a unit, as `50 nm`, and is reduced as it is read.

mod dimension;
mod quantity;
mod scales;
mod symbols;

use std::cell::Cell;
use std::f64::consts::PI;

pub use dimension::Dimension;
pub use quantity::*;
pub(crate) use symbols::{parse_measure, parse_number, split_measure};

/// The SI's defining constants, and ε₀ from CODATA 2022.
pub(crate) const BOLTZMANN: f64 = 1.380_649e-23;
pub(crate) const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
pub(crate) const AVOGADRO: f64 = 6.022_140_76e23;
pub(crate) const VACUUM_PERMITTIVITY: f64 = 8.854_187_818_8e-12;

/// The sizes of the reduced units, as far as the pipeline states them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Units {
    /// The reference radius `a`, in m.
    pub radius: Option<f64>,
    /// In K.
    pub temperature: Option<f64>,
    /// In Pa s.
    pub viscosity: Option<f64>,
}

thread_local! {
    /// Serde passes no context to a `Deserialize`, so quantities find their scale here.
    static CURRENT: Cell<Units> = Cell::default();
}

impl Units {
    /// The reduced unit of `dimension` in SI, or a message that names the missing key.
    pub(crate) fn si(&self, dimension: Dimension) -> Result<f64, &'static str> {
        let [length, energy, time, charge] = dimension.exponents();
        let radius = self.radius.ok_or(
            "the reference radius; give `medium.reference_radius`, or a `radius`, with a unit such as 50 nm",
        );
        let thermal = (self.temperature.map(|kelvin| BOLTZMANN * kelvin))
            .ok_or("the temperature; give `medium.temperature`, such as 298 K");
        let viscosity =
            (self.viscosity).ok_or("the viscosity; give `medium.viscosity`, such as 0.89 mPa s");
        let mut scale = ELEMENTARY_CHARGE.powi(charge);
        if length != 0 {
            scale *= radius?.powi(length);
        }
        if energy != 0 {
            scale *= thermal?.powi(energy);
        }
        if time != 0 {
            // a²/D₀ with Stokes and Einstein's D₀ = kT/(6πηa).
            scale *= (6.0 * PI * viscosity? * radius?.powi(3) / thermal?).powi(time);
        }
        Ok(scale)
    }

    /// The factor that turns a reduced value into laboratory units, and their symbol. It is `None`
    /// for a pure number, and where the pipeline does not state the scales.
    pub fn laboratory(&self, dimension: Dimension) -> Option<(f64, &'static str)> {
        let (size, symbol) = dimension.laboratory_unit()?;
        Some((self.si(dimension).ok()? / size, symbol))
    }

    /// These units, with those of a typical suspension for the scales that are missing.
    pub(crate) fn completed(self) -> Self {
        Self {
            radius: self.radius.or(Some(5e-8)),
            temperature: self.temperature.or(Some(298.0)),
            viscosity: self.viscosity.or(Some(1e-3)),
        }
    }

    /// Runs `work` with these as the units in which quantities are read on this thread.
    pub(crate) fn scope<T>(self, work: impl FnOnce() -> T) -> T {
        let outer = CURRENT.replace(self);
        let outcome = work();
        CURRENT.set(outer);
        outcome
    }

    fn current() -> Self {
        CURRENT.get()
    }
}
