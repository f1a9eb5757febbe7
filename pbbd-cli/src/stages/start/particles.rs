//! The stage `particles`.

use std::sync::Arc;

use pb_grid::{SimulationBox, Vector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::population::Description;
use super::species::{SpeciesSettings, assign, refuse_amounts};
use super::walls::{self, Walls};
use crate::settings::PerSphere;
use crate::settings::TypeName;
use crate::units::Length;
use crate::{At, Check, Context, Error, OneOrList, Result, Stage, SurfaceModel, require};

/// Spheres at positions that the pipeline lists.
///
/// ```yaml
/// {type: particles, box: [20, 20, 20], positions: [[8, 10, 10], [12, 10, 10]], charge: [400, -100]}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Particles {
    /// The three sides of the box, which has a corner at the origin, or the three edges of a tilted
    /// cell, each as [x, y, z].
    r#box: [OneOrList<Length>; 3],
    /// The centres, as [x, y, z]. They may lie in any periodic image of the box.
    positions: Vec<[Length; 3]>,
    /// The name of each sphere's species.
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
}

impl Particles {
    fn cell(&self) -> Result<SimulationBox> {
        let is_slit = self.walls.is_some();
        match self.r#box.each_ref().map(OneOrList::as_slice) {
            [[x], [y], [z]] => walls::cell([x, y, z].map(Length::get), is_slit),
            rows if rows.iter().all(|row| row.len() == 3) => walls::cell_with_edges(
                rows.map(|row| [0, 1, 2].map(|axis| row[axis].get())),
                is_slit,
            ),
            _ => Err(Error::input(
                "this is no box; give three sides, or three edges with three numbers each",
            )),
        }
    }
}

crate::document!(Stage, "particles", Particles);

#[typetag::serde(name = "particles")]
impl Stage for Particles {
    fn check(&self, check: &mut Check) -> Result<()> {
        let cell = self.cell().at("box")?;
        refuse_amounts(&self.species, "`positions` gives the number of spheres")?;
        let message = "a mixture needs `types`; add a list with the name of each sphere's species";
        require::that(
            "species",
            self.species.len() <= 1 || self.types.is_some(),
            message,
        )?;
        let types = assign(
            &self.species,
            self.types.as_deref(),
            self.positions.len(),
            check.seed(),
        )?;
        let description = Description {
            radius: self.radius.as_ref(),
            charge: self.charge.as_ref(),
            surface: self.surface.as_ref(),
            species: &self.species,
            ..Description::default()
        };
        let positions = self
            .positions
            .iter()
            .map(|centre| Vector::from(centre.each_ref().map(Length::get)));
        let mut configuration = description.populate(types, check)?.place(cell, positions);
        configuration.walls = walls::build(self.walls.as_ref())?;
        if let Some(mended) = super::overlaps::mend_rounding(&mut configuration, 0.0) {
            check.note(mended.to_string());
        }
        check.set_configuration(configuration).at("positions")
    }

    fn takes_tilt(&self) -> bool {
        true
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        super::take_over(context)
    }
}
