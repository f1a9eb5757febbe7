//! The [`Method`]: warm solves while the last comparison holds, and a hand-over where none does.

mod carry;

use std::sync::Arc;

use pb_grid::SimulationBox;
use serde::{Deserialize, Serialize};

use super::background::Background;
use super::calibration::{Obstacle, Search, controls, first_rungs};
use super::coarser::Coarser;
use super::contact::{Basis, Contacts};
use super::demand::cheapest;
use super::field::Solution;
use super::iteration::converge;
use super::layout::Layout;
use super::resolution::Resolution;
use super::skew::compact;
use super::snapshot::Snapshot;
use super::system::System;
use super::trust::{Drift, Evidence, Goal};
use super::walls::EmptySlit;
use crate::{Accuracy, Field, Method, Plan, Problem, SolveError, SolveReport};
use carry::Origin;

/// The state is stored by position. Raise this when any type within [`State`] changes, or the
/// meaning of its numbers. `restore` starts cold from the older versions.
const STATE_VERSION: u32 = 4;
/// After failures in a row, at most this many solves are handed over without another try.
const LONGEST_PAUSE: usize = 16;

/// Spectral shells on a coarse Fourier grid. The [module](super) describes the method.
///
/// It chooses its resolution by solving at two and comparing the forces: at the first solve, then
/// every so often, and whenever the gaps or the forces have changed much. What it cannot solve to
/// the promised accuracy it hands to another method, or in a tilted cell refuses.
pub struct Spectral {
    accuracy: Accuracy,
    memory_limit: f64,
    fallback: Box<dyn Method>,
    /// The fallback's state before its first solve.
    fallback_at_rest: Vec<u8>,
    solution: Option<Solution>,
    /// In its place, if the last solve was of walls alone.
    empty_slit: Option<EmptySlit>,
    /// Where the next solve starts, if not from `solution`.
    set_aside: Option<Snapshot>,
    /// The field of `set_aside`, if the last solve was compared with that.
    coarser: Option<Coarser>,
    /// That of the last solve, if it was tilted. A background knows only the lengths of its edges.
    tilted_cell: Option<SimulationBox>,
    origin: Option<Origin>,
    /// Where the next solve starts, if that is of other spheres.
    carried: Option<System>,
    evidence: Option<Evidence>,
    contacts: Contacts,
    pause: Option<Pause>,
    handed_over: bool,
}

/// A spell during which solves are handed over.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Pause {
    obstacle: Obstacle,
    length: usize,
    solves_left: usize,
}

/// How a solve at the last resolution went.
enum Warm {
    Solved(Vec<f64>),
    /// It needs a new comparison, and says whether the search should start at that resolution.
    Unchecked(bool),
    Failed,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    version: u32,
    snapshot: Option<Snapshot>,
    evidence: Option<Evidence>,
    contacts: Basis,
    pause: Option<Pause>,
    /// The fallback's, if that did the last solve.
    fallback: Option<Vec<u8>>,
}

impl Spectral {
    /// A solver that keeps `accuracy`, itself or through `fallback`.
    pub fn new(accuracy: Accuracy, fallback: Box<dyn Method>) -> Self {
        Self {
            accuracy,
            memory_limit: 16e9,
            fallback_at_rest: fallback.save(),
            fallback,
            solution: None,
            empty_slit: None,
            set_aside: None,
            coarser: None,
            tilted_cell: None,
            origin: None,
            carried: None,
            evidence: None,
            contacts: Contacts::new(accuracy, Basis::default()),
            pause: None,
            handed_over: false,
        }
    }

