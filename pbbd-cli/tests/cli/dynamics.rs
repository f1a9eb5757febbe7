//! The `brownian` and `relax` stages, with every type that plugs into them.

use serde_json::Value;

use crate::support::{Outcome, Sandbox};

const CRYSTAL: &str = "
seed: 5
medium: {bjerrum_length: 0.012, kappa: 1.2}
interaction: {type: yukawa, cutoff: 9}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 600}
";

/// 500 uncharged spheres, too far apart to meet.
const GAS: &str = "
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 5, volume_fraction: 1.0e-9, radius: 2.5, charge: 0}
";

fn result(outcome: &Outcome, stage: usize, name: &str) -> f64 {
    let value = &outcome.summary()["stages"][stage][name];
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{name} is {value}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!(
        (found / expected - 1.0).abs() < relative,
        "{found} is not {expected}"
    );
}

#[test]
fn free_spheres_diffuse_with_every_integrator_and_stages_do_not_share_noise() {
    for (integrator, noise, lost) in [
        ("euler", "uniform", 0.0),
        ("heun", "gaussian", 0.0),
        ("leimkuhler-matthews", "gaussian", 0.5),
    ] {
        let stage = format!(
            "  - {{type: brownian, steps: 6, dt: 1.0e-9, noise: {noise}, integrator: {{type: {integrator}}},
                 mobility: {{type: free-draining}}, observe: [{{type: msd, every: 2}}]}}\n"
        );
        let sandbox = Sandbox::new();
        let outcome = sandbox.run(format!("{GAS}{stage}{stage}"), &[]).succeeded();
        assert!(outcome.file("msd.csv").starts_with("time,msd\n0,0\n2e-9,"));
        let [first, second] = ["msd.csv", "msd-2.csv"].map(|file| outcome.column(file, "msd"));
        for (sample, (first, second)) in (0..).zip(first.iter().zip(&second)).skip(1) {
            let expected = 6.0 * (f64::from(2 * sample) - lost) * 1e-9 / 2.5;
            assert_near(0.5 * (first + second), expected, 0.08);
            assert!((first / second - 1.0).abs() > 1e-6);
        }
        assert!(result(&outcome, 1, "seconds_per_step") > 0.0);
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    }
}

#[test]
fn an_extended_run_gives_the_bytes_of_an_unbroken_one() {
    let pipeline = format!(
        "{CRYSTAL}  - type: brownian
    steps: 90
    dt: auto
    integrator: {{type: leimkuhler-matthews}}
    mobility: {{type: rotne-prager, tolerance: 0.01}}
    external:
      - {{type: trap, spheres: [0, 3], stiffness: 9, velocity: [1, 0, 0], amplitude: [0, 1, 0], period: 2}}
      - {{type: van-der-waals, hamaker: 2}}
    observe:
      - {{type: msd, every: 3}}
      - {{type: trajectory, every: 20}}
      - {{type: energy, every: 4}}
      - {{type: pressure, every: 4, skip: 7}}
      - {{type: bond-order}}
      - {{type: pair-distribution}}
      - {{type: structure-factor, every: 10}}
      - {{type: density-profile, axis: x}}
      - {{type: diffusion, every: 1}}
      - {{type: scattering, every: 2, k: [0.8, 1.3]}}
  - {{type: write, file: final.xyz}}
"
    );
    let sandbox = Sandbox::new();
    let whole = sandbox
        .run(&pipeline, &["--output", "whole", "--threads", "2"])
        .succeeded();
    for steps in ["stages.1.steps=13", "stages.1.steps=41"] {
        sandbox
            .run(&pipeline, &["--resume", "--set", steps])
            .succeeded();
    }
    let parts = sandbox.run(&pipeline, &["--resume"]).succeeded();
    let [mut first, mut second] =
        [&whole, &parts].map(|outcome| outcome.summary()["stages"][1].take());
    let files = first["files"].as_array().unwrap().clone();
    assert_eq!(files.len(), 11);
    for file in files.iter().filter_map(Value::as_str).chain(["final.xyz"]) {
        assert!(whole.file(file) == parts.file(file), "{file} differs");
    }
    for timing in ["seconds", "seconds_per_step"] {
        (first[timing], second[timing]) = (Value::Null, Value::Null);
    }
    assert_eq!(first, second);
}

#[test]
fn a_crystal_has_the_averages_of_langevin_dynamics() {
    let stage = "  - type: brownian
    steps: 1200
    dt: 0.02
    integrator: {type: leimkuhler-matthews}
    observe: [{type: msd}, {type: energy, skip: 100}, {type: pressure, skip: 100}]
";
    let changes = [
        "--set",
        "stages.0.cells=3",
        "--set",
        "interaction.cutoff=12",
    ];
    let sandbox = Sandbox::new();
    let outcome = sandbox
        .run(format!("{CRYSTAL}{stage}"), &changes)
        .succeeded();
    let density = 0.03 / (4.0 / 3.0 * std::f64::consts::PI);
    assert_near(result(&outcome, 1, "energy"), 11.169, 0.006);
    assert_near(result(&outcome, 1, "pressure"), 0.2072 + density, 0.005);
    assert_near(
        result(&outcome, 1, "lindemann_ratio"),
        0.79_f64.sqrt() * density.cbrt(),
        0.07,
    );
}

