//! Numbers and users' words, as they are shown and as they go into tables.

pub(crate) use pb_figures::{csv_number, csv_text};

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
