//! Where the forces between spheres come from.

mod auto;
mod fitted;
mod overset;
mod pair_sum;
mod spectral;
mod yukawa;

use std::path::Path;

use pb_sim::models::Budget;
use pb_solve::{Accuracy, Plan};

pub use overset::SolverChoice;

use crate::base::limits;
use crate::units::Force;
use crate::{At, Configuration, ForceModel, Liquid, Result, require};

/// The settings under `interaction`.
#[typetag::serde(tag = "type")]
pub trait Interaction: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes a model, without allocating anything large. `liquid` is an
    /// error, fit to be returned, if the pipeline has no `medium`.
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>>;

    /// [`build`](Self::build) for a pipeline whose file lies in `folder`.
    fn build_in(&self, _folder: &Path, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        self.build(liquid)
    }

    /// The file that it reads, relative to that folder. No run writes over it, and none is resumed
    /// after it has changed.
    fn input(&self) -> Option<&str> {
        None
    }

    /// The accuracy that it promises, or `None` if its forces are exact.
    fn accuracy(&self) -> Option<Accuracy> {
        None
    }

    /// The same settings with another accuracy, if they have one. The stages that measure a weak
    /// force among strong ones need this.
    fn with_accuracy(&self, _accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        None
    }

    /// Whether a stage that wants an isolated pair should solve it in two dimensions, without a box.
    fn uses_pair_solver(&self) -> bool {
        false
    }

    /// Words that name a far cheaper way to solve `configuration`, if there is one. `plan` is that
    /// of its own model, unless that refused.
    fn advice(
        &self,
        _liquid: &Liquid,
        _configuration: &Configuration,
        _plan: Option<&Plan>,
    ) -> Option<String> {
        None
    }
}

crate::family!(Interaction, "interaction");

fn default_accuracy() -> f64 {
    Accuracy::default().relative
}

fn default_force_floor() -> Force {
    Force::new(Accuracy::default().force_floor)
}

fn checked_accuracy(relative: f64, force_floor: &Force) -> Result<Accuracy> {
    Accuracy::new(relative, require::positive("force_floor", force_floor)?).at("accuracy")
}

/// `accuracy`, in the memory that this process has.
fn budget(accuracy: Accuracy) -> Budget {
    Budget::new(accuracy, limits::memory())
}
