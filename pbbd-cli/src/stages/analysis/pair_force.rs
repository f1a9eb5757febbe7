//! Two spheres alone in the liquid.

use std::sync::Arc;

use pb_force::{Dlvo, ProbedForce, isolated_pair};
use pb_grid::Vector;
use pb_solve::pair::{self, Body, SMALLEST_GAP};
use pb_solve::{Accuracy, SolveError};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::force_curve::{FitRange, ForceCurve, Probe, default_floor};
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::{Dimension, Force, Length};
use crate::{
    At, Check, Configuration, Context, Error, Interaction, Liquid, OneOrList, Result, Species,
    Stage, SurfaceModel, require,
};

/// The share of the allowed error that the pair solver gets. It costs a few milliseconds.
const EXACT_SHARE: f64 = 0.05;

/// The force between two spheres alone in the liquid, against their distance, with a Yukawa fit.
///
/// It needs no configuration. Under `auto` and `pair-sum` it solves the pair in two dimensions, and
/// otherwise makes boxes so large that the images do not count. The interaction's `accuracy` holds
/// for each force by itself. The fit is written for LAMMPS too.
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
        if !liquid.has_reservoir() {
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

    /// Each sphere with the double layer that it has alone.
    fn bodies(&self, liquid: &Liquid) -> Result<[Body; 2]> {
        let surfaces = self.in_contact(liquid)?.surfaces;
        let body = |index: usize| {
            Body::sphere(liquid.medium(), surfaces[index].clone(), self.radii[index])
        };
        Ok([body(0)?, body(1)?])
    }

    fn in_contact(&self, liquid: &Liquid) -> Result<pb_solve::Problem> {
        self.at(self.radii[0] + self.radii[1])?
            .problem(liquid.medium())
            .at("surface")
    }

    /// The DLVO law with the bare, and with the effective, charges of the spheres when far apart.
    fn laws(&self, liquid: &Liquid, bodies: &[Body; 2]) -> [Dlvo; 2] {
        let length = liquid.medium().bjerrum_length;
        let effective = [0, 1].map(|index| {
            let radius = self.radii[index];
            bodies[index].effective_potential() * radius * (1.0 + self.kappa * radius) / length
        });
        [bodies.each_ref().map(Body::charge), effective]
            .map(|charges| Dlvo::new(length, self.kappa, charges, self.radii))
    }

    fn gap(&self, distance: f64) -> f64 {
        distance - self.radii[0] - self.radii[1]
    }

    /// The pair solved in two dimensions.
    fn exact(
        &self,
        bodies: &[Body; 2],
        distance: f64,
        wanted: Accuracy,
    ) -> Result<Point, SolveError> {
        let solve = |share: f64| {
            let asked = Accuracy::new(share * wanted.relative, wanted.force_floor)?;
            pair::solve(&bodies[0], &bodies[1], self.gap(distance), asked)
        };
        let found = solve(EXACT_SHARE).or_else(|_| solve(1.0))?;
        Ok(Point {
            force: found.force,
            error: found.force_error,
            charges: [0, 1].map(|index| bodies[index].charge() + found.induced_charges[index]),
        })
    }

    /// The pair solved in a box by the stage's interaction, and checked by the pair solver.
    fn in_box(
        &self,
        context: &Context,
        probe: &Probe,
        bodies: &[Body; 2],
        distance: f64,
    ) -> Result<Point> {
        let (configuration, mut charges) = (self.at(distance)?, [0.0; 2]);
        let estimate =
            ProbedForce::new(self.laws(context.liquid()?, bodies)[1].force(distance), &[]);
        let exact = (probe
            .wanted()
            .filter(|_| self.gap(distance) >= SMALLEST_GAP))
        .and_then(|wanted| self.exact(bodies, distance, wanted).ok())
        .map(|exact| (exact.force, exact.error));
        let (found, error) =
            probe.measure(context, estimate, exact, |mut model, _, warnings| {
                let mut forces = [Vector::zeros(); 2];
                warnings.extend(
                    model
                        .solve_without_warning(&configuration, &mut forces)?
                        .warnings,
                );
                let found = model.charges(&configuration)?;
                charges = [found[0], found[1]];
                let repulsion = 0.5 * (forces[1] - forces[0]).dot(&self.direction);
                Ok(ProbedForce::new(repulsion, &forces))
            })?;
        Ok(Point {
            force: found.force,
            error,
            charges,
        })
    }
}

/// What is found at one distance.
struct Point {
    force: f64,
    error: f64,
    charges: [f64; 2],
}

#[typetag::serde(name = "pair-force")]
impl Stage for PairForce {
    fn check(&self, check: &mut Check) -> Result<()> {
        let probe = Probe::new(check, self.interaction.as_deref(), &self.force_floor)?;
        let pair = self.pair(check.liquid()?, &probe)?;
        self.fit
            .check(&self.distances, pair.radii[0] + pair.radii[1])?;
        let [_, far] = pair.laws(check.liquid()?, &pair.bodies(check.liquid()?)?);
        let interaction = check.interaction(self.interaction.as_deref());
        if interaction.uses_pair_solver() {
            let built = interaction
                .build(check.liquid())
                .map(drop)
                .at("interaction");
            check.note("the pair is solved in two dimensions");
            if pair.gap(self.distances[0].get()) < 0.999 * SMALLEST_GAP {
                check.warn(format!(
                    "below a gap of {SMALLEST_GAP} the force is taken to be that at this gap"
                ));
            }
            return built;
        }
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
        let bodies = pair.bodies(context.liquid()?)?;
        let [bare, far] = pair.laws(context.liquid()?, &bodies);
        let interaction = context.interaction(self.interaction.as_deref());
        let in_two_dimensions = probe.wanted().filter(|_| interaction.uses_pair_solver());
        if in_two_dimensions.is_some() {
            context.result("method", pb_force::PairSum::NAME, Dimension::None);
            for warning in crate::medium::coupling_warnings(
                pair.in_contact(context.liquid()?)?.strong_coupling(),
            ) {
                context.warn(warning);
            }
        }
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
            context.stop_if_asked()?;
            let point = match in_two_dimensions {
                Some(wanted) => pair.exact(&bodies, distance, wanted)?,
                None => pair.in_box(context, &probe, &bodies, distance)?,
            };
            curve.points.push((distance, point.force));
            curve.errors.push(point.error);
            charges.push((distance, point.charges));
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
