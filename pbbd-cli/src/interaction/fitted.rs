//! A many-body potential that is fitted during the run.

use std::path::Path;

use pb_sim::models;
use pb_sim::pb_fit::Potential;
use pb_solve::Accuracy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{auto, budget, checked_accuracy};
use crate::units::Force;
use crate::{At, Error, ForceModel, Interaction, Liquid, Result};

/// No potential is nearly as large, so such a file is something else.
const LARGEST_FILE: u64 = 1 << 26;

/// A many-body potential, fitted to field solves during the run and audited against them: the choice
/// for long runs.
///
/// A step costs about as much as one with `yukawa`. `brownian` reports the rms error of the `audits`
/// as `force_error`, and writes `potential.json`. Pressures, free energies and regulated charges still
/// take a solve of `auto` each, so observe them rarely. See [A fitted potential](fitted.md).
///
/// ```yaml
/// {type: fitted, accuracy: 1.0e-2}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Fitted {
    /// The allowed rms error of the forces over the rms force. It is estimated at intervals.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// An rms force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
    /// The `potential.json` of an earlier run to start from, relative to the pipeline's file. The
    /// medium and the kinds of sphere must be the same; the box and their number may differ.
    load: Option<String>,
}

crate::document!(Interaction, "fitted", Fitted);

#[typetag::serde(name = "fitted")]
impl Interaction for Fitted {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        self.build_in(Path::new(""), liquid)
    }

    fn build_in(&self, folder: &Path, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let (accuracy, liquid) = (checked_accuracy(self.accuracy, &self.force_floor)?, liquid?);
        let potential = self.load.as_ref().map(|file| read(&folder.join(file)));
        let potential = potential.transpose().at("load")?;
        Ok(models::fitted(liquid, budget(accuracy), potential))
    }

    fn input(&self) -> Option<&str> {
        self.load.as_deref()
    }

    fn accuracy(&self) -> Option<Accuracy> {
        checked_accuracy(self.accuracy, &self.force_floor).ok()
    }

    /// A weak force among strong ones is beyond any fit.
    fn with_accuracy(&self, accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        Some(auto::with(accuracy))
    }

    fn uses_pair_solver(&self) -> bool {
        true
    }
}

fn read(path: &Path) -> Result<Potential> {
    let (name, remedy) = (
        path.display(),
        "name the `potential.json` of a finished run",
    );
    let unreadable = |cause| Error::input(format!("cannot read {name}: {cause}; {remedy}"));
    let found = std::fs::metadata(path).map_err(unreadable)?;
    if !found.is_file() || found.len() > LARGEST_FILE {
        return Err(Error::input(format!("{name} is no potential; {remedy}")));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    Potential::from_json(&String::from_utf8_lossy(&bytes))
        .map_err(|cause| Error::from(cause).reworded(|cause| Some(format!("{name}: {cause}"))))
}
