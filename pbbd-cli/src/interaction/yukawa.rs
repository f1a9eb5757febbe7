//! The DLVO pair force.

use pb_sim::models::{self, YukawaOptions};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::Length;
use crate::{ForceModel, Interaction, Liquid, Result, require};

/// The DLVO pair force, with the spheres' charges and radii and the medium's κ. It needs no grid.
///
/// It knows nothing of many-body effects. A charged wall acts with its linear field. Uncharged
/// spheres need no `medium`.
///
/// ```yaml
/// {type: yukawa, renormalize: true}
/// ```
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Yukawa {
    /// Takes the charges and κ from the cell model, at the volume fraction of the box.
    #[serde(default)]
    renormalize: bool,
    /// The distance between centres beyond which the force is zero. The default leaves out
    /// nothing that matters.
    cutoff: Option<Length>,
}

crate::document!(Interaction, "yukawa", Yukawa);

#[typetag::serde(name = "yukawa")]
impl Interaction for Yukawa {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let mut options = YukawaOptions::default();
        options.renormalize = self.renormalize;
        options.cutoff = (self
            .cutoff
            .as_ref()
            .map(|cutoff| require::positive("cutoff", cutoff)))
        .transpose()?;
        models::yukawa(liquid.ok(), options)
    }
}
