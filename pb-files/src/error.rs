//! Why a file cannot be read, and what is doubtful in one that can.

use std::fmt;

/// What is wrong, as far as a caller can act on it. Most kinds name the field of
/// [`ReadOptions`](crate::ReadOptions) that mends them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read the file.
    Io,
    /// The file itself must be mended. The message says how.
    Malformed,
    /// The file is larger than any that is accepted.
    BeyondLimit,
    /// The file is not of the given `format`.
    WrongFormat,
    /// The file does not have the wanted `frame`.
    NoSuchFrame {
        /// How many it has.
        frames: u64,
    },
    /// The frame ends within its header. An earlier `frame` may be whole.
    CutHeader,
    /// The frame has fewer rows than it says. An earlier `frame` may be whole.
    ShortFrame,
    /// The file has no box, or one with a side of 0; give `lengths`.
    NoBox,
    /// The particles have no z; give `plane_z`.
    Planar,
    /// `plane_z` was given for particles at several heights.
    NotPlanar,
    /// A track has several rows, and no column tells the frames apart; give `columns`.
    RepeatedTrack,
    /// A data file names a style that is not read; give `columns` or `atom_style`.
    UnknownAtomStyle,
    /// A table has no header; give `columns`.
    NoHeader,
    /// The header lacks a coordinate; give `columns`.
    MissingCoordinate,
    /// The rows of a plain XYZ file begin with no name; give `columns`.
    NoNames,
    /// Two columns have one meaning; give `columns`.
    RepeatedColumn,
    /// A row is not as long as the `columns`.
    RowLength,
    /// The charges are in coulombs; leave them out of `columns`.
    Coulombs,
    /// A radius is not half its diameter; leave one out of `columns`.
    SizesDisagree,
    /// A table has several times that are not clearly frames; give `columns`.
    SeveralTimes,
    /// The rows of a data file fit no common style; give `atom_style`.
    NoAtomStyle,
    /// The rows of a data file fit several styles; give `atom_style`.
    AmbiguousAtomStyle {
        /// One that fits.
        example: String,
    },
    /// A data file does not name the parts of its hybrid style; give `atom_style`.
    UnspecifiedHybrid,
    /// The rows of a data file do not fit the `atom_style`.
    WrongAtomStyle,
    /// `atom_style` was given for another format than a data file.
    NeedlessAtomStyle,
    /// `columns` were given for a format that has none.
    NeedlessColumns,
    /// Both `columns` and `atom_style` were given.
    ColumnsAndAtomStyle,
    /// The `data_set` of [`CurveOptions`](crate::CurveOptions) is missing, or is not in the file.
    WhichCurve {
        /// How many curves it has.
        curves: usize,
    },
    /// The columns of a curve are not known; give the `columns` of its options.
    UnclearCurveColumns,
    /// `columns` were given for a curve in XML.
    NeedlessCurveColumns,
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Into<String>) -> FileError {
        FileError {
            kind: self,
            line: None,
            message: message.into(),
        }
    }
}

/// A fault in a file, with its line where there is one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileError {
    /// What is wrong.
    pub kind: ErrorKind,
    /// The line, counted from 1.
    pub line: Option<u64>,
    /// The cause in words, and the remedy where that lies in the file.
    pub message: String,
}

/// An error that has no line yet, or just the words of one.
pub(crate) trait Cause {
    fn into_error(self) -> FileError;
}

impl Cause for FileError {
    fn into_error(self) -> FileError {
        self
    }
}

impl<Words: Into<String>> Cause for Words {
    fn into_error(self) -> FileError {
        ErrorKind::Malformed.because(self)
    }
}

impl FileError {
    pub(crate) fn new(cause: impl Cause) -> Self {
        cause.into_error()
    }

    pub(crate) fn at(line: u64, cause: impl Cause) -> Self {
        Self {
            line: Some(line),
            ..cause.into_error()
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(out, "line {line}: ")?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for FileError {}

impl From<std::io::Error> for FileError {
    fn from(error: std::io::Error) -> Self {
        let is_large = error.kind() == std::io::ErrorKind::FileTooLarge;
        let kind = if is_large {
            ErrorKind::BeyondLimit
        } else {
            ErrorKind::Io
        };
        kind.because(format!("cannot read the file: {error}"))
    }
}

/// What was assumed in reading a frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// So many columns of a plain XYZ file have no names.
    UnnamedColumns(usize),
    /// A GSD file has no diameters, so they have the default of its schema, 1.
    DefaultDiameters,
    /// The last row has no line end, though a program wrote the file.
    NoLineEnd,
    /// The charges are in LAMMPS's `lj` units, and were taken as e.
    ReducedCharges,
    /// The columns `charge` and `initial_charges` differ.
    TwoCharges {
        /// The one that was read.
        read: String,
    },
    /// The positions stand twice, and the columns that name no unit were read.
    TwoPositions {
        /// A column that was not read.
        unread: String,
    },
    /// Nothing confirms that the column `t` is the time, but it was taken to tell frames apart.
    GuessedTime,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::UnnamedColumns(count) => write!(
                out,
                "the {count} columns after x, y and z have no names and are not read"
            ),
            Self::NoLineEnd => out.write_str("its last row has no line end, so the file was probably cut off and its last number may be wrong"),
Self::ReducedCharges => out.write_str("its charges are in LAMMPS's reduced units, whose size it does not give, and are taken as e"),
Self::TwoCharges { read } => write!(out, "its columns `charge` and `initial_charges` differ, and `{read}` is read"),
Self::TwoPositions { unread } => write!(out, "it has the positions twice: the columns without a unit are read, and not those such as {}", quote(unread)),
Self::GuessedTime => out.write_str("its column `t` is taken as the time, which tells its frames apart"),
Self::DefaultDiameters => {
                out.write_str("it gives no sizes, so the spheres have HOOMD's diameter of 1")
            }
        }
    }
}

/// A piece of a file, short and harmless enough to stand in a message.
pub(crate) fn quote(text: &str) -> String {
    let shown = text
        .chars()
        .take(60)
        .map(|c| if c.is_control() { ' ' } else { c });
    let more = if text.chars().nth(60).is_some() {
        "…"
    } else {
        ""
    };
    format!("`{}{more}`", shown.collect::<String>())
}
