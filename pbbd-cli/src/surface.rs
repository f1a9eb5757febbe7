//! The charging laws that a pipeline can give to spheres and walls.

use std::sync::Arc;

use pb_solve::Surface;
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::text::number;
use crate::units::{AreaDensity, Capacitance, Dimension, Potential, Units, parse_number};
use crate::{At, Configuration, Error, Liquid, OneOrList, Result, require};

/// The settings under `surface`. Without one, the charge is constant.
#[typetag::serde(tag = "type")]
pub trait SurfaceModel: std::fmt::Debug + Send + Sync {
    /// Checks the settings, and makes the law for a sphere of `radius`, or for a wall if that is
    /// `None`. `charge_density`, in e/a², is what the configuration gives it.
    fn build(&self, radius: Option<f64>, charge_density: f64) -> Result<Arc<dyn Surface>>;

    /// Whether the given charge is the charge. If not, the potential sets it, and giving one is
    /// refused.
    fn takes_charge(&self) -> bool {
        false
    }
}

crate::family!(SurfaceModel, "surface");

impl Configuration {
    /// Whether the potential sets the charge of a sphere.
    pub(crate) fn responds(&self, sphere: usize) -> bool {
        (self.species[self.kinds[sphere]].surface.as_ref()).is_some_and(|law| !law.takes_charge())
    }
}

/// The charge is the given one, spread evenly. This is the default.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Fixed {}

crate::document!(SurfaceModel, "constant-charge", Fixed);

#[typetag::serde(name = "constant-charge")]
impl SurfaceModel for Fixed {
    fn build(&self, _radius: Option<f64>, charge_density: f64) -> Result<Arc<dyn Surface>> {
        Ok(Arc::new(ConstantCharge::per_area(charge_density)))
    }

    fn takes_charge(&self) -> bool {
        true
    }
}

/// The potential is held, and the charge follows.
///
/// ```yaml
/// {type: constant-potential, potential: 3}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Held {
    /// The signed potential above the reservoir's.
    potential: Potential,
}

crate::document!(SurfaceModel, "constant-potential", Held);

#[typetag::serde(name = "constant-potential")]
impl SurfaceModel for Held {
    fn build(&self, _radius: Option<f64>, _charge_density: f64) -> Result<Arc<dyn Surface>> {
        let potential = self.potential.get();
        require::that(
            "potential",
            potential.abs() <= 50.0,
            format_args!(
                "{potential} kT/e is out of range; give at most 50 kT/e, or write the unit, as in -60 mV"
            ),
        )?;
        Ok(Arc::new(ConstantPotential::new(potential)))
    }
}

/// Acid and base sites, ionized point by point as the local potential and the pH dictate.
///
/// ```yaml
/// {type: charge-regulation, ph: 5.7, acid: {density: 160, pk: 7}}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Regulated {
    /// The pH of the reservoir.
    ph: f64,
    /// Sites that turn negative above their pK: one kind, or a list.
    acid: Option<OneOrList<Sites>>,
    /// Sites that turn positive below their pK: one kind, or a list.
    base: Option<OneOrList<Sites>>,
    /// The capacitance of a Stern layer between the sites and the liquid, such as `2.9 F/m^2` for
    /// silica. Without it there is no layer.
    stern_capacitance: Option<Capacitance>,
}

/// One kind of ionizable site.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "sites")]
struct Sites {
    /// Sites per area. Give this or `count`.
    density: Option<AreaDensity>,
    /// Sites on one sphere.
    count: Option<f64>,
    /// The pK of the acid, or of the protonated base.
    pk: f64,
}

impl Sites {
    fn density(&self, radius: Option<f64>) -> Result<f64> {
        require::at_most_one(&[
            ("density", self.density.is_some()),
            ("count", self.count.is_some()),
        ])?;
        match (&self.density, self.count, radius) {
            (Some(density), ..) => require::not_negative("density", density),
            (_, Some(count), Some(radius)) => {
                let area = 4.0 * std::f64::consts::PI * radius * radius;
                Ok(require::not_negative("count", count)? / area)
            }
            _ => Err(Error::input(
                "the sites need a `density`, or on a sphere a `count`",
            )),
        }
    }
}

crate::document!(SurfaceModel, "charge-regulation", Regulated);

#[typetag::serde(name = "charge-regulation")]
impl SurfaceModel for Regulated {
    fn build(&self, radius: Option<f64>, _charge_density: f64) -> Result<Arc<dyn Surface>> {
        let [acid, base] = [&self.acid, &self.base]
            .map(|kinds| kinds.as_ref().map_or(&[][..], OneOrList::as_slice));
        if acid.is_empty() && base.is_empty() {
            return Err(Error::input(
                "the surface has no sites; give `acid` or `base`",
            ));
        }
        let mut surface = ChargeRegulation::new(require::within("ph", self.ph, -2.0..=16.0)?);
        for sites in acid {
            surface =
                (surface.with_acid(sites.density(radius).at("acid")?, sites.pk)).at("acid")?;
        }
        for sites in base {
            surface =
                (surface.with_base(sites.density(radius).at("base")?, sites.pk)).at("base")?;
        }
        if let Some(capacitance) = &self.stern_capacitance {
            surface = (surface.with_stern_layer(capacitance.get())).at("stern_capacitance")?;
        }
        Ok(Arc::new(surface))
    }
}

/// Water's pK at 25 °C.
const WATER_PK: f64 = 14.0;

/// Warns of each `ph` in the `settings` whose H⁺ or OH⁻ alone would exceed the ionic strength of
/// the `liquid`. The medium gets no ions from the pH, so the screening would be too weak.
pub(crate) fn doubt_ph(
    settings: &Value,
    liquid: &Liquid,
    units: &Units,
    warnings: &mut Vec<String>,
) {
    let children = (settings.as_array().into_iter().flatten()).chain(
        settings
            .as_object()
            .into_iter()
            .flat_map(|map| map.values()),
    );
    children.for_each(|child| doubt_ph(child, liquid, units, warnings));

    let ph = &settings["ph"];
    if settings["type"] == "charge-regulation"
        && let Some(ph) = ph.as_f64().or_else(|| parse_number(ph.as_str()?))
        && let Some((millimolar, _)) = units.laboratory(Dimension::Concentration)
        && !liquid.is_salt_free()
    {
        let needed = 1e3 * 10_f64.powf((-ph).max(ph - WATER_PK));
        let given = millimolar * liquid.ionic_strength();
        // The margin lets a concentration pass that was rounded to two digits.
        if needed > 1.05 * given {
            warnings.push(format!(
                "pH {ph} takes {} mM of acid or base in water, but the medium's ionic strength is only {} mM, \
                 so the surface charge comes out too low; count those ions in `medium`",
                number(needed),
                number(given)
            ));
        }
    }
}
