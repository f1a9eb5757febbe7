//! The picture of the last configuration.

use std::collections::BTreeMap;

use pb_figures::{Page, Picture};
use pb_grid::Sphere;

use crate::Configuration;
use crate::text::{excerpt, number};

/// With more species, and both signs of charge, the key would be too long.
const MAX_SPECIES: usize = 4;
/// The letters of a name that fit in the key.
const NAME_LETTERS: usize = 13;

pub(super) fn show(page: &mut Page, configuration: &Configuration) {
    let (title, cell) = ("The last configuration", configuration.cell);
    let shape = if cell.is_slit() {
        "slit, whose walls are shaded"
    } else if cell.is_tilted() {
        "tilted cell, with the edges"
    } else {
        "periodic box"
    };
    let caption = format!(
        "{title} in its {shape}: {} a, at a volume fraction of {}.",
        cell.lengths().map(number).join(" × "),
        number(configuration.volume_fraction())
    );
    page.picture(&Picture::new(title, cell, groups(configuration)), &caption);
}

fn short(name: &str) -> String {
    let name = excerpt(name);
    if name.chars().count() <= NAME_LETTERS {
        name
    } else {
        name.chars().take(NAME_LETTERS - 1).chain(['…']).collect()
    }
}

/// Spheres of one colour: of one species if there are few, and of one sign of charge.
fn groups(configuration: &Configuration) -> Vec<(String, Vec<Sphere>)> {
    let by_species = (2..=MAX_SPECIES).contains(&configuration.species.len());
    let mut members: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, (&kind, charge)) in configuration
        .kinds
        .iter()
        .zip(&configuration.charges)
        .enumerate()
    {
        members
            .entry((by_species.then_some(kind), charge.partial_cmp(&0.0)))
            .or_default()
            .push(index);
    }
    let range = |values: &mut dyn Iterator<Item = f64>| {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| {
            (value.min(low), value.max(high))
        });
        let brief = |value: f64| number(format!("{value:.2e}").parse().unwrap_or(value));
        if number(low) == number(high) {
            number(low)
        } else {
            format!("{} to {}", brief(low), brief(high))
        }
    };
    let describe = |((kind, _), members): ((Option<usize>, _), Vec<usize>)| {
        let name =
            kind.map(|kind| format!(" of type {}", short(&configuration.species[kind].name)));
        let label = format!(
            "{} {}{}\nradius {} a\ncharge {} e",
            members.len(),
            if members.len() == 1 {
                "sphere"
            } else {
                "spheres"
            },
            name.unwrap_or_default(),
            range(
                &mut members
                    .iter()
                    .map(|&index| configuration.spheres[index].radius)
            ),
            range(&mut members.iter().map(|&index| configuration.charges[index])),
        );
        (
            label,
            members
                .iter()
                .map(|&index| configuration.spheres[index])
                .collect(),
        )
    };
    members.into_iter().map(describe).collect()
}
