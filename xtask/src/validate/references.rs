//! Every method against the values in `tests/reference`.

use std::path::Path;

use serde_json::{Value, json};

use super::rows::{self, Row, Summary};
use super::{Findings, Runner};
use crate::Outcome;
use crate::program::{columns, root};

const BJERRUM_LENGTH: f64 = 0.012;
/// A unit vector along no axis, face or diagonal of a grid.
const OBLIQUE: [f64; 3] = [6.0 / 7.0, 3.0 / 7.0, 2.0 / 7.0];

/// The error allowed in a force, however narrow the gap.
const ALLOWED: f64 = 0.01;

const BOXES: [&str; 9] = [
    "crystal108",
    "crystal32_screened",
    "crystal32_low_salt",
    "crystal32_dense",
    "bcc24_oblong",
    "fluid32_mixture",
    "crystal32_salt_free",
    "slit3_charged_walls",
    "cluster4_contact",
];

/// One case: a medium, and the stages that end in a solve.
struct Case {
    label: String,
    medium: Value,
    stages: Value,
    accuracy: f64,
}

impl Case {
    /// `kappa` is `None` without salt.
    fn new(label: String, kappa: Option<f64>, stages: Value) -> Self {
        let medium = match kappa {
            Some(kappa) => json!({"bjerrum_length": BJERRUM_LENGTH, "kappa": kappa}),
            None => json!({"bjerrum_length": BJERRUM_LENGTH, "salt_free": true}),
        };
        Self {
            label,
            medium,
            stages,
            accuracy: 1e-2,
        }
    }

    /// Runs the case with each method, and has `judge` look at the folder of each run. A run that
    /// fails is a miss, and the others go on.
    fn run(
        &self,
        runner: &Runner,
        findings: &mut Findings,
        judge: impl Fn(&mut Findings, &str, &Path) -> Outcome,
    ) {
        let methods = match (&runner.options.method[..], runner.options.quick) {
            ([], true) => vec!["spectral"],
            ([], false) => vec!["spectral", "newton-multigrid", "sor"],
            (asked, _) => asked.iter().map(String::as_str).collect(),
        };
        for method in methods {
            let mut interaction = match method {
                "spectral" => json!({"type": method}),
                _ => json!({"type": "overset", "solver": {"type": method}}),
            };
            interaction["accuracy"] = self.accuracy.into();
            let pipeline =
                json!({"medium": self.medium, "interaction": interaction, "stages": self.stages});
            let mut label = format!("{}, {method}", self.label);
            let name = label.replace(
                |c: char| !(c.is_ascii_alphanumeric() || c == '-' || c == '.'),
                "_",
            );
            let judged = runner.pipeline(&name, &pipeline).and_then(|folder| {
                let summary = Summary::read(&folder)?.0;
                if summary["warnings"]
                    .as_array()
                    .is_some_and(|all| !all.is_empty())
                {
                    label += " (warns)";
                }
                judge(findings, &label, &folder)
            });
            if let Err(error) = judged {
                findings.fail(format!("{label}: {error}"));
            }
        }
    }
}

pub fn rms(vectors: impl ExactSizeIterator<Item = [f64; 3]>) -> f64 {
    let count = vectors.len() as f64;
    (vectors.flatten().map(|x| x * x).sum::<f64>() / count).sqrt()
}

/// Checks the forces of a run by the measure of the promise, with its floor of 1 kT/a.
fn check_forces(
    findings: &mut Findings,
    label: &str,
    folder: &Path,
    expected: &[[f64; 3]],
) -> Outcome {
    let found = columns(&folder.join("forces.csv"), ["fx", "fy", "fz"])?;
    if found.len() != expected.len() {
        return Err("the number of forces is wrong".into());
    }
    let misses = found
        .iter()
        .zip(expected)
        .map(|(a, b)| [0, 1, 2].map(|axis| a[axis] - b[axis]));
    let sizes = [&found[..], expected].map(|forces| rms(forces.iter().copied()));
    findings.check(label, sizes, rms(misses) / sizes[1].max(1.0), ALLOWED);
    Ok(())
}

