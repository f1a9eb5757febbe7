//! A fitted potential against the field: averages, changes of state, and a large box.

use std::path::Path;
use std::time::Instant;

use pb_sim::pb_fit::Potential;
use pb_sim::pb_grid::Lattice;
use pb_sim::pb_solve::Accuracy;
use pb_sim::{Configuration, Ions, Liquid, Simulation, models};
use pbbd_cli::text::number;
use serde_json::{Value, json};

use super::rows::{self, Summary};
use super::{Findings, Runner};
use crate::Outcome;
use crate::program::root;

const AVERAGE_COLUMNS: &[&str] = &[
    "System",
    "Result",
    "`spectral`",
    "`fitted`",
    "Renormalized `yukawa`",
];
const AUDIT_COLUMNS: &[&str] = &[
    "Run",
    "Audits",
    "Refits",
    "Rms error",
    "Largest error",
    "Steps on the fit",
];
const COST_COLUMNS: &[&str] = &["Spheres", "Threads", "µs a step and sphere"];

/// The pipeline of a laboratory system with another interaction and other settings of its dynamics.
fn system(name: &str, interaction: &Value, dynamics: &Value) -> Outcome<Value> {
    let file = root().join("tests/reference/systems").join(name);
    let text = std::fs::read_to_string(file.with_extension("yaml"))?;
    let mut pipeline: Value = serde_yaml::from_str(&text)?;
    let (mut read, mut brownian) = (pipeline["stages"][0].take(), pipeline["stages"][2].take());
    read["file"] = json!(file.with_extension("xyz"));
    for (key, value) in dynamics.as_object().into_iter().flatten() {
        brownian[key] = value.clone();
    }
    (pipeline["stages"], pipeline["interaction"]) = (json!([read, brownian]), interaction.clone());
    Ok(pipeline)
}

/// Structure, pressure and transport must agree with `spectral` within three standard errors.
pub fn averages(runner: &Runner, findings: &mut Findings) -> Outcome {
    let interactions = [
        json!({"type": "spectral"}),
        json!({"type": "fitted"}),
        json!({"type": "yukawa", "renormalize": true}),
    ];
    for (name, steps, observer, transport, precision) in [
        ("micelles", 60_000, "diffusion", "diffusion", 0.05),
        ("low_salt_crystal", 20_000, "msd", "lindemann_ratio", 0.02),
    ] {
        let steps = if runner.options.quick { 2000 } else { steps };
        let dynamics = json!({"steps": steps, "observe": [
            {"type": "pair-distribution", "every": 5, "skip": 200, "bins": 60},
            {"type": "pressure", "every": steps / 100, "skip": 200},
            {"type": observer, "every": 5},
            {"type": "trajectory", "every": steps / 100},
        ]});
        let (mut summaries, mut curves, mut again) = (Vec::new(), Vec::new(), Vec::new());
        // Each has its own noise, so that the errors are independent.
        for (seed, interaction) in (1..).zip(&interactions) {
            let mut pipeline = system(name, interaction, &dynamics)?;
            pipeline["seed"] = json!(seed);
            let run = format!(
                "{name}-{}",
                interaction["type"].as_str().unwrap_or_default()
            );
            let folder = runner.pipeline(&run, &pipeline)?;
            summaries.push(Summary::read(&folder)?);
            curves.push(rows::read(folder.join("pair_distribution.csv"))?);
            again.push(pressure_again(runner, &run, pipeline, &folder)?);
        }
        let height = |&bin: &usize| curves[0][bin].get("g");
        let peak = (0..curves[0].len()).max_by(|a, b| height(a).total_cmp(&height(b)));
        let peak = peak.ok_or("g(r) is empty")?;
        let of_summary = |result: &str| {
            [0, 1, 2].map(|run| {
                ["", "_error"].map(|end| summaries[run].get(1, &format!("{result}{end}")))
            })
        };
        let at =
            |bin: usize| [0, 1, 2].map(|run| ["g", "g_error"].map(|key| curves[run][bin].get(key)));
        // Its standard error is far below `accuracy`, which bounds the error of each solve.
        let reported = of_summary("pressure");
        for (run, method) in ["spectral", "fitted"].into_iter().enumerate() {
            let case = format!("{name}, the pressure that `{method}` reports");
            findings.compare(
                &case,
                reported[run][0],
                again[run][0],
                Accuracy::default().relative,
            );
        }
        let cells = reported.map(|[value, error]| format!("{} ± {error:.1e}", number(value)));
        findings.row(
            AVERAGE_COLUMNS,
            [&[name.into(), "pressure".into()], &cells[..]].concat(),
        );
        for (result, values, precision) in [
            ("g at its peak", at(peak), 0.02),
            (
                "pressure of the frames, solved finely",
                [again[0], again[1], again[2]],
                0.02,
            ),
            (transport, of_summary(transport), precision),
        ] {
            let ([[expected, its_error], [found, error], _], case) =
                (values, format!("{name}, {result}"));
            findings.compare(
                &case,
                found,
                expected,
                3.0 * error.hypot(its_error) / expected,
            );
            findings.require(
                runner.options.quick || error.max(its_error) < precision * expected,
                format!("{case}: a standard error is above {precision}"),
            );
            let cells = values.map(|[value, error]| format!("{} ± {error:.1e}", number(value)));
            findings.row(
                AVERAGE_COLUMNS,
                [&[name.into(), result.into()], &cells[..]].concat(),
            );
        }
        let scores: Vec<f64> = ((0..curves[0].len()).map(at))
            .filter(|values| values[0][0] > 0.1)
            .map(|[field, fit, _]| ((fit[0] - field[0]) / fit[1].hypot(field[1])).powi(2))
            .collect();
        let score = (scores.iter().sum::<f64>() / scores.len() as f64).sqrt();
        let message = format!("{name}: g(r) differs by {score:.1} standard errors rms");
        findings.require(score < 2.0, message);
    }
    Ok(())
}

