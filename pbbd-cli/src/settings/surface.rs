//! The charging laws that a pipeline can give to spheres and walls.

use std::sync::Arc;

use pb_solve::Surface;
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::text::number;
use crate::units::{AreaDensity, Capacitance, Potential, Units, parse_number};
use crate::{At, Error, Liquid, OneOrList, Result, SurfaceModel, require};

// The trait is the library's, so its schema is handed in.
crate::family!(foreign SurfaceModel, "surface");
inventory::submit!(pb_sim::SurfaceSchema(|generator| {
    crate::settings::families::family("surface", generator)
}));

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
                Ok(require::not_negative("count", count)? / pb_sim::surface_area(radius))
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
        && let Some((needed, given)) = liquid.lacks_ions_for(ph, units)
    {
        warnings.push(format!(
            "pH {ph} takes {} mM of acid or base in water, but the medium's ionic strength is only {} mM, \
             so the surface charge comes out too low; count those ions in `medium`",
            number(needed),
            number(given)
        ));
    }
}
