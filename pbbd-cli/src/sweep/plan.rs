//! The runs of a sweep. Each is made from its number when needed, so none is kept in memory.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use super::axis::{Axis, cell};
use crate::base::limits;
use crate::engine::derive_seed;
use crate::yaml::{self, Source};
use crate::{At, Error, Pipeline, Result, require, text};

/// The folder, within the output folder, that holds one folder a run.
pub(super) const POINTS: &str = "points";

/// Every combination of the swept values, the first key changing slowest, with `replicas` runs each.
#[derive(Debug)]
pub(crate) struct Sweep {
    /// The pipeline without its sweep.
    base: Source,
    /// The sweep as written.
    pub(super) given: Value,
    pub(super) axes: Vec<Axis>,
    pub(super) replicas: usize,
}

impl Sweep {
    /// The sweep of `source`, if it has one.
    pub fn of(source: &Source) -> Result<Option<Self>> {
        if source.tree["sweep"].is_null() {
            return Ok(None);
        }
        let mut base = source.clone();
        let given = base.tree["sweep"].take();
        let (axes, replicas) =
            read(&given, &base).map_err(|error| source.place(error.at("sweep")))?;
        for axis in &axes {
            base.mark_swept(&axis.key);
        }
        Ok(Some(Self {
            base,
            given,
            axes,
            replicas,
        }))
    }

    pub(super) fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    pub(super) fn runs(&self) -> usize {
        self.points() * self.replicas
    }

    /// For each axis, the index of its value at `point`.
    pub(super) fn coordinates(&self, mut point: usize) -> Vec<usize> {
        let mut coordinates = vec![0; self.axes.len()];
        for (coordinate, axis) in coordinates.iter_mut().zip(&self.axes).rev() {
            *coordinate = point % axis.values.len();
            point /= axis.values.len();
        }
        coordinates
    }

    /// The swept values of `point`, as they stand in a table.
    pub(super) fn cells(&self, point: usize) -> Vec<String> {
        (self.axes.iter().zip(self.coordinates(point)))
            .map(|(axis, index)| cell(&axis.values[index]))
            .collect()
    }

    /// The folder of `run` within the output folder. No text of the user's goes into it.
    pub(super) fn folder_name(&self, run: usize) -> String {
        match self.replicas {
            1 => format!("{POINTS}/{run:05}"),
            replicas => format!("{POINTS}/{:05}-{}", run / replicas, run % replicas),
        }
    }

    pub(super) fn folder(&self, output: &Path, run: usize) -> PathBuf {
        output.join(self.folder_name(run))
    }

    /// The run in words.
    pub(super) fn label(&self, run: usize) -> String {
        let values = self.axes.iter().zip(self.cells(run / self.replicas));
        let mut parts: Vec<_> = values
            .map(|(axis, value)| format!("{} = {}", axis.key, text::excerpt(&value)))
            .collect();
        if self.replicas > 1 {
            parts.push(format!("replica {}", run % self.replicas));
        }
        format!("point {} ({})", run / self.replicas, parts.join(", "))
    }

    pub(super) fn base_seed(&self) -> Value {
        self.base.tree.get("seed").cloned().unwrap_or(0.into())
    }

    /// The pipeline of `run`.
    pub(super) fn pipeline(&self, run: usize) -> Result<Pipeline> {
        let mut settings: Vec<_> = self
            .axes
            .iter()
            .zip(self.coordinates(run / self.replicas))
            .collect();
        // A key sorts before the keys within it, which must be set after it.
        settings.sort_by_key(|(axis, _)| &axis.key);
        let mut source = self.base.clone();
        for &(axis, index) in &settings {
            let keys: Vec<_> = axis.key.split('.').map(String::from).collect();
            (source.set(&keys, axis.values[index].clone()))
                .map_err(|error| self.base.place(error.at(&axis.key).at("sweep")))?;
            source.spell_as_swept(&axis.key, index, &self.base);
        }
        let mut pipeline = Pipeline::new(source)?;
        pipeline.set_seed(seed(pipeline.seed(), &settings, run % self.replicas));
        Ok(pipeline)
    }
}

/// A run's seed follows from its values, so that neither the order of work nor that of the keys or
/// the lists changes it. A swept `seed` is used as given.
fn seed(base: u64, settings: &[(&Axis, usize)], replica: usize) -> u64 {
    if replica == 0 && settings.iter().any(|(axis, _)| axis.key == "seed") {
        return base;
    }
    let words: String = (settings.iter())
        .map(|&(axis, index)| {
            format!(
                "{}={}#{};",
                axis.key,
                cell(&axis.values[index]),
                axis.repeats[index]
            )
        })
        .collect();
    let word = |bytes: &[u8]| {
        bytes
            .iter()
            .fold(0, |word, &byte| word << 8 | u64::from(byte))
    };
    let point = words.as_bytes().chunks(8).map(word).fold(base, derive_seed);
    // 48 bits pass through a spreadsheet unrounded.
    derive_seed(point, replica as u64) >> 16
}

fn read(given: &Value, base: &Source) -> Result<(Vec<Axis>, usize)> {
    let map = given.as_object().filter(|map| !map.is_empty()).ok_or_else(|| {
        Error::input("there is nothing to sweep; give keys with their values, as in {medium.kappa: [1, 2]}")
    })?;
    let (mut axes, mut replicas, mut runs) = (Vec::new(), 1, 1.0);
    for (key, values) in map {
        if key == "replicas" {
            let count = yaml::read(values, |reader| usize::deserialize(reader)).at(key)?;
            replicas = require::within(key, count, 1..=limits::SWEEP_RUNS)?;
            runs *= replicas as f64;
        } else {
            let fixed = matches!(key.split('.').next(), Some("output" | "sweep"));
            require::that(
                key,
                !fixed,
                "this key cannot be swept; each run gets a folder of its own",
            )?;
            if let Some(argument) = base.argument_within(key) {
                return Err(Error::input(format!(
                    "the sweep would override `{argument}`; change the list with `--set sweep.{key}=[...]`"
                ))
                .at(key));
            }
            let axis = Axis::new(key, values).at(key)?;
            runs *= axis.values.len() as f64;
            axes.push(axis);
        }
        let most = limits::SWEEP_RUNS;
        require::that(
            key,
            runs <= most as f64,
            format_args!("the sweep has more runs than the limit of {most}; split it"),
        )?;
    }
    Ok((axes, replicas))
}
