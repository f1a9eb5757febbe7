//! Many runs of one pipeline.
//!
//! Each run is an ordinary one in a folder of its own, and its `summary.json` is the only record
//! that it has finished. So threads, MPI ranks and shards differ only in who takes which run, and
//! the tables are gathered from the folders in the same way for all.

mod axis;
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

use rayon::prelude::*;

pub(crate) use axis::schema;
pub(crate) use plan::Sweep;
pub(crate) use workers::Shard;

use crate::checkpoint::Checkpoints;
use crate::context::Messages;
use crate::folder::{self, Folder};
use crate::run::{self, Request};
use crate::{Check, Result, RunRecord, limits, stop, text};
use outcome::Outcome;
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
    fn job<'a>(&'a self, request: &'a Request, messages: &'a Messages) -> Result<Job<'a>> {
        let first = self
            .pipeline(0)
            .map_err(|error| error.during(self.label(0)))?;
        Ok(Job {
            sweep: self,
            output: request.output_of(&first)?,
            request,
            messages,
            started: Instant::now(),
        })
    }

    /// Checks every point, and says what the sweep and its first run would do.
    pub fn describe(&self, request: &Request, messages: &Messages) -> Result<String> {
        let job = self.job(request, messages)?;
        let bytes = job.check()?;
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
        let job = self.job(request, messages)?;
        match share {
            Share::All => {
                let bytes = job.check()?;
                let folder = job.open_folder(request.resume)?;
                workers::work(&job, &Queue::new(&job, Shard::WHOLE), bytes)?;
                job.gather(folder).map(Some)
            }
            Share::Shard(shard) => {
                let bytes = job.check()?;
                let queue = Queue::new(&job, shard);
                workers::work(&job, &queue, bytes)?;
                stop::check()?;
                queue.verdict()?;
                messages.say("this share is done; when all are, `--gather` writes the tables");
                Ok(None)
            }
            Share::Gather => {
                job.check()?;
                job.gather(job.open_folder(true)?).map(Some)
            }
            #[cfg(feature = "mpi")]
            Share::Ranks => ranks::work(&job),
        }
    }
}

impl Job<'_> {
    /// Checks every point, and gives the most memory that one needs.
    fn check(&self) -> Result<f64> {
        let most = std::sync::Mutex::new(0.0_f64);
        let fault = (0..self.sweep.runs())
            .into_par_iter()
            .find_map_first(|run| match self.check_run(run) {
                Ok(bytes) => {
                    let mut most = crate::context::lock(&most);
                    *most = most.max(bytes);
                    None
                }
                Err(error) => Some(error.during(self.sweep.label(run))),
            });
        fault.map_or_else(|| Ok(*crate::context::lock(&most)), Err)
    }

    fn check_run(&self, run: usize) -> Result<f64> {
        stop::check()?;
        // Replicas differ in their seeds alone.
        let first_replica = run.is_multiple_of(self.sweep.replicas);
        if !first_replica && !self.request.resume {
            return Ok(0.0);
        }
        let pipeline = Arc::new(self.sweep.pipeline(run)?);
        if self.request.resume {
            let folder = self.sweep.folder(&self.output, run);
            let filled = pipeline.filled(&folder)?;
            (Outcome::read(&folder, &filled)
                .and_then(|_| Checkpoints::check_pipeline(&folder, &filled)))
            .map_err(|error| pipeline.source.place(error))?;
        }
        if !first_replica {
            return Ok(0.0);
        }
        let checked = Check::all(&pipeline)?;
        checked
            .warnings
            .iter()
            .for_each(|warning| self.messages.warn(warning));
        Ok(checked.bytes.min(limits::memory()))
    }

    /// Locks the output folder, and moves earlier tables aside, with the runs unless `keep_runs`.
    fn open_folder(&self, keep_runs: bool) -> Result<Folder> {
        let mut folder = Folder::open(&self.output, self.messages)?;
        folder.set_aside(|name| keep_runs && name == POINTS)?;
        match keep_runs {
            true => folder.adopt(POINTS)?,
            false => drop(folder.admit(POINTS)?),
        }
        Ok(folder)
    }

    /// Writes the tables, the report and the summary. It fails if any run has not finished.
    fn gather(&self, mut folder: Folder) -> Result<RunRecord> {
        let gathered = tables::write(self, &mut folder)?;
        let verdict = stop::check().and(gathered.verdict(self.sweep));
        let mut record = self.record(&self.output)?;
        let mut stage = gathered.record(self.sweep);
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
        crate::summary::write(&record, true)?;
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
