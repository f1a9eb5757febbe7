//! What earlier releases stored still opens.
//!
//! Each folder under `tests/samples/version-N` is what `pbbd pipeline.yaml --output .` left there
//! with format version N, less its reports; `relax` was stopped by a signal. They are never made
//! again: a new format gets new ones.

use std::path::Path;

use serde_json::Value;

use crate::support::{Outcome, Sandbox, repository};

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// Every key of `stored` is in `found`, with a value of the same kind.
fn assert_same_shape(stored: &Value, found: &Value, path: &str) {
    assert_eq!(
        std::mem::discriminant(stored),
        std::mem::discriminant(found),
        "at {path}"
    );
    match stored {
        Value::Object(map) => map.iter().for_each(|(key, value)| {
            assert_same_shape(value, &found[key], &format!("{path}.{key}"))
        }),
        Value::Array(items) => (items.iter().enumerate())
            .for_each(|(index, item)| assert_same_shape(item, &found[index], path)),
        _ => {}
    }
}

/// Resumes a sample with `more` to do, and does the same work afresh.
fn resumed_and_fresh(sandbox: &Sandbox, name: &str, more: &str) -> [Outcome; 2] {
    let sample = repository()
        .join("pbbd-cli/tests/samples/version-1")
        .join(name);
    copy(&sample, &sandbox.path("out"));
    let pipeline = std::fs::read(sample.join("pipeline.yaml")).unwrap();
    let outcomes = [&["--resume"][..], &["--output", "fresh"]].map(|arguments| {
        sandbox
            .run(&pipeline, &[arguments, &["--set", more]].concat())
            .succeeded()
    });
    let mut stored: Value =
        serde_json::from_slice(&std::fs::read(sample.join("summary.json")).unwrap()).unwrap();
    // Whether a short run earns a warning or an error bar depends on its length.
    stored["warnings"] = Value::Array(Vec::new());
    assert_same_shape(&stored, &outcomes[1].summary(), name);
    outcomes
}

