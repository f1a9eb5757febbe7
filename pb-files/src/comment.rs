//! The `key=value` pairs of an extended XYZ comment, which our LAMMPS data files carry too.

use std::fmt::Write;

use crate::error::quote;
use crate::lines::words;
use crate::names;
use crate::numbers::{parse, parse_whole};

use crate::{Frame, Outgoing, Remarks};

pub(crate) struct Comment(Vec<(String, String)>);

impl Comment {
    /// Keys are taken in lower case. Words without `=` are passed over.
    pub fn new(line: &str) -> Self {
        let mut pairs = Vec::new();
        let mut rest = line;
        while let Some(equals) = next_equals(rest) {
            let key = rest[..equals].split_whitespace().last().unwrap_or_default();
            let value;
            (value, rest) = split_value(rest[equals + 1..].trim_start());
            let key = key.trim_matches(['"', '#']).to_lowercase();
            pairs.push((key, value.replace(['[', ']', '{', '}', '"'], " ")));
        }
        Self(pairs)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let pair = self.0.iter().find(|(name, _)| name == key);
        pair.map(|(_, value)| value.trim())
    }

    /// The list under `key`, which must have one of the `sizes`.
    fn list<T>(
        &self,
        key: &str,
        sizes: &[usize],
        read: fn(&str) -> Option<T>,
        wanted: &str,
    ) -> Result<Option<Vec<T>>, String> {
        let Some(text) = self.get(key) else {
            return Ok(None);
        };
        let values: Option<Vec<T>> = words(text).into_iter().map(read).collect();
        match values.filter(|values| sizes.contains(&values.len())) {
            Some(values) => Ok(Some(values)),
            None => Err(format!("`{key}` is {}; write {wanted}", quote(text))),
        }
    }

    pub fn numbers(
        &self,
        key: &str,
        sizes: &[usize],
        wanted: &str,
    ) -> Result<Option<Vec<f64>>, String> {
        self.list(key, sizes, parse, wanted)
    }

    /// Adds what the comment says about boundaries, types, walls and the medium.
    pub fn apply(&self, frame: &mut Frame) -> Result<(), String> {
        let flags = self.list(
            "pbc",
            &[1, 3],
            flag,
            "three flags in quotes, such as \"T T F\"",
        )?;
        frame.periodic = flags.map(|flags| [0, 1, 2].map(|axis| flags[axis % flags.len()]));
        let walls = self.numbers("wall_charge_density", &[1, 2], "a number, or two in quotes")?;
        // These only serve a warning, so another program's use of the same words is no fault.
        let number = |key| self.get(key).and_then(parse);
        frame.remarks = Remarks {
            wall_charge_density: walls.map(|walls| [walls[0], walls[walls.len() - 1]]),
            bjerrum_length: number("bjerrum_length"),
            kappa: number("kappa"),
            salt_free: self.get("salt_free").and_then(flag),
        };
        let names = words(self.get("type_names").unwrap_or_default());
        for name in &mut frame.type_names {
            let index =
                parse_whole(name).and_then(|number| usize::try_from(number).ok()?.checked_sub(1));
            let given = index.and_then(|index| names.get(index).copied());
            *name = names::decode(given.unwrap_or(name));
        }
        Ok(())
    }

    /// The pairs from which [`Comment::apply`] restores a frame.
    pub fn describe(frame: &Outgoing) -> String {
        let z = if frame.cell.is_slit() { 'F' } else { 'T' };
        let mut text = format!("pbc=\"T T {z}\"");
        // Writing to a string cannot fail.
        let _ = match frame.wall_charge_density() {
            Some([lower, upper]) if lower == upper => {
                write!(text, " wall_charge_density={lower:?}")
            }
            Some([lower, upper]) => write!(text, " wall_charge_density=\"{lower:?} {upper:?}\""),
            None => Ok(()),
        };
        if frame.own_type_numbers().is_none() {
            let names = frame.type_names().map(|name| names::encode(name));
            let _ = write!(
                text,
                " type_names=\"{}\"",
                names.collect::<Vec<_>>().join(" ")
            );
        }
        text
    }
}

/// The place of the next `=` that is not within a quoted text.
fn next_equals(text: &str) -> Option<usize> {
    let mut start = 0;
    loop {
        let place = start + text[start..].find(['=', '"'])?;
        if text[place..].starts_with('=') {
            return Some(place);
        }
        let inner = &text[place + 1..];
        start = place + 1 + closing_quote(inner, '"').map_or(0, |end| end + 1);
    }
}

/// The place of the first `quote` that no backslash escapes.
fn closing_quote(text: &str, quote: char) -> Option<usize> {
    let mut escaped = false;
    text.find(|character| {
        let closes = !escaped && character == quote;
        escaped = !escaped && character == '\\';
        closes
    })
}

/// The value at the start of `text`, without its quotes or outer brackets, and what follows it.
fn split_value(text: &str) -> (&str, &str) {
    let end = match text.chars().next() {
        Some(quote @ ('"' | '\'')) => closing_quote(&text[1..], quote),
        Some('[' | '{') => {
            let mut depth = 1;
            text[1..].find(|character| {
                depth += i32::from("[{".contains(character)) - i32::from("]}".contains(character));
                depth == 0
            })
        }
        _ => return text.split_once(char::is_whitespace).unwrap_or((text, "")),
    };
    let inner = &text[1..];
    end.map_or((inner, ""), |end| (&inner[..end], &inner[end + 1..]))
}

fn flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "t" | "true" | "1" => Some(true),
        "f" | "false" | "0" => Some(false),
        _ => None,
    }
}