#[test]
fn a_step_that_is_too_long_draws_one_warning() {
    for (dt, warnings) in [("0.005", 0), ("auto", 0), ("0.08", 1), ("3", 1)] {
        let sandbox = Sandbox::new();
        let stage =
            format!("  - {{type: brownian, steps: 40, dt: {dt}, observe: [{{type: msd}}]}}");
        let outcome = sandbox.run(format!("{CRYSTAL}{stage}"), &[]).succeeded();
        assert_eq!(
            outcome.stderr.matches("`dt` is too large").count(),
            warnings,
            "{}",
            outcome.stderr
        );
        assert!(result(&outcome, 1, "msd_plateau") < 30.0);
    }
}

#[test]
fn external_forces_balance_where_the_relaxation_ends() {
    let pipeline = "
interaction: {type: yukawa}
stages:
  - type: particles
    box: [40, 40, 30]
    walls: {}
    positions: [[5, 5, 15], [20, 20, 15], [30, 30, 15]]
    radius: [2, 1.5, 0.5]
    charge: 0
  - type: relax
    tolerance: 1.0e-8
    external:
      - {type: gravity, weight: 0.5}
      - {type: trap, spheres: 0, stiffness: [4, 8, 2], centre: [43, 5, 16]}
      - {type: constant-force, spheres: 0, force: [2, -4, 0]}
      - {type: pin, spheres: 2}
  - {type: forces}
";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    for (axis, expected) in [
        ("x", [3.5, 20.0, 30.0]),
        ("y", [4.5, 20.0, 30.0]),
        ("z", [14.0, 1.5005, 15.0]),
    ] {
        for (found, expected) in outcome.column("forces.csv", axis).into_iter().zip(expected) {
            assert_near(found, expected, 1e-5);
        }
    }
    let hurried = sandbox.run(pipeline, &["--set", "stages.1.max_steps=3"]);
    hurried.ended(1, "raise `tolerance` or `max_steps`");
}

#[test]
fn van_der_waals_adds_to_the_forces_of_one_solve() {
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 2}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [40, 40, 40], positions: [[5, 5, 5], [7.9, 5, 5]], charge: 30}
  - {type: forces}
  - {type: forces, external: [{type: van-der-waals, hamaker: 2.5, gap_offset: 0.1}]}
";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let [bare, both] = ["forces.csv", "forces-2.csv"].map(|file| outcome.column(file, "fx")[0]);
    // (32/3) A r / ((r² − 4)² r⁴) at r = 3.
    assert_near(both - bare, 80.0 / 2025.0, 1e-9);
}

#[test]
fn times_and_results_come_in_laboratory_units() {
    let pipeline = "
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4, viscosity: 0.89 mPa s}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 5, volume_fraction: 1.0e-9, radius: 50 nm, charge: 0}
  - {type: brownian, steps: 10, dt: 10 us, observe: [{type: msd}]}
";
    let sandbox = Sandbox::new();
    let text = sandbox.run(pipeline, &[]).succeeded().file("msd.csv");
    let last: Vec<f64> = text
        .lines()
        .last()
        .unwrap()
        .split(',')
        .map(|cell| cell.parse().unwrap())
        .collect();
    // D₀ = kT/6πηa = 4.905 µm²/s, so a²/D₀ = 0.5097 ms, and 6 D₀ t = 2943 nm².
    assert_near(last[0], 0.1 / 0.5097, 1e-3);
    assert_near(last[3], 2943.0, 0.1);
}

#[test]
fn the_memory_of_a_stage_is_that_of_its_grids_and_its_mobility_together() {
    let megabytes = |interaction: &str, mobility: &str| {
        let pipeline = format!(
            "{CRYSTAL}  - {{type: brownian, steps: 1, dt: 0.01, interaction: {{type: {interaction}}}, mobility: {{type: {mobility}}}}}"
        );
        let outcome = Sandbox::new().run(pipeline, &["--check", "--set", "stages.0.cells=8"]);
        let printed = outcome.succeeded().stdout;
        let (_, needed) = printed.split_once("memory needed: about ").unwrap();
        needed.split_once(" MB").unwrap().0.parse::<f64>().unwrap()
    };
    let added = |interaction| {
        megabytes(interaction, "rotne-prager") - megabytes(interaction, "free-draining")
    };
    // Each of the 2048 spheres has over 200 neighbours, and a pair takes 56 bytes.
    assert!(added("yukawa") > 11.0);
    assert_near(added("spectral"), added("yukawa"), 0.1);
}

