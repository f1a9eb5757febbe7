//! The [`Method`]: warm solves while the last comparison holds, and a hand-over where none does.

use serde::{Deserialize, Serialize};

use super::background::Background;
use super::calibration::{Evidence, Obstacle, Verdict, calibrate, first_level};
use super::field::Solution;
use super::iteration::{Goal, converge};
use super::neighbourhood::{closest_gap, neighbours};
use super::resolution::Resolution;
use super::snapshot::Snapshot;
use super::system::System;
use crate::rms::rms;
use crate::{Accuracy, Field, Method, Plan, Problem, SolveError, SolveReport};

/// The state is stored by position. Raise this when any type within [`State`] changes, or the
/// meaning of its numbers, and let `restore` start cold from the older versions.
const STATE_VERSION: u32 = 1;
/// The background is renewed when the medium has moved by this share of the accuracy. About a stale
/// one the excess source reaches far, and the grid is too coarse for that.
const MISMATCH_SHARE: f64 = 0.2;
/// After failures in a row, at most this many solves are handed over without another try.
const LONGEST_PAUSE: usize = 16;

/// Spectral shells on a coarse Fourier grid. The [module](super) describes the method.
///
/// It chooses its resolution by solving at two and comparing the forces: at the first solve, then
/// every so often, and whenever the gaps or the forces have changed much. What it cannot solve to
/// the promised accuracy, a slit for example, it hands to another method.
pub struct Spectral {
    accuracy: Accuracy,
    memory_limit: f64,
    fallback: Box<dyn Method>,
    /// The fallback's state before its first solve.
    fallback_at_rest: Vec<u8>,
    solution: Option<Solution>,
    /// Where the next solve starts, if not from `solution`.
    set_aside: Option<Snapshot>,
    evidence: Option<Evidence>,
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

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    snapshot: Option<Snapshot>,
    evidence: Option<Evidence>,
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
            set_aside: None,
            evidence: None,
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

    /// Solves from the last field at the last resolution, if the evidence for that still holds.
    fn solve_warm(&mut self, problem: &Problem) -> Option<(System, Vec<f64>)> {
        let last = self.solution.take().map(|solution| solution.system);
        let system = match self.set_aside.take() {
            Some(snapshot) => {
                drop(last);
                (snapshot.background.suits(problem)).then(|| System::revive(problem, snapshot))
            }
            None => last.filter(|system| system.background.suits(problem)),
        };
        let Some(mut system) = system else {
            self.evidence = None;
            return None;
        };
        let evidence = self.evidence.as_mut()?;
        let mismatch = system.background.mismatch(problem);
        let mut goal = Goal::AFTER_A_MOVE;
        if mismatch > MISMATCH_SHARE * self.accuracy.relative {
            goal = Goal::IN_A_NEW_MEDIUM;
            evidence.wear(mismatch);
            let snapshot = Snapshot {
                background: Background::new(problem)?,
                ..system.snapshot()
            };
            drop(system);
            system = System::revive(problem, snapshot);
        }
        let near = neighbours(problem, 2.0 * system.resolution.width);
        let demand = system.resolution.demand(problem, &system.background, &near);
        if !evidence.covers(demand.work, closest_gap(problem, &near))
            || demand.bytes > self.memory_limit
        {
            return None;
        }
        system.place(problem, &near);
        let residuals = converge(&mut system, problem, self.accuracy, goal)?;
        let allowed = self
            .accuracy
            .allowed_error(rms(system.forces.iter().copied()));
        evidence.suffices(allowed).then_some((system, residuals))
    }

