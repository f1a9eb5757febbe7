//! Two spheres alone in the liquid.

use std::sync::Arc;

use pb_sim::analysis::IsolatedPair;
use pb_sim::{Colloid, Warning};
use pb_solve::pair::SMALLEST_GAP;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::force_curve::{Demand, FitRange, ForceCurve, default_floor};
use crate::base::error::advise;
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::{Dimension, Force, Length};
use crate::{
    At, Check, Context, Interaction, Liquid, OneOrList, Result, Stage, SurfaceModel, require,
};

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

impl PairForce {
    fn pair(&self, liquid: &Liquid, demand: &Demand) -> Result<IsolatedPair> {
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
        let colloid = |index: usize| -> Result<Colloid> {
            let colloid = Colloid::new(radius(index)?, charges[index], surfaces[index].clone());
            colloid.boundary().at("surface")?;
            Ok(colloid)
        };
        let (colloids, direction) = ([colloid(0)?, colloid(1)?], super::unit(self.direction)?);
        Ok(
            IsolatedPair::new(liquid, colloids, demand.wanted().unwrap_or_default())?
                .along(direction),
        )
    }
}

fn are_alike(colloids: &[Colloid; 2]) -> bool {
    let [first, second] = (colloids.each_ref()).map(|one| {
        (
            one.radius,
            one.charge,
            serde_json::to_value(&one.surface).ok(),
        )
    });
    first == second
}

#[typetag::serde(name = "pair-force")]
impl Stage for PairForce {
    fn check(&self, check: &mut Check) -> Result<()> {
        let demand = Demand::new(check, self.interaction.as_deref(), &self.force_floor)?;
        let pair = self.pair(check.liquid()?, &demand)?;
        self.fit.check(&self.distances, pair.radii().iter().sum())?;
        pair.couplings()?;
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
            let estimate = pair.effective_law().force(distance.get());
            demand.check(check, &pair.at(distance.get())?, estimate)?;
        }
        Ok(())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let demand = Demand::new(context, self.interaction.as_deref(), &self.force_floor)?;
        let pair = self.pair(context.liquid()?, &demand)?;
        let interaction = context.interaction(self.interaction.as_deref());
        let in_two_dimensions = demand.wanted().is_some() && interaction.uses_pair_solver();
        if in_two_dimensions {
            context.result("method", pb_force::PairSum::NAME, Dimension::None);
            for coupling in pair.couplings()? {
                context.warn(advise(&Warning::Coupling(coupling)));
            }
        }
        let points = demand.scan(context, &self.distances, |probe, distance| {
            if in_two_dimensions {
                pair.exact(distance)
            } else {
                pair.in_box(probe, distance)
            }
        })?;
        let curve = ForceCurve {
            name: "pair_force",
            title: "Force between an isolated pair",
            bjerrum_length: context.liquid()?.medium().bjerrum_length,
            radii: pair.radii(),
            types: (!are_alike(pair.colloids())).then_some([1, 2]),
            points: &points,
            theories: vec![
                ("dlvo", "DLVO, bare charges", pair.bare_law()),
                (
                    "dlvo_renormalized",
                    "DLVO, effective charges of lone spheres",
                    pair.effective_law(),
                ),
            ],
        };
        curve.publish(context, &self.fit)?;

        if (pair.colloids().iter().flat_map(|one| &one.surface)).any(|law| !law.takes_charge()) {
            let curves = [("first", 0), ("second", 1)].map(|(name, index)| {
                let charges = points
                    .iter()
                    .filter_map(|point| Some((point.distance, point.charges?[index])));
                Curve::new(name, format!("{name} sphere"), charges).with_style(Style::LineAndPoints)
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
