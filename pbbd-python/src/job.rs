//! A whole pipeline.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pbbd_cli::{Event, Job, Stop};
use pyo3::exceptions::PyTimeoutError;
use pyo3::prelude::*;

use crate::convert::{self, Arrays, Scales, exception};
use crate::worker::{Task, lock};

/// The time that a step gets to finish after Ctrl-C, as from the command.
const GRACE: Duration = Duration::from_secs(2);

/// What the run has said since Python last looked.
#[derive(Default)]
struct News {
    warnings: Vec<String>,
    progress: Option<(String, u64, u64)>,
}

impl News {
    fn hear(&mut self, event: Event) {
        match event {
            Event::Warning(words) => self.warnings.push(words.into()),
            Event::Progress {
                label, done, total, ..
            } => self.progress = Some((label.into(), done, total)),
            _ => {}
        }
    }

    fn tell(self, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        listener.call_method1("warn", (self.warnings,))?;
        if let Some(progress) = self.progress {
            listener.call_method1("advance", progress)?;
        }
        Ok(())
    }
}

/// Runs the pipeline in `json`, or else in the file `name`. Gives its folder, its last spheres and
/// its units.
#[pyfunction]
pub fn run(
    name: PathBuf,
    json: Option<String>,
    output: Option<PathBuf>,
    changes: Vec<String>,
    resume: bool,
    listener: &Bound<'_, PyAny>,
) -> PyResult<(PathBuf, Option<Arrays>, Scales)> {
    let (py, stop) = (listener.py(), Stop::default());
    let news = Arc::new(Mutex::new(News::default()));
    let (heard, its_stop) = (news.clone(), stop.clone());
    let mut task = Task::start(move || {
        let mut job = match json {
            Some(json) => Job::from_value(name, convert::settings(&json)?)?,
            None => Job::from_file(name)?,
        };
        for change in &changes {
            job = job.set(change)?;
        }
        if let Some(output) = output {
            job = job.output(output);
        }
        let job = job.resume(resume).stopped_by(&its_stop);
        job.on_event(move |event| lock(&heard).hear(event)).run()
    })?;
    let relay = || {
        let latest = std::mem::take(&mut *lock(&news));
        latest.tell(listener)
    };
    let outcome = task.wait(py, relay).inspect_err(|_| {
        stop.request();
        let asked = Instant::now();
        let in_time = || {
            let is_early = asked.elapsed() < GRACE;
            is_early.then_some(()).ok_or(PyTimeoutError::new_err(()))
        };
        if task.wait(py, in_time).is_err() {
            py.detach(|| stop.rescue());
        }
    })?;
    relay()?;
    let record = outcome.map_err(exception)?;
    listener.call_method1("warn", (record.warnings,))?;
    let spheres = record.configuration.as_ref().map(convert::arrays);
    Ok((record.output, spheres, convert::scales(record.units)))
}
