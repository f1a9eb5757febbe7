//! The stages that make a configuration. Each builds it while the pipeline is checked, so that the
//! later stages are checked against the real spheres.

mod lattice;
mod overlaps;
mod particles;
mod population;
mod random;
mod read;
mod species;
mod walls;

use crate::units::Dimension;
use crate::{Check, Context, Result};

/// Takes over the configuration from the check, and records what it is.
fn take_over(context: &mut Context) -> Result<()> {
    context.use_checked_configuration()?;
    let configuration = context.configuration()?;
    let (count, cell) = (configuration.spheres.len(), configuration.cell);
    let volume_fraction = configuration.volume_fraction();
    context.result("particles", count, Dimension::None);
    if cell.is_tilted() {
        context.tensor_result("box", cell.vectors(), None, Dimension::Length);
    } else {
        context.result("box", cell.lengths().to_vec(), Dimension::Length);
    }
    context.result("volume_fraction", volume_fraction, Dimension::None);
    Ok(())
}

/// Refuses too many spheres before any is made.
fn check_count(check: &mut Check, count: f64) -> Result<usize> {
    crate::Configuration::check_count(count)?;
    check.room_for_spheres(count)?;
    Ok(count as usize)
}

/// Whether the spheres of this stage go nowhere but into files.
fn is_only_written(check: &Check) -> bool {
    check.later_stages().all(|tag| tag == "write")
}
