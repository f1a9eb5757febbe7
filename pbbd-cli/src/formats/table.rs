//! Tables of positions: CSV and its relatives.

use std::collections::BTreeSet;
use std::path::Path;

use super::columns::{Columns, Name, length_unit};
use super::error::quote;
use super::lines::{Lines, split, words};
use super::numbers::{Numbers, count_in, parse, parse_whole};
use super::snapshot::Rows;
use super::{FileError, MAX_PREAMBLE, ReadOptions, Snapshot};

/// In the order in which they are tried: a comma may be a decimal mark, and a space part of a name.
const DELIMITERS: [char; 5] = [';', '\t', '|', ',', ' '];

fn cells(line: &str, delimiter: char) -> Vec<&str> {
    match delimiter {
        ' ' => words(line),
        _ => split(line, |character| character == delimiter).collect(),
    }
}

/// The names on a line that names at least two coordinates, and its delimiter.
fn header(line: &str) -> Option<(Vec<String>, char)> {
    let line = line.trim_start_matches(' ').trim_start_matches(['#', '%']);
    DELIMITERS.into_iter().find_map(|delimiter| {
        let mut names: Vec<String> = Vec::new();
        for cell in cells(line, delimiter) {
            match names.last_mut() {
                Some(name) if delimiter == ' ' && cell.starts_with(['(', '[']) => {
                    name.push_str(cell)
                }
                _ => names.push(cell.into()),
            }
        }
        let coordinates = names
            .iter()
            .filter(|name| Name::new(name).is_coordinate())
            .count();
        (coordinates >= 2).then_some((names, delimiter))
    })
}

pub(super) fn is_header(line: &str) -> bool {
    header(line).is_some()
}

/// The delimiter of a row with at least three numbers that are most of its cells.
fn row_delimiter(line: &str) -> Option<char> {
    let mut delimiters = DELIMITERS.into_iter().filter(|&delimiter| {
        let cells = cells(line, delimiter);
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let numbers = cells.into_iter().filter_map(parse).count();
        numbers >= 3 && 2 * numbers > filled
    });
    delimiters.next()
}

/// A table, open at its first row.
struct Table {
    lines: Lines,
    delimiter: char,
    columns: Columns,
}

impl Table {
    fn open(path: &Path, options: &ReadOptions) -> Result<Self, FileError> {
        let mut lines = Lines::open(path)?;
        // A title may mention x, y and z too, so the header is the last such line above the rows.
        let mut found: Option<(Vec<String>, char, u64)> = None;
        let mut units = Vec::new();
        let mut first_row = None;
        for _ in 0..MAX_PREAMBLE {
            if !lines.next_filled()? {
                break;
            }
            let (line, is_comment) = (lines.untrimmed(), lines.text().starts_with('#'));
            if let Some((names, delimiter)) = header(line) {
                found = Some((names, delimiter, lines.number()));
            } else if is_comment {
                continue;
            } else if let Some((names, delimiter, _)) = &found {
                let row = cells(line, *delimiter);
                let mut coordinates = names
                    .iter()
                    .zip(&row)
                    .filter(|(name, _)| Name::new(name).is_coordinate());
                if coordinates.any(|(_, cell)| parse(cell).is_some()) || count_in(line) >= 3 {
                    first_row = Some(*delimiter);
                    break;
                }
                units = row
                    .iter()
                    .map(|cell| length_unit(&cell.to_lowercase()))
                    .collect();
            } else if let Some(delimiter) = row_delimiter(line) {
                first_row = Some(delimiter);
                break;
            }
        }
        let delimiter = first_row.ok_or_else(|| {
            FileError::new(
                "no particles were found; give XYZ, a LAMMPS dump or data file, GSD, or a table with the columns x, y and z",
            )
        })?;
        lines.hold();
        let columns = match (&options.columns, found) {
            (Some(names), _) => Columns::new(names).map_err(FileError::new)?,
            (None, Some((mut names, _, line))) => {
                while names.last().is_some_and(String::is_empty) {
                    names.pop();
                }
                let mut columns =
                    Columns::new(&names).map_err(|cause| FileError::at(line, cause))?;
                columns
                    .take_unit(&units)
                    .map_err(|cause| FileError::at(line, cause))?;
                columns
            }
            (None, None)
                if cells(lines.untrimmed(), delimiter)
                    .iter()
                    .filter(|cell| !cell.is_empty())
                    .count()
                    == 3 =>
            {
                Columns::new(&["x", "y", "z"]).map_err(FileError::new)?
            }
            (None, None) => {
                return Err(lines.error(
                    "no header above this row names x, y and z; add one, or name all columns with `columns`, such as [id, x, y, z]",
                ));
            }
        };
        Ok(Self {
            lines,
            delimiter,
            columns,
        })
    }

    /// The cells of the current row.
    fn row(&self) -> Vec<&str> {
        let mut row = cells(self.lines.untrimmed(), self.delimiter);
        while row.len() > self.columns.width && row.last() == Some(&"") {
            row.pop();
        }
        // Tabs that line columns up are no delimiters of empty cells.
        if self.delimiter == '\t' && row.len() != self.columns.width {
            return words(self.lines.text());
        }
        row
    }

    /// The number in the `frame` column of a row, where there are both.
    fn frame(&self, row: &[&str]) -> Result<Option<i64>, FileError> {
        let Some(cell) = self.columns.frame.and_then(|index| row.get(index)) else {
            return Ok(None);
        };
        let bad = || {
            self.lines.error(format!(
                "the frame is {}; write a whole number",
                quote(cell)
            ))
        };
        parse_whole(cell).map(Some).ok_or_else(bad)
    }

    /// The number in the `frame` column that marks the wanted frame. Rows may come in any order.
    fn wanted_frame(mut self, options: &ReadOptions) -> Result<Option<i64>, FileError> {
        if self.columns.frame.is_none() {
            return options.frame_among(1).map(|_| None);
        }
        // Only the frames from the nearer end up to the wanted one are kept.
        let wanted = options.frame();
        let kept = wanted.unsigned_abs() + u64::from(wanted >= 0);
        let mut frames = BTreeSet::new();
        while self.lines.next_content()? {
            frames.extend(self.frame(&self.row())?);
            if frames.len() as u64 > kept {
                _ = if wanted < 0 {
                    frames.pop_first()
                } else {
                    frames.pop_last()
                };
            }
        }
        let index = options.frame_among(frames.len() as u64)?;
        Ok(frames.into_iter().nth(index as usize))
    }
}

pub(super) fn read(path: &Path, options: &ReadOptions) -> Result<Snapshot, FileError> {
    let wanted = Table::open(path, options)?.wanted_frame(options)?;
    let mut table = Table::open(path, options)?;
    let mut rows = Rows::new(table.columns.clone(), Numbers::default());
    while table.lines.next_content()? {
        let row = table.row();
        if table.frame(&row)?.is_none_or(|frame| Some(frame) == wanted) {
            rows.push(&table.lines, &row)?;
        }
    }
    rows.finish(None, options)
}
