//! Sweeps in one process, in shards and across MPI ranks.

use std::process::Stdio;

use crate::support::{Outcome, Sandbox, wait_until};

const DYNAMICS: &str = "
seed: 5
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 100}
  - {type: brownian, steps: 20, dt: 0.01, checkpoint_every: 500}
  - {type: forces}
sweep:
  medium.kappa: [1.5, 0.7]
  stages.0.charge: {from: 100, to: 400, count: 3, spacing: log}
  replicas: 2
";

/// Long enough to be killed half-way, and to outlast the second that `mpirun` leaves the other ranks.
const SLOW: [&str; 2] = ["--set", "stages.1.steps=20000"];

/// The rows of a table, header first, without the timings.
fn table(outcome: &Outcome, file: &str) -> Vec<Vec<String>> {
    let text = outcome.file(file);
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes());
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let untimed = |row: &csv::StringRecord| {
        let cells = row
            .iter()
            .zip(&rows[0])
            .filter(|(_, name)| !name.contains("seconds"));
        cells.map(|(cell, _)| cell.to_string()).collect()
    };
    rows.iter().map(untimed).collect()
}

fn words(outcome: &Outcome, name: &str) -> Vec<String> {
    let rows = table(outcome, "sweep.csv");
    let column = rows[0].iter().position(|header| header == name).unwrap();
    rows[1..].iter().map(|row| row[column].clone()).collect()
}

/// The summary of each finished run. Its timings show whether the run is done again.
fn finished_runs(sandbox: &Sandbox) -> Vec<(std::path::PathBuf, String)> {
    let folders = std::fs::read_dir(sandbox.path("out/points"))
        .into_iter()
        .flatten();
    (folders.map(|folder| folder.unwrap().path().join("summary.json")))
        .filter_map(|file| Some((file.clone(), std::fs::read_to_string(file).ok()?)))
        .filter(|(_, text)| text.contains(r#""finished": true"#))
        .collect()
}

#[test]
fn each_row_is_the_run_that_its_values_and_seed_describe() {
    let sandbox = Sandbox::new();
    let sweep = sandbox.run(DYNAMICS, &["--threads", "2"]).succeeded();
    assert!(
        sweep
            .file("sweep.csv")
            .starts_with("medium.kappa,stages.0.charge,replica,stages.")
    );
    assert_eq!(
        words(&sweep, "stages.0.charge")[..6],
        ["100", "100", "200", "200", "400", "400"]
    );
    let seeds = words(&sweep, "run_seed");
    assert_eq!(
        seeds.iter().collect::<std::collections::HashSet<_>>().len(),
        12
    );

    let alone = [
        "sweep=null",
        "medium.kappa=0.7",
        "stages.0.charge=200",
        &format!("seed={}", seeds[9]),
    ];
    let arguments: Vec<_> = alone.iter().flat_map(|set| ["--set", set]).collect();
    let summary = Sandbox::new().run_and_keep_summary(DYNAMICS, &arguments);
    let pressures = sweep.column("sweep.csv", "stages.2.pressure");
    assert_eq!(summary["stages"][2]["pressure"], pressures[9]);

    let mean = sweep.column("sweep_means.csv", "stages.2.pressure")[4];
    let error = sweep.column("sweep_means.csv", "stages.2.pressure_error")[4];
    assert!((mean / (0.5 * (pressures[8] + pressures[9])) - 1.0).abs() < 1e-12);
    assert!((error / (0.5 * (pressures[8] - pressures[9]).abs()) - 1.0).abs() < 1e-9);
    assert!(
        sweep
            .file("report.html")
            .contains("Map of stages.2.pressure")
    );

    let fewer = sandbox
        .run(DYNAMICS, &["--set", "sweep.medium.kappa=[0.7]"])
        .ended(0, "kept in out/previous/1");
    assert_eq!(words(&fewer, "run_seed"), seeds[6..]);
    assert_eq!(
        fewer.column("previous/1/sweep.csv", "stages.2.pressure"),
        pressures
    );
}

#[test]
fn shards_give_the_table_of_one_process() {
    let sandbox = Sandbox::new();
    let whole = sandbox.run(DYNAMICS, &["--output", "whole"]).succeeded();
    sandbox.run(DYNAMICS, &["--shard", "2/3"]).succeeded();
    sandbox
        .run(DYNAMICS, &["--shard", "0/3", "--resume"])
        .succeeded();
    sandbox
        .run(DYNAMICS, &["--gather"])
        .ended(1, "4 of 12 runs are unfinished");
    sandbox.run(DYNAMICS, &["--shard", "1/3"]).succeeded();
    let gathered = sandbox.run(DYNAMICS, &["--gather"]).succeeded();
    for file in ["sweep.csv", "sweep_means.csv"] {
        assert_eq!(table(&gathered, file), table(&whole, file));
    }
    sandbox
        .run(DYNAMICS, &["--gather", "--set", "seed=6"])
        .ended(1, "12 of 12 runs are unfinished");
    sandbox
        .run(DYNAMICS, &["--shard", "4/3"])
        .refused("I from 1 to N");
}

/// Resumes the broken sweep in `out`, and compares it with one that was not broken.
fn assert_resumes(sandbox: &Sandbox, resume: impl FnOnce() -> Outcome) {
    let before = finished_runs(sandbox);
    assert!(
        before.len() < 12,
        "the sweep ended before it could be killed"
    );
    let resumed = resume().succeeded();
    let after = finished_runs(sandbox);
    assert!(
        before.iter().all(|run| after.contains(run)),
        "a finished run was repeated"
    );
    let whole = sandbox
        .run(DYNAMICS, &[&SLOW[..], &["--output", "whole"]].concat())
        .succeeded();
    assert_eq!(table(&resumed, "sweep.csv"), table(&whole, "sweep.csv"));
}

#[test]
fn a_killed_sweep_resumes_and_repeats_nothing() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command(DYNAMICS, &SLOW)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| finished_runs(&sandbox).len() >= 3);
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox
        .run(DYNAMICS, &["--resume"])
        .refused("stages.1.steps: the pipeline has changed");
    assert_resumes(&sandbox, || {
        sandbox.run(DYNAMICS, &[&SLOW[..], &["--resume"]].concat())
    });
}

