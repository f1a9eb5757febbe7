//! Runs that are killed, stopped, extended or short of disk space.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Outcome, PBBD, Sandbox, signal, wait_until};

const CHECKPOINT: &str = "out/checkpoint.pbbd";

fn pipeline(interaction: &str, steps: u32, checkpoint_every: u32) -> String {
    format!(
        "
seed: 11
medium: {{bjerrum_length: 0.012, kappa: 1.3}}
interaction: {interaction}
stages:
  - {{type: lattice, structure: bcc, cells: 1, volume_fraction: 0.025, charge: 450}}
  - {{type: brownian, steps: 2, dt: 0.004, observe: [{{type: msd, every: 1}}]}}
  - type: brownian
    steps: {steps}
    dt: 0.007
    checkpoint_every: {checkpoint_every}
    integrator: {{type: leimkuhler-matthews}}
    observe:
      - {{type: msd, every: 2}}
      - {{type: trajectory, every: 3, file: trajectory.xyz}}
      - {{type: trajectory, every: 5, file: trajectory.gsd}}
  - {{type: forces}}
  - {{type: write, file: final.xyz}}
"
    )
}

fn cheap(steps: u32) -> String {
    pipeline("{type: yukawa}", steps, 7)
}

/// Every file of the stages has the same bytes, and the summaries differ in their timings alone.
#[track_caller]
fn assert_same_results(first: &Outcome, second: &Outcome) {
    let [stages, other_stages] = [first, second].map(|outcome| {
        let mut stages = outcome.summary()["stages"].as_array().unwrap().clone();
        for stage in &mut stages {
            stage
                .as_object_mut()
                .unwrap()
                .retain(|name, _| !name.contains("seconds"));
        }
        stages
    });
    assert_eq!(stages, other_stages);
    let files: Vec<_> = stages
        .iter()
        .flat_map(|stage| stage["files"].as_array().unwrap())
        .collect();
    assert!(files.len() >= 6, "{files:?}");
    for name in files.into_iter().map(|name| name.as_str().unwrap()) {
        let [ours, theirs] =
            [first, second].map(|outcome| std::fs::read(outcome.folder.join(name)).unwrap());
        assert!(ours == theirs, "{name} differs");
    }
}

fn assert_survives_kills(pipeline: &str) {
    let sandbox = Sandbox::new();
    let unbroken = sandbox.run(pipeline, &["--output", "unbroken"]).succeeded();
    let mut kills = 0;
    for milliseconds in [0, 3, 1, 7, 2] {
        let before = std::fs::read(sandbox.path(CHECKPOINT)).ok();
        let mut child = sandbox
            .command(pipeline, &["--resume"])
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| {
            std::fs::read(sandbox.path(CHECKPOINT)).ok() != before
                || child.try_wait().unwrap().is_some()
        });
        std::thread::sleep(Duration::from_millis(milliseconds));
        child.kill().unwrap();
        kills += u32::from(child.wait().unwrap().code().is_none());
    }
    assert!(kills >= 2, "the run ended before it could be killed");
    assert_same_results(
        &unbroken,
        &sandbox
            .run(pipeline, &["--resume", "--threads", "2"])
            .ended(0, "resuming"),
    );
}

#[test]
fn a_killed_yukawa_run_resumes_to_the_same_bytes() {
    assert_survives_kills(&pipeline("{type: yukawa}", 3000, 31));
}

#[test]
fn a_killed_overset_run_resumes_to_the_same_bytes() {
    assert_survives_kills(&pipeline(
        "{type: overset, solver: {type: newton-multigrid}}",
        10,
        1,
    ));
}

#[test]
fn a_killed_sor_run_resumes_to_the_same_bytes() {
    assert_survives_kills(&pipeline("{type: overset}", 10, 1));
}

#[test]
fn killed_auto_runs_resume_to_the_same_bytes() {
    assert_survives_kills(&pipeline("{type: auto}", 100, 3));
    assert_survives_kills(&pipeline("{type: auto}", 2000, 31).replace("kappa: 1.3", "kappa: 3.3"));
}

#[test]
fn killed_fitted_runs_resume_to_the_same_bytes() {
    assert_survives_kills(&pipeline("{type: fitted}", 60, 2).replace("cells: 1", "cells: 2"));
    // Here the charges take solves of their own, which checkpoints must not add to.
    let regulated = "surface: {type: charge-regulation, ph: 6, acid: {density: 9000, pk: 7}}";
    assert_survives_kills(&pipeline("{type: fitted}", 100, 7).replace("charge: 450", regulated));
}

#[test]
fn a_killed_spectral_run_resumes_to_the_same_bytes() {
    assert_survives_kills(&pipeline("{type: spectral}", 100, 3));
}

#[test]
fn a_signal_makes_a_checkpoint_and_stops() {
    let sandbox = Sandbox::new();
    let pipeline = pipeline("{type: yukawa}", 20_000, 1_000_000);
    let unbroken = sandbox
        .run(&pipeline, &["--output", "unbroken"])
        .succeeded();
    let length =
        || std::fs::metadata(sandbox.path("out/trajectory.xyz")).map_or(0, |file| file.len());
    for name in ["TERM", "INT"] {
        let before = length();
        let child = sandbox
            .command(&pipeline, &["--resume"])
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        wait_until(|| length() > before);
        signal(child.id(), name);
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("add `--resume` to go on"));
    }
    assert_same_results(
        &unbroken,
        &sandbox
            .run(&pipeline, &["--resume"])
            .ended(0, "2 of 5 stages finished"),
    );
}

