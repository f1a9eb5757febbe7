//! The formats of particle files, and how a file shows which it has.

use std::io::Read;
use std::path::Path;

use crate::lines::Lines;
use crate::{FileError, MAX_PREAMBLE, data, dump, gsd, gzip, numbers, table, xyz};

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

    /// The format that a file to be written gets from its name, to which .gz may be added.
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
        gzip::open(path)?.take(8).read_to_end(&mut start)?;
        if start == gsd::MAGIC {
            return Ok(Self::Gsd);
        }
        if let Some((_, what)) = FOREIGN_STARTS
            .iter()
            .find(|(magic, _)| start.starts_with(magic))
        {
            return Err(FileError::new(format!("the file {what}")));
        }

        let mut lines = Lines::open(path)?;
        let mut guess = None;
        let mut seen = 0;
        while seen < MAX_PREAMBLE && lines.next_filled()? {
            seen += 1;
            let line = lines.text();
            if lines.number() == 3 && guess == Some(Self::Xyz) && is_gro_row(lines.untrimmed()) {
                return Err(foreign("GROMACS (.gro)"));
            } else if guess.is_none() && dump::item(line).is_some() {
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

/// The first bytes of binary files that are taken for particle files.
const FOREIGN_STARTS: [(&[u8], &str); 9] = [
    (b"\x1f\x8b", "is compressed twice; unpack it first"),
    (
        b"\x28\xb5\x2f\xfd",
        "is compressed with zstd; unpack it first",
    ),
    (b"\xfd7zXZ", "is compressed with xz; unpack it first"),
    (b"BZh9", "is compressed with bzip2; unpack it first"),
    (
        b"PK\x03\x04",
        "is a workbook or a zip archive; save the table as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "is a workbook; save the table as CSV"),
    (b"\x89HDF", "is in HDF5; save the table as CSV"),
    (b"\x93NUMPY", "is a NumPy array; save the table as CSV"),
    (b"MATLAB 5", "is a MATLAB workspace; save the table as CSV"),
];

fn foreign(format: &str) -> FileError {
    FileError::new(format!(
        "the file is in the format of {format}, which is not read; convert it to extended XYZ, for example with ASE or OVITO"
    ))
}

/// Whether a line has a residue, a name, a number and three coordinates in GROMACS's fixed columns.
fn is_gro_row(line: &str) -> bool {
    let is_whole = |start| {
        line.get(start..start + 5)
            .is_some_and(|cell: &str| cell.trim().parse::<u32>().is_ok())
    };
    is_whole(0)
        && is_whole(15)
        && line
            .get(5..15)
            .is_some_and(|names| names.contains(char::is_alphabetic))
        && [24, 32, 40]
            .iter()
            .all(|&place| line.as_bytes().get(place) == Some(&b'.'))
}

/// The true cause of a fault in a file that is named as one of another format.
pub(crate) fn named_foreign(path: &Path) -> Option<FileError> {
    Some(foreign(match extension(path).as_str() {
        "gro" | "xtc" | "trr" => "GROMACS",
        "pdb" | "pqr" => "the Protein Data Bank",
        "cif" => "crystallography (CIF)",
        "vasp" | "poscar" => "VASP",
        "mol2" => "Tripos",
        "dcd" => "CHARMM (DCD)",
        "traj" => "ASE's trajectories",
        "vtf" => "VMD (VTF)",
        _ => return None,
    }))
}

/// The extension in lower case, or the one before .gz.
pub(crate) fn extension(path: &Path) -> String {
    let name = if gzip::is_named(path) {
        path.file_stem().unwrap_or_default()
    } else {
        path.as_os_str()
    };
    Path::new(name)
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}
