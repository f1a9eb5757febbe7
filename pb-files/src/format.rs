//! The formats of particle files, and how a file shows which it has.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::lines::Lines;
use crate::{FileError, MAX_PREAMBLE, data, dump, gsd, numbers, table, xyz};

/// A format of particle files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Plain or extended XYZ.
    Xyz,
    /// A LAMMPS text dump.
    LammpsDump,
    /// A LAMMPS data file.
    LammpsData,
    /// GSD in HOOMD's schema.
    Gsd,
    /// CSV and its relatives. They are read, and not written.
    Table,
}

impl Format {
    /// The extensions that [`Format::from_extension`] knows, for messages.
    pub const EXTENSIONS: &str = ".xyz, .extxyz, .lammpstrj, .dump, .data, .lmp, .gsd";

    /// The format that a file to be written gets from its name.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "xyz" | "extxyz" => Some(Self::Xyz),
            "lammpstrj" | "dump" => Some(Self::LammpsDump),
            "data" | "lmp" => Some(Self::LammpsData),
            "gsd" => Some(Self::Gsd),
            _ => None,
        }
    }

    /// Recognizes a file by its content.
    pub(crate) fn detect(path: &Path) -> Result<Self, FileError> {
        let mut start = Vec::new();
        File::open(path)?.take(8).read_to_end(&mut start)?;
        if start == gsd::MAGIC {
            return Ok(Self::Gsd);
        }
        for (magic, what) in [
            (&b"\x1f\x8b"[..], "is compressed with gzip; unpack it first"),
            (
                b"\x28\xb5\x2f\xfd",
                "is compressed with zstd; unpack it first",
            ),
            (
                b"PK\x03\x04",
                "is a workbook or a zip archive; save the table as CSV",
            ),
        ] {
            if start.starts_with(magic) {
                return Err(FileError::new(format!("the file {what}")));
            }
        }

        let mut lines = Lines::open(path)?;
        let mut guess = None;
        let mut seen = 0;
        while seen < MAX_PREAMBLE && lines.next_filled()? {
            seen += 1;
            let line = lines.text();
            if guess.is_none() && dump::item(line).is_some() {
                return Ok(Self::LammpsDump);
            } else if data::is_box_line(line) {
                return Ok(Self::LammpsData);
            } else if guess.is_none() && xyz::count(line).is_some() {
                guess = Some(Self::Xyz);
            } else if table::is_header(line) && (guess.is_none() || line.contains([',', ';'])) {
                // A bare number above a header with delimiters is a title or a count of rows.
                guess = Some(Self::Table);
            } else if numbers::count_in(line) >= 3 && guess.is_some() && !line.contains('=') {
                break;
            }
        }
        match seen {
            0 => Err(FileError::new("the file is empty")),
            _ => Ok(guess.unwrap_or(Self::Table)),
        }
    }
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}
