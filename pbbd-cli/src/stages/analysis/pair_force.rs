//! Two spheres alone in the liquid.

use std::sync::Arc;

use pb_force::{Dlvo, ProbedForce, isolated_pair};
use pb_grid::Vector;
use pb_solve::CellModel;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::force_curve::{FitRange, ForceCurve, Probe, default_floor};
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::{Dimension, Force, Length};
use crate::{
    At, Check, Configuration, Context, Error, Interaction, Liquid, OneOrList, Result, Species,
    Stage, SurfaceModel, require,
};

/// The force between two spheres alone in the liquid, against their distance, with a Yukawa fit.
///
/// It needs no configuration, and makes boxes so large that the images do not count. The
/// interaction's `accuracy` holds for each force by itself. The fit is written for LAMMPS too.
///
/// ```yaml
/// {type: pair-force, charge: 400, distances: [3, 4, 5, 6, 8]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PairForce {
    /// The distances between the centres, in rising order.
    distances: Vec<Length>,
    /// The signed charge: one for both spheres, or a list of two. Only those spheres count whose
    /// `surface` does not set the charge.
    charge: Option<OneOrList<f64>>,
    /// The radius: one for both spheres, or a list of two.
    #[serde(default = "unit_radii")]
    radius: OneOrList<Length>,
    /// The charging law: one for both spheres, or a list of two. The default is a constant charge.
    surface: Option<OneOrList<Arc<dyn SurfaceModel>>>,
    /// The line of the centres, relative to the grid.
    #[serde(default = "along_x")]
    direction: [f64; 3],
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

fn unit_radii() -> OneOrList<Length> {
    OneOrList::One(super::unit_radius())
}

fn along_x() -> [f64; 3] {
    [1.0, 0.0, 0.0]
}

crate::document!(Stage, "pair-force", PairForce);

/// The checked settings.
struct Pair {
    kappa: f64,
    radii: [f64; 2],
    charges: [f64; 2],
    surfaces: Vec<Option<Arc<dyn SurfaceModel>>>,
    direction: Vector,
    /// The accuracy that the box must allow.
    relative: f64,
}

impl PairForce {
    fn pair(&self, liquid: &Liquid, probe: &Probe) -> Result<Pair> {
        if liquid.is_salt_free() || liquid.is_closed() {
            return Err(Error::input(
                "`pair-force` cannot be combined with `salt_free` or `closed`, where the screening \
                 depends on the size of the box; use `effective-force` in a box of your choice",
            ));
        }
        let radii = self.radius.expand(2).at("radius")?;
        let radius = |index: usize| require::positive("radius", &radii[index]);
        let surfaces = match &self.surface {
            Some(laws) => laws
                .expand(2)
                .at("surface")?
                .into_iter()
                .map(Some)
                .collect(),
            None => vec![None; 2],
        };
        let fixed: Vec<_> = (0..2)
            .filter(|&index| {
                surfaces[index]
                    .as_ref()
                    .is_none_or(|law| law.takes_charge())
            })
            .collect();
        let mut charges = [0.0; 2];
        match &self.charge {
            Some(given) if !fixed.is_empty() => {
                for (&index, charge) in fixed.iter().zip(given.expand(fixed.len()).at("charge")?) {
                    charges[index] = charge;
                }
            }
            given => {
                for surface in &surfaces {
                    super::given_charge(given.as_ref().map(|_| 0.0), surface.as_ref())?;
                }
            }
        }
        Ok(Pair {
            kappa: liquid.kappa(),
            radii: [radius(0)?, radius(1)?],
            charges,
            surfaces,
            direction: super::unit(self.direction)?,
            relative: probe.relative(),
        })
    }
}

impl Pair {
    fn is_alike(&self) -> bool {
        let law = |index: usize| serde_json::to_value(&self.surfaces[index]).ok();
        self.radii[0] == self.radii[1] && self.charges[0] == self.charges[1] && law(0) == law(1)
    }

