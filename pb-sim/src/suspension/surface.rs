//! The charging laws of spheres and walls.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_solve::Surface;
use pb_solve::surface::ConstantCharge;
use serde::{Serialize, Serializer};

use crate::Result;

/// A charging law that can be stored with its configuration. [`charging_law`] makes one from any
/// [`Surface`].
#[typetag::serde(tag = "type")]
pub trait SurfaceModel: std::fmt::Debug + Send + Sync {
    /// Checks the settings, and makes the law for a sphere of `radius`, or for a wall if that is
    /// `None`. `charge_density`, in e/a², is what the configuration gives it.
    fn build(&self, radius: Option<f64>, charge_density: f64) -> Result<Arc<dyn Surface>>;

    /// Whether the given charge is the charge. If not, the potential sets it.
    fn takes_charge(&self) -> bool {
        false
    }
}

/// The law by which `surface` sets the charge, on a sphere of any size or on a wall. A
/// configuration that holds it cannot be serialized, though its [`Simulation`](crate::Simulation)
/// can be saved.
///
/// ```
/// use pb_sim::pb_solve::surface::ConstantPotential;
///
/// let metal = pb_sim::Species::new("Au", Some(pb_sim::charging_law(ConstantPotential::new(-2.5))));
/// assert!(!metal.surface.unwrap().takes_charge());
/// ```
pub fn charging_law(surface: impl Surface + 'static) -> Arc<dyn SurfaceModel> {
    Arc::new(Given(Arc::new(surface)))
}

#[derive(Debug)]
struct Given(Arc<dyn Surface>);

impl Serialize for Given {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(serde::ser::Error::custom(
            "a surface that was given as a value cannot be stored",
        ))
    }
}

// It is not registered, so no file of settings can name it.
#[typetag::serialize(name = "given")]
impl SurfaceModel for Given {
    fn build(&self, _radius: Option<f64>, _charge_density: f64) -> Result<Arc<dyn Surface>> {
        Ok(self.0.clone())
    }

    fn typetag_deserialize(&self) {}
}

pub(super) fn build(
    model: &Option<Arc<dyn SurfaceModel>>,
    radius: Option<f64>,
    density: f64,
) -> Result<Arc<dyn Surface>> {
    match model {
        Some(model) => model.build(radius, density),
        None => Ok(Arc::new(ConstantCharge::per_area(density))),
    }
}

/// The area of a sphere.
pub fn surface_area(radius: f64) -> f64 {
    4.0 * PI * radius * radius
}

/// One sphere, wherever it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Colloid {
    /// Its radius.
    pub radius: f64,
    /// Its signed charge, unless its surface sets that.
    pub charge: f64,
    /// Its charging law; `None` for a constant charge.
    pub surface: Option<Arc<dyn SurfaceModel>>,
}

impl Colloid {
    /// A sphere with any charging law.
    pub fn new(radius: f64, charge: f64, surface: Option<Arc<dyn SurfaceModel>>) -> Self {
        Self {
            radius,
            charge,
            surface,
        }
    }

    /// Its boundary condition.
    pub fn boundary(&self) -> Result<Arc<dyn Surface>> {
        build(
            &self.surface,
            Some(self.radius),
            self.charge / surface_area(self.radius),
        )
    }
}

/// Only the crate that registers the laws knows their schemas, and only this one may implement the
/// trait for them.
#[cfg(feature = "schema")]
pub struct SurfaceSchema(pub fn(&mut schemars::SchemaGenerator) -> schemars::Schema);

#[cfg(feature = "schema")]
inventory::collect!(SurfaceSchema);

#[cfg(feature = "schema")]
impl schemars::JsonSchema for dyn SurfaceModel {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "surface".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        (inventory::iter::<SurfaceSchema>().next()).map_or(true.into(), |known| known.0(generator))
    }
}
