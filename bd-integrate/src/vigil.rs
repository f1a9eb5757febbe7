//! Keeps idle threads awake between the parallel loops of a step.
//!
//! A thread of the pool falls asleep within some tens of microseconds, and on a virtual machine it
//! can take a millisecond to wake. That took all the gain from a second core at 8788 spheres. The
//! clock decides only who waits here, and never a result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use rayon::Yield;

/// A thread that has found no work for so long may sleep after all.
const PATIENCE: Duration = Duration::from_millis(2);
/// One thread stays awake for each such time that a step takes.
const WORTH_A_THREAD: Duration = Duration::from_micros(500);
/// After a step that had no work for them, so many steps let them sleep.
const REST: u32 = 32;

#[derive(Default)]
pub(crate) struct Vigil {
    signals: Arc<Signals>,
    last_start: Option<Instant>,
    rest: u32,
}

#[derive(Default)]
struct Signals {
    step: AtomicU64,
    found_work: AtomicBool,
}

impl Vigil {
    /// Call it as a step begins. It ends the wait of the last one.
    pub fn renew(&mut self) {
        let others = rayon::current_num_threads() - 1;
        if others == 0 {
            return;
        }
        let now = Instant::now();
        let duration = self
            .last_start
            .replace(now)
            .map_or(Duration::ZERO, |last| now - last);
        let step = self.signals.step.fetch_add(1, Relaxed) + 1;
        let was_of_use = self.signals.found_work.swap(false, Relaxed);
        self.rest = if was_of_use {
            0
        } else {
            (self.rest + 1) % REST
        };
        // In a busy pool nobody takes the waits, and they must not pile up.
        if self.rest > 1 || Arc::strong_count(&self.signals) > 1 + 2 * others {
            return;
        }
        for _ in 0..others.min(duration.div_duration_f64(WORTH_A_THREAD) as usize) {
            let (signals, driver) = (self.signals.clone(), thread::current().id());
            rayon::spawn(move || signals.wait(step, driver));
        }
    }
}

impl Signals {
    fn wait(&self, step: u64, driver: ThreadId) {
        thread_local!(static IS_WAITING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
        // Either would hold up the work that this thread is in the middle of.
        if thread::current().id() == driver || IS_WAITING.replace(true) {
            return;
        }
        let mut since = Instant::now();
        while self.step.load(Relaxed) == step && since.elapsed() < PATIENCE {
            if rayon::yield_now() == Some(Yield::Executed) {
                self.found_work.store(true, Relaxed);
                since = Instant::now();
            } else {
                thread::yield_now();
            }
        }
        IS_WAITING.set(false);
    }
}
