//! Between the pipeline and `pb-files`: faults in terms of keys.

use std::path::Path;

use pb_files::{ErrorKind, FileError, Warning};

use crate::Error;

/// The fault in reading `frame` of a file as `file:line: cause; remedy`, with the key that mends it.
pub(crate) fn explain(error: FileError, path: &Path, frame: i64) -> Error {
    let cause = &error.message;
    let message = match &error.kind {
        ErrorKind::NoSuchFrame { frames: 1 } => {
            format!("`frame` is {frame}, but the file has one frame; leave the key out")
        }
        ErrorKind::NoSuchFrame { frames } => format!(
            "`frame` is {frame}, but the file has {frames} frames; give 0 to {}, or -1 for the last",
            frames - 1
        ),
        ErrorKind::AmbiguousAtomStyle { example } => {
            format!("{cause}; say which with a key such as `atom_style: {example}`")
        }
        ErrorKind::WhichCurve { curves } => {
            format!(
                "{cause}; `data_set` chooses a curve, from 0 to {}",
                curves - 1
            )
        }
        ErrorKind::NeedlessAtomStyle => {
            "`atom_style` is for LAMMPS data files, and this is none; remove the key".into()
        }
        ErrorKind::ColumnsAndAtomStyle => {
            "`columns` and `atom_style` both name the columns; keep one".into()
        }
        kind => remedy(kind).map_or(cause.clone(), |remedy| format!("{cause}; {remedy}")),
    };
    let line = error
        .line
        .map(|line| format!(":{line}"))
        .unwrap_or_default();
    Error::input(format!("{}{line}: {message}", path.display()))
}

/// Whether a frame ends before it should.
pub(crate) fn is_cut(error: &FileError) -> bool {
    matches!(error.kind, ErrorKind::CutHeader | ErrorKind::ShortFrame)
}

fn remedy(kind: &ErrorKind) -> Option<&'static str> {
    Some(match kind {
        ErrorKind::WrongFormat => "correct or remove `format`",
        ErrorKind::CutHeader => {
            "if the file was cut off, read an earlier frame, such as `frame: -2`"
        }
        ErrorKind::ShortFrame => {
            "correct the count, or if the file was cut off, read an earlier frame, such as `frame: -2`"
        }
        ErrorKind::NoBox => "add `box: [Lx, Ly, Lz]` to the stage",
        ErrorKind::Planar => {
            "give the height of the spheres with `plane_z`, and that of the box with `box`; or name all columns with `columns`"
        }
        ErrorKind::NotPlanar => "remove `plane_z`",
        ErrorKind::RepeatedTrack => {
            "with `columns`, call the column that tells them apart `frame`, or leave out that of the tracks"
        }
        ErrorKind::UnknownAtomStyle => {
            "name all columns with `columns`, or give the true `atom_style`"
        }
        ErrorKind::NoHeader => "add one, or name all columns with `columns`, such as [id, x, y, z]",
        ErrorKind::MissingCoordinate => "name all columns with `columns`, such as [id, x, y, z]",
        ErrorKind::NoNames => "name all columns with `columns`, such as [x, y, z, radius]",
        ErrorKind::RepeatedColumn => "name all columns with `columns`",
        ErrorKind::RowLength => "mend the row, or name all columns with `columns`",
        ErrorKind::Coulombs => "convert it to elementary charges, or leave it out with `columns`",
        ErrorKind::SizesDisagree => "leave one out with `columns`",
        ErrorKind::SeveralTimes => {
            "with `columns`, name that column `frame` to read one time, if times are numbers, or anything else to read all rows together"
        }
        ErrorKind::NoAtomStyle => "mend it, or give `atom_style`",
        ErrorKind::UnspecifiedHybrid => "add a key such as `atom_style: hybrid sphere charge`",
        ErrorKind::WrongAtomStyle => "correct `atom_style`",
        ErrorKind::NeedlessColumns | ErrorKind::NeedlessCurveColumns => "remove `columns`",
        ErrorKind::UnclearCurveColumns => {
            "χ² needs q, I and its error, and `columns` gives their numbers, as in [1, 2, 3]"
        }
        _ => return None,
    })
}

/// A reader's warning, with the key that settles it.
pub(crate) fn advise(warning: &Warning) -> String {
    let advice = match warning {
        Warning::UnnamedColumns(_) => "`columns` names them",
        Warning::NoLineEnd => {
            "read an earlier frame, such as `frame: -2`, or end the line if it is whole"
        }
        Warning::ReducedCharges => "`charge` says otherwise",
        Warning::TwoCharges { .. } | Warning::TwoPositions { .. } | Warning::GuessedTime => {
            "`columns` says otherwise"
        }
        _ => return warning.to_string(),
    };
    format!("{warning}; {advice}")
}
