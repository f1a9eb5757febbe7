//! Working memory that each thread keeps, so that sweeps do not allocate it again.

use std::cell::RefCell;

#[derive(Default)]
pub struct Scratch {
    pub rows: Vec<f64>,
    pub values: Vec<f64>,
    pub slopes: Vec<f64>,
    pub spare: Vec<f64>,
}

/// Runs `work` with this thread's memory, or with fresh memory if that is in use.
pub fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());
    SCRATCH.with(|kept| match kept.try_borrow_mut() {
        Ok(mut scratch) => work(&mut scratch),
        Err(_) => work(&mut Scratch::default()),
    })
}
