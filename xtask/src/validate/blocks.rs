//! `forces` in blocks against a solve of the whole, on seeded boxes of every chemistry and shape.

use std::f64::consts::PI;

use pb_grid::Vector;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::references::rms;
use super::{Findings, Runner};
use crate::Outcome;
use crate::program::Run;

const ACCURACY: f64 = 1e-2;
const JUDGE_ACCURACY: f64 = 3e-3;
/// The numbers of chemistries and of shapes have no common factor, so the seeds meet all pairs.
const CHEMISTRIES: [&str; 8] = [
    "salt",
    "salt-free",
    "closed",
    "both signs",
    "regulation",
    "2:1 salt",
    "held potential",
    "thin layers",
];
/// Each with its lattice sites along the edges. The long edges are cut in two.
const SHAPES: [(&str, [usize; 3]); 7] = [
    ("rod", [20, 3, 3]),
    ("plate", [16, 2, 16]),
    ("slit", [20, 3, 3]),
    ("tilted", [3, 20, 3]),
    ("uneven rod", [3, 3, 28]),
    ("tall slit", [3, 2, 20]),
    ("uneven slit", [3, 28, 2]),
];
const HEADER: &[&str] = &[
    "Seed",
    "Chemistry",
    "Shape",
    "Method",
    "Spheres",
    "Blocks",
    "Depth",
    "Force error",
    "Largest",
    "Pressure error",
    "Warned",
];

struct Case {
    chemistry: &'static str,
    shape: &'static str,
    medium: Value,
    spheres: Value,
    side: f64,
}

impl Case {
    /// A shaken cubic lattice with vacancies. Its forces are weak beside those of its pairs, which is
    /// the hard case for a cut.
    fn new(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let chemistry = CHEMISTRIES[seed as usize % CHEMISTRIES.len()];
        let (shape, sites) = SHAPES[seed as usize % SHAPES.len()];
        let mut log_uniform = |low: f64, high: f64| random.random_range(low.ln()..high.ln()).exp();
        let (kappa, fraction) = match chemistry {
            "thin layers" => (log_uniform(5.0, 12.0), log_uniform(0.15, 0.25)),
            _ => (log_uniform(0.15, 2.0), log_uniform(0.01, 0.12)),
        };
        let (strength, shake) = (log_uniform(150.0, 2500.0), log_uniform(0.03, 0.25));
        let spacing = (4.0 / 3.0 * PI / fraction).cbrt();
        let tilt = if shape == "tilted" {
            random.random_range(-0.3..0.3)
        } else {
            0.0
        };
        let steps = [[1.0, 0.0, 0.0], [tilt, 1.0, 0.0], [-0.5 * tilt, tilt, 1.0]]
            .map(|row| spacing * Vector::from(row));
        let (vacancies, smallest) = (
            [0.0, 0.1][random.random_range(0..2)],
            [1.0, 0.6][random.random_range(0..2)],
        );
        let (longest, sign) = (
            sites.into_iter().max().unwrap_or(1),
            [1.0, -1.0][random.random_range(0..2)],
        );
        let (mut positions, mut radii, mut charges) = (Vec::new(), Vec::new(), Vec::new());
        for site in 0..sites.iter().product() {
            let place = [
                site / (sites[1] * sites[2]),
                site / sites[2] % sites[1],
                site % sites[2],
            ];
            // An uneven box thins out along its length, down to a void.
            let along = place.into_iter().max().unwrap_or(0) as f64 / longest as f64;
            let thinning = f64::from(shape.starts_with("uneven")) * (2.5 * along - 1.0);
            if random.random::<f64>() < thinning.max(vacancies) {
                continue;
            }
            let shift =
                Vector::from_fn(|_, _| random.random_range(-shake..shake) * (spacing - 2.0));
            let position: Vector = (0..3)
                .map(|axis| (place[axis] as f64 + 0.5) * steps[axis])
                .sum();
            let radius = smallest + (1.0 - smallest) * f64::from(random.random_range(0..6)) / 5.0;
            let is_opposite = chemistry == "both signs" && place.iter().sum::<usize>() % 2 == 1;
            positions.push(<[f64; 3]>::from(position + shift));
            radii.push(radius);
            charges.push(sign * strength * radius * radius * if is_opposite { -0.7 } else { 1.0 });
        }
        let edges = [0, 1, 2].map(|axis| <[f64; 3]>::from(steps[axis] * sites[axis] as f64));
        let mut spheres =
            json!({"type": "particles", "box": edges, "positions": positions, "radius": radii});
        let mut medium = json!({"bjerrum_length": 0.012, "kappa": kappa});
        match chemistry {
            "salt-free" => medium = json!({"bjerrum_length": 0.012, "salt_free": true}),
            "closed" => medium["closed"] = true.into(),
            "2:1 salt" => medium["ions"] = json!([{"valency": 2}, {"valency": -1}]),
            _ => {}
        }
        match chemistry {
            "held potential" => {
                let potential = (strength / 100.0).asinh();
                spheres["surface"] = json!({"type": "constant-potential", "potential": potential});
            }
            "regulation" => {
                let acid = json!({"density": 3.0 * strength, "pk": 7.0});
                spheres["surface"] = json!({"type": "charge-regulation", "ph": 6.5, "acid": acid});
            }
            _ => spheres["charge"] = json!(charges),
        }
        if shape.ends_with("slit") {
            let density = sign * strength / 100.0 * f64::from(random.random_bool(0.8));
            spheres["box"] = json!(sites.map(|count| count as f64 * spacing));
            spheres["walls"] =
                json!([{"charge_density": density}, {"charge_density": 0.3 * density}]);
        }
        Self {
            chemistry,
            shape,
            medium,
            spheres,
            side: spacing * longest as f64 / f64::from(random.random_range(2..=3)),
        }
    }
}

