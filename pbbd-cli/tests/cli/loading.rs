//! Pipelines as people save them, `--set`, and the limits on a pipeline's text.

use serde_json::json;

use crate::support::Sandbox;

const CLEAN: &str = "\
# Größe in µm
medium:
  bjerrum_length: 0.012
  kappa: 1.5
stages:
  - type: cell-model
    charge: 1200
    volume_fraction: 0.03
";

fn z_eff(pipeline: impl AsRef<[u8]>, arguments: &[&str]) -> f64 {
    let summary = Sandbox::new().run_and_keep_summary(pipeline, arguments);
    summary["stages"][0]["z_eff"].as_f64().unwrap()
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{CLEAN}");
    let variants: [Vec<u8>; 14] = [
        marked.clone().into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(CLEAN, u16::to_le_bytes),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace('\n', "\r\n\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(": ", ":\t").into(),
        CLEAN.replace(": ", ":\u{a0}").into(),
        CLEAN
            .replace("0.012", "1.2D-2")
            .replace("0.03", "3e-2")
            .replace("1200", "'1.2E+3'")
            .into(),
        format!("```yaml\n{CLEAN}```\n").into(),
        format!("---\n{CLEAN}...\n").into(),
        "stages: [{<<: &shared {charge: 1200}, volume_fraction: .03, type: cell-model}]\n\
         medium: {kappa: 1.5, bjerrum_length: 0.012}"
            .into(),
    ];
    let clean = z_eff(CLEAN, &[]);
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(z_eff(variant, &[]), clean, "variant {index}");
    }
}

#[test]
fn set_changes_adds_and_removes_keys() {
    let edited = CLEAN
        .replace("kappa: 1.5", "salt_free: true")
        .replace("1200", "-700");
    let arguments = [
        "--set",
        "medium.kappa=null",
        "--set",
        "medium.salt_free=true",
        "--set",
        "stages.0.charge=-7e2",
    ];
    assert_eq!(z_eff(CLEAN, &arguments), z_eff(edited, &[]));

    let summary =
        Sandbox::new().run_and_keep_summary(CLEAN, &["--set", "interaction.accuracy=3e-3"]);
    assert_eq!(summary["pipeline"]["interaction"]["type"], "overset");
    assert_eq!(summary["pipeline"]["interaction"]["accuracy"], json!(3e-3));
}

#[test]
fn a_bad_argument_is_named() {
    for (argument, words) in [
        (
            "medium.kapa=2",
            "--set medium.kapa=2: medium.kapa: unknown key `kapa`; did you mean `kappa`?",
        ),
        ("medum.kappa=2", "--set medum.kappa=2: medum: unknown key"),
        (
            "medium.kappa=-2",
            "--set medium.kappa=-2: medium.kappa: -2.0 is out of range",
        ),
        ("medium.kappa=.nan", "not finite"),
        ("medium.kappa", "there is no `=`"),
        ("medium.kappa=", "there is no value"),
        ("stages.1.charge=3", "`stages` is a list of 1"),
        ("medium.kappa.x=3", "`medium.kappa` is a single value"),
        ("medium..kappa=3", "no path of keys"),
    ] {
        Sandbox::new()
            .run(CLEAN, &["--set", argument])
            .refused(words);
    }
    Sandbox::new()
        .run(CLEAN, &["--threads", "0"])
        .refused("--threads");
    Sandbox::new()
        .run(CLEAN, &["--shard", "1/2"])
        .refused("has no `sweep`");
    Sandbox::new()
        .run(CLEAN, &["--output", "pipeline.yaml/out"])
        .refused("cannot write to the folder");
}

#[test]
fn text_beyond_a_limit_is_refused_quickly() {
    let long_word = format!(
        "a: &a {}\nb: [{}]",
        "x".repeat(1 << 20),
        "*a,".repeat(100_000)
    );
    for (text, words) in [
        (
            format!("stages: {}", "[".repeat(1 << 20)),
            "nesting is deeper",
        ),
        (
            format!("stages: {}", "[\"]\",".repeat(1 << 20)),
            "nesting is deeper",
        ),
        (
            format!("stages:\n{}x", "- ".repeat(10_000)),
            "nesting is deeper",
        ),
        (
            format!("stages: [{}]", "1,".repeat(3 << 20)),
            "beyond the limit",
        ),
        (long_word, "beyond the limit"),
        ("#".repeat(9 << 20), "larger than the limit of 8 MiB"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("large.yaml", text);
        crate::bad::run_within_limits(&sandbox, &sandbox.path("large.yaml")).refused(words);
    }
}

#[test]
fn overlaps_are_found_in_a_large_box_too() {
    let pipeline = "stages: [{type: lattice, structure: sc, cells: 47, volume_fraction: 0.3, charge: 0, displacement: 0.3}]";
    Sandbox::new()
        .run(pipeline, &["--check"])
        .refused("stages.0: spheres");
}

#[test]
fn a_key_of_the_default_solver_can_be_set_without_its_type() {
    let pipeline = "
medium: {bjerrum_length: 0.012, kappa: 1}
stages:
  - {type: particles, box: [6, 6, 6], positions: [[1, 2, 3]], charge: 100}
  - {type: forces}
";
    let summary =
        Sandbox::new().run_and_keep_summary(pipeline, &["--set", "interaction.solver.omega=1.4"]);
    assert_eq!(
        summary["pipeline"]["interaction"]["solver"],
        serde_json::json!({"type": "sor", "omega": 1.4})
    );
}
