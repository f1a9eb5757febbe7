//! The output folder and `summary.json`.

use crate::support::Sandbox;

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

#[test]
fn a_file_in_the_way_of_a_folder_is_kept() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.write("out/data", "notes");
    let outcome = sandbox
        .run(PIPELINE, &["--set", "stages.4.file=data/final.xyz"])
        .succeeded();
    assert_eq!(outcome.file("previous/1/data"), "notes");
    assert!(outcome.file("data/final.xyz").starts_with("2\n"));
}

#[test]
fn the_report_puts_findings_in_words_before_the_counters() {
    let sandbox = Sandbox::new();
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages: [{type: lattice, cells: 1, volume_fraction: 0.03, charge: 300}, {type: forces}]";
    let report = sandbox.run(pipeline, &[]).succeeded().file("report.html");
    let places = [
        "Rms force on a sphere",
        "rms_force",
        "Osmotic pressure",
        "Wall time of the solve",
    ]
    .map(|words| report.find(words).unwrap());
    assert!(places.is_sorted());
}
