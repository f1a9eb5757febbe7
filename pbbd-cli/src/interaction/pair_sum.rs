//! The exact forces of pairs.

use pb_force::PairTotals;
use pb_grid::Vector;
use pb_solve::{Accuracy, Plan, Problem, SolveReport};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::field_model::{keep_given_charges, wall_charge_findings};
use super::{checked_accuracy, problem};
use crate::units::Force;
use crate::{Configuration, Error, Finding, ForceModel, Interaction, Liquid, Result};

/// The exact force of two spheres alone, and of a sphere and a wall, summed. It needs no grid.
///
/// It promises only that each term is within `accuracy`, and leaves out what third bodies change;
/// `auto` takes it where that is small. It needs a reservoir of salt.
///
/// ```yaml
/// {type: pair-sum}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PairSum {
    /// The error of each pair's force is at most this share of it.
    #[serde(default = "super::default_accuracy")]
    accuracy: f64,
    /// A force below this counts as this strong.
    #[serde(default = "super::default_force_floor")]
    force_floor: Force,
}

crate::document!(Interaction, "pair-sum", PairSum);

#[typetag::serde(name = "pair-sum")]
impl Interaction for PairSum {
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        let (accuracy, liquid) = (checked_accuracy(self.accuracy, &self.force_floor)?, liquid?);
        if !liquid.has_reservoir() {
            return Err(Error::input(
                "`pair-sum` cannot be combined with `salt_free` or `closed`, where the screening \
                 depends on all the spheres and no pair is isolated; use `auto`",
            ));
        }
        Ok(Box::new(Model {
            accuracy,
            liquid: liquid.clone(),
            sum: None,
            totals: PairTotals::default(),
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
    accuracy: Accuracy,
    liquid: Liquid,
    sum: Option<pb_force::PairSum>,
    totals: PairTotals,
}

impl Model {
    fn solved(&self, configuration: &Configuration) -> Result<(&pb_force::PairSum, Problem)> {
        let unsolved = || Error::failure("the charges are asked for before a solve");
        let sum = self.sum.as_ref().ok_or_else(unsolved)?;
        Ok((sum, problem(&self.liquid, configuration)?))
    }
}

impl ForceModel for Model {
    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        let problem = problem(&self.liquid, configuration)?;
        Ok(pb_force::PairSum::new(&problem, self.accuracy)?.plan(&problem))
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let (problem, mut report) = (
            problem(&self.liquid, configuration)?,
            SolveReport::default(),
        );
        report.method = pb_force::PairSum::NAME;
        let sum = match &mut self.sum {
            Some(sum) => sum,
            none => {
                report.warnings = crate::medium::coupling_warnings(problem.strong_coupling());
                none.insert(pb_force::PairSum::new(&problem, self.accuracy)?)
            }
        };
        self.totals = sum.evaluate(&problem, forces)?;
        Ok(report)
    }

    fn pressure(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.totals.pressure)
    }

    fn wall_pressures(&self, _configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        Ok(self.totals.wall_pressures)
    }

    fn free_energy(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.totals.free_energy)
    }

    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        let (sum, problem) = self.solved(configuration)?;
        Ok(keep_given_charges(sum.charges(&problem)?.0, configuration))
    }

    fn findings(&self, configuration: &Configuration) -> Result<Vec<Finding>> {
        let (sum, problem) = self.solved(configuration)?;
        Ok(wall_charge_findings(sum.charges(&problem)?.1))
    }
}
