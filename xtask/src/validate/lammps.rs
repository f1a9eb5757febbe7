//! LAMMPS with our forces, against our own solves and runs. `xtask/lammps/validate.py` does the work.

use super::{Findings, Runner, rows};
use crate::Outcome;
use crate::python::lammps_script;

fn part(runner: &Runner, findings: &mut Findings, name: &str) -> Outcome {
    let (options, file) = (runner.options, runner.folder.join("checks.csv"));
    lammps_script(
        options.python.as_deref(),
        "validate.py",
        [name, &runner.folder.to_string_lossy()],
        options.quick,
    )?;
    for row in rows::read(file)? {
        let values = [row.get("found"), row.get("expected")];
        findings.check(
            row.text("case"),
            values,
            row.get("error"),
            row.get("allowed"),
        );
    }
    Ok(())
}

pub fn forces(runner: &Runner, findings: &mut Findings) -> Outcome {
    part(runner, findings, "forces")
}

pub fn dynamics(runner: &Runner, findings: &mut Findings) -> Outcome {
    part(runner, findings, "dynamics")
}
