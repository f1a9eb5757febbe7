//! Many runs of one pipeline.
//!
//! Each run is an ordinary one in a folder of its own, and its `summary.json` is the only record
//! that it has finished. So threads, MPI ranks and shards differ only in who takes which run, and
//! the tables are gathered from the folders in the same way for all.

mod axis;
mod best_fit;
mod check;
mod figures;
pub(crate) mod launcher;
mod outcome;
mod plan;
#[cfg(feature = "mpi")]
mod ranks;
mod tables;
mod workers;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

pub(crate) use plan::Sweep;
pub(crate) use workers::Shard;

use crate::base::limits;
use crate::base::messages::Messages;
use crate::engine::run::{self, Request};
use crate::storage::folder::{self, Folder};
use crate::storage::inputs::holds_any;
use crate::{Error, Result, RunRecord, text};

use plan::POINTS;
use workers::Queue;

/// Who does the runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Share {
    /// This process does all, and gathers the tables.
    All,
    /// This process does a part.
    Shard(Shard),
    /// Others have done them, and this process gathers the tables.
    Gather,
    /// The MPI ranks share them, and the first gathers the tables.
    #[cfg(feature = "mpi")]
    Ranks,
}

/// A sweep with the place where it runs.
struct Job<'a> {
    sweep: &'a Sweep,
    output: PathBuf,
    request: &'a Request,
    messages: &'a Messages,
    started: Instant,
}

impl Sweep {
    /// Adds to `error` the point at which it happened.
    fn during(&self, run: usize, error: Error) -> Error {
        error.adding(&format!("in the sweep's {}", self.label(run)))
    }

    fn job<'a>(
        &'a self,
        share: Share,
        request: &'a Request,
        messages: &'a Messages,
    ) -> Result<Job<'a>> {
        let first = self.pipeline(0).map_err(|error| self.during(0, error))?;
        Ok(Job {
            sweep: self,
            output: request.output_of(
                &first,
                &self.folder_name(0),
                request.resume || share == Share::Gather,
            )?,
            request,
            messages,
            started: Instant::now(),
        })
    }

    /// Checks every point, and says what the sweep and its first run would do.
    pub fn describe(&self, request: &Request, messages: &Messages) -> Result<String> {
        let job = self.job(Share::All, request, messages)?;
        let bytes = job.check(Some(Shard::WHOLE))?.bytes;
        Ok(format!(
            "sweep of {} points and {} runs, {} at a time, each within {}\n{}:\n{}",
            self.points(),
            self.runs(),
            workers::side_by_side(self.runs(), bytes),
            text::bytes(bytes + limits::PROGRAM_BYTES),
            self.label(0),
            run::describe(
                &Arc::new(self.pipeline(0)?),
                &self.folder(&job.output, 0),
                request.resume,
                messages
            )?,
        ))
    }

    /// Does this process's share. Only a process that gathers the tables has a record.
    pub fn run(
        &self,
        share: Share,
        request: &Request,
        messages: &Messages,
    ) -> Result<Option<RunRecord>> {
        let job = self.job(share, request, messages)?;
        match share {
            Share::All => {
                let needs = job.check(Some(Shard::WHOLE))?;
                let folder = job.open_folder(&needs.inputs)?;
                workers::work(&job, &Queue::new(&job, Shard::WHOLE), needs.bytes)?;
                job.gather(folder).map(Some)
            }
            Share::Shard(shard) => {
                let bytes = job.check(Some(shard))?.bytes;
                let _hold = folder::share_with_shards(&job.output)?;
                let queue = Queue::new(&job, shard);
                workers::work(&job, &queue, bytes)?;
                request.stop.check()?;
                queue.verdict()?;
                messages.say("this share is done; when all are, `--gather` writes the tables");
                Ok(None)
            }
            Share::Gather => {
                let needs = job.check(None)?;
                let folder = Folder::open_beside_shards(&job.output, messages)?;
                job.gather(cleared(folder, true, &needs.inputs)?).map(Some)
            }
            #[cfg(feature = "mpi")]
            Share::Ranks => ranks::work(&job),
        }
    }
}

/// Moves earlier tables aside, with the runs unless `keep_runs`. The `inputs` stay.
fn cleared(mut folder: Folder, keep_runs: bool, inputs: &[String]) -> Result<Folder> {
    folder.set_aside(|name| keep_runs && name == POINTS || holds_any(name, inputs))?;
    if keep_runs {
        folder.adopt(POINTS)?;
    } else {
        folder.admit(POINTS)?;
    }
    Ok(folder)
}

impl Job<'_> {
    /// Locks the output folder for a process that sees to all runs, and clears it.
    fn open_folder(&self, inputs: &[String]) -> Result<Folder> {
        let mut folder = Folder::open(&self.output, self.messages)?;
        folder.keep_shards_out()?;
        cleared(folder, self.request.resume, inputs)
    }

    /// Writes the tables, the report and the summary. It fails if any run has not finished.
    fn gather(&self, mut folder: Folder) -> Result<RunRecord> {
        let gathered = tables::write(self, &mut folder)?;
        let verdict = self.request.stop.check().and(gathered.verdict(self.sweep));
        let mut stage = gathered.record(self.sweep);
        if verdict.is_ok() {
            stage.results.extend(best_fit::findings(self));
        }
        let mut record = self.record(&self.output)?;
        stage.figures = figures::write(self.sweep, &gathered, &mut folder)?;
        stage.files.extend(
            stage
                .figures
                .iter()
                .filter_map(|figure| figure.data_file.clone()),
        );
        stage.seconds = self.started.elapsed().as_secs_f64();
        record.stages.push(stage);
        record.failure = verdict.as_ref().err().map(ToString::to_string);
        crate::report::summary::write(&record, true)?;
        self.messages.say(format_args!(
            "results in {}; see {} and {} there",
            self.output.display(),
            tables::RUNS,
            folder::REPORT
        ));
        verdict.map(|()| record)
    }

    fn record(&self, output: &Path) -> Result<RunRecord> {
        let first = self.sweep.pipeline(0)?;
        let mut pipeline = first.filled(output)?;
        pipeline["seed"] = self.sweep.base_seed();
        pipeline["sweep"] = self.sweep.given.clone();
        Ok(RunRecord {
            title: first.title(),
            output: output.into(),
            pipeline,
            warnings: self.messages.warnings(),
            ..RunRecord::default()
        })
    }
}
