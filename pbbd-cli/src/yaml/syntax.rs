//! YAML text to a tree, within limits. No other module knows the YAML library.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::Spellings;
use crate::base::limits;

/// Text that is not YAML, or goes beyond a limit.
#[derive(Debug)]
pub(crate) struct SyntaxError {
    pub line: Option<usize>,
    pub message: String,
}

/// Parses `text`, with its aliases and merge keys expanded.
pub(crate) fn parse(text: &str) -> Result<(Value, Spellings), SyntaxError> {
    check_size(text)?;
    let tree = Tree {
        depth: 0,
        values: &Cell::new(0),
        bytes: &Cell::new(0),
    };
    let mut spellings = Spellings::default();
    let reader = || serde_yaml::Deserializer::from_str(text);
    (tree.deserialize(reader()))
        .and_then(|mut tree| {
            if !tree.is_null() {
                Spell(&tree, &mut Vec::new(), &mut spellings).deserialize(reader())?;
            }
            merge(&mut tree);
            Ok((tree, spellings))
        })
        .map_err(|error| {
            let line = error.location().map(|location| location.line());
            let mut message = error.to_string();
            let text_of_line = line.and_then(|line| text.lines().nth(line.saturating_sub(1)));
            if text_of_line.is_some_and(|line| line.trim_start_matches(' ').starts_with('\t')) {
                message += "; YAML does not indent with tabs, so use spaces";
            } else if message.contains("repetition limit") {
                message = too_many_values();
            } else if message.contains("more than one document") {
                message =
                    "the file holds several YAML documents; keep one pipeline in a file".into();
            }
            SyntaxError { line, message }
        })
}

fn too_deep() -> String {
    format!(
        "the nesting is deeper than the limit of {} levels",
        limits::NESTING
    )
}

fn too_many_values() -> String {
    format!(
        "the pipeline, with its aliases expanded, goes beyond the limit of {} values or {} MiB",
        limits::PIPELINE_VALUES,
        limits::PIPELINE_BYTES >> 20
    )
}

/// The library scans the whole text before we see a value, in a time that grows with the square of
/// the brackets' depth. So the worst is refused beforehand, by a rough count.
fn check_size(text: &str) -> Result<(), SyntaxError> {
    let (mut depth, mut values) = (0_usize, 0);
    for (index, line) in text.lines().enumerate() {
        let (mut quote, mut before) = (None, ' ');
        for c in line.chars() {
            match (quote, c) {
                (Some(open), _) if c == open && before != '\\' => quote = None,
                (Some(_), _) => {}
                (None, '"' | '\'') if " [{,:".contains(before) => quote = Some(c),
                (None, '#') if before.is_whitespace() => break,
                (None, '[' | '{') => depth += 1,
                (None, ']' | '}') => depth = depth.saturating_sub(1),
                (None, ',') => values += 1,
                (None, ' ') if "-?".contains(before) => values += 1,
                _ => {}
            }
            before = c;
            let message = match (
                depth > 8 * limits::NESTING,
                values > limits::PIPELINE_VALUES,
            ) {
                (true, _) => too_deep(),
                (_, true) => too_many_values(),
                _ => continue,
            };
            return Err(SyntaxError {
                line: Some(index + 1),
                message,
            });
        }
    }
    Ok(())
}

/// Builds a value, and counts what it has built.
#[derive(Clone, Copy)]
struct Tree<'a> {
    depth: usize,
    values: &'a Cell<usize>,
    bytes: &'a Cell<u64>,
}

impl Tree<'_> {
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        match self.depth < limits::NESTING {
            true => Ok(Self {
                depth: self.depth + 1,
                ..self
            }),
            false => Err(E::custom(too_deep())),
        }
    }
}

impl<'de> DeserializeSeed<'de> for Tree<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.values.set(self.values.get() + 1);
        if self.values.get() > limits::PIPELINE_VALUES || self.bytes.get() > limits::PIPELINE_BYTES
        {
            return Err(de::Error::custom(too_many_values()));
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Tree<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a plain value: no `!` tag, and no whole number beyond 64 bits")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        match value.is_finite() {
            true => Ok(value.into()),
            false => Err(E::custom(format!(
                "{value} is not finite; give a finite number"
            ))),
        }
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        self.bytes.set(self.bytes.get() + text.len() as u64);
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let (inner, mut items) = (self.inner()?, Vec::new());
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let (inner, mut map) = (self.inner()?, Map::new());
        while let Some(key) = access.next_key_seed(Key(|key: &str| {
            map.contains_key(key)
                .then(|| format!("the key `{key}` is given twice; keep one"))
        }))? {
            self.bytes.set(self.bytes.get() + key.len() as u64);
            map.insert(key, access.next_value_seed(inner)?);
        }
        let is_mergeable = |merged: &Value| match merged {
            Value::Array(maps) => maps.iter().all(Value::is_object),
            other => other.is_object(),
        };
        if !map.get(MERGE).is_none_or(is_mergeable) {
            return Err(de::Error::custom("`<<` merges a map, or a list of maps"));
        }
        Ok(map.into())
    }
}

