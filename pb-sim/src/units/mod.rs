//! Reduced and laboratory units.
//!
//! All numbers are in the reference radius `a`, kT, e and the Brownian time a²/D₀. [`Units`] holds
//! the sizes of those, and reads a value such as `0.1 mM`.

mod dimension;
mod symbols;

use std::f64::consts::PI;

pub use dimension::Dimension;
use symbols::{Exponents, parse_measure, parse_reduced};
#[doc(hidden)]
pub use symbols::{parse_number, split_measure};

/// The SI's defining constants, and ε₀ from CODATA 2022.
const BOLTZMANN: f64 = 1.380_649e-23;
const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
const AVOGADRO: f64 = 6.022_140_76e23;
const VACUUM_PERMITTIVITY: f64 = 8.854_187_818_8e-12;

/// In K. The solvents of colloids are liquid within this range, from ethanol's melting point to
/// glycol's boiling point.
const LIQUID_RANGE: std::ops::Range<f64> = 160.0..470.0;

/// One of the three values that fix the reduced units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Scale {
    /// The unit of length.
    #[error("the reference radius")]
    Radius,
    /// It gives the unit of energy.
    #[error("the temperature")]
    Temperature,
    /// It gives the unit of time.
    #[error("the viscosity")]
    Viscosity,
}

impl Scale {
    /// The value in SI of a `text` such as `50 nm`, `25 °C` or `0.89 mPa s`.
    pub fn parse(self, text: &str) -> Result<f64, UnitError> {
        let exponents: Exponents = match self {
            Self::Radius => [1, 0, 0, 0, 0],
            Self::Temperature => [0, 0, 0, 0, 1],
            Self::Viscosity => [-3, 1, 1, 0, 0],
        };
        let measure = parse_measure(text).map_err(UnitError::Unreadable)?;
        if measure.exponents != exponents {
            Err(UnitError::WrongKind(text.into()))
        } else if (1e-30..1e30).contains(&measure.value) {
            Ok(measure.value)
        } else {
            Err(UnitError::OutOfRange(text.into()))
        }
    }
}

/// Why a value cannot be converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnitError {
    /// It is no number with a known unit, for this reason.
    #[error("{0}")]
    Unreadable(String),
    /// This text measures something else.
    #[error("`{0}` has the wrong kind of unit")]
    WrongKind(String),
    /// This text is too large, or not positive where it must be.
    #[error("`{0}` is out of range")]
    OutOfRange(String),
    /// The units lack this scale.
    #[error("the conversion needs {0}")]
    Missing(#[from] Scale),
}

/// The sizes of the reduced units, as far as they are known.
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

impl Units {
    /// The units for a reference `radius` such as `50 nm` and a `temperature` such as `298 K`.
    pub fn new(radius: &str, temperature: &str) -> Result<Self, UnitError> {
        Ok(Self {
            radius: Some(Scale::Radius.parse(radius)?),
            temperature: Some(Scale::Temperature.parse(temperature)?),
            viscosity: None,
        })
    }

    /// Adds the unit of time, by a `viscosity` such as `0.89 mPa s`.
    pub fn with_viscosity(mut self, viscosity: &str) -> Result<Self, UnitError> {
        self.viscosity = Some(Scale::Viscosity.parse(viscosity)?);
        Ok(self)
    }

    /// The value in reduced units of a `text` such as `0.1 mM`. A bare number is reduced already.
    pub fn reduce(&self, text: &str, dimension: Dimension) -> Result<f64, UnitError> {
        if let Some(reduced) = dimension.parse_reduced(text) {
            return Ok(reduced);
        }
        let measure = parse_measure(text).map_err(UnitError::Unreadable)?;
        if !measure.is(dimension) {
            return Err(UnitError::WrongKind(text.into()));
        }
        Some(measure.value / self.in_si(dimension)?)
            .filter(|reduced| reduced.is_finite())
            .ok_or_else(|| UnitError::OutOfRange(text.into()))
    }

    /// λ_B = e²/(4πεε₀kT) in a, for a solvent of the relative `permittivity` ε.
    pub fn bjerrum_length(&self, permittivity: f64) -> Result<f64, Scale> {
        let permittivity = permittivity * VACUUM_PERMITTIVITY;
        let metres = ELEMENTARY_CHARGE.powi(2)
            / (4.0 * PI * permittivity * self.in_si(Dimension::Energy)?);
        Ok(metres / self.in_si(Dimension::Length)?)
    }

    /// The reduced unit of `dimension` in SI, or the scale that is missing.
    pub fn in_si(&self, dimension: Dimension) -> Result<f64, Scale> {
        let [length, energy, time, charge] = dimension.exponents();
        let radius = self.radius.ok_or(Scale::Radius);
        let thermal = (self.temperature.map(|kelvin| BOLTZMANN * kelvin)).ok_or(Scale::Temperature);
        let viscosity = self.viscosity.ok_or(Scale::Viscosity);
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
    /// for a pure number, and where a scale is missing.
    pub fn laboratory(&self, dimension: Dimension) -> Option<(f64, &'static str)> {
        let (size, symbol) = dimension.laboratory_unit()?;
        Some((self.in_si(dimension).ok()? / size, symbol))
    }

    /// The temperature in K, if no usual solvent is liquid at it. Its unit was then probably wrong.
    #[doc(hidden)]
    pub fn doubtful_temperature(&self) -> Option<f64> {
        (self.temperature).filter(|kelvin| !LIQUID_RANGE.contains(kelvin))
    }
}

impl Dimension {
    /// The number in `text`, if it is bare or followed by the reduced unit.
    #[doc(hidden)]
    pub fn parse_reduced(self, text: &str) -> Option<f64> {
        parse_reduced(text, self.symbol())
    }
}
