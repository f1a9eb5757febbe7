//! Forces from a potential that is fitted and audited along the way.

mod large;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use pb_force::{Auto, Block, Need, Outcome};
use pb_grid::{Sphere, Vector};
use pb_solve::{Accuracy, Method, Plan, Problem, SolveError, SolveReport};
use serde::{Deserialize, Serialize};

use crate::learner::{Learner, Lesson, Want};
use crate::potential::Liquid;
use crate::{Audit, Fallback, Potential, PotentialError};

const STATE_VERSION: u32 = 1;
/// Pair forces stand for the field in an audit only if they keep this share of the accuracy, since
/// the audit cannot see what they leave out.
const PAIR_SHARE: f64 = 0.25;

type MakeMethod = Arc<dyn Fn() -> Result<Box<dyn Method>, SolveError> + Send + Sync>;

/// The forces of a dynamics, from a [`Potential`] that is fitted to field solves and audited against
/// them. Give it the configurations in the order in which they arise.
///
/// It starts on the field, and changes to the fit once that has predicted a new frame. From then on it
/// solves the field at growing intervals, and at once when the spheres leave what the fit has seen.
/// After a miss it fits again, or returns to the field. All its choices follow from counts of work, so
/// they are the same on any number of threads and after a [`restore`](Self::restore).
pub struct Fitted {
    accuracy: Accuracy,
    is_closed: bool,
    make_method: MakeMethod,
    learner: Learner,
    need: Need,
    /// The potential that it was told to start from.
    loaded: Option<Potential>,
    /// That of the last evaluation.
    problem: Option<Problem>,
    teacher: Option<Solver>,
    /// Whether the teacher has solved the last evaluation.
    is_solved: bool,
    /// It solves for those who ask for more than forces, so that asking changes no force. It waits in
    /// the first place, and moves to the second when it has solved the last evaluation.
    witness: RefCell<Option<Solver>>,
    testimony: OnceCell<Result<(Solver, SolveReport), SolveError>>,
    /// What the blocks of a large box know of their depth. It is empty before the first.
    depth: Vec<u8>,
}

/// A solver that starts from its last field, however long ago that was.
struct Solver {
    auto: Auto,
    /// Those of that field.
    spheres: Vec<Sphere>,
}

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    learner: Learner,
    /// The teacher's and the witness's.
    solvers: [Option<(Vec<Sphere>, Vec<u8>)>; 2],
}

impl Fitted {
    /// The name of the fit in a [`SolveReport`].
    pub const NAME: &str = "fitted";

