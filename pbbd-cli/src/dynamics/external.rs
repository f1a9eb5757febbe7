//! The settings under `external`.

use bd_integrate::System;
use bd_integrate::external::{self, ExternalForce, HarmonicTraps};
use pb_grid::Vector;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::settings::TypeName;
use crate::units::{Energy, Force, Kind, Length, Quantity, Stiffness, Time, Velocity};
use crate::{At, Configuration, Error, OneOrList, Result, require};

/// One entry under `external`: something that acts on the spheres beside the interaction.
#[typetag::serde(tag = "type")]
pub trait External: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes the force, if there is one. `start` holds the spheres as the
    /// stage found them. Pinning is done on `system`.
    fn build(
        &self,
        start: &Configuration,
        system: &mut System,
    ) -> Result<Option<Box<dyn ExternalForce>>>;
}

crate::family!(External, "external-force");

/// The spheres of a stage, with all that its `external` list does to them.
pub(super) struct Load {
    pub system: System,
    pub forces: Vec<Box<dyn ExternalForce>>,
}

impl Load {
    pub fn new(list: &[Box<dyn External>], start: &Configuration) -> Result<Self> {
        let (mut system, mut forces) = (start.system()?, Vec::new());
        for (index, entry) in list.iter().enumerate() {
            forces.extend(entry.build(start, &mut system).at(index).at("external")?);
        }
        Ok(Self { system, forces })
    }
}

/// Adds the forces of `list` on spheres at rest to `forces`, and returns their energy.
pub(crate) fn add_external(
    list: &[Box<dyn External>],
    configuration: &Configuration,
    forces: &mut [Vector],
) -> Result<Option<f64>> {
    if list.is_empty() {
        return Ok(None);
    }
    let load = Load::new(list, configuration)?;
    let remedy = "no sphere moves in this stage; remove `pin`";
    require::that("external", !load.system.mobilities().contains(&0.0), remedy)?;
    let (positions, mut energy) = (configuration.positions(), 0.0);
    for mut force in load.forces {
        energy += force.add(&load.system, &positions, 0.0, forces)?.energy;
    }
    Ok(Some(energy))
}

/// The spheres that the keys `spheres` and `species` choose; all if neither is given.
fn choose(
    start: &Configuration,
    spheres: &Option<OneOrList<usize>>,
    species: &Option<OneOrList<TypeName>>,
) -> Result<Vec<usize>> {
    require::at_most_one(&[
        ("spheres", spheres.is_some()),
        ("species", species.is_some()),
    ])?;
    let count = start.spheres.len();
    let mut chosen: Vec<usize> = (0..count).collect();
    if let Some(spheres) = spheres {
        chosen = spheres.as_slice().to_vec();
        let mut seen = vec![false; count];
        for &sphere in &chosen {
            require::within("spheres", sphere, 0..=count - 1)?;
            let repeated = std::mem::replace(&mut seen[sphere], true);
            require::that(
                "spheres",
                !repeated,
                format_args!("{sphere} is listed twice; list it once"),
            )?;
        }
    }
    if let Some(names) = species {
        let known: Vec<&str> = start.species.iter().map(|kind| &*kind.name).collect();
        let find = |TypeName(name): &TypeName| {
            start.find_species(name).ok_or_else(|| {
                let message = format!("there is no species {name:?}; choose from {known:?}");
                Error::input(message).at("species")
            })
        };
        let kinds = names
            .as_slice()
            .iter()
            .map(find)
            .collect::<Result<Vec<_>>>()?;
        chosen.retain(|&sphere| kinds.contains(&start.kinds[sphere]));
    }
    match chosen.is_empty() {
        true => Err(Error::input("no sphere is chosen; list at least one")),
        false => Ok(chosen),
    }
}

fn vector<K: Kind>(components: &[Quantity<K>; 3]) -> Vector {
    components.each_ref().map(Quantity::get).into()
}

fn constant(
    start: &Configuration,
    chosen: Vec<usize>,
    force: impl Fn(usize) -> Vector,
) -> Result<Option<Box<dyn ExternalForce>>> {
    let mut forces = vec![Vector::zeros(); start.spheres.len()];
    for sphere in chosen {
        forces[sphere] = force(sphere);
    }
    Ok(Some(Box::new(external::ConstantForce::new(forces)?)))
}

/// The same force on each chosen sphere.
///
/// ```yaml
/// {type: constant-force, force: [5, 0, 0], spheres: 0}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ConstantForce {
    /// Its three components.
    force: [Force; 3],
    /// The spheres that feel it, counted from 0. The default is all.
    spheres: Option<OneOrList<usize>>,
    /// Chooses the spheres by the name of their species instead.
    species: Option<OneOrList<TypeName>>,
}

crate::document!(External, "constant-force", ConstantForce);

#[typetag::serde(name = "constant-force")]
impl External for ConstantForce {
    fn build(
        &self,
        start: &Configuration,
        _: &mut System,
    ) -> Result<Option<Box<dyn ExternalForce>>> {
        let chosen = choose(start, &self.spheres, &self.species)?;
        constant(start, chosen, |_| vector(&self.force))
    }
}

/// A weight along −z, in proportion to each sphere's volume.
///
/// ```yaml
/// {type: gravity, weight: 0.5}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Gravity {
    /// The weight less the buoyancy of a sphere of radius a. It is kT over the gravitational length.
    weight: Force,
    /// The spheres that feel it, counted from 0. The default is all.
    spheres: Option<OneOrList<usize>>,
    /// Chooses the spheres by the name of their species instead.
    species: Option<OneOrList<TypeName>>,
}

