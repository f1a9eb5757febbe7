//! The steps of a pipeline.

mod analysis;
mod start;
mod write;

pub(crate) use start::{PerSphere, TypeName, Types};

use crate::{Check, Context, Result};

/// One step of a pipeline. The implementing type holds its settings and nothing else.
#[typetag::serde(tag = "type")]
pub trait Stage: std::fmt::Debug + Send + Sync {
    /// Refuses all that can be known to be wrong. Every stage is checked, in order, before the
    /// first one runs, so this does no long work and writes nothing.
    fn check(&self, check: &mut Check) -> Result<()>;

    /// Does the work.
    fn run(&self, context: &mut Context) -> Result<()>;
}

crate::family!(Stage, "stage");
