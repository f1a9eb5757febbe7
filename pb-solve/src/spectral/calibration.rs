//! Finds the resolution that keeps the promise, by solving at two and comparing the forces.
//!
//! Where they differ too much, each [`Control`] is refined alone to see what it adds, and the
//! cheapest set that explains the difference is raised. So thin layers get radial nodes, and a
//! close pair gets harmonics, without the rest of the box paying for them.

use std::sync::Arc;

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use super::background::Background;
use super::contact::Contacts;
use super::demand::cheapest;
use super::field::Solution;
use super::iteration::converge;
use super::layout::Layout;
use super::neighbourhood::closest_gaps;
use super::resolution::{Control, Resolution, Rungs};
use super::snapshot::Snapshot;
use super::system::System;
use super::trust::{Conditions, Evidence, Goal, agree, error_per_difference, resolution_share};
use crate::rms::{rms, rms_difference};
use crate::{Accuracy, Problem, grand_potential};

/// The errors of the controls add up only roughly, so their sum must pass with this to spare.
const MARGIN: f64 = 0.9;

pub struct Calibration {
    /// The finer of the two, whose field is the result.
    pub fine: System,
    pub residuals: Vec<f64>,
    /// The coarser, with which a run goes on.
    pub coarse: Snapshot,
    pub evidence: Evidence,
}

/// Why there is no spectral field.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Obstacle {
    Memory,
    Diverged,
    Inaccurate,
}

/// The rungs that are tried first.
pub fn first_rungs(accuracy: Accuracy) -> Rungs {
    Rungs::all(match accuracy.relative {
        3e-3.. => 0,
        3e-4.. => 1,
        _ => 2,
    })
}

/// The controls that matter where some spheres are linked, or none.
pub fn controls(linked: bool) -> &'static [Control] {
    const ALL: [Control; 4] = [
        Control::Links,
        Control::Nodes,
        Control::Degree,
        Control::Spacing,
    ];
    &ALL[usize::from(!linked)..]
}

/// A converged system, with what the comparison needs to know of it.
struct Trial {
    system: System,
    residuals: Vec<f64>,
    conditions: Conditions,
    /// The forces, each weighted so that its change from one resolution to the next is its error.
    forces: Vec<Vector>,
}

pub struct Search<'a> {
    pub problem: &'a Problem,
    pub background: Arc<Background>,
    pub accuracy: Accuracy,
    pub memory_limit: f64,
    /// The resolution of the last comparison, and the share of the allowed error that it found.
    pub earlier: Option<(Resolution, f64)>,
    pub contacts: &'a mut Contacts,
}

