//! The walls that turn a box into a slit.

use std::sync::Arc;

use pb_grid::SimulationBox;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::ChargeDensity;
use crate::{At, Error, OneOrList, Result, SurfaceModel, Wall, require};

/// A flat wall that lets no field through. Without keys it is neutral.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "wall")]
pub(super) struct WallSettings {
    /// Its signed charge per area.
    charge_density: Option<ChargeDensity>,
    /// Its charging law, in place of a constant charge.
    surface: Option<Arc<dyn SurfaceModel>>,
}

/// Both walls alike, or the lower and the upper.
pub(super) type Walls = OneOrList<WallSettings>;

impl WallSettings {
    fn build(&self) -> Result<Wall> {
        let charge_density = self.charge_density.as_ref().map_or(0.0, ChargeDensity::get);
        if let Some(surface) = &self.surface {
            let message = format!(
                "the surface `{}` sets the charge itself; remove `charge_density`, or the surface",
                surface.typetag_name()
            );
            require::that(
                "charge_density",
                surface.takes_charge() || self.charge_density.is_none(),
                message,
            )?;
            surface.build(None, charge_density).at("surface")?;
        }
        Ok(Wall::new(charge_density, self.surface.clone()))
    }
}

/// The lower and the upper wall, which are neutral if there are no settings.
pub(super) fn build(walls: Option<&Walls>) -> Result<[Wall; 2]> {
    match walls {
        None => Ok(Default::default()),
        Some(OneOrList::One(both)) => both.build().map(|wall| [wall.clone(), wall]),
        Some(OneOrList::List(list)) => match &list[..] {
            [lower, upper] => lower
                .build()
                .at(0)
                .and_then(|lower| Ok([lower, upper.build().at(1)?])),
            _ => Err(Error::input(
                "a slit has two walls; give one for both, or a list of the lower and the upper",
            )),
        },
    }
    .at("walls")
}

pub(super) fn cell(lengths: [f64; 3], is_slit: bool) -> Result<SimulationBox> {
    Ok(match is_slit {
        true => SimulationBox::slit(lengths),
        false => SimulationBox::periodic(lengths),
    }?)
}

/// The cell with these edges, which must be upright between walls.
pub(super) fn cell_with_edges(vectors: [[f64; 3]; 3], is_slit: bool) -> Result<SimulationBox> {
    let periodic = SimulationBox::tilted(vectors)?;
    if is_slit {
        periodic.require_upright("a slit")?;
        return cell(periodic.lengths(), true);
    }
    Ok(periodic)
}
