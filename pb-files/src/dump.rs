//! LAMMPS text dumps.

use std::io::{self, Write};
use std::path::Path;

use crate::Warning;
use crate::columns::Columns;
use crate::error::quote;
use crate::lines::{Lines, words};
use crate::numbers::{Numbers, parse};
use crate::reading::Source;
use crate::rows::{Bounds, Rows, short_frame};
use crate::units::UnitStyle;
use crate::{ErrorKind, FileError, Frame, Outgoing, ReadOptions, check_count, xyz};

/// The lower-case words after `ITEM:`, on a line that begins so.
pub(crate) fn item(line: &str) -> Option<Vec<String>> {
    let (start, rest) = line.split_at_checked(5)?;
    let lower = || words(rest).into_iter().map(str::to_lowercase).collect();
    start.eq_ignore_ascii_case("ITEM:").then(lower)
}

pub(crate) struct Reader {
    lines: Lines,
    /// LAMMPS names them only above the first frame of each run.
    units: Option<UnitStyle>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Ok(Self {
            lines: Lines::open(path)?,
            units: None,
        })
    }

    /// Moves to just before the next `ITEM:`, if there is one.
    fn find_item(&mut self) -> Result<bool, FileError> {
        while self.lines.next_content()? {
            if item(self.lines.text()).is_some() {
                self.lines.hold();
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Source for Reader {
    fn skip(&mut self, count: u64) -> Result<u64, FileError> {
        let mut passed = 0;
        while passed < count && self.find_item()? {
            passed += 1;
            while self.find_item()? && self.lines.advance()? {
                match item(self.lines.text())
                    .unwrap_or_default()
                    .first()
                    .map(String::as_str)
                {
                    Some("units") => self.units = Some(read_units(&mut self.lines)?),
                    Some("atoms") => break,
                    _ => {}
                }
            }
        }
        Ok(passed)
    }

    fn next(&mut self, options: &ReadOptions) -> Result<Option<Frame>, FileError> {
        let found = self.find_item()?;
        found
            .then(|| read(&mut self.lines, &mut self.units, options))
            .transpose()
    }
}

fn read_units(lines: &mut Lines) -> Result<UnitStyle, FileError> {
    lines.next_content()?;
    UnitStyle::named(words(lines.text()).first().unwrap_or(&"")).map_err(|cause| lines.error(cause))
}

fn read(
    lines: &mut Lines,
    units: &mut Option<UnitStyle>,
    options: &ReadOptions,
) -> Result<Frame, FileError> {
    let (mut step, mut time) = (None, None);
    let mut numbers = Numbers::default();
    let (mut count, mut bounds, mut periodic) = (None, None, None);
    let columns = loop {
        if !lines.next_content()? {
            return Err(lines.error(ErrorKind::CutHeader.because("the frame has no `ITEM: ATOMS`")));
        }
        let item = item(lines.text()).unwrap_or_default();
        match item.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["number", "of", "atoms"] if lines.next_content()? => {
                let bad = || {
                    format!(
                        "{} is no number of atoms; write a whole number",
                        quote(lines.text())
                    )
                };
                let number = xyz::count(lines.text())
                    .ok_or_else(|| FileError::new(bad()))
                    .and_then(check_count);
                count = Some(number.map_err(|cause| lines.error(cause))?);
            }
            ["units"] => *units = Some(read_units(lines)?),
            ["timestep"] if lines.next_content()? => {
                step = xyz::count(lines.text());
                lines.hold();
            }
            ["time"] if lines.next_content()? => {
                time = parse(lines.text());
                lines.hold();
            }
            ["box", "bounds", ref flags @ ..] => {
                bounds = Some(read_bounds(lines, &mut numbers, options)?);
                let is_boundary =
                    |flag: &&&str| flag.len() == 2 && flag.chars().all(|c| "pfsm".contains(c));
                let flags: Vec<_> = flags
                    .iter()
                    .filter(is_boundary)
                    .map(|&flag| flag == "pp")
                    .collect();
                periodic = flags.try_into().ok();
            }
            ["atoms", ..] => {
                let names = options.columns.as_deref().unwrap_or(&item[1..]);
                break Columns::new(names).map_err(|cause| lines.error(cause))?;
            }
            _ => {}
        }
    };
    let count =
        count.ok_or_else(|| lines.error("`ITEM: NUMBER OF ATOMS` is missing above; add it"))?;

    let mut rows = Rows::new(columns, numbers);
    while lines.next_content()? {
        if item(lines.text()).is_some() {
            lines.hold();
            break;
        }
        if rows.len() == count {
            return Err(lines.error(format!(
                "the frame has more rows than its {count} atoms; correct the count"
            )));
        }
        rows.push(lines, &words(lines.text()))?;
    }
    if rows.len() < count {
        return Err(short_frame(lines, rows.len(), count));
    }
    let is_cut = rows.is_cut;
    let mut frame = Frame {
        periodic,
        step,
        time,
        ..rows.finish(bounds, options)?
    };
    frame.warnings.extend(is_cut.then_some(Warning::NoLineEnd));
    if let Some(units) = units {
        units.apply(&mut frame);
    }
    Ok(frame)
}

/// Three lines of `low high`, of `low high tilt`, or of an edge vector and the origin.
fn read_bounds(
    lines: &mut Lines,
    numbers: &mut Numbers,
    options: &ReadOptions,
) -> Result<Bounds, FileError> {
    let heading = lines.number();
    let mut rows = [const { Vec::new() }; 3];
    for row in &mut rows {
        lines.next_content()?;
        for word in words(lines.text()) {
            row.push(numbers.read(lines, word, "a bound of the box")?);
        }
    }
    let width = rows[0].len();
    if !(2..=4).contains(&width) || rows.iter().any(|row| row.len() != width) {
        return Err(FileError::at(
            heading,
            "three lines of `low high` must follow `ITEM: BOX BOUNDS`",
        ));
    }
    let column = |index: usize| {
        rows.each_ref()
            .map(|row| row.get(index).copied().unwrap_or_default())
    };
    match width {
        4 => Bounds::from_vectors(
            column(3),
            std::array::from_fn(|i| rows[i / 3][i % 3]),
            options,
        ),
        _ => {
            let [below, above] = overhangs(column(2));
            let low = [0, 1, 2].map(|axis| rows[axis][0] - below[axis]);
            let sides = [0, 1, 2].map(|axis| rows[axis][1] - above[axis] - low[axis]);
            Bounds::from_tilts(low, sides, column(2), options)
        }
    }
    .map_err(|cause| FileError::at(heading, cause))
}

/// A dump gives the bounds of the rectangular box round a tilted cell. This is how far they lie
/// beyond those of the cell without its tilts, below and above.
fn overhangs([xy, xz, yz]: [f64; 3]) -> [[f64; 3]; 2] {
    [f64::min, f64::max].map(|most| [most(xy, 0.0) + most(xz, 0.0), most(yz, 0.0), 0.0])
}

pub(crate) fn write(out: &mut dyn Write, frame: &Outgoing) -> io::Result<()> {
    let frame = &*frame.aligned()?;
    writeln!(out, "ITEM: TIMESTEP\n{}", frame.step)?;
    writeln!(out, "ITEM: NUMBER OF ATOMS\n{}", frame.spheres.len())?;
    writeln!(
        out,
        "ITEM: BOX BOUNDS {}pp pp {}",
        if frame.cell.is_tilted() {
            "xy xz yz "
        } else {
            ""
        },
        if frame.cell.is_slit() { "ff" } else { "pp" }
    )?;
    let (sides, tilts) = frame.sides_and_tilts();
    let [below, above] = overhangs(tilts);
    for (axis, side) in sides.into_iter().enumerate() {
        if frame.cell.is_tilted() {
            writeln!(
                out,
                "{:?} {:?} {:?}",
                below[axis],
                side + above[axis],
                tilts[axis]
            )?;
        } else {
            writeln!(out, "0.0 {side:?}")?;
        }
    }
    let forces = if frame.forces.is_some() {
        " fx fy fz"
    } else {
        ""
    };
    writeln!(out, "ITEM: ATOMS id type x y z ix iy iz radius q{forces}")?;
    let numbers = frame.written_type_numbers();
    for (index, sphere) in frame.spheres.iter().enumerate() {
        let ([x, y, z], [i, j, k]) = frame.wrapped(index);
        let (id, kind) = (index + 1, numbers[frame.types[index]]);
        write!(
            out,
            "{id} {kind} {x:?} {y:?} {z:?} {i} {j} {k} {:?} {:?}",
            sphere.radius, frame.charges[index]
        )?;
        match frame.forces.as_ref().map(|forces| forces[index]) {
            Some(force) => writeln!(out, " {:?} {:?} {:?}", force.x, force.y, force.z)?,
            None => writeln!(out)?,
        }
    }
    Ok(())
}
