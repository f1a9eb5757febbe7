//! The fast method.

use pb_solve::{Accuracy, Method, Plan, SolveError};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{FieldModel, checked_accuracy, overset};
use crate::units::Force;
use crate::{Configuration, ForceModel, Interaction, Liquid, Result, limits};

/// A sphere in a crystal takes about a thousand unknowns, and a pair sum the work of a few dozen.
const COSTLY_UNKNOWNS_PER_SPHERE: usize = 5000;
/// Fewer spheres are solved in a moment by any method.
const FEWEST_ADVISED: usize = 10;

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
    /// The rms error of the forces is at most this share of the rms force.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// An rms force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
}

/// The method, with its fallback.
pub(super) fn method(accuracy: Accuracy) -> Result<Box<dyn Method>, SolveError> {
    let method = pb_solve::spectral::Spectral::new(accuracy, overset::fallback(accuracy)?);
    Ok(Box::new(method.with_memory_limit(limits::memory())))
}

crate::document!(Interaction, "spectral", Spectral);

#[typetag::serde(name = "spectral")]
impl Interaction for Spectral {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let accuracy = checked_accuracy(self.accuracy, &self.force_floor)?;
        Ok(Box::new(FieldModel::new(
            liquid?,
            accuracy,
            method(accuracy)?,
        )))
    }

    fn advice(
        &self,
        liquid: &Liquid,
        configuration: &Configuration,
        plan: Option<&Plan>,
    ) -> Option<String> {
        let count = configuration.spheres.len();
        let costly = plan.is_none_or(|plan| {
            count >= FEWEST_ADVISED && plan.unknowns > COSTLY_UNKNOWNS_PER_SPHERE * count
        });
        let problem = (costly && liquid.has_reservoir())
            .then(|| super::problem(liquid, configuration))?
            .ok()?;
        pb_force::Auto::pairs_are_promising(&problem, self.accuracy()?).then(|| {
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
