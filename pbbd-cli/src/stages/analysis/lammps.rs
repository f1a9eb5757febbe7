//! The Yukawa fit of a force curve, as input for LAMMPS.

use std::io::Write;

use pb_force::YukawaFit;

use super::force_curve::ForceCurve;
use crate::results::lammps::{self, ROWS};
use crate::text::number;
use crate::{Context, Result};

/// The law is cut off where its force has fallen to this fraction of the last that was fitted.
const CUTOFF_FORCE: f64 = 1e-3;

/// Writes `NAME.lammps` with a `pair_style yukawa`, and `NAME.table` with `NAME_table.lammps`.
pub(super) fn export(
    context: &mut Context,
    curve: &ForceCurve,
    fit: &YukawaFit,
    [from, to]: [f64; 2],
) -> Result<()> {
    let (name, law, contact) = (curve.name, fit.law, curve.radii[0] + curve.radii[1]);
    let cutoff = law.range(to, CUTOFF_FORCE);
    let mut header = format!(
        "# U = A exp(-kappa r)/r in kT, with r in a, fitted from r = {} to {}: Z_eff = {}",
        number(from),
        number(to),
        number(fit.charge),
    );
    if !fit.is_yukawa {
        header += "\n# The curve is NOT of Yukawa form.";
    }
    let mut pair = "* *".to_owned();
    if let Some([first, second]) = curve.types {
        pair = format!("{} {}", first.min(second), first.max(second));
        header += &format!(
            "\n# It holds between the types {first} and {second} only. Other pairs need fits of their own."
        );
    }
    // At a very large κa, A overflows and only the table can hold the law.
    if law.prefactor().is_finite() {
        let mut script = context.create(&format!("{name}.lammps"))?;
        writeln!(
            script,
            "{header}\npair_style yukawa {:e} {cutoff:e}",
            law.kappa()
        )?;
        writeln!(script, "pair_coeff {pair} {:e}", law.prefactor())?;
    }

    let points = lammps::spline_points([contact, cutoff], law.kappa());
    let mut table = context.create(&format!("{name}.table"))?;
    let commands = [
        format!("pair_style table spline {points}"),
        format!("pair_coeff {pair} {} YUKAWA", table.name()),
    ];
    let mut script = context.create(&format!("{name}_table.lammps"))?;
    writeln!(script, "{header}\n{}", commands.join("\n"))?;

    writeln!(
        table,
        "{header}\n# With fewer points than these, LAMMPS's forces are wrong near contact:"
    )?;
    writeln!(table, "# {}\n# index, r, U, force\n", commands.join("\n# "))?;
    writeln!(
        table,
        "YUKAWA\nN {ROWS} FPRIME {:e} {:e}\n",
        law.force_slope(contact),
        law.force_slope(cutoff)
    )?;
    lammps::write_rows(&mut table, [contact, cutoff], |r| {
        (law.energy(r), law.force(r))
    })?;
    Ok(())
}
