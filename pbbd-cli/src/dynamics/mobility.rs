//! The settings under `mobility`.

use bd_integrate::mobility;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::InverseLength;
use crate::{At, Result};

/// The settings under `mobility`.
#[typetag::serde(tag = "type")]
pub trait Mobility: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes the mobility, without allocating anything large.
    fn build(&self) -> Result<Box<dyn mobility::Mobility>>;
}

crate::family!(Mobility, "mobility");

pub(super) fn default() -> Box<dyn Mobility> {
    Box::new(FreeDraining {})
}

/// No hydrodynamic interactions: each sphere diffuses with D₀·a/radius.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FreeDraining {}

crate::document!(Mobility, "free-draining", FreeDraining);

#[typetag::serde(name = "free-draining")]
impl Mobility for FreeDraining {
    fn build(&self) -> Result<Box<dyn mobility::Mobility>> {
        Ok(Box::new(mobility::FreeDraining::default()))
    }
}

/// Hydrodynamic interactions of Rotne, Prager and Yamakawa, by Ewald summation.
///
/// It takes any radii, any periodic box and every integrator. It refuses a slit and pinned spheres.
///
/// ```yaml
/// {type: rotne-prager}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RotnePrager {
    /// The error allowed in velocities and noise, relative to those of a lone sphere.
    #[serde(default = "default_tolerance")]
    tolerance: f64,
    /// The Ewald parameter ξ. It changes the cost and not the mobility. The default is the fastest.
    splitting: Option<InverseLength>,
}

fn default_tolerance() -> f64 {
    1e-4
}

crate::document!(Mobility, "rotne-prager", RotnePrager);

#[typetag::serde(name = "rotne-prager")]
impl Mobility for RotnePrager {
    fn build(&self) -> Result<Box<dyn mobility::Mobility>> {
        let mobility = mobility::RotnePrager::default().with_tolerance(self.tolerance);
        let mut mobility = mobility.at("tolerance")?;
        if let Some(splitting) = &self.splitting {
            mobility = mobility.with_splitting(splitting.get()).at("splitting")?;
        }
        Ok(Box::new(mobility))
    }
}
