//! The DLVO pair force.

use pb_force::{Renormalization, YukawaSums};
use pb_grid::nalgebra::Matrix3;
use pb_grid::{SimulationBox, Vector};
use pb_solve::{Plan, SolveReport};

use super::coupling_warnings;
use crate::error::positive;
use crate::units::Dimension;
use crate::{Cause, Configuration, Finding, ForceModel, Liquid, Result, Wall};

/// The choices of [`yukawa()`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct YukawaOptions {
    /// Takes the charges and κ from the cell model, at the volume fraction of the box.
    pub renormalize: bool,
    /// The distance between centres beyond which the force is zero. The default leaves out
    /// nothing that matters.
    pub cutoff: Option<f64>,
}

/// The DLVO pair force. A charged wall acts with its linear field. Uncharged spheres need no
/// `liquid`.
pub fn yukawa(liquid: Option<&Liquid>, options: YukawaOptions) -> Result<Box<dyn ForceModel>> {
    if let Some(cutoff) = options.cutoff {
        positive("the cutoff", cutoff)?;
    }
    if options.renormalize && liquid.is_none() {
        return Err(Cause::NoLiquid.into());
    }
    Ok(Box::new(Model {
        settings: options,
        liquid: liquid.cloned(),
        prepared: None,
        positions: Vec::new(),
        sums: YukawaSums::default(),
    }))
}

struct Model {
    settings: YukawaOptions,
    liquid: Option<Liquid>,
    prepared: Option<Prepared>,
    positions: Vec<Vector>,
    sums: YukawaSums,
}

/// The pair force for one set of spheres, wherever they are.
struct Prepared {
    cell: SimulationBox,
    radii: Vec<f64>,
    charges: Vec<f64>,
    renormalization: Option<Renormalization>,
    warnings: Vec<String>,
    force: pb_force::Yukawa,
}

impl Prepared {
    fn fits(&self, configuration: &Configuration) -> bool {
        let radii = configuration.spheres.iter().map(|sphere| &sphere.radius);
        self.cell == configuration.cell
            && self.charges == configuration.charges
            && radii.eq(&self.radii)
    }
}

impl Model {
    /// For all spheres of `configuration` but the `absent` one.
    fn prepare(&self, configuration: &Configuration, absent: Option<usize>) -> Result<Prepared> {
        configuration.check_lists()?;
        let present = |mut values: Vec<f64>| {
            absent.map(|absent| values.remove(absent));
            values
        };
        let radii = present(configuration.spheres.iter().map(|s| s.radius).collect());
        let charges = present(configuration.charges.clone());
        let (mut renormalization, mut warnings) = (None, Vec::new());
        let mut force = if self.settings.renormalize {
            let liquid = self.liquid.as_ref().ok_or(Cause::NoLiquid)?;
            let problem = liquid.problem(configuration)?;
            let cells = renormalization.insert(Renormalization::new(&problem, liquid.is_closed())?);
            warnings = coupling_warnings(&problem);
            let (length, charges) = (
                problem.medium.bjerrum_length,
                present(cells.effective_charges()),
            );
            let mut walls = [0.0; 2];
            if configuration.cell.is_slit() {
                for (potential, wall) in walls.iter_mut().zip(&problem.walls) {
                    *potential = cells.effective_wall_potential(wall)?;
                }
            }
            pb_force::Yukawa::new(length, cells.effective_kappa(), &charges, &radii)?
                .with_wall_potentials(walls)?
        } else {
            let (length, kappa) = self.bare_medium(configuration)?;
            let walls = (configuration.walls.each_ref())
                .map(|wall| 4.0 * std::f64::consts::PI * length * wall.charge_density / kappa);
            pb_force::Yukawa::new(length, kappa, &charges, &radii)?.with_wall_potentials(walls)?
        };
        if let Some(cutoff) = self.settings.cutoff {
            force = force.with_cutoff(cutoff)?;
        }
        force.check(&configuration.cell)?;
        Ok(Prepared {
            cell: configuration.cell,
            radii,
            charges,
            renormalization,
            warnings,
            force,
        })
    }

