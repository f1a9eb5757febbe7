//! What a run found: the source of `summary.json`, the report and the printed summary.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::figure::Figure;
use crate::units::Units;
use crate::{Configuration, Finding};

/// What one stage found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StageRecord {
    /// Its `type`.
    pub tag: String,
    /// The wall time that it took.
    pub seconds: f64,
    /// Its results, in the order given.
    pub results: Vec<Finding>,
    /// Its figures.
    pub figures: Vec<Figure>,
    /// The files that it wrote, relative to the output folder.
    pub files: Vec<String>,
    /// The number of solves by each method.
    pub solves: BTreeMap<String, u64>,
}

impl StageRecord {
    /// The result called `name`, if it is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.results
            .iter()
            .find(|result| result.name == name)?
            .value
            .as_f64()
    }
}

/// What a run found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunRecord {
    /// The name of the pipeline's file.
    pub title: String,
    /// The folder with the results.
    pub output: PathBuf,
    /// The pipeline with all defaults filled in.
    pub pipeline: Value,
    /// The laboratory units.
    pub units: Units,
    /// Numbers that follow from the medium, such as κa and the Brownian time.
    pub derived: Vec<Finding>,
    /// The stages that finished.
    pub stages: Vec<StageRecord>,
    /// The last configuration.
    pub configuration: Option<Configuration>,
    /// The CRC-32 of each file that the stages read.
    pub(crate) input_checksums: Vec<u32>,
    /// Each warning, once.
    pub warnings: Vec<String>,
    /// Why the run ended early, if it did.
    pub failure: Option<String>,
}
