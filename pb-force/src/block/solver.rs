//! What gives the forces within a block.

use pb_grid::Vector;
use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
use pb_solve::spectral::Spectral;
use pb_solve::{Accuracy, Method, Plan, Problem, SolveError, SolveReport};

use crate::{Auto, Need, Outcome, PairSum, PairTotals, Solution};

/// Pair forces stand for the field in a check of the depth only if they keep this share of the
/// accuracy, since one of its two solves may take them and the other not.
const PAIR_SHARE: f64 = 0.2;

pub enum Solver {
    Field(Box<dyn Method>),
    Auto(Box<Auto>),
    Pairs(Accuracy, Option<Box<PairSum>>),
}

/// The fastest method that takes every problem.
pub fn standard_method(accuracy: Accuracy) -> Result<Box<dyn Method>, SolveError> {
    let fallback = Overset::new(Settings::new(accuracy), Box::new(NewtonMultigrid::new()))?;
    Ok(Box::new(Spectral::new(accuracy, Box::new(fallback))))
}

impl Solver {
    /// A quick one for checks of the depth, which belongs to the suspension and not to the method.
    pub fn for_checks(&self, accuracy: Accuracy) -> Self {
        if let Self::Pairs(accuracy, pairs) = self {
            return Self::Pairs(*accuracy, pairs.clone());
        }
        let mut of_pairs = accuracy;
        of_pairs.relative *= PAIR_SHARE;
        Self::Auto(Box::new(Auto::new(of_pairs, false, move || {
            standard_method(accuracy)
        })))
    }

    /// Whether the spheres' counterions screen nothing.
    pub fn is_pairwise(&self) -> bool {
        matches!(self, Self::Pairs(..))
    }

    pub fn plan(&self, problem: &Problem) -> Result<Plan, SolveError> {
        match self {
            Self::Field(method) => {
                problem.check_tilt(method.as_ref())?;
                method.plan(problem)
            }
            Self::Auto(auto) if Auto::pairs_are_promising(problem, auto.accuracy()) => {
                auto.plan(problem)
            }
            // Its own plan would settle for pair forces where the field does not fit.
            Self::Auto(auto) => auto.new_method(problem)?.plan(problem),
            Self::Pairs(accuracy, _) => Ok(PairSum::new(problem, *accuracy)?.plan(problem)),
        }
    }

    pub fn carry_over(&mut self, problem: &Problem, origins: &[Option<usize>]) {
        match self {
            Self::Field(method) => method.carry_over(problem, origins),
            Self::Auto(auto) => auto.carry_over(problem, origins),
            Self::Pairs(_, pairs) => pairs.iter_mut().for_each(|pairs| pairs.carry_over(problem)),
        }
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        match self {
            Self::Field(method) => {
                problem.check_tilt(method.as_ref())?;
                let report = method.solve(problem)?;
                let solution =
                    Solution::new(problem, method.as_ref()).ok_or(SolveError::BadState)?;
                crate::forces(solution.medium(), solution.field(), forces);
                Ok(report)
            }
            Self::Auto(auto) => auto.solve(problem, forces),
            Self::Pairs(accuracy, pairs) => {
                let pairs = match pairs {
                    Some(pairs) => pairs,
                    none => none.insert(Box::new(PairSum::new(problem, *accuracy)?)),
                };
                pairs.evaluate(problem, forces)?;
                let mut report = SolveReport::default();
                report.method = PairSum::NAME;
                Ok(report)
            }
        }
    }

    /// Of the last solve, which was of `problem`. The totals of pairs mean nothing here.
    pub fn outcome<'a>(
        &'a self,
        problem: &'a Problem,
        need: Need,
    ) -> Result<Outcome<'a>, SolveError> {
        let outcome = match self {
            Self::Field(method) => Solution::new(problem, method.as_ref()).map(Outcome::Field),
            Self::Auto(auto) => return auto.outcome(problem, need),
            Self::Pairs(_, pairs) => {
                (pairs.as_deref()).map(|pairs| Outcome::Pairs(pairs, PairTotals::default()))
            }
        };
        outcome.ok_or(SolveError::BadState)
    }
}
