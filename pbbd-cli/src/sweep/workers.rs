//! Runs side by side in one process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Job;
use super::outcome::Outcome;
use crate::base::limits;
use crate::base::messages::{Messages, Progress, Verbosity};
use crate::engine::run::{self, Manner};
use crate::storage::folder::Folder;
use crate::{Error, ErrorKind, Result, RunRecord};

/// Beyond this many runs nobody reads each one's report, which would be most of the disk space.
const MOST_REPORTS: usize = 1000;
/// Failures that are shown as they happen. The table has all.
const MOST_SHOWN: usize = 20;

/// Every `count`th run, from `index` on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 0, count: 1 };

    pub(super) fn has(self, run: usize) -> bool {
        run % self.count == self.index
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    /// Job arrays count from 0 or from 1, so `0/N` is `N/N`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.parse::<usize>().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count @ 1..=limits::SWEEP_RUNS)) if index <= count => Ok(Self {
                index: (index + count - 1) % count,
                count,
            }),
            _ => Err("write I/N, with I from 1 to N or from 0 to N-1"),
        }
    }
}

/// Hands out the runs of a shard, and hears how they went.
pub(super) struct Queue<'a> {
    job: &'a Job<'a>,
    shard: Shard,
    total: usize,
    taken: AtomicUsize,
    failed: AtomicUsize,
    progress: Progress,
}

impl<'a> Queue<'a> {
    pub fn new(job: &'a Job, shard: Shard) -> Self {
        let total = job
            .sweep
            .runs()
            .saturating_sub(shard.index)
            .div_ceil(shard.count);
        let progress = job.messages.progress("sweep", 0, total as u64);
        Self {
            job,
            shard,
            total,
            taken: 0.into(),
            failed: 0.into(),
            progress,
        }
    }

    pub fn next(&self) -> Option<usize> {
        let taken = self.taken.fetch_add(1, Relaxed);
        (taken < self.total && !self.job.request.stop.requested())
            .then(|| self.shard.index + taken * self.shard.count)
    }

    pub fn done(&self, run: usize, failure: Option<&str>) {
        if let Some(failure) = failure
            && self.failed.fetch_add(1, Relaxed) < MOST_SHOWN
        {
            self.job.messages.notify(format_args!(
                "{} failed: {failure}",
                self.job.sweep.label(run)
            ));
        }
        self.progress.advance();
    }

    /// Does runs on the current pool until none is left.
    pub fn drain(&self) {
        while let Some(run) = self.next() {
            self.done(run, self.job.attempt(run).as_deref());
        }
    }

    pub fn verdict(&self) -> Result<()> {
        match self.failed.load(Relaxed) {
            0 => Ok(()),
            failed => Err(Error::failure(format!(
                "{failed} of this share's {} runs failed",
                self.total
            ))),
        }
    }
}

/// How many runs of `bytes` each the threads and the memory hold at once.
pub(super) fn side_by_side(runs: usize, bytes: f64) -> usize {
    // The estimate leaves out the allocator's slack and other processes.
    let fitting = 0.8 * limits::memory() / (bytes + limits::PROGRAM_BYTES);
    rayon::current_num_threads()
        .min(runs)
        .min(fitting as usize)
        .max(1)
}

/// Empties `queue`, with the threads shared out among as many runs as fit.
pub(super) fn work(job: &Job, queue: &Queue, bytes: f64) -> Result<()> {
    let (threads, workers) = (
        rayon::current_num_threads(),
        side_by_side(queue.total, bytes),
    );
    job.messages.say(format_args!(
        "sweep: {} runs, {workers} at a time",
        queue.total
    ));
    let pools = (0..workers)
        .map(|worker| run::pool(Some((threads + worker) / workers)))
        .collect::<Result<Vec<_>>>()?;
    std::thread::scope(|scope| {
        for pool in &pools {
            scope.spawn(|| pool.install(|| queue.drain()));
        }
    });
    Ok(())
}

impl Job<'_> {
    /// Does `run` unless it is finished, and gives the cause if it fails.
    pub(super) fn attempt(&self, run: usize) -> Option<String> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.run(run)));
        let error = match outcome {
            Ok(outcome) => outcome
                .err()
                .filter(|error| error.kind() != ErrorKind::Stopped)?,
            Err(_) => Error::failure("the program panicked, which is a bug"),
        };
        // Without a summary the run counts as unfinished, which is true as well.
        let _ = self.record_failure(run, &error);
        Some(error.to_string())
    }

    fn run(&self, run: usize) -> Result<()> {
        let pipeline = Arc::new(self.sweep.pipeline(run)?);
        let folder = self.sweep.folder(&self.output, run);
        if self.request.resume && Outcome::read(&folder, &pipeline.filled(&folder)?)?.is_finished()
        {
            return Ok(());
        }
        if !self.request.resume && folder.exists() {
            self.messages.warn(
                "some runs had earlier results; each keeps them in its folder, under previous/",
            );
        }
        let manner = Manner {
            stop: &self.request.stop,
            resume: self.request.resume,
            report: self.sweep.runs() <= MOST_REPORTS,
        };
        let record = run::run(
            &pipeline,
            &folder,
            manner,
            &Messages::new(Verbosity::Silent),
        )?;
        record
            .warnings
            .iter()
            .for_each(|warning| self.messages.warn(warning));
        Ok(())
    }

    /// A run that fails before its first stage, or panics, has not written its own summary.
    fn record_failure(&self, run: usize, error: &Error) -> Result<()> {
        let output = self.sweep.folder(&self.output, run);
        let pipeline = self.sweep.pipeline(run)?.filled(&output)?;
        let failure = Some(error.to_string());
        let mut folder = Folder::open(&output, &Messages::new(Verbosity::Silent))?;
        if Outcome::read(&output, &pipeline)
            .is_ok_and(|outcome| outcome.failure() == failure.as_deref())
        {
            return Ok(());
        }
        folder.set_aside(|name| name != crate::storage::folder::SUMMARY)?;
        crate::report::summary::write(
            &RunRecord {
                output,
                pipeline,
                failure,
                ..RunRecord::default()
            },
            false,
        )
    }
}
