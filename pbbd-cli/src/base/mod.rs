//! What all parts need: errors, messages, limits, and the means to stop.

pub(crate) mod error;
pub(crate) mod formats;
pub(crate) mod limits;
pub(crate) mod messages;
pub(crate) mod platform;
pub(crate) mod stop;
pub mod text;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// What these mutexes guard stays usable after a panic on another thread.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
