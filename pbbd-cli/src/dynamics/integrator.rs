//! The settings under `integrator`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Result;

/// The settings under `integrator`.
#[typetag::serde(tag = "type")]
pub trait Integrator: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes the rule.
    fn build(&self) -> Result<Box<dyn bd_integrate::Integrator>>;
}

crate::family!(Integrator, "integrator");

pub(super) fn default() -> Box<dyn Integrator> {
    Box::new(Euler {})
}

/// The paper's rule: one solve a step, and errors of first order in `dt`.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Euler {}

crate::document!(Integrator, "euler", Euler);

#[typetag::serde(name = "euler")]
impl Integrator for Euler {
    fn build(&self) -> Result<Box<dyn bd_integrate::Integrator>> {
        Ok(Box::new(bd_integrate::Euler))
    }
}

/// Two solves a step, and errors of second order. The best for time-dependent averages.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Heun {}

crate::document!(Integrator, "heun", Heun);

#[typetag::serde(name = "heun")]
impl Integrator for Heun {
    fn build(&self) -> Result<Box<dyn bd_integrate::Integrator>> {
        Ok(Box::new(bd_integrate::Heun))
    }
}

/// One solve a step, and errors of second order in equilibrium. The best for equilibrium averages.
///
/// Free spheres have the mean square displacement of the time t − dt/2.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LeimkuhlerMatthews {}

crate::document!(Integrator, "leimkuhler-matthews", LeimkuhlerMatthews);

#[typetag::serde(name = "leimkuhler-matthews")]
impl Integrator for LeimkuhlerMatthews {
    fn build(&self) -> Result<Box<dyn bd_integrate::Integrator>> {
        Ok(Box::new(bd_integrate::LeimkuhlerMatthews))
    }
}
