//! The output folder and `summary.json`.

use serde_json::Value;

use crate::support::{Sandbox, repository};

const PIPELINE: &str = "
medium: {bjerrum_length: 0.012, kappa: 1.3}
interaction: {type: yukawa}
stages:
  - {type: particles, box: [14, 15, 16], positions: [[1, 2, 3], [4, 5, 3]], charge: 70}
  - {type: forces}
  - {type: brownian, steps: 4, dt: 0.01, observe: [{type: trajectory, every: 2}]}
  - {type: forces}
  - {type: write, file: trajectory.xyz}
";

#[test]
fn no_stage_overwrites_the_file_of_another() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(PIPELINE, &["--quiet"]).succeeded();
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("", ""));
    let first_file = |stage: usize| outcome.summary()["stages"][stage]["files"][0].clone();
    assert_eq!(
        [1, 2, 3, 4].map(first_file),
        [
            "forces.csv",
            "trajectory-2.xyz",
            "forces-2.csv",
            "trajectory.xyz"
        ]
    );
    assert_ne!(outcome.file("forces.csv"), outcome.file("forces-2.csv"));
}

#[test]
fn a_second_run_keeps_the_first_and_leaves_other_files_alone() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.write("out/notes.txt", "mine");
    sandbox.write("out/forces.csv", "mine too");
    let first = sandbox
        .run(PIPELINE, &["--quiet"])
        .ended(0, "the earlier results are kept in out/previous/1");
    let forces = first.file("forces.csv");
    let second = sandbox
        .run(PIPELINE, &["--set", "stages.0.charge=90"])
        .ended(0, "kept in out/previous/2");
    assert_eq!(second.file("notes.txt"), "mine");
    assert_eq!(second.file("previous/1/forces.csv"), "mine too");
    assert_eq!(second.file("previous/2/forces.csv"), forces);
    assert_ne!(second.file("forces.csv"), forces);
}

#[test]
fn an_input_in_the_output_folder_stays_where_it_is() {
    let sandbox = Sandbox::new();
    let start = sandbox
        .run(PIPELINE, &[])
        .succeeded()
        .file("trajectory.xyz");
    let read = "stages.0={type: read, file: out/trajectory.xyz}";
    sandbox
        .run(PIPELINE, &["--set", read])
        .refused("would write over the input");
    let outcome = sandbox
        .run(
            PIPELINE,
            &["--set", read, "--set", "stages.4.file=final.xyz"],
        )
        .succeeded();
    assert_eq!(outcome.file("trajectory.xyz"), start);
}

#[test]
fn the_pipeline_in_the_summary_gives_the_same_run() {
    let sandbox = Sandbox::new();
    let first = sandbox.run(PIPELINE, &[]).succeeded();
    let filled = first.summary()["pipeline"].clone();
    assert_eq!(filled["stages"][2]["integrator"]["type"], "euler");
    let second = sandbox
        .run(filled.to_string(), &["--output", "again"])
        .succeeded();
    assert_eq!(first.file("trajectory.xyz"), second.file("trajectory.xyz"));
    assert_eq!(filled["stages"], second.summary()["pipeline"]["stages"]);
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

#[test]
fn the_summary_has_all_that_the_stored_one_has() {
    let read = |name: &str| {
        std::fs::read(
            repository()
                .join("pbbd-cli/tests/samples/version-1")
                .join(name),
        )
        .unwrap()
    };
    let stored: Value = serde_json::from_slice(&read("summary.json")).unwrap();
    let found = Sandbox::new().run_and_keep_summary(read("pipeline.yaml"), &[]);
    assert_eq!(stored["format_version"], found["format_version"]);
    assert_same_shape(&stored, &found, "summary");
}
