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
mod spelling;
mod syntax;

pub use reader::{ReadError, Reader};
pub(crate) use reader::{read, read_as_typed};
pub(crate) use source::Source;
pub(crate) use spelling::{Spellings, as_first_released};
