//! What a stage works with.

mod check;
mod environment;
mod forces;
mod messages;
mod outputs;
mod run;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use check::Check;
pub(crate) use check::Checked;
pub use environment::Environment;
pub(crate) use environment::derive_seed;
pub use forces::Forces;
pub(crate) use forces::Tally;
pub use messages::Progress;
pub(crate) use messages::{Messages, Verbosity};
pub use outputs::OutputFile;
pub(crate) use outputs::{FileMark, clash};
pub use run::Context;

use crate::Error;

/// What these mutexes guard stays usable after a panic on another thread.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn no_configuration() -> Error {
    Error::input(
        "there are no spheres yet; put a stage such as `lattice`, `particles` or `read` before this one",
    )
}
