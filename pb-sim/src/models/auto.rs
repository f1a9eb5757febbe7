//! The models that choose their method from solve to solve.

use std::sync::Arc;

use pb_fit::{Fitted, Potential};
use pb_force::{Auto, Block, Need, Outcome};
use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Field, Medium, Plan, Problem, SolveReport};

use super::field_model::{field_findings, in_box, keep_given_charges, wall_charge_findings};
use super::{Budget, coupling_warnings};
use crate::{
    Cause, Configuration, Error, Finding, ForceModel, Liquid, Result, State, SurfaceModel,
};

/// Sums pair forces while the many-body terms, which it estimates at every solve, are below the
/// allowed error, and solves for the field otherwise.
pub fn auto(liquid: &Liquid, budget: impl Into<Budget>) -> Box<dyn ForceModel> {
    let (budget, closed): (Budget, _) = (budget.into(), liquid.is_closed());
    let method = move || Ok(in_box(closed, budget.accuracy, budget.spectral_method()?));
    let auto = Auto::new(budget.accuracy, closed, method);
    Model::boxed(liquid, auto)
}

/// Fits a many-body potential to the solves of [`auto()`] as the spheres move, or starts from a saved
/// `potential`, and audits it against them. All results but the forces come from such solves.
/// [`ForceModel::fitted`] has the audits and the potential.
pub fn fitted(
    liquid: &Liquid,
    budget: impl Into<Budget>,
    potential: Option<Potential>,
) -> Box<dyn ForceModel> {
    let (budget, closed): (Budget, _) = (budget.into(), liquid.is_closed());
    let method = move || Ok(in_box(closed, budget.accuracy, budget.spectral_method()?));
    let mut fitted = Fitted::new(budget.accuracy, closed, method);
    if let Some(potential) = potential {
        fitted = fitted.starting_from(potential);
    }
    Model::boxed(liquid, fitted)
}

/// What [`Auto`] and [`Fitted`] have in common.
trait Chooser: Send + 'static {
    fn set_need(&mut self, need: Need);
    fn plan(&self, problem: &Problem) -> Result<Plan>;
    fn solve(&mut self, problem: &Problem, forces: &mut [Vector]) -> Result<SolveReport>;
    fn outcome<'a>(&'a self, problem: &'a Problem, need: Need) -> Result<Outcome<'a>>;
    fn outcome_with_errors<'a>(&'a self, problem: &'a Problem) -> Result<Outcome<'a>> {
        self.outcome(problem, Need::Thermodynamics)
    }
    fn save(&self) -> Vec<u8>;
    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<()>;
    fn into_block(self) -> Block;
    fn fitted(&self) -> Option<&Fitted> {
        None
    }
}

impl Chooser for Auto {
    fn set_need(&mut self, need: Need) {
        self.set_need(need);
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let mut plan = self.plan(problem)?;
        plan.description.insert_str(0, "auto expects ");
        Ok(plan)
    }

    fn solve(&mut self, problem: &Problem, forces: &mut [Vector]) -> Result<SolveReport> {
        Ok(self.solve(problem, forces)?)
    }

    fn outcome<'a>(&'a self, problem: &'a Problem, need: Need) -> Result<Outcome<'a>> {
        Ok(self.outcome(problem, need)?)
    }

    fn outcome_with_errors<'a>(&'a self, problem: &'a Problem) -> Result<Outcome<'a>> {
        Ok(self.outcome_with_errors(problem, Need::Thermodynamics)?)
    }

    fn save(&self) -> Vec<u8> {
        self.save()
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<()> {
        Ok(self.restore(problem, state)?)
    }

    fn into_block(self) -> Block {
        Block::of_auto(self.accuracy(), self)
    }
}

impl Chooser for Fitted {
    fn set_need(&mut self, need: Need) {
        self.set_need(need);
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        let mut plan = self.plan(problem)?;
        (plan.description).insert_str(0, "fitted learns from and is audited by ");
        Ok(plan)
    }

