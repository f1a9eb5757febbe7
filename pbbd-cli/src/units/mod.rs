//! Reduced and laboratory units.
//!
//! A bare number is in the reference radius `a`, kT, e and the Brownian time a²/D₀. A
//! [`Quantity`] may instead be written with a unit, as `50 nm`, and is reduced as it is read.

mod quantity;
mod scales;

use std::cell::Cell;

use pb_sim::units::Scale;
pub use pb_sim::units::{Dimension, Units};
pub(crate) use pb_sim::units::{parse_number, split_measure};
pub use quantity::*;
pub(crate) use scales::stated_in;

thread_local! {
    /// Serde passes no context to a `Deserialize`, so quantities find their scale here.
    static CURRENT: Cell<Units> = Cell::default();
}

/// A missing `scale`, with the key that gives it.
pub(crate) fn asked_for(scale: Scale) -> String {
    let remedy = match scale {
        Scale::Radius => "`medium.reference_radius`, or a `radius`, with a unit such as 50 nm",
        Scale::Temperature => "`medium.temperature`, such as 298 K",
        Scale::Viscosity => "`medium.viscosity`, such as 0.89 mPa s",
        _ => "it under `medium`",
    };
    format!("{scale}; give {remedy}")
}

/// `units`, with those of a typical suspension for the scales that are missing.
pub(crate) fn completed(mut units: Units) -> Units {
    units.radius.get_or_insert(5e-8);
    units.temperature.get_or_insert(298.0);
    units.viscosity.get_or_insert(1e-3);
    units
}

/// Runs `work` with `units` as those in which quantities are read on this thread.
pub(crate) fn scope<T>(units: Units, work: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(units);
    let outcome = work();
    CURRENT.set(outer);
    outcome
}
