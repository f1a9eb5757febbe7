//! For programs that hold a pipeline of their own, such as bindings to other languages.

mod job;
mod prepared;

pub use job::{Job, run_file};
pub use prepared::Prepared;