    fn solve(&mut self, problem: &Problem, forces: &mut [Vector]) -> Result<SolveReport> {
        Ok(self.solve(problem, forces)?)
    }

    fn outcome<'a>(&'a self, _problem: &'a Problem, need: Need) -> Result<Outcome<'a>> {
        Ok(self.outcome(need)?)
    }

    fn save(&self) -> Vec<u8> {
        self.save()
    }

    fn restore(&mut self, problem: &Problem, state: &[u8]) -> Result<()> {
        Ok(self.restore(problem, state)?)
    }

    fn into_block(self) -> Block {
        self.block()
    }

    fn fitted(&self) -> Option<&Fitted> {
        Some(self)
    }
}

/// The outcomes that this model can report.
enum Source<'a> {
    Pairs(&'a pb_force::PairSum, pb_force::PairTotals),
    Field(pb_force::Solution<'a>),
}

impl<'a> Source<'a> {
    fn of(outcome: Outcome<'a>) -> Result<Self> {
        match outcome {
            Outcome::Pairs(sum, totals) => Ok(Self::Pairs(sum, totals)),
            Outcome::Field(solution) => Ok(Self::Field(solution)),
            _ => Err(Cause::NotSolved.into()),
        }
    }
}

struct Model<C> {
    liquid: Liquid,
    chooser: C,
    /// The problem of the last solve, and the configuration that it was made from. To make it anew
    /// would cost as much as a cheap step.
    solved: Option<(Problem, Configuration)>,
}

impl<C: Chooser> Model<C> {
    fn boxed(liquid: &Liquid, chooser: C) -> Box<dyn ForceModel> {
        Box::new(Self {
            liquid: liquid.clone(),
            chooser,
            solved: None,
        })
    }

    fn problem(&self) -> Result<&Problem> {
        (self.solved.as_ref().map(|solved| &solved.0)).ok_or_else(|| Error::from(Cause::NotSolved))
    }

    fn outcome_with_errors(&self) -> Result<Source<'_>> {
        Source::of(self.chooser.outcome_with_errors(self.problem()?)?)
    }

    fn outcome(&self, need: Need) -> Result<Source<'_>> {
        Source::of(self.chooser.outcome(self.problem()?, need)?)
    }
}

/// Whether the two differ at most in their positions and forces.
fn have_same_bodies(first: &Configuration, second: &Configuration) -> bool {
    type Law = Option<Arc<dyn SurfaceModel>>;
    let same = |a: &Law, b: &Law| match (a, b) {
        (Some(a), Some(b)) => Arc::ptr_eq(a, b),
        _ => a.is_none() && b.is_none(),
    };
    let [radii, other_radii] = [first, second].map(|one| one.spheres.iter().map(|s| s.radius));
    (first.cell, &first.charges, &first.kinds) == (second.cell, &second.charges, &second.kinds)
        && radii.eq(other_radii)
        && first.species.len() == second.species.len()
        && (first.species.iter().zip(&second.species)).all(|(a, b)| same(&a.surface, &b.surface))
        && (first.walls.iter().zip(&second.walls))
            .all(|(a, b)| a.charge_density == b.charge_density && same(&a.surface, &b.surface))
}

fn any_responds(configuration: &Configuration) -> bool {
    (0..configuration.spheres.len()).any(|sphere| configuration.responds(sphere))
}

impl<C: Chooser> ForceModel for Model<C> {
    fn expect(&mut self, need: Need) {
        self.chooser.set_need(need);
    }

    fn chooses_method(&self) -> bool {
        true
    }

