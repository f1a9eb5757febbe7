//! Averages over time origins, at lags that are spaced logarithmically.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{BlockAverages, Estimate};

/// Each level keeps this many snapshots, and so serves the lags 1 to 8 of its own spacing.
pub(super) const LAGS: usize = 8;
/// Each level is this many times coarser than the one below.
const COARSENING: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Origins<Snapshot> {
    quantities: usize,
    samples: u64,
    levels: Vec<Level<Snapshot>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Level<Snapshot> {
    /// The latest first.
    history: VecDeque<Snapshot>,
    lags: Vec<BlockAverages>,
}

impl<Snapshot: Clone> Origins<Snapshot> {
    pub fn new(quantities: usize) -> Self {
        Self {
            quantities,
            samples: 0,
            levels: Vec::new(),
        }
    }

    /// The number of samples between the snapshots of `level`.
    pub fn spacing(level: usize) -> u64 {
        (COARSENING as u64).pow(level as u32)
    }

    /// Adds a snapshot. `compare(level, lag, earlier, values)` writes the quantities for it and an
    /// earlier one, for rising lags within each level.
    pub fn push(
        &mut self,
        snapshot: &Snapshot,
        mut compare: impl FnMut(usize, usize, &Snapshot, &mut [f64]),
    ) {
        if self.samples == 0 || self.samples == Self::spacing(self.levels.len()) {
            // The level below still holds the very first snapshot.
            let first = self.levels.last().and_then(|level| level.history.back());
            self.levels.push(Level {
                history: first.cloned().into_iter().collect(),
                lags: vec![BlockAverages::new(self.quantities); LAGS],
            });
        }
        let mut values = vec![0.0; self.quantities];
        for (number, level) in self.levels.iter_mut().enumerate() {
            if !self.samples.is_multiple_of(Self::spacing(number)) {
                break;
            }
            for (lag, (earlier, averages)) in (1..).zip(level.history.iter().zip(&mut level.lags)) {
                compare(number, lag, earlier, &mut values);
                averages.push(&values);
            }
            level.history.truncate(LAGS - 1);
            level.history.push_front(snapshot.clone());
        }
        self.samples += 1;
    }

    /// The mean of a quantity at each lag, the lags counted in samples.
    pub fn curve(&self, quantity: usize) -> Vec<(u64, Estimate)> {
        let mut curve = Vec::new();
        for (number, level) in self.levels.iter().enumerate() {
            // The shortest lags of a level are better known from the one below.
            let known = if number == 0 { 0 } else { LAGS / COARSENING };
            for (lag, averages) in (1..).zip(&level.lags).skip(known) {
                let lag = lag * Self::spacing(number);
                curve.extend(averages.estimate(quantity).map(|mean| (lag, mean)));
            }
        }
        curve
    }
}
