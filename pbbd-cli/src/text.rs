//! Numbers and users' words, as they are shown and as they go into tables.

use std::borrow::Cow;

/// A number for people, to five significant digits.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    match value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

/// An amount of memory for people.
pub(crate) fn bytes(count: f64) -> String {
    match count {
        ..1e9 => format!("{:.1} MB", count / 1e6),
        ..1e15 => format!("{:.1} GB", count / 1e9),
        _ => format!("{:.1e} GB", count / 1e9),
    }
}

/// The shortest text that reads back as `value`; empty if that is not finite.
pub(crate) fn csv_number(value: f64) -> String {
    match value.is_finite() {
        true => format!("{value:?}").trim_end_matches(".0").to_string(),
        false => String::new(),
    }
}

/// `text` with an apostrophe before it, if a spreadsheet would take it for a formula.
pub(crate) fn csv_text(text: &str) -> Cow<'_, str> {
    let formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    match formula && text.parse::<f64>().is_err() {
        true => format!("'{text}").into(),
        false => text.into(),
    }
}

/// The start of a user's `text`, fit to be quoted in one line of a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut shown: String = text
        .chars()
        .take(80)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(80).is_some() {
        shown.push('…');
    }
    shown
}
