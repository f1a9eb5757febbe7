//! How rows of text become a frame.

use std::collections::{BTreeMap, HashMap};

use pb_grid::nalgebra::Matrix3;
use pb_grid::{SimulationBox, Vector};

use crate::columns::Columns;
use crate::error::quote;
use crate::lines::Lines;
use crate::numbers::{Digits, Numbers, parse_whole};
use crate::{ErrorKind, FileError, Frame, ReadOptions, Warning, check_count};

/// Tilts below this fraction of a side are rounding, such as cos 90° in single precision.
const TILT_SLACK: f64 = 1e-6;
/// Charges that agree to this fraction are one number, written to different digits.
const CHARGE_SLACK: f64 = 1e-6;
const MAX_TYPE_NAME_BYTES: usize = 256;

/// A box from a file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub origin: Vector,
    pub lengths: [f64; 3],
    /// Whether each side is the file's own.
    pub own_sides: [bool; 3],
    /// The edges, as rows, if it is tilted.
    pub vectors: Option<[[f64; 3]; 3]>,
}

impl Bounds {
    /// Refuses a box that has no volume. A side of 0 is taken from the `options`.
    pub fn new(
        origin: [f64; 3],
        lengths: [f64; 3],
        options: &ReadOptions,
    ) -> Result<Self, FileError> {
        let own_sides = lengths.map(|side| side != 0.0);
        let supplied = options.lengths.unwrap_or_default();
        let lengths = [0, 1, 2].map(|axis| {
            if own_sides[axis] {
                lengths[axis]
            } else {
                supplied[axis]
            }
        });
        if !lengths.iter().all(|side| side.is_finite() && *side > 0.0) {
            let message = format!("the box has the sides {lengths:?}");
            return Err(
                if lengths.iter().all(|side| side.is_finite() && *side >= 0.0) {
                    ErrorKind::NoBox.because(message)
                } else {
                    FileError::new(message + "; all three must be positive")
                },
            );
        }
        Ok(Self {
            origin: origin.into(),
            lengths,
            own_sides,
            vectors: None,
        })
    }

    /// From the three edge vectors, one after the other.
    pub fn from_vectors(
        origin: [f64; 3],
        edges: [f64; 9],
        options: &ReadOptions,
    ) -> Result<Self, FileError> {
        let sides = [0, 4, 8].map(|i| edges[i]);
        let longest = sides.into_iter().fold(0.0, f64::max);
        let mut tilts = [1, 2, 3, 5, 6, 7].map(|i| edges[i]).into_iter();
        let Some(tilt) = tilts.find(|tilt| tilt.is_nan() || tilt.abs() > TILT_SLACK * longest)
        else {
            return Self::new(origin, sides, options);
        };
        if !options.takes_tilt {
            return Err(FileError::new(format!(
                "the box is tilted (triclinic, with a tilt of {tilt}), and only rectangular boxes \
                 along the axes are taken here; make a rectangular supercell"
            )));
        }
        let cell = SimulationBox::tilted([0, 3, 6].map(|i| [edges[i], edges[i + 1], edges[i + 2]]))
            .map_err(|cause| FileError::new(format!("the box is tilted, and {cause}")))?;
        Ok(Self {
            origin: origin.into(),
            lengths: cell.lengths(),
            own_sides: [true; 3],
            vectors: Some(cell.vectors()),
        })
    }

    /// From the extents and the tilts xy, xz and yz of a cell whose first edge runs along x and
    /// whose second lies in the plane of x and y.
    pub fn from_tilts(
        origin: [f64; 3],
        [x, y, z]: [f64; 3],
        [xy, xz, yz]: [f64; 3],
        options: &ReadOptions,
    ) -> Result<Self, FileError> {
        Self::from_vectors(origin, [x, 0.0, 0.0, xy, y, 0.0, xz, yz, z], options)
    }
}

/// So many of each of the `vectors`, or without them of the `sides`.
pub(crate) fn along_edges(vectors: Option<[[f64; 3]; 3]>, sides: Vector, counts: Vector) -> Vector {
    vectors.map_or_else(
        || counts.component_mul(&sides),
        |rows| Matrix3::from(rows) * counts,
    )
}

#[derive(Clone, Copy)]
struct Row {
    id: Option<i64>,
    track: Option<i64>,
    line: u64,
    kind: usize,
    position: Vector,
    image: Vector,
    radius: f64,
    charge: f64,
    initial_charge: Option<f64>,
}

/// Collects the rows of one frame.
pub(crate) struct Rows {
    columns: Columns,
    pub numbers: Numbers,
    rows: Vec<Row>,
    kinds: HashMap<String, usize>,
    labels: BTreeMap<i64, String>,
    digits: Digits,
    semicolons: bool,
    /// Whether the file ends within the last row.
    pub is_cut: bool,
}