pub fn cell_model(runner: &Runner, findings: &mut Findings) -> Outcome {
    for file in ["cell.csv", "cell_salt_free.csv"] {
        for (index, row) in rows::reference(file)?.iter().enumerate() {
            let [charge, fraction] = ["charge", "volume_fraction"].map(|name| row.get(name));
            let stages =
                json!([{"type": "cell-model", "charge": charge, "volume_fraction": fraction}]);
            let kappa = row.text("kappa").parse().ok();
            let salt = kappa.map_or("no salt".into(), |kappa| format!("κa = {kappa}"));
            let case = Case::new(
                format!("Z = {charge}, {salt}, η = {fraction}"),
                kappa,
                stages,
            );
            let pipeline = json!({"medium": case.medium, "stages": case.stages});
            let summary = Summary::read(&runner.pipeline(&format!("{file}-{index}"), &pipeline)?)?;
            let found = |name| match name {
                "psi_drop" => summary.get(0, "psi_surface") - summary.get(0, "psi_edge"),
                _ => summary.get(0, name),
            };
            let error = |name| (found(name) / row.get(name) - 1.0).abs();
            let worst = [
                "psi_surface",
                "psi_edge",
                "psi_drop",
                "z_eff",
                "kappa_eff",
                "pressure",
            ]
            .into_iter()
            .filter(|name| !row.text(name).is_empty())
            .max_by(|a, b| error(a).total_cmp(&error(b)))
            .ok_or("the row is empty")?;
            findings.compare(
                format!("{}; worst: {worst}", case.label),
                found(worst),
                row.get(worst),
                1e-5,
            );
        }
    }
    Ok(())
}

pub fn pressure(runner: &Runner, findings: &mut Findings) -> Outcome {
    for row in rows::reference("lattice_pressure.csv")? {
        let [lattice, charge, kappa] = ["lattice", "charge", "kappa"].map(|name| row.text(name));
        let stages = json!([
            {"type": "lattice", "structure": lattice, "cells": 2, "charge": row.get("charge"),
             "volume_fraction": row.get("volume_fraction")},
            {"type": "forces"},
        ]);
        let case = Case::new(
            format!("{lattice}, Z = {charge}, κa = {kappa}"),
            kappa.parse().ok(),
            stages,
        );
        case.run(runner, findings, |findings, label, folder| {
            findings.compare(
                label,
                Summary::read(folder)?.get(1, "pressure"),
                row.get("pressure"),
                0.01,
            );
            Ok(())
        });
    }
    Ok(())
}

pub fn boxes(runner: &Runner, findings: &mut Findings) -> Outcome {
    for name in BOXES {
        let file = root().join(format!("tests/reference/boxes/{name}.xyz"));
        let text = std::fs::read_to_string(&file)?;
        let kappa = text
            .split_whitespace()
            .find_map(|word| word.strip_prefix("kappa="));
        let expected: Vec<[f64; 3]> = (text.lines().skip(2))
            .map(|line| {
                let numbers = line.split_whitespace().skip(6).flat_map(str::parse);
                <[f64; 3]>::try_from(numbers.collect::<Vec<_>>()).unwrap_or([f64::NAN; 3])
            })
            .collect();
        let stages = json!([{"type": "read", "file": file}, {"type": "forces"}]);
        let case = Case::new(name.into(), kappa.map(str::parse).transpose()?, stages);
        case.run(runner, findings, |findings, label, folder| {
            check_forces(findings, label, folder, &expected)
        });
    }
    Ok(())
}

