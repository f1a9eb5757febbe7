//! How rows of text become a frame.

use std::collections::HashMap;

use pb_grid::Vector;

use crate::columns::Columns;
use crate::error::quote;
use crate::lines::Lines;
use crate::numbers::{Numbers, parse_whole};
use crate::{ErrorKind, FileError, Frame, ReadOptions, check_count};

/// Tilts below this fraction of a side are rounding, such as cos 90° in single precision.
const TILT_SLACK: f64 = 1e-6;
const MAX_TYPE_NAME_BYTES: usize = 256;

/// A rectangular box from a file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub origin: Vector,
    pub lengths: [f64; 3],
}

impl Bounds {
    /// Refuses a box that is tilted or has no volume.
    pub fn new(origin: [f64; 3], lengths: [f64; 3], tilts: &[f64]) -> Result<Self, String> {
        let longest = lengths.into_iter().fold(0.0, f64::max);
        if let Some(tilt) = tilts
            .iter()
            .find(|tilt| tilt.is_nan() || tilt.abs() > TILT_SLACK * longest)
        {
            return Err(format!(
                "the box is tilted (triclinic, with a tilt of {tilt}), and only rectangular boxes \
                 along the axes are supported; make a rectangular supercell"
            ));
        }
        if !lengths.iter().all(|side| side.is_finite() && *side > 0.0) {
            return Err(format!(
                "the box has the sides {lengths:?}; all three must be positive"
            ));
        }
        Ok(Self {
            origin: origin.into(),
            lengths,
        })
    }

    /// From the three edge vectors, one after the other.
    pub fn from_vectors(origin: [f64; 3], edges: [f64; 9]) -> Result<Self, String> {
        Self::new(
            origin,
            [0, 4, 8].map(|i| edges[i]),
            &[1, 2, 3, 5, 6, 7].map(|i| edges[i]),
        )
    }
}

#[derive(Clone, Copy)]
struct Row {
    id: Option<i64>,
    line: u64,
    kind: usize,
    position: Vector,
    image: Vector,
    radius: f64,
    charge: f64,
}

/// Collects the rows of one frame.
pub(crate) struct Rows {
    columns: Columns,
    pub numbers: Numbers,
    rows: Vec<Row>,
    kinds: HashMap<String, usize>,
    semicolons: bool,
}