    fn takes_tilt(&self) -> bool {
        self.fitted().is_none()
    }

    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        self.chooser.plan(&self.liquid.problem(configuration)?)
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let last = self.solved.take();
        let first = last.is_none();
        let (mut problem, source) =
            match last.filter(|last| have_same_bodies(&last.1, configuration)) {
                Some(last) => last,
                None => (self.liquid.problem(configuration)?, configuration.clone()),
            };
        problem.spheres.copy_from_slice(&configuration.spheres);
        let mut report = self.chooser.solve(&problem, forces)?;
        if first {
            report.warnings.extend(coupling_warnings(&problem));
        }
        self.solved = Some((problem, source));
        Ok(report)
    }

    fn pressure(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Source::Pairs(_, totals) => totals.pressure,
            Source::Field(solution) => solution.pressure(),
        })
    }

    fn pressure_with_error(&self, _configuration: &Configuration) -> Result<(f64, Option<f64>)> {
        Ok(match self.outcome_with_errors()? {
            Source::Pairs(_, totals) => (totals.pressure, None),
            Source::Field(solution) => solution.pressure_with_error(),
        })
    }

    fn pressure_tensor(
        &self,
        _configuration: &Configuration,
    ) -> Result<Option<(Matrix3<f64>, Option<f64>)>> {
        Ok(Some(match self.outcome_with_errors()? {
            Source::Pairs(sum, _) => {
                let (tensor, error) = sum.pressure_tensor(self.problem()?)?;
                // All of what is left out of the trace may lie in one component.
                (
                    tensor,
                    Some(error + 3.0 * sum.many_body(self.problem()?)?.pressure),
                )
            }
            Source::Field(solution) => solution.pressure_tensor_with_error(),
        }))
    }

    fn wall_pressures(&self, configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        if !configuration.cell.is_slit() {
            return Ok(None);
        }
        Ok(match self.outcome(Need::Thermodynamics)? {
            Source::Pairs(_, totals) => totals.wall_pressures,
            Source::Field(solution) => solution.wall_pressures(),
        })
    }

    fn free_energy(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Source::Pairs(_, totals) => totals.free_energy,
            Source::Field(solution) => solution.free_energy(),
        })
    }

    fn coarser_free_energy(&self, _configuration: &Configuration) -> Result<Option<f64>> {
        Ok(match self.outcome_with_errors()? {
            Source::Pairs(..) => None,
            Source::Field(solution) => solution.coarser().map(|coarser| coarser.free_energy()),
        })
    }

    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        if !any_responds(configuration) {
            return Ok(configuration.charges.clone());
        }
        let found = match self.outcome(Need::Forces)? {
            Source::Pairs(sum, _) => sum.charges(self.problem()?)?.0,
            Source::Field(solution) => solution.charges(),
        };
        Ok(keep_given_charges(found, configuration))
    }

    fn has_charges_at_hand(&self, configuration: &Configuration) -> bool {
        self.fitted().is_none_or(Fitted::has_outcome) || !any_responds(configuration)
    }

    fn fitted(&self) -> Option<&Fitted> {
        self.chooser.fitted()
    }

    fn findings(&self, _configuration: &Configuration) -> Result<Vec<Finding>> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Source::Pairs(sum, _) => wall_charge_findings(sum.charges(self.problem()?)?.1),
            Source::Field(solution) => field_findings(&solution, &self.liquid),
        })
    }

    fn into_block(self: Box<Self>) -> Option<Block> {
        Some(self.chooser.into_block())
    }

    fn has_field(&self) -> bool {
        true
    }

    fn field(&self) -> Option<(&dyn Field, &Medium)> {
        match self.outcome(Need::Field).ok()? {
            Source::Pairs(..) => None,
            Source::Field(solution) => Some((solution.field(), solution.medium())),
        }
    }

    fn save(&self) -> State {
        self.chooser.save().into()
    }

    fn restore(&mut self, configuration: &Configuration, state: &State) -> Result<()> {
        let problem = self.liquid.problem(configuration)?;
        self.chooser.restore(&problem, state.bytes())?;
        self.solved = Some((problem, configuration.clone()));
        Ok(())
    }
}
