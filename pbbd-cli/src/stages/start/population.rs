//! What the spheres are, wherever they are: their species, radii, charges and surfaces.

use std::sync::Arc;

use pb_grid::{SimulationBox, Sphere, Vector};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::per_sphere::{PerSphere, TypeName, Types};
use crate::text::excerpt;
use crate::units::Length;
use crate::{At, Check, Configuration, Error, Result, Species, SurfaceModel, require};

/// The name of the one species of a stage that lists none.
const PLAIN_SPECIES: &str = "1";
const MAX_SPECIES: usize = 1000;

/// A kind of sphere. What it leaves out, it takes from the stage.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "species")]
pub(super) struct SpeciesSettings {
    /// Its name. By default the species are called 1, 2, and so on.
    name: Option<TypeName>,
    /// Its number of spheres, in `random` and `lattice`.
    count: Option<usize>,
    /// Its share of the number of spheres, in place of `count`. The shares add up to 1.
    fraction: Option<f64>,
    /// Its radius, or its mean radius if there is a spread.
    radius: Option<Length>,
    /// Its signed charge in e, at that radius.
    charge: Option<f64>,
    /// Its charging law.
    surface: Option<Arc<dyn SurfaceModel>>,
    /// The standard deviation of its radii over their mean, up to 0.5. They are log-normal.
    polydispersity: Option<f64>,
}

/// How the charge follows the radius where there is a spread of sizes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub(super) enum ChargeRule {
    /// Z ∝ r²: the same charge density on every sphere.
    #[default]
    Area,
    /// Z ∝ r: the same Zλ_B/r on every sphere.
    Radius,
    /// The same Z on every sphere.
    Constant,
}

/// The types of `count` spheres: `pattern` over and over, or else shuffled by the species' amounts.
pub(super) fn assign(
    species: &[SpeciesSettings],
    pattern: Option<&[TypeName]>,
    count: usize,
    seed: u64,
) -> Result<Types> {
    let mut types = Types {
        names: names(species)?,
        kinds: Vec::new(),
    };
    let Some(pattern) = pattern else {
        let amounts = amounts(species, count).at("species")?;
        for (kind, amount) in amounts.into_iter().enumerate() {
            types.kinds.extend(std::iter::repeat_n(kind, amount));
        }
        types.kinds.shuffle(&mut stream(seed, 1));
        return Ok(types);
    };
    refuse_amounts(species, "`types` says which sphere is of which species")?;
    if species.is_empty() {
        types.names = pattern.iter().map(|name| name.0.clone()).collect();
        types.names.sort();
        types.names.dedup();
        require::that(
            "types",
            types.names.len() <= MAX_SPECIES,
            too_many_species(),
        )?;
    }
    let message = format!(
        "the list has {} names; give one for each of the {count} spheres, or a pattern that repeats evenly",
        pattern.len()
    );
    require::that("types", count.is_multiple_of(pattern.len()), message)?;
    let kinds = pattern
        .iter()
        .enumerate()
        .map(|(index, name)| types.find(&name.0).at(index).at("types"));
    types.kinds = kinds
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .cycle()
        .take(count)
        .collect();
    Ok(types)
}

fn too_many_species() -> String {
    format!(
        "there are more species than the limit of {MAX_SPECIES}; use `polydispersity`, or lists of radii and charges"
    )
}

fn names(species: &[SpeciesSettings]) -> Result<Vec<String>> {
    require::that("species", species.len() <= MAX_SPECIES, too_many_species())?;
    let mut names: Vec<String> = Vec::new();
    for (index, one) in species.iter().enumerate() {
        let name = one
            .name
            .clone()
            .map_or((index + 1).to_string(), |name| name.0);
        let message = format!(
            "two species are called `{}`; give each its own name",
            excerpt(&name)
        );
        require::that(&format!("species.{index}"), !names.contains(&name), message)?;
        names.push(name);
    }
    Ok(if names.is_empty() {
        vec![PLAIN_SPECIES.into()]
    } else {
        names
    })
}

/// Refuses `count` and `fraction` in a stage that has no use for them, for the given `reason`.
pub(super) fn refuse_amounts(species: &[SpeciesSettings], reason: &str) -> Result<()> {
    match species
        .iter()
        .position(|one| one.count.is_some() || one.fraction.is_some())
    {
        Some(index) => Err(
            Error::input(format!("{reason}; remove `count` and `fraction`"))
                .at(index)
                .at("species"),
        ),
        None => Ok(()),
    }
}

/// The sum of the species' counts, if each has one.
pub(super) fn total_count(species: &[SpeciesSettings]) -> Option<f64> {
    let counts = species
        .iter()
        .map(|one| one.count.map(|count| count as f64));
    counts.sum::<Option<f64>>().filter(|_| !species.is_empty())
}

