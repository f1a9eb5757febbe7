//! Other programs read the files that pbbd writes.

use crate::Outcome;

#[derive(clap::Args)]
pub struct Options {}

pub fn run(_: &Options) -> Outcome {
    Err("no check is registered".into())
}
