//! A tree to typed settings.
//!
//! It shows typetag the key `type` first, wherever the user put it. Typetag then reads straight
//! through, so the trail of keys is still at the fault when an error comes back.

use std::cell::RefCell;
use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, Expected, IntoDeserializer, Unexpected, Visitor,
};
use serde_json::Value;

use super::Spellings;
use crate::units::parse_number;
use crate::{Error, nearest_name};

/// Reads `tree` with `deserialize`, and puts an error under the keys that lead to its cause.
pub(crate) fn read<T>(
    tree: &Value,
    deserialize: impl FnOnce(Reader) -> Result<T, ReadError>,
) -> crate::Result<T> {
    read_as_typed(tree, &Spellings::default(), deserialize)
}

/// [`read`], where a key that takes text gets a number as it was typed.
pub(crate) fn read_as_typed<T>(
    tree: &Value,
    spellings: &Spellings,
    deserialize: impl FnOnce(Reader) -> Result<T, ReadError>,
) -> crate::Result<T> {
    let trail = RefCell::default();
    deserialize(Reader {
        spellings,
        value: tree,
        trail: &trail,
    })
    .map_err(|error| {
        (trail.borrow().iter().rev()).fold(Error::input(error), |error, key| error.at(key))
    })
}

/// A value that does not fit its setting.
#[derive(Debug)]
pub struct ReadError {
    message: String,
    /// The names that would have been valid, if the fault is an unknown one.
    pub(crate) valid: &'static [&'static str],
}

impl ReadError {
    fn unknown(what: &str, given: &str, valid: &'static [&'static str]) -> Self {
        let mut message = format!("unknown {what} `{}`; ", crate::text::excerpt(given));
        if given == "diameter" && valid.contains(&"radius") {
            message += "give half of it as `radius`; ";
        } else if let Some(nearest) = nearest_name(given, valid.iter().copied()) {
            message += &format!("did you mean `{nearest}`? ");
        } else if given.starts_with(|c: char| c.is_ascii_digit()) {
            message += "is there a decimal comma before it? ";
        }
        message += &match valid {
            [] => "this takes no other keys".to_string(),
            _ => format!("valid here: {}", valid.join(", ")),
        };
        Self { message, valid }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}

impl de::Error for ReadError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self {
            message: message.to_string(),
            valid: &[],
        }
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        let expected = expected.to_string();
        let mut wanted = match expected.as_str() {
            "f64" | "f32" => "a number".to_string(),
            "u8" | "u16" | "u32" | "u64" | "usize" => {
                "a whole number that is not negative, nor too large".into()
            }
            "i8" | "i16" | "i32" | "i64" | "isize" => "a whole number".into(),
            "a boolean" => "true or false".into(),
            "a sequence" => "a list".into(),
            "a string" | "path string" => "text".into(),
            other if other.starts_with("dyn ") => {
                "a map with a `type`, written {type: NAME}".into()
            }
            other if other.starts_with("struct ") => "a map of keys and values".into(),
            other => other.replace("an array of length", "a list of length"),
        };
        let found = match found {
            Unexpected::Str(text) => {
                if parse_number(&text.replacen(',', ".", 1)).is_some() && text.contains(',') {
                    wanted += ", with a decimal point and no comma";
                } else if text.parse::<f64>().is_ok_and(|number| !number.is_finite()) {
                    wanted += " that is finite";
                }
                format!("`{}`", crate::text::excerpt(text))
            }
            Unexpected::Signed(number) => number.to_string(),
            Unexpected::Unsigned(number) => number.to_string(),
            Unexpected::Float(number) => format!("{number:?}"),
            Unexpected::Bool(flag) => flag.to_string(),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "a map".into(),
            Unexpected::Unit => "nothing".into(),
            other => other.to_string(),
        };
        Self::custom(format!("found {found}; give {wanted}"))
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::invalid_type(Unexpected::Other(&format!("{length} values")), expected)
    }

    fn unknown_variant(given: &str, valid: &'static [&'static str]) -> Self {
        Self::unknown("name", given, valid)
    }

    fn unknown_field(given: &str, valid: &'static [&'static str]) -> Self {
        Self::unknown("key", given, valid)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::custom(format!("the key `{key}` is missing; add it"))
    }
}

