//! What a running stage works with.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::forces::{counter, with_warnings};
use super::{Checked, Environment, Forces, no_configuration};
use crate::base::lock;
use crate::base::messages::{Messages, Progress};
use crate::base::stop::Stop;
use crate::engine::checkpoint::{Checkpoints, Midway, Snapshot};
use crate::figure::Figure;
use crate::results::tally::Tally;
use crate::storage::folder::Folder;
use crate::storage::outputs::OutputFile;
use crate::storage::outputs::Outputs;
use crate::units::Dimension;
use crate::{Configuration, Finding, Interaction, Pipeline, Result, StageRecord, State, report};

/// Work shorter than this is done again sooner than saved.
const WORTH_SAVING: Duration = Duration::from_secs(1);

/// A snapshot in memory waits this many times as long as the last one took, so it costs 1%.
const STANDBY_PAUSE: u32 = 100;

/// What [`Stage::run`](crate::Stage::run) works with.
pub struct Context {
    environment: Environment,
    configuration: Option<Configuration>,
    checked: Vec<Option<Arc<Configuration>>>,
    outputs: Outputs,
    messages: Messages,
    stop: Stop,
    /// Shared with whoever saves the run while it is busy.
    checkpoints: Arc<Mutex<Checkpoints>>,
    /// When the next snapshot in memory is due.
    next_standby: Instant,
    /// For each stage, its [`Environment::fingerprint`].
    fingerprints: Vec<u64>,
    finished: Vec<StageRecord>,
    record: StageRecord,
    tally: Arc<Mutex<Tally>>,
    /// When the stage began or was resumed. `record.seconds` holds the time before that.
    started: Instant,
    resumed: Option<State>,
}

impl std::ops::Deref for Context {
    type Target = Environment;

    fn deref(&self) -> &Environment {
        &self.environment
    }
}

impl Context {
    /// The configuration as the earlier stages left it, or as it was at the checkpoint.
    pub fn configuration(&self) -> Result<&Configuration> {
        let configuration = self.configuration.as_ref().ok_or_else(no_configuration)?;
        self.admit_tilt(configuration)?;
        Ok(configuration)
    }

    /// The configuration, to change it for the later stages.
    pub fn configuration_mut(&mut self) -> Result<&mut Configuration> {
        self.configuration()?;
        self.configuration.as_mut().ok_or_else(no_configuration)
    }

    /// Replaces the configuration.
    pub fn set_configuration(&mut self, configuration: Configuration) {
        self.configuration = Some(configuration);
    }

    /// Takes over what this stage gave to [`Check::set_configuration`](crate::Check::set_configuration).
    pub fn use_checked_configuration(&mut self) -> Result<()> {
        let checked = self.checked[self.environment.stage].take();
        self.set_configuration(Arc::unwrap_or_clone(checked.ok_or_else(no_configuration)?));
        Ok(())
    }

    /// A new model from the stage's `own` interaction, or else the pipeline's.
    pub fn forces(&self, own: Option<&dyn Interaction>) -> Result<Forces> {
        Ok(Forces {
            model: self.build(own)?,
            listener: with_warnings(self.counter(), self.messages.clone()),
        })
    }

    /// Counts solves for a stage that judges their warnings itself.
    pub(crate) fn counter(&self) -> pb_sim::models::Listener {
        counter(self.tally.clone(), self.messages.clone())
    }

    /// Opens a file in the output folder. A name that this stage has not
    /// [claimed](crate::Check::claim) gets a number if it is taken: `msd.csv`, `msd-2.csv`.
    ///
    /// A resumed stage asks for its files again, and [gets them back](OutputFile::is_resumed).
    pub fn create(&mut self, name: &str) -> Result<OutputFile> {
        self.outputs.create(self.environment.stage, name)
    }

