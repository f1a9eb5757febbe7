//! Ctrl-C and SIGTERM, as a request that the stages honour at their next checkpoint.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Result};

/// `timeout` and batch systems may deliver one request twice, so only a later one is a second.
const SAME_REQUEST: Duration = Duration::from_secs(1);

/// The message of a run that was stopped.
pub(crate) const STOPPED: &str = "stopped on request; add `--resume` to go on";

static ASKED: OnceLock<Instant> = OnceLock::new();

/// Listens for the signals, unless the calling program already does.
pub(crate) fn listen() {
    let _ = ctrlc::set_handler(|| match ASKED.get() {
        None => {
            let _ = ASKED.set(Instant::now());
            crate::context::Messages::default()
                .print("stopping at the next checkpoint; ask again to stop at once");
        }
        Some(first) if first.elapsed() > SAME_REQUEST => std::process::exit(1),
        Some(_) => {}
    });
}

pub(crate) fn requested() -> bool {
    ASKED.get().is_some()
}

pub(crate) fn check() -> Result<()> {
    match requested() {
        true => Err(Error::new(ErrorKind::Stopped, STOPPED)),
        false => Ok(()),
    }
}
