//! Plain and extended XYZ.

use std::io::{self, Write};
use std::path::Path;

use crate::columns::Columns;
use crate::comment::Comment;
use crate::error::quote;
use crate::lines::{Lines, words};
use crate::names;
use crate::numbers::{Numbers, count_in, parse, parse_whole};
use crate::reading::Source;
use crate::rows::{Bounds, Rows, short_frame};
use crate::{
    ErrorKind, FileError, Frame, MAX_PREAMBLE, Outgoing, ReadOptions, Warning, check_count,
};

const MAX_COLUMNS: usize = 10_000;

/// The number on a line that opens a frame.
pub(crate) fn count(line: &str) -> Option<u64> {
    match words(line)[..] {
        [word] if word.bytes().all(|byte| byte.is_ascii_digit()) => {
            Some(word.parse().unwrap_or(u64::MAX))
        }
        _ => None,
    }
}

/// The two lines above the particles.
struct Header {
    count: usize,
    comment: String,
    comment_line: u64,
}

fn header(lines: &mut Lines) -> Result<Option<Header>, FileError> {
    let mut titles = if lines.number() == 0 { MAX_PREAMBLE } else { 0 };
    let count = loop {
        if !lines.next_content()? {
            return Ok(None);
        }
        match count(lines.text()) {
            Some(count) => break check_count(count).map_err(|cause| lines.error(cause))?,
            None if titles > 0 => titles -= 1,
            None => return Err(not_a_count(lines)),
        }
    };
    lines.advance()?;
    let mut comment = lines.text().to_owned();
    let mut comment_line = lines.number();
    // A blank line here is an empty comment, or a gap above the comment.
    if comment.is_empty() && count > 0 && lines.next_content()? {
        if count_in(lines.text()) >= 3 && !lines.text().contains(['=', ':']) {
            lines.hold();
        } else {
            (comment, comment_line) = (lines.text().to_owned(), lines.number());
        }
    }
    Ok(Some(Header {
        count,
        comment,
        comment_line,
    }))
}

fn not_a_count(lines: &Lines) -> FileError {
    lines.error(format!(
        "{} stands where the next frame's number of particles is expected; check the count of the frame above",
        quote(lines.text())
    ))
}

fn skip(lines: &mut Lines) -> Result<bool, FileError> {
    let Some(header) = header(lines)? else {
        return Ok(false);
    };
    let mut rows = 0;
    while rows < header.count && lines.next_content()? {
        // Only a frame that is shorter than its count has a line this brief.
        if lines.text().len() < 5 && count(lines.text()).is_some() {
            return Err(short_frame(lines, rows, header.count));
        }
        rows += 1;
    }
    Ok(true)
}

pub(crate) struct Reader(Lines);

impl Reader {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Lines::open(path).map(Self)
    }
}

impl Source for Reader {
    fn skip(&mut self, count: u64) -> Result<u64, FileError> {
        let mut passed = 0;
        while passed < count && skip(&mut self.0)? {
            passed += 1;
        }
        Ok(passed)
    }

    fn next(&mut self, options: &ReadOptions) -> Result<Option<Frame>, FileError> {
        let is_first = self.0.number() == 0;
        let header = header(&mut self.0)?;
        header
            .map(|header| read(&mut self.0, header, is_first, options))
            .transpose()
    }
}

