//! The stage `forces` in blocks.

use std::process::Command;

use crate::support::{Outcome, PBBD, Sandbox};

fn pipeline(cells: &str, forces: &str) -> String {
    format!(
        "
medium: {{bjerrum_length: 0.012, kappa: 1.4}}
interaction: {{type: spectral}}
stages:
  - type: lattice
    structure: fcc
    cells: {cells}
    volume_fraction: 0.05
    displacement: 0.3
    surface: {{type: constant-potential, potential: 3}}
  - {{type: forces, {forces}}}
"
    )
}

#[test]
fn blocks_give_the_forces_the_charges_and_the_pressure_of_the_whole() {
    let sandbox = Sandbox::new();
    let run = |keys, folder| {
        (sandbox.run(pipeline("[12, 1, 1]", keys), &["--output", folder])).succeeded()
    };
    let (whole, blocks) = (run("", "whole"), run("block_size: 30", "blocks"));
    for (file, name) in [
        ("forces.csv", "fx"),
        ("forces.csv", "fz"),
        ("charges.csv", "charge"),
    ] {
        let (found, expected) = (blocks.column(file, name), whole.column(file, name));
        let misses: f64 = found
            .iter()
            .zip(&expected)
            .map(|(a, b)| (a - b).powi(2))
            .sum();
        assert!(
            misses < 1e-4 * expected.iter().map(|x| x * x).sum::<f64>(),
            "{name}"
        );
    }
    let [whole, blocks] = [whole, blocks].map(|outcome| outcome.summary()["stages"][1].clone());
    let ratio = blocks["pressure"].as_f64().unwrap() / whole["pressure"].as_f64().unwrap();
    assert!((ratio - 1.0).abs() < 3e-3, "{ratio}");
    assert!(whole["blocks"] == 1 && blocks["blocks"] == 3 && blocks["free_energy"].is_null());
}

#[test]
fn a_box_beyond_the_memory_is_planned_in_blocks() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "large.yaml",
        pipeline("[60, 6, 6]", "interaction: {type: auto}"),
    );
    let mut command = Command::new("sh");
    let script = r#"ulimit -v 1200000; exec "$0" large.yaml --check --threads 1"#;
    command
        .args(["-c", script, PBBD])
        .current_dir(sandbox.path(""));
    let printed = Outcome::of(&mut command, sandbox.path("out"))
        .succeeded()
        .stdout;
    assert!(printed.contains("× 1 × 1 blocks"), "{printed}");
}

#[test]
fn bad_blocks_are_refused() {
    for (keys, words) in [
        ("block_size: -4", "stages.1.block_size"),
        ("block_size: 0.01", "more blocks than there are spheres"),
        (
            "block_size: 30, interaction: {type: yukawa, renormalize: true}",
            "cannot be solved in blocks",
        ),
    ] {
        Sandbox::new()
            .run(pipeline("[12, 1, 1]", keys), &[])
            .refused(words);
    }
}
