//! A box that is solved block by block.

use pb_force::{Block, Need, Tiled, Tiling};
use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Plan, Problem, SolveReport};

use super::coupling_warnings;
use super::field_model::{keep_given_charges, reservoir_findings};
use crate::units::Dimension;
use crate::{Cause, Configuration, Error, Finding, ForceModel, Liquid, Result};

/// How large blocks are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum BlockSize {
    /// They have about this side.
    Side(f64),
    /// They fit in so many bytes, with their surroundings.
    Memory(f64),
}

/// Solves as `model` does, which was made for `liquid`, but in [blocks](Block), one after another.
/// It gives the forces, the pressures and the charges, but no free energy and no field. Every solve
/// starts cold.
pub fn in_blocks(
    model: Box<dyn ForceModel>,
    liquid: &Liquid,
    size: BlockSize,
) -> Result<Box<dyn ForceModel>> {
    Ok(Box::new(Model {
        takes_tilt: model.takes_tilt(),
        chooses_method: model.chooses_method(),
        block: model.into_block().ok_or(Cause::NoBlocks)?,
        liquid: liquid.clone(),
        size,
        solved: None,
    }))
}

struct Model {
    block: Block,
    liquid: Liquid,
    size: BlockSize,
    takes_tilt: bool,
    chooses_method: bool,
    solved: Option<(Tiling, Tiled)>,
}

impl Model {
    fn tiling(&self, problem: &Problem) -> Result<Tiling> {
        Ok(match self.size {
            BlockSize::Side(side) => Tiling::new(problem, side)?,
            BlockSize::Memory(bytes) => self.block.tiling(problem, bytes)?,
        })
    }

    fn solved(&self) -> Result<&(Tiling, Tiled)> {
        self.solved
            .as_ref()
            .ok_or_else(|| Error::from(Cause::NotSolved))
    }
}

impl ForceModel for Model {
    fn chooses_method(&self) -> bool {
        self.chooses_method
    }

    fn takes_tilt(&self) -> bool {
        self.takes_tilt
    }

    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        let problem = self.liquid.problem(configuration)?;
        problem.check()?;
        Ok(self.block.plan(&problem, self.tiling(&problem)?)?)
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let (first, problem) = (
            self.solved.take().is_none(),
            self.liquid.problem(configuration)?,
        );
        let tiling = self.tiling(&problem)?;
        let tiled = (self.block).solve_all(&problem, tiling, Need::Thermodynamics, forces)?;
        let mut report = tiled.report.clone();
        if first {
            report.warnings.extend(coupling_warnings(&problem));
        }
        self.solved = Some((tiling, tiled));
        Ok(report)
    }

    fn pressure(&self, configuration: &Configuration) -> Result<f64> {
        let tensor = (self.solved()?.1.pressure_tensor).ok_or(Cause::NotSolved)?;
        Ok(if configuration.cell.is_slit() {
            tensor.m33
        } else {
            tensor.trace() / 3.0
        })
    }

    fn pressure_tensor(
        &self,
        _configuration: &Configuration,
    ) -> Result<Option<(Matrix3<f64>, Option<f64>)>> {
        Ok((self.solved()?.1.pressure_tensor).map(|tensor| (tensor, None)))
    }

    fn wall_pressures(&self, _configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        Ok(self.solved()?.1.wall_pressures)
    }

    fn free_energy(&self, _configuration: &Configuration) -> Result<f64> {
        Err(Cause::FreeEnergyInBlocks.into())
    }

    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        Ok(keep_given_charges(
            self.solved()?.1.charges.clone(),
            configuration,
        ))
    }

    fn findings(&self, _configuration: &Configuration) -> Result<Vec<Finding>> {
        let (tiling, tiled) = self.solved()?;
        let mut findings = vec![Finding::new("blocks", tiling.count(), Dimension::None)];
        findings.extend(
            (self.block.depth()).map(|depth| Finding::new("block_depth", depth, Dimension::Length)),
        );
        findings.extend(tiled.reservoir.iter().flat_map(reservoir_findings));
        Ok(findings)
    }
}