fn read(
    lines: &mut Lines,
    header: Header,
    is_first: bool,
    options: &ReadOptions,
) -> Result<Frame, FileError> {
    let in_comment = |cause: String| FileError::at(header.comment_line, cause);
    let comment = Comment::new(&header.comment);
    let bounds = bounds(&comment, &header.comment, options)
        .map_err(|cause| FileError::at(header.comment_line, cause))?;

    let mut warnings = Vec::new();
    let names = match (&options.columns, comment.get("properties")) {
        (Some(names), _) => names.clone(),
        (None, Some(properties)) => property_names(properties).map_err(in_comment)?,
        (None, None) => plain_names(lines, header.count, &mut warnings)?,
    };
    let mut columns =
        Columns::new(&names).map_err(|cause| FileError::at(header.comment_line, cause))?;
    // The order of the rows is the identity of the particles in this format.
    columns.id = None;
    let mut rows = Rows::new(columns, Numbers::default());
    while rows.len() < header.count {
        if !lines.next_content()? || count(lines.text()).is_some() {
            return Err(short_frame(lines, rows.len(), header.count));
        }
        rows.push(lines, &words(lines.text()))?;
    }
    if lines.next_content()? {
        count(lines.text()).ok_or_else(|| not_a_count(lines))?;
        lines.hold();
    }
    // People leave out the last line end of one frame that they type, but programs write the rest.
    let is_cut = rows.is_cut && (!is_first || comment.get("step").is_some());
    warnings.extend(is_cut.then_some(Warning::NoLineEnd));
    let mut frame = rows.finish(bounds, options)?;
    comment.apply(&mut frame).map_err(in_comment)?;
    frame.warnings.extend(warnings);
    frame.step = comment.get("step").and_then(count);
    frame.time = comment.get("time").and_then(parse);
    Ok(frame)
}

fn bounds(
    comment: &Comment,
    line: &str,
    options: &ReadOptions,
) -> Result<Option<Bounds>, FileError> {
    // A word such as `origin=lammps` tells where the file came from.
    let is_place = |text: &str| {
        words(text)
            .first()
            .is_some_and(|word| parse(word).is_some())
    };
    let origin = if comment.get("origin").is_some_and(is_place) {
        comment
            .numbers("origin", &[3], "three numbers in quotes")
            .map_err(FileError::new)?
    } else {
        None
    };
    let origin = origin.map_or([0.0; 3], |origin| [origin[0], origin[1], origin[2]]);
    let wanted = "the nine numbers of the three edges in quotes, such as \"10 0 0 0 10 0 0 0 10\"";
    let lattice = comment
        .numbers("lattice", &[3, 9], wanted)
        .map_err(FileError::new)?
        .or_else(|| {
            // The atooms package writes `cell:Lx,Ly,Lz`.
            let sides = line
                .split_whitespace()
                .find_map(|word| word.strip_prefix("cell:"))?;
            sides.split(',').map(parse).collect()
        });
    // ASE writes zeros for a molecule without a box.
    let lattice = lattice.filter(|numbers| numbers.iter().any(|&number| number != 0.0));
    match lattice.unwrap_or_default()[..] {
        [x, y, z] => Bounds::new(origin, [x, y, z], options).map(Some),
        ref edges => edges
            .try_into()
            .ok()
            .map(|edges| Bounds::from_vectors(origin, edges, options))
            .transpose(),
    }
}

/// One name a column, from `name:kind:width` triples.
fn property_names(properties: &str) -> Result<Vec<String>, String> {
    let bad = || {
        format!(
            "`Properties` is {}; write triples such as species:S:1:pos:R:3",
            quote(properties)
        )
    };
    let parts: Vec<_> = properties.split(':').map(str::trim).collect();
    let (triples, []) = parts.as_chunks::<3>() else {
        return Err(bad());
    };
    let mut names: Vec<String> = Vec::new();
    for [name, _, width] in triples {
        let width = width
            .parse()
            .ok()
            .filter(|&width| width <= MAX_COLUMNS - names.len())
            .ok_or_else(bad)?;
        match (name.to_lowercase().as_str(), width) {
            ("pos" | "position" | "positions", 2 | 3) => {
                names.extend(["x", "y", "z"].map(String::from).into_iter().take(width))
            }
            ("image" | "images" | "map_shift" | "periodic_image", 3) => {
                names.extend(["ix", "iy", "iz"].map(String::from))
            }
            ("z", 1) => names.push("atomic_number".into()),
            (name, 1) => names.push(name.into()),
            _ => names.resize(names.len() + width, String::new()),
        }
    }
    Ok(names)
}

