//! A step with Yukawa forces, beside a step of Langevin dynamics in LAMMPS.

use std::f64::consts::PI;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::case::{Case, brownian};
use super::{Bench, Table};
use crate::Outcome;
use crate::program::{installed, measure};

const CHARGE: f64 = 600.0;
const KAPPA: f64 = 1.2;
const BJERRUM_LENGTH: f64 = 0.012;
const VOLUME_FRACTION: f64 = 0.03;
/// Each program runs once for each of these, and its fastest run counts.
const SKINS: [f64; 3] = [0.3, 0.6, 1.0];

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let header = [
        "spheres",
        "cutoff",
        "pbbd, ms",
        "LAMMPS, ms",
        "pbbd / LAMMPS",
    ];
    let mut table = Table::new("A step with Yukawa forces, on one thread", &header);
    let lammps = installed("lmp");
    for (cells, cutoff) in [(3, 12.0), (14, 12.0), (3, 9.0), (14, 9.0)] {
        let count = 4 * cells * cells * cells;
        let steps = if bench.options.quick {
            110_000
        } else {
            1_100_000
        } / count;
        let case = Case::crystal(cells, CHARGE, KAPPA);
        let yukawa = json!({"type": "yukawa", "cutoff": cutoff});
        let (mut ours, mut theirs) = (f64::NAN, f64::NAN);
        for skin in SKINS {
            let run = case.run(bench, &yukawa, &[brownian(steps)], 1)?;
            ours = ours.min(run.number(1, "seconds_per_step")?);
            if let Some(lammps) = &lammps {
                let seconds =
                    loop_seconds(lammps, &run.folder, &script(cells, cutoff, skin, steps))?;
                theirs = theirs.min(seconds / steps as f64);
            }
        }
        let mut cells = vec![
            count.to_string(),
            cutoff.to_string(),
            format!("{:.3}", 1e3 * ours),
        ];
        if lammps.is_some() {
            cells.extend([
                format!("{:.3}", 1e3 * theirs),
                format!("{:.2}", ours / theirs),
            ]);
        }
        table.row(cells);
    }
    table.note(match lammps {
        Some(_) => {
            "An fcc crystal at η = 0.03, Z = 600 and κa = 1.2. LAMMPS runs `pair_style yukawa`, \
            `fix nve` and `fix langevin` at its default time step, with the best of three skins. \
            The ratio is to be at most 1."
        }
        None => "LAMMPS (`lmp`) is not installed.",
    });
    Ok(vec![table])
}

fn script(cells: usize, cutoff: f64, skin: f64, steps: usize) -> String {
    let density = VOLUME_FRACTION / (4.0 / 3.0 * PI);
    let prefactor = BJERRUM_LENGTH * (CHARGE * KAPPA.exp() / (1.0 + KAPPA)).powi(2);
    format!(
        "units lj
lattice fcc {density}
region box block 0 {cells} 0 {cells} 0 {cells}
create_box 1 box
create_atoms 1 box
mass 1 1
pair_style yukawa {KAPPA} {cutoff}
pair_coeff 1 1 {prefactor}
neighbor {skin} bin
neigh_modify every 1 delay 0 check yes
velocity all create 1 1
fix move all nve
fix bath all langevin 1 1 1 7
run {steps}
"
    )
}

/// The time that LAMMPS reports for its steps alone.
fn loop_seconds(lammps: &Path, folder: &Path, script: &str) -> Outcome<f64> {
    let (input, log) = (folder.join("lammps.in"), folder.join("lammps.log"));
    fs::write(&input, script)?;
    let mut command = Command::new(lammps);
    command
        .env("OMP_NUM_THREADS", "1")
        .args(["-log", "none", "-in"]);
    measure(command.arg(input), &log)?;
    let text = fs::read_to_string(&log)?;
    let found = text
        .split_once("Loop time of ")
        .and_then(|(_, rest)| rest.split(' ').next());
    Ok(found
        .ok_or_else(|| format!("{} has no loop time", log.display()))?
        .parse()?)
}
