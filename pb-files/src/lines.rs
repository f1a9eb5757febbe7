//! Text files as people save them: the one place that decodes and splits them.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::encoding::{Encoding, TELLING_BYTES, utf_8_or_legacy};
use crate::error::Cause;
use crate::numbers::count_in;
use crate::{FileError, gzip};

const MAX_LINE_BYTES: usize = 1 << 20;

/// The lines of a file in UTF-8, UTF-16 or a legacy code page, ended by LF, CRLF or CR.
pub(crate) struct Lines {
    reader: BufReader<Box<dyn Read + Send>>,
    bytes: Vec<u8>,
    line: String,
    number: u64,
    after_carriage_return: bool,
    held: bool,
    /// Whether the last line that was read ended with the file.
    unended: bool,
}

impl Lines {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let mut file = gzip::open(path)?;
        let mut start = Vec::new();
        (&mut file).take(TELLING_BYTES).read_to_end(&mut start)?;
        let encoding = Encoding::of(&start);
        let file = Cursor::new(start).chain(file);
        let source: Box<dyn Read + Send> = match encoding {
            Encoding::Bytes => Box::new(file),
            Encoding::Utf16(encoding) => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding))
                    .build(file),
            ),
            Encoding::Utf32(_) => {
                return Err(FileError::new("the file is in UTF-32; save it as UTF-8"));
            }
        };
        Ok(Self {
            reader: BufReader::with_capacity(1 << 16, source),
            bytes: Vec::new(),
            line: String::new(),
            number: 0,
            after_carriage_return: false,
            held: false,
            unended: false,
        })
    }

    /// Moves to the next line. Returns false at the end of the file.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        if std::mem::take(&mut self.held) {
            return Ok(true);
        }
        self.line.clear();
        if !self.read_bytes()? {
            return Ok(false);
        }
        self.number += 1;
        if self.bytes.contains(&0) {
            return Err(self.error(BINARY));
        }
        self.line.push_str(&utf_8_or_legacy(&self.bytes));
        if !self.line.is_ascii() {
            self.line = self.line.chars().filter_map(plain).collect();
        }
        Ok(true)
    }

    fn read_bytes(&mut self) -> Result<bool, FileError> {
        self.bytes.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                self.unended = !self.bytes.is_empty();
                return Ok(self.unended);
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if self.bytes.len() > MAX_LINE_BYTES {
                let long = "the line is longer than the limit of 1 MiB; give one particle a line";
                return Err(FileError::at(
                    self.number + 1,
                    if self.bytes.contains(&0) {
                        BINARY
                    } else {
                        long
                    },
                ));
            }
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// Moves to the next line that holds more than spaces and empty cells.
    pub fn next_filled(&mut self) -> Result<bool, FileError> {
        while self.advance()? {
            if self
                .text()
                .contains(|c: char| !c.is_whitespace() && !matches!(c, ',' | ';' | '"'))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next filled line that is no `#` comment.
    pub fn next_content(&mut self) -> Result<bool, FileError> {
        while self.next_filled()? {
            if !self.text().starts_with('#') {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Joins the next lines to this one for as long as a double quote is open.
    pub fn close_quote(&mut self) -> Result<(), FileError> {
        let is_odd = |text: &str| memchr::memchr_iter(b'"', text.as_bytes()).count() % 2 == 1;
        if !is_odd(&self.line) {
            return Ok(());
        }
        let (first, mut joined) = (self.number, self.line.clone());
        // A quote that was never closed must not swallow rows.
        while joined.len() <= MAX_LINE_BYTES
            && self.advance()?
            && (is_odd(&self.line) || count_in(&self.line) < 3)
        {
            joined = joined + " " + &self.line;
            if is_odd(&self.line) {
                self.line = joined;
                return Ok(());
            }
        }
        Err(FileError::at(
            first,
            "a double quote is not closed; close or remove it",
        ))
    }

    /// Whether the file ends within a word of this line.
    pub fn is_cut(&self) -> bool {
        self.unended && self.line.ends_with(|c: char| c.is_ascii_graphic())
    }

    /// Makes the next move stay on this line.
    pub fn hold(&mut self) {
        self.held = true;
    }

    /// The line with its margins, which in a table may be empty cells.
    pub fn untrimmed(&self) -> &str {
        &self.line
    }

    pub fn text(&self) -> &str {
        // Old Windows tools end a file with Ctrl-Z.
        self.line
            .trim_matches(|c: char| c.is_whitespace() || c == '\x1a')
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn error(&self, cause: impl Cause) -> FileError {
        FileError::at(self.number, cause)
    }
}

const BINARY: &str =
    "the file holds binary data; give XYZ, a LAMMPS text dump or data file, GSD or CSV";

/// Undoes what word processors and web pages do to plain text.
fn plain(character: char) -> Option<char> {
    match character {
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' => None,
        '\u{2212}' | '\u{2013}' => Some('-'),
        '\u{201c}' | '\u{201d}' | '\u{201e}' => Some('"'),
        '\u{a0}' | '\u{202f}' => Some(' '),
        other => Some(other),
    }
}

/// The part of a line before a `#` comment.
pub(crate) fn uncommented(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim_end()
}

/// Splits a line at `is_separator`, outside double quotes. Cells are trimmed and unquoted.
pub(crate) fn split(line: &str, is_separator: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let cells = line.split(move |character| {
        quoted ^= character == '"';
        !quoted && is_separator(character)
    });
    cells.map(|cell| cell.trim().trim_matches('"').trim())
}

/// The words of a row, which stand between spaces, tabs or semicolons, or else between commas.
pub(crate) fn words(line: &str) -> Vec<&str> {
    let words_between = |commas: bool| -> Vec<&str> {
        let cells = split(line, |c| {
            c.is_whitespace() || c == ';' || (commas && c == ',')
        });
        cells
            .filter(|word| !word.is_empty())
            .take_while(|word| !word.starts_with('#'))
            .collect()
    };
    let words = words_between(false);
    // A decimal comma stands once in a word, and never at its end.
    match words
        .iter()
        .any(|word| word.ends_with(',') || word.matches(',').nth(1).is_some())
    {
        true => words_between(true),
        false => words,
    }
}