pub fn compare(runner: &Runner, findings: &mut Findings) -> Outcome {
    let count = if runner.options.quick {
        CHEMISTRIES.len()
    } else {
        CHEMISTRIES.len() * SHAPES.len()
    };
    for seed in (runner.options.seed..).take(count) {
        if let Err(error) = judge(runner, findings, seed) {
            findings.fail(format!("seed {seed}: {error}"));
        }
    }
    Ok(())
}

/// The tensor, and the pressures on any walls.
fn pressures(run: &Run) -> Vec<f64> {
    let stage = &run.summary["stages"][1];
    let rows = stage["pressure_tensor"].as_array().into_iter().flatten();
    let walls = [&stage["lower_wall_pressure"], &stage["upper_wall_pressure"]];
    (rows.filter_map(Value::as_array).flatten().chain(walls))
        .filter_map(Value::as_f64)
        .collect()
}

fn judge(runner: &Runner, findings: &mut Findings, seed: u64) -> Outcome {
    let case = Case::new(seed);
    let run = |name: &str, interaction: Value, forces: Value| {
        let pipeline = json!({"medium": case.medium, "interaction": interaction, "stages": [case.spheres, forces]});
        let threads = runner.options.threads.unwrap_or(1).to_string();
        (runner.program).run(
            pipeline,
            &runner.folder.join(format!("{seed}-{name}")),
            &["--threads", &threads],
        )
    };
    let whole = run(
        "whole",
        json!({"type": "auto", "accuracy": JUDGE_ACCURACY}),
        json!({"type": "forces"}),
    )?;
    let blocks = run(
        "blocks",
        json!({"type": "auto"}),
        json!({"type": "forces", "block_size": case.side}),
    )?;
    let [expected, found] =
        [&whole, &blocks].map(|run| run.columns("forces.csv", ["fx", "fy", "fz"]));
    let (expected, found) = (expected?, found?);
    let misses = || (found.iter().zip(&expected)).map(|(a, b)| [0, 1, 2].map(|i| a[i] - b[i]));
    let scale = rms(expected.iter().copied()).max(1.0);
    let (error, largest) = (
        rms(misses()) / scale,
        misses()
            .map(|miss| rms([miss].into_iter()))
            .fold(0.0, f64::max)
            / scale,
    );
    let (expected, found) = (pressures(&whole), pressures(&blocks));
    let size = expected.iter().fold(0.0, |most, x| x.abs().max(most));
    let of_pressure =
        (found.iter().zip(&expected)).fold(0.0, |most, (a, b)| ((a - b).abs() / size).max(most));
    let warned = blocks.summary["warnings"].to_string().contains("accura");
    findings.require(
        warned || (error <= ACCURACY && of_pressure <= ACCURACY && found.len() == expected.len()),
        format!("seed {seed}: the forces are off by {error:.4} and the pressure by {of_pressure:.4}, without a warning"),
    );
    let percent = |share: f64| format!("{:.2}%", 100.0 * share);
    let row = [
        seed.to_string(),
        case.chemistry.into(),
        case.shape.into(),
        blocks.summary["stages"][1]["method"]
            .as_str()
            .unwrap_or_default()
            .into(),
        blocks.number(0, "particles")?.to_string(),
        blocks.number(1, "blocks")?.to_string(),
        format!("{:.1}", blocks.number(1, "block_depth")?),
        percent(error),
        percent(largest),
        percent(of_pressure),
        if warned { "yes" } else { "" }.into(),
    ];
    findings.row(HEADER, row);
    Ok(())
}