    /// Records a result, in reduced units. A name that is taken gets a number: `energy_2`.
    pub fn result(&mut self, name: &str, value: impl Into<Value>, dimension: Dimension) {
        let taken = |name: &str| {
            crate::report::summary::STAGE_KEYS.contains(&name)
                || self.record.results.iter().any(|result| result.name == name)
        };
        let mut names =
            std::iter::once(name.to_string()).chain((2..).map(|copy| format!("{name}_{copy}")));
        let name = names.find(|name| !taken(name)).unwrap_or_default();
        self.record
            .results
            .push(Finding::new(name, value, dimension));
    }

    /// Records a result with its standard error, which `summary.json` calls `NAME_error`.
    pub fn result_with_error(&mut self, name: &str, value: f64, error: f64, dimension: Dimension) {
        self.result(name, value, dimension);
        if let Some(result) = self.record.results.last_mut() {
            result.error = Some(error);
        }
    }

    /// Records a tensor as three rows, with the error of its worst component.
    pub(crate) fn tensor_result(
        &mut self,
        name: &str,
        rows: [[f64; 3]; 3],
        error: Option<f64>,
        dimension: Dimension,
    ) {
        self.result(name, serde_json::json!(rows), dimension);
        if let Some(result) = self.record.results.last_mut() {
            result.error = error;
        }
    }

    /// Adds a figure to the report, and writes its data to `NAME.csv`.
    pub fn figure(&mut self, mut figure: Figure) -> Result<()> {
        if figure.data_file.is_none() {
            let mut file = self.create(&format!("{}.csv", figure.name))?;
            if !file.is_resumed() {
                report::write_csv(&figure, &self.units(), &mut file)?;
            }
            figure.data_file = Some(file.name().into());
        }
        self.record.figures.push(figure);
        Ok(())
    }

    /// Warns the user, once for the same words. The summary and the report keep the warning.
    pub fn warn(&self, warning: impl AsRef<str>) {
        self.messages.warn(warning.as_ref());
    }

    /// For what is to be shown and not kept, or kept and not shown.
    pub(crate) fn messages(&self) -> &Messages {
        &self.messages
    }

    /// Shows a progress bar for `total` pieces of work, of which `done` are behind.
    pub fn progress(&self, done: u64, total: u64) -> Progress {
        self.messages.progress(&self.record.tag, done, total)
    }

    /// An error if the run was asked to stop. A long stage without checkpoints calls this between
    /// its pieces of work, and begins anew when resumed.
    pub fn stop_if_asked(&self) -> Result<()> {
        self.stop.check()
    }

    /// Whether the wall time, or a request to stop, calls for a checkpoint. It is cheap.
    pub fn checkpoint_due(&self) -> bool {
        self.stop.requested()
            || lock(&self.checkpoints).age().as_secs_f64() >= self.pipeline.checkpoint_seconds()
    }

    /// Writes a checkpoint with the stage's own `state`, the configuration, the results so far and
    /// the lengths of the files. Then it is [`stop_if_asked`](Self::stop_if_asked).
    ///
    /// A stage with a key `steps` also calls this after its last step and before its closing
    /// results, so that raising `steps` can extend the run from there.
    pub fn checkpoint(&mut self, state: &impl Serialize) -> Result<()> {
        self.keep_midway(state)?;
        lock(&self.checkpoints).write()?;
        self.stop_if_asked()
    }

    /// Whether it is time to [`stand_by`](Self::stand_by). It is cheap.
    pub(crate) fn standby_due(&self) -> bool {
        Instant::now() >= self.next_standby
    }

    /// Keeps a checkpoint in memory, which is written if the run must stop within a long step.
    pub(crate) fn stand_by<T: Serialize>(
        &mut self,
        state: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<()> {
        let start = Instant::now();
        let state = state(self)?;
        self.keep_midway(&state)?;
        self.next_standby = Instant::now() + WORTH_SAVING.max(STANDBY_PAUSE * start.elapsed());
        Ok(())
    }

    fn keep_midway(&mut self, state: &impl Serialize) -> Result<()> {
        let mut record = self.record.clone();
        record.seconds += self.started.elapsed().as_secs_f64();
        let tally = lock(&self.tally).clone();
        self.keep(Some(Midway {
            record,
            tally,
            state: State::of(state)?,
        }))
    }

    /// The state of the checkpoint from which this stage goes on, if it does.
    pub fn resumed_state<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        self.resumed.take().map(|state| state.get()).transpose()
    }
}