/// The mean pressure of the frames in `folder` and its error, from solves that are ten times finer.
fn pressure_again(
    runner: &Runner,
    run: &str,
    mut pipeline: Value,
    folder: &Path,
) -> Outcome<[f64; 2]> {
    pipeline["interaction"] = json!({"type": "spectral", "accuracy": 1e-3});
    pipeline["stages"] = json!([{
        "type": "analyse", "file": folder.join("trajectory.xyz"),
        "observe": [{"type": "pressure", "every": 1, "skip": 1}],
    }]);
    let summary = Summary::read(&runner.pipeline(&format!("{run}-again"), &pipeline)?)?;
    Ok(["pressure", "pressure_error"].map(|result| summary.get(0, result)))
}

/// The audits of the dynamics in `folder` must be within 1% rms, with none above 3%.
fn check_audits(findings: &mut Findings, name: &str, folder: &Path) -> Outcome<Summary> {
    let (summary, audits) = (
        Summary::read(folder)?,
        rows::read(folder.join("audits.csv"))?,
    );
    let largest = audits
        .iter()
        .map(|row| row.get("error"))
        .fold(0.0, f64::max);
    let [rms, count, refits] =
        ["force_error", "audits", "refits"].map(|result| summary.get(1, result));
    let driven = summary.0["stages"][1]["solves"]["fitted"]
        .as_f64()
        .unwrap_or(0.0);
    let driven = driven / summary.get(1, "force_evaluations");
    findings.require(
        rms <= 0.01 && largest <= 0.03 && driven > 0.9,
        format!("{name}: the audits miss, or the field drove the run"),
    );
    let [rms, largest, driven] =
        [rms, largest, driven].map(|share| format!("{:.2}%", 100.0 * share));
    findings.row(
        AUDIT_COLUMNS,
        [
            name.into(),
            count.to_string(),
            refits.to_string(),
            rms,
            largest,
            driven,
        ],
    );
    Ok(summary)
}

fn from_lattice(kappa: f64, charge: f64, cells: usize, mut dynamics: Value) -> Value {
    dynamics["type"] = json!("brownian");
    json!({
        "medium": {"bjerrum_length": 0.012, "kappa": kappa},
        "interaction": {"type": "fitted"},
        "stages": [
            {"type": "lattice", "structure": "fcc", "cells": cells, "volume_fraction": 0.03, "charge": charge},
            dynamics,
        ],
    })
}