impl Rows {
    pub fn new(columns: Columns, numbers: Numbers) -> Self {
        Self {
            columns,
            numbers,
            rows: Vec::new(),
            kinds: HashMap::new(),
            semicolons: false,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Adds the row whose cells stand on the current line.
    pub fn push(&mut self, lines: &Lines, cells: &[&str]) -> Result<(), FileError> {
        let columns = &self.columns;
        if cells.len() != columns.width {
            return Err(lines.error(ErrorKind::RowLength.because(format!(
                "the row {} has {} values where {} are expected",
                quote(lines.text()),
                cells.len(),
                columns.width
            ))));
        }
        check_count(self.rows.len() as u64 + 1).map_err(|cause| lines.error(cause))?;
        self.semicolons |= self.rows.is_empty() && lines.text().contains(';');
        let mut number = |column: Option<usize>, what| {
            column
                .map(|index| self.numbers.read(lines, cells[index], what))
                .transpose()
        };
        let (mut position, mut image) = (Vector::zeros(), Vector::zeros());
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            position[axis] = number(Some(columns.position[axis]), name)?.unwrap_or_default();
            image[axis] = number(columns.image[axis], "the image count")?.unwrap_or_default();
        }
        if image.iter().any(|count| count.fract() != 0.0) {
            return Err(
                lines.error("an image count is not a whole number; check the order of the columns")
            );
        }
        let radius = match (
            number(columns.radius, "the radius")?,
            number(columns.diameter, "the diameter")?,
        ) {
            (Some(radius), Some(diameter))
                if (diameter - 2.0 * radius).abs() > 0.01 * diameter.abs() =>
            {
                return Err(lines.error(ErrorKind::SizesDisagree.because(format!(
                    "the radius {radius} and the diameter {diameter} disagree"
                ))));
            }
            (radius, diameter) => radius.unwrap_or(diameter.unwrap_or_default() / 2.0),
        };
        let charge = number(columns.charge, "the charge")?.unwrap_or_default();

        let name = columns.kind.map_or("1", |index| cells[index]);
        if name.len() > MAX_TYPE_NAME_BYTES {
            return Err(lines.error(format!(
                "the type {} is longer than the limit of {MAX_TYPE_NAME_BYTES} bytes",
                quote(name)
            )));
        }
        let kind = self.kinds.get(name).copied().unwrap_or_else(|| {
            self.kinds.insert(name.into(), self.kinds.len());
            self.kinds.len() - 1
        });
        let id = columns.id.and_then(|index| parse_whole(cells[index]));
        self.rows.push(Row {
            id,
            line: lines.number(),
            kind,
            position,
            image,
            radius,
            charge,
        });
        Ok(())
    }

    /// Sorts the rows by id, if ids are whole numbers. LAMMPS writes zeros where it keeps none.
    fn sort(&mut self) -> Result<(), FileError> {
        let ids = || self.rows.iter().map(|row| row.id);
        if ids().all(|id| id.is_none()) || ids().all(|id| id == Some(0)) {
            return Ok(());
        }
        if let Some(row) = self.rows.iter().find(|row| row.id.is_none()) {
            return Err(FileError::at(
                row.line,
                "the id is no whole number, unlike those of other rows; mend or remove the row",
            ));
        }
        self.rows.sort_by_key(|row| row.id);
        match self.rows.windows(2).find(|pair| pair[0].id == pair[1].id) {
            None => Ok(()),
            Some(pair) => Err(FileError::at(
                pair[1].line,
                format!(
                    "the id {} stands on line {} too; remove one row, or tell frames apart by a `frame` column",
                    pair[1].id.unwrap_or_default(),
                    pair[0].line
                ),
            )),
        }
    }

    /// The frame, in the file's box or else in that of the options.
    pub fn finish(
        mut self,
        bounds: Option<Bounds>,
        options: &ReadOptions,
    ) -> Result<Frame, FileError> {
        self.sort()?;
        if self.semicolons {
            self.numbers.saw_semicolons();
        }
        self.numbers.finish()?;
        let supplied = options.lengths.map(|lengths| Bounds {
            origin: Vector::zeros(),
            lengths,
        });
        let Bounds { origin, lengths } = bounds
            .or(supplied)
            .ok_or_else(|| ErrorKind::NoBox.because("the file gives no box"))?;
        let (columns, rows, sides) = (self.columns, self.rows, Vector::from(lengths));
        let unwrap = |row: &Row| match columns.scaled {
            true => (row.position + row.image).component_mul(&sides),
            false => row.position - origin + row.image.component_mul(&sides),
        };
        let mut type_names = vec![String::new(); self.kinds.len()];
        for (name, index) in self.kinds {
            type_names[index] = name;
        }
        Ok(Frame {
            lengths,
            origin,
            own_sides: [bounds.is_some(); 3],
            positions: rows.iter().map(unwrap).collect(),
            images: match columns.image {
                [None, None, None] => Vec::new(),
                _ => rows.iter().map(|row| row.image).collect(),
            },
            radii: columns
                .radius
                .or(columns.diameter)
                .map(|_| rows.iter().map(|row| row.radius).collect()),
            charges: columns
                .charge
                .map(|_| rows.iter().map(|row| row.charge).collect()),
            types: rows.iter().map(|row| row.kind).collect(),
            type_names,
            length_unit: columns.length_unit,
            ..Frame::default()
        })
    }
}

/// The message for a frame with fewer rows than its header promised.
pub(crate) fn short_frame(lines: &Lines, found: usize, count: usize) -> FileError {
    lines.error(ErrorKind::ShortFrame.because(format!(
        "the frame ends after {found} of its {count} particles"
    )))
}
