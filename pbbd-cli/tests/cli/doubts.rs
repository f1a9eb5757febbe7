//! Input that is easily misread, and the warnings that it does or does not draw.

use serde_json::Value;

use crate::support::{Outcome, PBBD, Sandbox};

fn warnings(pipeline: &str, arguments: &[&str]) -> String {
    Sandbox::new().run_and_keep_summary(pipeline, arguments)["warnings"].to_string()
}

#[test]
fn a_number_keeps_its_digits_before_a_reduced_unit() {
    for (text, kappa) in [("1.1/a", 1.1), ("21/a", 21.0), ("2 1/a", 2.0)] {
        let pipeline = format!(
            "medium: {{bjerrum_length: 0.012, kappa: {text}}}
stages: [{{type: lattice, cells: 1, volume_fraction: 0.03, charge: 400}}]"
        );
        let summary = Sandbox::new().run_and_keep_summary(pipeline, &[]);
        assert_eq!(summary["derived"]["kappa_a"], kappa);
    }
}

#[test]
fn text_stays_as_typed() {
    let sandbox = Sandbox::new();
    let pipeline = "output: 1.10
stages:
  - type: particles
    box: [9, 9, 9.50]
    positions: [[1, 1, 1], [5, 5, 5]]
    types: [1e3, True]
    species: [{<<: {name: 1e3, charge: 2.50}}, {name: True, charge: 1}]
";
    let run = |more: &str, arguments: &[&str], folder: &str| -> Value {
        sandbox.write("pipeline.yaml", format!("{pipeline}{more}"));
        let mut command = std::process::Command::new(PBBD);
        command
            .current_dir(sandbox.path(""))
            .arg("pipeline.yaml")
            .args(arguments);
        Outcome::of(&mut command, sandbox.path(folder))
            .succeeded()
            .summary()
    };
    let species = &run("", &[], "1.10")["pipeline"]["stages"][0]["species"];
    assert_eq!([&species[0]["name"], &species[1]["name"]], ["1e3", "True"]);
    assert_eq!(species[0]["charge"], 2.5);
    run("", &["--set", "output=0x10"], "0x10");
    run("", &["--set", "output=1.1"], "1.1");
    let sweep = "sweep: {stages.0.types.0: [2.0e0], stages.0.species.0.name: [2.0e0]}";
    let point = run(sweep, &["--set", "output=+3"], "+3/points/00000");
    assert_eq!(point["pipeline"]["stages"][0]["types"][0], "2.0e0");
}

#[test]
fn a_rough_start_draws_no_warning_about_all_steps() {
    let pipeline = "medium: {bjerrum_length: 0.01, kappa: 0.4}
interaction: {type: yukawa, cutoff: 25}
stages:
  - {type: random, count: 500, volume_fraction: 0.008, charge: 264}
  - {type: brownian, steps: 200, dt: 0.012, integrator: {type: leimkuhler-matthews}}";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert_eq!(outcome.summary()["stages"][1]["subdivided_steps"], 1);
    assert!(
        !outcome.stderr.contains("`dt` is too large"),
        "{}",
        outcome.stderr
    );
    let often = [
        "--set",
        "stages.1.max_move=0.02",
        "--set",
        "stages.1.steps=20",
    ];
    assert!(warnings(pipeline, &often).contains("100% of the steps had to be subdivided"));
}

#[test]
fn an_impossible_ph_or_temperature_draws_a_warning() {
    let pipeline = "medium: {salt: 0.01 mM, temperature: 298 K, permittivity: 78.4}
stages:
  - type: cell-model
    radius: 50 nm
    volume_fraction: 0.01
    surface: {type: charge-regulation, ph: 11, acid: {density: 0.2 1/nm^2, pk: 10}}";
    let after = |change| warnings(pipeline, &["--set", change]);
    assert!(after("seed=0").contains("pH 11 takes 1 mM"));
    assert!(after("stages.0.surface.ph=4").contains("pH 4 takes 0.1 mM"));
    assert_eq!(after("stages.0.surface.ph=8"), "[]");
    assert_eq!(after("medium.salt=1 mM"), "[]");
    assert!(after("medium.temperature=25 K").contains("is 25 K, at which no usual solvent"));
    assert!(after("medium.temperature=298 ºC").contains("no usual solvent"));
}

