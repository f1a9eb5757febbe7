//! One run of one pipeline, from its check to its summary.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::checkpoint::Checkpoints;
use crate::context::{Checked, Messages, clash};
use crate::folder::{self, Folder};
use crate::inputs::{Inputs, holds_any, names_within};
use crate::{Check, Context, Error, Pipeline, Result, RunRecord, summary, text};

/// What the command line asks of a run or a sweep.
pub(crate) struct Request {
    pub output: Option<PathBuf>,
    pub resume: bool,
}

impl Request {
    /// The output folder, which is known to be writable.
    pub fn output_of(&self, pipeline: &Pipeline) -> Result<PathBuf> {
        let output = self.output.clone().unwrap_or_else(|| pipeline.output());
        folder::check_writable(&output).map_err(|error| match self.output {
            Some(_) => error,
            None => pipeline.source.place(error.at("output")),
        })?;
        Ok(output)
    }
}

/// How one run goes.
#[derive(Clone, Copy)]
pub(crate) struct Manner {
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
    let mut checked = Check::all(pipeline)?;
    let shielded = shield_inputs(pipeline, &mut checked, output)?;
    let inputs = Inputs::read(&checked.inputs)?;
    let filled = pipeline.filled(output)?;
    let mut folder = Folder::open(output, messages)?;
    let mut checkpoints = Checkpoints::new(output, filled.clone(), &inputs);
    let resumption = match manner.resume {
        true => (pipeline.units.scope(|| checkpoints.resume(&inputs)))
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
    let mut context = Context::new(
        pipeline.clone(),
        checked,
        folder,
        checkpoints,
        messages.clone(),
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
    let outcome = pipeline.units.scope(|| context.run_stages());

    let (stages, configuration) = context.take_results();
    let record = RunRecord {
        title: pipeline.title(),
        output: output.into(),
        pipeline: filled,
        units: pipeline.units,
        derived: pipeline.derived(),
        stages,
        configuration,
        warnings: messages.warnings(),
        input_checksums: inputs.checksums,
        failure: outcome.as_ref().err().map(Error::to_string),
    };
    let written = summary::write(&record, manner.report);
    outcome.and(written)?;
    messages.say(format_args!(
        "results in {}; open {} there",
        output.display(),
        folder::REPORT
    ));
    Ok(record)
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
        text::bytes(checked.bytes + crate::limits::PROGRAM_BYTES),
        text::bytes(crate::limits::memory())
    ));
    Ok(lines.join("\n"))
}
