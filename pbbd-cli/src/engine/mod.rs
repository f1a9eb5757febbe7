//! A pipeline at work: its stages, what they work with, and the run that drives them.

mod check;
pub(crate) mod checkpoint;
mod context;
mod environment;
mod forces;
pub(crate) mod pipeline;
pub(crate) mod run;
mod stage;

pub use check::Check;
pub(crate) use check::Checked;
pub use context::Context;
pub use environment::Environment;
pub(crate) use environment::derive_seed;
pub use forces::Forces;
pub(crate) use forces::Pressures;
pub use stage::Stage;

use crate::Error;

pub(crate) fn no_configuration() -> Error {
    Error::input(
        "there are no spheres yet; put a stage such as `lattice`, `particles` or `read` before this one",
    )
}

pub(crate) fn no_tilt(what: &str) -> Error {
    Error::input(format!(
        "{what} does not take a tilted cell; make a rectangular supercell with its edges along x, y and z"
    ))
}