#[test]
fn removing_the_drift_of_held_spheres_draws_a_warning() {
    let pipeline = |external: &str, observer: &str| {
        format!(
            "interaction: {{type: yukawa}}
stages:
  - {{type: particles, box: [50, 50, 50], positions: [[1, 1, 1], [21, 21, 21]], charge: 0}}
  - {{type: brownian, steps: 20000, dt: 0.004, external: [{external}], observe: [{observer}]}}"
        )
    };
    let trap = "{type: trap, stiffness: 10}";
    for external in [trap, "{type: pin, spheres: 0}"] {
        for observer in ["{type: msd}", "{type: diffusion}"] {
            let found = warnings(
                &pipeline(external, observer),
                &["--set", "stages.1.steps=90"],
            );
            assert!(found.contains("trapped or pinned"), "{found}");
        }
    }
    let falling = pipeline("{type: gravity, weight: 0.3}", "{type: msd}");
    assert_eq!(warnings(&falling, &["--set", "stages.1.steps=90"]), "[]");
    let advised = pipeline(trap, "{type: msd, remove_drift: false}");
    let summary = Sandbox::new().run_and_keep_summary(advised, &[]);
    assert_eq!(summary["warnings"].to_string(), "[]");
    assert!((summary["stages"][1]["msd_plateau"].as_f64().unwrap() - 0.3).abs() < 0.04);
}

#[test]
fn rotne_prager_warns_in_a_dense_box() {
    let pipeline = "interaction: {type: yukawa}
stages:
  - {type: lattice, structure: sc, cells: 2, volume_fraction: 0.22, charge: 0}
  - {type: brownian, steps: 1, dt: 0.001, mobility: {type: rotne-prager}}";
    assert!(warnings(pipeline, &[]).contains("by 16% at 0.22"));
    assert_eq!(
        warnings(pipeline, &["--set", "stages.0.volume_fraction=0.125"]),
        "[]"
    );
}

#[test]
fn a_large_crystal_has_its_bragg_peaks() {
    let pipeline = "interaction: {type: yukawa}
stages:
  - {type: lattice, structure: bcc, cells: 12, lattice_constant: 8, charge: 0, displacement: 0.45}
  - {type: brownian, steps: 0, dt: 0.01, observe: [{type: structure-factor, skip: 0}]}";
    let summary = Sandbox::new().run_and_keep_summary(pipeline, &[]);
    let found = |name: &str| summary["stages"][1][name].as_f64().unwrap();
    assert!((found("s_peak") - 16.6).abs() < 0.05 && (found("s_peak_k") - 1.11).abs() < 0.005);
}

#[test]
fn a_monolayer_has_its_order_and_its_displacement_in_the_plane() {
    let pipeline = "interaction: {type: yukawa}
stages:
  - type: particles
    box: [400, 346.41016, 6]
    walls: {}
    charge: 0
    positions: [[0, 0, 2], [200, 0, 4], [100, 173.20508, 3], [300, 173.20508, 2]]
  - type: brownian
    steps: 2000
    dt: 0.002
    external: [{type: trap, stiffness: [40, 40, 0]}]
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: hexatic-order}
      - {type: msd, in_plane: true, remove_drift: false}
      - {type: diffusion, every: 1, in_plane: true, remove_drift: false}";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let found = |name: &str| outcome.summary()["stages"][1][name].as_f64().unwrap();
    assert!(found("psi6") > 0.999 && found("local_psi6") > 0.999);
    assert!((found("msd_in_plane_plateau") / (2.0 / 40.0) - 1.0).abs() < 0.2);
    assert!((found("short_time_diffusion_in_plane") - 0.9).abs() < 0.1);
    assert_eq!(
        outcome.column("msd_in_plane.csv", "msd_in_plane").len(),
        201
    );
}
