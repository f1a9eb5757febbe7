//! The charging laws that a pipeline can give to spheres and walls.

use std::sync::Arc;

use pb_solve::Surface;

use crate::Result;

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