/// One value of the tree.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    value: &'a Value,
    spellings: &'a Spellings,
    /// The keys down to the value being read. A failed read leaves its keys here.
    trail: &'a RefCell<Vec<String>>,
}

impl<'a> Reader<'a> {
    fn enter(self, key: impl ToString, value: &'a Value) -> Self {
        self.trail.borrow_mut().push(key.to_string());
        Self { value, ..self }
    }

    fn leave<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, ReadError> {
        let value = seed.deserialize(self)?;
        self.trail.borrow_mut().pop();
        Ok(value)
    }

    /// A whole number may be written `1e6`.
    fn whole<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        let number = match self.value {
            Value::Number(number) if number.is_f64() => number.as_f64(),
            Value::String(text) => parse_number(text),
            _ => None,
        };
        match number {
            Some(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                visitor.visit_i64(number as i64)
            }
            _ => self.deserialize_any(visitor),
        }
    }
}

macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
            self.whole(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = ReadError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(number) => match (number.as_u64(), number.as_i64()) {
                (Some(whole), _) => visitor.visit_u64(whole),
                (_, Some(whole)) => visitor.visit_i64(whole),
                _ => visitor.visit_f64(number.as_f64().unwrap_or_default()),
            },
            Value::String(text) => match (text.parse(), parse_number(text)) {
                (Ok(whole), _) => visitor.visit_i64(whole),
                (_, Some(number)) => visitor.visit_f64(number),
                _ => visitor.visit_str(text),
            },
            Value::Array(items) => {
                let mut list = List {
                    reader: self,
                    items: items.iter().enumerate(),
                };
                let value = visitor.visit_seq(&mut list)?;
                match list.items.len() {
                    0 => Ok(value),
                    extra => Err(de::Error::custom(format!(
                        "found {} values; give a list of length {}",
                        items.len(),
                        items.len() - extra
                    ))),
                }
            }
            Value::Object(map) => {
                let tag = map.get_key_value("type");
                let entries = tag
                    .into_iter()
                    .chain(map.iter().filter(|(key, _)| *key != "type"));
                visitor.visit_map(Entries {
                    reader: self,
                    entries,
                })
            }
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value.as_str().map(str::to_lowercase).as_deref() {
            Some("true" | "yes" | "on") => visitor.visit_bool(true),
            Some("false" | "no" | "off") => visitor.visit_bool(false),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Number(_) | Value::Bool(_) => {
                let text = self.spellings.text(&self.trail.borrow(), self.value);
                visitor.visit_str(&text)
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.value {
            Value::Null => visitor.visit_seq(List {
                reader: self,
                items: [].iter().enumerate(),
            }),
            _ => self.deserialize_any(visitor),
        }
    }

    /// Serde would also fill a struct from a list, by position.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        match self.value {
            Value::Array(_) => Err(de::Error::invalid_type(Unexpected::Seq, &visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        match self.value {
            Value::String(name) => visitor.visit_enum(name.as_str().into_deserializer()),
            Value::Object(map) if map.len() == 1 => {
                visitor.visit_enum(de::value::MapAccessDeserializer::new(Entries {
                    reader: self,
                    entries: map.iter(),
                }))
            }
            other => Err(de::Error::unknown_variant(&other.to_string(), names)),
        }
    }

    whole_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    whole_numbers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);

    serde::forward_to_deserialize_any! {
        f32 f64 char bytes byte_buf unit unit_struct tuple tuple_struct map identifier ignored_any
    }
}

struct List<'a> {
    reader: Reader<'a>,
    items: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
}

impl<'de> de::SeqAccess<'de> for List<'_> {
    type Error = ReadError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, ReadError> {
        (self.items.next())
            .map(|(index, item)| self.reader.enter(index, item).leave(seed))
            .transpose()
    }
}

struct Entries<'a, I> {
    /// At the value whose key was read last.
    reader: Reader<'a>,
    entries: I,
}

impl<'de, 'a, I: Iterator<Item = (&'a String, &'a Value)>> de::MapAccess<'de> for Entries<'a, I> {
    type Error = ReadError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, ReadError> {
        let Some((key, value)) = self.entries.next() else {
            return Ok(None);
        };
        self.reader = self.reader.enter(crate::text::excerpt(key), value);
        seed.deserialize(key.as_str().into_deserializer()).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, ReadError> {
        self.reader.leave(seed)
    }
}
