//! The cheapest method that keeps the accuracy.

use pb_force::{Need, Outcome};
use pb_grid::Vector;
use pb_solve::{Field, Medium, Plan, Problem, SolveReport};

use super::field_model::{field_findings, in_box, keep_given_charges, wall_charge_findings};
use super::{Budget, coupling_warnings};
use crate::{Cause, Configuration, Error, Finding, ForceModel, Liquid, Result, State};

/// Sums pair forces while the many-body terms, which it estimates at every solve, are below the
/// allowed error, and solves for the field otherwise.
pub fn auto(liquid: &Liquid, budget: impl Into<Budget>) -> Box<dyn ForceModel> {
    let (budget, closed): (Budget, _) = (budget.into(), liquid.is_closed());
    let method = move || Ok(in_box(closed, budget.accuracy, budget.spectral_method()?));
    Box::new(Model {
        liquid: liquid.clone(),
        auto: pb_force::Auto::new(budget.accuracy, liquid.has_reservoir(), method),
        solved: None,
    })
}

struct Model {
    liquid: Liquid,
    auto: pb_force::Auto,
    /// The problem of the last solve.
    solved: Option<Problem>,
}

impl Model {
    fn problem(&self) -> Result<&Problem> {
        (self.solved.as_ref()).ok_or_else(|| Error::from(Cause::NotSolved))
    }

    fn outcome(&self, need: Need) -> Result<Outcome<'_>> {
        Ok(self.auto.outcome(self.problem()?, need)?)
    }
}

impl ForceModel for Model {
    fn expect(&mut self, need: Need) {
        self.auto.set_need(need);
    }

    fn chooses_method(&self) -> bool {
        true
    }

    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        let mut plan = self.auto.plan(&self.liquid.problem(configuration)?)?;
        plan.description.insert_str(0, "auto expects ");
        Ok(plan)
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let first = self.solved.take().is_none();
        let problem = self.liquid.problem(configuration)?;
        let mut report = self.auto.solve(&problem, forces)?;
        if first {
            report.warnings.extend(coupling_warnings(&problem));
        }
        self.solved = Some(problem);
        Ok(report)
    }

    fn pressure(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Outcome::Pairs(_, totals) => totals.pressure,
            Outcome::Field(solution) => solution.pressure(),
        })
    }

    fn pressure_with_error(&self, _configuration: &Configuration) -> Result<(f64, Option<f64>)> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Outcome::Pairs(_, totals) => (totals.pressure, None),
            Outcome::Field(solution) => solution.pressure_with_error(),
        })
    }

    fn wall_pressures(&self, configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        if !configuration.cell.is_slit() {
            return Ok(None);
        }
        Ok(match self.outcome(Need::Thermodynamics)? {
            Outcome::Pairs(_, totals) => totals.wall_pressures,
            Outcome::Field(solution) => solution.wall_pressures(),
        })
    }

    fn free_energy(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Outcome::Pairs(_, totals) => totals.free_energy,
            Outcome::Field(solution) => solution.free_energy(),
        })
    }

    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        let found = match self.outcome(Need::Forces)? {
            Outcome::Pairs(sum, _) => sum.charges(self.problem()?)?.0,
            Outcome::Field(solution) => solution.charges(),
        };
        Ok(keep_given_charges(found, configuration))
    }

    fn findings(&self, _configuration: &Configuration) -> Result<Vec<Finding>> {
        Ok(match self.outcome(Need::Thermodynamics)? {
            Outcome::Pairs(sum, _) => wall_charge_findings(sum.charges(self.problem()?)?.1),
            Outcome::Field(solution) => field_findings(&solution, &self.liquid),
        })
    }

    fn has_field(&self) -> bool {
        true
    }

    fn field(&self) -> Option<(&dyn Field, &Medium)> {
        match self.outcome(Need::Field).ok()? {
            Outcome::Pairs(..) => None,
            Outcome::Field(solution) => Some((solution.field(), solution.medium())),
        }
    }

    fn save(&self) -> State {
        self.auto.save().into()
    }

    fn restore(&mut self, configuration: &Configuration, state: &State) -> Result<()> {
        let problem = self.liquid.problem(configuration)?;
        self.auto.restore(&problem, state.bytes())?;
        self.solved = Some(problem);
        Ok(())
    }
}
