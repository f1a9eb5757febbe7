//! LAMMPS data files.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Warning;
use crate::columns::Columns;
use crate::comment::Comment;
use crate::error::quote;
use crate::lines::{Lines, uncommented, words};
use crate::numbers::{Numbers, parse, parse_whole};
use crate::reading::Source;
use crate::rows::{Bounds, Rows};
use crate::units::UnitStyle;
use crate::{ErrorKind, FileError, Frame, Outgoing, ReadOptions, check_count};

/// Each style with its columns between `id` and the image counts.
const STYLES: &[(&str, &str)] = &[
    ("atomic", "type x y z"),
    ("charge", "type q x y z"),
    ("molecular", "mol type x y z"),
    ("full", "mol type q x y z"),
    ("sphere", "type diameter density x y z"),
    ("dipole", "type q x y z mux muy muz"),
    ("ellipsoid", "type ellipsoidflag density x y z"),
    ("bond", "mol type x y z"),
    ("angle", "mol type x y z"),
];
/// The styles of LAMMPS that take arguments and are not read.
const STYLES_WITH_ARGUMENTS: [&str; 4] = ["hybrid", "body", "tdpd", "template"];
/// The styles that are tried on a file that names none.
const COMMON_STYLES: usize = 5;

/// The layout of the `Atoms` section, named as in LAMMPS's `atom_style` command.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct AtomStyle {
    name: String,
    columns: Vec<&'static str>,
}

impl TryFrom<String> for AtomStyle {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let name = text.to_lowercase();
        let unknown = || {
            let names: Vec<_> = STYLES.iter().map(|style| style.0).collect();
            format!(
                "the atom style {} is not known; give one of {}, or a hybrid of them such as `hybrid sphere charge`",
                quote(&text),
                names.join(", ")
            )
        };
        let parts: Vec<_> = name.split_whitespace().collect();
        let (mut columns, styles) = match &parts[..] {
            ["hybrid", styles @ ..] if !styles.is_empty() => {
                (vec!["id", "type", "x", "y", "z"], styles)
            }
            [_] => (vec!["id"], &parts[..]),
            _ => return Err(unknown()),
        };
        for style in styles {
            let (_, own) = STYLES
                .iter()
                .find(|known| known.0 == *style)
                .ok_or_else(unknown)?;
            for column in own.split(' ') {
                if !columns.contains(&column) {
                    columns.push(column);
                }
            }
        }
        Ok(Self {
            name: parts.join(" "),
            columns,
        })
    }
}

impl From<AtomStyle> for String {
    fn from(style: AtomStyle) -> Self {
        style.name
    }
}

/// The one layout that holds both radii and charges.
impl Default for AtomStyle {
    fn default() -> Self {
        Self {
            name: "hybrid sphere charge".into(),
            columns: vec!["id", "type", "x", "y", "z", "diameter", "density", "q"],
        }
    }
}

impl AtomStyle {
    /// Whether LAMMPS would accept `row` in this style, given the number of atom types.
    fn fits(&self, row: &[&str], types: i64) -> bool {
        let whole = |word: &str| word.parse::<i64>().ok();
        let mut cells = row.iter().enumerate();
        [0, 3]
            .iter()
            .any(|images| row.len() == self.columns.len() + images)
            && cells.all(|(index, word)| match self.columns.get(index).copied() {
                Some("type") => {
                    parse(word).is_none() || whole(word).is_some_and(|n| (1..=types).contains(&n))
                }
                Some("mol") => whole(word).is_some_and(|n| n >= 0),
                Some("diameter") => parse(word).is_some_and(|value| value >= 0.0),
                Some("density") => parse(word).is_some_and(|value| value > 0.0),
                Some(_) => true,
                None => whole(word).is_some(),
            })
    }
}

