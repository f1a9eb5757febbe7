//! What the spheres are, wherever they are: their species, radii, charges and surfaces.

use std::sync::Arc;

use pb_sim::Population;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::species::{SpeciesSettings, names};
use crate::settings::{PerSphere, Types};
use crate::text::excerpt;
use crate::units::Length;
use crate::{At, Check, Error, Result, Species, SurfaceModel, require};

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

impl Description<'_> {
    pub fn populate(&self, types: Types, check: &mut Check) -> Result<Population> {
        let (population, lacks_charges) =
            self.build(types, check.seed(), super::is_only_written(check))?;
        if lacks_charges {
            check.warn("some spheres were given no `charge`, and get 0");
        }
        Ok(population)
    }

    /// The spheres, and whether some have got the charge 0 because they `may_lack_charges`.
    pub fn build(
        &self,
        types: Types,
        seed: u64,
        may_lack_charges: bool,
    ) -> Result<(Population, bool)> {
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
                let mut one = Species::new(
                    name,
                    entry(kind)
                        .and_then(|one| one.surface.as_ref())
                        .or(self.surface)
                        .cloned(),
                );
                one.number = types.numbers.get(kind).cloned();
                one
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
            Some(_) if may_lack_charges => {}
            Some(_) if types.names.len() == 1 => {
                return Err(Error::input(
                    "the spheres have no charge; add `charge`, in e, which may be 0",
                ));
            }
            Some(kind) => return Err(missing("charge", &types.names[kind])),
            None => {}
        }

        let mut population = Population::new(radii, charges, types.kinds, species)?;
        let spread = |kind| {
            entry(kind)
                .and_then(|one| one.polydispersity)
                .unwrap_or(self.polydispersity)
        };
        let rule = match self.charge_rule {
            ChargeRule::Area => pb_sim::ChargeRule::Area,
            ChargeRule::Radius => pb_sim::ChargeRule::Radius,
            ChargeRule::Constant => pb_sim::ChargeRule::Constant,
        };
        let spreads: Vec<_> = (0..entries.len()).map(spread).collect();
        population.spread_sizes(&spreads, rule, seed);
        for (kind, species) in population.species().iter().enumerate() {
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
        Ok((population, uncharged.is_some()))
    }
}

fn missing(key: &str, name: &str) -> Error {
    Error::input(format!(
        "the spheres of type `{}` have no {key}; give `{key}` for every type",
        excerpt(name)
    ))
    .at(key)
}
