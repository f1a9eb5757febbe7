//! The species of a mixture, and which sphere is of which.

use std::sync::Arc;

use pb_sim::Population;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::settings::TypeName;
use crate::settings::Types;
use crate::text::excerpt;
use crate::units::Length;
use crate::{At, Error, Result, SurfaceModel, require};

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
    /// Its number fraction, in place of `count`. The fractions add up to 1.
    fraction: Option<f64>,
    /// Its radius, or its mean radius if there is a spread.
    pub radius: Option<Length>,
    /// Its signed charge in e, at that radius.
    pub charge: Option<f64>,
    /// Its charging law.
    pub surface: Option<Arc<dyn SurfaceModel>>,
    /// The standard deviation of its radii over their mean, up to 0.5. They are log-normal.
    pub polydispersity: Option<f64>,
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
        numbers: Vec::new(),
        kinds: Vec::new(),
    };
    let Some(pattern) = pattern else {
        let amounts = amounts(species, count).at("species")?;
        types.kinds = Population::shuffled_kinds(&amounts, seed);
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

pub(super) fn names(species: &[SpeciesSettings]) -> Result<Vec<String>> {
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
            Ok(Population::amounts(&fractions.collect::<Vec<_>>(), count))
        }
        _ => Err(Error::input(
            "the amounts are unclear; give every species a `count`, or every species a `fraction`",
        )),
    }
}