crate::document!(External, "gravity", Gravity);

#[typetag::serde(name = "gravity")]
impl External for Gravity {
    fn build(
        &self,
        start: &Configuration,
        _: &mut System,
    ) -> Result<Option<Box<dyn ExternalForce>>> {
        let chosen = choose(start, &self.spheres, &self.species)?;
        let weight = |sphere| start.gravity(sphere, self.weight.get());
        constant(start, chosen, weight)
    }
}

/// A harmonic trap on each chosen sphere, at rest or moving.
///
/// A trap is at `centre + velocity·t + amplitude·sin(2πt/period)`, with t from the stage's start.
///
/// ```yaml
/// {type: trap, spheres: 0, stiffness: 20, velocity: [1, 0, 0]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Trap {
    /// One value, or one for each axis. Zero leaves that axis free.
    stiffness: OneOrList<Stiffness>,
    /// The trapped spheres, counted from 0. The default is all.
    spheres: Option<OneOrList<usize>>,
    /// Chooses the spheres by the name of their species instead.
    species: Option<OneOrList<TypeName>>,
    /// One centre for all; each sphere takes its nearest periodic image. By default each trap is
    /// where its sphere is at the stage's start.
    centre: Option<[Length; 3]>,
    /// The steady velocity of the traps.
    velocity: Option<[Velocity; 3]>,
    /// The amplitude of an oscillation. It needs a `period`.
    amplitude: Option<[Length; 3]>,
    /// The period of the oscillation.
    period: Option<Time>,
}

crate::document!(External, "trap", Trap);

#[typetag::serde(name = "trap")]
impl External for Trap {
    fn build(
        &self,
        start: &Configuration,
        _: &mut System,
    ) -> Result<Option<Box<dyn ExternalForce>>> {
        let centre = |sphere: usize| {
            let position = start.spheres[sphere].position;
            let offset = self.centre.as_ref().map(|centre| vector(centre) - position);
            (
                sphere,
                position + start.cell.nearest_image(offset.unwrap_or_default()),
            )
        };
        let chosen = choose(start, &self.spheres, &self.species)?;
        let stiffness = self.stiffness.expand(3).at("stiffness")?;
        let stiffness = Vector::from_fn(|axis, _| stiffness[axis].get());
        let traps = HarmonicTraps::new(chosen.into_iter().map(centre).collect(), stiffness);
        let mut traps = traps.at("stiffness")?;
        if let Some(velocity) = &self.velocity {
            traps = traps.moving(vector(velocity)).at("velocity")?;
        }
        match (&self.amplitude, &self.period) {
            (None, None) => {}
            (Some(amplitude), Some(period)) => {
                traps = (traps.oscillating(vector(amplitude), period.get())).at("period")?;
            }
            _ => {
                return Err(Error::input(
                    "an oscillation needs `amplitude` and `period`; give both",
                ));
            }
        }
        Ok(Some(Box::new(traps)))
    }
}

/// Holds the chosen spheres still. They go on pushing and blocking the others.
///
/// ```yaml
/// {type: pin, spheres: [0, 5]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Pin {
    /// The pinned spheres, counted from 0.
    spheres: Option<OneOrList<usize>>,
    /// Chooses the spheres by the name of their species instead.
    species: Option<OneOrList<TypeName>>,
}

crate::document!(External, "pin", Pin);

#[typetag::serde(name = "pin")]
impl External for Pin {
    fn build(
        &self,
        start: &Configuration,
        system: &mut System,
    ) -> Result<Option<Box<dyn ExternalForce>>> {
        if self.spheres.is_none() && self.species.is_none() {
            return Err(Error::input(
                "no sphere is chosen; give `spheres` or `species`",
            ));
        }
        for sphere in choose(start, &self.spheres, &self.species)? {
            system.pin(sphere)?;
        }
        Ok(None)
    }
}

/// Hamaker's van der Waals attraction between all spheres, and to the walls if asked.
///
/// ```yaml
/// {type: van-der-waals, hamaker: 2}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct VanDerWaals {
    /// The Hamaker constant between spheres.
    hamaker: Energy,
    /// The Hamaker constant between a sphere and the walls of a slit. The default is none.
    wall_hamaker: Option<Energy>,
    /// Every gap counts as this much wider, which keeps the attraction finite at contact.
    #[serde(default = "default_gap_offset")]
    gap_offset: Length,
}

fn default_gap_offset() -> Length {
    Length::new(0.01)
}

crate::document!(External, "van-der-waals", VanDerWaals);

#[typetag::serde(name = "van-der-waals")]
impl External for VanDerWaals {
    fn build(
        &self,
        start: &Configuration,
        _: &mut System,
    ) -> Result<Option<Box<dyn ExternalForce>>> {
        let hamaker = require::not_negative("hamaker", &self.hamaker)?;
        let attraction = external::VanDerWaals::new(hamaker, self.gap_offset.get());
        let mut attraction = attraction.at("gap_offset")?;
        if let Some(wall_hamaker) = &self.wall_hamaker {
            let remedy = "a periodic box has no walls; remove `wall_hamaker`, or use a slit";
            require::that("wall_hamaker", start.cell.is_slit(), remedy)?;
            attraction = attraction.with_walls(wall_hamaker.get())?;
        }
        Ok(Some(Box::new(attraction)))
    }
}
