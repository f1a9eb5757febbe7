//! How numbers and flags were typed, for the keys that take text: `output: 1.10` is not `1.1`.

use std::collections::HashMap;

use serde_json::Value;

/// By dotted key, the values that were typed otherwise than they print, each with its text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings(HashMap<String, (Value, String)>);

impl Spellings {
    pub(super) fn add(&mut self, keys: &[String], value: &Value, text: String) {
        let printed = value.to_string();
        if printed != text {
            self.0
                .entry(keys.join("."))
                .or_insert((value.clone(), text));
        }
    }

    /// The text of the number or flag `value`, which stands at `keys`.
    pub(super) fn text(&self, keys: &[String], value: &Value) -> String {
        let known = self
            .0
            .get(&keys.join("."))
            .filter(|known| known.0 == *value);
        known.map_or_else(|| value.to_string(), |known| known.1.clone())
    }

    /// Replaces what is known at and below the key `to` by what `other` knows at and below `from`.
    pub(super) fn graft(&mut self, to: &str, other: &Self, from: &str) {
        self.0.retain(|key, _| below(key, to).is_none());
        for (key, known) in &other.0 {
            if let Some(rest) = below(key, from) {
                let key = [to, rest].join(".");
                self.0
                    .insert(key.trim_end_matches('.').into(), known.clone());
            }
        }
    }
}

/// The rest of `key` if it is `above` or lies below it.
fn below<'a>(key: &'a str, above: &str) -> Option<&'a str> {
    let rest = key.strip_prefix(above)?;
    if above.is_empty() || rest.is_empty() {
        Some(rest)
    } else {
        rest.strip_prefix('.')
    }
}

/// What the first release made of `text`, if it took that for a number and printed it otherwise.
pub(crate) fn as_first_released(text: &str) -> Option<String> {
    let (value, _) = super::syntax::parse(text).ok()?;
    Some(value.as_number()?.to_string()).filter(|printed| printed != text)
}
