//! Numbers and users' words, as messages show them.

/// A number for people, to five significant digits.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
    match value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

/// The start of a user's `text`, fit to be quoted in one line of a message.
pub fn excerpt(text: &str) -> String {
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
