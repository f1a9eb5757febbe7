//! The fast method.

use pb_sim::models;
use pb_solve::{Accuracy, Plan};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{budget, checked_accuracy};
use crate::units::Force;
use crate::{Configuration, ForceModel, Interaction, Liquid, Result};

/// Spherical harmonics round each sphere and Fourier modes between them: the method for dynamics.
///
/// A solve for which it cannot keep `accuracy` goes to `overset` with `newton-multigrid`, and the
/// run says so.
///
/// ```yaml
/// {type: spectral, accuracy: 1.0e-3}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Spectral {
    /// The allowed rms error of the forces over the rms force. It is estimated at intervals.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// An rms force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
}

crate::document!(Interaction, "spectral", Spectral);

#[typetag::serde(name = "spectral")]
impl Interaction for Spectral {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let accuracy = checked_accuracy(self.accuracy, &self.force_floor)?;
        models::spectral(liquid?, budget(accuracy))
    }

    fn advice(
        &self,
        liquid: &Liquid,
        configuration: &Configuration,
        plan: Option<&Plan>,
    ) -> Option<String> {
        models::pairs_look_cheaper(liquid, configuration, self.accuracy()?, plan).then(|| {
            "the double layers are thin beside the distances between the spheres, so `spectral` is \
             costly here and many-body terms look small; `interaction: {type: auto}` should be far \
             cheaper, since it can take `pair-sum`"
                .into()
        })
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
}
