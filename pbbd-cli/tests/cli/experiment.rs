//! Scattering curves, results by species, and the analysis of trajectory files.

use serde_json::Value;

use crate::support::{Outcome, Sandbox};

fn result(outcome: &Outcome, stage: usize, name: &str) -> f64 {
    (outcome.summary()["stages"][stage][name].as_f64()).unwrap_or_else(|| panic!("no {name}"))
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error < tolerance, "{found} is not {expected}");
}

fn amplitude(q: f64, radius: f64) -> f64 {
    3.0 * ((q * radius).sin() - q * radius * (q * radius).cos()) / q.powi(3)
}

const MIXTURE: &str = "
medium: {bjerrum_length: 0.02, kappa: 1.3}
interaction: {type: yukawa}
stages:
  - type: random
    volume_fraction: 0.02
    species: [{name: A, count: 8, radius: 1.4, charge: 90}, {name: B, count: 24, radius: 0.7, charge: 40}]
";

#[test]
fn a_species_scatters_with_its_contrast_and_radius() {
    let pipeline = format!(
        "{MIXTURE}  - {{type: brownian, steps: 0, observe: [
     {{type: intensity, skip: 0, contrast: {{A: 1, B: -3}}, scattering_radius: {{A: 1.2}}}}]}}"
    );
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(&pipeline, &[]).succeeded();
    assert!(outcome.file("intensity.csv").starts_with("q,intensity,"));
    let squares = |q| 8.0 * amplitude(q, 1.2).powi(2) + 24.0 * 9.0 * amplitude(q, 0.7).powi(2);
    let [q, form] = ["q", "form_factor"].map(|name| outcome.column("intensity.csv", name));
    for (q, form) in q.into_iter().zip(form) {
        assert_close(form, squares(q) / squares(1e-3), 1e-5);
    }
    for (from, to, words) in [
        ("B: -3", "C: -3", "no type `C`"),
        (", B: -3", "", "`B` has no contrast"),
        ("A: 1, B: -3", "A: 0, B: 0", "no sphere scatters"),
        ("skip: 0", "skip: 0, species: D", "no type `D`"),
    ] {
        sandbox.run(pipeline.replace(from, to), &[]).refused(words);
    }
}

#[test]
fn a_measured_curve_is_fitted_in_its_own_unit() {
    let pipeline = "interaction: {type: yukawa}
stages:
  - {type: particles, box: [30, 30, 30], positions: [[1, 2, 3]], radius: 8 nm, charge: 0}
  - {type: brownian, steps: 0, dt: 1, observe: [{type: intensity, skip: 0, measured: curve.dat, fit_radius: true}]}";
    let rows: String = (1..120)
        .map(|index| 0.001 * f64::from(index))
        .map(|q| {
            format!(
                "{q} {} 0.01\n",
                6.5 * (amplitude(q, 71.0) / 71_f64.powi(3)).powi(2) - 0.03
            )
        })
        .collect();
    let sandbox = Sandbox::new();
    sandbox.write("curve.dat", &rows);
    sandbox.run(pipeline, &[]).refused("add `q_unit`");
    let named = ["--set", "stages.1.observe.0.q_unit=1/Å"];
    let given = sandbox
        .run(pipeline, &named)
        .ended(0, "2 of its points lie below")
        .summary();
    sandbox.write("curve.dat", format!("Q (1/A), I (1/cm), dI\n{rows}"));
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert_eq!(
        outcome.summary()["stages"][1]["scale"],
        given["stages"][1]["scale"]
    );
    for (name, expected) in [
        ("scale", 6.5),
        ("background", -0.03),
        ("scattering_radius", 71.0 / 80.0),
    ] {
        assert_close(result(&outcome, 1, name), expected, 1e-4);
    }
    assert!(result(&outcome, 1, "chi_squared") < 1e-4);
    assert_eq!(outcome.column("intensity_fit.csv", "measured").len(), 119);
}