    fn at(&self, distance: f64) -> Result<Configuration> {
        let (cell, spheres) = isolated_pair(
            self.kappa,
            self.radii,
            distance,
            self.direction,
            self.relative,
        )?;
        let mut configuration = Configuration::new(cell);
        configuration.species.clear();
        for (index, sphere) in spheres.into_iter().enumerate() {
            configuration
                .species
                .push(Species::new("C", self.surfaces[index].clone()));
            configuration.push(sphere, self.charges[index], index);
        }
        Ok(configuration)
    }

    /// The DLVO law with the bare, and with the effective, charges of the spheres when far apart.
    fn laws(&self, liquid: &Liquid) -> Result<[Dlvo; 2]> {
        let apart = self.at(self.radii[0] + self.radii[1])?;
        let (medium, surfaces) = (
            liquid.medium(),
            apart.problem(liquid.medium()).at("surface")?.surfaces,
        );
        let lone = |index: usize| {
            let fraction = (1.0 + 30.0 / (self.kappa * self.radii[index])).powi(-3);
            CellModel::solve(
                medium,
                surfaces[index].as_ref(),
                self.radii[index],
                fraction,
            )
        };
        let cells = [lone(0)?, lone(1)?];
        Ok(
            [CellModel::charge, CellModel::effective_charge].map(|charge| {
                Dlvo::new(
                    medium.bjerrum_length,
                    self.kappa,
                    cells.each_ref().map(charge),
                    self.radii,
                )
            }),
        )
    }
}

#[typetag::serde(name = "pair-force")]
impl Stage for PairForce {
    fn check(&self, check: &mut Check) -> Result<()> {
        let probe = Probe::new(check, self.interaction.as_deref(), &self.force_floor)?;
        let pair = self.pair(check.liquid()?, &probe)?;
        self.fit
            .check(&self.distances, pair.radii[0] + pair.radii[1])?;
        let [_, far] = pair.laws(check.liquid()?)?;
        for distance in [
            &self.distances[0],
            &self.distances[self.distances.len() - 1],
        ] {
            probe.check(check, &pair.at(distance.get())?, far.force(distance.get()))?;
        }
        Ok(())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let probe = Probe::new(context, self.interaction.as_deref(), &self.force_floor)?;
        let pair = self.pair(context.liquid()?, &probe)?;
        let [bare, far] = pair.laws(context.liquid()?)?;
        let mut curve = ForceCurve {
            name: "pair_force",
            title: "Force between an isolated pair",
            bjerrum_length: context.liquid()?.medium().bjerrum_length,
            radii: pair.radii,
            types: (!pair.is_alike()).then_some([1, 2]),
            points: Vec::new(),
            errors: Vec::new(),
            theories: vec![
                ("dlvo", "DLVO, bare charges", bare),
                (
                    "dlvo_renormalized",
                    "DLVO, effective charges of lone spheres",
                    far,
                ),
            ],
        };
        let mut charges = Vec::new();
        let progress = context.progress(0, self.distances.len() as u64);
        for distance in self.distances.iter().map(Length::get) {
            let (configuration, mut found_charges) = (pair.at(distance)?, Vec::new());
            let estimate = ProbedForce::new(far.force(distance), &[]);
            let (found, error) = probe.measure(context, estimate, |mut model, _| {
                let mut forces = [Vector::zeros(); 2];
                model.solve(&configuration, &mut forces)?;
                found_charges = model.charges(&configuration)?;
                let repulsion = 0.5 * (forces[1] - forces[0]).dot(&pair.direction);
                Ok(ProbedForce::new(repulsion, &forces))
            })?;
            curve.points.push((distance, found.force));
            curve.errors.push(error);
            charges.push((distance, found_charges));
            progress.advance();
        }
        drop(progress);
        curve.publish(context, &self.fit)?;

        if pair
            .surfaces
            .iter()
            .flatten()
            .any(|law| !law.takes_charge())
        {
            let curves = [("first", 0), ("second", 1)].map(|(name, index)| {
                let points = charges.iter().map(|(r, charges)| (*r, charges[index]));
                Curve::new(name, format!("{name} sphere"), points).with_style(Style::LineAndPoints)
            });
            context.figure(Figure::new(
                "pair_charges",
                "Charges of the pair",
                super::force_curve::distance_axis(),
                Axis::new("charge", "charge", Dimension::Charge),
                Content::Curves(curves.into()),
            ))?;
        }
        Ok(())
    }
}