    /// λ_B and κ for the bare charges.
    fn bare_medium(&self, configuration: &Configuration) -> Result<(f64, f64)> {
        if (0..configuration.spheres.len()).any(|sphere| configuration.responds(sphere))
            || configuration.cell.is_slit() && configuration.walls.iter().any(Wall::responds)
        {
            return Err(Cause::UnknownCharge.into());
        }
        if configuration.charges.iter().all(|&charge| charge == 0.0) {
            // Any medium gives no force.
            return Ok((1.0, 1.0));
        }
        match self.liquid.as_ref().ok_or(Cause::NoLiquid)? {
            liquid if !liquid.has_reservoir() => Err(Cause::UnknownScreening {
                closed: liquid.is_closed(),
            }
            .into()),
            liquid => Ok((liquid.medium().bjerrum_length, liquid.kappa())),
        }
    }

    fn renormalization(&self) -> Option<&Renormalization> {
        self.prepared.as_ref()?.renormalization.as_ref()
    }
}

impl ForceModel for Model {
    fn takes_tilt(&self) -> bool {
        true
    }

    fn plan(&self, configuration: &Configuration) -> Result<Plan> {
        let cutoff = self.prepare(configuration, None)?.force.cutoff();
        let mut plan = Plan::default();
        plan.description = format!("Yukawa forces, cut at {}", crate::text::number(cutoff));
        Ok(plan)
    }

    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport> {
        let mut prepared = match self.prepared.take().filter(|old| old.fits(configuration)) {
            Some(prepared) => prepared,
            None => self.prepare(configuration, None)?,
        };
        self.positions.clear();
        (self.positions).extend(configuration.spheres.iter().map(|sphere| sphere.position));
        self.sums = (prepared.force).evaluate(&configuration.cell, &self.positions, forces)?;
        let mut report = SolveReport::default();
        report.method = "yukawa";
        report.warnings = std::mem::take(&mut prepared.warnings);
        self.prepared = Some(prepared);
        Ok(report)
    }

    fn leave_out(&mut self, whole: &Configuration, absent: usize) -> Result<()> {
        let absent = Some(absent).filter(|&absent| absent < whole.spheres.len());
        self.prepared = Some(self.prepare(whole, absent)?);
        Ok(())
    }

    fn pressure(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.sums.virial_pressure)
    }

    fn pressure_tensor(
        &self,
        _configuration: &Configuration,
    ) -> Result<Option<(Matrix3<f64>, Option<f64>)>> {
        let Prepared { force, cell, .. } = self.prepared.as_ref().ok_or(Cause::NotSolved)?;
        Ok(Some((force.pressure_tensor(cell, &self.positions), None)))
    }

    fn wall_pressures(&self, configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        Ok((configuration.cell.is_slit()).then_some(self.sums.wall_pressures))
    }

    fn free_energy(&self, _configuration: &Configuration) -> Result<f64> {
        Ok(self.sums.energy)
    }

    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        let found = self.renormalization().map(Renormalization::charges);
        let charge = |(index, &given)| match &found {
            Some(found) if configuration.responds(index) => found[index],
            _ => given,
        };
        Ok(configuration
            .charges
            .iter()
            .enumerate()
            .map(charge)
            .collect())
    }

    fn findings(&self, _configuration: &Configuration) -> Result<Vec<Finding>> {
        Ok(self.renormalization().map_or_else(Vec::new, |cells| {
            let charges = cells.effective_charges();
            let mean = charges.iter().sum::<f64>() / charges.len() as f64;
            vec![
                Finding::new("z_eff", mean, Dimension::Charge),
                Finding::new(
                    "kappa_eff",
                    cells.effective_kappa(),
                    Dimension::InverseLength,
                ),
            ]
        }))
    }
}
