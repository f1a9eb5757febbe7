//! The settings under `mobility`.

use bd_integrate::mobility;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::InverseLength;
use crate::{At, Check, Configuration, Result};

/// The settings under `mobility`.
#[typetag::serde(tag = "type")]
pub trait Mobility: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes the mobility, without allocating anything large.
    fn build(&self) -> Result<Box<dyn mobility::Mobility>>;

    /// Warns of, or refuses, spheres that it does not suit.
    fn check(&self, _check: &mut Check, _start: &Configuration) -> Result<()> {
        Ok(())
    }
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

    fn check(&self, check: &mut Check, start: &Configuration) -> Result<()> {
        let limit = mobility::RotnePrager::DILUTE_LIMIT;
        // The margin is for the rounding of a box that was made for the limit.
        if start.volume_fraction() > 1.001 * limit {
            check.warn(format!(
                "`rotne-prager` is a far-field mobility, and above a volume fraction of {limit} its drag is too low: \
                 in a cubic array by 16% at 0.22, and by 41% at 0.34; equilibrium averages are not affected"
            ));
        }
        Ok(())
    }
}
