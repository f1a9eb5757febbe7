//! GSD files in HOOMD's schema, whose box is centred on the origin.

mod container;

use std::fs::File;
use std::io;
use std::path::Path;

use pb_grid::Vector;

pub(super) use container::{MAGIC, Writer};

use crate::reading::Source;
use crate::rows::{Bounds, along_edges};
use crate::{FileError, Frame, Outgoing, ReadOptions, Remarks, Warning, check_count};
use container::{Chunk, Entry, Reader, code, damaged};

const STEP: &str = "configuration/step";
const BOX: &str = "configuration/box";
const COUNT: &str = "particles/N";
const TYPE_NAMES: &str = "particles/types";
const TYPES: &str = "particles/typeid";
const CHARGES: &str = "particles/charge";
const DIAMETERS: &str = "particles/diameter";
const POSITIONS: &str = "particles/position";
const IMAGES: &str = "particles/image";
const FORCES: &str = "log/particles/force";
const TIME: &str = "log/pbbd/time";
const SLIT: &str = "log/pbbd/slit";
const WALLS: &str = "log/pbbd/wall_charge_density";
const MAX_TYPE_NAME_TABLE_BYTES: u64 = 1 << 24;

/// A file at one of its frames. What that does not hold, it takes from the first frame.
pub(crate) struct Cursor {
    reader: Reader,
    frame: u64,
}

impl Cursor {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Ok(Self {
            reader: Reader::open(path)?,
            frame: 0,
        })
    }

    fn entry(&self, name: &str) -> Result<Option<Entry>, FileError> {
        Ok(self
            .reader
            .find(self.frame, name)?
            .or(self.reader.find(0, name)?))
    }

    /// An array of `rows` by `columns` finite numbers.
    fn array(&self, name: &str, rows: usize, columns: u64) -> Result<Option<Vec<f64>>, FileError> {
        let fits =
            |entry: &Entry| entry.rows.checked_mul(entry.columns) == Some(rows as u64 * columns);
        let entry = match self.reader.find(self.frame, name)? {
            Some(entry) if !fits(&entry) => {
                return Err(damaged(&format!("`{name}` has the wrong size")));
            }
            // The first frame's values apply only to as many particles.
            own => own.or(self.reader.find(0, name)?.filter(fits)),
        };
        let values = entry.map(|entry| self.reader.values(entry)).transpose()?;
        match values.iter().flatten().all(|value| value.is_finite()) {
            true => Ok(values),
            false => Err(FileError::new(format!(
                "`{name}` of frame {} holds a number that is not finite",
                self.frame
            ))),
        }
    }

    fn type_names(&self) -> Result<Vec<String>, FileError> {
        let Some(entry) = self.entry(TYPE_NAMES)? else {
            return Ok(vec!["A".into()]);
        };
        if !(1..=MAX_TYPE_NAME_TABLE_BYTES).contains(&entry.rows.saturating_mul(entry.columns)) {
            return Err(damaged("its type names have the wrong size"));
        }
        let name = |row: &[f64]| {
            let bytes = row
                .iter()
                .map(|&value| value as i64 as u8)
                .take_while(|&byte| byte != 0);
            String::from_utf8_lossy(&bytes.collect::<Vec<_>>()).into_owned()
        };
        Ok(self
            .reader
            .values(entry)?
            .chunks(entry.columns as usize)
            .map(name)
            .collect())
    }
}

impl Source for Cursor {
    fn skip(&mut self, count: u64) -> Result<u64, FileError> {
        let passed = count.min(self.reader.frames - self.frame);
        self.frame += passed;
        Ok(passed)
    }

    fn next(&mut self, options: &ReadOptions) -> Result<Option<Frame>, FileError> {
        let frame = (self.frame < self.reader.frames).then(|| read(self, options));
        self.skip(1)?;
        frame.transpose()
    }

    fn count(&self) -> Option<u64> {
        Some(self.reader.frames)
    }
}

