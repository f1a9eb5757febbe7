//! Spheres that overlap because their positions were measured or rounded.

use std::fmt;

use pb_grid::{GeometryError, Overlaps, check_spheres, separate};

use crate::text::number;
use crate::units::Dimension;
use crate::{Configuration, Error, Finding, Result};

/// Rounding in the sixth digit is mended wherever it comes from. This is a fraction of the smallest
/// radius, as is the next.
const LEAST_ROUNDING: f64 = 1e-5;
/// A deeper overlap is no rounding, however few digits a file has. LAMMPS's six digits cause up to
/// 0.002 in a box of 100 to 1000 radii.
const MOST_ROUNDING: f64 = 2.5e-3;
/// In a row of touching spheres the shifts add up, but to no more than so many roundings.
const LONGEST_ROW: f64 = 10.0;

/// What was found, and how far the spheres moved.
pub(super) struct Separation {
    overlaps: usize,
    rms_shift: f64,
    pub largest_shift: f64,
}

impl Separation {
    pub fn findings(&self) -> [Finding; 3] {
        [
            Finding::new("overlaps", self.overlaps, Dimension::None),
            Finding::new("rms_shift", self.rms_shift, Dimension::Length),
            Finding::new("largest_shift", self.largest_shift, Dimension::Length),
        ]
    }
}

impl fmt::Display for Separation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{} removed, by moving spheres up to {} a",
            counted(self.overlaps),
            number(self.largest_shift)
        )
    }
}

fn counted(overlaps: usize) -> String {
    format!(
        "{overlaps} {}",
        if overlaps == 1 { "overlap" } else { "overlaps" }
    )
}

pub(super) fn smallest_radius(configuration: &Configuration) -> f64 {
    (configuration.spheres.iter())
        .map(|sphere| sphere.radius)
        .fold(f64::INFINITY, f64::min)
}

/// Moves the spheres as little as possible to be `gap` apart.
pub(super) fn push_apart(configuration: &mut Configuration, gap: f64) -> Result<Separation> {
    let (cell, before) = (&configuration.cell, &configuration.spheres);
    let overlaps = Overlaps::of(cell, before)?.count;
    let after = separate(cell, before, gap).map_err(|error| match error {
        GeometryError::Jammed { volume_fraction } => Error::input(format!(
            "the spheres cannot be separated: with their gaps they fill {volume_fraction:.3} of the box, or lie in a heap; check `radius`, `length_scale` and `box`, or lower `min_gap`"
        )),
        other => other.into(),
    })?;
    let shifts = (after.iter().zip(before)).map(|(new, old)| (new.position - old.position).norm());
    let squares: f64 = shifts.clone().map(|shift| shift * shift).sum();
    let separation = Separation {
        overlaps,
        rms_shift: (squares / after.len().max(1) as f64).sqrt(),
        largest_shift: shifts.fold(0.0, f64::max),
    };
    configuration.spheres = after;
    Ok(separation)
}

/// Removes the overlaps if rounding the coordinates to `resolution` explains them all.
pub(super) fn mend_rounding(
    configuration: &mut Configuration,
    resolution: f64,
) -> Option<Separation> {
    check_spheres(&configuration.cell, &configuration.spheres).err()?;
    let overlaps = Overlaps::of(&configuration.cell, &configuration.spheres).ok()?;
    let radius = smallest_radius(configuration);
    // Two centres are each off by up to half a step along each axis, and the radii are rounded too.
    let rounding =
        (3_f64.sqrt() * resolution + LEAST_ROUNDING * radius).min(MOST_ROUNDING * radius);
    if overlaps.deepest > rounding {
        return None;
    }
    let mut mended = configuration.clone();
    let separation = push_apart(&mut mended, 0.0)
        .ok()
        .filter(|separation| separation.largest_shift <= LONGEST_ROW * rounding)?;
    *configuration = mended;
    Some(separation)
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
