//! The command line.

mod listing;
mod schema;
mod signals;
pub(crate) mod starters;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;

use crate::base::limits;
use crate::base::messages::{Messages, Verbosity};
use crate::base::platform;
use crate::base::stop::Stop;
use crate::engine::run::{self, Manner, Request};
use crate::sweep::{Shard, Share, Sweep, launcher};
use crate::yaml::Source;
use crate::{Error, Pipeline, Result};

const AFTER_HELP: &str = "\
To begin:
  pbbd --example crystal > crystal.yaml
  pbbd crystal.yaml

Exit status: 0 done, 2 bad input (found before any long work), 1 a failure or a stop while running.";

/// Brownian dynamics of charged colloids, with forces from the nonlinear Poisson-Boltzmann equation.
#[derive(Debug, Parser)]
#[command(name = "pbbd", version, arg_required_else_help = true, after_help = AFTER_HELP)]
struct Arguments {
    /// The pipeline to run
    #[arg(value_name = "PIPELINE.yaml")]
    pipeline: Option<PathBuf>,
    /// The folder for all results, in place of the pipeline's `output`
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The number of threads [default: all cores, or one a rank under MPI]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=limits::THREADS as i64))]
    threads: Option<u32>,
    /// Change one value of the pipeline, as in --set stages.0.charge=400; may be repeated
    #[arg(long, value_name = "key.path=value")]
    set: Vec<String>,
    /// Check the pipeline, print the derived numbers, the grids and the memory, and run nothing
    #[arg(long)]
    check: bool,
    /// Go on from the last checkpoint, or start if there is none
    #[arg(long)]
    resume: bool,
    /// Show only warnings and errors
    #[arg(long)]
    quiet: bool,

    /// Do only share I of N of the runs; I counts from 0 or from 1
    #[arg(long, value_name = "I/N", help_heading = "Sweeps")]
    shard: Option<Shard>,
    /// Run nothing, and write the tables and the report from the runs that the shards have done
    #[arg(long, conflicts_with_all = ["shard", "check", "resume"], help_heading = "Sweeps")]
    gather: bool,

    /// List the registered types, or the keys of one
    #[arg(
        long,
        value_name = "TYPE",
        exclusive = true,
        help_heading = "Finding one's way"
    )]
    list: Option<Option<String>>,
    /// Print a starter pipeline, or list them
    #[arg(
        long,
        value_name = "NAME",
        exclusive = true,
        help_heading = "Finding one's way"
    )]
    example: Option<Option<String>>,
    /// Print the reference of all types and keys, as Markdown
    #[arg(long, exclusive = true, help_heading = "Finding one's way")]
    reference: bool,
    /// Print the JSON Schema of a pipeline, for editors
    #[arg(long, exclusive = true, help_heading = "Finding one's way")]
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
    match arguments.execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            Messages::default().print(format_args!("error: {error}"));
            ExitCode::from(error.exit_status())
        }
    }
}

fn load(file: &Path, set: &[impl AsRef<str>]) -> Result<Source> {
    let mut source = Source::load(file)?;
    set.iter()
        .try_for_each(|argument| source.set_argument(argument.as_ref()))?;
    Ok(source)
}

impl Arguments {
    fn execute(&self) -> Result<()> {
        match self {
            Self {
                pipeline: Some(file),
                ..
            } => self.run(load(file, &self.set)?),
            Self {
                list: Some(None), ..
            } => print(listing::overview()),
            Self {
                list: Some(Some(name)),
                ..
            } => print(listing::details(name)?),
            Self {
                example: Some(None),
                ..
            } => print(starters::overview()),
            Self {
                example: Some(Some(name)),
                ..
            } => print(starters::text(name)?),
            Self {
                reference: true, ..
            } => print(listing::reference()),
            Self { schema: true, .. } => print(format_args!("{:#}", schema::pipeline())),
            _ => Err(Error::input(
                "there is no pipeline to run; name one, or see `pbbd --help`",
            )),
        }
    }

    fn run(&self, source: Source) -> Result<()> {
        let messages = Messages::new(if self.quiet {
            Verbosity::Quiet
        } else {
            Verbosity::Normal
        });
        let request = Request {
            output: self.output.clone(),
            resume: self.resume,
            stop: Stop::default(),
        };
        let sweep = Sweep::of(&source)?;
        let share = self.share(sweep.is_some())?;
        let one_a_rank = launcher::ranks().map(|_| 1);
        platform::spare_address_space();
        let pool = run::pool(self.threads.map(|threads| threads as usize).or(one_a_rank))?;
        let work = || match sweep {
            Some(sweep) if self.check => print(sweep.describe(&request, &messages)?),
            Some(sweep) => sweep.run(share, &request, &messages).map(drop),
            None => {
                let pipeline = Arc::new(Pipeline::new(source)?);
                let output = request.output_of(&pipeline, "", self.resume)?;
                match self.check {
                    true => print(run::describe(&pipeline, &output, self.resume, &messages)?),
                    false => run::run(
                        &pipeline,
                        &output,
                        Manner {
                            stop: &request.stop,
                            resume: self.resume,
                            report: true,
                        },
                        &messages,
                    )
                    .map(drop),
                }
            }
        };
        if self.check {
            pool.install(work)
        } else {
            signals::relay_to(&request.stop, || pool.install(work))
        }
    }

    fn share(&self, is_sweep: bool) -> Result<Share> {
        if !is_sweep && (self.gather || self.shard.is_some()) {
            return Err(Error::input(
                "`--shard` and `--gather` share out a sweep, and this pipeline has no `sweep`",
            ));
        }
        let refuse = |(ranks, variable): (usize, &str), cause: &str| {
            Err(Error::input(format!(
                "pbbd was started as one of {ranks} MPI ranks ({variable} says so), but {cause}"
            )))
        };
        match (self.shard, launcher::ranks()) {
            (Some(shard), _) => Ok(Share::Shard(shard)),
            (None, None) if self.gather => Ok(Share::Gather),
            (None, None) => Ok(Share::All),
            (None, Some(ranks)) if self.gather || self.check => refuse(
                ranks,
                "`--gather` and `--check` need one process; start it directly",
            ),
            (None, Some(ranks)) if !is_sweep => refuse(
                ranks,
                "ranks share out a sweep, and one box is not split among them; start one process, with `--threads`",
            ),
            #[cfg(feature = "mpi")]
            (None, Some(_)) => Ok(Share::Ranks),
            #[cfg(not(feature = "mpi"))]
            (None, Some(ranks)) => refuse(
                ranks,
                "it was built without MPI, so every rank would do every run; build it with `--features mpi`, or use `--shard I/N`",
            ),
        }
    }
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(text: impl std::fmt::Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}