/// Compares all numbers in the CSV files of one stage, relative to the largest of each column.
fn assert_continues(name: &str, steps: u32, files: usize, tolerance: f64) {
    let sandbox = Sandbox::new();
    let [resumed, fresh] = resumed_and_fresh(&sandbox, name, &format!("stages.1.steps={steps}"));
    assert!(
        resumed.stderr.contains("resuming with 1 of"),
        "{}",
        resumed.stderr
    );
    let summary = fresh.summary();
    let names = summary["stages"][1]["files"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(Value::as_str);
    // A run that began without the tensor goes on without it.
    let has_tensor = resumed.folder.join("pressure_tensor.csv").exists();
    assert_eq!(has_tensor, name == "monolayer");
    let tables: Vec<_> = names
        .filter(|name| name.ends_with(".csv") && *name != "convergence.csv")
        .filter(|name| has_tensor || *name != "pressure_tensor.csv")
        .collect();
    assert_eq!(tables.len(), files, "{tables:?}");
    for table in tables {
        for column in fresh.file(table).lines().next().unwrap().split(',') {
            let [resumed, fresh] = [&resumed, &fresh].map(|outcome| outcome.column(table, column));
            let allowed = tolerance * fresh.iter().fold(1e-6, |most, x| x.abs().max(most));
            let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= allowed || a.is_nan() && b.is_nan();
            assert!(
                resumed.len() == fresh.len() && resumed.iter().zip(&fresh).all(agree),
                "{column} of {table}: {resumed:?} and {fresh:?}"
            );
        }
    }
}

#[test]
fn a_run_with_pair_forces_and_every_observer_goes_on() {
    // Another machine's exponential may round differently.
    assert_continues("observers", 30, 9, 1e-7);
}

#[test]
fn a_stored_trajectory_keeps_its_columns() {
    let sandbox = Sandbox::new();
    let widths = resumed_and_fresh(&sandbox, "observers", "stages.1.steps=60").map(|outcome| {
        let text = outcome.file("trajectory.xyz");
        (
            text.lines().last().unwrap().split(' ').count(),
            text.matches("Properties=").count(),
        )
    });
    let frames = widths[1].1;
    assert!(
        frames > 3 && widths == [(13, frames), (18, frames)],
        "{widths:?}"
    );
}

#[test]
fn runs_with_a_field_go_on_within_the_accuracy() {
    assert_continues("closed-spectral", 6, 2, 1e-2);
    assert_continues("regulated-slit", 4, 2, 1e-2);
}

#[test]
fn a_run_with_auto_goes_on() {
    assert_continues("auto", 12, 2, 1e-2);
}

#[test]
fn scattering_and_the_observers_of_a_slit_go_on() {
    assert_continues("intensity", 20, 3, 1e-7);
    assert_continues("monolayer", 20, 4, 1e-7);
}

#[test]
fn a_run_with_a_fitted_potential_goes_on() {
    let sandbox = Sandbox::new();
    let [resumed, fresh] = resumed_and_fresh(&sandbox, "fitted", "stages.1.steps=80");
    assert!(resumed.stderr.contains("resuming with 1 of"));
    let [resumed, fresh] = [resumed, fresh].map(|outcome| outcome.column("msd.csv", "msd"));
    assert_eq!(resumed.len(), fresh.len());
    assert!((resumed.iter().zip(fresh)).all(|(a, b)| (a - b).abs() <= 2e-2 * b));
}

#[test]
fn a_sweep_goes_on_without_its_finished_runs() {
    let sandbox = Sandbox::new();
    let outcomes = resumed_and_fresh(&sandbox, "sweep", "sweep.medium.kappa=[0.7, 1.2, 2]");
    let [resumed, fresh] = outcomes
        .each_ref()
        .map(|outcome| outcome.column("sweep.csv", "stages.0.z_eff"));
    assert!(
        resumed.len() == 3
            && resumed
                .iter()
                .zip(fresh)
                .all(|(a, b)| (a / b - 1.0).abs() < 1e-6)
    );
    assert!(!sandbox.path("out/points/00001/previous").exists());
}

#[test]
fn an_interrupted_relaxation_goes_on() {
    let sandbox = Sandbox::new();
    let sample = repository().join("pbbd-cli/tests/samples/version-1/relax");
    copy(&sample, &sandbox.path("out"));
    let pipeline = std::fs::read(sample.join("pipeline.yaml")).unwrap();
    let resumed = sandbox
        .run(&pipeline, &["--resume"])
        .ended(0, "resuming with 1 of");
    let fresh = sandbox.run(&pipeline, &["--output", "fresh"]).succeeded();
    let [resumed, fresh] = [resumed, fresh].map(|outcome| {
        outcome.summary()["stages"][2]["free_energy"]
            .as_f64()
            .unwrap()
    });
    assert!(
        (resumed / fresh - 1.0).abs() < 1e-8,
        "{resumed} and {fresh}"
    );
}

/// `six-steps` holds what the same release wrote for a run of six steps.
#[test]
fn a_stored_run_keeps_its_folder_its_noise_and_its_wave_vectors() {
    let sandbox = Sandbox::new();
    copy(
        &repository().join("pbbd-cli/tests/samples/version-1/chained"),
        &sandbox.path(""),
    );
    let run = |steps: &str, folder| {
        let mut command = std::process::Command::new(crate::support::PBBD);
        command.args(["pipeline.yaml", "--resume", "--set", steps]);
        Outcome::of(command.current_dir(sandbox.path("")), sandbox.path(folder))
            .ended(0, "resuming")
    };
    // The second time it goes on from a checkpoint of this release.
    run("stages.1.steps=3", "1.1");
    let mut outcome = run("stages.1.steps=6", "1.1");
    let columns = [
        ("msd.csv", "msd"),
        ("structure_factor.csv", "k"),
        ("structure_factor.csv", "s"),
    ];
    let found = columns
        .map(|(file, name)| outcome.column(file, name))
        .concat();
    outcome.folder = sandbox.path("six-steps");
    let released = columns
        .map(|(file, name)| outcome.column(file, name))
        .concat();
    assert_eq!(found.len(), released.len());
    assert!(
        found
            .iter()
            .zip(released)
            .all(|(a, b)| (a - b).abs() <= 1e-9 * b)
    );
    assert!(!sandbox.path("1.10").exists());
}