    /// `make_method` gives a new field method that keeps `accuracy`. If the box `is_closed`, that must
    /// be a [`ClosedBox`](pb_solve::ClosedBox).
    pub fn new(
        accuracy: Accuracy,
        is_closed: bool,
        make_method: impl Fn() -> Result<Box<dyn Method>, SolveError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            accuracy,
            is_closed,
            make_method: Arc::new(make_method),
            learner: Learner::new(is_closed, None, accuracy),
            need: Need::Forces,
            loaded: None,
            problem: None,
            teacher: None,
            is_solved: false,
            witness: RefCell::new(None),
            testimony: OnceCell::new(),
            depth: Vec::new(),
        }
    }

    /// Starts from `potential`, which the first evaluation audits. A medium or a kind of sphere that
    /// it was not fitted to is then an error.
    #[must_use]
    pub fn starting_from(mut self, potential: Potential) -> Self {
        self.learner = Learner::new(self.is_closed, Some(potential.clone()), self.accuracy);
        self.loaded = Some(potential);
        self
    }

    /// Says what will be wanted of every evaluation. If that is more than the forces, the field is
    /// solved each time anyway, so it gives the forces too and nothing is fitted.
    pub fn set_need(&mut self, need: Need) {
        self.need = need;
    }

    /// Refuses what it cannot do, and says what a field solve will take.
    pub fn plan(&self, problem: &Problem) -> Result<Plan, PotentialError> {
        self.check(problem)?;
        Ok(match self.solver(PAIR_SHARE).auto.plan(problem) {
            Err(SolveError::Memory { allowed, .. }) if self.takes_blocks(problem) => {
                let block = self.auditor();
                block.plan(problem, block.tiling(problem, allowed)?)?
            }
            planned => planned?,
        })
    }

    /// Writes the force on each sphere to `forces`. The report is that of the field, if it was solved.
    /// Evaluations are cheapest if the problem keeps its `Arc`s and only its positions change.
    pub fn solve(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<SolveReport, PotentialError> {
        problem.check_forces(forces)?;
        let late_warnings = self.dismiss_witness();
        self.is_solved = false;
        self.place(problem)?;
        let want = if self.need == Need::Forces {
            self.learner.predict(problem, self.accuracy, forces)?
        } else {
            Want::Field
        };
        let mut report = SolveReport::default();
        report.method = Self::NAME;
        if want != Want::Nothing && self.takes_blocks(problem) {
            report = self.ask_blocks(problem, want, forces)?;
        } else if want != Want::Nothing {
            report = self.ask_teacher(problem, want, forces)?;
        }
        report.warnings.extend(late_warnings);
        Ok(report)
    }

    /// The field of the last evaluation, or the pair sum where that is as good, for the pressure, the
    /// free energy and the charges. It is solved now if it was not then. That changes no later force.
    pub fn outcome(&self, need: Need) -> Result<Outcome<'_>, SolveError> {
        let unsolved = || SolveError::Invalid("results are asked for before a solve".into());
        let problem = self.problem.as_ref().ok_or_else(unsolved)?;
        if let (true, Some(teacher)) = (self.is_solved, &self.teacher) {
            return teacher.auto.outcome(problem, need);
        }
        let testify = || {
            let mut witness = self.witness.take().unwrap_or_else(|| self.solver(1.0));
            witness.auto.set_need(need);
            let report =
                witness.solve(problem, &mut vec![Vector::zeros(); problem.spheres.len()])?;
            Ok((witness, report))
        };
        let (witness, _) = self
            .testimony
            .get_or_init(testify)
            .as_ref()
            .map_err(Clone::clone)?;
        witness.auto.outcome(problem, need)
    }

    /// Whether an [`outcome`](Self::outcome) is there without a new solve.
    pub fn has_outcome(&self) -> bool {
        self.is_solved || self.testimony.get().is_some()
    }

    /// The error that it allows.
    pub fn accuracy(&self) -> Accuracy {
        self.accuracy
    }

    /// What solves the field in blocks, in place of the fit.
    pub fn block(&self) -> Block {
        Block::of_auto(self.accuracy, self.solver(1.0).auto)
    }

    /// The latest potential, whether or not it is [in use](Self::is_in_use).
    pub fn potential(&self) -> Option<&Potential> {
        self.learner.potential.as_ref()
    }

    /// Whether the potential drives the steps.
    pub fn is_in_use(&self) -> bool {
        self.learner.is_trusted()
    }

    /// Why it does not, unless the run has only just begun.
    pub fn fallback(&self) -> Option<Fallback> {
        self.learner.fallback()
    }

    /// All comparisons so far, trials included.
    pub fn audits(&self) -> &[Audit] {
        &self.learner.audits
    }

    /// The rms of the errors of the audits at which the fit was in use, if there was one.
    pub fn force_error(&self) -> Option<f64> {
        let audits = || self.audits().iter().filter(|audit| audit.was_in_use);
        let squares: f64 = audits().map(|audit| audit.error.powi(2)).sum();
        (audits().next()).map(|_| (squares / audits().count() as f64).sqrt())
    }

    /// All that later evaluations depend on.
    pub fn save(&self) -> Vec<u8> {
        let save = |solver: &Solver| (solver.spheres.clone(), solver.auto.save());
        let witness = match self.testimony.get() {
            Some(Ok((witness, _))) => Some(save(witness)),
            _ => self.witness.borrow().as_ref().map(save),
        };
        let solvers = [self.teacher.as_ref().map(save), witness];
        // Plain data of known lengths always serializes, and `restore` would refuse no bytes.
        let state = postcard::to_stdvec(&(STATE_VERSION, &self.learner, solvers));
        [&state.unwrap_or_default()[..], &self.depth].concat()
    }

    /// Takes over a [`save`](Self::save). `problem` is that of the last evaluation before it.
    pub fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        let is_whole = |state: &State| {
            state.version == STATE_VERSION && state.learner.is_whole(problem.spheres.len())
        };
        let state = postcard::take_from_bytes(state).ok();
        let (state, depth) =
            (state.filter(|(state, _)| is_whole(state))).ok_or(SolveError::BadState)?;
        let State {
            learner,
            solvers: [teacher, witness],
            ..
        } = state;
        self.auditor_with(depth)?;
        let revive = |(spheres, saved): (Vec<Sphere>, Vec<u8>), share: f64| {
            let (mut solver, mut then) = (self.solver(share), problem.clone());
            then.spheres.clone_from(&spheres);
            then.check().map_err(|_| SolveError::BadState)?;
            solver.spheres = spheres;
            solver.auto.restore(&then, &saved).map(|()| solver)
        };
        let teacher = teacher.map(|saved| revive(saved, PAIR_SHARE)).transpose()?;
        let witness = witness.map(|saved| revive(saved, 1.0)).transpose()?;
        (self.teacher, self.witness) = (teacher, RefCell::new(witness));
        (self.learner, self.problem) = (learner, Some(problem.clone()));
        (self.is_solved, self.testimony) = (false, OnceCell::new());
        self.depth = depth.to_vec();
        Ok(())
    }

    fn check(&self, problem: &Problem) -> Result<(), PotentialError> {
        Accuracy::new(self.accuracy.relative, self.accuracy.force_floor)?;
        problem.check()?;
        self.loaded.as_ref().map_or(Ok(()), |potential| {
            (potential.medium).check(&Liquid::new(&problem.medium, self.is_closed))?;
            potential.cast(problem).map(drop)
        })
    }

    /// One that takes pair forces where they keep this `share` of the accuracy.
    fn solver(&self, share: f64) -> Solver {
        let (mut accuracy, make_method) = (self.accuracy, self.make_method.clone());
        accuracy.relative *= share;
        let mut auto = Auto::new(accuracy, self.is_closed, move || make_method());
        auto.set_need(self.need);
        Solver {
            auto,
            spheres: Vec::new(),
        }
    }

    fn dismiss_witness(&mut self) -> Vec<String> {
        let Some(Ok((witness, report))) = self.testimony.take() else {
            return Vec::new();
        };
        self.witness = RefCell::new(Some(witness));
        report.warnings
    }

    /// Takes the new positions, and starts over if anything else has changed.
    fn place(&mut self, problem: &Problem) -> Result<(), PotentialError> {
        if let Some(last) = &mut self.problem
            && differ_in_positions_alone(last, problem, true)
        {
            last.spheres.copy_from_slice(&problem.spheres);
            return Ok(());
        }
        let last = self.problem.as_ref();
        if !last.is_some_and(|last| differ_in_positions_alone(last, problem, false)) {
            self.check(problem)?;
            self.learner.start_over(problem, self.accuracy);
            (self.teacher, self.witness) = (None, RefCell::new(None));
            self.depth.clear();
        }
        self.problem = Some(problem.clone());
        Ok(())
    }

    /// `forces` holds the prediction, if there is one, and keeps it if that passes.
    fn ask_teacher(
        &mut self,
        problem: &Problem,
        want: Want,
        forces: &mut [Vector],
    ) -> Result<SolveReport, PotentialError> {
        let mut teacher = (self.teacher.take()).unwrap_or_else(|| self.solver(PAIR_SHARE));
        let mut solved = vec![Vector::zeros(); forces.len()];
        let mut report = teacher.solve(problem, &mut solved)?;
        let (mut has_passed, mut is_solved) = (false, true);
        if want == Want::Lesson {
            let medium = match teacher.auto.outcome(problem, Need::Forces)? {
                Outcome::Field(solution) => Some(solution.medium().clone()),
                _ => None,
            };
            let mut lesson = Lesson {
                spheres: None,
                forces: &solved,
                medium: medium.as_ref(),
                unknowns: report.unknowns,
                solve: &mut |probe| {
                    let mut forces = vec![Vector::zeros(); probe.spheres.len()];
                    is_solved = false;
                    teacher.solve(probe, &mut forces).ok().map(|_| forces)
                },
            };
            has_passed = (self.learner).learn(problem, self.accuracy, forces, &mut lesson)?;
            (report.warnings).extend(self.fallback().map(|reason| reason.to_string()));
        }
        if !has_passed {
            forces.copy_from_slice(&solved);
        }
        (self.teacher, self.is_solved) = (Some(teacher), is_solved);
        Ok(report)
    }
}

impl Solver {
    fn solve(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        self.spheres.clone_from(&problem.spheres);
        self.auto.solve(problem, forces)
    }
}

/// A `quick` look compares the addresses of surfaces and ions, and so may deny what is true.
fn differ_in_positions_alone(first: &Problem, second: &Problem, quick: bool) -> bool {
    let liquid = |problem: &Problem| Liquid::new(&problem.medium, false);
    let shares_bodies = || {
        let mut bodies = first.bodies().zip(second.bodies());
        bodies.all(|(a, b)| a.0 == b.0 && Arc::ptr_eq(a.1, b.1))
    };
    first.cell == second.cell
        && [first.spheres.len(); 2] == [second.spheres.len(), second.surfaces.len()]
        && first.medium.bjerrum_length == second.medium.bjerrum_length
        && if quick {
            Arc::ptr_eq(&first.medium.electrolyte, &second.medium.electrolyte) && shares_bodies()
        } else {
            liquid(first) == liquid(second) && first.signatures().eq(second.signatures())
        }
}
