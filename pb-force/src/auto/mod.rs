//! The choice between pair forces and the field.

mod judge;

use std::cell::OnceCell;

use pb_grid::Vector;
use pb_solve::{Accuracy, Method, Plan, Problem, SolveError, SolveReport, rms, rms_difference};
use serde::{Deserialize, Serialize};

use crate::pair_sum::Survey;
use crate::{PairSum, PairTotals, Solution};
use judge::{Excess, Judge};

const STATE_VERSION: u32 = 1;
/// Beyond this excess of the survey no table is made, and below the second the pairs nearly always pass.
const HOPELESS: f64 = 4.0;
const PROMISING: f64 = 0.2;
/// Where the field does not fit in memory, pair forces go on with a warning up to this excess.
const BEARABLE: f64 = 10.0;

// Work is counted in reads of a table. These are ratios of CPU times, good to a factor of two.
const WORK_OF_TRIPLE: f64 = 10.0;
const WORK_OF_UNKNOWN: f64 = 10.0;
/// That of making a table, spread over a thousand solves.
const WORK_OF_TABLE: f64 = 3e3;
/// No field solve takes less for each sphere.
const LEAST_FIELD_WORK: f64 = 3e3;

/// What is wanted of a solve, from the least to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Need {
    /// The forces and the charges.
    #[default]
    Forces,
    /// The pressures and the free energy too.
    Thermodynamics,
    /// The potential everywhere.
    Field,
}

/// Where the results of a solve of [`Auto`] are.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Outcome<'a> {
    /// In the pair sum.
    Pairs(&'a PairSum, PairTotals),
    /// In a field.
    Field(Solution<'a>),
}

type MakeMethod = Box<dyn Fn() -> Result<Box<dyn Method>, SolveError> + Send>;
type Solved = (Box<dyn Method>, SolveReport);

/// Takes [`PairSum`] where that keeps the accuracy and is less work, and a field method elsewhere.
///
/// At every solve with pair forces it estimates from above what third bodies would change, and
/// solves for the field when that is too much. Such a solve also measures the true difference, and
/// may let the pairs go on. Its choices follow from counts of work, so they are the same on any
/// machine and after a [`restore`](Self::restore).
pub struct Auto {
    accuracy: Accuracy,
    make_method: MakeMethod,
    pub(crate) is_closed: bool,
    need: Need,
    judge: Judge,
    survey: Survey,
    pairs: Option<PairSum>,
    /// The method of the last solve, if that was of the field.
    method: Option<Box<dyn Method>>,
    /// The results of the last solve, if that was of the pairs.
    summed: Option<(PairTotals, Excess)>,
    /// A field for the positions of those, solved when more was asked of them than they can give.
    aside: OnceCell<Result<Solved, SolveError>>,
}

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    judge: Judge,
    method: Option<Vec<u8>>,
}

impl Auto {
    /// `make_method` gives a new field method that keeps `accuracy`. If the box `is_closed`, that must
    /// be a [`ClosedBox`](pb_solve::ClosedBox), and no pair is isolated.
    pub fn new(
        accuracy: Accuracy,
        is_closed: bool,
        make_method: impl Fn() -> Result<Box<dyn Method>, SolveError> + Send + 'static,
    ) -> Self {
        Self {
            accuracy,
            make_method: Box::new(make_method),
            is_closed,
            need: Need::Forces,
            judge: Judge::default(),
            survey: Survey::default(),
            pairs: None,
            method: None,
            summed: None,
            aside: OnceCell::new(),
        }
    }

    /// Says what will be wanted of every solve. That saves a second one in [`outcome`](Self::outcome).
    pub fn set_need(&mut self, need: Need) {
        self.need = need;
    }

    /// The error that it allows.
    pub fn accuracy(&self) -> Accuracy {
        self.accuracy
    }

    /// Whether a quick look at a few spheres of `problem`, in contact with its reservoir,
    /// finds that pair forces would very likely keep `accuracy`.
    #[doc(hidden)]
    pub fn pairs_are_promising(problem: &Problem, accuracy: Accuracy) -> bool {
        problem.medium.kappa().is_some()
            && problem.check().is_ok()
            && (Survey::default().excess(problem, accuracy)).is_ok_and(|excess| excess < PROMISING)
    }

