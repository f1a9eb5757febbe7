//! The interactions and the analysis stages.

use crate::support::{Outcome, Sandbox};

const SCREENED: &str = "medium: {bjerrum_length: 0.012, kappa: 2}\n";
const CRYSTAL: &str =
    "{type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 3000}";

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error < tolerance, "{found} is not {expected}");
}

fn result(outcome: &Outcome, stage: usize, name: &str) -> f64 {
    (outcome.summary()["stages"][stage][name].as_f64()).unwrap_or_else(|| panic!("no {name}"))
}

#[test]
fn every_method_gives_the_pressure_of_a_lattice_and_one_free_energy() {
    let sandbox = Sandbox::new();
    let pipeline = format!(
        "{SCREENED}stages:
- {CRYSTAL}
- {{type: forces}}
- {{type: forces, interaction: {{solver: {{type: newton-multigrid}}, type: overset}}}}
- {{type: forces, interaction: {{type: spectral}}}}"
    );
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert!(
        outcome
            .file("forces.csv")
            .starts_with("id,x,y,z,fx,fy,fz\n0,")
    );
    for (stage, method) in [(1, "overset"), (2, "overset"), (3, "spectral")] {
        assert_eq!(outcome.summary()["stages"][stage]["method"], method);
        assert_close(result(&outcome, stage, "pressure"), 0.020_055, 0.01);
        assert_close(
            result(&outcome, stage, "free_energy"),
            result(&outcome, 1, "free_energy"),
            1e-3,
        );
    }
}

#[test]
fn the_cell_model_and_the_melting_parameters_have_their_known_values() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
- {type: cell-model, charge: -4000, volume_fraction: 0.03}
- {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 4000}
- {type: melting-parameters}";
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert_close(result(&outcome, 0, "z_eff"), -933.2341, 1e-6);
    assert_close(result(&outcome, 0, "psi_edge"), -0.124_652_7, 1e-6);
    assert_close(result(&outcome, 2, "lambda"), 7.812, 1e-3);
    assert_close(result(&outcome, 2, "t_tilde"), 4.48e-3, 2e-3);
}

#[test]
fn a_weak_pair_force_is_resolved_and_its_fit_is_exported() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 0.5}
interaction: {type: spectral}
stages: [{type: pair-force, charge: 4, distances: [3, 5, 6.5, 8], direction: [3, 1, 2], fit: {from: 5}}]";
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let forces = outcome.column("pair_force.csv", "force");
    assert_close(forces[0], 0.016_004_09, 0.01);
    assert_close(forces[3], 0.000_332_417_2, 0.01);

    let script = outcome.file("pair_force.lammps");
    let words = script
        .lines()
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace);
    let [kappa, _, prefactor] = words.flat_map(str::parse).collect::<Vec<f64>>()[..] else {
        panic!("{script}");
    };
    assert_close(
        prefactor * (-5.0 * kappa).exp() * (kappa + 0.2) / 5.0,
        forces[1],
        0.01,
    );
}

#[test]
fn with_pair_forces_the_effective_force_is_the_pair_force() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.02, kappa: 1.2}
interaction: {type: yukawa, cutoff: 9}
stages:
- {type: lattice, structure: bcc, cells: 3, volume_fraction: 0.03, charge: 250, radius: 1.2, displacement: 0.2}
- {type: effective-force, sphere: 30, distances: [3, 4, 5, 6]}";
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert_close(result(&outcome, 1, "z_eff"), 250.0, 1e-6);
    assert_close(result(&outcome, 1, "kappa_eff"), 1.2, 1e-6);
    assert_eq!(outcome.summary()["stages"][1]["is_yukawa"], true);
}

#[test]
fn a_surface_that_sets_its_charge_reports_it() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: spectral}
stages:
- type: pair-force
  distances: [2.5]
  surface: {type: charge-regulation, ph: 5, acid: {count: 2000, pk: 6.30103}}
- {type: particles, box: [14, 11, 11], positions: [[1, 2, 3], [5, 2, 3]], surface: {type: constant-potential, potential: 3}}
- {type: forces}";
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert_close(
        outcome.column("pair_force.csv", "force")[0],
        4.519_389,
        0.01,
    );
    assert_close(
        outcome.column("pair_charges.csv", "second")[0],
        -63.277_91,
        0.01,
    );
    assert_close(outcome.column("charges.csv", "charge")[1], 572.3465, 0.01);
}

#[test]
fn a_closed_crystal_keeps_its_salt_and_agrees_with_its_cell() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 0.4, closed: true}
interaction: {type: spectral}
stages:
- {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.05, charge: -400}
- {type: forces}
- {type: cell-model, charge: -400, volume_fraction: 0.05}";
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let salt = 0.16 / (8.0 * std::f64::consts::PI * 0.012);
    assert_close(result(&outcome, 1, "salt_inside"), salt, 1e-3);
    for name in ["pressure", "donnan_potential", "reservoir_kappa"] {
        assert_close(result(&outcome, 1, name), result(&outcome, 2, name), 0.01);
    }
}

