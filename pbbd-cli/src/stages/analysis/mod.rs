//! Stages that solve a configuration, or a cell, and measure it.

mod cell_model;
mod effective_force;
mod field;
mod force_curve;
mod forces;
mod lammps;
mod melting;
mod pair_force;

use std::sync::Arc;

use pb_grid::Vector;

use crate::units::Length;
use crate::{Error, Result, SurfaceModel};

fn unit_radius() -> Length {
    Length::new(1.0)
}

/// The unit vector along the `direction` that a user gave.
fn unit(direction: [f64; 3]) -> Result<Vector> {
    let message = "a direction cannot be zero; give one such as [1, 1, 0]";
    pb_sim::analysis::unit_direction(direction.into())
        .map_err(|_| Error::input(message).at("direction"))
}

/// The given charge of a sphere, or zero if its `surface` sets the charge.
fn given_charge(charge: Option<f64>, surface: Option<&Arc<dyn SurfaceModel>>) -> Result<f64> {
    match (charge, surface.is_none_or(|law| law.takes_charge())) {
        (Some(charge), true) => Ok(charge),
        (None, false) => Ok(0.0),
        (None, true) => Err(Error::input(
            "the key `charge` is missing; give it, or a `surface` that sets the charge",
        )),
        (Some(_), false) => {
            Err(Error::input("this `surface` sets the charge; remove `charge`").at("charge"))
        }
    }
}
