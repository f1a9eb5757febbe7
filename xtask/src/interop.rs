//! Other programs read the files that pbbd writes, and pbbd reads theirs as they do.

use std::path::PathBuf;
use std::process::Command;

use crate::Outcome;
use crate::program::{Program, fresh_folder, installed, root, succeed};

#[derive(clap::Args)]
pub struct Options {
    /// Also read every particle file in this folder, and compare with ASE, MDAnalysis or gsd
    #[arg(long, value_name = "FOLDER")]
    compare: Option<PathBuf>,
    /// Use this Python, which has the readers, and install nothing
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
}

pub fn run(options: &Options) -> Outcome {
    let python = options.python.clone().map_or_else(install_readers, Ok)?;
    let lammps = Some(python.with_file_name("lmp")).filter(|path| path.exists()).or_else(|| installed("lmp"))
.ok_or("LAMMPS is not installed: no `lmp` is beside that Python or on the path; install `lammps[mpi]` with pip")?;
    let program = Program::build()?;
    let folder = root().join("out/interop");
    fresh_folder(&folder)?;
    let script = |name: &str| {
        let mut command = Command::new(&python);
        command
            .arg(root().join("xtask/interop").join(name))
            .args([&program.path, &folder]);
        command
    };
    succeed(script("written.py").arg(&lammps))?;
    succeed(script("round_trips.py").arg(&lammps))?;
    options
        .compare
        .iter()
        .try_for_each(|files| succeed(script("foreign.py").arg(files)))
}

/// Puts the readers in a virtual environment under `target`, and returns its Python.
fn install_readers() -> Outcome<PathBuf> {
    let requirements = root().join("xtask/interop/requirements.txt");
    crate::python::install(
        "interop-python",
        &["--requirement".as_ref(), requirements.as_ref()],
    )
}
