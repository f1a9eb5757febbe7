//! Runs the `pbbd` binary as a user would, and reads what it leaves behind.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::Outcome;

/// The top folder of the workspace.
pub fn root() -> &'static Path {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.parent().unwrap_or(manifest)
}

/// The cargo that started this task, at the top of the workspace.
pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// Runs a command to its end; any exit status but 0 is an error.
pub fn succeed(command: &mut Command) -> Outcome {
    let status = command
        .status()
        .map_err(|error| format!("cannot start {command:?}: {error}"))?;
    match status.success() {
        true => Ok(()),
        false => Err(format!("{command:?} ended with {status}").into()),
    }
}

/// Where an outside program is installed, if it is.
pub fn installed(name: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(name))
        .find(|path| path.is_file())
}

/// Makes `folder` exist and be empty.
pub fn fresh_folder(folder: &Path) -> Outcome {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    Ok(fs::create_dir_all(folder)?)
}

/// What a finished process used.
#[derive(Clone, Copy)]
pub struct Usage {
    /// Wall time from start to exit.
    pub seconds: f64,
    /// Largest resident memory, where the system tells it.
    pub peak_bytes: Option<f64>,
}

/// Runs a command with its output sent to `log`. A failure quotes the end of the log.
pub fn measure(command: &mut Command, log: &Path) -> Outcome<Usage> {
    let file = fs::File::create(log)?;
    command.stdout(file.try_clone()?).stderr(file);
    let start = Instant::now();
    let mut child = command
        .spawn()
        .map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let mut peak_bytes = None;
    let status = loop {
        peak_bytes = high_water_mark(child.id()).or(peak_bytes);
        if let Some(status) = child.try_wait()? {
            break status;
        }
        // Looking at a hundredth of the time so far resolves short runs and spares long ones.
        std::thread::sleep(
            (start.elapsed() / 100).clamp(Duration::from_millis(1), Duration::from_millis(50)),
        );
    };
    let seconds = start.elapsed().as_secs_f64();
    if status.success() {
        return Ok(Usage {
            seconds,
            peak_bytes,
        });
    }
    let text = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    let lines: Vec<_> = text.lines().collect();
    let tail = lines[lines.len().saturating_sub(12)..].join("\n");
    Err(format!("{command:?} ended with {status}:\n{tail}").into())
}

fn high_water_mark(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
}

/// A binary that runs pipelines: `pbbd`, or a downstream one with more registered types.
pub struct Program {
    pub path: PathBuf,
}

impl Program {
    /// Builds `pbbd` from this workspace.
    pub fn build() -> Outcome<Self> {
        let output = cargo()
            .args(["build", "--quiet", "--package", "pbbd-cli", "--bin", "pbbd"])
            .arg("--message-format=json-render-diagnostics")
            .stderr(Stdio::inherit())
            .output()?;
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .filter_map(|line| serde_json::from_str::<Value>(line).ok())
            .find_map(|message| message["executable"].as_str().map(PathBuf::from))
            .map(|path| Self { path })
            .ok_or_else(|| "pbbd did not build".into())
    }

    /// Runs the pipeline `file` into `folder`, which is emptied first.
    pub fn run_file(&self, file: &Path, folder: &Path, arguments: &[&str]) -> Outcome<Run> {
        fresh_folder(folder)?;
        let mut command = Command::new(&self.path);
        command
            .arg(file)
            .arg("--quiet")
            .args([OsStr::new("--output"), folder.as_os_str()]);
        let usage = measure(command.args(arguments), &beside(folder, "log"))?;
        Ok(Run {
            summary: serde_json::from_slice(&fs::read(folder.join("summary.json"))?)?,
            folder: folder.to_owned(),
            usage,
        })
    }

    /// Saves `pipeline` (YAML, or JSON) beside `folder` and runs it into `folder`.
    pub fn run(&self, pipeline: impl ToString, folder: &Path, arguments: &[&str]) -> Outcome<Run> {
        fs::create_dir_all(folder)?;
        let file = beside(folder, "yaml");
        fs::write(&file, pipeline.to_string())?;
        self.run_file(&file, folder, arguments)
    }
}

fn beside(folder: &Path, extension: &str) -> PathBuf {
    folder.with_added_extension(extension)
}

/// A finished run.
pub struct Run {
    pub folder: PathBuf,
    /// The content of `summary.json`.
    pub summary: Value,
    pub usage: Usage,
}

impl Run {
    /// The numeric result `name` of the stage with the index `stage`.
    pub fn number(&self, stage: usize, name: &str) -> Outcome<f64> {
        let missing = || format!("stage {stage} in {} has no `{name}`", self.folder.display());
        Ok(self.summary["stages"][stage][name]
            .as_f64()
            .ok_or_else(missing)?)
    }

    /// The named columns of a CSV file of this run, row by row.
    pub fn columns<const N: usize>(&self, file: &str, names: [&str; N]) -> Outcome<Vec<[f64; N]>> {
        columns(&self.folder.join(file), names)
    }
}

/// The named columns of a CSV file, row by row. An empty cell reads as NaN.
pub fn columns<const N: usize>(path: &Path, names: [&str; N]) -> Outcome<Vec<[f64; N]>> {
    let place = path.display();
    let mut reader = csv::Reader::from_path(path).map_err(|error| format!("{place}: {error}"))?;
    let mut indices = [0; N];
    for (index, name) in indices.iter_mut().zip(names) {
        let found = reader.headers()?.iter().position(|header| header == name);
        *index = found.ok_or_else(|| format!("{place} has no column `{name}`"))?;
    }
    let mut rows = Vec::new();
    for record in reader.records() {
        let (record, mut row) = (record?, [f64::NAN; N]);
        for (value, index) in row.iter_mut().zip(indices) {
            if !record[index].is_empty() {
                *value = record[index]
                    .parse()
                    .map_err(|error| format!("{place}: {error}"))?;
            }
        }
        rows.push(row);
    }
    Ok(rows)
}
