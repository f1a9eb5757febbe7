//! Pair potentials as tables for LAMMPS.

use std::io::{self, Write};

pub(crate) const ROWS: u32 = 1000;
/// The step of LAMMPS's own table at contact, as a fraction of the length over which the force
/// changes there. `cargo xtask interop` measures the error that it leaves.
const STEP_AT_CONTACT: f64 = 0.05;

/// The length of `pair_style table spline`. LAMMPS resamples a table at equal steps of r², which are
/// longest at contact.
pub(crate) fn spline_points([contact, cutoff]: [f64; 2], kappa: f64) -> f64 {
    let step = STEP_AT_CONTACT * contact.min(1.0 / kappa.abs());
    let points = ((cutoff.powi(2) - contact.powi(2)) / (2.0 * contact * step)).ceil();
    points.max(ROWS.into())
}

/// The rows of a table, from a `law` that gives the energy and the force at a distance.
pub(crate) fn write_rows(
    table: &mut impl Write,
    [contact, cutoff]: [f64; 2],
    law: impl Fn(f64) -> (f64, f64),
) -> io::Result<()> {
    (0..ROWS).try_for_each(|row| {
        let r = contact * (cutoff / contact).powf(f64::from(row) / f64::from(ROWS - 1));
        let (energy, force) = law(r);
        writeln!(table, "{} {r:e} {energy:e} {force:e}", row + 1)
    })
}
