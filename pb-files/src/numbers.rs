//! Numbers as people and Fortran write them.

use crate::FileError;
use crate::error::quote;
use crate::lines::{Lines, words};

/// Reads `1.5`, `1,5`, `15e-1` or `1.5D0`, and nothing that is not finite.
pub(crate) fn parse(text: &str) -> Option<f64> {
    let respelled = || {
        text.replacen(',', ".", 1)
            .replacen(['d', 'D'], "e", 1)
            .parse()
            .ok()
    };
    text.parse()
        .ok()
        .or_else(respelled)
        .filter(|value: &f64| value.is_finite())
}

/// Reads a whole number, also where a spreadsheet has made `3.0` or `3e0` of it.
pub(crate) fn parse_whole(text: &str) -> Option<i64> {
    let exact = |value: &f64| value.fract() == 0.0 && value.abs() < 9e15;
    text.parse()
        .ok()
        .or_else(|| parse(text).filter(exact).map(|value| value as i64))
}

/// How many words of a line are numbers.
pub(crate) fn count_in(line: &str) -> usize {
    words(line).into_iter().filter_map(parse).count()
}

/// The digits that a file spends on its coordinates, whether it keeps so many decimals or so many
/// significant digits.
#[derive(Default)]
pub(crate) struct Digits {
    decimals: i32,
    significant: i32,
    largest: f64,
}

impl Digits {
    pub fn note(&mut self, text: &str, value: f64) {
        let (digits, power) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
        let decimals = digits
            .split_once(['.', ','])
            .map_or(0, |(_, after)| after.len());
        let significant = digits
            .bytes()
            .filter(u8::is_ascii_digit)
            .skip_while(|&digit| digit == b'0');
        self.decimals = self
            .decimals
            .max(decimals as i32 - i32::from(power.parse::<i16>().unwrap_or(0)));
        self.significant = self.significant.max(significant.count() as i32);
        self.largest = self.largest.max(value.abs());
    }

    /// The step between the numbers that the largest coordinate could have been written as.
    pub fn resolution(&self) -> f64 {
        let last_place = self.largest.log10().floor() + f64::from(1 - self.significant);
        10_f64.powf(last_place.max(f64::from(-self.decimals)))
    }
}

/// Reads the numbers of one frame, and watches that their decimal marks allow only one reading.
#[derive(Default)]
pub(crate) struct Numbers {
    /// Whether a point, and whether a comma, has been seen that can only be a decimal mark.
    certain: [bool; 2],
    /// The first number with a point, and with a comma, that might group thousands instead.
    doubtful: [Option<(u64, String)>; 2],
}

const POINT: usize = 0;
const COMMA: usize = 1;

impl Numbers {
    /// Reads the number `text` from the current line; `what` names it in a message.
    pub fn read(&mut self, lines: &Lines, text: &str, what: &str) -> Result<f64, FileError> {
        let Some(value) = parse(text) else {
            return Err(lines.error(match text.is_empty() {
                true => format!("{what} is empty; fill it in, or remove the row"),
                false => format!(
                    "{what} is {}; write a finite number, such as 1234.5 or 1e-3",
                    quote(text)
                ),
            }));
        };
        if let Some(at) = text.find(['.', ',']) {
            let mark = if text[at..].starts_with('.') {
                POINT
            } else {
                COMMA
            };
            let (before, after) = (text[..at].trim_start_matches(['+', '-']), &text[at + 1..]);
            let groups = (1..=3).contains(&before.len())
                && !before.starts_with('0')
                && after.len() == 3
                && after.bytes().all(|byte| byte.is_ascii_digit());
            if groups {
                self.doubtful[mark].get_or_insert_with(|| (lines.number(), text.into()));
            } else {
                self.certain[mark] = true;
            }
        }
        Ok(value)
    }

    /// Takes a file with semicolons and no decimal points to have decimal commas.
    pub fn saw_semicolons(&mut self) {
        self.certain[COMMA] |= self.doubtful[COMMA].is_some() && !self.certain[POINT];
    }

    /// Refuses `1,234` unless commas are known as decimal marks, and then `1.234` instead.
    pub fn finish(self) -> Result<(), FileError> {
        let [point, comma] = self.doubtful;
        let doubtful = match self.certain {
            [_, false] => comma,
            [false, true] => point,
            [true, true] => comma.or(point),
        };
        doubtful.map_or(Ok(()), |(line, text)| {
            Err(FileError::at(
                line,
                format!(
                    "`{text}` is ambiguous: its mark may be a decimal mark or group thousands; \
                     save the file with decimal points and no thousands separator"
                ),
            ))
        })
    }
}
