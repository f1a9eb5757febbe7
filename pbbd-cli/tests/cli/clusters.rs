//! Job chains, signals, shards and limits, as on a cluster.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Outcome, PBBD, Sandbox, signal, wait_until};

const GAS: &str = "{type: lattice, structure: sc, cells: 6, lattice_constant: 200, charge: 0}";

/// Starts `pipeline.yaml` in the `sandbox`, after the shell `commands`.
fn start(sandbox: &Sandbox, commands: &str, arguments: &str) -> Child {
    let script = format!(r#"{commands}; exec "$0" pipeline.yaml --output out {arguments}"#);
    (Command::new("env").args(["--default-signal", "sh", "-c", &script, PBBD]))
        .current_dir(sandbox.path(""))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn finish(child: Child, sandbox: &Sandbox) -> Outcome {
    Outcome::new(child.wait_with_output().unwrap(), sandbox.path("out"))
}

fn coordinates(xyz: &str) -> Vec<f64> {
    let rows = xyz.lines().skip(2);
    (rows.flat_map(|row| row.split_whitespace().skip(1).take(3)))
        .map(|word| word.parse().unwrap())
        .collect()
}

#[test]
fn jobs_that_are_chained_through_files_diffuse_as_one_run() {
    let sandbox = Sandbox::new();
    let job = |first: &str, steps: u32| {
        let pipeline = format!(
            "interaction: {{type: yukawa}}
stages: [{first}, {{type: brownian, steps: {steps}, dt: 0.05}}, {{type: write, file: end.xyz}}]"
        );
        sandbox.run(pipeline, &[]).succeeded().file("end.xyz")
    };
    let start = job(GAS, 0);
    let mut end = start.clone();
    for _ in 0..10 {
        sandbox.write("in.xyz", &end);
        end = job("{type: read, file: in.xyz}", 20);
    }
    let moves = coordinates(&end).into_iter().zip(coordinates(&start));
    let square = moves.map(|(now, then)| ((now - then + 600.0).rem_euclid(1200.0) - 600.0).powi(2));
    // 6Dt = 60, with a standard error of 3.3.
    let msd = square.sum::<f64>() / 216.0;
    assert!((msd - 60.0).abs() < 12.0, "{msd}");

    // The positions count, and not the bytes of their file.
    let input = std::fs::read_to_string(sandbox.path("in.xyz")).unwrap();
    sandbox.write("in.xyz", input.replace('\n', "\r\n"));
    assert!(job("{type: read, file: in.xyz}", 20) == end);
}

const ENDLESS: &str = "interaction: {type: yukawa}
stages:
  - {type: lattice, structure: sc, cells: 2, lattice_constant: 20, charge: 0}
  - {type: brownian, steps: 1e12, dt: 0.01, observe: [{type: msd, every: 1}]}";

fn wait_for_growth(sandbox: &Sandbox, file: &str) {
    let length = || std::fs::metadata(sandbox.path(file)).map_or(0, |file| file.len());
    let before = length();
    wait_until(|| length() > before);
}

#[test]
fn the_warnings_of_a_queue_save_and_stop() {
    for name in ["USR1", "USR2", "XCPU", "HUP"] {
        let sandbox = Sandbox::new();
        sandbox.write("pipeline.yaml", ENDLESS);
        let child = start(&sandbox, ":", "--threads 1");
        wait_for_growth(&sandbox, "out/msd.csv");
        signal(child.id(), name);
        finish(child, &sandbox).ended(1, "add `--resume` to go on");
        assert!(sandbox.path("out/checkpoint.pbbd").exists(), "{name}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new();
    sandbox.write("pipeline.yaml", ENDLESS);
    let mut child = start(&sandbox, "trap '' HUP INT", "--threads 1");
    wait_for_growth(&sandbox, "out/msd.csv");
    signal(child.id(), "HUP");
    signal(child.id(), "INT");
    std::thread::sleep(Duration::from_millis(300));
    let was_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    assert!(was_running && !finish(child, &sandbox).stderr.contains("stop"));
}

#[test]
fn a_signal_does_not_wait_for_a_long_solve() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: lattice, cells: 3, volume_fraction: 0.03, charge: 2000, displacement: 0.3}
  - {type: brownian, steps: 3, dt: 0.01, interaction: {type: yukawa}}
  - {type: forces, interaction: {type: overset, grid_step: 0.3, solver: {type: sor, omega: 0.02}}}";
    sandbox.write("pipeline.yaml", pipeline);
    let child = start(&sandbox, ":", "--threads 1");
    wait_until(|| sandbox.path("out/checkpoint.pbbd").exists());
    std::thread::sleep(Duration::from_millis(500));
    signal(child.id(), "TERM");
    let summary = finish(child, &sandbox)
        .ended(1, "add `--resume` to go on")
        .summary();
    assert_eq!(summary["finished"], false);
    assert_eq!(summary["stages"].as_array().unwrap().len(), 2);
}

#[test]
fn shards_and_a_whole_sweep_keep_each_other_out() {
    let sweep = format!("{ENDLESS}\nsweep: {{stages.0.cells: [2, 3]}}");
    let refusal = "another run is writing to out;";
    for is_shard in [true, false] {
        let sandbox = Sandbox::new();
        sandbox.write("pipeline.yaml", &sweep);
        let share = if is_shard { "--resume --shard 1/2" } else { "" };
        // Should a check below fail, the limit ends the endless run.
        let mut child = start(&sandbox, "ulimit -t 20", &format!("--threads 1 {share}"));
        wait_for_growth(&sandbox, "out/points/00000/msd.csv");
        let short = ["--set", "stages.1.steps=2"];
        let second_shard = sandbox.run(&sweep, &[&short[..], &["--shard", "2/2"]].concat());
        if is_shard {
            second_shard.succeeded();
            sandbox.run(&sweep, &short).refused(refusal);
            sandbox.run(ENDLESS, &short).refused(refusal);
            sandbox
                .run(&sweep, &[&short[..], &["--gather"]].concat())
                .ended(1, "results in");
        } else {
            second_shard.refused(refusal);
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(!sandbox.path("out/previous/1/points").exists());
    }
}

#[test]
fn the_shell_of_an_interactive_job_is_no_mpi_launch() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(format!("stages: [{GAS}]"), &[]);
    command.env("SLURM_STEP_NUM_TASKS", "4");
    Outcome::of(&mut command, sandbox.path("out")).refused("one of 4 MPI ranks");
    Outcome::of(command.env("SLURM_PTY_PORT", "4001"), sandbox.path("out")).succeeded();
}

#[test]
fn under_an_address_limit_a_run_finishes_or_is_refused() {
    let sandbox = Sandbox::new();
    let pipeline = "medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 5, volume_fraction: 0.03, charge: 2000}
  - {type: brownian, steps: 2, dt: 0.01}";
    sandbox.write("pipeline.yaml", pipeline);
    let statuses = [80, 110, 140, 200, 260].map(|megabytes| {
        let child = start(
            &sandbox,
            &format!("ulimit -v {megabytes}000"),
            "--threads 2",
        );
        finish(child, &sandbox).status
    });
    assert!(
        statuses.iter().all(|status| matches!(status, Some(0 | 2))),
        "{statuses:?}"
    );
    assert_eq!([statuses[0], statuses[4]], [Some(2), Some(0)]);
}
