//! Laboratory units, against a case worked by hand.
//!
//! For a = 50 nm, 0.1 mM, 298 K, ε = 78.4 and η = 0.89 mPa s:
//!
//! ```text
//! kT = 4.114334e-21 J                    kT/a = 0.0822867 pN
//! λ_B = e²/(4πε₀ε kT) = 0.715231 nm      λ_B/a = 0.01430463
//! κ² = 8πλ_B N_A c = 1.082524e15 /m²     κa = 1.645086
//! D₀ = kT/(6πηa) = 4.904993 µm²/s        a²/D₀ = 509.685 µs
//! ```
//!
//! Two spheres of Z = −300 at r = 200 nm then repel with the DLVO force
//! Z²λ_B e^(−κ(r − 2a)) (1 + κr)/(r(1 + κa))² = 3.24717 kT/a.

use crate::support::Sandbox;

const LABORATORY: &str = "
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4, viscosity: 0.89 mPa s}
interaction: {type: yukawa}
stages:
  - type: particles
    box: [1 um, 600 nm, 0.6 um]
    positions: [[100 nm, 0, 0], [0.3 um, 0, 0]]
    radius: 50 nm
    charge: -300
  - {type: forces}
  - {type: brownian, steps: 20, dt: 10 us, observe: [{type: msd, every: 5}]}
";

const REDUCED: &str = "
medium: {kappa: 1.645086, bjerrum_length: 0.01430463}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [20, 12, 12], positions: [[2, 0, 0], [6, 0, 0]], charge: -300}
  - {type: forces}
  - {type: brownian, steps: 20, dt: 0.01961996, observe: [{type: msd, every: 5}]}
";

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-5 * expected.abs(),
        "{found} is not {expected}"
    );
}

#[test]
fn both_systems_give_the_forces_and_the_motion_worked_by_hand() {
    let boxes = [Sandbox::new(), Sandbox::new()];
    let (laboratory, reduced) = (
        boxes[0].run(LABORATORY, &[]).succeeded(),
        boxes[1].run(REDUCED, &[]).succeeded(),
    );
    assert_close(laboratory.column("forces.csv", "fx")[1], 3.24717);
    for (file, column) in [
        ("forces.csv", "x"),
        ("forces.csv", "fx"),
        ("msd.csv", "time"),
        ("msd.csv", "msd"),
    ] {
        let (found, expected) = (
            laboratory.column(file, column),
            reduced.column(file, column),
        );
        assert_eq!(found.len(), expected.len());
        found
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(found, expected));
    }

    let summary = laboratory.summary();
    let value = |part: &serde_json::Value, name: &str, unit: &str| {
        assert_eq!(part["laboratory"][name]["unit"], unit);
        part["laboratory"][name]["value"].as_f64().unwrap()
    };
    assert_close(value(&summary["derived"], "bjerrum_length", "nm"), 0.715231);
    assert_close(value(&summary["derived"], "brownian_time", "µs"), 509.685);
    assert_close(
        value(&summary["derived"], "diffusion_constant", "µm²/s"),
        4.904993,
    );
    assert_close(value(&summary["derived"], "ionic_strength", "mM"), 0.1);
    let forces = &summary["stages"][1];
    assert_close(
        value(forces, "pressure", "Pa"),
        forces["pressure"].as_f64().unwrap() * 32.91467,
    );
}

#[test]
fn the_field_gives_the_same_forces_in_both_systems() {
    let arguments = [
        "--set",
        "interaction.type=spectral",
        "--set",
        "stages.2={type: write, file: pair.xyz}",
    ];
    let [laboratory, reduced] = [LABORATORY, REDUCED].map(|pipeline| {
        let sandbox = Sandbox::new();
        sandbox
            .run(pipeline, &arguments)
            .succeeded()
            .column("forces.csv", "fx")[1]
    });
    assert!(
        (laboratory / reduced - 1.0).abs() < 1e-4,
        "{laboratory} and {reduced}"
    );
}

#[test]
fn a_reference_radius_far_from_the_spheres_draws_a_warning() {
    for (unit, warns) in [("1 nm", true), ("25 nm", false), ("1 µm", true)] {
        let set = format!("medium.reference_radius={unit}");
        let outcome = Sandbox::new()
            .run(LABORATORY, &["--check", "--set", &set])
            .succeeded();
        let printed = outcome.stdout + &outcome.stderr;
        assert_eq!(printed.contains("far from the unit"), warns, "{printed}");
    }
}

#[test]
fn another_reference_radius_describes_the_same_system() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(
        LABORATORY,
        &[
            "--set",
            "medium.reference_radius=25 nm",
            "--set",
            "stages.2.steps=1",
        ],
    );
    assert_close(
        outcome.succeeded().column("forces.csv", "fx")[1],
        3.24717 / 2.0,
    );
}

#[test]
fn a_list_of_ions_is_the_salt_that_it_spells_out() {
    let pipeline = "
medium: {temperature: 25 °C, permittivity: 78.4, reference_radius: 50 nm}
stages: [{type: cell-model, charge: -900, volume_fraction: 0.02}]";
    let run = |set: &[&str]| {
        let arguments: Vec<_> = set.iter().flat_map(|set| ["--set", set]).collect();
        let summary = Sandbox::new().run_and_keep_summary(pipeline, &arguments);
        [
            &summary["derived"]["kappa_a"],
            &summary["stages"][0]["psi_surface"],
        ]
        .map(|value| value.as_f64().unwrap())
    };
    let ions = "medium.ions=[{valency: 2, concentration: 10 uM}, {valency: -1, concentration: 2e-5 mol/L}]";
    let ([kappa, divalent], [same_kappa, monovalent]) =
        (run(&[ions]), run(&["medium.salt=0.03 mM"]));
    assert_close(kappa, same_kappa);
    assert!(divalent.abs() < 0.8 * monovalent.abs());
    let proportions = run(&[
        "medium.ions=[{valency: 2}, {valency: -1}]",
        &format!("medium.kappa={kappa}"),
    ]);
    assert_close(proportions[1], divalent);
}

#[test]
fn check_prints_the_derived_numbers_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let outcome = sandbox
        .run(
            LABORATORY,
            &["--check", "--set", "interaction.type=overset"],
        )
        .succeeded();
    for words in [
        "κa = 1.6451",
        "Zλ_B/a = -4.2914",
        "509.68 µs",
        "unknowns",
        "memory needed",
    ] {
        assert!(
            outcome.stdout.contains(words),
            "{words} is not in {}",
            outcome.stdout
        );
    }
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}
