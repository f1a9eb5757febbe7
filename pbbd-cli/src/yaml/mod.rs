//! From the bytes of a pipeline to typed settings, with errors that know their line.
//!
//! ```text
//! bytes ─ encoding → text ─ syntax → tree ─ source (--set, sweep) → tree ─ reader → settings
//! ```

mod encoding;
#[cfg(test)]
mod properties;
mod reader;
mod source;
mod syntax;

pub(crate) use reader::read;
pub use reader::{ReadError, Reader};
pub(crate) use source::Source;
