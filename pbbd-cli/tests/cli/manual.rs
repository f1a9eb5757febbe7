//! The listing, the schema, the reference and every shipped pipeline keep step with the code.
//!
//! `PBBD_UPDATE=1 cargo test -p pbbd-cli --test cli manual` rewrites the generated files.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{Outcome, PBBD, Sandbox, repository};

const GENERATED: &str = "<!-- The rest is the output of `pbbd --reference`. -->\n\n";

fn pbbd(arguments: &[&str]) -> Outcome {
    Outcome::of(Command::new(PBBD).args(arguments), PathBuf::new())
}

fn assert_current(file: &str, expected: &str) {
    let path = repository().join(file);
    if std::env::var_os("PBBD_UPDATE").is_some() {
        std::fs::write(&path, expected).unwrap();
    }
    let current = std::fs::read_to_string(path).unwrap() == expected;
    assert!(
        current,
        "{file} is out of date; run `PBBD_UPDATE=1 cargo test -p pbbd-cli --test cli manual`"
    );
}

#[test]
fn the_stored_schema_and_reference_are_current() {
    assert_current(
        "docs/pipeline.schema.json",
        &pbbd(&["--schema"]).succeeded().stdout,
    );
    let page = std::fs::read_to_string(repository().join("docs/pipeline.md")).unwrap();
    let (head, _) = page.split_once(GENERATED).unwrap();
    assert_current(
        "docs/pipeline.md",
        &format!(
            "{head}{GENERATED}{}",
            pbbd(&["--reference"]).succeeded().stdout
        ),
    );
}

#[test]
fn every_type_is_listed_refuses_unknown_keys_and_explains_its_own() {
    let schema: Value = serde_json::from_str(&pbbd(&["--schema"]).succeeded().stdout).unwrap();
    let listing = pbbd(&["--list"]).succeeded().stdout;
    let definitions = schema["definitions"].as_object().unwrap().values();
    let types: Vec<_> = (definitions
        .filter_map(|family| family["oneOf"].as_array())
        .flatten())
    .filter_map(|choice| Some((choice["properties"]["type"]["const"].as_str()?, choice)))
    .collect();
    for (tag, choice) in &types {
        assert!(
            listing.contains(&format!("\n  {tag} ")),
            "{tag} is not listed"
        );
        assert_eq!(choice["additionalProperties"], false, "{tag}");
        for (key, about) in choice["properties"].as_object().unwrap() {
            assert!(
                key == "type" || about["description"].is_string(),
                "{tag} does not explain {key}"
            );
        }
    }
    let fixed = "lattice particles read write forces brownian cell-model overset spectral yukawa sor \
                 newton-multigrid euler heun leimkuhler-matthews msd trajectory";
    for name in fixed.split(' ') {
        assert!(
            types.iter().any(|(tag, _)| *tag == name),
            "{name} is not registered"
        );
    }
    assert!(
        pbbd(&["--list", "brownian"])
            .succeeded()
            .stdout
            .contains("checkpoint_every")
    );
    pbbd(&["--list", "brownain"]).refused("did you mean `brownian`?");
    pbbd(&["--example", "cristal"]).refused("did you mean `crystal`?");
}

#[test]
fn every_starter_runs() {
    for line in pbbd(&["--example"]).succeeded().stdout.lines() {
        let pipeline = pbbd(&["--example", line.split(' ').next().unwrap()])
            .succeeded()
            .stdout;
        let shorter = ["--set", "stages.2.steps=10"];
        Sandbox::new()
            .run(
                &pipeline,
                if pipeline.contains("steps:") {
                    &shorter
                } else {
                    &[]
                },
            )
            .succeeded();
    }
}

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| match path.is_dir() {
            true => files_under(&path, extension),
            false => Vec::from_iter(
                path.extension()
                    .is_some_and(|end| end == extension)
                    .then_some(path),
            ),
        })
        .collect()
}

#[test]
fn every_example_passes_its_check() {
    let sandbox = Sandbox::new();
    let mut examples = files_under(&repository().join("examples"), "yaml");
    assert!(!examples.is_empty());
    examples.push(repository().join("pipeline.yaml"));
    for example in examples {
        Outcome::of(
            Command::new(PBBD)
                .arg(example)
                .arg("--check")
                .current_dir(sandbox.path("")),
            PathBuf::new(),
        )
        .succeeded();
    }
}

#[test]
fn every_whole_pipeline_in_the_manual_passes_its_check() {
    let mut checked = 0;
    for page in files_under(&repository().join("docs"), "md") {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text
            .split("```yaml\n")
            .skip(1)
            .filter_map(|rest| rest.split("```").next());
        let begins_line = |block: &str, key: &str| block.lines().any(|line| line.starts_with(key));
        for block in blocks.filter(|block| {
            begins_line(block, "stages:")
                && begins_line(block, "medium:")
                && !block.contains("type: read")
        }) {
            let outcome = Sandbox::new().run(block, &["--check"]);
            assert_eq!(
                outcome.status,
                Some(0),
                "{}: {}",
                page.display(),
                outcome.stderr
            );
            checked += 1;
        }
    }
    assert!(checked >= 3);
}
