//! The stage `random`.

use std::sync::Arc;

use pb_sim::Population;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::population::{ChargeRule, Description};
use super::species::{SpeciesSettings, assign, total_count};
use super::walls::{self, Walls};
use crate::settings::PerSphere;
use crate::units::Length;
use crate::{At, Check, Context, Error, Result, Stage, SurfaceModel, require};

/// A random packing of spheres that do not overlap.
///
/// It reaches a volume fraction of 0.45 in boxes and slits, and often more.
///
/// ```yaml
/// {type: random, count: 100, volume_fraction: 0.1, charge: 200, polydispersity: 0.05}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Random {
    /// The number of spheres. It may be left out if each species has a `count`.
    count: Option<usize>,
    /// The fraction of the box that the spheres fill. The box is a cube unless `height` is given.
    volume_fraction: Option<f64>,
    /// The side of the box along z, with `volume_fraction`. The other two sides are equal.
    height: Option<Length>,
    /// The three sides of the box, in place of `volume_fraction`.
    r#box: Option<[Length; 3]>,
    /// The least distance between two surfaces. By default it is half the room that spheres have
    /// at that volume fraction, and at most 1, since solves are quickest away from contact.
    gap: Option<Length>,
    /// The radius: one value, a list with one for each sphere, or a map by type. It is 1 by default.
    radius: Option<PerSphere<Length>>,
    /// The signed charge in e: one value, a list with one for each sphere, or a map by type.
    charge: Option<PerSphere<f64>>,
    /// The charging law, in place of a constant charge.
    surface: Option<Arc<dyn SurfaceModel>>,
    /// The kinds of sphere in a mixture.
    #[serde(default)]
    species: Vec<SpeciesSettings>,
    /// Makes the box a slit with walls at z = 0 and z = Lz: one wall for both, or a list of the
    /// lower and the upper. `walls: {}` gives neutral walls.
    walls: Option<Walls>,
    /// The standard deviation of the radii over their mean, up to 0.5. They are log-normal.
    #[serde(default)]
    polydispersity: f64,
    /// How the charge follows the radius within a species.
    #[serde(default)]
    charge_rule: ChargeRule,
}

impl Random {
    /// The sides of the box for the `population`, and the key that sets them.
    fn lengths(&self, population: &Population) -> Result<([f64; 3], &'static str)> {
        require::at_most_one(&[
            ("box", self.r#box.is_some()),
            ("height", self.height.is_some()),
        ])?;
        let fraction = match (&self.r#box, self.volume_fraction) {
            (Some(sides), None) => return Ok((sides.each_ref().map(Length::get), "box")),
            (None, Some(fraction)) => fraction,
            _ => {
                return Err(Error::input(
                    "the size of the box is unclear; give one of `volume_fraction` and `box`",
                ));
            }
        };
        let limit = Population::RANDOM_CLOSE_PACKING;
        let message = format!(
            "{fraction} is out of range; give a number above 0 and below {limit}, where spheres jam"
        );
        require::that(
            "volume_fraction",
            fraction > 0.0 && fraction < limit,
            message,
        )?;
        let height = self
            .height
            .as_ref()
            .map(|height| require::positive("height", height))
            .transpose()?;
        Ok((population.box_sides(fraction, height), "volume_fraction"))
    }
}

crate::document!(Stage, "random", Random);

#[typetag::serde(name = "random")]
impl Stage for Random {
    fn check(&self, check: &mut Check) -> Result<()> {
        let count = self
            .count
            .map(|count| count as f64)
            .or(total_count(&self.species));
        let count =
            count.ok_or_else(|| Error::input("the number of spheres is missing; add `count`"))?;
        let count = super::check_count(check, require::positive("count", count)?).at("count")?;
        let types = assign(&self.species, None, count, check.seed())?;
        let description = Description {
            radius: self.radius.as_ref(),
            charge: self.charge.as_ref(),
            surface: self.surface.as_ref(),
            species: &self.species,
            polydispersity: self.polydispersity,
            charge_rule: self.charge_rule,
            ..Description::default()
        };
        let population = description.populate(types, check)?;

        let (lengths, key) = self.lengths(&population)?;
        let cell = walls::cell(lengths, self.walls.is_some()).at(key)?;
        let gap = (self
            .gap
            .as_ref()
            .map(|gap| require::not_negative("gap", gap)))
        .transpose()?;
        let mut configuration = population
            .pack(cell, gap, check.seed())
            .at(gap.map_or(key, |_| "gap"))?;
        configuration.walls = walls::build(self.walls.as_ref())?;
        check.set_configuration(configuration)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        super::take_over(context)
    }
}
