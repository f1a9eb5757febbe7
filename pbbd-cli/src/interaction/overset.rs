//! The paper's method.

use crate::{ForceModel, Interaction, Liquid, Result};

/// Finite differences on overset grids.
#[derive(Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Overset {}

crate::document!(Interaction, "overset", Overset);

#[typetag::serde(name = "overset")]
impl Interaction for Overset {
    fn build(&self, _liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        Err(crate::Error::input("this build has no overset method"))
    }
}
