//! The force of one sphere on another, among all the others.

use pb_sim::{Cause, analysis};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::force_curve::{Demand, FitRange, ForceCurve, default_floor};
use crate::base::error::at_cause;
use crate::units::{Dimension, Force, Length};
use crate::{At, Check, Configuration, Context, Interaction, Liquid, Result, Stage, require};

/// The effective force F_AB against distance: the force on a sphere B with a sphere A, less that
/// without A. It comes with a Yukawa fit.
///
/// A is moved along a line from B, and all other spheres stay. The interaction's `accuracy` holds
/// for each difference by itself. The fit is written for LAMMPS too.
///
/// ```yaml
/// {type: effective-force, direction: [1, 1, 0], distances: [4, 5, 6, 7]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EffectiveForce {
    /// The distances from B to A, in rising order.
    distances: Vec<Length>,
    /// The index of B, counted from 0.
    #[serde(default)]
    sphere: usize,
    /// The index of A. The default is the first sphere along `direction`, or else the nearest.
    partner: Option<usize>,
    /// The line from B along which A moves. The default points to where A is.
    direction: Option<[f64; 3]>,
    /// Weaker forces are resolved only as well as one of this size. It stands for the
    /// interaction's own `force_floor`.
    #[serde(default = "default_floor")]
    force_floor: Force,
    /// The distances that enter the Yukawa fit.
    #[serde(default)]
    fit: FitRange,
    /// Replaces the pipeline's interaction in this stage.
    interaction: Option<Box<dyn Interaction>>,
}

crate::document!(Stage, "effective-force", EffectiveForce);

impl EffectiveForce {
    fn line<'a>(
        &self,
        liquid: &Liquid,
        configuration: &'a Configuration,
    ) -> Result<analysis::EffectiveForce<'a>> {
        if let last @ 1.. = configuration.spheres.len().saturating_sub(1) {
            require::within("sphere", self.sphere, 0..=last)?;
            self.direction.map(super::unit).transpose()?;
            if let Some(partner) = self.partner {
                require::within("partner", partner, 0..=last)?;
                require::that(
                    "partner",
                    partner != self.sphere,
                    "that is `sphere` itself; choose another",
                )?;
            }
        }
        let direction = self.direction.map(Into::into);
        analysis::EffectiveForce::new(liquid, configuration, self.sphere, self.partner, direction)
            .map_err(|error| at_cause(error, "direction", |cause| *cause == Cause::NoPartner))
    }
}

#[typetag::serde(name = "effective-force")]
impl Stage for EffectiveForce {
    fn check(&self, check: &mut Check) -> Result<()> {
        let configuration = check.configuration()?;
        let line = self.line(check.liquid()?, &configuration)?;
        self.fit.check(&self.distances, line.radii().iter().sum())?;
        let demand = Demand::new(check, self.interaction.as_deref(), &self.force_floor)?;
        let last = self.distances[self.distances.len() - 1].get();
        let weakest = line.cell_law().1.force(last);
        for distance in &self.distances {
            line.at(distance.get()).at("distances")?;
        }
        if line.has_nearer_image(last) {
            check.warn(
                "at the largest `distances` a periodic image of the moved sphere is nearer than \
                 the sphere itself; use a larger box",
            );
        }
        demand.check(check, &line.at(last)?, weakest)?;
        demand.check(check, &line.without_partner(), weakest)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let configuration = context.configuration()?.clone();
        let mut line = self.line(context.liquid()?, &configuration)?;
        let demand = Demand::new(context, self.interaction.as_deref(), &self.force_floor)?;
        let points = demand.scan(context, &self.distances, |probe, distance| {
            line.measure(probe, distance).map_err(|error| {
                at_cause(error, "distances", |cause| {
                    matches!(cause, Cause::Blocked { .. })
                })
            })
        })?;
        let (cell_charge, law) = line.cell_law();
        context.result("partner", line.spheres()[1], Dimension::None);
        context.result("cell_z_eff", cell_charge, Dimension::Charge);
        context.result("cell_kappa_eff", law.kappa(), Dimension::InverseLength);
        let numbers = configuration.to_frame().written_type_numbers();
        let types = line
            .spheres()
            .map(|sphere| numbers[configuration.kinds[sphere]]);
        let curve = ForceCurve {
            name: "effective_force",
            title: "Effective force F_AB",
            bjerrum_length: context.liquid()?.medium().bjerrum_length,
            radii: line.radii(),
            types: (numbers.len() > 1).then_some(types),
            points: &points,
            theories: vec![("cell_model", "Yukawa, from the cell model", law)],
        };
        curve.publish(context, &self.fit)
    }
}
