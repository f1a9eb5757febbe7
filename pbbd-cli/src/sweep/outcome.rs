//! What the folder of one run holds.

use std::path::Path;

use serde_json::Value;

use crate::engine::checkpoint::first_raised_stage;
use crate::report::summary;
use crate::storage::folder;
use crate::units::Dimension;
use crate::{Error, Result};

/// One column's worth of a run's results.
pub(super) struct Entry {
    /// Such as `stages.0.z_eff`.
    pub name: String,
    pub value: Value,
    pub role: Role,
}

/// What a column is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Result(Dimension),
    /// The standard error of a result within its run.
    Error,
    /// A result once more, in laboratory units.
    Laboratory,
}

/// The summary of a run, which is null if the run has not ended.
#[derive(Default)]
pub(super) struct Outcome(Value);

fn stored(folder: &Path) -> Option<Value> {
    let bytes = std::fs::read(folder.join(folder::SUMMARY)).ok()?;
    serde_json::from_slice(&bytes).ok().filter(Value::is_object)
}

impl Outcome {
    /// Reads the summary in `folder`. It is an error if that is of another pipeline than `filled`.
    /// A run that is now to take more steps has not ended.
    pub fn read(folder: &Path, filled: &Value) -> Result<Self> {
        let Some(summary) = stored(folder) else {
            return Ok(Self::default());
        };
        if summary["format_version"].as_u64() > Some(summary::FORMAT_VERSION.into()) {
            return Err(Error::input(format!(
                "the results in {} are from a later release; use that, or run again without `--resume`",
                folder.display()
            )));
        }
        Ok(match first_raised_stage(&summary["pipeline"], filled)? {
            None => Self(summary),
            Some(_) => Self::default(),
        })
    }

    /// The checksums of the files that the run in `folder` read, whatever its pipeline was.
    pub fn input_checksums(folder: &Path) -> Vec<u32> {
        let stored = stored(folder).map(|mut summary| summary["input_checksums"].take());
        (stored.and_then(|sums| serde_json::from_value(sums).ok())).unwrap_or_default()
    }

    pub fn is_finished(&self) -> bool {
        self.0["finished"] == true
    }

    pub fn failure(&self) -> Option<&str> {
        self.0["error"].as_str()
    }

    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.0["warnings"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
    }

    pub fn solves(&self) -> impl Iterator<Item = (&str, u64)> {
        let counts = self.0["solves"].as_object().into_iter().flatten();
        counts.filter_map(|(method, count)| Some((method.as_str(), count.as_u64()?)))
    }

    /// The results that fit in a cell. A run that did not finish has none.
    pub fn entries(&self) -> Vec<Entry> {
        let stages = self.0["stages"].as_array().filter(|_| self.is_finished());
        let mut entries = Vec::new();
        for (index, stage) in stages.into_iter().flatten().enumerate() {
            let mut add = |name: &str, value: &Value, role| {
                if !value.is_array() && !value.is_object() {
                    entries.push(Entry {
                        name: format!("stages.{index}.{name}"),
                        value: value.clone(),
                        role,
                    });
                }
            };
            for (name, value) in stage.as_object().into_iter().flatten() {
                if summary::STAGE_KEYS.contains(&name.as_str()) {
                    continue;
                }
                let is_error = name
                    .strip_suffix("_error")
                    .is_some_and(|result| stage.get(result).is_some());
                let dimension =
                    Dimension::from_symbol(stage["units"][name].as_str().unwrap_or_default());
                add(
                    name,
                    value,
                    if is_error {
                        Role::Error
                    } else {
                        Role::Result(dimension)
                    },
                );
            }
            for (name, entry) in stage["laboratory"].as_object().into_iter().flatten() {
                add(
                    &format!("{name} [{}]", entry["unit"].as_str().unwrap_or_default()),
                    &entry["value"],
                    Role::Laboratory,
                );
            }
            add(
                "seconds",
                &stage["seconds"],
                Role::Result(Dimension::Seconds),
            );
        }
        entries
    }
}
