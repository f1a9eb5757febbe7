//! Virtual environments under `target`, for the tasks that are Python scripts.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::program::{root, succeed};

/// Gives pip these `arguments` in the environment `name`, and returns its Python.
pub fn install(name: &str, arguments: &[&OsStr]) -> Outcome<PathBuf> {
    let environment = root().join("target").join(name);
    let python = environment.join("bin/python");
    if !python.exists() {
        succeed(
            Command::new("python3")
                .args(["-m", "venv"])
                .arg(&environment),
        )?;
    }
    let mut pip = Command::new(&python);
    succeed(
        pip.current_dir(root())
            .args(["-m", "pip", "install", "--quiet"])
            .args(arguments),
    )?;
    Ok(python)
}

/// Runs a script of `xtask/lammps`. Without a `python` it installs this checkout with LAMMPS.
pub fn lammps_script(
    python: Option<&Path>,
    name: &str,
    arguments: [&str; 2],
    quick: bool,
) -> Outcome {
    let install = || install("lammps-python", &[".[lammps]".as_ref()]);
    let mut command = Command::new(python.map_or_else(install, |python| Ok(python.into()))?);
    command
        .arg(root().join("xtask/lammps").join(name))
        .args(arguments);
    succeed(command.args(quick.then_some("--quick")))
}
