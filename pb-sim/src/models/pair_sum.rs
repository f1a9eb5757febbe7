//! The exact forces of pairs.

use pb_force::{Block, PairTotals};
use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Accuracy, Plan, Problem, SolveReport};

use super::coupling_warnings;
use super::field_model::{keep_given_charges, wall_charge_findings};
use crate::{Cause, Configuration, Error, Finding, ForceModel, Liquid, Result};

/// The exact force of two spheres alone, and of a sphere and a wall, summed. Each term is within
/// `accuracy`; what third bodies change is left out. It needs a reservoir of salt.
pub fn pair_sum(liquid: &Liquid, accuracy: Accuracy) -> Result<Box<dyn ForceModel>> {
    if !liquid.has_reservoir() {
        return Err(Cause::PairSumWithoutReservoir.into());
    }
    Ok(Box::new(Model {
        accuracy,
        liquid: liquid.clone(),
        sum: None,
        totals: PairTotals::default(),
    }))
}

struct Model {
    accuracy: Accuracy,
    liquid: Liquid,
    sum: Option<pb_force::PairSum>,
    totals: PairTotals,
}

impl Model {
    fn solved(&self, configuration: &Configuration) -> Result<(&pb_force::PairSum, Problem)> {
        let unsolved = || Error::from(Cause::NotSolved);
        let sum = self.sum.as_ref().ok_or_else(unsolved)?;
        Ok((sum, self.liquid.problem(configuration)?))
    }
}

impl ForceModel for Model {
    fn takes_tilt(&self) -> bool {
        true
    }

    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        let problem = self.liquid.problem(configuration)?;
        Ok(pb_force::PairSum::new(&problem, self.accuracy)?.plan(&problem))
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let (problem, mut report) = (self.liquid.problem(configuration)?, SolveReport::default());
        report.method = pb_force::PairSum::NAME;
        let sum = match &mut self.sum {
            Some(sum) => sum,
            none => {
                report.warnings = coupling_warnings(&problem);
                none.insert(pb_force::PairSum::new(&problem, self.accuracy)?)
            }
        };
        self.totals = sum.evaluate(&problem, forces)?;
        Ok(report)
    }

    fn pressure(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.totals.pressure)
    }

    fn pressure_tensor(
        &self,
        configuration: &Configuration,
    ) -> Result<Option<(Matrix3<f64>, Option<f64>)>> {
        let (sum, problem) = self.solved(configuration)?;
        let (tensor, error) = sum.pressure_tensor(&problem)?;
        Ok(Some((tensor, Some(error))))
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

    fn into_block(self: Box<Self>) -> Option<Block> {
        Some(Block::of_pairs(self.accuracy))
    }

    fn findings(&self, configuration: &Configuration) -> Result<Vec<Finding>> {
        let (sum, problem) = self.solved(configuration)?;
        Ok(wall_charge_findings(sum.charges(&problem)?.1))
    }
}
