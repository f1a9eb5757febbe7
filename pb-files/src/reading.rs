//! Opening a particle file, and choosing its frame.

use std::fs;
use std::path::Path;

use crate::lines::Lines;
use crate::{AtomStyle, ErrorKind, FileError, Format, Frame, data, dump, gsd, table, xyz};

/// The most particles that a frame may have.
pub const MAX_PARTICLES: usize = 10_000_000;
const MAX_FILE_BYTES: u64 = 64 << 30;
/// A header stands among this many lines at the top of its file.
pub(crate) const MAX_PREAMBLE: usize = 1000;

/// What a reader is told beyond the file itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// By default the content decides.
    pub format: Option<Format>,
    /// Counted from 0, or from the end if negative. The last by default.
    pub frame: Option<i64>,
    /// The sides of the box, in the file's unit of length, for a file that has none.
    pub lengths: Option<[f64; 3]>,
    /// Names for all columns, in place of the file's own.
    pub columns: Option<Vec<String>>,
    /// The layout of a LAMMPS data file, in place of what it says or shows.
    pub atom_style: Option<AtomStyle>,
}

impl ReadOptions {
    pub(crate) fn frame(&self) -> i64 {
        self.frame.unwrap_or(-1)
    }

    /// The index of the wanted frame in a file of `count` frames.
    pub(crate) fn frame_among(&self, count: u64) -> Result<u64, FileError> {
        let frame = self.frame();
        let index = u64::try_from(frame)
            .ok()
            .or(count.checked_add_signed(frame));
        index
            .filter(|&index| index < count)
            .ok_or_else(|| match count {
                0 => FileError::new("the file holds no frame"),
                frames => ErrorKind::NoSuchFrame { frames }.because(format!(
                    "the file has no frame {frame}, but {frames} in all"
                )),
            })
    }

    /// Opens a text file at the wanted frame. `skip` passes one frame, and tells if there was one.
    pub(crate) fn seek_frame(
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
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Frame, FileError> {
    let path = path.as_ref();
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(FileError::new(
            "this is not a regular file; name a file of particles",
        ));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(ErrorKind::BeyondLimit.because(format!(
            "the file is larger than the limit of {} GiB; cut out the frame that you need",
            MAX_FILE_BYTES >> 30
        )));
    }
    let format = options.format.map_or_else(|| Format::detect(path), Ok)?;
    if options.atom_style.is_some() && format != Format::LammpsData {
        return Err(ErrorKind::NeedlessAtomStyle
            .because("an atom style is for LAMMPS data files, and this is none"));
    }
    if options.columns.is_some() && format == Format::Gsd {
        return Err(ErrorKind::NeedlessColumns.because("a GSD file has no columns"));
    }
    let frame = match format {
        Format::Xyz => xyz::read(path, options),
        Format::LammpsDump => dump::read(path, options),
        Format::LammpsData => data::read(path, options),
        Format::Gsd => gsd::read(path, options),
        Format::Table => table::read(path, options),
    }?;
    Ok(Frame {
        format: Some(format),
        ..frame
    })
}

/// Refuses a number of particles beyond the limit.
pub(crate) fn check_count(count: u64) -> Result<usize, FileError> {
    match usize::try_from(count) {
        Ok(count) if count <= MAX_PARTICLES => Ok(count),
        _ => Err(ErrorKind::BeyondLimit.because(format!(
            "{count} particles are more than the limit of {MAX_PARTICLES}; check the count, or cut out a part"
        ))),
    }
}
