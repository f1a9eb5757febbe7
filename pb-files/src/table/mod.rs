//! Tables of positions: CSV and its relatives.

mod frames;

use std::path::Path;

pub(crate) use frames::Reader;

use crate::columns::{Columns, Name, length_unit};

use crate::lines::{Lines, split, words};
use crate::numbers::parse;

use crate::{ErrorKind, FileError, MAX_PREAMBLE, ReadOptions};

/// In the order in which they are tried: a comma may be a decimal mark, and a space part of a name.
const DELIMITERS: [char; 5] = [';', '\t', '|', ',', ' '];

const MAX_NUMERIC_TITLES: usize = 3;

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

pub(crate) fn is_header(line: &str) -> bool {
    header(line).is_some()
}

/// The delimiter of a line whose cells are mostly numbers.
fn row_delimiter(line: &str) -> Option<char> {
    DELIMITERS.into_iter().find(|&delimiter| {
        let cells = cells(line, delimiter);
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let numbers = cells.into_iter().filter_map(parse).count();
        numbers >= 2 && 2 * numbers > filled
    })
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
        // A title may hold numbers, but not line after line.
        let (mut seen, mut numeric) = (0, 0);
        while seen < MAX_PREAMBLE && numeric <= MAX_NUMERIC_TITLES && lines.next_filled()? {
            if let Some(header) = header(lines.untrimmed()) {
                return Self::under_header(lines, header, options);
            }
            seen += 1;
            numeric += usize::from(
                !lines.text().starts_with('#') && row_delimiter(lines.text()).is_some(),
            );
        }
        Self::without_header(Lines::open(path)?, options)
    }

    fn under_header(
        mut lines: Lines,
        mut found: (Vec<String>, char),
        options: &ReadOptions,
    ) -> Result<Self, FileError> {
        let (mut line, mut units) = (lines.number(), Vec::new());
        loop {
            if !lines.next_filled()? {
                return Err(FileError::at(line, "no particles stand under this header"));
            }
            // A title may mention x, y and z too, so the header is the last such line above the rows.
            if let Some(later) = header(lines.untrimmed()) {
                (found, line) = (later, lines.number());
            } else if !lines.text().starts_with('#') {
                let row = cells(lines.untrimmed(), found.1);
                let is_number = |cell: &&str| parse(cell).is_some();
                if row.len() > 1 && row.iter().any(is_number)
                    || row_delimiter(lines.text()).is_some()
                {
                    break;
                }
                units = row
                    .iter()
                    .map(|cell| length_unit(&cell.to_lowercase()))
                    .collect();
            }
        }
        lines.hold();
        let (mut names, delimiter) = found;
        while names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        let in_header = |cause| FileError::at(line, cause);
        let mut columns =
            Columns::new(options.columns.as_ref().unwrap_or(&names)).map_err(in_header)?;
        columns.take_unit(&units).map_err(in_header)?;
        Ok(Self {
            lines,
            delimiter,
            columns,
        })
    }

    fn without_header(mut lines: Lines, options: &ReadOptions) -> Result<Self, FileError> {
        while lines.number() < MAX_PREAMBLE as u64 && lines.next_content()? {
            let Some(delimiter) = row_delimiter(lines.untrimmed()) else {
                continue;
            };
            lines.hold();
            let width = cells(lines.untrimmed(), delimiter)
                .iter()
                .filter(|cell| !cell.is_empty())
                .count();
            let columns = match &options.columns {
                Some(names) => Columns::new(names),
                None if width == 2 && options.plane_z.is_some() => Columns::new(&["x", "y"]),
                None if width == 3 => Columns::new(&["x", "y", "z"]),
                None => {
                    Err(ErrorKind::NoHeader.because("no header above this row names x, y and z"))
                }
            };
            let columns = columns.map_err(|cause| lines.error(cause))?;
            return Ok(Self {
                lines,
                delimiter,
                columns,
            });
        }
        Err(FileError::new(
            "no particles were found; give XYZ, a LAMMPS dump or data file, GSD, or a table with the columns x, y and z",
        ))
    }

    /// Moves to the next row, which a quoted cell may carry over several lines.
    fn next_row(&mut self) -> Result<bool, FileError> {
        let found = self.lines.next_content()?;
        // A quote inside a word, as in 5", opens no cell.
        let text = self.lines.untrimmed();
        if text.starts_with('"')
            || text
                .match_indices('"')
                .any(|(at, _)| text[..at].ends_with(self.delimiter))
        {
            self.lines.close_quote()?;
        }
        Ok(found)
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
}
