//! Spheres that overlap because their positions were measured or rounded.

use std::fmt;

use pb_grid::{GeometryError, Overlaps};
use pb_sim::Cause;

use crate::text::number;
use crate::units::Dimension;
use crate::{Configuration, Error, Finding, Result};

/// What was found and how far the spheres moved, as it is reported.
pub(super) struct Separation(pub pb_sim::Separation);

impl Separation {
    pub fn findings(&self) -> [Finding; 3] {
        [
            Finding::new("overlaps", self.0.overlaps, Dimension::None),
            Finding::new("rms_shift", self.0.rms_shift, Dimension::Length),
            Finding::new("largest_shift", self.0.largest_shift, Dimension::Length),
        ]
    }
}

impl fmt::Display for Separation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{} removed, by moving spheres up to {} a",
            counted(self.0.overlaps),
            number(self.0.largest_shift)
        )
    }
}

fn counted(overlaps: usize) -> String {
    format!(
        "{overlaps} {}",
        if overlaps == 1 { "overlap" } else { "overlaps" }
    )
}

/// Moves the spheres as little as possible to be `gap` apart.
pub(super) fn push_apart(configuration: &mut Configuration, gap: f64) -> Result<Separation> {
    configuration.separate(gap).map(Separation).map_err(|error| match error.cause() {
        Some(Cause::Geometry(GeometryError::Jammed { volume_fraction })) => Error::input(format!(
            "the spheres cannot be separated: with their gaps they fill {volume_fraction:.3} of the box, or lie in a heap; check `radius`, `length_scale` and `box`, or lower `min_gap`"
        )),
        _ => error,
    })
}

/// Removes the overlaps if rounding the coordinates to `resolution` explains them all.
pub(super) fn mend_rounding(
    configuration: &mut Configuration,
    resolution: f64,
) -> Option<Separation> {
    configuration.mend_rounding(resolution).map(Separation)
}

/// Whether the centre of a sphere lies beyond a wall, which no error of measurement explains.
pub(super) fn has_escaped(configuration: &Configuration) -> bool {
    let height = configuration.cell.lengths()[2];
    configuration.cell.is_slit()
        && (configuration.spheres.iter()).any(|sphere| !(0.0..=height).contains(&sphere.position.z))
}

/// The `fault` of spheres that were read, with the keys of `read` that mend it.
pub(super) fn explain(fault: Error, configuration: &Configuration) -> Error {
    let advice = match Overlaps::of(&configuration.cell, &configuration.spheres) {
        Err(GeometryError::WiderThanBox { .. }) => "`box` gives other sides, and `plane_z` the height of planar data".into(),
        _ if has_escaped(configuration) => "Some centres lie outside the slit, whose lower wall is at z = 0: `origin` says where the file has its lower corner, and `plane_z` gives planar data a height".into(),
        Ok(overlaps) if overlaps.count > 0 => format!(
            "The file has {}, the deepest by {} a; if these are errors of measurement, add `overlaps: separate`",
            counted(overlaps.count), number(overlaps.deepest)
        ),
        _ => return fault,
    };
    Error::input(format!("{fault}. {advice}"))
}