impl Rows {
    pub fn new(columns: Columns, numbers: Numbers) -> Self {
        Self {
            columns,
            numbers,
            rows: Vec::new(),
            kinds: HashMap::new(),
            labels: BTreeMap::new(),
            digits: Digits::default(),
            semicolons: false,
            is_cut: false,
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
        columns
            .check_twins(cells)
            .map_err(|cause| lines.error(cause))?;
        self.is_cut = lines.is_cut();
        self.semicolons |= self.rows.is_empty() && lines.text().contains(';');
        let mut number = |column: Option<usize>, what| {
            column
                .map(|index| self.numbers.read(lines, cells[index], what))
                .transpose()
        };
        let (mut position, mut image) = (Vector::zeros(), Vector::zeros());
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            position[axis] = number(columns.position[axis], name)?.unwrap_or_default();
            if let Some(index) = columns.position[axis] {
                self.digits.note(cells[index], position[axis]);
            }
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

        let initial_charge = number(columns.initial_charge, "the initial charge")?;

        let name = columns.kind.map_or("1", |index| cells[index]);
        let label = columns.type_label.map(|index| cells[index]);
        if let Some(name) = label
            .into_iter()
            .chain([name])
            .find(|name| name.len() > MAX_TYPE_NAME_BYTES)
        {
            return Err(lines.error(format!(
                "the type {} is longer than the limit of {MAX_TYPE_NAME_BYTES} bytes",
                quote(name)
            )));
        }
        let kind = self.kinds.get(name).copied().unwrap_or_else(|| {
            self.kinds.insert(name.into(), self.kinds.len());
            self.kinds.len() - 1
        });
        if let Some((label, number)) = label.zip(parse_whole(name)) {
            self.labels.entry(number).or_insert_with(|| label.into());
        }
        let id = columns.id.and_then(|index| parse_whole(cells[index]));
        self.rows.push(Row {
            id,
            track: columns.track.and_then(|index| parse_whole(cells[index])),
            initial_charge,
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

    /// Settles between `charge` and `initial_charges`. A user of ASE sets the latter, while the former
    /// is what was read or computed before; but zeros are what ASE has where none were set.
    fn choose_charges(&mut self) -> Option<Warning> {
        let differs = |row: &Row| {
            row.initial_charge.is_some_and(|other| {
                (other - row.charge).abs() > CHARGE_SLACK * other.abs().max(1.0)
            })
        };
        if !self.rows.iter().any(differs) {
            return None;
        }
        if self.rows.iter().all(|row| row.initial_charge == Some(0.0)) {
            return Some(Warning::TwoCharges {
                read: "charge".into(),
            });
        }
        for row in &mut self.rows {
            row.charge = row.initial_charge.unwrap_or(row.charge);
        }
        Some(Warning::TwoCharges {
            read: "initial_charges".into(),
        })
    }

    /// The frame, in the file's box or else in that of the options.
    pub fn finish(
        mut self,
        bounds: Option<Bounds>,
        options: &ReadOptions,
    ) -> Result<Frame, FileError> {
        if self.columns.position[2].is_none() && options.plane_z.is_none() && !self.rows.is_empty()
        {
            return Err(ErrorKind::Planar.because("the columns have x and y, and no z"));
        }
        self.sort()?;
        let doubt = self.choose_charges();
        if self.semicolons {
            self.numbers.saw_semicolons();
        }
        self.numbers.finish()?;
        let supplied = options.lengths.map(|lengths| Bounds {
            origin: Vector::zeros(),
            lengths,
            own_sides: [false; 3],
            vectors: None,
        });
        let Bounds {
            origin,
            lengths,
            own_sides,
            vectors,
        } = bounds
            .or(supplied)
            .ok_or_else(|| ErrorKind::NoBox.because("the file gives no box"))?;
        let (columns, rows, sides) = (self.columns, self.rows, Vector::from(lengths));
        let along = |fractions| along_edges(vectors, sides, fractions);
        let unwrap = |row: &Row| {
            if columns.scaled {
                along(row.position + row.image)
            } else {
                row.position - origin + along(row.image)
            }
        };
        let mut type_names = vec![String::new(); self.kinds.len()];
        for (name, index) in self.kinds {
            type_names[index] = name;
        }
        let mut frame = Frame {
            lengths,
            vectors,
            origin,
            own_sides,
            ids: rows.iter().map(|row| row.track.or(row.id)).collect(),
            resolution: self.digits.resolution() * if columns.scaled { sides.max() } else { 1.0 },
            warnings: columns.warnings.into_iter().chain(doubt).collect(),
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
        };
        frame.label_types(&self.labels);
        Ok(frame)
    }
}

/// The message for a frame with fewer rows than its header promised.
pub(crate) fn short_frame(lines: &Lines, found: usize, count: usize) -> FileError {
    lines.error(ErrorKind::ShortFrame.because(format!(
        "the frame ends after {found} of its {count} particles"
    )))
}