    /// What the first solve will probably take.
    pub fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        problem.check()?;
        let field = || self.new_method(problem)?.plan(problem);
        let surveyed = self
            .may_sum(problem)
            .then(|| Survey::default().excess(problem, self.accuracy));
        let excess = surveyed.and_then(Result::ok).unwrap_or(f64::INFINITY);
        let pairs = || Some(self.cheap_pairs(problem)?.plan(problem));
        if excess < PROMISING {
            return pairs().map_or_else(field, Ok);
        }
        match field() {
            Err(error @ SolveError::Memory { .. }) if excess < HOPELESS => pairs().ok_or(error),
            planned => planned,
        }
    }

    /// Writes the force on each sphere to `forces`. The report names the method that gave them.
    pub fn solve(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        problem.check_forces(forces)?;
        let late_warnings = match self.aside.take() {
            Some(Ok((_, report))) => report.warnings,
            Some(Err(SolveError::Memory { .. })) => {
                vec![unchecked_warning("pressure and free energy")]
            }
            _ => Vec::new(),
        };
        self.summed = None;
        let mut report = self.choose_and_solve(problem, forces)?;
        report.warnings.extend(late_warnings);
        Ok(report)
    }

    /// As [`Method::carry_over`]. The tables of pair forces stay too.
    pub(crate) fn carry_over(&mut self, problem: &Problem, origins: &[Option<usize>]) {
        if origins.iter().all(Option::is_none) {
            (self.judge, self.method) = (Judge::default(), None);
        }
        (self.method.iter_mut()).for_each(|method| method.carry_over(problem, origins));
        (self.pairs.iter_mut()).for_each(|pairs| pairs.carry_over(problem));
    }

    /// The results of the last solve, which must have been of `problem`. If they cannot meet the
    /// `need`, the field is solved for now. That changes no later force.
    pub fn outcome<'a>(
        &'a self,
        problem: &'a Problem,
        need: Need,
    ) -> Result<Outcome<'a>, SolveError> {
        self.outcome_by(problem, need, Solution::new)
    }

    /// The [`outcome`](Self::outcome), with any field as [`Solution::with_errors`] gives it.
    pub fn outcome_with_errors<'a>(
        &'a self,
        problem: &'a Problem,
        need: Need,
    ) -> Result<Outcome<'a>, SolveError> {
        self.outcome_by(problem, need, Solution::with_errors)
    }

    fn outcome_by<'a>(
        &'a self,
        problem: &'a Problem,
        need: Need,
        solution: fn(&'a Problem, &'a dyn Method) -> Option<Solution<'a>>,
    ) -> Result<Outcome<'a>, SolveError> {
        let unsolved = || SolveError::Invalid("results are asked for before a solve".into());
        let field = |method: &'a dyn Method| solution(problem, method).map(Outcome::Field);
        let (Some(pairs), Some((totals, excess))) = (&self.pairs, self.summed) else {
            return self.method.as_deref().and_then(field).ok_or_else(unsolved);
        };
        let summed = Outcome::Pairs(pairs, totals);
        if need < Need::Field && (need <= self.need || excess.thermodynamics_hold()) {
            return Ok(summed);
        }
        let solve = || {
            let mut method = self.new_method(problem)?;
            let report = method.solve(problem)?;
            Ok((method, report))
        };
        match self.aside.get_or_init(solve) {
            Ok((method, _)) => field(method.as_ref()).ok_or_else(unsolved),
            Err(SolveError::Memory { .. })
                if need < Need::Field && excess.thermodynamics < BEARABLE =>
            {
                Ok(summed)
            }
            Err(error) => Err(error.clone()),
        }
    }

    /// All that later solves depend on.
    pub fn save(&self) -> Vec<u8> {
        let state = State {
            version: STATE_VERSION,
            judge: self.judge,
            method: self.method.as_ref().map(|method| method.save()),
        };
        // Plain data of known lengths always serializes, and `restore` would refuse no bytes.
        postcard::to_stdvec(&state).unwrap_or_default()
    }

    /// Takes over a [`save`](Self::save). `problem` is the last one that was solved before it.
    pub fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<(), SolveError> {
        let state = postcard::from_bytes::<State>(state).ok();
        let state =
            (state.filter(|state| state.version == STATE_VERSION)).ok_or(SolveError::BadState)?;
        (self.judge, self.method, self.summed) = (state.judge, None, None);
        self.aside.take();
        if let Some(saved) = state.method {
            self.method
                .insert((self.make_method)()?)
                .restore(problem, &saved)?;
        }
        Ok(())
    }

    pub(crate) fn new_method(&self, problem: &Problem) -> Result<Box<dyn Method>, SolveError> {
        let method = (self.make_method)()?;
        problem.check_tilt(method.as_ref())?;
        Ok(method)
    }

    fn may_sum(&self, problem: &Problem) -> bool {
        !self.is_closed && problem.medium.kappa().is_some() && self.need < Need::Field
    }

    /// The pair sum of `problem`, if there is one and it is less work than the field.
    fn cheap_pairs(&self, problem: &Problem) -> Option<PairSum> {
        let pairs = PairSum::new(problem, self.accuracy).ok()?;
        let (reads, tables) = pairs.work(problem);
        let work = reads + WORK_OF_TABLE * tables as f64;
        let field_is_cheaper = || {
            let plan = self
                .new_method(problem)
                .and_then(|method| method.plan(problem));
            plan.is_ok_and(|plan| WORK_OF_UNKNOWN * (plan.unknowns as f64) < work)
        };
        (work < LEAST_FIELD_WORK * problem.spheres.len() as f64 || !field_is_cheaper())
            .then_some(pairs)
    }

    fn is_hopeless(&mut self, problem: &Problem) -> bool {
        let mut survey = || {
            problem
                .check()
                .and_then(|()| self.survey.excess(problem, self.accuracy))
        };
        !self.judge.is_on_pairs() && !survey().is_ok_and(|excess| excess < HOPELESS)
    }

    /// Sums the pairs into `forces`, unless the field is cheaper. Also gives the work of that.
    fn look(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Option<(PairTotals, Excess, f64)> {
        if !self
            .pairs
            .as_ref()
            .is_some_and(|pairs| pairs.suits(problem))
        {
            self.pairs = self.cheap_pairs(problem);
        }
        // Whatever is wrong with the problem, the field method will say so too.
        let pairs = self.pairs.as_mut()?;
        let totals = pairs.evaluate(problem, forces).ok()?;
        let left_out = pairs.many_body(problem).ok()?;
        let sizes = [forces.len() as f64, problem.cell.volume()];
        let excess = Excess::new(
            &left_out,
            &totals,
            rms(forces[..problem.wanted()].iter().copied()),
            sizes,
            self.accuracy,
        );
        Some((
            totals,
            excess,
            pairs.work(problem).0 + WORK_OF_TRIPLE * left_out.triples as f64,
        ))
    }

    fn choose_and_solve(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        let looks = self.may_sum(problem) && self.judge.looks_at_pairs();
        let hopeless = looks && self.is_hopeless(problem);
        let look = (looks && !hopeless)
            .then(|| self.look(problem, forces))
            .flatten();
        let Some((totals, excess, work)) = look else {
            let report = self.solve_field(problem, forces)?;
            let work = WORK_OF_TRIPLE * Survey::triples(forces.len()) as f64;
            self.judge
                .took_field(hopeless.then(|| work / (WORK_OF_UNKNOWN * report.unknowns as f64)));
            return Ok(report);
        };
        let thermodynamics_matter = self.need >= Need::Thermodynamics;
        if self.judge.accepts(excess.forces)
            && (!thermodynamics_matter || excess.thermodynamics_hold())
        {
            return Ok(self.take_pairs(totals, excess));
        }
        let summed = forces[..problem.wanted()].to_vec();
        let worst = excess
            .forces
            .max(f64::from(thermodynamics_matter) * excess.thermodynamics);
        match self.solve_field(problem, forces) {
            Ok(report) => {
                let difference = rms_difference(&summed, forces);
                let allowed = self
                    .accuracy
                    .allowed_error(rms(forces[..summed.len()].iter().copied()));
                self.judge
                    .took_field(Some(work / (WORK_OF_UNKNOWN * report.unknowns as f64)));
                self.judge.compare(difference / allowed, excess.forces);
                Ok(report)
            }
            Err(SolveError::Memory { .. }) if worst < BEARABLE => {
                let mut report = self.take_pairs(totals, excess);
                report.warnings.push(unchecked_warning("results"));
                Ok(report)
            }
            Err(error) => Err(error),
        }
    }

    fn take_pairs(&mut self, totals: PairTotals, excess: Excess) -> SolveReport {
        (self.method, self.summed) = (None, Some((totals, excess)));
        self.judge.took_pairs();
        let mut report = SolveReport::default();
        report.method = PairSum::NAME;
        report
    }

    /// It leaves `forces` alone if it fails.
    fn solve_field(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        let mut method = self.method.take().map_or_else(&self.make_method, Ok)?;
        problem.check_tilt(method.as_ref())?;
        let report = method.solve(problem)?;
        let solution = Solution::new(problem, method.as_ref()).ok_or(SolveError::BadState)?;
        crate::forces(solution.medium(), solution.field(), forces);
        self.method = Some(method);
        Ok(report)
    }
}

fn unchecked_warning(what: &str) -> String {
    format!(
        "many-body terms may spoil the {what}, by up to {BEARABLE} times the error that `accuracy` \
         allows; pair forces were used all the same, since the field does not fit in memory"
    )
}
