//! The check of a whole sweep, before its first run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::figures::PLOT_PREFIX;
use super::outcome::Outcome;
use super::plan::POINTS;
use super::tables::{MEANS, RUNS};
use super::{Job, Shard};
use crate::base::limits;
use crate::base::lock;
use crate::engine::checkpoint::Checkpoints;
use crate::storage::inputs::{Inputs, names_within};
use crate::{Check, Error, Result};

/// What the runs of a sweep need.
#[derive(Default)]
pub(super) struct Needs {
    /// The most memory that one needs.
    pub bytes: f64,
    /// The input files that lie in the output folder.
    pub inputs: Vec<String>,
    /// Each with the first run that gives it, and its place among that run's.
    warnings: HashMap<String, (usize, usize)>,
}

impl Job<'_> {
    /// Checks every point, and every replica in this process's `share`, since a random start can
    /// fail with one seed alone. A process that only gathers has no share.
    pub(super) fn check(&self, share: Option<Shard>) -> Result<Needs> {
        let (needs, replicas) = (Mutex::new(Needs::default()), self.sweep.replicas);
        let goes_on = self.request.resume || share.is_none();
        let check_point = |point: usize| {
            let first = point * replicas;
            let during = |run: usize| move |error: Error| self.sweep.during(run, error);
            let paths = self.check_run(first, &needs).map_err(during(first))?;
            let inputs = goes_on.then(|| Inputs::read(&paths)).transpose()?;
            let check_replica = |run: usize| {
                if run != first && share.is_some_and(|share| share.has(run)) {
                    self.check_run(run, &needs)?;
                }
                (inputs.as_ref()).map_or(Ok(()), |inputs| self.check_earlier_results(run, inputs))
            };
            first_fault(first..first + replicas, |run| {
                check_replica(run).map_err(during(run))
            })
        };
        first_fault(0..self.sweep.points(), check_point)?;
        let mut needs: Needs = std::mem::take(&mut lock(&needs));
        let mut warnings: Vec<_> = needs.warnings.drain().collect();
        warnings.sort_by_key(|&(_, first)| first);
        (warnings.iter()).for_each(|(warning, _)| self.messages.warn(warning));
        Ok(needs)
    }

    /// Adds to `needs`, and gives the run's input files.
    fn check_run(&self, run: usize, needs: &Mutex<Needs>) -> Result<Vec<PathBuf>> {
        self.request.stop.check()?;
        let pipeline = Arc::new(self.sweep.pipeline(run)?);
        let checked = Check::all(&pipeline)?;
        let inside = names_within(&self.output, checked.inputs.iter().map(AsRef::as_ref));
        if let Some(input) = inside.iter().find(|input| is_written(input)) {
            return Err(Error::input(format!(
                "the input {} lies where the sweep writes its results; copy it elsewhere, or choose another output folder",
                self.output.join(input).display()
            )));
        }
        let mut needs = lock(needs);
        needs.bytes = needs.bytes.max(checked.bytes.min(limits::memory()));
        for (place, warning) in checked.warnings.into_iter().enumerate() {
            let first = needs.warnings.entry(warning).or_insert((run, place));
            *first = (run, place).min(*first);
        }
        for input in inside {
            if !needs.inputs.contains(&input) {
                needs.inputs.push(input);
            }
        }
        Ok(checked.inputs)
    }

    /// Refuses to put what the folder of `run` holds into one table with results of something else.
    fn check_earlier_results(&self, run: usize, inputs: &Inputs) -> Result<()> {
        self.request.stop.check()?;
        let (pipeline, folder) = (
            self.sweep.pipeline(run)?,
            self.sweep.folder(&self.output, run),
        );
        let check = || {
            if self.request.resume {
                let filled = pipeline.filled(&folder)?;
                Outcome::read(&folder, &filled)?;
                Checkpoints::check_pipeline(&folder, &filled, inputs)?;
            }
            match inputs.checksums.is_empty() {
                true => Ok(()),
                false => inputs.check_unchanged(&Outcome::input_checksums(&folder)),
            }
        };
        check().map_err(|error| pipeline.source.place(error))
    }
}

/// Whether a sweep may write a file of this name.
fn is_written(name: &str) -> bool {
    Path::new(name).starts_with(POINTS)
        || [RUNS, MEANS].contains(&name)
        || name.starts_with(PLOT_PREFIX)
}

/// Checks in parallel, and gives the fault of the lowest index.
fn first_fault(
    indices: std::ops::Range<usize>,
    check: impl Fn(usize) -> Result<()> + Sync,
) -> Result<()> {
    let fault = indices
        .into_par_iter()
        .find_map_first(|index| check(index).err());
    fault.map_or(Ok(()), Err)
}