/// Whether a line is the `xlo xhi` of a header.
pub(crate) fn is_box_line(line: &str) -> bool {
    let ends = |last: &str| {
        ["xhi", "avec"]
            .iter()
            .any(|key| last.eq_ignore_ascii_case(key))
    };
    matches!(words(line)[..], [_, _, _, last] if ends(last))
}

/// All that stands above the rows of the `Atoms` section.
#[derive(Default)]
struct Header {
    title: String,
    count: Option<usize>,
    types: Option<i64>,
    origin: [f64; 3],
    edges: [f64; 9],
    /// The last line that described the box.
    box_line: Option<u64>,
    style_hint: String,
    /// Whether `write_data` wrote the title.
    by_lammps: bool,
    units: Option<UnitStyle>,
    labels: BTreeMap<i64, String>,
    numbers: Numbers,
}

impl Header {
    /// Reads up to and including the line `Atoms`.
    fn read(lines: &mut Lines) -> Result<Self, FileError> {
        let (mut header, mut in_labels) = (Self::default(), false);
        while lines.next_filled()? {
            if header.count.is_none() {
                header.take_units(lines)?;
            }
            if header.count.is_none() && lines.text().contains("pbc=") {
                header.title = lines.text().into();
            }
            let line = uncommented(lines.text()).to_lowercase();
            let row = words(&line);
            if row == ["atoms"] {
                header.style_hint = lines
                    .text()
                    .split_once('#')
                    .unwrap_or_default()
                    .1
                    .trim()
                    .into();
                return Ok(header);
            }
            if line.starts_with(char::is_alphabetic) {
                in_labels = row == ["atom", "type", "labels"];
            } else if in_labels
                && let [number, label] = uncommented(lines.text())
                    .split_whitespace()
                    .collect::<Vec<_>>()[..]
                && let Some(number) = parse_whole(number)
            {
                check_count(header.labels.len() as u64).map_err(|cause| lines.error(cause))?;
                header.labels.insert(number, label.into());
                continue;
            }
            header.take(lines, &row)?;
        }
        Err(FileError::new("the data file has no `Atoms` section"))
    }

    /// Notes the `units = micro` of a title. In one that a person wrote, the word may mean anything.
    fn take_units(&mut self, lines: &Lines) -> Result<(), FileError> {
        self.by_lammps |= lines.text().contains("via write_data");
        if let Some(name) = Comment::new(lines.text()).get("units") {
            match UnitStyle::named(name.trim_end_matches([',', ';'])) {
                Err(cause) if self.by_lammps => return Err(lines.error(cause)),
                style => self.units = style.ok(),
            }
        }
        Ok(())
    }

