//! Bad pipelines. Each file in `tests/bad` begins with `# error:` lines, which hold words of its message.

use std::path::Path;
use std::process::Command;

use crate::support::{Outcome, PBBD, Sandbox, repository};

/// Runs `file` with 4 GB of address space and 5 seconds of processor time.
pub fn run_within_limits(sandbox: &Sandbox, file: &Path) -> Outcome {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        r#"ulimit -v 4000000; ulimit -t 5; exec "$0" "$1" --output out --threads 2"#,
        PBBD,
    ]);
    Outcome::of(
        command.arg(file).current_dir(sandbox.path("")),
        sandbox.path("out"),
    )
}

#[test]
fn each_bad_pipeline_is_refused_with_its_message_and_writes_nothing() {
    let (sandbox, mut misses) = (Sandbox::new(), Vec::new());
    let files = std::fs::read_dir(repository().join("pbbd-cli/tests/bad")).unwrap();
    for file in files
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some_and(|end| end == "yaml"))
    {
        let text = std::fs::read_to_string(&file).unwrap();
        let expected: Vec<_> = text
            .lines()
            .map_while(|line| line.strip_prefix("# error: "))
            .collect();
        assert!(!expected.is_empty(), "{} expects nothing", file.display());
        let outcome = run_within_limits(&sandbox, &file);
        if outcome.status != Some(2)
            || !expected.iter().all(|words| outcome.stderr.contains(words))
            || outcome.folder.exists()
        {
            misses.push(format!(
                "{}: {:?} {}",
                file.display(),
                outcome.status,
                outcome.stderr
            ));
            let _ = std::fs::remove_dir_all(&outcome.folder);
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}