/// The key whose maps supply the keys that their parent lacks.
const MERGE: &str = "<<";

fn merge(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(merge),
        Value::Object(map) => {
            map.values_mut().for_each(merge);
            let merged = match map.shift_remove(MERGE) {
                Some(Value::Array(maps)) => maps,
                other => other.into_iter().collect(),
            };
            for (key, value) in merged.iter().filter_map(Value::as_object).flatten() {
                map.entry(key).or_insert_with(|| value.clone());
            }
        }
        _ => {}
    }
}

/// Reads the text of a value once more, to note how the numbers and flags at these keys are typed.
/// The library gives a scalar's text only to who asks for text, so the first reading shows where.
struct Spell<'a>(&'a Value, &'a mut Vec<String>, &'a mut Spellings);

impl<'de> DeserializeSeed<'de> for Spell<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.0 {
            Value::Number(_) | Value::Bool(_) => {
                let text = Key(|_: &str| None).deserialize(deserializer)?;
                self.2.add(&without_merges(self.1), self.0, text);
                Ok(())
            }
            Value::Array(_) | Value::Object(_) => deserializer.deserialize_any(self),
            _ => deserializer.deserialize_ignored_any(IgnoredAny).map(drop),
        }
    }
}

/// The keys at which a value stands once the maps are merged.
fn without_merges(keys: &[String]) -> Vec<String> {
    let is_merge = |at: usize| {
        keys[at] == MERGE || at > 0 && keys[at - 1] == MERGE && keys[at].parse::<usize>().is_ok()
    };
    (0..keys.len())
        .filter(|&at| !is_merge(at))
        .map(|at| keys[at].clone())
        .collect()
}

impl<'de> Visitor<'de> for Spell<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("what the first reading found")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        for (index, item) in self.0.as_array().into_iter().flatten().enumerate() {
            self.1.push(index.to_string());
            list.next_element_seed(Spell(item, self.1, self.2))?;
            self.1.pop();
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key_seed(Key(|_: &str| None))? {
            let value = &self.0[&key];
            self.1.push(key);
            map.next_value_seed(Spell(value, self.1, self.2))?;
            self.1.pop();
        }
        Ok(())
    }
}

/// Reads a key, and fails on its line if the function has a complaint about it.
struct Key<F>(F);

impl<'de, F: FnOnce(&str) -> Option<String>> DeserializeSeed<'de> for Key<F> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl<F: FnOnce(&str) -> Option<String>> Visitor<'_> for Key<F> {
    type Value = String;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a word as the key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        self.0(key).map_or_else(|| Ok(key.into()), |complaint| Err(E::custom(complaint)))
    }
}

/// The line of the value at `keys`, or of the nearest one above it that the text has.
///
/// The library gives a position only with an error, so the text is read again up to that value,
/// and fails there.
pub(super) fn line_of(text: &str, keys: &[String]) -> Option<usize> {
    (1..=keys.len()).rev().find_map(|depth| {
        let error = Seek(&keys[..depth])
            .deserialize(serde_yaml::Deserializer::from_str(text))
            .err()?;
        Some(error.location()?.line())
    })
}

struct Seek<'a>(&'a [String]);

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("nothing, as a scalar ends the search")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let (first, rest) = self
            .0
            .split_first()
            .ok_or_else(|| de::Error::custom("found"))?;
        for index in 0.. {
            let item = match first.parse() == Ok(index) {
                true => list.next_element_seed(Seek(rest))?,
                false => list.next_element::<IgnoredAny>()?.map(drop),
            };
            if item.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (first, rest) = self
            .0
            .split_first()
            .ok_or_else(|| de::Error::custom("found"))?;
        // The keys of a sweep have dots in them.
        let whole = self.0.join(".");
        while let Some(key) =
            map.next_key_seed(Key(|key: &str| (key == whole).then(String::new)))?
        {
            match key == *first {
                true => map.next_value_seed(Seek(rest))?,
                false => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}