#[test]
fn raising_steps_extends_every_run() {
    let sandbox = Sandbox::new();
    sandbox
        .run(DYNAMICS, &["--set", "stages.1.steps=9"])
        .succeeded();
    let extended = sandbox.run(DYNAMICS, &["--resume"]).succeeded();
    let whole = sandbox.run(DYNAMICS, &["--output", "whole"]).succeeded();
    assert_eq!(table(&extended, "sweep.csv"), table(&whole, "sweep.csv"));
}

#[test]
fn a_failed_run_is_recorded_and_the_others_go_on() {
    let sandbox = Sandbox::new();
    sandbox.run(DYNAMICS, &["--shard", "2/12"]).succeeded();
    sandbox.write("out/points/00000-1/checkpoint.pbbd", "rubbish");
    std::fs::remove_file(sandbox.path("out/points/00000-1/summary.json")).unwrap();
    let outcome = sandbox
        .run(DYNAMICS, &["--resume"])
        .ended(1, "1 of 12 runs failed");
    assert_eq!(
        words(&outcome, "status")[..3],
        ["finished", "failed", "finished"]
    );
    assert!(words(&outcome, "error")[1].contains("is damaged"));
    assert_eq!(
        outcome.column("sweep_means.csv", "replicas")[..2],
        [1.0, 2.0]
    );
    std::fs::remove_file(sandbox.path("out/points/00000-1/checkpoint.pbbd")).unwrap();
    sandbox.run(DYNAMICS, &["--resume"]).succeeded();
}

#[test]
fn error_bars_that_come_from_no_replicas_say_so() {
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 1}
stages:
  - {type: particles, box: [6, 6, 6], positions: [[1, 2, 3]], charge: 100}
  - {type: forces}
sweep:
  medium.kappa: [1.5, 0.7]
";
    let says_so = |arguments| {
        let sandbox = Sandbox::new();
        let outcome = sandbox.run(pipeline, arguments).succeeded();
        outcome.file("report.html").contains("that each run gives")
    };
    assert!(says_so(&[]));
    assert!(!says_so(&["--set", "sweep.replicas=2"]));
}

#[test]
fn text_stays_text() {
    let pipeline = r#"
stages:
  - {type: particles, box: [9, 9, 9], positions: [[1, 2, 3]], charge: -5}
  - {type: write, file: a.xyz}
sweep:
  stages.1.file: ["=cmd|'calc'!A0.xyz", "<script>alert(1)<b>,\".xyz", "@sum.xyz"]
  stages.0.charge: [-5, -2.5]
"#;
    let sandbox = Sandbox::new();
    let outcome = sandbox.run(pipeline, &[]).succeeded();
    let files = words(&outcome, "stages.1.file");
    assert_eq!(
        [&files[0], &files[2], &files[4]],
        [
            "'=cmd|'calc'!A0.xyz",
            "<script>alert(1)<b>,\".xyz",
            "'@sum.xyz"
        ]
    );
    assert_eq!(words(&outcome, "stages.0.charge")[..2], ["-5", "-2.5"]);
    assert_eq!(words(&outcome, "folder")[5], "points/00005");
    for report in ["report.html", "points/00002/report.html"] {
        assert!(!outcome.file(report).contains("<script>alert"));
    }
}

#[test]
fn ranks_that_cannot_share_the_work_say_so() {
    let sandbox = Sandbox::new();
    let as_rank = |arguments| {
        Outcome::of(
            sandbox
                .command(DYNAMICS, arguments)
                .env("OMPI_COMM_WORLD_SIZE", "3"),
            sandbox.path("out"),
        )
    };
    as_rank(&["--set", "sweep=null"]).refused("one box is not split");
    #[cfg(not(feature = "mpi"))]
    as_rank(&[]).refused("built without MPI");
    assert!(!sandbox.path("out").exists());
}

#[cfg(feature = "mpi")]
mod mpi {
    use std::process::Command;

    use super::*;
    use crate::support::{PBBD, signal};