fn read(source: &Cursor, options: &ReadOptions) -> Result<Frame, FileError> {
    let count = source
        .array(COUNT, 1, 1)?
        .map_or(0, |count| count[0] as u64);
    let count = check_count(count)?;
    let cell = source
        .array(BOX, 6, 1)?
        .unwrap_or(vec![1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    let dimensions = source.array("configuration/dimensions", 1, 1)?;
    let is_planar = cell[2] == 0.0 || dimensions.is_some_and(|value| value[0] != 3.0);
    if is_planar && options.plane_z.is_none() {
        return Err(crate::ErrorKind::Planar.because("the configuration is two-dimensional"));
    }
    let sides = Vector::new(cell[0], cell[1], if is_planar { 0.0 } else { cell[2] });
    let tilts = [cell[3] * sides.y, cell[4] * sides.z, cell[5] * sides.z];
    let Bounds {
        origin: _,
        lengths,
        own_sides,
        vectors,
    } = Bounds::from_tilts([0.0; 3], sides.into(), tilts, options)?;
    let origin = along_edges(vectors, sides, Vector::repeat(-0.5));
    // What is only told, and not used, is no reason to refuse a frame.
    let told = |name| {
        source
            .array(name, 1, 1)
            .ok()
            .flatten()
            .map(|value| value[0])
    };

    // Writers leave out what equals the schema's default, which for positions is the origin.
    let centres = match source.array(POSITIONS, count, 3)? {
        Some(centres) => centres,
        None if count <= 1 => vec![0.0; 3 * count],
        None => {
            return Err(damaged(&format!(
                "it claims {count} particles and has no positions for them"
            )));
        }
    };
    let images = source
        .array(IMAGES, count, 3)?
        .unwrap_or_else(|| vec![0.0; 3 * count]);
    let unwrap = |(centre, image)| {
        Vector::from_column_slice(centre) - origin
            + along_edges(vectors, sides, Vector::from_column_slice(image))
    };
    let type_names = source.type_names()?;
    let types = source
        .array(TYPES, count, 1)?
        .unwrap_or_else(|| vec![0.0; count]);
    if types
        .iter()
        .any(|&index| index < 0.0 || index >= type_names.len() as f64)
    {
        return Err(damaged("a particle's type has no name"));
    }
    let diameters = source.array(DIAMETERS, count, 1)?;
    Ok(Frame {
        lengths,
        vectors,
        origin,
        own_sides,
        step: told(STEP).map(|step| step as u64),
        time: told(TIME),
        resolution: f64::from(f32::EPSILON) * sides.max(),
        periodic: source
            .array(SLIT, 1, 1)?
            .map(|slit| [true, true, slit[0] == 0.0]),
        positions: centres
            .chunks(3)
            .zip(images.chunks(3))
            .map(unwrap)
            .collect(),
        images: images.chunks(3).map(Vector::from_column_slice).collect(),
        warnings: Vec::from_iter(diameters.is_none().then_some(Warning::DefaultDiameters)),
        radii: Some(diameters.map_or_else(
            || vec![0.5; count],
            |diameters| diameters.iter().map(|diameter| diameter / 2.0).collect(),
        )),
        charges: source.array(CHARGES, count, 1)?,
        types: types.into_iter().map(|index| index as usize).collect(),
        type_names,
        remarks: Remarks {
            wall_charge_density: source.array(WALLS, 2, 1)?.map(|walls| [walls[0], walls[1]]),
            ..Remarks::default()
        },
        ..Frame::default()
    })
}

/// Starts an empty file, or goes on with one that was cut back.
pub(super) fn open(file: File) -> io::Result<Writer> {
    match file.metadata()?.len() {
        0 => Writer::create(file),
        _ => Writer::resume(file),
    }
}

fn chunk<const WIDTH: usize>(
    name: &'static str,
    code: u8,
    columns: usize,
    values: impl IntoIterator<Item = [u8; WIDTH]>,
) -> Chunk {
    let bytes: Vec<u8> = values.into_iter().flatten().collect();
    Chunk {
        name,
        code,
        rows: bytes.len() / WIDTH / columns,
        columns,
        bytes,
    }
}

fn singles(name: &'static str, columns: usize, values: impl IntoIterator<Item = f64>) -> Chunk {
    chunk(
        name,
        code::F32,
        columns,
        values.into_iter().map(|value| (value as f32).to_le_bytes()),
    )
}

pub(super) fn append(writer: &mut Writer, frame: &Outgoing) -> io::Result<()> {
    let frame = &*frame.aligned()?;
    let (sides, [xy, xz, yz]) = frame.sides_and_tilts();
    let wrapped: Vec<_> = (0..frame.spheres.len())
        .map(|index| frame.wrapped(index))
        .collect();
    // HOOMD refuses a position that rounding has put on the upper face.
    let centred = |position: [f64; 3]| {
        if frame.cell.is_tilted() {
            let most = 0.5 - 2.0 * f64::from(f32::EPSILON);
            let fractions = frame
                .cell
                .fractions(position.into())
                .map(|x| (x - 0.5).clamp(-most, most));
            return along_edges(Some(frame.cell.vectors()), sides.into(), fractions).into();
        }
        [0, 1, 2].map(|axis| {
            (position[axis] - sides[axis] / 2.0).min((sides[axis] as f32 / 2.0).next_down().into())
        })
    };
    let width = 1 + frame.type_names().map(String::len).max().unwrap_or(0);
    let names = frame
        .type_names()
        .flat_map(|name| name.bytes().chain(std::iter::repeat(0)).take(width));
    let images = wrapped
        .iter()
        .flat_map(|(_, image)| image.map(|count| (count as i32).to_le_bytes()));
    let mut chunks = vec![
        chunk(STEP, code::U64, 1, [frame.step.to_le_bytes()]),
        singles(
            BOX,
            1,
            sides
                .into_iter()
                .chain([xy / sides[1], xz / sides[2], yz / sides[2]]),
        ),
        chunk(
            COUNT,
            code::U32,
            1,
            [(frame.spheres.len() as u32).to_le_bytes()],
        ),
        chunk(TYPE_NAMES, code::I8, width, names.map(|byte| [byte])),
        chunk(
            TYPES,
            code::U32,
            1,
            frame
                .types
                .iter()
                .map(|&index| (index as u32).to_le_bytes()),
        ),
        singles(CHARGES, 1, frame.charges.iter().copied()),
        singles(
            DIAMETERS,
            1,
            frame.spheres.iter().map(|sphere| 2.0 * sphere.radius),
        ),
        singles(
            POSITIONS,
            3,
            wrapped.iter().flat_map(|&(position, _)| centred(position)),
        ),
        chunk(IMAGES, code::I32, 3, images),
        singles(
            FORCES,
            3,
            frame
                .forces
                .as_deref()
                .into_iter()
                .flatten()
                .flatten()
                .copied(),
        ),
        chunk(TIME, code::F64, 1, [frame.time.to_le_bytes()]),
    ];
    if frame.cell.is_slit() {
        let walls = frame.wall_charge_density().into_iter().flatten();
        chunks.push(chunk(SLIT, code::U8, 1, [[1]]));
        chunks.push(chunk(WALLS, code::F64, 1, walls.map(f64::to_le_bytes)));
    }
    writer.append(chunks)
}
