//! The cheapest method that keeps the accuracy.

use pb_sim::models;
use pb_solve::Accuracy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{budget, checked_accuracy};
use crate::units::Force;
use crate::{ForceModel, Interaction, Liquid, Result};

/// The cheapest of `pair-sum`, `spectral` and `overset` that keeps `accuracy`. Use this one.
///
/// It takes `pair-sum` while the many-body terms, which it estimates at every step, are below the
/// allowed error, and solves for the field otherwise. The result `solves` counts what it chose.
///
/// ```yaml
/// {type: auto, accuracy: 3.0e-3}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Auto {
    /// The allowed rms error of the forces over the rms force. It is estimated at intervals.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// An rms force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
}

pub(super) fn with(accuracy: Accuracy) -> Box<dyn Interaction> {
    Box::new(Auto {
        accuracy: accuracy.relative,
        force_floor: Force::new(accuracy.force_floor),
    })
}

crate::document!(Interaction, "auto", Auto);

#[typetag::serde(name = "auto")]
impl Interaction for Auto {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let (accuracy, liquid) = (checked_accuracy(self.accuracy, &self.force_floor)?, liquid?);
        Ok(models::auto(liquid, budget(accuracy)))
    }

    fn accuracy(&self) -> Option<Accuracy> {
        checked_accuracy(self.accuracy, &self.force_floor).ok()
    }

    fn with_accuracy(&self, accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        Some(with(accuracy))
    }

    fn uses_pair_solver(&self) -> bool {
        true
    }
}