impl Context {
    pub(crate) fn new(
        pipeline: Arc<Pipeline>,
        checked: Checked,
        folder: Folder,
        checkpoints: Arc<Mutex<Checkpoints>>,
        (messages, stop): (Messages, Stop),
    ) -> Self {
        Self {
            environment: Environment::new(pipeline),
            fingerprints: checked.fingerprints,
            stop,
            next_standby: Instant::now() + WORTH_SAVING,
            configuration: None,
            checked: checked.configurations,
            outputs: Outputs::new(folder, checked.claims),
            messages,
            checkpoints,
            finished: Vec::new(),
            record: StageRecord::default(),
            tally: Arc::default(),
            started: Instant::now(),
            resumed: None,
        }
    }

    pub(crate) fn restore(&mut self, snapshot: Snapshot) {
        self.outputs
            .restore(snapshot.files, snapshot.finished.len());
        self.finished = snapshot.finished;
        self.fingerprints = snapshot.fingerprints;
        self.configuration = snapshot.configuration;
        snapshot
            .warnings
            .iter()
            .for_each(|warning| self.warn(warning));
        if let Some(midway) = snapshot.midway {
            self.record = midway.record;
            self.tally = Arc::new(Mutex::new(midway.tally));
            self.resumed = Some(midway.state);
        }
    }

    /// Runs the stages that are not yet finished.
    pub(crate) fn run_stages(&mut self) -> Result<()> {
        let pipeline = self.pipeline.clone();
        for (index, stage) in pipeline
            .stages()
            .iter()
            .enumerate()
            .skip(self.finished.len())
        {
            self.environment.stage = index;
            self.environment.fingerprint = self.fingerprints.get(index).copied().unwrap_or(0);
            self.record.tag = stage.typetag_name().into();
            self.started = Instant::now();
            (stage.run(self).and_then(|()| self.finish_stage()))
                .map_err(|error| pipeline.place_in_stage(index, error))?;
            if index + 1 < pipeline.stages().len() {
                self.stop_if_asked()?;
            }
        }
        Ok(())
    }

    fn finish_stage(&mut self) -> Result<()> {
        let tally = std::mem::take(&mut *lock(&self.tally));
        if let Some(figure) = tally.convergence() {
            self.figure(figure)?;
        }
        let mut record = std::mem::take(&mut self.record);
        record.files = self.outputs.close(self.environment.stage)?;
        record.solves = tally.solves;
        record.seconds += self.started.elapsed().as_secs_f64();
        self.messages.say(crate::report::summary::stage_lines(
            self.environment.stage,
            &record,
            &self.units(),
        ));
        self.finished.push(record);
        self.resumed = None;
        let is_worth_it = {
            let checkpoints = lock(&self.checkpoints);
            checkpoints.exist() || checkpoints.age() >= WORTH_SAVING
        };
        if is_worth_it || self.stop.requested() {
            self.keep(None)?;
            lock(&self.checkpoints).write()?;
        }
        Ok(())
    }

    fn keep(&mut self, midway: Option<Midway>) -> Result<()> {
        let snapshot = Snapshot {
            files: self.outputs.marks()?,
            fingerprints: self.fingerprints.clone(),
            finished: self.finished.clone(),
            configuration: self.configuration.clone(),
            warnings: self.messages.warnings(),
            midway,
        };
        lock(&self.checkpoints).keep(&snapshot)
    }

    pub(crate) fn take_results(&mut self) -> (Vec<StageRecord>, Option<Configuration>) {
        (
            std::mem::take(&mut self.finished),
            self.configuration.take(),
        )
    }
}
