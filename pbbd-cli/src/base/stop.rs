//! A request to stop a run or a sweep, from a signal or from the calling program.
//!
//! Stages honour it between steps, with a checkpoint. A solve cannot be interrupted, so each run
//! also leaves a rescue here, which saves its last finished step from another thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

use crate::base::lock;
use crate::{Error, ErrorKind, Result};

/// The message of a run that was stopped.
pub(crate) const STOPPED: &str = "stopped on request; add `--resume` to go on";

/// Saves what a run has done, while the run's own thread is busy.
pub(crate) type Rescue = dyn Fn() -> Result<()> + Send + Sync;

/// A switch that stops the runs that were given a clone of it, from any thread.
#[derive(Clone, Default)]
pub struct Stop {
    asked: Arc<AtomicBool>,
    rescues: Arc<Mutex<Vec<Weak<Rescue>>>>,
}

impl Stop {
    /// Has the runs write a checkpoint and end, once their present step or solve is done.
    pub fn request(&self) {
        self.asked.store(true, Relaxed);
    }

    /// Whether that was asked for.
    pub fn requested(&self) -> bool {
        self.asked.load(Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.requested() {
            Err(Error::new(ErrorKind::Stopped, STOPPED))
        } else {
            Ok(())
        }
    }

    /// Counts a run as going on, for as long as it holds the result.
    #[must_use]
    pub(crate) fn enlist(
        &self,
        rescue: impl Fn() -> Result<()> + Send + Sync + 'static,
    ) -> Arc<Rescue> {
        let (rescue, mut rescues): (Arc<Rescue>, _) = (Arc::new(rescue), lock(&self.rescues));
        rescues.retain(|rescue| rescue.strong_count() > 0);
        rescues.push(Arc::downgrade(&rescue));
        rescue
    }

    /// Saves each run that is still going on, and says how that went. The program may then
    /// end without waiting for their solves.
    pub fn rescue(&self) -> Vec<Result<()>> {
        let rescues: Vec<_> = lock(&self.rescues)
            .iter()
            .filter_map(Weak::upgrade)
            .collect();
        rescues.iter().map(|rescue| rescue()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_and_a_rescue_reach_only_their_own_runs() {
        let (first, second) = (Stop::default(), Stop::default());
        let running = first.enlist(|| Err(Error::failure("first")));
        let _other = second.enlist(|| Ok(()));
        first.clone().request();
        assert!(first.check().is_err() && second.check().is_ok());
        assert_eq!(first.rescue(), [Err(Error::failure("first"))]);
        drop(running);
        assert_eq!(first.rescue(), []);
    }
}
