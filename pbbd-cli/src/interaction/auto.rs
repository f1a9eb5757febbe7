//! The cheapest method that keeps the accuracy.

use pb_force::{Need, Outcome};
use pb_grid::Vector;
use pb_solve::{Accuracy, Field, Medium, Plan, Problem, SolveReport};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::field_model::{field_findings, in_box, keep_given_charges, wall_charge_findings};
use super::{checked_accuracy, problem, spectral};
use crate::units::Force;
use crate::{Configuration, Error, Finding, ForceModel, Interaction, Liquid, Result, State};

/// The cheapest of `pair-sum`, `spectral` and `overset` that keeps `accuracy`. Use this one.
///
/// It takes `pair-sum` while the many-body terms, which it estimates at every step, are below the
/// allowed error, and solves for the field otherwise. The result `solves` counts what it chose.
///
/// ```yaml
/// {type: auto, accuracy: 3.0e-3}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Auto {
    /// The rms error of the forces is at most this share of the rms force.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// An rms force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
}

crate::document!(Interaction, "auto", Auto);

#[typetag::serde(name = "auto")]
impl Interaction for Auto {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let (accuracy, liquid) = (checked_accuracy(self.accuracy, &self.force_floor)?, liquid?);
        let closed = liquid.is_closed();
        let method = move || Ok(in_box(closed, accuracy, spectral::method(accuracy)?));
        Ok(Box::new(Model {
            liquid: liquid.clone(),
            auto: pb_force::Auto::new(accuracy, liquid.has_reservoir(), method),
            solved: None,
        }))
    }

    fn accuracy(&self) -> Option<Accuracy> {
        checked_accuracy(self.accuracy, &self.force_floor).ok()
    }

    fn with_accuracy(&self, accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        Some(Box::new(Self {
            accuracy: accuracy.relative,
            force_floor: Force::new(accuracy.force_floor),
        }))
    }

    fn uses_pair_solver(&self) -> bool {
        true
    }
}

struct Model {
    liquid: Liquid,
    auto: pb_force::Auto,
    /// The problem of the last solve.
    solved: Option<Problem>,
}

impl Model {
    fn problem(&self) -> Result<&Problem> {
        (self.solved.as_ref()).ok_or_else(|| Error::failure("results are asked for before a solve"))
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
        let mut plan = self.auto.plan(&problem(&self.liquid, configuration)?)?;
        plan.description.insert_str(0, "auto expects ");
        Ok(plan)
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let first = self.solved.take().is_none();
        let problem = problem(&self.liquid, configuration)?;
        let mut report = self.auto.solve(&problem, forces)?;
        if first {
            report
                .warnings
                .extend(crate::medium::coupling_warnings(problem.strong_coupling()));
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
        let problem = problem(&self.liquid, configuration)?;
        self.auto.restore(&problem, state.bytes())?;
        self.solved = Some(problem);
        Ok(())
    }
}
