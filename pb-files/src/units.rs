//! The units that files name.

use crate::error::quote;
use crate::{FileError, Frame, Warning};

const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
/// A statcoulomb is 0.1/c coulombs, with c in m/s.
const STATCOULOMB: f64 = 0.1 / 299_792_458.0;

/// A unit of length that [`Frame::length_unit`] can name, in metres.
pub(crate) fn metres(unit: &str) -> Option<f64> {
    Some(match unit {
        "m" => 1.0,
        "cm" => 1e-2,
        "mm" => 1e-3,
        "um" => 1e-6,
        "nm" => 1e-9,
        "angstrom" => 1e-10,
        "bohr" => 5.291_772_105e-11,
        _ => return None,
    })
}

/// One of the styles of LAMMPS's command `units`.
#[derive(Clone, Copy)]
pub(crate) struct UnitStyle {
    /// `None` for reduced units.
    length: Option<&'static str>,
    /// The unit of charge, in e.
    charge: f64,
}

impl UnitStyle {
    pub fn named(name: &str) -> Result<Self, FileError> {
        let (length, charge) = match name.to_lowercase().as_str() {
            "lj" => (None, 1.0),
            "real" | "metal" => (Some("angstrom"), 1.0),
            "electron" => (Some("bohr"), 1.0),
            "nano" => (Some("nm"), 1.0),
            "micro" => (Some("um"), 1e-12 / ELEMENTARY_CHARGE),
            "cgs" => (Some("cm"), STATCOULOMB / ELEMENTARY_CHARGE),
            "si" => (Some("m"), 1.0 / ELEMENTARY_CHARGE),
            _ => {
                return Err(FileError::new(format!(
                    "the unit style {} is not known; LAMMPS has lj, real, metal, si, cgs, electron, micro and nano",
                    quote(name)
                )));
            }
        };
        Ok(Self { length, charge })
    }

    /// Converts the charges to e, and names the unit of length.
    pub fn apply(self, frame: &mut Frame) {
        frame
            .charges
            .iter_mut()
            .flatten()
            .for_each(|charge| *charge *= self.charge);
        if let Some(length) = self.length {
            frame.length_unit = Some(length.into());
        } else if frame.charges.iter().flatten().any(|&charge| charge != 0.0) {
            frame.warnings.push(Warning::ReducedCharges);
        }
    }
}
