//! What a number measures.

use super::AVOGADRO;

/// What a result or an axis measures. Its values are always held in reduced units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Dimension {
    /// A pure number, a count or text.
    #[default]
    None,
    /// Wall time, which differs between runs of one pipeline.
    Seconds,
    /// A length, in a.
    Length,
    /// A screening constant or a wave number, in 1/a.
    InverseLength,
    /// An area, or a mean square displacement, in a².
    Area,
    /// A number per area, in 1/a².
    AreaDensity,
    /// A number of spheres per volume, in 1/a³.
    Density,
    /// A number of ions per volume, in 1/a³.
    Concentration,
    /// A time in the simulation, in a²/D₀.
    Time,
    /// A velocity, in D₀/a.
    Velocity,
    /// A diffusion constant, in D₀.
    Diffusivity,
    /// An energy, in kT.
    Energy,
    /// A force, in kT/a.
    Force,
    /// A force per length, in kT/a².
    Stiffness,
    /// A pressure, in kT/a³.
    Pressure,
    /// An electrostatic potential, in kT/e.
    Potential,
    /// A charge, in e.
    Charge,
    /// A charge per area, in e/a².
    ChargeDensity,
    /// A capacitance per area, in e²/(kT a²).
    Capacitance,
}

impl Dimension {
    /// The symbol of the reduced unit; empty for a pure number.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Seconds => "s",
            Self::Length => "a",
            Self::InverseLength => "1/a",
            Self::Area => "a²",
            Self::AreaDensity => "1/a²",
            Self::Density => "1/a³",
            Self::Concentration => "1/a³",
            Self::Time => "a²/D₀",
            Self::Velocity => "D₀/a",
            Self::Diffusivity => "D₀",
            Self::Energy => "kT",
            Self::Force => "kT/a",
            Self::Stiffness => "kT/a²",
            Self::Pressure => "kT/a³",
            Self::Potential => "kT/e",
            Self::Charge => "e",
            Self::ChargeDensity => "e/a²",
            Self::Capacitance => "e²/(kT a²)",
        }
    }

    /// A dimension whose reduced unit is `symbol`.
    pub fn from_symbol(symbol: &str) -> Self {
        use Dimension::*;
        [
            Seconds,
            Length,
            InverseLength,
            Area,
            AreaDensity,
            Density,
            Time,
            Velocity,
            Diffusivity,
            Energy,
            Force,
            Stiffness,
            Pressure,
            Potential,
            Charge,
            ChargeDensity,
            Capacitance,
        ]
        .into_iter()
        .find(|dimension| dimension.symbol() == symbol)
        .unwrap_or_default()
    }

    /// The powers of length, energy, time and charge.
    pub(super) fn exponents(self) -> [i32; 4] {
        match self {
            Self::None | Self::Seconds => [0; 4],
            Self::Length => [1, 0, 0, 0],
            Self::InverseLength => [-1, 0, 0, 0],
            Self::Area => [2, 0, 0, 0],
            Self::AreaDensity => [-2, 0, 0, 0],
            Self::Density => [-3, 0, 0, 0],
            Self::Concentration => [-3, 0, 0, 0],
            Self::Time => [0, 0, 1, 0],
            Self::Velocity => [1, 0, -1, 0],
            Self::Diffusivity => [2, 0, -1, 0],
            Self::Energy => [0, 1, 0, 0],
            Self::Force => [-1, 1, 0, 0],
            Self::Stiffness => [-2, 1, 0, 0],
            Self::Pressure => [-3, 1, 0, 0],
            Self::Potential => [0, 1, 0, -1],
            Self::Charge => [0, 0, 0, 1],
            Self::ChargeDensity => [-2, 0, 0, 1],
            Self::Capacitance => [-2, -1, 0, 2],
        }
    }

    /// The size in SI and the symbol of the unit in which results are also given.
    pub(super) fn laboratory_unit(self) -> Option<(f64, &'static str)> {
        Some(match self {
            Self::None | Self::Seconds | Self::Charge => return None,
            Self::Length => (1e-9, "nm"),
            Self::InverseLength => (1e9, "1/nm"),
            Self::Area => (1e-18, "nm²"),
            Self::AreaDensity => (1e18, "1/nm²"),
            Self::Density => (1e18, "1/µm³"),
            Self::Concentration => (AVOGADRO, "mM"),
            Self::Time => (1e-6, "µs"),
            Self::Velocity => (1e-6, "µm/s"),
            Self::Diffusivity => (1e-12, "µm²/s"),
            Self::Energy => (1e-21, "zJ"),
            Self::Force => (1e-12, "pN"),
            Self::Stiffness => (1e-6, "pN/µm"),
            Self::Pressure => (1.0, "Pa"),
            Self::Potential => (1e-3, "mV"),
            Self::ChargeDensity => (1e-3, "mC/m²"),
            Self::Capacitance => (1.0, "F/m²"),
        })
    }
}