#[test]
fn the_wall_time_alone_makes_checkpoints() {
    let sandbox = Sandbox::new();
    let pipeline = "
checkpoint_seconds: 0.01
interaction: {type: yukawa}
medium: {bjerrum_length: 0.012, kappa: 1.3}
stages:
  - {type: lattice, structure: bcc, cells: 1, volume_fraction: 0.025, charge: 450}
  - {type: brownian, steps: 1e9, dt: 0.004}";
    let mut child = sandbox
        .command(pipeline, &[])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| sandbox.path(CHECKPOINT).exists());
    sandbox
        .run(pipeline, &[])
        .refused("another run is writing to out");
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn raising_steps_extends_a_run_and_keeps_its_old_results() {
    let sandbox = Sandbox::new();
    let unbroken = sandbox
        .run(cheap(100), &["--output", "unbroken"])
        .succeeded();
    let short = sandbox
        .run(cheap(38), &["--resume"])
        .succeeded()
        .file("final.xyz");
    let extended = sandbox.run(cheap(100), &["--resume"]).ended(0, "resuming");
    assert_same_results(&unbroken, &extended);
    assert_eq!(extended.file("previous/1/final.xyz"), short);
    assert_same_results(
        &unbroken,
        &sandbox
            .run(cheap(100), &["--resume"])
            .ended(0, "5 of 5 stages finished"),
    );
}

#[test]
fn a_changed_pipeline_is_named_and_nothing_is_touched() {
    let sandbox = Sandbox::new();
    let summary = sandbox.run(cheap(20), &[]).succeeded().file("summary.json");
    for (change, words) in [
        ("medium.kappa=1.4", "medium.kappa: the pipeline has changed"),
        ("seed=12", "this was 11 and is now 12"),
        (
            "stages.2.steps=19",
            "stages.2.steps: the pipeline has changed",
        ),
        ("stages.1.steps=3", "only the last stage"),
        (
            "stages.2.observe=[]",
            "this was a list of 3 and is now a list of 0",
        ),
    ] {
        let outcome = sandbox
            .run(cheap(20), &["--resume", "--set", change])
            .refused(words);
        assert_eq!(outcome.file("summary.json"), summary);
    }
    sandbox
        .run(cheap(19), &["--resume", "--check"])
        .refused("the pipeline has changed");
    sandbox
        .run(
            cheap(20),
            &["--resume", "--set", "stages.2.checkpoint_every=3"],
        )
        .succeeded();
}

#[test]
fn a_changed_input_is_named() {
    let sandbox = Sandbox::new();
    let start = |x: u8| {
        format!("1\nLattice=\"9 0 0 0 9 0 0 0 9\" Properties=species:S:1:pos:R:3\nC {x} 2 3\n")
    };
    let arguments = [
        "--resume",
        "--set",
        "stages.0={type: read, file: start.xyz, charge: 20, radius: 1}",
    ];
    sandbox.write("start.xyz", start(1));
    sandbox.run(cheap(10), &arguments).succeeded();
    sandbox.write("start.xyz", start(2));
    sandbox
        .run(cheap(10), &arguments)
        .refused("its input start.xyz is not the same");
}

#[test]
fn damage_is_named() {
    let sandbox = Sandbox::new();
    sandbox.run(cheap(20), &[]).succeeded();
    let whole = std::fs::read(sandbox.path(CHECKPOINT)).unwrap();
    let flipped = |place: usize| {
        let mut bytes = whole.clone();
        bytes[place] ^= 4;
        bytes
    };
    for (bytes, words) in [
        (
            flipped(whole.len() / 2),
            "is damaged: its checksum is wrong",
        ),
        (
            whole[..whole.len() - 1].to_vec(),
            "is damaged: its checksum is wrong",
        ),
        (Vec::new(), "is damaged: it does not begin"),
        (flipped(8), "format version 5"),
    ] {
        sandbox.write(CHECKPOINT, bytes);
        sandbox.run(cheap(20), &["--resume"]).refused(words);
    }
    sandbox.write(CHECKPOINT, whole);
    sandbox.write("out/trajectory.xyz", "2\n");
    let outcome = sandbox
        .run(cheap(30), &["--resume"])
        .refused("trajectory.xyz is missing or shorter");
    assert!(outcome.folder.join("final.xyz").exists());
}

#[test]
fn a_full_disk_is_an_error_and_leaves_the_checkpoint_whole() {
    let sandbox = Sandbox::new();
    let unbroken = sandbox
        .run(
            pipeline("{type: yukawa}", 900, 50),
            &["--output", "unbroken"],
        )
        .succeeded();
    let with_blocks = |blocks: u32| {
        let script = format!(
            r#"trap "" XFSZ; ulimit -f {blocks}; exec "$0" pipeline.yaml --output out --resume"#
        );
        Outcome::of(
            Command::new("sh")
                .args(["-c", &script, PBBD])
                .current_dir(sandbox.path("")),
            sandbox.path("out"),
        )
    };
    with_blocks(100).ended(1, "cannot write out/");
    let checkpoint = std::fs::read(sandbox.path(CHECKPOINT)).unwrap();
    with_blocks(1).ended(1, "cannot write out/");
    assert!(std::fs::read(sandbox.path(CHECKPOINT)).unwrap() == checkpoint);
    assert_same_results(&unbroken, &with_blocks(1_000_000).ended(0, "resuming"));
}

#[test]
fn a_lost_file_of_a_finished_stage_draws_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.run(cheap(20), &[]).succeeded();
    sandbox.write("out/msd.csv", "time");
    sandbox
        .run(cheap(30), &["--resume"])
        .ended(0, "msd.csv is missing or shorter than stage 1 left it");
}
