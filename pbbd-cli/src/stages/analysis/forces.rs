//! One solve.

use std::io::Write;

use pb_grid::Vector;
use pb_sim::models::BlockSize;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::base::limits;
use crate::dynamics::{External, add_external};
use crate::engine::Pressures;
use crate::text::csv_number;
use crate::units::{Dimension, Length};
use crate::{At, Check, Configuration, Context, Environment, Interaction, Result, Stage, require};

/// Solves the configuration once: the forces, the pressure, its tensor and the free energy.
///
/// It writes `forces.csv`, with the spheres in their order and counted from 0. Where a surface
/// sets its own charge, `charges.csv` has each sphere's. With laboratory units,
/// `forces-laboratory.csv` repeats the forces in nm and pN. In a slit, `lower_wall_pressure` and
/// `upper_wall_pressure` are the force on each wall per area. A box that is beyond the memory is
/// solved [in blocks](large-boxes.md#forces-in-blocks), which give no free energy; `blocks` counts them.
///
/// ```yaml
/// {type: forces}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Forces {
    /// Replaces the pipeline's interaction in this stage.
    interaction: Option<Box<dyn Interaction>>,
    /// Adds these to the forces, but not to the pressure or the free energy. Their energy is
    /// reported as `external_energy`.
    #[serde(default)]
    external: Vec<Box<dyn External>>,
    /// Solves in blocks of about this side. By default it does so only where the memory needs it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    block_size: Option<Length>,
}

impl Forces {
    /// The size of the blocks, unless the box is solved whole.
    fn blocks(
        &self,
        environment: &Environment,
        configuration: &Configuration,
    ) -> Result<Option<BlockSize>> {
        let Some(side) = &self.block_size else {
            let needs_blocks =
                environment.needs_blocks(self.interaction.as_deref(), configuration)?;
            return Ok(needs_blocks.then(|| BlockSize::Memory(limits::memory())));
        };
        let side = require::positive("block_size", side)?;
        let is_smaller = configuration
            .cell
            .lengths()
            .iter()
            .any(|edge| (edge / side).round() > 1.0);
        Ok(is_smaller.then_some(BlockSize::Side(side)))
    }
}

crate::document!(Stage, "forces", Forces);

#[typetag::serde(name = "forces")]
impl Stage for Forces {
    fn check(&self, check: &mut Check) -> Result<()> {
        let configuration = check.configuration()?;
        let mut forces = vec![Vector::zeros(); configuration.spheres.len()];
        add_external(&self.external, &configuration, &mut forces)?;
        let own = self.interaction.as_deref();
        match self.blocks(check, &configuration)? {
            Some(size) if self.block_size.is_some() => {
                check.forces_in_blocks(own, size).at("block_size")
            }
            Some(size) => check.forces_in_blocks(own, size),
            None => check.forces(own).map(drop),
        }
    }

    fn takes_tilt(&self) -> bool {
        true
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let mut model = context.forces(self.interaction.as_deref())?;
        let mut configuration = context.configuration()?.clone();
        let blocks = self.blocks(context, &configuration)?;
        if let Some(size) = blocks {
            model = model.in_blocks(context.liquid()?, size)?;
        }
        model.expect(pb_force::Need::Thermodynamics);
        let count = configuration.spheres.len();
        let mut forces = vec![Vector::zeros(); count];
        let start = std::time::Instant::now();
        let report = model.solve(&configuration, &mut forces)?;
        let seconds = start.elapsed().as_secs_f64();
        let external_energy = add_external(&self.external, &configuration, &mut forces)?;

        context.result("method", report.method, Dimension::None);
        context.result("iterations", report.iterations, Dimension::None);
        context.result("unknowns", report.unknowns, Dimension::None);
        context.result("solve_seconds", seconds, Dimension::Seconds);
        context.result("rms_force", pb_sim::observe::rms(&forces), Dimension::Force);
        let pressures = Pressures::of(&*model, &configuration)?;
        match pressures.scalar {
            (pressure, Some(error)) => {
                context.result_with_error("pressure", pressure, error, Dimension::Pressure)
            }
            (pressure, None) => context.result("pressure", pressure, Dimension::Pressure),
        }
        if let Some((tensor, error)) = pressures.tensor {
            context.tensor_result("pressure_tensor", tensor.into(), error, Dimension::Pressure);
        }
        if let Some([lower, upper]) = model.wall_pressures(&configuration)? {
            context.result("lower_wall_pressure", lower, Dimension::Pressure);
            context.result("upper_wall_pressure", upper, Dimension::Pressure);
        }
        if blocks.is_none() {
            let energy = model.free_energy(&configuration)?;
            context.result("free_energy", energy, Dimension::Energy);
            context.result("blocks", 1, Dimension::None);
        }
        if let Some(energy) = external_energy {
            context.result("external_energy", energy, Dimension::Energy);
        }
        for finding in model.findings(&configuration)? {
            if finding.name == "salt_inside"
                && finding.value.as_f64().is_some_and(|salt| salt < 0.0)
            {
                context.warn("`salt_inside` is negative: the potential is too high for the linearized equation to give densities");
            }
            context.result(&finding.name, finding.value, finding.dimension);
        }

        let mut file = context.create("forces.csv")?;
        writeln!(file, "id,x,y,z,fx,fy,fz")?;
        write_forces(&mut file, &configuration, &forces, [1.0; 2])?;
        let scales = [Dimension::Length, Dimension::Force].map(|d| context.units().laboratory(d));
        if let [Some((length, nm)), Some((force, pn))] = scales {
            let mut file = context.create("forces-laboratory.csv")?;
            writeln!(file, "id,x_{nm},y_{nm},z_{nm},fx_{pn},fy_{pn},fz_{pn}")?;
            write_forces(&mut file, &configuration, &forces, [length, force])?;
        }

        if (0..count).any(|sphere| configuration.responds(sphere)) {
            configuration.charges = model.charges(&configuration)?;
            let mean = configuration.charges.iter().sum::<f64>() / count as f64;
            context.result("mean_charge", mean, Dimension::Charge);
            let mut file = context.create("charges.csv")?;
            writeln!(file, "id,charge")?;
            for (id, &charge) in configuration.charges.iter().enumerate() {
                writeln!(file, "{id},{}", csv_number(charge))?;
            }
        }
        configuration.forces = Some(forces);
        context.set_configuration(configuration);
        Ok(())
    }
}

fn write_forces(
    file: &mut dyn Write,
    configuration: &Configuration,
    forces: &[Vector],
    [length_unit, force_unit]: [f64; 2],
) -> Result<()> {
    for (id, (sphere, force)) in configuration.spheres.iter().zip(forces).enumerate() {
        write!(file, "{id}")?;
        for &value in (sphere.position * length_unit)
            .iter()
            .chain(&(force * force_unit))
        {
            write!(file, ",{}", csv_number(value))?;
        }
        writeln!(file)?;
    }
    Ok(())
}
