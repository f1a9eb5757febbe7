//! The fast method.

use pb_solve::Accuracy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{FieldModel, checked_accuracy, overset};
use crate::units::Force;
use crate::{ForceModel, Interaction, Liquid, Result, limits};

/// Spherical harmonics round each sphere and Fourier modes between them: the method for dynamics.
///
/// A solve for which it cannot keep `accuracy`, and any slit, goes to `overset` with
/// `newton-multigrid`, and the run says so.
///
/// ```yaml
/// {type: spectral, accuracy: 1.0e-3}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Spectral {
    /// The rms error of the forces is at most this share of the rms force.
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
        let method = pb_solve::spectral::Spectral::new(accuracy, overset::fallback(accuracy)?)
            .with_memory_limit(limits::memory());
        Ok(Box::new(FieldModel::new(
            liquid?,
            accuracy,
            Box::new(method),
        )))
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
