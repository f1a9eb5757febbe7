//! Files of particles and of fields.
//!
//! Readers stream: they hold one frame, whatever the length of the file, and never reserve memory
//! on the word of a header.

mod columns;
mod comment;
mod data;
mod dump;
mod error;
mod frame;
mod gsd;
mod lines;
mod numbers;
mod snapshot;
mod table;
mod trajectory;
mod volume;
mod xyz;

#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

pub(crate) use data::AtomStyle;
pub(crate) use error::FileError;
pub(crate) use snapshot::Snapshot;
pub(crate) use trajectory::{TrajectoryWriter, write_data};
pub(crate) use volume::{Volume, VolumeFormat};

use crate::limits::PARTICLES;
use frame::Frame;
use lines::Lines;

const MAX_FILE_BYTES: u64 = 64 << 30;
/// A header stands among this many lines at the top of its file.
const MAX_PREAMBLE: usize = 1000;

/// A format of particle files.
#[derive(
    Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    Xyz,
    LammpsDump,
    LammpsData,
    Gsd,
    Table,
}

impl Format {
    /// The extensions that [`Format::from_extension`] knows, for messages.
    pub(crate) const EXTENSIONS: &str = ".xyz, .extxyz, .lammpstrj, .dump, .data, .lmp, .gsd";

    /// The format that a file to be written gets from its name.
    pub(crate) fn from_extension(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "xyz" | "extxyz" => Some(Self::Xyz),
            "lammpstrj" | "dump" => Some(Self::LammpsDump),
            "data" | "lmp" => Some(Self::LammpsData),
            "gsd" => Some(Self::Gsd),
            _ => None,
        }
    }

    /// Recognizes a file by its content.
    fn detect(path: &Path) -> Result<Self, FileError> {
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

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// What a reader is told beyond the file itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub format: Option<Format>,
    /// Counted from 0, or from the end if negative. The last by default.
    pub frame: Option<i64>,
    /// The sides of the box, in the file's unit of length, for a file that has none.
    pub lengths: Option<[f64; 3]>,
    /// Names for all columns, in place of the file's own.
    pub columns: Option<Vec<String>>,
    pub atom_style: Option<AtomStyle>,
}

impl ReadOptions {
    fn frame(&self) -> i64 {
        self.frame.unwrap_or(-1)
    }

    /// The index of the wanted frame in a file of `count` frames.
    fn frame_among(&self, count: u64) -> Result<u64, FileError> {
        let frame = self.frame();
        let index = u64::try_from(frame)
            .ok()
            .or(count.checked_add_signed(frame));
        index.filter(|&index| index < count).ok_or_else(|| {
            FileError::new(match count {
                0 => "the file holds no frame".into(),
                1 => format!("`frame` is {frame}, but the file has one frame; leave the key out"),
                _ => format!(
                    "`frame` is {frame}, but the file has {count} frames; give 0 to {}, or -1 for the last",
                    count - 1
                ),
            })
        })
    }

    /// Opens a text file at the wanted frame. `skip` passes one frame, and tells if there was one.
    fn seek_frame(
        &self,
        path: &Path,
        skip: fn(&mut Lines) -> Result<bool, FileError>,
    ) -> Result<Lines, FileError> {
        let enough = u64::try_from(self.frame()).map_or(u64::MAX, |frame| frame + 1);
        let mut lines = Lines::open(path)?;
        let mut count = 0;
        while count < enough && skip(&mut lines)? {
            count += 1;
        }
        let mut lines = Lines::open(path)?;
        for _ in 0..self.frame_among(count)? {
            skip(&mut lines)?;
        }
        Ok(lines)
    }
}

/// Reads one frame of a particle file.
pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<(Format, Snapshot), FileError> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(FileError::new(
            "this is not a regular file; name a file of particles",
        ));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(FileError::new(format!(
            "the file is larger than the limit of {} GiB; cut out the frame that you need",
            MAX_FILE_BYTES >> 30
        )));
    }
    let format = options.format.map_or_else(|| Format::detect(path), Ok)?;
    if options.atom_style.is_some() && format != Format::LammpsData {
        return Err(FileError::new(
            "`atom_style` is for LAMMPS data files, and this is none; remove the key",
        ));
    }
    if options.columns.is_some() && format == Format::Gsd {
        return Err(FileError::new(
            "a GSD file has no columns; remove `columns`",
        ));
    }
    let snapshot = match format {
        Format::Xyz => xyz::read(path, options),
        Format::LammpsDump => dump::read(path, options),
        Format::LammpsData => data::read(path, options),
        Format::Gsd => gsd::read(path, options),
        Format::Table => table::read(path, options),
    }?;
    Ok((format, snapshot))
}

/// Refuses a number of particles beyond the limit.
fn check_count(count: u64) -> Result<usize, String> {
    match usize::try_from(count) {
        Ok(count) if count <= PARTICLES => Ok(count),
        _ => Err(format!(
            "{count} particles are more than the limit of {PARTICLES}; check the count, or cut out a part"
        )),
    }
}
