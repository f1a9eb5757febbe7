//! The coarser field of a comparison, made again for whoever wants the error of a result.

use std::cell::{Cell, OnceCell};

use super::contact::{Contacts, Correction};
use super::field::Solution;
use super::iteration::converge;
use super::layout::Layout;
use super::snapshot::Snapshot;
use super::system::System;
use super::trust::Goal;
use crate::{Accuracy, Problem};

/// It holds no grid until it is asked for, since a step of dynamics never does that.
pub struct Coarser {
    problem: Problem,
    layout: Layout,
    correction: Cell<Correction>,
    solution: OnceCell<Option<Solution>>,
}

impl Coarser {
    /// `None` if it would not fit in `memory_limit` beside the `fine` system.
    pub fn new(
        problem: &Problem,
        (coarse, fine): (&Snapshot, &System),
        contacts: &mut Contacts,
        memory_limit: f64,
    ) -> Option<Self> {
        let taken = Layout::new(problem, &fine.background, fine.resolution)
            .demand
            .bytes;
        let layout = Layout::new(problem, &coarse.background, coarse.resolution);
        if taken + layout.demand.bytes > memory_limit {
            return None;
        }
        Some(Self {
            correction: Cell::new(contacts.correction(problem, &coarse.background, &layout)?),
            problem: problem.clone(),
            layout,
            solution: OnceCell::new(),
        })
    }

    /// `coarse` is the snapshot that this was made for.
    pub fn field(&self, coarse: &Snapshot, accuracy: Accuracy) -> Option<&Solution> {
        let solve = || {
            let mut system = System::revive(&self.problem, coarse.clone());
            system.place(&self.problem, &self.layout, self.correction.take());
            converge(&mut system, &self.problem, accuracy, Goal::Comparison)?;
            Some(Solution::new(system, &self.problem))
        };
        self.solution.get_or_init(solve).as_ref()
    }
}
