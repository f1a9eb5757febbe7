//! The keys under `medium`.

use pb_sim::{IonTheory, Ions};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::{Concentration, Dimension, InverseLength, Length, Units, asked_for};
use crate::{At, Error, Liquid, Result, require};

/// The solvent and its small ions. Give `bjerrum_length` or `permittivity`, and one of `kappa`,
/// `salt`, `ions` and `salt_free`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "medium")]
pub(crate) struct MediumSettings {
    /// The Bjerrum length λ_B.
    bjerrum_length: Option<Length>,
    /// The solvent's relative permittivity, which gives λ_B at the `temperature`.
    permittivity: Option<f64>,
    /// The inverse screening length of the salt, κ² = 4πλ_B Σ z²c. The salt is 1:1, or has the
    /// proportions of `ions`.
    kappa: Option<InverseLength>,
    /// The concentration of a 1:1 salt, with a unit: `0.1 mM`.
    salt: Option<Concentration>,
    /// Any neutral mixture of ions.
    ions: Option<Vec<Ion>>,
    /// Counterions alone, with the sign that makes the box neutral.
    #[serde(default)]
    salt_free: bool,
    /// With `salt_free`, the counterions' valency without its sign; 1 if not given.
    counterion_valency: Option<f64>,
    /// A box without a reservoir. The salt is then the fixed amount in its liquid, beside the
    /// counterions.
    #[serde(default)]
    closed: bool,
    /// Ions of finite size: each takes up a cube with this side.
    ion_size: Option<Length>,
    /// Ions of finite size: the fraction ν of the reservoir's volume that they fill.
    ion_volume_fraction: Option<f64>,
    /// Solves ∇²ψ = κ²ψ, for comparison.
    #[serde(default)]
    linearized: bool,
    /// Corrects for the correlations between point ions, with a local free energy.
    #[serde(default)]
    correlations: bool,
    /// The unit of length a, such as `50 nm`. The default is the pipeline's one `radius` with a unit.
    reference_radius: Option<String>,
    /// Such as `298 K` or `25 °C`. It sets the unit of energy.
    temperature: Option<String>,
    /// The solvent's viscosity, such as `0.89 mPa s`. It sets the unit of time.
    viscosity: Option<String>,
}

/// One species of small ion.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "ion")]
struct Ion {
    /// Its signed valency.
    valency: f64,
    /// Its concentration in the reservoir. With `kappa` it is a bare proportion, which a salt of
    /// two ions does not need.
    concentration: Option<Concentration>,
}

impl MediumSettings {
    pub fn liquid(&self, units: &Units) -> Result<Liquid> {
        self.refuse_combinations(units)?;
        let bjerrum_length = self.bjerrum_length(units)?;
        let (ions, key) = self.ions(units)?;
        let mut liquid = Liquid::new(bjerrum_length, ions).at(key)?;
        if let Some((theory, key)) = self.theory()? {
            liquid = liquid.with_theory(theory).at(key)?;
        }
        Ok(if self.closed { liquid.closed() } else { liquid })
    }

    fn refuse_combinations(&self, units: &Units) -> Result<()> {
        let (salt, salt_free) = (("salt", self.salt.is_some()), ("salt_free", self.salt_free));
        let (linearized, closed) = (("linearized", self.linearized), ("closed", self.closed));
        let fraction = ("ion_volume_fraction", self.ion_volume_fraction.is_some());
        require::at_most_one(&[
            ("bjerrum_length", self.bjerrum_length.is_some()),
            ("permittivity", self.permittivity.is_some()),
        ])?;
        require::at_most_one(&[("kappa", self.kappa.is_some()), salt, salt_free])?;
        require::at_most_one(&[("ions", self.ions.is_some()), salt, salt_free])?;
        require::at_most_one(&[
            ("ion_size", self.ion_size.is_some()),
            fraction,
            linearized,
            ("correlations", self.correlations),
        ])?;
        require::at_most_one(&[salt_free, closed, linearized])?;
        require::that(
            "counterion_valency",
            self.salt_free || self.counterion_valency.is_none(),
            "this belongs with `salt_free: true`; give the valencies of a salt under `ions`",
        )?;
        if let (Some(_), Err(missing)) = (
            &self.viscosity,
            units.in_si(Dimension::Time).map_err(asked_for),
        ) {
            return Err(
                Error::input(format!("finding the unit of time needs {missing}")).at("viscosity"),
            );
        }
        Ok(())
    }