    fn solve_here(&mut self, problem: &Problem) -> Result<SolveReport, Obstacle> {
        let (system, residuals) = match self.solve_warm(problem) {
            Some(solved) => solved,
            None => {
                let found = calibrate(
                    problem,
                    self.accuracy,
                    self.memory_limit,
                    self.evidence.take(),
                )?;
                (self.set_aside, self.evidence) = (Some(found.coarse), Some(found.evidence));
                (found.fine, found.residuals)
            }
        };
        let warning = match self.evidence.map(|evidence| evidence.verdict) {
            Some(Verdict::Contact) => Some(
                "spheres nearly touch, and the forces between them may be less accurate than `accuracy` asks",
            ),
            Some(Verdict::Unproven) => Some(
                "the finest spectral resolution could not be shown to reach `accuracy`; raise `accuracy` or `force_floor`",
            ),
            _ => None,
        };
        let report = SolveReport {
            method: "spectral",
            iterations: residuals.len(),
            unknowns: system.grid.total.len()
                + system
                    .shells
                    .iter()
                    .map(|shell| shell.state.own.len())
                    .sum::<usize>(),
            residuals,
            warnings: warning.into_iter().map(String::from).collect(),
        };
        self.solution = Some(Solution::new(system, problem));
        Ok(report)
    }

    /// The report of a spectral solve, or the reason to give for a hand-over.
    fn attempt(&mut self, problem: &Problem) -> Result<SolveReport, &'static str> {
        if problem.cell.is_slit() {
            return Err("it cannot treat walls");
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

impl Method for Spectral {
    fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        self.check(problem)?;
        let is_native = !problem.cell.is_slit() && !problem.spheres.is_empty();
        let Some(background) = is_native.then(|| Background::new(problem)).flatten() else {
            return self.fallback.plan(problem);
        };
        // The finer of the first two resolutions that are compared.
        let resolution =
            Resolution::cheapest(problem, &background, [first_level(self.accuracy) + 1; 2]);
        let demand =
            resolution.demand(problem, &background, &neighbours(problem, resolution.width));
        if demand.bytes > self.memory_limit {
            // Who sizes a job must see the smaller of the two needs.
            return self.fallback.plan(problem).map_err(|error| match error {
                SolveError::Memory { needed, allowed } => SolveError::Memory {
                    needed: needed.min(demand.bytes),
                    allowed,
                },
                other => other,
            });
        }
        let [x, y, z] = resolution.shape;
        Ok(Plan {
            description: format!(
                "spectral: a {x} × {y} × {z} grid, and shells {:.3} thick of degree {} or more",
                resolution.width, resolution.degree
            ),
            unknowns: demand.unknowns as usize,
            bytes: demand.bytes,
        })
    }

    fn solve(&mut self, problem: &Problem) -> Result<SolveReport, SolveError> {
        let was_handed_over = std::mem::take(&mut self.handed_over);
        let reason = match self.check(problem).map(|()| self.attempt(problem)) {
            Ok(Ok(report)) => return Ok(report),
            Ok(Err(reason)) => Ok(reason),
            Err(error) => Err(error),
        };
        (self.solution, self.set_aside, self.evidence) = (None, None, None);
        let reason = reason?;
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

    fn field(&self) -> Option<&dyn Field> {
        match &self.solution {
            Some(solution) => Some(solution),
            None => self.fallback.field().filter(|_| self.handed_over),
        }
    }

    fn coarser_field(&self) -> Option<&dyn Field> {
        self.fallback.coarser_field().filter(|_| self.handed_over)
    }

    fn save(&self) -> Vec<u8> {
        let current = || Some(self.solution.as_ref()?.system.snapshot());
        let state = State {
            version: STATE_VERSION,
            snapshot: self.set_aside.clone().or_else(current),
            evidence: self.evidence,
            pause: self.pause,
            fallback: self.handed_over.then(|| self.fallback.save()),
        };
        // Plain data of known lengths always serializes, and `restore` would refuse no bytes.
        postcard::to_stdvec(&state).unwrap_or_default()
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        let state: State = postcard::from_bytes(state).map_err(|_| SolveError::BadState)?;
        let fits = |snapshot: &Snapshot| {
            snapshot.is_whole() && snapshot.shells.len() == problem.spheres.len()
        };
        if state.version != STATE_VERSION || !state.snapshot.as_ref().is_none_or(fits) {
            return Err(SolveError::BadState);
        }
        if let Some(state) = &state.fallback {
            self.fallback.restore(problem, state)?;
        }
        (self.solution, self.set_aside, self.handed_over) =
            (None, state.snapshot, state.fallback.is_some());
        (self.evidence, self.pause) = (state.evidence, state.pause);
        Ok(())
    }
}