    /// Limits the memory of the grid and the shells to about `bytes`, in place of 16 GB.
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: f64) -> Self {
        self.memory_limit = bytes;
        self
    }

    fn check(&self, problem: &Problem) -> Result<(), SolveError> {
        Accuracy::new(self.accuracy.relative, self.accuracy.force_floor)?;
        problem.check()
    }

    /// The last system, on a background that suits `problem`, if there can be one.
    fn last_system(&mut self, problem: &Problem) -> Option<(System, Goal)> {
        let last = self.solution.take().map(|solution| solution.system);
        let last = self.carried.take().or(last);
        let system = match self.set_aside.take() {
            Some(snapshot) => {
                drop(last);
                (snapshot.background.suits(problem)).then(|| System::revive(problem, snapshot))
            }
            None => last.filter(|system| system.background.suits(problem)),
        }?;
        let is_covered = system.grid.covers(problem);
        let mut mismatch = system.background.mismatch(problem);
        if is_covered && Drift::of(mismatch, self.accuracy) == Drift::Negligible {
            return Some((system, self.evidence?.goal_of_a_step()));
        }
        let background = Background::new(problem)?;
        if Drift::of(mismatch, self.accuracy) == Drift::Large {
            // Where counterions prevail, another reservoir does little more than shift ψ.
            mismatch = background.differs_from(&system.background, problem);
        }
        if Drift::of(mismatch, self.accuracy) == Drift::Large {
            return None;
        }
        self.evidence.as_mut()?.wear(mismatch);
        let mut snapshot = Snapshot {
            background,
            ..system.snapshot()
        };
        snapshot.slab.take_if(|_| !is_covered);
        drop(system);
        self.contacts.follow(problem, &snapshot.background);
        Some((System::revive(problem, snapshot), Goal::InANewMedium))
    }

    /// Solves from the last field at the last resolution, if the evidence for that still holds.
    fn solve_warm(&mut self, problem: &Problem, system: &mut System, goal: Goal) -> Warm {
        let layout = Layout::new(problem, &system.background, system.resolution);
        let Some(evidence) = self.evidence.as_mut() else {
            return Warm::Failed;
        };
        let conditions = layout.conditions(problem);
        let is_covered = evidence.covers(conditions) && layout.demand.bytes <= self.memory_limit;
        if !is_covered || evidence.lacks_gap(conditions) {
            return Warm::Unchecked(is_covered || evidence.is_close(evidence.allowed()));
        }
        let Some(mut correction) = self
            .contacts
            .correction(problem, &system.background, &layout)
        else {
            return Warm::Failed;
        };
        correction.unresolved.free_energy += evidence.energy_offset;
        system.place(problem, &layout, correction);
        let goal = if system.has_contacts() {
            goal.at_a_contact()
        } else {
            goal
        };
        let Some(settling) = converge(system, problem, self.accuracy, goal) else {
            return Warm::Failed;
        };
        evidence.foresight = settling.foresight;
        let allowed = (self.accuracy).allowed_error(system.strength(problem));
        let is_refined = system.resolution.rungs != first_rungs(self.accuracy);
        if !evidence.suffices(allowed) || (is_refined && evidence.is_outgrown(allowed)) {
            Warm::Unchecked(evidence.is_close(allowed))
        } else {
            Warm::Solved(settling.residuals)
        }
    }

    fn find_system(&mut self, problem: &Problem) -> Result<(System, Vec<f64>), Obstacle> {
        let (mut rungs, mut start) = (first_rungs(self.accuracy), None);
        let background = if let Some((mut system, goal)) = self.last_system(problem) {
            match self.solve_warm(problem, &mut system, goal) {
                Warm::Solved(residuals) => return Ok((system, residuals)),
                Warm::Unchecked(is_close) => {
                    start = Some(system.snapshot());
                    if is_close {
                        rungs = system.resolution.rungs;
                    }
                }
                Warm::Failed => {}
            }
            if problem.cell.is_slit() {
                // The spheres may have settled, or come nearer to a wall.
                Arc::new(Background::new(problem).ok_or(Obstacle::Diverged)?)
            } else {
                system.background
            }
        } else {
            (self.evidence, self.origin) = (None, None);
            self.contacts = Contacts::new(self.accuracy, Basis::default());
            Arc::new(Background::new(problem).ok_or(Obstacle::Diverged)?)
        };
        self.contacts.follow(problem, &background);
        let before = start.as_ref().map(|start| start.resolution);
        let search = Search {
            earlier: before.zip(self.evidence.and_then(|evidence| evidence.share())),
            problem,
            background,
            accuracy: self.accuracy,
            memory_limit: self.memory_limit,
            contacts: &mut self.contacts,
        };
        let mut found = search.run(rungs, start)?;
        if let (Some(earlier), Some(before)) = (&self.evidence, before)
            && found.coarse.resolution.refines(&before)
        {
            found.evidence.inherit(earlier);
        }
        self.coarser = Coarser::new(
            problem,
            (&found.coarse, &found.fine),
            &mut self.contacts,
            self.memory_limit,
        );
        self.set_aside = Some(found.coarse);
        self.evidence = Some(found.evidence.after(self.evidence));
        Ok((found.fine, found.residuals))
    }

    fn solve_here(&mut self, problem: &Problem) -> Result<SolveReport, Obstacle> {
        let (system, residuals) = self.find_system(problem)?;
        let warning = self.evidence.is_some_and(|evidence| !evidence.is_proof).then_some(
            "the finest spectral resolution could not be shown to reach `accuracy`; raise `accuracy` or `force_floor`",
        );
        let report = SolveReport {
            method: "spectral",
            iterations: residuals.len(),
            unknowns: system.grid.planes.total.len()
                + system
                    .shells
                    .iter()
                    .map(|shell| shell.state.own.len())
                    .sum::<usize>(),
            residuals,
            warnings: warning.into_iter().map(String::from).collect(),
        };
        self.solution = Some(Solution::new(system, problem));
        self.origin.get_or_insert(Origin {
            cell: problem.cell,
            count: problem.spheres.len(),
        });
        Ok(report)
    }

    /// The report of a spectral solve, or the reason to give for a hand-over.
    fn attempt(&mut self, problem: &Problem) -> Result<SolveReport, &'static str> {
        if problem.spheres.is_empty() && problem.cell.is_slit() {
            (self.solution, self.set_aside, self.evidence) = (None, None, None);
            let slit = EmptySlit::solve(problem).ok_or("it could not resolve the walls' layers")?;
            return Ok(self.empty_slit.insert(slit).report());
        } else if problem.spheres.is_empty() {
            return Err("it needs at least one sphere");
        }
        let pause = match self.pause.take() {
            Some(pause) if pause.solves_left > 0 => Pause {
                solves_left: pause.solves_left - 1,
                ..pause
            },
            // Inside the pool, the many short parallel loops find its threads awake.
            earlier => match rayon::scope(|_| self.solve_here(problem)) {
                Ok(report) => return Ok(report),
                Err(obstacle) => {
                    let length = earlier.map_or(0, |pause| {
                        (2 * pause.length.min(LONGEST_PAUSE)).clamp(1, LONGEST_PAUSE)
                    });
                    Pause {
                        obstacle,
                        length,
                        solves_left: length,
                    }
                }
            },
        };
        self.pause = Some(pause);
        Err(match pause.obstacle {
            Obstacle::Memory => "its grid and shells would not fit in memory",
            Obstacle::Diverged => "its iteration did not converge",
            Obstacle::Inaccurate => "it could not reach `accuracy`",
        })
    }
}

