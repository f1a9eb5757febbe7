//! A setting with a value for each sphere.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use serde::{Deserialize, Serialize};

use crate::text::excerpt;
use crate::{At, Configuration, Error, OneOrList, Result, nearest_name};

/// One value for all, a list with one value a sphere, or a map with one value a type.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(crate) enum PerSphere<T> {
    InOrder(OneOrList<T>),
    ByType(BTreeMap<String, T>),
}

/// The type of each sphere.
pub(crate) struct Types {
    pub names: Vec<String>,
    /// The numbers that the types of a LAMMPS file have beside their labels; otherwise empty.
    pub numbers: Vec<String>,
    /// For each sphere, an index into `names`.
    pub kinds: Vec<usize>,
}

impl Types {
    /// The species of a `configuration`.
    pub fn of(configuration: &Configuration) -> Self {
        Self {
            names: (configuration.species.iter().map(|one| one.name.clone())).collect(),
            numbers: (configuration
                .species
                .iter()
                .map_while(|one| one.number.clone()))
            .collect(),
            kinds: configuration.kinds.clone(),
        }
    }

    /// The index of the type called `name`.
    pub fn find(&self, name: &str) -> Result<usize> {
        self.names
            .iter()
            .position(|known| known == name)
            .or_else(|| self.numbers.iter().position(|known| known == name))
            .ok_or_else(|| {
                let nearest = nearest_name(name, self.names.iter().map(String::as_str));
                Error::input(format!(
                    "there is no type `{}`{}; the types are {}",
                    excerpt(name),
                    nearest
                        .map(|nearest| format!(" (did you mean `{nearest}`?)"))
                        .unwrap_or_default(),
                    excerpt(&self.names.join(", "))
                ))
            })
    }
}

impl<T: Clone> PerSphere<T> {
    /// The value of each sphere. A map may leave types out.
    pub fn expand(&self, types: &Types) -> Result<Vec<Option<T>>> {
        match self {
            Self::InOrder(values) => Ok(values
                .expand(types.kinds.len())?
                .into_iter()
                .map(Some)
                .collect()),
            Self::ByType(values) => {
                let mut of_type = vec![None; types.names.len()];
                for (name, value) in values {
                    of_type[types.find(name).at(name)?] = Some(value);
                }
                Ok(types
                    .kinds
                    .iter()
                    .map(|&kind| of_type[kind].cloned())
                    .collect())
            }
        }
    }
}

struct Reader<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Reader<T> {
    fn in_order<D: Deserializer<'de>>(deserializer: D) -> Result<PerSphere<T>, D::Error> {
        OneOrList::deserialize(deserializer).map(PerSphere::InOrder)
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Reader<T> {
    type Value = PerSphere<T>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("one value, a list, or a map from types to values")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        Self::in_order(value.into_deserializer())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Self::Value, E> {
        Self::in_order(value.into_deserializer())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        Self::in_order(value.into_deserializer())
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self::Value, E> {
        Self::in_order(value.into_deserializer())
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Self::in_order(SeqAccessDeserializer::new(list))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        BTreeMap::deserialize(MapAccessDeserializer::new(map)).map(PerSphere::ByType)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for PerSphere<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader(PhantomData))
    }
}
