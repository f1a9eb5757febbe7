//! The force of one sphere on another, among all the others.

use pb_force::{Dlvo, ProbedForce, Renormalization, partner};
use pb_grid::Vector;
use pb_solve::Accuracy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::force_curve::{FitRange, ForceCurve, Probe, default_floor};
use crate::units::{Dimension, Force, Length};
use crate::{Check, Configuration, Context, Error, Interaction, Liquid, Result, Stage, require};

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

/// B, A and the line between them.
struct Line<'a> {
    configuration: &'a Configuration,
    sphere: usize,
    partner: usize,
    direction: Vector,
}

impl EffectiveForce {
    fn line<'a>(&self, configuration: &'a Configuration) -> Result<Line<'a>> {
        let (cell, spheres) = (&configuration.cell, &configuration.spheres);
        if spheres.len() < 2 {
            return Err(Error::input(
                "an effective force needs two spheres or more; add some",
            ));
        }
        let sphere = require::within("sphere", self.sphere, 0..=spheres.len() - 1)?;
        let direction = self.direction.map(super::unit).transpose()?;
        let (partner, offset) = match self.partner {
            Some(partner) => {
                require::within("partner", partner, 0..=spheres.len() - 1)?;
                require::that(
                    "partner",
                    partner != sphere,
                    "that is `sphere` itself; choose another",
                )?;
                let offset = spheres[partner].position - spheres[sphere].position;
                (partner, cell.nearest_image(offset))
            }
            None => partner(cell, spheres, sphere, direction).ok_or_else(|| {
                Error::input(
                    "no other sphere lies on that line; name the one to move with `partner`",
                )
                .at("direction")
            })?,
        };
        Ok(Line {
            configuration,
            sphere,
            partner,
            direction: direction.unwrap_or(offset.normalize()),
        })
    }
}

impl Line<'_> {
    fn radii(&self) -> [f64; 2] {
        [self.sphere, self.partner].map(|index| self.configuration.spheres[index].radius)
    }

    /// The configuration with A at `distance` from B.
    fn at(&self, distance: f64) -> Result<Configuration> {
        let mut moved = self.configuration.clone();
        let place = moved.spheres[self.sphere].position + distance * self.direction;
        moved.spheres[self.partner].position = place;
        moved.forces = None;
        pb_grid::check_spheres(&moved.cell, &moved.spheres).map_err(|cause| {
            let partner = self.partner;
            Error::input(format!(
                "with sphere {partner} at the distance {distance}, {cause}"
            ))
            .at("distances")
        })?;
        Ok(moved)
    }

    /// The configuration without A, and the index of B in it.
    fn without(&self) -> (Configuration, usize) {
        let mut rest = self.configuration.clone();
        rest.spheres.remove(self.partner);
        rest.charges.remove(self.partner);
        rest.kinds.remove(self.partner);
        rest.forces = None;
        (rest, self.sphere - usize::from(self.partner < self.sphere))
    }

    /// The cell model's √|Z_A Z_B|, and its Yukawa law.
    fn law(&self, liquid: &Liquid) -> Result<(f64, Dlvo)> {
        let problem = crate::interaction::problem(liquid, self.configuration)?;
        let cells = Renormalization::new(&problem, liquid.is_closed())?;
        let charges = cells.effective_charges();
        let charges = [charges[self.sphere], charges[self.partner]];
        let law = Dlvo::new(
            problem.medium.bjerrum_length,
            cells.effective_kappa(),
            charges,
            self.radii(),
        );
        Ok(((charges[0] * charges[1]).abs().sqrt(), law))
    }
}

#[typetag::serde(name = "effective-force")]
impl Stage for EffectiveForce {
    fn check(&self, check: &mut Check) -> Result<()> {
        let configuration = check.configuration()?;
        let line = self.line(&configuration)?;
        self.fit.check(&self.distances, line.radii().iter().sum())?;
        let probe = Probe::new(check, self.interaction.as_deref(), &self.force_floor)?;
        let last = self.distances[self.distances.len() - 1].get();
        let weakest = line.law(check.liquid()?)?.1.force(last);
        for distance in &self.distances {
            line.at(distance.get())?;
        }
        if configuration
            .cell
            .nearest_image(last * line.direction)
            .norm()
            < last * (1.0 - 1e-9)
        {
            check.warn(
                "at the largest `distances` a periodic image of the moved sphere is nearer than \
                 the sphere itself; use a larger box",
            );
        }
        probe.check(check, &line.at(last)?, weakest)?;
        probe.check(check, &line.without().0, weakest)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let configuration = context.configuration()?.clone();
        let line = self.line(&configuration)?;
        let probe = Probe::new(context, self.interaction.as_deref(), &self.force_floor)?;
        let (cell_charge, law) = line.law(context.liquid()?)?;
        let numbers = crate::formats::frame_of(&configuration).written_type_numbers();
        let types = [line.sphere, line.partner].map(|sphere| numbers[configuration.kinds[sphere]]);
        let mut curve = ForceCurve {
            name: "effective_force",
            title: "Effective force F_AB",
            bjerrum_length: context.liquid()?.medium().bjerrum_length,
            radii: line.radii(),
            types: (numbers.len() > 1).then_some(types),
            points: Vec::new(),
            errors: Vec::new(),
            theories: vec![("cell_model", "Yukawa, from the cell model", law)],
        };
        let (rest, index) = line.without();
        // The force on B without A, at each accuracy that was needed.
        let mut baselines: Vec<(Option<Accuracy>, Vector)> = Vec::new();
        let mut forces = vec![Vector::zeros(); configuration.spheres.len()];
        let progress = context.progress(0, self.distances.len() as u64);
        for distance in self.distances.iter().map(Length::get) {
            let moved = line.at(distance)?;
            let estimate = ProbedForce::new(law.force(distance), &forces);
            let (found, error) =
                probe.measure(context, estimate, None, |mut model, asked, warnings| {
                    let baseline = match baselines.iter().find(|known| known.0 == asked) {
                        Some(known) => known.1,
                        None => {
                            model.leave_out(&moved, line.partner)?;
                            warnings.extend(
                                model
                                    .solve_without_warning(&rest, &mut forces[1..])?
                                    .warnings,
                            );
                            baselines.push((asked, forces[1 + index]));
                            forces[1 + index]
                        }
                    };
                    warnings.extend(model.solve_without_warning(&moved, &mut forces)?.warnings);
                    let repulsion = (baseline - forces[line.sphere]).dot(&line.direction);
                    Ok(ProbedForce::new(repulsion, &forces))
                })?;
            curve.points.push((distance, found.force));
            curve.errors.push(error);
            progress.advance();
        }
        drop(progress);
        context.result("partner", line.partner, Dimension::None);
        context.result("cell_z_eff", cell_charge, Dimension::Charge);
        context.result("cell_kappa_eff", law.kappa(), Dimension::InverseLength);
        curve.publish(context, &self.fit)
    }
}