/// A crystal melts, a fluid sediments, and a trap makes spheres collide.
pub fn changes(runner: &Runner, findings: &mut Findings) -> Outcome {
    let steps = if runner.options.quick {
        20_000
    } else {
        100_000
    };
    let dynamics = json!({"steps": steps, "dt": 0.01, "observe": [{"type": "bond-order", "every": 100, "skip": steps / 2}]});
    let folder = runner.pipeline("melting", &from_lattice(0.5, 190.0, 3, dynamics))?;
    let order = check_audits(findings, "a crystal melts", &folder)?.get(1, "q6");
    findings.require(
        order < 0.15,
        format!("the crystal has not melted: Q6 is {order}"),
    );

    for (name, words, charge, weight) in [
        ("sediment", "a fluid sediments", 400.0, 4.0),
        ("collisions", "spheres start to collide", 60.0, 1.2),
    ] {
        let pipeline = json!({
            "medium": {"bjerrum_length": 0.012, "kappa": 1.2},
            "interaction": {"type": "fitted"},
            "stages": [
                {"type": "random", "count": 108, "box": [18, 18, 50], "gap": 1.5, "charge": charge,
                 "walls": {"charge_density": charge / 20.0}},
                {"type": "brownian", "steps": steps, "dt": 0.003,
                 "external": [{"type": "gravity", "weight": weight}],
                 "observe": [{"type": "density-profile", "every": 100, "skip": 3 * steps / 4}]},
            ],
        });
        let summary = check_audits(findings, words, &runner.pipeline(name, &pipeline)?)?;
        let height = summary.get(1, "mean_height");
        findings.require(
            height < 15.0,
            format!("{words}: the mean height is still {height}"),
        );
        let collides = summary.get(1, "collisions") > 0.0;
        findings.require(collides || name == "sediment", "no spheres have collided");
    }
    Ok(())
}

/// A potential from 108 spheres drives 8788.
pub fn large_box(runner: &Runner, findings: &mut Findings) -> Outcome {
    let (cells, steps) = if runner.options.quick {
        (6, 700)
    } else {
        (13, 3000)
    };
    let dynamics = |steps: usize| json!({"steps": steps, "dt": 0.006});
    let file = (runner.pipeline("small", &from_lattice(1.5, 2000.0, 3, dynamics(20_000)))?)
        .join("potential.json");
    let mut large = from_lattice(1.5, 2000.0, cells, dynamics(steps));
    large["interaction"]["load"] = json!(file);
    let name = format!("{} spheres, from 108", 4 * cells.pow(3));
    check_audits(findings, &name, &runner.pipeline("large", &large)?)?;

    let potential = Potential::from_json(&std::fs::read_to_string(file)?)?;
    let [small, _] = step_costs(&potential, 3)?;
    let [one, two] = step_costs(&potential, cells)?;
    for (cells, threads, cost) in [(3, 1, small), (cells, 1, one), (cells, 2, two)] {
        let count = 4 * cells.pow(3);
        findings.row(
            COST_COLUMNS,
            [count.to_string(), threads.to_string(), number(1e6 * cost)],
        );
    }
    let message = format!(
        "a sphere costs {:.2} times as much in the large box",
        one / small
    );
    findings.require(one <= 1.3 * small, message);
    let message = format!("two threads are only {:.2} times as fast as one", one / two);
    findings.require(runner.options.quick || one >= 1.7 * two, message);
    Ok(())
}

/// The seconds a sphere of a step between audits, on one thread and on two, which take turns.
fn step_costs(potential: &Potential, cells: usize) -> Outcome<[f64; 2]> {
    const TURNS: usize = 8;
    const STEPS_A_TURN: usize = 60;
    let crystal = Configuration::crystal(Lattice::Fcc, [cells; 3], 0.03, 1.0, 2000.0)?;
    let (count, liquid) = (crystal.spheres.len(), Liquid::new(0.012, Ions::Kappa(1.5))?);
    let model = models::fitted(&liquid, Accuracy::default(), Some(potential.clone()));
    let mut simulation = Simulation::new(crystal, model, Some(0.006), 1)?;
    simulation.run(200)?;
    let mut best = [f64::INFINITY; 2];
    for turn in 0..2 * TURNS {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(1 + turn % 2)
            .build()?;
        let start = Instant::now();
        // A turn with an audit is never the fastest.
        pool.install(|| simulation.run(STEPS_A_TURN as u64))?;
        let cost = start.elapsed().as_secs_f64() / (STEPS_A_TURN * count) as f64;
        best[turn % 2] = best[turn % 2].min(cost);
    }
    Ok(best)
}

/// All three.
pub fn all(runner: &Runner, findings: &mut Findings) -> Outcome {
    averages(runner, findings)?;
    changes(runner, findings)?;
    large_box(runner, findings)
}