/// A tilted cell is never handed over.
fn refuse_tilted(problem: &Problem, reason: &str) -> Result<(), SolveError> {
    if problem.cell.is_tilted() {
        return Err(SolveError::Invalid(format!(
            "the spectral method cannot solve this tilted cell, because {reason}; raise `accuracy`, or make a rectangular supercell, which other methods take too"
        )));
    }
    Ok(())
}

impl Method for Spectral {
    fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        self.check(problem)?;
        let problem = &*compact(problem);
        let is_native = !problem.spheres.is_empty();
        let Some(background) = is_native.then(|| Background::new(problem)).flatten() else {
            refuse_tilted(problem, "it needs a sphere, and room for the ions")?;
            return self.fallback.plan(problem);
        };
        // The finer of the first two resolutions that are compared.
        let rungs = first_rungs(self.accuracy);
        let width = cheapest(problem, &background, rungs, None).width;
        let finer = rungs.raised(controls(true)).unwrap_or(rungs);
        let resolution = Resolution::new(problem.cell.lengths(), &background, finer, width);
        let demand = Layout::new(problem, &background, resolution).demand;
        if demand.bytes > self.memory_limit && problem.cell.is_tilted() {
            return Err(SolveError::Memory {
                needed: demand.bytes,
                allowed: self.memory_limit,
            });
        } else if demand.bytes > self.memory_limit {
            // Who sizes a job must see the smaller of the two needs.
            return self.fallback.plan(problem).map_err(|error| match error {
                SolveError::Memory { needed, allowed } => SolveError::Memory {
                    needed: needed.min(demand.bytes),
                    allowed,
                },
                other => other,
            });
        }
        let [x, y, mut z] = resolution.shape;
        if problem.cell.is_slit() {
            z = resolution.strata(problem, &background).count();
        }
        Ok(Plan {
            description: format!(
                "spectral: a {x} × {y} × {z} grid, and shells {:.3} thick of degree {} or more",
                resolution.width, resolution.degree
            ),
            unknowns: demand.unknowns as usize,
            bytes: demand.bytes,
        })
    }

    fn takes_tilt(&self) -> bool {
        true
    }

    fn solve(&mut self, problem: &Problem) -> Result<SolveReport, SolveError> {
        let problem = &*compact(problem);
        (self.empty_slit, self.coarser) = (None, None);
        let tilted_cell = Some(problem.cell).filter(SimulationBox::is_tilted);
        if std::mem::replace(&mut self.tilted_cell, tilted_cell) != tilted_cell {
            (self.solution, self.set_aside, self.carried) = (None, None, None);
        }
        // Without a method to hand over to, every solve is tried.
        self.pause.take_if(|_| tilted_cell.is_some());
        let was_handed_over = std::mem::take(&mut self.handed_over);
        let reason = match self.check(problem).map(|()| self.attempt(problem)) {
            Ok(Ok(report)) => return Ok(report),
            Ok(Err(reason)) => Ok(reason),
            Err(error) => Err(error),
        };
        (self.solution, self.set_aside, self.evidence) = (None, None, None);
        self.carried = None;
        let reason = reason?;
        refuse_tilted(problem, reason)?;
        if !was_handed_over {
            // Its last field is from long ago, and is in no checkpoint.
            self.fallback.restore(problem, &self.fallback_at_rest)?;
        }
        let mut report = self.fallback.solve(problem)?;
        self.handed_over = true;
        (report.warnings).push(format!(
            "the spectral method handed solves to the slower {} method, because {reason}",
            report.method
        ));
        Ok(report)
    }

    fn carry_over(&mut self, problem: &Problem, origins: &[Option<usize>]) {
        (self.coarser, self.empty_slit) = (None, None);
        self.carried = self.carry(problem, origins);
        if origins.iter().all(Option::is_none) {
            // What stopped it among other spheres says nothing of these.
            self.pause = None;
        }
        if self.handed_over {
            self.fallback.carry_over(problem, origins);
        }
    }

    fn field(&self) -> Option<&dyn Field> {
        match (&self.solution, &self.empty_slit) {
            (Some(solution), _) => Some(solution),
            (None, Some(slit)) => Some(slit),
            (None, None) => self.fallback.field().filter(|_| self.handed_over),
        }
    }

    fn coarser_field(&self) -> Option<&dyn Field> {
        self.fallback.coarser_field().filter(|_| self.handed_over)
    }

    fn recover_coarser_field(&self) -> Option<&dyn Field> {
        if self.handed_over {
            return self.fallback.recover_coarser_field();
        }
        Some((self.coarser.as_ref()?).field(self.set_aside.as_ref()?, self.accuracy)?)
    }

    fn save(&self) -> Vec<u8> {
        let current = || Some(self.solution.as_ref()?.system.snapshot());
        let state = State {
            version: STATE_VERSION,
            snapshot: self.set_aside.clone().or_else(current),
            evidence: self.evidence,
            contacts: self.contacts.basis.clone(),
            pause: self.pause,
            fallback: self.handed_over.then(|| self.fallback.save()),
        };
        // Plain data of known lengths always serializes, and `restore` would refuse no bytes.
        postcard::to_stdvec(&state).unwrap_or_default()
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        let state = match postcard::take_from_bytes::<u32>(state) {
            Ok((1..STATE_VERSION, _)) => State::default(),
            Ok((STATE_VERSION, _)) => {
                postcard::from_bytes(state).map_err(|_| SolveError::BadState)?
            }
            _ => return Err(SolveError::BadState),
        };
        let fits = |snapshot: &Snapshot| {
            snapshot.is_whole()
                && snapshot.slab.is_some() == problem.cell.is_slit()
                && snapshot.shells.len() == problem.spheres.len()
        };
        if !state.snapshot.as_ref().is_none_or(fits) {
            return Err(SolveError::BadState);
        }
        if let Some(state) = &state.fallback {
            self.fallback.restore(problem, state)?;
        }
        (self.solution, self.set_aside, self.handed_over) =
            (None, state.snapshot, state.fallback.is_some());
        (self.empty_slit, self.coarser) = (None, None);
        self.tilted_cell = Some(compact(problem).cell).filter(SimulationBox::is_tilted);
        self.contacts = Contacts::new(self.accuracy, state.contacts);
        (self.origin, self.carried) = (None, None);
        (self.evidence, self.pause) = (state.evidence, state.pause);
        Ok(())
    }
}
