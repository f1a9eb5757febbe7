//! The pipeline's `medium`: the solvent and its small ions.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_solve::electrolyte::PointIons;
use pb_solve::{Medium, Method};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::{self, Concentration, Dimension, InverseLength, Length, Units};
use crate::{At, Error, Finding, Result, require};

/// The solvent and its small ions.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "medium")]
pub(crate) struct MediumSettings {
    /// The Bjerrum length λ_B. Give this or `permittivity`.
    bjerrum_length: Option<Length>,
    /// The solvent's relative permittivity, which gives λ_B at the `temperature`.
    permittivity: Option<f64>,
    /// The inverse screening length κ of the reservoir.
    kappa: Option<InverseLength>,
    /// The concentration of a 1:1 salt, with a unit.
    salt: Option<Concentration>,
    /// Counterions alone.
    #[serde(default)]
    salt_free: bool,
    /// The unit of length, such as `50 nm`. The default is the pipeline's one `radius` with a unit.
    reference_radius: Option<String>,
    /// Such as `298 K` or `25 °C`.
    temperature: Option<String>,
    /// The solvent's viscosity, such as `0.89 mPa s`. It sets the unit of time.
    viscosity: Option<String>,
}

/// The pipeline's `medium`, checked and in reduced units.
#[derive(Clone, Debug)]
pub struct Liquid {
    medium: Medium,
    /// Without salt, the medium for a box of negative charge.
    positive_counterions: Option<Medium>,
    kappa: f64,
}

impl Liquid {
    pub(crate) fn new(settings: &MediumSettings, units: &Units) -> Result<Self> {
        let bjerrum_length = settings.bjerrum_length(units)?;
        require::at_most_one(&[
            ("kappa", settings.kappa.is_some()),
            ("salt", settings.salt.is_some()),
            ("salt_free", settings.salt_free),
        ])?;
        if settings.salt_free {
            let with =
                |valency| Medium::new(bjerrum_length, Arc::new(PointIons::counterions(valency)?));
            return Ok(Self {
                medium: with(-1.0)?,
                positive_counterions: Some(with(1.0)?),
                kappa: 0.0,
            });
        }
        let kappa = match (&settings.kappa, &settings.salt) {
            (Some(kappa), _) => require::positive("kappa", kappa)?,
            (_, Some(salt)) => {
                (8.0 * PI * bjerrum_length * require::positive("salt", salt)?).sqrt()
            }
            _ => {
                return Err(Error::input(
                    "the ions are missing; give `kappa`, `salt`, `ions` or `salt_free: true`",
                ));
            }
        };
        Ok(Self {
            medium: Medium::with_salt(bjerrum_length, kappa).at("kappa")?,
            positive_counterions: None,
            kappa,
        })
    }

    /// The medium. Without salt its counterions are negative; see [`medium_for`](Self::medium_for).
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// The medium round solids whose charges sum to `net_charge`. Only its sign counts, and only
    /// without salt, where it chooses the sign of the counterions.
    pub fn medium_for(&self, net_charge: f64) -> &Medium {
        self.positive_counterions
            .as_ref()
            .filter(|_| net_charge < 0.0)
            .unwrap_or(&self.medium)
    }

    /// The salt's inverse screening length, with κ² = 4πλ_B Σ z²c. It is zero without salt.
    pub fn kappa(&self) -> f64 {
        self.kappa
    }

    /// Whether there are counterions alone.
    pub fn is_salt_free(&self) -> bool {
        self.positive_counterions.is_some()
    }

    /// Whether the box holds a fixed amount of salt, and has no reservoir.
    pub fn is_closed(&self) -> bool {
        false
    }

    /// Whether the equation is ∇²ψ = κ² sinh ψ with a reservoir.
    pub fn is_plain_salt(&self) -> bool {
        !self.is_salt_free()
    }

    /// `method`, made to keep the amount of salt if the box is closed.
    pub fn enclose(&self, method: Box<dyn Method>) -> Box<dyn Method> {
        method
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    pub(crate) fn derived(&self) -> Vec<Finding> {
        let mut derived = vec![Finding::new(
            "bjerrum_length",
            self.medium.bjerrum_length,
            Dimension::Length,
        )];
        if !self.is_salt_free() {
            let strength = self.kappa * self.kappa / (2.0 * self.medium.coupling());
            derived.push(Finding::new("kappa_a", self.kappa, Dimension::None));
            derived.push(Finding::new(
                "debye_length",
                1.0 / self.kappa,
                Dimension::Length,
            ));
            derived.push(Finding::new(
                "ionic_strength",
                strength,
                Dimension::Concentration,
            ));
        }
        derived
    }
}

impl MediumSettings {
    fn bjerrum_length(&self, units: &Units) -> Result<f64> {
        require::at_most_one(&[
            ("bjerrum_length", self.bjerrum_length.is_some()),
            ("permittivity", self.permittivity.is_some()),
        ])?;
        match (&self.bjerrum_length, self.permittivity) {
            (Some(length), _) => require::positive("bjerrum_length", length),
            (_, Some(permittivity)) => {
                let permittivity = require::within("permittivity", permittivity, 1.0..=1e4)?
                    * units::VACUUM_PERMITTIVITY;
                let scale = |dimension| {
                    (units.si(dimension)).map_err(|missing| {
                        Error::input(format!("finding λ_B needs {missing}")).at("permittivity")
                    })
                };
                let metres = units::ELEMENTARY_CHARGE.powi(2)
                    / (4.0 * PI * permittivity * scale(Dimension::Energy)?);
                Ok(metres / scale(Dimension::Length)?)
            }
            _ => Err(Error::input(
                "the key `bjerrum_length` is missing; give it, or `permittivity` and `temperature`",
            )),
        }
    }
}