#[test]
fn fields_are_empty_inside_spheres_and_follow_boltzmann_outside() {
    let sandbox = Sandbox::new();
    let pipeline = format!(
        "{SCREENED}interaction: {{type: spectral}}
stages:
- {CRYSTAL}
- {{type: field-line, from: [0, 0, 0], to: [0, -2.4, 0], points: 5, cell_model: true}}
- {{type: field-plane, right: [0, -2.4, 0], up: [0, 0, 1.2], points: 5}}"
    );
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let line = outcome.column("line_potential.csv", "psi");
    assert!(line[1].is_nan());
    assert_close(
        line[2],
        outcome.column("line_potential.csv", "cell_model")[2],
        0.01,
    );
    let reservoir = 4.0 / (8.0 * std::f64::consts::PI * 0.012);
    assert_close(
        outcome.column("line_ions.csv", "ion_1")[3],
        reservoir * line[3].exp(),
        1e-9,
    );
    let plane = outcome.column("plane_psi.csv", "psi");
    assert_eq!(plane.len(), 15);
    assert_close(plane[3], line[3], 1e-9);
}

#[test]
fn a_curve_that_is_not_yukawa_is_reported_and_a_harmless_coupling_is_not() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: spectral}
stages:
- {type: cell-model, charge: 20000, volume_fraction: 0.03}
- {type: pair-force, charge: [300, -60], distances: [2.2, 2.6, 4]}";
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    // Ξ is 1.4 in the cell, but correlations change its pressure by only 3%.
    assert!(!outcome.stderr.contains("coupling"));
    assert_eq!(outcome.summary()["stages"][1]["is_yukawa"], false);
    outcome.ended(0, "not of Yukawa form");
}

#[test]
fn correlations_lower_the_pressure_and_answer_their_warning() {
    let pipeline = "medium: {bjerrum_length: 0.1, salt_free: true, counterion_valency: 2}
stages: [{type: cell-model, charge: -120, volume_fraction: 0.01}]";
    let sandbox = Sandbox::new();
    sandbox.run(pipeline, &[]).ended(0, "`correlations: true`");
    let summary = sandbox.run_and_keep_summary(pipeline, &["--set", "medium.correlations=true"]);
    assert_eq!(summary["warnings"], serde_json::json!([]));
    // Monte Carlo, from `cell_monte_carlo.csv`.
    assert_close(
        summary["stages"][0]["pressure"].as_f64().unwrap(),
        0.03096,
        0.01,
    );
}

#[test]
fn a_stern_layer_is_read_in_farads() {
    // The capacitance is ε/d, with d = 0.107283 nm, and the charge is polypbren's.
    let pipeline = "medium: {bjerrum_length: 0.7105 nm, salt: 10 mM, temperature: 298 K}
stages:
- type: cell-model
  radius: 8 nm
  volume_fraction: 0.151423
  surface: {type: charge-regulation, ph: 9.5, acid: {density: 5.55 1/nm^2, pk: 7.7}, stern_capacitance: 6.5135 F/m^2}";
    let summary = Sandbox::new().run_and_keep_summary(pipeline, &[]);
    let charge = summary["stages"][0]["charge"].as_f64().unwrap();
    assert_close(charge / (256.0 * std::f64::consts::PI), -0.6393, 0.015);
}

#[test]
fn the_effective_force_of_a_renormalized_pair_force_is_that_force() {
    // A's images are beyond the cut-off.
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 0.5}
interaction: {type: yukawa, renormalize: true, cutoff: 8}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 3000}
  - {type: effective-force, distances: [4, 5, 6, 7]}";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let [found, law] =
        ["force", "cell_model"].map(|name| outcome.column("effective_force.csv", name));
    (0..4).for_each(|row| assert_close(found[row], law[row], 1e-6));
}

#[test]
fn forces_that_are_not_resolved_stay_out_of_the_fit() {
    for interaction in ["{type: spectral}", "{type: yukawa, cutoff: 12}"] {
        let pipeline = format!(
            "medium: {{bjerrum_length: 0.012, kappa: 1}}\ninteraction: {interaction}
stages: [{{type: pair-force, charge: 100, distances: [6, 8, 10, 22]}}]"
        );
        let sandbox = Sandbox::new();
        let outcome = sandbox
            .run(pipeline, &[])
            .ended(0, "the fit leaves out 1 of the forces, the first at 22");
        assert_close(result(&outcome, 0, "z_eff"), 100.0, 0.02);
        assert_close(result(&outcome, 0, "kappa_eff"), 1.0, 0.005);
    }
}

#[test]
fn a_negative_density_of_the_linearized_equation_draws_a_warning() {
    let pipeline = format!(
        "medium: {{bjerrum_length: 0.012, kappa: 0.3, linearized: true}}
interaction: {{type: spectral}}\nstages: [{CRYSTAL}, {{type: forces}}]"
    );
    Sandbox::new()
        .run(pipeline, &[])
        .ended(0, "`salt_inside` is negative");
}

#[test]
fn a_weak_pressure_in_a_slit_comes_with_an_error_that_covers_it() {
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 0.9}
stages:
  - {type: particles, box: [12, 12, 14], positions: [[1, 2, 7]], charge: 0, walls: {charge_density: 43}}
  - {type: forces}
  - {type: forces, interaction: {type: overset, accuracy: 1.0e-4}}";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let [[rough, rough_error], [fine, fine_error]] = [1, 2]
        .map(|stage| ["pressure", "pressure_error"].map(|name| result(&outcome, stage, name)));
    assert!(
        (rough - fine).abs() < rough_error,
        "{rough} ± {rough_error} and {fine}"
    );
    assert!(fine_error < 0.01 * fine, "{fine} ± {fine_error}");
}
