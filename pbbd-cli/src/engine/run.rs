//! One run of one pipeline, from its check to its summary.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::base::messages::Messages;
use crate::base::stop::{STOPPED, Stop};
use crate::engine::Checked;
use crate::engine::checkpoint::Checkpoints;
use crate::report::summary;
use crate::storage::folder::{self, Folder};
use crate::storage::inputs::{Inputs, holds_any, names_within};
use crate::storage::outputs::clash;
use crate::{Check, Context, Error, Pipeline, Result, RunRecord, text};

/// What the command line asks of a run or a sweep.
pub(crate) struct Request {
    pub output: Option<PathBuf>,
    pub resume: bool,
    pub stop: Stop,
}

impl Request {
    /// The output folder, which is known to be writable. `pipeline` runs in the folder `within` it.
    pub fn output_of(&self, pipeline: &Pipeline, within: &str, goes_on: bool) -> Result<PathBuf> {
        let output = self.output.clone().unwrap_or_else(|| {
            let output = pipeline.output();
            (goes_on
                .then(|| folder_of_first_release(pipeline, within))
                .flatten())
            .unwrap_or(output)
        });
        folder::check_writable(&output).map_err(|error| match self.output {
            Some(_) => error,
            None => pipeline.source.place(error.at("output")),
        })?;
        Ok(output)
    }
}

/// The first release wrote `output: 1.10` to `1.1`, where such a run goes on.
fn folder_of_first_release(pipeline: &Pipeline, within: &str) -> Option<PathBuf> {
    let output = pipeline.output();
    let old = PathBuf::from(crate::yaml::as_first_released(output.to_str()?)?);
    let is_there = Checkpoints::is_of_pipeline(&old.join(within), &pipeline.filled(&old).ok()?);
    (is_there && !output.exists()).then_some(old)
}

/// How one run goes.
#[derive(Clone, Copy)]
pub(crate) struct Manner<'a> {
    pub stop: &'a Stop,
    pub resume: bool,
    pub report: bool,
}

/// A pool of `threads`, or of as many as there are cores.
pub(crate) fn pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    // Whole runs go on in the pool, so its threads get the stack of a main thread.
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(8 << 20);
    builder.build().map_err(|cause| {
        Error::input(format!(
            "cannot start the threads: {cause}; ask for fewer with `--threads`"
        ))
    })
}

/// Checks `pipeline`, runs it in the folder `output`, and writes its summary and report.
pub(crate) fn run(
    pipeline: &Arc<Pipeline>,
    output: &Path,
    manner: Manner,
    messages: &Messages,
) -> Result<RunRecord> {
    // Until the folder is open there is nothing to save.
    let checking = manner.stop.enlist(|| Ok(()));
    let mut checked = Check::all(pipeline)?;
    let shielded = shield_inputs(pipeline, &mut checked, output)?;
    let inputs = Inputs::read(&checked.inputs)?;
    let filled = pipeline.filled(output)?;
    let mut folder = Folder::open(output, messages)?;
    let mut checkpoints = Checkpoints::new(output, filled.clone(), &inputs);
    let resumption = match manner.resume {
        true => (crate::units::scope(pipeline.units, || checkpoints.resume(&inputs)))
            .map_err(|error| pipeline.source.place(error))?,
        false => None,
    };
    let is_input = |name: &str| holds_any(name, &shielded);
    match &resumption {
        None => folder.set_aside(is_input)?,
        Some(resumption) if resumption.extends => folder.set_aside(|name| {
            name == folder::CHECKPOINT
                || is_input(name)
                || resumption
                    .snapshot
                    .files
                    .iter()
                    .any(|file| file.name == name)
        })?,
        Some(_) => {}
    }

    checked
        .warnings
        .iter()
        .for_each(|warning| messages.warn(warning));
    let begun = RunRecord {
        title: pipeline.title(),
        output: output.into(),
        pipeline: filled,
        units: pipeline.units,
        derived: pipeline.derived(),
        input_checksums: inputs.checksums,
        ..RunRecord::default()
    };
    let checkpoints = Arc::new(Mutex::new(checkpoints));
    let running = manner
        .stop
        .enlist(rescue(begun.clone(), checkpoints.clone()));
    drop(checking);
    let mut context = Context::new(
        pipeline.clone(),
        checked,
        folder,
        checkpoints.clone(),
        (messages.clone(), manner.stop.clone()),
    );
    if let Some(resumption) = resumption {
        let finished = resumption.snapshot.finished.len();
        let files = resumption.snapshot.files.iter();
        let lost: Vec<_> = (files.filter(|file| file.check(output).is_err()))
            .map(|file| {
                format!(
                    "{} is missing or shorter than stage {} left it",
                    file.name, file.stage
                )
            })
            .collect();
        context.restore(resumption.snapshot);
        lost.iter().for_each(|warning| messages.warn(warning));
        messages.say(format_args!(
            "resuming with {finished} of {} stages finished",
            pipeline.stages().len()
        ));
    }
    let outcome = crate::units::scope(pipeline.units, || context.run_stages());
    drop(running);

    let (stages, configuration) = context.take_results();
    let record = RunRecord {
        stages,
        configuration,
        warnings: messages.warnings(),
        failure: outcome.as_ref().err().map(Error::to_string),
        ..begun
    };
    // A rescue that is under way writes the summary too.
    let _alone = lock(&checkpoints);
    let written = summary::write(&record, manner.report);
    outcome.and(written)?;
    messages.say(format_args!(
        "results in {}; open {} there",
        output.display(),
        folder::REPORT
    ));
    Ok(record)
}

