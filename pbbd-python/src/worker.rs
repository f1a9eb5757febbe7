//! Work on other threads, while Python's own thread waits without the GIL and heeds Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pbbd_cli::{Error, Result};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::exception;

/// How often signals are looked at and progress is shown.
pub const TICK: Duration = Duration::from_millis(50);
/// Whole runs go on in a pool, so its threads get the stack of a main thread.
const STACK: usize = 8 << 20;

/// Each piece of work has a pool to itself, or a short one could wait for a long one that its
/// thread has stolen. One idle pool is kept for the next call.
struct Pools {
    /// Zero for one a core.
    threads: usize,
    /// With the process that owns its threads, which a fork does not copy.
    idle: Option<(u32, ThreadPool)>,
}

/// It is locked only under the GIL, and so never during a fork.
static POOLS: Mutex<Pools> = Mutex::new(Pools {
    threads: 0,
    idle: None,
});

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pools {
    fn take_idle(&mut self) -> Option<ThreadPool> {
        let (owner, pool) = self.idle.take()?;
        if owner == std::process::id() {
            Some(pool)
        } else {
            std::mem::forget(pool);
            None
        }
    }

    fn take(&mut self) -> Result<ThreadPool> {
        let builder = ThreadPoolBuilder::new().num_threads(self.threads);
        let pool = (self.take_idle()).map_or_else(|| builder.stack_size(STACK).build(), Ok);
        pool.map_err(|cause| {
            Error::failure(format!(
                "cannot start the threads: {cause}; ask for fewer with `pbbd.set_threads`"
            ))
        })
    }
}

/// Sets the number of threads of later calls; zero for one a core.
#[pyfunction]
pub fn set_threads(threads: usize) {
    let mut pools = lock(&POOLS);
    pools.threads = threads;
    pools.take_idle();
}

/// Work that is going on. If this is dropped, the work ends by itself and its result is lost.
pub struct Task<T> {
    result: Receiver<Result<T>>,
    pool: Option<ThreadPool>,
    threads: usize,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> PyResult<Self> {
        let mut pools = lock(&POOLS);
        let (pool, (sender, result)) = (pools.take().map_err(exception)?, mpsc::channel());
        pool.spawn(move || {
            if let Ok(result) = catch_unwind(AssertUnwindSafe(work)) {
                let _ = sender.send(result);
            }
        });
        Ok(Self {
            result,
            pool: Some(pool),
            threads: pools.threads,
        })
    }

    /// Waits for the result and calls `tick` meanwhile. The outer error is of a signal or of `tick`.
    pub fn wait(
        &mut self,
        py: Python<'_>,
        mut tick: impl FnMut() -> PyResult<()>,
    ) -> PyResult<Result<T>> {
        loop {
            let receiver = &mut self.result;
            match py.detach(move || receiver.recv_timeout(TICK)) {
                Ok(result) => {
                    self.leave_pool();
                    return Ok(result);
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| tick())?,
                Err(RecvTimeoutError::Disconnected) => {
                    let message = "pbbd met a fault of its own, which it has printed";
                    return Ok(Err(Error::failure(message)));
                }
            }
        }
    }

    fn leave_pool(&mut self) {
        let mut pools = lock(&POOLS);
        if pools.threads == self.threads {
            pools.take_idle();
            pools.idle = self.pool.take().map(|pool| (std::process::id(), pool));
        }
    }
}

/// Does `work`. Ctrl-C raises at once, and leaves it to end unseen.
pub fn perform<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    Task::start(work)?.wait(py, || Ok(()))?.map_err(exception)
}

type Slot<T> = Arc<(Mutex<Option<T>>, Condvar)>;

/// A value that one task at a time borrows, and gives back even if nobody waits for it any more.
pub struct Shared<T>(Slot<T>);

struct Loan<T> {
    value: Option<T>,
    slot: Slot<T>,
}

impl<T> Drop for Loan<T> {
    fn drop(&mut self) {
        *lock(&self.slot.0) = self.value.take();
        self.slot.1.notify_all();
    }
}

impl<T: Send + 'static> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new((Mutex::new(Some(value)), Condvar::new())))
    }

    /// Waits until the value is free, and starts `work` on it.
    pub fn start<R: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T) -> Result<R> + Send + 'static,
    ) -> PyResult<Task<R>> {
        let (held, returned) = &*self.0;
        let take = || {
            let waited = returned.wait_timeout_while(lock(held), TICK, |value| value.is_none());
            waited.unwrap_or_else(PoisonError::into_inner).0.take()
        };
        let value = loop {
            match py.detach(take) {
                Some(value) => break Some(value),
                None => py.check_signals()?,
            }
        };
        let slot = self.0.clone();
        let loan = Loan { value, slot };
        Task::start(move || {
            let mut loan = loan;
            work(loan.value.as_mut().expect("a loan is full until dropped"))
        })
    }

    /// [`perform`] on the value.
    pub fn with<R: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T) -> Result<R> + Send + 'static,
    ) -> PyResult<R> {
        (self.start(py, work)?.wait(py, || Ok(()))?).map_err(exception)
    }
}