/// The number of spheres of each species.
fn amounts(species: &[SpeciesSettings], count: usize) -> Result<Vec<usize>> {
    let uses = |has: fn(&SpeciesSettings) -> bool| species.iter().any(has);
    match (
        uses(|one| one.count.is_some()),
        uses(|one| one.fraction.is_some()),
    ) {
        (false, false) if species.len() <= 1 => Ok(vec![count]),
        (true, false) if let Some(total) = total_count(species) => match total == count as f64 {
            true => Ok(species.iter().filter_map(|one| one.count).collect()),
            false => Err(Error::input(format!(
                "the counts add up to {total}, but there are {count} spheres; make them agree"
            ))),
        },
        (false, true) if species.iter().all(|one| one.fraction.is_some()) => {
            let fractions = species.iter().filter_map(|one| one.fraction);
            let total: f64 = fractions.clone().sum();
            if (total - 1.0).abs() > 0.011 || fractions.clone().any(|fraction| fraction < 0.0) {
                return Err(Error::input(format!(
                    "the fractions add up to {total}; give shares from 0 to 1 whose sum is 1"
                )));
            }
            // Rounding the running sum keeps the total, and each amount within one of its share.
            let (mut sum, mut placed) = (0.0, 0);
            let amounts = fractions.map(|fraction| {
                sum += fraction;
                let end = (sum / total * count as f64).round() as usize;
                end - std::mem::replace(&mut placed, end)
            });
            Ok(amounts.collect())
        }
        _ => Err(Error::input(
            "the amounts are unclear; give every species a `count`, or every species a `fraction`",
        )),
    }
}

/// One of the independent streams of random numbers of a stage.
pub(super) fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(number);
    generator
}

/// The keys of a stage that describe its spheres. A species overrides the stage, and the stage a file.
#[derive(Default)]
pub(super) struct Description<'a> {
    pub radius: Option<&'a PerSphere<Length>>,
    pub charge: Option<&'a PerSphere<f64>>,
    pub surface: Option<&'a Arc<dyn SurfaceModel>>,
    pub species: &'a [SpeciesSettings],
    pub polydispersity: f64,
    pub charge_rule: ChargeRule,
    pub file_radii: Option<&'a [f64]>,
    pub file_charges: Option<&'a [f64]>,
}

/// Spheres that have yet to be placed.
pub(super) struct Population {
    pub radii: Vec<f64>,
    charges: Vec<f64>,
    kinds: Vec<usize>,
    species: Vec<Species>,
}