/// Writes the latest snapshot of a run that is busy, and a summary of the stages before it.
fn rescue(begun: RunRecord, checkpoints: Arc<Mutex<Checkpoints>>) -> impl Fn() -> Result<()> {
    move || {
        let mut checkpoints = lock(&checkpoints);
        checkpoints.write()?;
        let mut record = begun.clone();
        if let Some(snapshot) = crate::units::scope(begun.units, || checkpoints.latest())? {
            (record.stages, record.warnings) = (snapshot.finished, snapshot.warnings);
        }
        record.failure = Some(STOPPED.into());
        summary::write(&record, false)
    }
}

/// Keeps every stage from writing over an input that lies in the output folder, and gives the
/// names of those inputs.
fn shield_inputs(pipeline: &Pipeline, checked: &mut Checked, output: &Path) -> Result<Vec<String>> {
    let files = checked.inputs.iter().map(AsRef::as_ref);
    let inputs = names_within(output, files.chain([pipeline.source.path()]));
    for (claim, &stage) in &checked.claims {
        if let Some(input) = inputs.iter().find(|input| clash(claim, input)) {
            return Err(pipeline.place_in_stage(
                stage,
                Error::input(format!("this would write over the input `{input}`; choose another name or output folder")),
            ));
        }
    }
    // No stage has this index, so the names are taken for all.
    (checked.claims).extend(inputs.iter().map(|input| (input.clone(), usize::MAX)));
    Ok(inputs)
}

/// Checks `pipeline` and says what it would do: the derived numbers, the grids and the memory.
pub(crate) fn describe(
    pipeline: &Arc<Pipeline>,
    output: &Path,
    resume: bool,
    messages: &Messages,
) -> Result<String> {
    let mut checked = Check::all(pipeline)?;
    shield_inputs(pipeline, &mut checked, output)?;
    if resume {
        Checkpoints::check_pipeline(
            output,
            &pipeline.filled(output)?,
            &Inputs::read(&checked.inputs)?,
        )
        .map_err(|error| pipeline.source.place(error))?;
    }
    checked
        .warnings
        .iter()
        .for_each(|warning| messages.warn(warning));
    let mut lines = vec![match &pipeline.liquid {
        None => "no medium".to_string(),
        Some(liquid) if liquid.is_salt_free() => "medium: counterions alone".into(),
        Some(liquid) => format!("medium: κa = {}", text::number(liquid.kappa())),
    }];
    let derived = pipeline.derived();
    lines.extend(
        derived
            .iter()
            .filter_map(|finding| summary::finding_line(finding, &pipeline.units))
            .map(|line| format!("  {line}")),
    );
    for (index, (stage, notes)) in pipeline.stages().iter().zip(&checked.notes).enumerate() {
        lines.push(format!("stage {index}, {}", stage.typetag_name()));
        lines.extend(notes.iter().map(|note| format!("  {note}")));
    }
    lines.push(format!(
        "memory needed: about {} of {}",
        text::bytes(checked.bytes + crate::base::limits::PROGRAM_BYTES),
        text::bytes(crate::base::limits::memory())
    ));
    Ok(lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::base::messages::Verbosity;
    use crate::yaml::Source;

    #[test]
    fn a_rescued_run_goes_on_with_the_same_bytes() {
        let text = "interaction: {type: yukawa}
stages:
  - {type: lattice, cells: 1, volume_fraction: 0.2, charge: 0}
  - {type: brownian, steps: 1e12, dt: 0.01, observe: [{type: msd}]}";
        let place = tempfile::tempdir().unwrap();
        let [checkpoint, table] =
            [folder::CHECKPOINT, "msd.csv"].map(|name| place.path().join(name));
        let run_until = |is_enough: &mut dyn FnMut(&Stop) -> bool| {
            let stop = &Stop::default();
            let manner = Manner {
                stop,
                resume: true,
                report: false,
            };
            let source = Source::parse(Path::new("endless.yaml"), text).unwrap();
            let pipeline = Arc::new(Pipeline::new(source).unwrap());
            let messages = Messages::new(Verbosity::Silent);
            std::thread::scope(|scope| {
                let running = scope.spawn(|| run(&pipeline, place.path(), manner, &messages));
                while !running.is_finished() && !is_enough(stop) {
                    std::thread::sleep(std::time::Duration::from_millis(200));
                }
                stop.request();
                assert_eq!(running.join().unwrap().unwrap_err().to_string(), STOPPED);
            });
            fs::read(&table).unwrap()
        };
        let mut rescued = None;
        let unbroken = run_until(&mut |stop| {
            // One more pause lets the run get well ahead of what was rescued.
            let was_rescued = rescued.is_some();
            stop.rescue();
            rescued = rescued.take().or_else(|| fs::read(&checkpoint).ok());
            was_rescued
        });
        fs::write(&checkpoint, rescued.unwrap()).unwrap();
        let is_longer =
            || fs::metadata(&table).is_ok_and(|file| file.len() > unbroken.len() as u64);
        assert!(run_until(&mut |_| is_longer()).starts_with(&unbroken));
    }
}
