//! The output folder, and the files that go into and come out of a run.

pub(crate) mod folder;
pub(crate) mod inputs;
pub(crate) mod outputs;