/// A sweep over `charges`, against a curve that was simulated with the `charge`.
fn sweep(sandbox: &Sandbox, bjerrum_length: f64, charge: u32, charges: &str) -> Outcome {
    let pipeline = |steps: u32, keys: &str| {
        format!(
            "medium: {{bjerrum_length: {bjerrum_length}, kappa: 0.4}}
interaction: {{type: yukawa, renormalize: true}}
stages:
  - {{type: random, count: 32, volume_fraction: 0.008, charge: {charge}}}
  - {{type: brownian, steps: {steps}, dt: 0.2, observe: [{{type: intensity, every: 20, skip: 600, q_max: 1.5{keys}}}]}}"
        )
    };
    let made = sandbox.run(pipeline(12_000, ""), &[]).succeeded();
    let [q, intensity] = ["q", "intensity"].map(|name| made.column("intensity.csv", name));
    let rows =
        (q.iter().zip(intensity)).map(|(q, value)| format!("{q} {} 0.15\n", 7.0 * value + 0.4));
    sandbox.write("curve.dat", rows.collect::<String>());
    let fitting = pipeline(4000, ", measured: curve.dat, q_unit: 1/a");
    let swept = format!("{fitting}\nsweep: {{stages.0.charge: {charges}}}");
    sandbox.run(swept, &[]).succeeded()
}

#[test]
fn a_sweep_finds_the_charge_of_a_curve() {
    let sandbox = Sandbox::new();
    let outcome = sweep(&sandbox, 0.02, 60, "[25, 40, 55, 80, 120]");
    let [best, error] = ["best_fit", "best_fit_error"].map(|name| result(&outcome, 0, name));
    assert!(
        (best - 60.0).abs() < 2.0 * error && error < 10.0,
        "{best} ± {error}"
    );
}

#[test]
fn a_sweep_says_that_the_charge_has_saturated() {
    let sandbox = Sandbox::new();
    let outcome = sweep(&sandbox, 0.4, 3000, "[5, 15, 1000, 10000]").ended(0, "only a lower bound");
    assert_eq!(outcome.summary()["stages"][0]["best_fit"], Value::Null);
    assert!((15.0..3000.0).contains(&result(&outcome, 0, "best_fit_lower_bound")));
}

#[test]
fn a_fit_and_results_by_species_are_the_same_after_a_resume() {
    let pipeline = format!(
        "{MIXTURE}  - {{type: brownian, steps: 60, dt: 0.02, observe: [
     {{type: intensity, every: 5, q_max: 3, measured: curve.dat, q_unit: 1/a, fit_radius: true}},
     {{type: diffusion, every: 2, species: B}}, {{type: structure-factor, every: 5, species: [A, B]}}]}}"
    );
    let sandbox = Sandbox::new();
    let rows = (4..30).map(|index| 0.1 * f64::from(index));
    let rows = rows.map(|q| format!("{q} {} 0.1\n", amplitude(q, 1.3).powi(2)));
    sandbox.write("curve.dat", rows.collect::<String>());
    let whole = sandbox.run(&pipeline, &["--output", "whole"]).succeeded();
    sandbox
        .run(&pipeline, &["--set", "stages.1.steps=27"])
        .succeeded();
    let resumed = sandbox.run(&pipeline, &["--resume"]).succeeded();
    for stem in [
        "intensity",
        "intensity_residuals",
        "diffusion",
        "structure_factor",
    ] {
        let file = format!("{stem}.csv");
        assert_eq!(resumed.file(&file), whole.file(&file), "{file}");
    }
}

const OBSERVERS: [(&str, &str); 7] = [
    ("pair-distribution, species: [A, B]", "g_peak"),
    ("structure-factor, species: A", "s_peak"),
    ("intensity, q_max: 2", "intensity_peak"),
    ("diffusion, species: B", "short_time_diffusion"),
    ("msd, species: A", "msd_plateau"),
    ("energy", "energy"),
    ("bond-order", "q6"),
];

