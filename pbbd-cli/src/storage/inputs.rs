//! The files that a pipeline reads: whether they have changed, and which lie among its results.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

pub(crate) fn changed(cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "the pipeline has changed since its checkpoint or results were written: {cause}; undo the change, or run again without `--resume`"
    ))
}

/// The input files of a run, each with its CRC-32.
pub(crate) struct Inputs {
    paths: Vec<PathBuf>,
    pub checksums: Vec<u32>,
}

impl Inputs {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let sum = |path: &PathBuf| {
            checksum(path)
                .map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))
        };
        Ok(Self {
            paths: paths.into(),
            checksums: paths.iter().map(sum).collect::<Result<_>>()?,
        })
    }

    /// Refuses files whose checksums are not the `earlier` ones.
    pub fn check_unchanged(&self, earlier: &[u32]) -> Result<()> {
        match (self.checksums.iter().zip(earlier)).position(|(now, then)| now != then) {
            None => Ok(()),
            Some(index) => Err(changed(format_args!(
                "its input {} is not the same",
                self.paths[index].display()
            ))),
        }
    }
}

/// The names within `folder` of those of the `files` that lie in it.
pub(crate) fn names_within<'a>(
    folder: &Path,
    files: impl IntoIterator<Item = &'a Path>,
) -> Vec<String> {
    let Ok(folder) = folder.canonicalize() else {
        return Vec::new();
    };
    let name = |file: &Path| {
        let file = file.canonicalize().ok()?;
        Some(file.strip_prefix(&folder).ok()?.to_str()?.to_string())
    };
    files.into_iter().filter_map(name).collect()
}

/// Whether `name` is one of the `inputs`, or a folder that holds one.
pub(crate) fn holds_any(name: &str, inputs: &[String]) -> bool {
    inputs
        .iter()
        .any(|input| Path::new(input).starts_with(name))
}

fn checksum(path: &Path) -> io::Result<u32> {
    let (mut file, mut hasher) = (std::fs::File::open(path)?, crc32fast::Hasher::new());
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finalize()),
            count => hasher.update(&buffer[..count]),
        }
    }
}
