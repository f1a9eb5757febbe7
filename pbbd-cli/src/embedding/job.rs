//! A pipeline that a program runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use crate::base::messages::{Listener, Messages};
use crate::engine::run::{self, Manner, Request};
use crate::sweep::{Share, Sweep};
use crate::yaml::Source;
use crate::{Event, Pipeline, Result, RunRecord, Stop};

/// A pipeline that is ready to run, from a file or from memory.
///
/// It runs on the current rayon pool, prints nothing and handles no signal. Any number of jobs may
/// run at once, each with its own [`Stop`] and listener.
#[must_use]
pub struct Job {
    source: Source,
    request: Request,
    listener: Option<Listener>,
}

impl Job {
    /// The pipeline in `file`.
    pub fn from_file(file: impl AsRef<Path>) -> Result<Self> {
        Source::load(file.as_ref()).map(Self::new)
    }

    /// The pipeline in the YAML or JSON `text`. `name` stands for its file: errors and the report
    /// quote it, and input files are relative to its folder.
    pub fn from_text(name: impl AsRef<Path>, text: &str) -> Result<Self> {
        Source::parse(name.as_ref(), text).map(Self::new)
    }

    /// The same for a `pipeline` that is a map already.
    pub fn from_value(name: impl AsRef<Path>, pipeline: Value) -> Result<Self> {
        Source::of_tree(name.as_ref(), pipeline).map(Self::new)
    }

    fn new(source: Source) -> Self {
        let request = Request {
            output: None,
            resume: false,
            stop: Stop::default(),
        };
        Self {
            source,
            request,
            listener: None,
        }
    }

    /// Changes one value, as `--set key.path=value` does.
    pub fn set(mut self, argument: &str) -> Result<Self> {
        self.source.set_argument(argument)?;
        Ok(self)
    }

    /// Writes all results to `folder`, in place of the pipeline's `output`.
    pub fn output(mut self, folder: impl Into<PathBuf>) -> Self {
        self.request.output = Some(folder.into());
        self
    }

    /// Whether to go on from the last checkpoint, if there is one.
    pub fn resume(mut self, resume: bool) -> Self {
        self.request.resume = resume;
        self
    }

    /// Lets `stop` end the run, with an error of the kind [`Stopped`](crate::ErrorKind::Stopped).
    pub fn stopped_by(mut self, stop: &Stop) -> Self {
        self.request.stop = stop.clone();
        self
    }

    /// Tells `listener` of progress, warnings and finished stages, on the thread that does the work.
    pub fn on_event(mut self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Runs it, and writes its summary and report. The record of a sweep has one stage, `sweep`.
    pub fn run(self) -> Result<RunRecord> {
        let (request, messages) = (&self.request, Messages::heard_by(self.listener));
        if let Some(sweep) = Sweep::of(&self.source)? {
            return Ok(sweep
                .run(Share::All, request, &messages)?
                .unwrap_or_default());
        }
        let pipeline = Arc::new(Pipeline::new(self.source)?);
        let output = request.output_of(&pipeline, "", request.resume)?;
        let manner = Manner {
            stop: &request.stop,
            resume: request.resume,
            report: true,
        };
        run::run(&pipeline, &output, manner, &messages)
    }
}

/// Runs the pipeline in `file` on the current rayon pool, and prints nothing. Each of `set` is a
/// `key.path=value`. The record of a sweep has one stage, `sweep`.
pub fn run_file(file: &Path, output: &Path, set: &[&str]) -> Result<RunRecord> {
    let job = set
        .iter()
        .try_fold(Job::from_file(file)?, |job, argument| job.set(argument))?;
    job.output(output).run()
}
