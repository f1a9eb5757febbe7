//! The paper's five results, against the reference values.

use crate::Outcome;

#[derive(clap::Args)]
pub struct Options {}

pub fn run(_: &Options) -> Outcome {
    Err("no check is registered".into())
}