#[test]
fn bad_settings_are_refused_by_their_key() {
    for (keys, words) in [
        ("dt: -0.1", "stages.1.dt"),
        ("dt: 1.0e9", "passes many others"),
        ("max_move: 0", "stages.1.max_move"),
        ("checkpoint_every: 0", "stages.1.checkpoint_every"),
        ("integrator: {type: huen}", "heun"),
        (
            "mobility: {type: rotne-prager, splitting: 1.0e-4}",
            "would not fit in memory",
        ),
        (
            "mobility: {type: rotne-prager}, external: [{type: pin, spheres: 1}]",
            "pinned",
        ),
        (
            "external: [{type: pin, spheres: 32}]",
            "stages.1.external.0.spheres",
        ),
        ("external: [{type: pin}]", "no sphere is chosen"),
        (
            "external: [{type: gravity, weight: 1, species: silica}]",
            "there is no species",
        ),
        (
            "external: [{type: trap, stiffness: -1}]",
            "stages.1.external.0.stiffness",
        ),
        (
            "external: [{type: trap, stiffness: 1, period: 2}]",
            "give both",
        ),
        (
            "external: [{type: van-der-waals, hamaker: 1, wall_hamaker: 1}]",
            "has no walls",
        ),
        (
            "observe: [{type: msd, every: 0}]",
            "stages.1.observe.0.every",
        ),
        (
            "observe: [{type: energy, skip: 60}]",
            "leaves out all 50 steps",
        ),
        (
            "observe: [{type: trajectory, file: ../out.xyz}]",
            "leaves the output folder",
        ),
        (
            "observe: [{type: pair-distribution, range: 1.0e7}]",
            "too many periodic images",
        ),
        (
            "observe: [{type: density-profile, bins: 0}]",
            "stages.1.observe.0.bins",
        ),
        ("observe: [{type: scattering, k: 0.01}]", "fits the box"),
        (
            "observe: [{type: structure-factor, k_max: 1.0e30}]",
            "stages.1.observe.0.k_max",
        ),
    ] {
        let pipeline = format!("{CRYSTAL}  - {{type: brownian, steps: 50, {keys}}}");
        Sandbox::new().run(pipeline, &[]).refused(words);
    }
    let slit = "
interaction: {type: yukawa}
stages:
  - {type: particles, box: [9, 9, 9], walls: {}, positions: [[4, 4, 4]], charge: 0}
  - {type: brownian, steps: 5, mobility: {type: rotne-prager}}
";
    Sandbox::new().run(slit, &[]).refused("slit");
}

#[test]
fn the_mean_pressure_counts_every_collision_after_skip_and_none_before() {
    let pipeline = "
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.45, charge: 0}
  - type: brownian
    steps: 400
    dt: 0.002
    observe:
      - {type: pressure, every: 1, skip: 100}
      - {type: pressure, every: 150, skip: 100}
      - {type: pressure, every: 500}";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).ended(0, "leaves out collisions");
    let contact = result(&outcome, 1, "contact_pressure");
    assert!(contact > 0.5, "{contact}");
    assert_near(result(&outcome, 1, "contact_pressure_2"), contact, 1e-9);
    assert_eq!(outcome.column("pressure-2.csv", "time"), [0.5, 0.8]);
    assert_eq!(result(&outcome, 1, "contact_pressure_3"), 0.0);
}

#[test]
fn the_step_follows_an_oscillating_trap_and_a_lone_sphere_has_no_plateau() {
    let pipeline = "
interaction: {type: yukawa}
stages:
  - {type: particles, box: [20, 20, 20], charge: 0, positions: [[1, 1, 9]]}
  - type: brownian
    steps: 20
    external: [{type: trap, stiffness: 0.5, amplitude: [3, 0, 0], period: 0.035}]
    observe: [{type: msd}]";
    let sandbox = Sandbox::new();
    let outcome = sandbox
        .run(pipeline, &[])
        .ended(0, "its own centre of mass");
    assert_eq!(result(&outcome, 1, "dt"), 0.0007);
    assert_eq!(
        outcome.summary()["stages"][1]["lindemann_ratio"],
        Value::Null
    );
    sandbox
        .run(pipeline, &["--set", "stages.1.dt=0.01"])
        .ended(0, "use `dt: 0.0007`");
}

#[test]
fn the_walls_of_a_slit_bear_the_weight_of_its_spheres() {
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 0.8}
stages:
  - type: particles
    box: [5, 6, 7]
    walls: [{charge_density: 4}, {}]
    positions: [[2, 3, 3.2]]
    charge: 120
  - {type: forces}
  - type: brownian
    steps: 2
    dt: 1.0e-8
    observe: [{type: pressure, every: 1}]
";
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let names = ["lower_wall_pressure", "upper_wall_pressure"];
    let [lower, upper] = names.map(|name| result(&outcome, 1, name));
    let lift = outcome.column("forces.csv", "fz")[0];
    assert_near(30.0 * (lower - upper), lift, 0.01);
    for (name, pressure) in names.into_iter().zip([lower, upper]) {
        assert_near(result(&outcome, 2, name), pressure, 0.01);
        let error = result(&outcome, 1, &format!("{name}_error"));
        assert!(error > 0.0 && error < 0.05 * pressure, "{error}");
        assert_eq!(outcome.column("wall_pressure.csv", name).len(), 2);
    }
}
