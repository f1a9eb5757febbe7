//! Measured curves of small-angle scattering: columns of text, or canSAS XML.

mod cansas;
mod text;
mod unit;

use std::io::Read;
use std::path::Path;

pub use unit::WaveUnit;

use crate::{ErrorKind, FileError, decode_text, gzip};

/// A curve has some thousands of points, so a larger file is something else.
const MAX_BYTES: u64 = 32 << 20;
const MAX_POINTS: usize = 100_000;

/// What a reader of curves is told beyond the file itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CurveOptions {
    /// Which of several curves in the file, counted from 0.
    pub data_set: Option<usize>,
    /// The places, from 0, of the columns of q, I, its error and, if there is a fourth, the
    /// resolution. By default the header decides, or else that order.
    pub columns: Option<Vec<usize>>,
}

/// One point of a [`Curve`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The wave number, which is positive.
    pub q: f64,
    /// The intensity, which may be negative.
    pub intensity: f64,
    /// Its standard error, which is positive.
    pub error: f64,
    /// The standard deviation of q, or zero.
    pub resolution: f64,
}

/// Intensity against wave number, in the file's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// By rising q.
    pub points: Vec<CurvePoint>,
    /// The unit of q, if the file names one.
    pub unit: Option<WaveUnit>,
    /// The rows that were left out, because a value is missing, or q or the error is not positive.
    /// Instruments mark masked points so.
    pub left_out: usize,
}

/// Reads a scattering curve. The format, the encoding and gzip are recognized by the content.
///
/// ```
/// use pb_files::{CurveOptions, WaveUnit};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("latex.dat");
/// std::fs::write(&path, "# q (1/nm)  I  error\n0.1 5.2 0.3\n0.2 -0.1 0.2\n")?;
/// let curve = pb_files::read_curve(&path, &CurveOptions::default())?;
/// assert_eq!((curve.points.len(), curve.unit), (2, Some(WaveUnit::PerNanometre)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_curve(path: impl AsRef<Path>, options: &CurveOptions) -> Result<Curve, FileError> {
    let (path, mut bytes) = (path.as_ref(), Vec::new());
    if !std::fs::metadata(path)?.is_file() {
        return Err(FileError::new(
            "this is not a regular file; name a scattering curve",
        ));
    }
    gzip::open(path)?
        .take(MAX_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(ErrorKind::BeyondLimit.because(format!(
            "the file is larger than the limit of {} MiB; give one reduced curve",
            MAX_BYTES >> 20
        )));
    }
    let text = decode_text(&bytes);
    if text.contains('\0') {
        return Err(FileError::new(
            "the file holds binary data, as NXcanSAS does; save the curve as columns of text or as canSAS XML",
        ));
    }
    let is_xml = text.trim_start().starts_with("<?xml") || text.contains("<SASroot");
    let (rows, unit) = if is_xml {
        cansas::read(text.trim_start(), options)?
    } else {
        text::read(&text, options)?
    };
    Curve::new(&rows, unit)
}

impl Curve {
    fn new(rows: &[CurvePoint], unit: Option<WaveUnit>) -> Result<Self, FileError> {
        if rows.len() > MAX_POINTS {
            return Err(ErrorKind::BeyondLimit.because(format!(
                "the curve has more points than the limit of {MAX_POINTS}; bin them"
            )));
        }
        let mut points: Vec<_> = (rows.iter().copied())
            .filter(|row| (row.q + row.intensity + row.error + row.resolution).is_finite())
            .filter(|row| row.q > 0.0 && row.error > 0.0)
            .collect();
        points.sort_by(|a, b| a.q.total_cmp(&b.q));
        if points.is_empty() {
            return Err(FileError::new(
                "no point has a positive q, an intensity and a positive error; χ² needs all three",
            ));
        }
        // A negative resolution is the length of a slit, by NIST's convention.
        if points.iter().any(|point| point.resolution < 0.0) {
            return Err(FileError::new(SLIT_SMEARED));
        }
        if 2 * points.iter().filter(|at| at.resolution > at.q).count() > points.len() {
            return Err(ErrorKind::UnclearCurveColumns
                .because("what is taken as the resolution is mostly larger than q"));
        }
        Ok(Self {
            left_out: rows.len() - points.len(),
            points,
            unit,
        })
    }
}

const SLIT_SMEARED: &str =
    "the curve is smeared by a slit, and only a Gaussian resolution is applied; desmear it first";

/// The one of several `sets` that the `options` choose.
fn choose<T>(sets: Vec<T>, options: &CurveOptions) -> Result<T, FileError> {
    let count = sets.len();
    let index = options.data_set.or((count == 1).then_some(0));
    (index.and_then(|index| sets.into_iter().nth(index))).ok_or_else(|| match count {
        0 => FileError::new(
            "the file holds no curve; give columns of q, I and its error, or canSAS XML",
        ),
        1 => ErrorKind::WhichCurve { curves: 1 }.because("the file holds one curve"),
        curves => {
            ErrorKind::WhichCurve { curves }.because(format!("the file holds {curves} curves"))
        }
    })
}