    fn take(&mut self, lines: &Lines, row: &[&str]) -> Result<(), FileError> {
        let mut number = |word| {
            self.box_line = Some(lines.number());
            self.numbers.read(lines, word, "a bound of the box")
        };
        let axis = |names: [&str; 3], name| names.iter().position(|known| *known == name);
        match *row {
            [count, "atoms"] if parse(count).is_some() => {
                let bad = || {
                    format!(
                        "{} is no number of atoms; write a whole number",
                        quote(count)
                    )
                };
                let count = count
                    .parse()
                    .map_err(|_| FileError::new(bad()))
                    .and_then(check_count);
                self.count = Some(count.map_err(|cause| lines.error(cause))?);
            }
            [count, "atom", "types"] => self.types = parse_whole(count),
            [xy, xz, yz, "xy", "xz", "yz"] => {
                (self.edges[3], self.edges[6], self.edges[7]) =
                    (number(xy)?, number(xz)?, number(yz)?);
            }
            [x, y, z, "abc", "origin"] => self.origin = [number(x)?, number(y)?, number(z)?],
            [first, second, third, last] => {
                if let Some(axis) = axis(["xlo", "ylo", "zlo"], third) {
                    self.origin[axis] = number(first)?;
                    self.edges[4 * axis] = number(second)? - self.origin[axis];
                } else if let Some(axis) = axis(["avec", "bvec", "cvec"], last) {
                    let edge = [number(first)?, number(second)?, number(third)?];
                    self.edges[3 * axis..][..3].copy_from_slice(&edge);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Moves to the next row of the current section. A section's name begins with a letter.
fn next_row(lines: &mut Lines) -> Result<bool, FileError> {
    Ok(lines.next_content()? && !lines.text().starts_with(char::is_alphabetic))
}

/// The one common style that every row fits.
fn infer_style(path: &Path) -> Result<AtomStyle, FileError> {
    let mut lines = Lines::open(path)?;
    let header = Header::read(&mut lines)?;
    let heading = lines.number();
    let common = STYLES[..COMMON_STYLES].iter();
    let mut styles: Vec<AtomStyle> = common
        .filter_map(|style| style.0.to_owned().try_into().ok())
        .collect();
    while !styles.is_empty() && next_row(&mut lines)? {
        let row = words(lines.text());
        styles.retain(|style| style.fits(&row, header.types.unwrap_or(i64::MAX)));
    }
    match &styles[..] {
        [style] => Ok(style.clone()),
        [] => Err(lines.error(ErrorKind::NoAtomStyle.because(format!(
            "the row {} fits no common atom style that the rows above it fit",
            quote(lines.text())
        )))),
        [first, ..] => {
            let names: Vec<_> = styles.iter().map(|style| style.name.as_str()).collect();
            let cause = ErrorKind::AmbiguousAtomStyle {
                example: first.name.clone(),
            }
            .because(format!(
                "the atom style is ambiguous: the rows fit {}",
                names.join(" and ")
            ));
            Err(FileError::at(heading, cause))
        }
    }
}

/// The columns of a section whose first row has `width` cells.
fn columns(
    path: &Path,
    header: &Header,
    width: usize,
    options: &ReadOptions,
) -> Result<Result<Columns, FileError>, FileError> {
    // Accelerated styles, such as full/kk, have the same columns.
    let hint = uncommented(&header.style_hint)
        .to_lowercase()
        .replace("/kk", "");
    let first_word = hint.split_whitespace().next().unwrap_or_default();
    let names_a_style =
        !hint.is_empty() && (hint == first_word || STYLES_WITH_ARGUMENTS.contains(&first_word));
    let style = match (&options.columns, &options.atom_style) {
        (Some(_), Some(_)) => {
            return Ok(Err(ErrorKind::ColumnsAndAtomStyle
                .because("both a list and an atom style name the columns")));
        }
        (Some(names), None) => return Ok(Columns::new(names)),
        (None, Some(style)) => style.clone(),
        (None, None) if hint.eq_ignore_ascii_case("hybrid") => {
            return Ok(Err(ErrorKind::UnspecifiedHybrid.because(
                "the file does not say what its hybrid style is made of",
            )));
        }
        (None, None) => match AtomStyle::try_from(hint.clone()) {
            Ok(style) => style,
            Err(_) if names_a_style => {
                return Ok(Err(ErrorKind::UnknownAtomStyle
                    .because(format!("the atom style {} is not known", quote(&hint)))));
            }
            Err(_) => infer_style(path)?,
        },
    };
    let mut names = style.columns;
    if width == names.len() + 3 {
        names.extend(["ix", "iy", "iz"]);
    } else if width != names.len() {
        return Ok(Err(ErrorKind::WrongAtomStyle.because(format!("the row has {width} values, but the style `{}` has `{}` and perhaps three image counts", style.name, names.join(" ")))));
    }
    Ok(Columns::new(&names))
}

/// A data file, until its one frame has been passed.
pub(crate) struct Reader(pub Option<PathBuf>);

impl Source for Reader {
    fn skip(&mut self, count: u64) -> Result<u64, FileError> {
        Ok(self.0.take_if(|_| count > 0).is_some().into())
    }

    fn next(&mut self, options: &ReadOptions) -> Result<Option<Frame>, FileError> {
        self.0.take().map(|path| read(&path, options)).transpose()
    }
}

fn read(path: &Path, options: &ReadOptions) -> Result<Frame, FileError> {
    let mut lines = Lines::open(path)?;
    let header = Header::read(&mut lines)?;
    let count = header
        .count
        .ok_or_else(|| lines.error("no line such as `108 atoms` stands above; add it"))?;
    let bounds = header.box_line.map(|line| {
        Bounds::from_vectors(header.origin, header.edges, options)
            .map_err(|cause| FileError::at(line, cause))
    });
    let bounds = bounds.transpose()?;

    let mut more = next_row(&mut lines)?;
    let columns = match more {
        true => columns(path, &header, words(lines.text()).len(), options)?
            .map_err(|cause| lines.error(cause))?,
        false => Columns::default(),
    };
    let mut rows = Rows::new(columns, header.numbers);
    while more && rows.len() < count {
        rows.push(&lines, &words(lines.text()))?;
        more = next_row(&mut lines)?;
    }
    if more || rows.len() < count {
        let found = if more {
            "more".into()
        } else {
            rows.len().to_string()
        };
        return Err(lines.error(format!(
            "the header says {count} atoms, but the section has {found}; correct the count"
        )));
    }
    // Damage to a compressed file shows only in the checksum at its end.
    while lines.advance()? {}
    let is_cut = header.by_lammps && rows.is_cut;
    let mut frame = rows.finish(bounds, options)?;
    frame.warnings.extend(is_cut.then_some(Warning::NoLineEnd));
    frame.label_types(&header.labels);
    if let Some(units) = header.units {
        units.apply(&mut frame);
    }
    Comment::new(&header.title)
        .apply(&mut frame)
        .map_err(|cause| FileError::at(1, cause))?;
    Ok(frame)
}

pub(crate) fn write(out: &mut dyn Write, frame: &Outgoing, style: &AtomStyle) -> io::Result<()> {
    let frame = &*frame.aligned()?;
    let numbers = frame.written_type_numbers();
    let types = numbers.iter().copied().max().unwrap_or(1);
    writeln!(
        out,
        "# LAMMPS data file from pbbd: {}\n",
        Comment::describe(frame)
    )?;
    writeln!(out, "{} atoms\n{types} atom types\n", frame.spheres.len())?;
    let (sides, [xy, xz, yz]) = frame.sides_and_tilts();
    for (side, axis) in sides.into_iter().zip(['x', 'y', 'z']) {
        writeln!(out, "0.0 {side:?} {axis}lo {axis}hi")?;
    }
    if frame.cell.is_tilted() {
        writeln!(out, "{xy:?} {xz:?} {yz:?} xy xz yz")?;
    }
    // LAMMPS refuses masses by type where every atom has its own density.
    if style.name.starts_with("hybrid") || !style.columns.contains(&"density") {
        writeln!(out, "\nMasses\n")?;
        (1..=types).try_for_each(|number| writeln!(out, "{number} 1.0"))?;
    }
    writeln!(out, "\nAtoms # {}\n", style.name)?;
    for (index, sphere) in frame.spheres.iter().enumerate() {
        let ([x, y, z], [i, j, k]) = frame.wrapped(index);
        for &column in &style.columns {
            match column {
                "id" | "mol" => write!(out, "{} ", index + 1),
                "type" => write!(out, "{} ", numbers[frame.types[index]]),
                "x" => write!(out, "{x:?} "),
                "y" => write!(out, "{y:?} "),
                "z" => write!(out, "{z:?} "),
                "q" => write!(out, "{:?} ", frame.charges[index]),
                "diameter" => write!(out, "{:?} ", 2.0 * sphere.radius),
                "density" => write!(out, "1.0 "),
                _ => write!(out, "0 "),
            }?;
        }
        writeln!(out, "{i} {j} {k}")?;
    }
    Ok(())
}
