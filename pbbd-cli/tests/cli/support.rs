//! Runs the binary in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The binary.
pub const PBBD: &str = env!("CARGO_BIN_EXE_pbbd");

/// The top of the repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A temporary working directory. Pipelines go to `pipeline.yaml` in it, and results to `out`.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// The command that runs `pipeline`, on one thread and into `out` unless `arguments` differ.
    pub fn command(&self, pipeline: impl AsRef<[u8]>, arguments: &[&str]) -> Command {
        self.write("pipeline.yaml", pipeline);
        // Tests that run in the background would pass on an ignored SIGINT.
        let mut command = Command::new("env");
        command
            .current_dir(self.0.path())
            .args(["--default-signal=INT", PBBD, "pipeline.yaml"])
            .args(arguments);
        for default in [["--output", "out"], ["--threads", "1"]] {
            if !arguments.contains(&default[0]) {
                command.args(default);
            }
        }
        command
    }

    pub fn run(&self, pipeline: impl AsRef<[u8]>, arguments: &[&str]) -> Outcome {
        let folder = arguments
            .iter()
            .skip_while(|&&argument| argument != "--output")
            .nth(1);
        Outcome::of(
            &mut self.command(pipeline, arguments),
            self.path(folder.unwrap_or(&"out")),
        )
    }

    /// The summary of a run that must succeed.
    #[track_caller]
    pub fn run_and_keep_summary(self, pipeline: impl AsRef<[u8]>, arguments: &[&str]) -> Value {
        self.run(pipeline, arguments).succeeded().summary()
    }
}

/// Waits for what a running process is about to do.
#[track_caller]
pub fn wait_until(mut happened: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !happened() {
        assert!(start.elapsed().as_secs() < 300, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

/// Sends the signal called `name` to a process.
pub fn signal(process: u32, name: &str) {
    let status = Command::new("sh")
        .args(["-c", &format!("kill -{name} {process}")])
        .status();
    assert!(status.unwrap().success());
}

/// How a run ended. Its files last as long as the [`Sandbox`].
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub folder: PathBuf,
}

impl Outcome {
    pub fn of(command: &mut Command, folder: PathBuf) -> Self {
        Self::new(command.output().unwrap(), folder)
    }

    pub fn new(output: std::process::Output, folder: PathBuf) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
            folder,
        }
    }

    /// Asserts the status 0, and that no stage that names `spectral` passed thanks to `overset`.
    #[track_caller]
    pub fn succeeded(self) -> Self {
        let stored = std::fs::read(self.folder.join("summary.json")).unwrap_or_default();
        let summary: Value = serde_json::from_slice(&stored).unwrap_or_default();
        for (index, stage) in summary["stages"]
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
        {
            let own = summary["pipeline"]["stages"][index].get("interaction");
            let named = &own.unwrap_or(&summary["pipeline"]["interaction"])["type"];
            let is_handed_over = named == "spectral" && stage["solves"].get("overset").is_some();
            assert!(
                !is_handed_over || stage["type"] == "sweep",
                "stage {index} was handed over"
            );
        }
        self.ended(0, "")
    }

    /// Asserts the status of bad input, and the `words` in the message.
    #[track_caller]
    pub fn refused(self, words: &str) -> Self {
        self.ended(2, words)
    }

    /// Asserts the exit `status`, and the `words` on standard error.
    #[track_caller]
    pub fn ended(self, status: i32, words: &str) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(
            self.stderr.contains(words),
            "`{words}` is not in: {}",
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.join(name))
            .unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    #[track_caller]
    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.file("summary.json")).unwrap()
    }

    /// The numbers in one column of a CSV file. An empty cell is NaN.
    #[track_caller]
    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let text = self.file(file);
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let column = reader
            .headers()
            .unwrap()
            .iter()
            .position(|header| header == name);
        let column = column.unwrap_or_else(|| panic!("{file} has no column {name}"));
        reader
            .records()
            .map(|row| row.unwrap()[column].parse().unwrap_or(f64::NAN))
            .collect()
    }
}
