//! Equilibrium averages of the dynamics, against Langevin dynamics and the theory of hard spheres.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::rows::{self, Row, Summary};
use super::{Findings, Runner};
use crate::Outcome;

const INTEGRATORS: [&str; 3] = ["euler", "heun", "leimkuhler-matthews"];

/// Our results, each with its column in `yukawa.csv`.
const AVERAGES: [(&str, &str); 3] = [
    ("msd_plateau", "msd"),
    ("energy", "energy"),
    ("interaction_pressure", "virial_pressure"),
];

/// The rows of `yukawa.csv`.
pub fn yukawa(runner: &Runner, findings: &mut Findings) -> Outcome {
    for row in rows::reference("yukawa.csv")? {
        let name = format!("{}-{}", row.text("state"), row.text("z_eff"));
        let steps = if row.get("msd").is_nan() {
            40_000
        } else {
            100_000
        };
        let dynamics = json!({"steps": steps, "dt": 0.015, "integrator": {"type": INTEGRATORS[2]}});
        compare_with_row(runner, findings, (&name, &row), dynamics)?;
    }
    Ok(())
}

/// Uncharged spheres at η = 0.3 against Carnahan and Starling.
pub fn hard_spheres(runner: &Runner, findings: &mut Findings) -> Outcome {
    for integrator in INTEGRATORS {
        let dynamics = json!({"steps": 8000, "dt": 0.01, "integrator": {"type": integrator}});
        compare_with_theory(runner, findings, integrator, dynamics)?;
    }
    Ok(())
}

/// Hydrodynamics must change neither the fluid of `yukawa.csv` nor the hard spheres.
pub fn hydrodynamics(runner: &Runner, findings: &mut Findings) -> Outcome {
    let rows = rows::reference("yukawa.csv")?;
    let fluid = rows.iter().find(|row| row.text("state") == "fluid");
    let fluid = fluid.ok_or("yukawa.csv has no fluid")?;
    // With --quick, only the integrator that is easiest to get wrong.
    let first = if runner.options.quick { 2 } else { 0 };
    for integrator in &INTEGRATORS[first..] {
        let dynamics = |steps: u32, dt: f64| {
            json!({"steps": steps, "dt": dt, "integrator": {"type": integrator},
                   "mobility": {"type": "rotne-prager", "tolerance": 1e-3}})
        };
        let (steps, dt) = if *integrator == "euler" {
            (16_000, 0.005)
        } else {
            (6000, 0.015)
        };
        let name = format!("fluid-{integrator}");
        compare_with_row(runner, findings, (&name, fluid), dynamics(steps, dt))?;
        if !runner.options.quick {
            let name = format!("hard-spheres-{integrator}");
            compare_with_theory(runner, findings, &name, dynamics(10_000, 0.005))?;
        }
    }
    Ok(())
}

fn run(runner: &Runner, name: &str, system: [f64; 3], mut dynamics: Value) -> Outcome<Summary> {
    let [volume_fraction, charge, kappa] = system;
    dynamics["type"] = json!("brownian");
    let pipeline = json!({
        "medium": {"bjerrum_length": 0.012, "kappa": kappa},
        "interaction": {"type": "yukawa", "cutoff": 12},
        "stages": [
            {"type": "lattice", "structure": "fcc", "cells": 3,
             "volume_fraction": volume_fraction, "charge": charge},
            dynamics,
        ],
    });
    Summary::read(&runner.pipeline(name, &pipeline)?)
}

/// Each average must be within three combined standard errors, with ours under 1%.
fn compare_with_row(
    runner: &Runner,
    findings: &mut Findings,
    (name, row): (&str, &Row),
    mut dynamics: Value,
) -> Outcome {
    let skip = (15.0 / dynamics["dt"].as_f64().unwrap_or(1.0)) as u64;
    dynamics["observe"] = json!([
        {"type": "msd"},
        {"type": "energy", "every": 4, "skip": skip},
        {"type": "pressure", "every": 4, "skip": skip},
    ]);
    let summary = run(
        runner,
        name,
        [0.03, row.get("z_eff"), row.get("kappa")],
        dynamics,
    )?;
    for (result, column) in AVERAGES {
        if row.text(column).is_empty() {
            continue;
        }
        let (found, error) = (
            summary.get(1, result),
            summary.get(1, &format!("{result}_error")),
        );
        let (expected, case) = (row.get(column), format!("{name}, {column}"));
        let combined = error.hypot(row.get(&format!("{column}_error")));
        findings.compare(&case, found, expected, 3.0 * combined / expected);
        let message = format!("{case}: the standard error {error:.2e} is over 1%");
        findings.require(error < 0.01 * found, message);
    }
    Ok(())
}

fn compare_with_theory(
    runner: &Runner,
    findings: &mut Findings,
    name: &str,
    mut dynamics: Value,
) -> Outcome {
    let fraction: f64 = 0.3;
    dynamics["observe"] = json!([
        {"type": "pair-distribution", "every": 1, "skip": 500},
        {"type": "pressure", "skip": 500},
    ]);
    let summary = run(runner, name, [fraction, 0.0, 1.0], dynamics)?;
    let contact = (1.0 - fraction / 2.0) / (1.0 - fraction).powi(3);
    let pressure = fraction / (4.0 / 3.0 * PI) * (1.0 + 4.0 * fraction * contact);
    for (result, expected) in [("g_contact", contact), ("pressure", pressure)] {
        findings.compare(
            format!("{name}, {result}"),
            summary.get(1, result),
            expected,
            0.03,
        );
    }
    Ok(())
}
