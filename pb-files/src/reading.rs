//! Opening a particle file, and choosing its frame.

use std::fs;
use std::path::Path;

use pb_grid::Vector;

use crate::{
    AtomStyle, ErrorKind, FileError, Format, Frame, data, dump, format, gsd, gzip, table, xyz,
};

/// The most particles that a frame may have.
pub const MAX_PARTICLES: usize = 10_000_000;
pub(crate) const MAX_FILE_BYTES: u64 = 64 << 30;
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
    /// The lower corner of the box in the file's coordinates, in place of the file's own.
    pub origin: Option<[f64; 3]>,
    /// The z of planar data, which have none or the same for all. It is measured from the bottom of
    /// the box, or with an `origin` in the same coordinates as that.
    pub plane_z: Option<f64>,
    /// Names for all columns, in place of the file's own.
    pub columns: Option<Vec<String>>,
    /// The layout of a LAMMPS data file, in place of what it says or shows.
    pub atom_style: Option<AtomStyle>,
    /// Whether the caller takes tilted cells, by [`Frame::vectors`]. Otherwise they are refused.
    pub takes_tilt: bool,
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

    /// Applies `origin` and `plane_z`.
    fn place(&self, frame: &mut Frame) -> Result<(), FileError> {
        if let Some(origin) = self.origin.map(Vector::from) {
            let shift = std::mem::replace(&mut frame.origin, origin) - origin;
            frame
                .positions
                .iter_mut()
                .for_each(|position| *position += shift);
        }
        let Some(height) = self.plane_z else {
            return Ok(());
        };
        if !frame
            .positions
            .windows(2)
            .all(|pair| pair[0].z == pair[1].z)
        {
            return Err(ErrorKind::NotPlanar.because("the particles have heights of their own"));
        }
        frame.origin.z = self.origin.map_or(0.0, |origin| origin[2]);
        frame
            .positions
            .iter_mut()
            .for_each(|position| position.z = height - frame.origin.z);
        frame.images.iter_mut().for_each(|image| image.z = 0.0);
        Ok(())
    }
}

/// A file that is open between two frames.
pub(crate) trait Source: Send {
    /// Passes up to `count` frames without parsing their rows, and tells how many there were.
    fn skip(&mut self, count: u64) -> Result<u64, FileError>;

    /// Reads the next frame, if there is one.
    fn next(&mut self, options: &ReadOptions) -> Result<Option<Frame>, FileError>;

    /// How many frames the file has, if that is known without passing them.
    fn count(&self) -> Option<u64> {
        None
    }
}

/// The frames of a file, one at a time. After an error there are no more.
pub struct Frames {
    source: Option<Box<dyn Source>>,
    format: Format,
    options: ReadOptions,
}

impl Iterator for Frames {
    type Item = Result<Frame, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        let frame = self.source.as_mut()?.next(&self.options).transpose()?;
        let frame = frame.and_then(|mut frame| {
            frame.format = Some(self.format);
            self.options.place(&mut frame).map(|()| frame)
        });
        if frame.is_err() {
            self.source = None;
        }
        Some(frame)
    }
}

/// Reads one frame of a particle file: the last, unless the `options` choose another.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Frame, FileError> {
    let path = path.as_ref();
    let mut options = options.clone();
    options.frame = Some(options.frame());
    let frame = open(path, options, false)?.next();
    frame
        .unwrap_or_else(|| Err(FileError::new("the file changed while it was read")))
        .map_err(|error| true_cause(path, error))
}

/// Reads the frames of a particle file in turn, from the first or from the one that the `options`
/// choose.
///
/// ```
/// use pb_files::ReadOptions;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("tracks.csv");
/// std::fs::write(&path, "frame,x,y\n7,2,3\n8,2.5,3\n")?;
/// let mut options = ReadOptions::default();
/// (options.lengths, options.plane_z) = (Some([20.0, 20.0, 6.0]), Some(3.0));
/// for (frame, x) in pb_files::frames(&path, &options)?.zip([2.0, 2.5]) {
///     assert_eq!(frame?.positions[0].as_slice(), [x, 3.0, 3.0]);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn frames(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Frames, FileError> {
    open(path.as_ref(), options.clone(), true)
}

fn true_cause(path: &Path, error: FileError) -> FileError {
    match error.kind {
        ErrorKind::Io
        | ErrorKind::BeyondLimit
        | ErrorKind::NoBox
        | ErrorKind::NoSuchFrame { .. } => error,
        _ => format::named_foreign(path).unwrap_or(error),
    }
}

fn open(path: &Path, options: ReadOptions, read_ahead: bool) -> Result<Frames, FileError> {
    let seek = || {
        let format = check_file(path, &options)?;
        let start = || -> Result<Box<dyn Source>, FileError> {
            Ok(match format {
                Format::Xyz => Box::new(xyz::Reader::open(path)?),
                Format::LammpsDump => Box::new(dump::Reader::open(path)?),
                Format::LammpsData => Box::new(data::Reader(Some(path.into()))),
                Format::Gsd => Box::new(gsd::Cursor::open(path)?),
                Format::Table => Box::new(table::Reader::open(path, &options, read_ahead)?),
            })
        };
        let mut source = start()?;
        if let Some(wanted) = options.frame {
            let count = match source.count() {
                Some(count) => count,
                None => {
                    let enough = u64::try_from(wanted).map_or(u64::MAX, |frame| frame + 1);
                    std::mem::replace(&mut source, start()?).skip(enough)?
                }
            };
            source.skip(options.frame_among(count)?)?;
        }
        Ok((format, source))
    };
    let (format, source) = seek().map_err(|error| true_cause(path, error))?;
    Ok(Frames {
        source: Some(source),
        format,
        options,
    })
}

/// The format of a file that is within the limits and suits the `options`.
fn check_file(path: &Path, options: &ReadOptions) -> Result<Format, FileError> {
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
    gzip::check_start(path)?;
    let format = options.format.map_or_else(|| Format::detect(path), Ok)?;
    if options.atom_style.is_some() && format != Format::LammpsData {
        return Err(ErrorKind::NeedlessAtomStyle
            .because("an atom style is for LAMMPS data files, and this is none"));
    }
    if options.columns.is_some() && format == Format::Gsd {
        return Err(ErrorKind::NeedlessColumns.because("a GSD file has no columns"));
    }
    Ok(format)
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
