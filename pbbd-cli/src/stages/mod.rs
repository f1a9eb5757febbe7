//! The steps of a pipeline.

mod analysis;
mod start;
mod write;