    fn bjerrum_length(&self, units: &Units) -> Result<f64> {
        match (&self.bjerrum_length, self.permittivity) {
            (Some(length), _) => require::within("bjerrum_length", length.get(), 1e-12..=1e6),
            (_, Some(permittivity)) => {
                let permittivity = require::within("permittivity", permittivity, 1.0..=1e4)?;
                (units.bjerrum_length(permittivity).map_err(asked_for)).map_err(|missing| {
                    Error::input(format!("finding λ_B needs {missing}")).at("permittivity")
                })
            }
            _ => Err(Error::input(
                "the key `bjerrum_length` is missing; give it, or `permittivity` and `temperature`",
            )),
        }
    }

    /// The ions, and the key that gives them.
    fn ions(&self, units: &Units) -> Result<(Ions, &'static str)> {
        if self.salt_free {
            let key = "counterion_valency";
            let valency = require::positive(key, self.counterion_valency.unwrap_or(1.0))?;
            return Ok((Ions::SaltFree(valency), key));
        }
        let positive = |key, value: f64| {
            require::that(
                key,
                value != 0.0,
                "0 is out of range; give a positive number, or `salt_free: true` for counterions alone",
            )?;
            require::within(key, require::positive(key, value)?, 1e-100..=1e30)
        };
        let kappa = self
            .kappa
            .as_ref()
            .map(|kappa| positive("kappa", kappa.get()))
            .transpose()?;
        match (kappa, &self.salt, &self.ions) {
            (Some(kappa), _, None) => Ok((Ions::Kappa(kappa), "kappa")),
            (Some(kappa), _, Some(ions)) => Ok((
                Ions::Proportions(kappa, amounts(ions, true, units).at("ions")?),
                "ions",
            )),
            (None, _, Some(ions)) => Ok((
                Ions::Mixture(amounts(ions, false, units).at("ions")?),
                "ions",
            )),
            (None, Some(salt), None) => {
                let concentration = positive("salt", salt.get())?;
                require::that(
                    "salt",
                    salt.has_unit(),
                    "this is ambiguous without a unit; give one, as in 0.1 mM, or use `kappa`",
                )?;
                Ok((Ions::Salt(concentration), "salt"))
            }
            (None, None, None) => Err(Error::input(
                "the ions are missing; give `kappa`, `salt`, `ions` or `salt_free: true`",
            )),
        }
    }

    /// Any other theory than that of points, and the key that asks for it.
    fn theory(&self) -> Result<Option<(IonTheory, &'static str)>> {
        Ok(Some(match (&self.ion_size, self.ion_volume_fraction) {
            (Some(size), _) => (
                IonTheory::Size(require::positive("ion_size", size)?),
                "ion_size",
            ),
            (_, Some(fraction)) => (IonTheory::VolumeFraction(fraction), "ion_volume_fraction"),
            _ if self.linearized => (IonTheory::Linearized, "linearized"),
            _ if self.correlations => (IonTheory::Correlated, "correlations"),
            _ => return Ok(None),
        }))
    }
}

/// A warning for a temperature that was probably given in the wrong unit.
pub(crate) fn doubt_temperature(units: &Units) -> Option<String> {
    let kelvin = units.doubtful_temperature()?;
    Some(format!(
        "`medium.temperature` is {} K, at which no usual solvent is liquid; check its unit, as in 298 K or 25 °C",
        crate::text::number(kelvin)
    ))
}

/// Each ion's valency with its concentration, which is a mere proportion if `kappa` is given.
fn amounts(ions: &[Ion], proportions: bool, units: &Units) -> Result<Vec<(f64, f64)>> {
    /// Every point of every grid takes one exponential a species.
    const MOST_SPECIES: usize = 32;
    if !(2..=MOST_SPECIES).contains(&ions.len()) {
        return Err(Error::input(format!(
            "a salt has from 2 to {MOST_SPECIES} species, of both signs; give that many, or `salt_free: true`"
        )));
    }
    if proportions && ions.len() == 2 && ions.iter().all(|ion| ion.concentration.is_none()) {
        return Ok(ions
            .iter()
            .map(|ion| (ion.valency, 1.0 / ion.valency.abs()))
            .collect());
    }
    let amount = |ion: &Ion| {
        let concentration = ion
            .concentration
            .as_ref()
            .ok_or_else(|| Error::input("the key `concentration` is missing; add it"))?;
        let fault = match (proportions, concentration.has_unit()) {
            (true, true) => {
                "`kappa` already sets the amount of salt; remove it, or give bare proportions here"
            }
            (false, false) if units.radius.is_some() => {
                "this is ambiguous without a unit; give one, as in 0.1 mM"
            }
            _ => {
                return Ok((
                    ion.valency,
                    require::positive("concentration", concentration)?,
                ));
            }
        };
        Err(Error::input(fault).at("concentration"))
    };
    ions.iter()
        .enumerate()
        .map(|(index, ion)| amount(ion).at(index))
        .collect()
}
