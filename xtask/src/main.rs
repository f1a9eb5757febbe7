//! Project tasks: lint, validate, bench, interop and install.

mod bench;
mod install;
mod interop;
mod lint;
mod program;
mod python;
mod validate;

use std::process::ExitCode;

use clap::Parser;

/// What a task returns. An error is printed and makes the exit status 1.
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Tasks for those who work on pbbd. Results go to `out/<task>`.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check formatting, lints and documentation
    Lint,
    /// Reproduce the paper's results and compare them with the reference values
    Validate(validate::Options),
    /// Measure speed and memory
    Bench(bench::Options),
    /// Check that other programs read the files that pbbd writes
    Interop(interop::Options),
    /// Install pbbd from git and from its packaged crates, and use the libraries alone
    Install(install::Options),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Lint => lint::run(),
        Task::Validate(options) => validate::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Install(options) => install::run(&options),
        Task::Interop(options) => interop::run(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