    /// Three ranks of Open MPI on this machine, each of which leaves its process id in a file.
    fn mpirun(sandbox: &Sandbox, arguments: &[&str]) -> Command {
        sandbox.write("pipeline.yaml", DYNAMICS);
        let mut command = Command::new("mpirun");
        // Containers run their tests as root.
        command.envs([
            ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
            ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ]);
        command.args([
            "--oversubscribe",
            "--mca",
            "pml",
            "ob1",
            "--mca",
            "btl",
            "self,vader",
            "-n",
            "3",
            "sh",
            "-c",
        ]);
        command.arg(
            r#"echo $$ > rank$OMPI_COMM_WORLD_RANK; exec "$0" pipeline.yaml --output out "$@""#,
        );
        command
            .arg(PBBD)
            .args(arguments)
            .current_dir(sandbox.path(""))
            .stdin(Stdio::null());
        command
    }

    #[test]
    fn three_ranks_give_the_table_of_one_process() {
        let sandbox = Sandbox::new();
        let ranks =
            Outcome::of(&mut mpirun(&sandbox, &[]), sandbox.path("out")).ended(0, "on 3 ranks");
        let whole = sandbox.run(DYNAMICS, &["--output", "whole"]).succeeded();
        for file in ["sweep.csv", "sweep_means.csv"] {
            assert_eq!(table(&ranks, file), table(&whole, file));
        }
    }

    #[test]
    fn a_bad_point_ends_all_ranks_before_any_run() {
        let sandbox = Sandbox::new();
        let mut command = mpirun(&sandbox, &["--set", "sweep.medium.kappa=[1, -1]"]);
        assert!(
            !Outcome::of(&mut command, sandbox.path("out"))
                .refused("out of range")
                .folder
                .exists()
        );
    }

    #[test]
    fn a_sweep_whose_rank_was_killed_resumes() {
        let sandbox = Sandbox::new();
        let mut child = mpirun(&sandbox, &SLOW)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| finished_runs(&sandbox).len() >= 2);
        signal(
            std::fs::read_to_string(sandbox.path("rank1"))
                .unwrap()
                .trim()
                .parse()
                .unwrap(),
            "KILL",
        );
        assert!(!child.wait().unwrap().success());
        let mut resume = mpirun(&sandbox, &[&SLOW[..], &["--resume"]].concat());
        assert_resumes(&sandbox, || Outcome::of(&mut resume, sandbox.path("out")));
    }
}

#[test]
fn results_of_a_changed_input_are_not_mixed_in_and_no_input_is_moved() {
    let sandbox = Sandbox::new();
    let plain = |x: f64| {
        let pipeline = format!(
            "stages: [{{type: particles, box: [20, 20, 20], positions: [[1, 1, 1], [{x}, 1, 1]], charge: 0}}, {{type: write, file: pair.xyz}}]"
        );
        sandbox.run(pipeline, &[]).succeeded().file("pair.xyz")
    };
    let (far, near) = (plain(7.0), plain(4.0));
    let sweep = "
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: yukawa}
stages: [{type: read, file: out/pair.xyz}, {type: forces}, {type: write, file: end.xyz}]
sweep: {stages.0.charge: [100, 200]}";
    assert_eq!(sandbox.run(sweep, &[]).succeeded().file("pair.xyz"), near);
    let longer = ["--resume", "--set", "sweep.stages.0.charge=[100, 200, 300]"];
    sandbox.write("out/pair.xyz", far);
    for arguments in [&longer[..], &["--gather"]] {
        sandbox
            .run(sweep, arguments)
            .refused("its input out/pair.xyz is not the same");
    }
    sandbox.write("out/pair.xyz", near);
    sandbox.run(sweep, &longer).succeeded();

    let of_a_run = "stages.0={type: read, file: out/points/00001/end.xyz}";
    sandbox
        .run(sweep, &["--set", "stages.0.file=out/points/00001/end.xyz"])
        .refused("where the sweep writes its results");
    sandbox
        .run(sweep, &["--set", "sweep=null", "--set", of_a_run])
        .succeeded();
    assert!(sandbox.path("out/points/00001/end.xyz").exists());
}

#[test]
fn a_replica_that_cannot_start_is_found_before_any_runs() {
    let pipeline = "
stages: [{type: lattice, cells: 2, charge: 0, volume_fraction: 0.3, displacement: 0.15}]
sweep: {replicas: 12}";
    let sandbox = Sandbox::new();
    sandbox
        .run(pipeline, &["--set", "sweep.replicas=1"])
        .succeeded();
    sandbox
        .run(pipeline, &["--output", "all"])
        .refused("replica ");
    assert!(!sandbox.path("all").exists());
}

#[test]
fn a_result_does_not_take_the_name_of_a_swept_key() {
    let sandbox = Sandbox::new();
    let sweep = sandbox
        .run(DYNAMICS, &["--set", "sweep={stages.1.dt: [auto, 0.01]}"])
        .succeeded();
    assert_eq!(words(&sweep, "stages.1.dt"), ["auto", "0.01"]);
    assert_eq!(sweep.column("sweep.csv", "stages.1.dt_result")[1], 0.01);
}
