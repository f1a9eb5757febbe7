//! The stage `lattice`.

use std::sync::Arc;

use pb_grid::GeometryError;
use pb_sim::Crystal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::population::{ChargeRule, Description};
use super::species::{SpeciesSettings, assign};
use super::walls::{self, Walls};
use crate::settings::PerSphere;
use crate::settings::TypeName;
use crate::units::{Dimension, Length};
use crate::{At, Check, Context, Error, OneOrList, Result, Stage, SurfaceModel, require};

/// A cubic crystal, with a site at the origin.
///
/// In a slit the lowest and the highest layer lie half a layer's spacing from their walls.
///
/// ```yaml
/// {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 2000}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Lattice {
    /// The lattice.
    #[serde(default)]
    structure: Structure,
    /// The number of cubic cells along each axis: one number or three.
    cells: OneOrList<usize>,
    /// The fraction of the box that the spheres fill.
    volume_fraction: Option<f64>,
    /// The side of a cubic cell, in place of `volume_fraction`.
    lattice_constant: Option<Length>,
    /// Moves each sphere off its site at random, with this standard deviation along each axis.
    #[serde(default)]
    displacement: Length,
    /// Names of species, repeated over the sites: two on bcc give the CsCl structure. Without it,
    /// the species of a mixture are shuffled.
    types: Option<Vec<TypeName>>,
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

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
enum Structure {
    #[default]
    Fcc,
    Bcc,
    Sc,
}

impl Lattice {
    fn lattice(&self) -> pb_grid::Lattice {
        match self.structure {
            Structure::Fcc => pb_grid::Lattice::Fcc,
            Structure::Bcc => pb_grid::Lattice::Bcc,
            Structure::Sc => pb_grid::Lattice::Sc,
        }
    }

    fn cells(&self) -> Result<[usize; 3]> {
        let cells = self.cells.expand(3).at("cells")?;
        require::that(
            "cells",
            !cells.contains(&0),
            "there is no cell; give 1 or more along each axis",
        )?;
        Ok([cells[0], cells[1], cells[2]])
    }

    /// The lattice constant for spheres of `radius`, and the key that sets it.
    fn constant(&self, radius: f64) -> Result<(f64, &'static str)> {
        let limit = self.lattice().close_packing();
        match (self.volume_fraction, &self.lattice_constant) {
            (Some(fraction), None) if fraction > 0.0 && fraction <= limit => {
                Ok((self.lattice().constant(fraction, radius), "volume_fraction"))
            }
            (Some(volume_fraction), None) => Err(GeometryError::BadVolumeFraction {
                volume_fraction,
                limit,
            })
            .at("volume_fraction"),
            (None, Some(constant)) => Ok((
                require::positive("lattice_constant", constant)?,
                "lattice_constant",
            )),
            _ => Err(Error::input(
                "the spacing is unclear; give one of `volume_fraction` and `lattice_constant`",
            )),
        }
    }
}

crate::document!(Stage, "lattice", Lattice);

#[typetag::serde(name = "lattice")]
impl Stage for Lattice {
    fn check(&self, check: &mut Check) -> Result<()> {
        let (lattice, cells) = (self.lattice(), self.cells()?);
        let sites =
            cells.iter().map(|&count| count as f64).product::<f64>() * lattice.basis().len() as f64;
        let count = super::check_count(check, sites).at("cells")?;
        let displacement = require::not_negative("displacement", &self.displacement)?;
        let types = assign(&self.species, self.types.as_deref(), count, check.seed())?;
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

        let (constant, key) = self.constant(population.volume_mean_radius())?;
        let mut crystal = Crystal::new(lattice, cells, constant);
        (crystal.displacement, crystal.is_slit) = (displacement, self.walls.is_some());
        let is_roomy = crystal.has_room_for(&population);
        let mut configuration =
            population.place(crystal.cell().at(key)?, crystal.positions(check.seed()));
        if is_roomy {
            // Searching millions of sites for overlaps would delay the refusal of a box that is too large.
            return check.set_unchecked_configuration(configuration);
        }
        configuration.walls = walls::build(self.walls.as_ref())?;
        check
            .set_configuration(configuration)
            .at(if displacement > 0.0 {
                "displacement"
            } else {
                key
            })
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        super::take_over(context)?;
        let constant = context.configuration()?.cell.lengths()[0] / self.cells()?[0] as f64;
        context.result("lattice_constant", constant, Dimension::Length);
        context.result(
            "neighbour_distance",
            constant * self.lattice().neighbour_distance(),
            Dimension::Length,
        );
        Ok(())
    }
}
