//! The command line.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;

use crate::context::{Messages, Verbosity};
use crate::yaml::Source;
use crate::{At, Error, Pipeline, Result, RunRecord, folder, limits, run, schema, stop};

/// Brownian dynamics of charged colloids, with forces from the nonlinear Poisson-Boltzmann equation.
#[derive(Debug, Parser)]
#[command(name = "pbbd", version, arg_required_else_help = true)]
struct Arguments {
    /// The pipeline to run
    #[arg(value_name = "PIPELINE.yaml")]
    pipeline: Option<PathBuf>,
    /// The folder for all results, in place of the pipeline's `output`
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=limits::THREADS as i64))]
    threads: Option<u32>,
    /// Changes one value of the pipeline, as in --set stages.0.charge=400; may be repeated
    #[arg(long, value_name = "key.path=value")]
    set: Vec<String>,
    /// Checks the pipeline, prints the derived numbers, the grids and the memory, and runs nothing
    #[arg(long)]
    check: bool,
    /// Goes on from the last checkpoint, or starts if there is none
    #[arg(long)]
    resume: bool,
    /// Shows only warnings and errors
    #[arg(long)]
    quiet: bool,
    /// Prints the JSON Schema of a pipeline, for editors
    #[arg(long, exclusive = true)]
    schema: bool,
}

/// The program `pbbd`, with the process's arguments.
pub fn main() -> ExitCode {
    main_with(std::env::args_os())
}

/// The program `pbbd`. The first of the `arguments` is its name.
pub fn main_with(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
        }
    };
    match execute(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            Messages::default().print(format_args!("error: {error}"));
            ExitCode::from(error.exit_status())
        }
    }
}

/// Runs the pipeline in `file` on the current rayon pool, and prints nothing. Each of `set` is a
/// `key.path=value`.
pub fn run_file(file: &Path, output: &Path, set: &[&str]) -> Result<RunRecord> {
    let pipeline = Arc::new(Pipeline::new(load(file, set)?)?);
    run::run(&pipeline, output, false, &Messages::new(Verbosity::Silent))
}

fn load(file: &Path, set: &[impl AsRef<str>]) -> Result<Source> {
    let mut source = Source::load(file)?;
    set.iter()
        .try_for_each(|argument| source.set_argument(argument.as_ref()))?;
    Ok(source)
}

fn execute(arguments: &Arguments) -> Result<()> {
    if arguments.schema {
        return print(format_args!("{:#}", schema::pipeline()));
    }
    let file = arguments
        .pipeline
        .as_ref()
        .ok_or_else(|| Error::input("name a pipeline to run"))?;
    let messages = Messages::new(if arguments.quiet {
        Verbosity::Quiet
    } else {
        Verbosity::Normal
    });
    let pipeline = Arc::new(Pipeline::new(load(file, &arguments.set)?)?);
    let output = arguments
        .output
        .clone()
        .unwrap_or_else(|| pipeline.output());
    folder::check_writable(&output).at("output")?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.unwrap_or(0) as usize)
        .build()
        .map_err(Error::failure)?;
    if arguments.check {
        return print(pool.install(|| run::describe(&pipeline, &output, &messages))?);
    }
    stop::listen();
    pool.install(|| run::run(&pipeline, &output, arguments.resume, &messages))
        .map(drop)
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(text: impl std::fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}