impl Search<'_> {
    /// Starts at `rungs`, and from the field of `start` if there is one.
    pub fn run(mut self, rungs: Rungs, start: Option<Snapshot>) -> Result<Calibration, Obstacle> {
        let present = start.as_ref().map(|start| start.resolution.width);
        let width = cheapest(self.problem, &self.background, rungs, present).width;
        let mut trial = match self.solve(rungs, width, start.as_ref()) {
            // A resolution too coarse to converge says nothing about the next.
            Err(Obstacle::Diverged) => {
                let finer = rungs.raised(controls(true)).ok_or(Obstacle::Diverged)?;
                self.solve(finer, width, None)?
            }
            other => other?,
        };
        drop(start);
        let share = resolution_share(self.problem.wanted());
        let tolerance = |accuracy: Accuracy, strength| share * accuracy.allowed_error(strength);
        loop {
            let Trial {
                system,
                conditions,
                forces,
                ..
            } = trial;
            let coarse = system.snapshot();
            let unseen = system.correction.hidden_error(forces.len());
            let (rungs, controls) = (coarse.resolution.rungs, controls(system.has_links()));
            // Two large systems at once would set the peak of memory.
            let coarse_energy = self.free_energy(system).1;
            let finer = rungs.raised(controls).ok_or(Obstacle::Inaccurate)?;
            let fine = self.solve(finer, width, Some(&coarse))?;

            let strength = fine.system.strength(self.problem);
            let difference = change(&forces, &fine.forces);
            let error = rms(difference.iter().copied()).max(unseen);
            let earlier = (self
                .earlier
                .filter(|earlier| earlier.0 == coarse.resolution))
            .map(|earlier| earlier.1);
            let allowed = self.accuracy.allowed_error(strength);
            let is_proof = error == 0.0 || agree(error / allowed, earlier, self.problem.wanted());
            let is_last = finer.raised(controls).is_none()
                || conditions.end_the_search(fine.system.highest_degree());
            if is_proof || is_last {
                // Finite differences would do no better with close spheres, nor below their own
                // default accuracy.
                let is_rough = error > tolerance(Accuracy::default(), strength);
                if !is_proof && is_rough && !fine.system.has_contacts() {
                    return Err(Obstacle::Inaccurate);
                }
                let (system, energy) = self.free_energy(fine.system);
                let mut evidence = Evidence::new(is_proof, error, allowed, conditions);
                evidence.energy_offset = energy - coarse_energy;
                return Ok(Calibration {
                    fine: system,
                    residuals: fine.residuals,
                    coarse,
                    evidence,
                });
            }
            let start = fine.system.snapshot();
            drop(fine);
            let wanted = MARGIN * tolerance(self.accuracy, strength);
            let rungs = if error > unseen {
                self.blame(&coarse, &forces, difference, controls, wanted)?
            } else {
                (rungs.raised(&[Control::Links, Control::Nodes])).ok_or(Obstacle::Inaccurate)?
            };
            trial = self.solve(rungs, width, Some(&start))?;
        }
    }

    fn free_energy(&self, system: System) -> (System, f64) {
        let field = Solution::new(system, self.problem);
        let energy = grand_potential(self.problem, &self.problem.medium, &field);
        (field.system, energy)
    }

    fn layout(&self, rungs: Rungs, width: f64) -> Layout {
        let lengths = self.problem.cell.lengths();
        let resolution = Resolution::new(lengths, &self.background, rungs, width);
        Layout::new(self.problem, &self.background, resolution)
    }

    fn solve(
        &mut self,
        rungs: Rungs,
        width: f64,
        start: Option<&Snapshot>,
    ) -> Result<Trial, Obstacle> {
        let (problem, layout) = (self.problem, self.layout(rungs, width));
        if layout.demand.bytes > self.memory_limit {
            return Err(Obstacle::Memory);
        }
        let correction = (self.contacts.correction(problem, &self.background, &layout))
            .ok_or(Obstacle::Diverged)?;
        let mut system = System::new(problem, self.background.clone(), layout.resolution);
        if let Some(start) = start {
            system.start_from(start.clone());
        }
        system.place(problem, &layout, correction);
        let settling = converge(&mut system, problem, self.accuracy, Goal::Comparison);
        let gaps = closest_gaps(problem, &layout.near).take(problem.wanted());
        let weigh = |(force, gap): (&Vector, f64)| force * error_per_difference(gap);
        Ok(Trial {
            forces: system.forces.iter().zip(gaps).map(weigh).collect(),
            system,
            residuals: settling.ok_or(Obstacle::Diverged)?.residuals,
            conditions: layout.conditions(problem),
        })
    }

    /// The cheapest rungs at which no more than `wanted` is left of the `difference` between the
    /// `coarse` system, which has `forces`, and the one that is finer in all `controls`.
    fn blame(
        &mut self,
        coarse: &Snapshot,
        forces: &[Vector],
        difference: Vec<Vector>,
        controls: &[Control],
        wanted: f64,
    ) -> Result<Rungs, Obstacle> {
        let Resolution { rungs, width, .. } = coarse.resolution;
        let raised = |controls: &[Control]| rungs.raised(controls).ok_or(Obstacle::Inaccurate);
        // The last control gets the part that the others leave.
        let (mut parts, mut rest) = (Vec::new(), difference.clone());
        for &control in &controls[..controls.len() - 1] {
            if rms(rest.iter().copied()) <= wanted {
                break;
            }
            let trial = self.solve(raised(&[control])?, width, Some(coarse))?;
            let part = change(forces, &trial.forces);
            rest = change(&part, &rest);
            parts.push(part);
        }
        let tried = parts.len();
        parts.push(rest);

        let mut best = (raised(controls)?, f64::INFINITY);
        for set in 1..1usize << parts.len() {
            let (mut chosen, mut explained) = (Vec::new(), vec![Vector::zeros(); forces.len()]);
            for (index, part) in (parts.iter().enumerate()).filter(|(i, _)| set >> i & 1 == 1) {
                let end = if index < tried {
                    index + 1
                } else {
                    controls.len()
                };
                chosen.extend_from_slice(&controls[index..end]);
                (explained.iter_mut().zip(part)).for_each(|(sum, part)| *sum += part);
            }
            if rms_difference(&difference, &explained) <= wanted {
                let rungs = raised(&chosen)?;
                let work = self.layout(rungs, width).demand.work;
                if work < best.1 {
                    best = (rungs, work);
                }
            }
        }
        Ok(best.0)
    }
}

fn change(from: &[Vector], to: &[Vector]) -> Vec<Vector> {
    to.iter().zip(from).map(|(to, from)| to - from).collect()
}
