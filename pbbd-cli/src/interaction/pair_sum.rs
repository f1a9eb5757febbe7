//! The exact forces of pairs.

use pb_sim::models;
use pb_solve::Accuracy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::checked_accuracy;
use crate::units::Force;
use crate::{ForceModel, Interaction, Liquid, Result};

/// The exact force of two spheres alone, and of a sphere and a wall, summed. It needs no grid.
///
/// It ensures only that each term is within `accuracy`, and leaves out what third bodies change;
/// `auto` takes it where that is small. It needs a reservoir of salt.
///
/// ```yaml
/// {type: pair-sum}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PairSum {
    /// The allowed relative error of each pair's force.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// A force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
}

crate::document!(Interaction, "pair-sum", PairSum);

#[typetag::serde(name = "pair-sum")]
impl Interaction for PairSum {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let (accuracy, liquid) = (checked_accuracy(self.accuracy, &self.force_floor)?, liquid?);
        models::pair_sum(liquid, accuracy)
    }

    fn accuracy(&self) -> Option<Accuracy> {
        checked_accuracy(self.accuracy, &self.force_floor).ok()
    }

    fn with_accuracy(&self, accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        Some(Box::new(Self {
            accuracy: accuracy.relative,
            force_floor: Force::new(accuracy.force_floor),
        }))
    }

    fn uses_pair_solver(&self) -> bool {
        true
    }
}