/// A solve of two spheres on the oblique line, which crosses the face x = 0 between them.
/// `spheres` has their other keys.
fn pair_stages(row: &Row, mut spheres: Value) -> Value {
    let (r, kappa) = (row.get("distance"), row.get("kappa"));
    // The images are then a few parts in 10⁴ of the force or of the floor, whichever is larger.
    let clear = r + (7.0 / kappa).clamp(4.5, 14.0);
    let first = [-0.43 * r, 1.37, 2.21];
    spheres["type"] = "particles".into();
    spheres["box"] = json!(OBLIQUE.map(|part| part * r + clear));
    let second = [0, 1, 2].map(|axis| first[axis] + r * OBLIQUE[axis]);
    spheres["positions"] = json!([first, second]);
    json!([spheres, {"type": "forces"}])
}

fn pair_forces(row: &Row) -> [[f64; 3]; 2] {
    [-1.0, 1.0].map(|sign| OBLIQUE.map(|part| sign * part * row.get("force")))
}

pub fn pairs(runner: &Runner, findings: &mut Findings) -> Outcome {
    for row in rows::reference("pairs.csv")? {
        let [radii, charges] =
            ["radius", "charge"].map(|key| [1, 2].map(|i| row.get(&format!("{key}_{i}"))));
        let (kappa, gap) = (row.get("kappa"), row.get("distance") - radii[0] - radii[1]);
        let label = format!(
            "Z = {} and {}, κa = {kappa}, gap {gap:.2}",
            charges[0], charges[1]
        );
        let stages = pair_stages(&row, json!({"radius": radii, "charge": charges}));
        Case::new(label, Some(kappa), stages).run(runner, findings, |findings, label, folder| {
            check_forces(findings, label, folder, &pair_forces(&row))
        });
    }
    Ok(())
}

pub fn chemistry(runner: &Runner, findings: &mut Findings) -> Outcome {
    for row in rows::reference("pairs_chemistry.csv")? {
        let (spheres, ions) = match row.text("model") {
            "potential 3" => (
                json!({"surface": {"type": "constant-potential", "potential": 3}}),
                None,
            ),
            "acid sites 2000 K 0.05" => {
                let acid = json!({"count": 2000, "pk": 7.0 - 0.05_f64.log10()});
                (
                    json!({"surface": {"type": "charge-regulation", "ph": 7, "acid": acid}}),
                    None,
                )
            }
            "charge -600; ions +2 and -1" => (
                json!({"charge": -600}),
                Some(("ions", json!([{"valency": 2}, {"valency": -1}]))),
            ),
            "charge 3000; steric 0.01" => (
                json!({"charge": 3000}),
                Some(("ion_volume_fraction", json!(0.01))),
            ),
            other => return Err(format!("the model `{other}` is unknown").into()),
        };
        let responds = ions.is_none();
        let label = format!("{}, r = {}", row.text("model"), row.text("distance"));
        let mut case = Case::new(label, Some(row.get("kappa")), pair_stages(&row, spheres));
        case.accuracy = 3e-3;
        if let Some((key, value)) = ions {
            case.medium[key] = value;
        }
        case.run(runner, findings, |findings, label, folder| {
            let forces = columns(&folder.join("forces.csv"), ["fx", "fy", "fz"])?;
            let along = |force: &[f64; 3]| {
                force
                    .iter()
                    .zip(OBLIQUE)
                    .map(|(f, part)| f * part)
                    .sum::<f64>()
            };
            let expected = row.get("force");
            let worst = [-along(&forces[0]), along(&forces[1])]
                .into_iter()
                .max_by(|a, b| (a - expected).abs().total_cmp(&(b - expected).abs()));
            findings.compare(
                format!("force, {label}"),
                worst.unwrap_or(f64::NAN),
                expected,
                0.01,
            );
            if responds {
                let charge = Summary::read(folder)?.get(1, "mean_charge");
                findings.compare(
                    format!("charge, {label}"),
                    charge,
                    row.get("charge_each"),
                    0.01,
                );
            }
            Ok(())
        });
    }
    Ok(())
}