/// The columns of a plain file, from the look of its first row.
fn plain_names(
    lines: &mut Lines,
    count: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<String>, FileError> {
    let mut names = Vec::from(["species", "x", "y", "z"].map(String::from));
    if count == 0 || !lines.next_content()? {
        return Ok(names);
    }
    lines.hold();
    let row = words(lines.text());
    if row.len() == 3 && count_in(lines.text()) == 3 {
        names.remove(0);
    } else if row.len() == 3 && parse(row[0]).is_none() && count_in(lines.text()) == 2 {
        names.pop();
    } else if row.len() > 3
        && parse(row[0]).is_some()
        && (parse_whole(row[0]).is_none() || row[0].contains('.'))
    {
        return Err(lines.error(
            ErrorKind::NoNames.because("the row begins with a coordinate where XYZ has a name"),
        ));
    } else if row.len() > 4 {
        warnings.push(Warning::UnnamedColumns(row.len() - 4));
        names.resize(row.len(), String::new());
    }
    Ok(names)
}

/// The columns of an XYZ file that is written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Each sphere is the element X, and all stands once. Trajectories that began so go on so.
    Anonymous,
    /// OVITO takes the types from the first column that could name them, and ASE accepts only
    /// elements as `species`. So the names come first and the element X last. Before that stand the
    /// charges as ASE keeps them with its atoms, and the images as OVITO knows them.
    Named,
}

impl Layout {
    /// That of the frames which a file already has.
    pub fn of_file(path: &Path) -> Result<Self, FileError> {
        let header = header(&mut Lines::open(path)?)?;
        let is_anonymous =
            header.is_some_and(|header| header.comment.contains("Properties=species:"));
        Ok(if is_anonymous {
            Self::Anonymous
        } else {
            Self::Named
        })
    }
}

/// Writes extended XYZ.
pub(crate) fn write(out: &mut dyn Write, frame: &Outgoing, layout: Layout) -> io::Result<()> {
    let (first, more) = match layout {
        Layout::Anonymous => ("species", ""),
        Layout::Named => (
            "atom_types",
            ":initial_charges:R:1:map_shift:I:3:species:S:1",
        ),
    };
    let name = |name: &String| match layout {
        Layout::Anonymous => "X".into(),
        Layout::Named => names::encode(name),
    };
    let names: Vec<String> = frame.type_names().map(name).collect();
    let edges: Vec<_> = (frame.cell.vectors().as_flattened().iter())
        .map(|x| format!("{x:?}"))
        .collect();
    let edges = edges.join(" ");
    let forces = if frame.forces.is_some() {
        ":forces:R:3"
    } else {
        ""
    };
    writeln!(out, "{}", frame.spheres.len())?;
    writeln!(
        out,
        "Lattice=\"{edges}\" \
         Properties={first}:S:1:pos:R:3:radius:R:1:charge:R:1{forces}:image:I:3:type:I:1{more} \
         step={} time={:?} {}",
        frame.step,
        frame.time,
        Comment::describe(frame)
    )?;
    let numbers = frame.written_type_numbers();
    for (index, sphere) in frame.spheres.iter().enumerate() {
        let ([x, y, z], [i, j, k]) = frame.wrapped(index);
        write!(
            out,
            "{} {x:?} {y:?} {z:?} {:?} {:?}",
            names[frame.types[index]], sphere.radius, frame.charges[index]
        )?;
        if let Some(force) = frame.forces.as_ref().map(|forces| forces[index]) {
            write!(out, " {:?} {:?} {:?}", force.x, force.y, force.z)?;
        }
        write!(out, " {i} {j} {k} {}", numbers[frame.types[index]])?;
        if layout == Layout::Named {
            write!(out, " {:?} {i} {j} {k} X", frame.charges[index])?;
        }
        writeln!(out)?;
    }
    Ok(())
}
