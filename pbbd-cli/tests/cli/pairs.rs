//! `pair-sum`, `auto` and charged walls with `yukawa`, against the references.

use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, repository};

fn rows(file: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(repository().join("tests/reference").join(file)).unwrap();
    let cells = |line: &str| line.split(',').map(String::from).collect();
    text.lines().skip(1).map(cells).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

fn run(sandbox: &Sandbox, kappa: f64, interaction: Value, stages: Value) -> Outcome {
    let medium = json!({"bjerrum_length": 0.012, "kappa": kappa});
    let pipeline = json!({"medium": medium, "interaction": interaction, "stages": stages});
    sandbox.run(format!("{pipeline:#}"), &[]).succeeded()
}

fn species(name: &str, [radius, surface, value]: [&str; 3]) -> Value {
    let mut species = json!({"name": name, "radius": number(radius)});
    if surface == "charge" {
        species["charge"] = json!(number(value));
    } else {
        species["surface"] = json!({"type": "constant-potential", "potential": number(value)});
    }
    species
}

#[test]
fn auto_gives_every_close_pair_in_a_box() {
    for row in rows("pairs_close.csv") {
        let (sandbox, distance) = (
            Sandbox::new(),
            number(&row[1]) + number(&row[2]) + number(&row[5]),
        );
        let both = [("A", 2), ("B", 5)]
            .map(|(name, at)| species(name, [0, 1, 2].map(|i| &row[at + i][..])));
        let start = json!({"type": "particles", "box": [20, 21, 22], "species": both, "types": ["A", "B"],
            "positions": [[1, 2, 3], [1, 2.0 + distance, 3]]});
        let outcome = run(
            &sandbox,
            number(&row[0]),
            json!({"type": "auto"}),
            json!([start, {"type": "forces"}]),
        );
        let force = outcome.column("forces.csv", "fy")[1];
        assert!(
            (force / number(&row[8]) - 1.0).abs() < 3e-3,
            "{row:?}: {force}"
        );
        assert_eq!(outcome.summary()["solves"], json!({"pair-sum": 1}));
    }
}

#[test]
fn auto_gives_every_sphere_at_a_wall() {
    for row in rows("sphere_wall.csv") {
        let (sandbox, sphere) = (
            Sandbox::new(),
            species("A", [3, 4, 5].map(|at| &row[at][..])),
        );
        let start = json!({"type": "particles", "box": [50, 40, 45], "species": [sphere], "types": ["A"],
            "positions": [[1, 2, number(&row[1]) + number(&row[3])]], "walls": {"charge_density": number(&row[2])}});
        let outcome = run(
            &sandbox,
            number(&row[0]),
            json!({"type": "auto"}),
            json!([start, {"type": "forces"}]),
        );
        let on_wall = 2000.0
            * outcome.summary()["stages"][1]["lower_wall_pressure"]
                .as_f64()
                .unwrap();
        for force in [outcome.column("forces.csv", "fz")[0], on_wall] {
            assert!(
                (force / number(&row[6]) - 1.0).abs() < 3e-3,
                "{row:?}: {force}"
            );
        }
    }
}

#[test]
fn auto_gives_the_pressure_of_lattices() {
    for row in rows("lattice_pressure.csv")
        .into_iter()
        .filter(|row| row[2] != "salt-free")
    {
        let start = json!({"type": "lattice", "structure": row[0], "cells": 1, "charge": number(&row[1]),
            "volume_fraction": number(&row[3])});
        let sandbox = Sandbox::new();
        let outcome = run(
            &sandbox,
            number(&row[2]),
            json!({"type": "auto"}),
            json!([start, {"type": "forces"}]),
        );
        let pressure = outcome.summary()["stages"][1]["pressure"].as_f64().unwrap();
        assert!(
            (pressure / number(&row[4]) - 1.0).abs() < 1e-2,
            "{row:?}: {pressure}"
        );
    }
}

#[test]
fn auto_sums_pairs_in_salted_and_dilute_systems_and_spectral_says_so() {
    for name in ["dilute_latex", "salted_latex", "micron_latex", "thin_cell"] {
        let (sandbox, folder) = (Sandbox::new(), repository().join("tests/reference/systems"));
        let [pipeline, spheres] = ["yaml", "xyz"].map(|extension| {
            std::fs::read_to_string(folder.join(name).with_extension(extension)).unwrap()
        });
        sandbox.write(&format!("{name}.xyz"), &spheres);
        let outcome = sandbox.run(&pipeline, &[]).ended(0, "auto chose pair-sum");
        assert_eq!(outcome.summary()["solves"], json!({"pair-sum": 202}));
        assert_eq!(outcome.summary()["warnings"], json!([]));
        let (mut error, mut size) = (0.0, 0.0);
        for (column, axis) in (6..).zip(["fx", "fy", "fz"]) {
            for (row, found) in spheres
                .lines()
                .skip(2)
                .zip(outcome.column("forces.csv", axis))
            {
                let exact = number(row.split(' ').nth(column).unwrap());
                (error, size) = (error + (found - exact).powi(2), size + exact * exact);
            }
        }
        assert!(error < 1e-6 * f64::max(size, 108.0), "{name}");
        if name == "micron_latex" {
            let advised = sandbox.run(
                &pipeline,
                &["--check", "--set", "interaction.type=spectral"],
            );
            assert!(
                advised.stderr.contains("{type: auto}"),
                "{}",
                advised.stderr
            );
        }
    }
}

#[test]
fn a_stage_that_needs_a_field_gets_one_from_auto() {
    let start =
        json!({"type": "particles", "box": [9, 9, 9], "positions": [[4, 4, 4]], "charge": 300});
    let (sandbox, stages) = (
        Sandbox::new(),
        json!([start, {"type": "forces"}, {"type": "write", "file": "psi.dx"}]),
    );
    let summary = run(&sandbox, 2.0, json!({"type": "auto"}), stages).summary();
    assert_eq!(summary["solves"], json!({"pair-sum": 1, "spectral": 1}));
}

#[test]
fn pair_force_gives_the_true_error_of_each_force() {
    let stages =
        json!([{"type": "pair-force", "radius": [1, 0.5], "charge": [500, -80], "distances": [2]}]);
    for interaction in ["auto", "pair-sum", "spectral"] {
        let sandbox = Sandbox::new();
        let outcome = run(
            &sandbox,
            1.0,
            json!({"type": interaction, "accuracy": 1e-3}),
            stages.clone(),
        );
        let [force, error] =
            ["force", "force_error"].map(|name| outcome.column("pair_force.csv", name)[0]);
        assert!(
            (force + 55.81762).abs() <= error + 2e-3 && error < 0.056,
            "{force} ± {error}"
        );
        assert!(!outcome.stderr.contains("accuracy"), "{}", outcome.stderr);
    }
}

#[test]
fn yukawa_has_the_force_of_a_charged_wall_far_from_it() {
    // The bare law holds for weak charges, and the renormalized one for any.
    for (charge, density, renormalize) in [(3.0, -0.2, false), (2500.0, 150.0, true)] {
        let start = json!({"type": "particles", "box": [60, 50, 40], "positions": [[1, 2, 34.5]],
            "radius": 1.3, "charge": charge, "walls": {"charge_density": density}});
        let interactions = [
            json!({"type": "yukawa", "renormalize": renormalize}),
            json!({"type": "pair-sum", "force_floor": 1e-4}),
        ];
        let [linear, exact] = interactions.map(|interaction| {
            let sandbox = Sandbox::new();
            let outcome = run(
                &sandbox,
                1.8,
                interaction,
                json!([start, {"type": "forces"}]),
            );
            let on_wall = outcome.summary()["stages"][1]["upper_wall_pressure"]
                .as_f64()
                .unwrap();
            [outcome.column("forces.csv", "fz")[0], on_wall]
        });
        assert!(
            (0..2).all(|i| (linear[i] / exact[i] - 1.0).abs() < 1e-2),
            "{linear:?} and {exact:?}"
        );
    }
}

#[test]
fn pair_sum_refuses_a_box_without_a_reservoir() {
    for medium in ["salt_free: true", "kappa: 2, closed: true"] {
        let pipeline = format!(
            "medium: {{bjerrum_length: 0.012, {medium}}}\ninteraction: {{type: pair-sum}}\nstages:
  - {{type: lattice, structure: bcc, cells: 1, volume_fraction: 0.02, charge: 200}}\n  - {{type: forces}}"
        );
        let sandbox = Sandbox::new();
        sandbox.run(&pipeline, &[]).refused("no pair is isolated");
        sandbox
            .run(&pipeline, &["--set", "interaction.type=auto"])
            .ended(0, "auto chose spectral");
    }
}
