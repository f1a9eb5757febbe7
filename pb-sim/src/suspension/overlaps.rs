//! Spheres that overlap because their positions were measured or rounded.

use pb_grid::{Overlaps, check_spheres, separate};

use crate::{Configuration, Result};

/// Rounding in the sixth digit is mended wherever it comes from. This is a fraction of the smallest
/// radius, as is the next.
const LEAST_ROUNDING: f64 = 1e-5;
/// A deeper overlap is no rounding, however few digits a file has. LAMMPS's six digits cause up to
/// 0.002 in a box of 100 to 1000 radii.
const MOST_ROUNDING: f64 = 2.5e-3;
/// In a row of touching spheres the shifts add up, but to no more than so many roundings.
const LONGEST_ROW: f64 = 10.0;

/// What was found, and how far the spheres moved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Separation {
    /// The number of overlaps.
    pub overlaps: usize,
    /// The rms distance by which a sphere moved.
    pub rms_shift: f64,
    /// The largest such distance.
    pub largest_shift: f64,
}

impl Configuration {
    /// The smallest radius, which is infinite without spheres.
    pub fn smallest_radius(&self) -> f64 {
        (self.spheres.iter().map(|sphere| sphere.radius)).fold(f64::INFINITY, f64::min)
    }

    /// Moves the spheres as little as possible to be `gap` apart.
    pub fn separate(&mut self, gap: f64) -> Result<Separation> {
        let (cell, before) = (&self.cell, &self.spheres);
        let overlaps = Overlaps::of(cell, before)?.count;
        let after = separate(cell, before, gap)?;
        let shifts =
            (after.iter().zip(before)).map(|(new, old)| (new.position - old.position).norm());
        let squares: f64 = shifts.clone().map(|shift| shift * shift).sum();
        let separation = Separation {
            overlaps,
            rms_shift: (squares / after.len().max(1) as f64).sqrt(),
            largest_shift: shifts.fold(0.0, f64::max),
        };
        (self.spheres, self.forces) = (after, None);
        Ok(separation)
    }

    /// Removes the overlaps if rounding the coordinates to `resolution` explains them all.
    #[doc(hidden)]
    pub fn mend_rounding(&mut self, resolution: f64) -> Option<Separation> {
        check_spheres(&self.cell, &self.spheres).err()?;
        let overlaps = Overlaps::of(&self.cell, &self.spheres).ok()?;
        let radius = self.smallest_radius();
        // Two centres are each off by up to half a step along each axis, and the radii are rounded too.
        let rounding =
            (3_f64.sqrt() * resolution + LEAST_ROUNDING * radius).min(MOST_ROUNDING * radius);
        if overlaps.deepest > rounding {
            return None;
        }
        let mut mended = self.clone();
        let separation = (mended.separate(0.0).ok())
            .filter(|separation| separation.largest_shift <= LONGEST_ROW * rounding)?;
        *self = mended;
        Some(separation)
    }
}
