//! Shapes of settings that several types share. Unlike serde's untagged enums, they keep the
//! error of the value inside.

use std::fmt;
use std::marker::PhantomData;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// One value for all, or a list with one value each.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum OneOrList<T> {
    /// One value.
    One(T),
    /// A list.
    List(Vec<T>),
}

impl<T: Clone> OneOrList<T> {
    /// The values as written.
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::List(values) => values,
        }
    }

    /// Exactly `count` values. A list of another length is refused.
    pub fn expand(&self, count: usize) -> Result<Vec<T>> {
        match self {
            Self::One(value) => Ok(vec![value.clone(); count]),
            Self::List(values) if values.len() == count => Ok(values.clone()),
            Self::List(values) => Err(Error::input(format!(
                "the list has {} values; give one value, or a list of {count}",
                values.len()
            ))),
        }
    }
}

/// A value, or the word `auto`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub enum AutoOr<T> {
    /// The program chooses.
    #[default]
    Auto,
    /// The user's choice.
    #[serde(untagged)]
    Given(T),
}

/// The methods of a visitor that hand a scalar on to the value inside.
macro_rules! forward {
    ($wrap:path: $($visit:ident $scalar:ty),*) => {$(
        fn $visit<E: de::Error>(self, value: $scalar) -> Result<Self::Value, E> {
            T::deserialize(value.into_deserializer()).map($wrap)
        }
    )*};
}

struct Reader<S>(PhantomData<S>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<OneOrList<T>> {
    type Value = OneOrList<T>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("one value or a list")
    }

    forward!(OneOrList::One: visit_bool bool, visit_i64 i64, visit_u64 u64, visit_f64 f64, visit_str &str);

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(OneOrList::One)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(OneOrList::List)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrList<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<AutoOr<T>> {
    type Value = AutoOr<T>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number or `auto`")
    }

    forward!(AutoOr::Given: visit_i64 i64, visit_u64 u64, visit_f64 f64);

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        match text.eq_ignore_ascii_case("auto") {
            true => Ok(AutoOr::Auto),
            false => T::deserialize(text.into_deserializer()).map(AutoOr::Given),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for AutoOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader::<Self>(PhantomData))
    }
}