impl Description<'_> {
    pub fn populate(&self, types: Types, check: &mut Check) -> Result<Population> {
        // For each type, its entry under `species` and the key of that entry.
        let mut entries = vec![None; types.names.len()];
        for (index, (one, name)) in self.species.iter().zip(names(self.species)?).enumerate() {
            let key = format!("species.{index}");
            one.radius
                .as_ref()
                .map(|radius| require::positive("radius", radius))
                .transpose()
                .at(&key)?;
            one.polydispersity
                .map(|spread| require::within("polydispersity", spread, 0.0..=0.5))
                .transpose()
                .at(&key)?;
            entries[types.find(&name).at(&key)?] = Some((one, key.clone()));
        }
        require::within("polydispersity", self.polydispersity, 0.0..=0.5)?;
        let entry = |kind: usize| entries[kind].as_ref().map(|(one, _)| *one);
        let species: Vec<_> = (types.names.iter().enumerate())
            .map(|(kind, name)| {
                Species::new(
                    name,
                    entry(kind)
                        .and_then(|one| one.surface.as_ref())
                        .or(self.surface)
                        .cloned(),
                )
            })
            .collect();

        let stage_radii = self
            .radius
            .map(|radius| radius.expand(&types))
            .transpose()
            .at("radius")?;
        let stage_charges = self
            .charge
            .map(|charge| charge.expand(&types))
            .transpose()
            .at("charge")?;
        let (mut radii, mut charges) = (Vec::new(), Vec::new());
        let mut uncharged = None;
        for (index, &kind) in types.kinds.iter().enumerate() {
            let key = |own: bool, name: &str| match &entries[kind] {
                Some((_, key)) if own => format!("{key}.{name}"),
                _ => name.into(),
            };
            let typed = entry(kind)
                .and_then(|one| one.radius.as_ref())
                .or(stage_radii.as_ref().and_then(|all| all[index].as_ref()));
            let radius = match (typed, self.file_radii) {
                (Some(radius), _) if radius.get() > 0.0 => radius.get(),
                (Some(radius), _) => require::positive("radius", radius)?,
                (None, Some(radii)) => radii[index],
                (None, None) if self.radius.is_none() => 1.0,
                (None, None) => return Err(missing("radius", &types.names[kind])),
            };

            let own = entry(kind).and_then(|one| one.charge);
            let typed = own.or(stage_charges.as_ref().and_then(|all| all[index]));
            let surface = species[kind].surface.as_ref();
            let follows_potential = surface.filter(|surface| !surface.takes_charge());
            if let (Some(surface), Some(_)) = (follows_potential, typed) {
                let message = format!(
                    "the surface `{}` sets the charge itself; remove `charge`, or the surface",
                    surface.typetag_name()
                );
                return Err(Error::input(message).at(key(own.is_some(), "charge")));
            }
            let charge = typed.or(self.file_charges.map(|charges| charges[index]));
            if charge.is_none() && follows_potential.is_none() {
                uncharged.get_or_insert(kind);
            }
            radii.push(radius);
            charges.push(
                charge
                    .filter(|_| follows_potential.is_none())
                    .unwrap_or(0.0),
            );
        }
        match uncharged {
            Some(_) if super::is_only_written(check) => {
                check.warn("some spheres were given no `charge`, and get 0")
            }
            Some(_) if types.names.len() == 1 => {
                return Err(Error::input(
                    "the spheres have no charge; add `charge`, in e, which may be 0",
                ));
            }
            Some(kind) => return Err(missing("charge", &types.names[kind])),
            None => {}
        }

        let mut population = Population {
            radii,
            charges,
            kinds: types.kinds,
            species,
        };
        let mut random = stream(check.seed(), 2);
        for kind in 0..entries.len() {
            let spread = entry(kind)
                .and_then(|one| one.polydispersity)
                .unwrap_or(self.polydispersity);
            if spread > 0.0 {
                population.spread_sizes(kind, spread, self.charge_rule, &mut random);
            }
        }
        for (kind, species) in population.species.iter().enumerate() {
            let Some(surface) = &species.surface else {
                continue;
            };
            let own = entries[kind]
                .as_ref()
                .filter(|(one, _)| one.surface.is_some());
            surface
                .build(Some(1.0), 0.0)
                .at(own.map_or("surface".into(), |(_, key)| format!("{key}.surface")))?;
        }
        Ok(population)
    }
}

fn missing(key: &str, name: &str) -> Error {
    Error::input(format!(
        "the spheres of type `{}` have no {key}; give `{key}` for every type",
        excerpt(name)
    ))
    .at(key)
}

impl Population {
    /// Scales the radii of one species by log-normal factors whose mean is exactly 1.
    fn spread_sizes(&mut self, kind: usize, spread: f64, rule: ChargeRule, random: &mut impl Rng) {
        let members: Vec<_> = (0..self.kinds.len())
            .filter(|&index| self.kinds[index] == kind)
            .collect();
        if members.len() < 2 {
            return;
        }
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let normal: Vec<f64> = members
            .iter()
            .map(|_| random.sample(StandardNormal))
            .collect();
        // Scaling the sample to unit variance gives even a few spheres the spread that was asked for.
        let centre = mean(&normal);
        let variance = mean(
            &normal
                .iter()
                .map(|x| (x - centre).powi(2))
                .collect::<Vec<_>>(),
        );
        let width = ((1.0 + spread * spread).ln() / variance).sqrt();
        let factors: Vec<f64> = normal
            .iter()
            .map(|x| (width * (x - centre)).exp())
            .collect();
        let scale = mean(&factors);
        let power = match rule {
            ChargeRule::Area => 2,
            ChargeRule::Radius => 1,
            ChargeRule::Constant => 0,
        };
        for (index, factor) in members.into_iter().zip(factors) {
            self.radii[index] *= factor / scale;
            self.charges[index] *= (factor / scale).powi(power);
        }
    }

    /// The radius of equal spheres with the same total volume.
    pub fn volume_mean_radius(&self) -> f64 {
        let largest = self.radii.iter().copied().fold(0.0, f64::max);
        let cubes: f64 = self
            .radii
            .iter()
            .map(|radius| (radius / largest).powi(3))
            .sum();
        largest * (cubes / self.radii.len() as f64).cbrt()
    }

    pub fn place(
        self,
        cell: SimulationBox,
        positions: impl IntoIterator<Item = Vector>,
    ) -> Configuration {
        let spheres = positions.into_iter().zip(self.radii);
        Configuration {
            spheres: spheres
                .map(|(position, radius)| Sphere::new(position, radius))
                .collect(),
            charges: self.charges,
            kinds: self.kinds,
            species: self.species,
            ..Configuration::new(cell)
        }
    }
}
