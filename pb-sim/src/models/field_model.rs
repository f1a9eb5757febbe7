//! Forces from any method that solves for the field.

use pb_force::{Block, Solution};
use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Accuracy, ClosedBox, Field, Medium, Method, Plan, Problem, SolveReport};

use super::coupling_warnings;
use crate::units::Dimension;
use crate::{Cause, Configuration, Error, Finding, ForceModel, Liquid, Result, State};

/// The [`ForceModel`] of any [`Method`].
pub struct FieldModel {
    liquid: Liquid,
    accuracy: Accuracy,
    method: Box<dyn Method>,
    /// The problem of the last solve.
    solved: Option<Problem>,
}

impl FieldModel {
    /// Solves with `method`, which was made for `accuracy`, in a box that is closed if `liquid` is.
    pub fn new(liquid: &Liquid, accuracy: Accuracy, method: Box<dyn Method>) -> Self {
        Self {
            liquid: liquid.clone(),
            accuracy,
            method: in_box(liquid.is_closed(), accuracy, method),
            solved: None,
        }
    }

    fn solution_with_errors(&self) -> Result<Solution<'_>> {
        (self.solved.as_ref())
            .and_then(|problem| Solution::with_errors(problem, self.method.as_ref()))
            .ok_or_else(|| Error::from(Cause::NotSolved))
    }

    fn solution(&self) -> Result<Solution<'_>> {
        (self.solved.as_ref())
            .and_then(|problem| Solution::new(problem, self.method.as_ref()))
            .ok_or_else(|| Error::from(Cause::NotSolved))
    }
}

impl ForceModel for FieldModel {
    fn takes_tilt(&self) -> bool {
        self.method.takes_tilt()
    }

    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        let problem = self.liquid.problem(configuration)?;
        problem.check_tilt(self.method.as_ref())?;
        problem.check()?;
        Ok(self.method.plan(&problem)?)
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let first = self.solved.take().is_none();
        let problem = self.liquid.problem(configuration)?;
        problem.check_tilt(self.method.as_ref())?;
        let mut report = self.method.solve(&problem)?;
        if first {
            report.warnings.extend(coupling_warnings(&problem));
        }
        self.solved = Some(problem);
        let solution = self.solution()?;
        pb_force::forces(solution.medium(), solution.field(), forces);
        Ok(report)
    }

    fn pressure(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.solution()?.pressure())
    }

    fn pressure_with_error(&self, _configuration: &Configuration) -> Result<(f64, Option<f64>)> {
        Ok(self.solution_with_errors()?.pressure_with_error())
    }

    fn pressure_tensor(
        &self,
        _configuration: &Configuration,
    ) -> Result<Option<(Matrix3<f64>, Option<f64>)>> {
        Ok(Some(
            self.solution_with_errors()?.pressure_tensor_with_error(),
        ))
    }

    fn wall_pressures(&self, _configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        Ok(self.solution()?.wall_pressures())
    }

    fn free_energy(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.solution()?.free_energy())
    }

    fn coarser_free_energy(&self, _configuration: &Configuration) -> Result<Option<f64>> {
        Ok((self.solution_with_errors()?.coarser()).map(|coarser| coarser.free_energy()))
    }

    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        Ok(keep_given_charges(
            self.solution()?.charges(),
            configuration,
        ))
    }

    fn findings(&self, _configuration: &Configuration) -> Result<Vec<Finding>> {
        Ok(field_findings(&self.solution()?, &self.liquid))
    }

    fn into_block(self: Box<Self>) -> Option<Block> {
        Some(Block::of_field(
            self.accuracy,
            self.liquid.is_closed(),
            self.method,
        ))
    }

    fn has_field(&self) -> bool {
        true
    }

    fn field(&self) -> Option<(&dyn Field, &Medium)> {
        let solution = self.solution().ok()?;
        Some((solution.field(), solution.medium()))
    }

    fn save(&self) -> State {
        self.method.save().into()
    }

    fn restore(&mut self, configuration: &Configuration, state: &State) -> Result<()> {
        let problem = self.liquid.problem(configuration)?;
        self.method.restore(&problem, state.bytes())?;
        self.solved = Some(problem);
        Ok(())
    }
}

/// `method`, made to keep the amounts of the ions if the box is `closed`.
pub(super) fn in_box(closed: bool, accuracy: Accuracy, method: Box<dyn Method>) -> Box<dyn Method> {
    if closed {
        Box::new(ClosedBox::new(accuracy, method))
    } else {
        method
    }
}

/// The charges that were `found`, where those that were given come back to the last bit.
pub(super) fn keep_given_charges(mut found: Vec<f64>, configuration: &Configuration) -> Vec<f64> {
    for (index, charge) in found.iter_mut().enumerate() {
        if !configuration.responds(index) {
            *charge = configuration.charges[index];
        }
    }
    found
}

pub(super) fn field_findings(solution: &Solution, liquid: &Liquid) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut add = |name, value: f64, dimension| findings.push(Finding::new(name, value, dimension));
    if solution.medium().kappa().is_some() {
        add(
            "donnan_potential",
            solution.donnan_potential(),
            Dimension::Potential,
        );
        add(
            "salt_inside",
            solution.salt_inside(),
            Dimension::Concentration,
        );
    }
    if liquid.is_closed() {
        findings.extend(reservoir_findings(solution.medium()));
    }
    if let Some([lower, upper]) = solution.wall_pressure_errors() {
        let mut add =
            |name, value: f64, dimension| findings.push(Finding::new(name, value, dimension));
        add("lower_wall_pressure_error", lower, Dimension::Pressure);
        add("upper_wall_pressure_error", upper, Dimension::Pressure);
    }
    findings.extend(wall_charge_findings(solution.wall_charge_densities()));
    findings
}

/// Of the `medium` that is in equilibrium with a closed box.
pub(super) fn reservoir_findings(medium: &Medium) -> [Finding; 2] {
    let pressure = medium.electrolyte.reservoir_pressure() / medium.coupling();
    [
        Finding::new("reservoir_kappa", medium.kappa(), Dimension::InverseLength),
        Finding::new("reservoir_pressure", pressure, Dimension::Pressure),
    ]
}

pub(super) fn wall_charge_findings(densities: Option<[f64; 2]>) -> Vec<Finding> {
    let names = ["lower_wall_charge_density", "upper_wall_charge_density"];
    (densities.into_iter().flatten().zip(names))
        .map(|(density, name)| Finding::new(name, density, Dimension::ChargeDensity))
        .collect()
}
