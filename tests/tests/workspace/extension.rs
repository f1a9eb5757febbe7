//! Types registered outside pbbd work like its own.

use std::path::Path;
use std::process::{Command, Output};

use pbbd_cli::{Check, Context, Result, Stage};
use serde_json::Value;

const PIPELINE: &str = "
medium: {bjerrum_length: 0.012, kappa: 1.2, reference_radius: 40 nm}
interaction: {type: overset, solver: {damping: 0.7, type: damped-multigrid}}
stages:
  - {type: particles, box: [9, 8, 7], positions: [[8, 1, 2], [2.5, 2, 2]], charge: 150}
  - {type: contacts, gap: 70 nm}
  - {type: contacts, gap: 60 nm}
  - {type: forces}
";

fn run(folder: &Path, arguments: &[&str]) -> (Output, Value) {
    std::fs::write(folder.join("own.yaml"), PIPELINE).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_extended-pbbd"));
    let output = command
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    let summary = std::fs::read(folder.join("out/own/summary.json")).unwrap_or_default();
    (output, serde_json::from_slice(&summary).unwrap_or_default())
}

#[test]
fn an_outside_stage_and_solver_run_from_yaml() {
    let folder = tempfile::tempdir().unwrap();
    let force = || -> f64 {
        let table = std::fs::read_to_string(folder.path().join("out/own/forces.csv")).unwrap();
        table
            .lines()
            .nth(2)
            .unwrap()
            .split(',')
            .nth(4)
            .unwrap()
            .parse()
            .unwrap()
    };
    let (output, own) = run(folder.path(), &["own.yaml"]);
    assert!(output.status.success(), "{output:?}");
    // The gap is √(3.5² + 1) − 2 = 1.64 radii, or 65.6 nm.
    assert_eq!(
        [&own["stages"][1]["pairs"], &own["stages"][2]["pairs"]],
        [1, 0]
    );
    assert_eq!(own["pipeline"]["interaction"]["solver"]["damping"], 0.7);
    let own_force = force();

    let (_, usual) = run(
        folder.path(),
        &["own.yaml", "--set", "interaction.solver={type: sor}"],
    );
    assert_ne!(
        own["stages"][3]["iterations"],
        usual["stages"][3]["iterations"]
    );
    assert!(own_force > 1.0 && (own_force / force() - 1.0).abs() < 0.01);
}

#[test]
fn outside_types_are_listed_and_their_errors_placed() {
    let folder = tempfile::tempdir().unwrap();
    let listing = String::from_utf8(run(folder.path(), &["--list"]).0.stdout).unwrap();
    assert!(listing.contains("Counts the pairs") && listing.contains("damped-multigrid"));

    let (output, _) = run(
        folder.path(),
        &["own.yaml", "--set", "interaction.solver.damping=3"],
    );
    assert_eq!(output.status.code(), Some(2));
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("interaction.solver.damping: 3.0 is out of range")
    );
}

#[test]
fn a_solve_that_does_not_converge_is_a_failure_and_no_number() {
    let folder = tempfile::tempdir().unwrap();
    let (output, summary) = run(
        folder.path(),
        &["own.yaml", "--set", "interaction.solver.damping=1e-4"],
    );
    assert_eq!(output.status.code(), Some(1));
    assert!(
        summary["error"]
            .as_str()
            .unwrap()
            .contains("raise `damping`")
    );
    assert_eq!(summary["stages"].as_array().unwrap().len(), 3);
    assert!(!folder.path().join("out/own/forces.csv").exists());
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
struct Fragile {
    breaks: bool,
}

#[typetag::serde(name = "fragile")]
impl Stage for Fragile {
    fn check(&self, _: &mut Check) -> Result<()> {
        Ok(())
    }

    fn run(&self, _: &mut Context) -> Result<()> {
        assert!(!self.breaks, "this stage was asked to break");
        Ok(())
    }
}

#[test]
fn a_panic_in_one_run_of_a_sweep_spares_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let (file, output) = (folder.path().join("sweep.yaml"), folder.path().join("out"));
    std::fs::write(
        &file,
        "stages: [{type: fragile}]\nsweep: {stages.0.breaks: [true, false, false]}",
    )
    .unwrap();
    let error = pbbd_cli::run_file(&file, &output, &[]).unwrap_err();
    assert!(
        error.to_string().starts_with("1 of 3 runs failed"),
        "{error}"
    );
    let table = std::fs::read_to_string(output.join("sweep.csv")).unwrap();
    assert_eq!(
        (
            table.matches(",finished,").count(),
            table.matches("panicked").count()
        ),
        (2, 1)
    );
}