#[test]
fn a_trajectory_gives_what_its_run_gave() {
    let list = |keys: &str| {
        let entry = |(observer, _): (&str, &str)| {
            let skip = if keys.is_empty() || observer.starts_with("msd") {
                ""
            } else {
                ", skip: 0"
            };
            format!("{{type: {observer}{keys}{skip}}}")
        };
        OBSERVERS.map(entry).join(", ")
    };
    let run = format!(
        "{MIXTURE}  - {{type: brownian, steps: 200, dt: 0.02, observe: [{},
      {{type: pressure, every: 5}}, {{type: trajectory, every: 5}}]}}",
        list(", every: 5")
    );
    let sandbox = Sandbox::new();
    let live = sandbox.run(run, &["--output", "live"]).succeeded();
    let head = MIXTURE.split("stages").next().unwrap();
    let analysis = format!(
        "{head}stages: [{{type: analyse, file: live/trajectory.xyz, observe: [{}, {{type: pressure}}]}}]",
        list("")
    );
    let recorded = sandbox.run(&analysis, &[]).succeeded();
    assert_eq!(result(&recorded, 0, "frames"), 41.0);
    for (_, name) in OBSERVERS {
        assert_close(result(&recorded, 0, name), result(&live, 1, name), 1e-6);
    }
    let [then, now] =
        [&live, &recorded].map(|run| run.column("pressure.csv", "interaction_pressure"));
    assert_eq!(now.len(), 41);
    assert_close(now[40], then[39], 1e-6);
    // The small spheres are twice as quick as the large ones, and a little hindered.
    assert_close(result(&live, 1, "short_time_diffusion"), 1.0 / 0.7, 0.15);

    let whole = live.file("trajectory.xyz");
    let lines: Vec<_> = whole.lines().take(34 * 20 + 9).collect();
    sandbox.write("live/trajectory.xyz", lines.join("\n") + "\n");
    let cut = sandbox.run(&analysis, &[]).ended(0, "cut off");
    assert_eq!(result(&cut, 0, "frames"), 20.0);
    sandbox
        .run(&analysis, &["--set", "stages.0.observe.0.skip=20"])
        .refused("all 20 frames");
}

#[test]
fn tracks_are_followed_through_their_order_and_round_the_box() {
    let mut table = String::from("frame,particle,x,y\n");
    for frame in 0..12 {
        let rows = [(7, 3.0 * f64::from(frame) % 10.0, 2.0), (4, 5.0, 2.5)];
        for (track, x, y) in [rows[frame as usize % 2], rows[1 - frame as usize % 2]] {
            table += &format!("{frame},{track},{x},{y}\n");
        }
    }
    let pipeline = "stages: [{type: analyse, file: tracks.csv, box: [10, 10, 4], plane_z: 2, walls: {}, radius: 0.9, dt: 0.5,
  observe: [{type: msd, remove_drift: false}, {type: pair-distribution}]}]";
    let sandbox = Sandbox::new();
    sandbox.write("tracks.csv", &table);
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    assert_eq!(outcome.column("msd.csv", "time")[11], 5.5);
    assert_close(
        outcome.column("msd.csv", "msd")[11],
        0.5 * 33.0 * 33.0,
        1e-12,
    );

    sandbox.write("tracks.csv", format!("{table}12,7,6,2\n"));
    sandbox
        .run(pipeline, &[])
        .ended(2, "12 frames after the first, the spheres are not the same");
    let structure = pipeline.replace("{type: msd, remove_drift: false}, ", "");
    assert_eq!(
        result(&sandbox.run(structure, &[]).succeeded(), 0, "frames"),
        13.0
    );
    sandbox.write("tracks.csv", format!("{table}14,7,6,2\n14,4,5,2.5\n"));
    sandbox.run(pipeline, &[]).ended(2, "even intervals");
}
