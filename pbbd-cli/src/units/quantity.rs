//! Settings that take a bare number or a number with a unit.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use pb_sim::units::UnitError;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::{CURRENT, Dimension, asked_for};

/// Ties a [`Quantity`] to its [`Dimension`].
pub trait Kind {
    /// What the quantity measures.
    const DIMENSION: Dimension;
    /// That in words.
    const NAME: &'static str;
    /// A value with a unit.
    const EXAMPLE: &'static str;
}

/// A setting in reduced units, which the user may have written in laboratory units. Use it through
/// its aliases, such as [`Length`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Quantity<K> {
    reduced: f64,
    written: Option<Arc<str>>,
    kind: PhantomData<K>,
}

impl<K: Kind> Quantity<K> {
    /// A value in reduced units.
    pub const fn new(reduced: f64) -> Self {
        Self {
            reduced,
            written: None,
            kind: PhantomData,
        }
    }

    /// The value in reduced units.
    pub fn get(&self) -> f64 {
        self.reduced
    }

    /// Whether it was written with a unit.
    pub fn has_unit(&self) -> bool {
        self.written.is_some()
    }

    fn parse(text: &str) -> Result<Self, String> {
        let (symbol, name, example) = (K::DIMENSION.symbol(), K::NAME, K::EXAMPLE);
        if let Some(reduced) = K::DIMENSION.parse_reduced(text) {
            return Ok(Self::new(reduced));
        }
        let remedy = format!("give a bare number in {symbol}, or a value such as {example}");
        let reduced = (CURRENT.get().reduce(text, K::DIMENSION)).map_err(|error| match error {
            UnitError::WrongKind(_) => format!("`{text}` is no {name}; {remedy}"),
            UnitError::OutOfRange(_) => format!("`{text}` is too large; {remedy}"),
            UnitError::Missing(scale) => format!("converting `{text}` needs {}", asked_for(scale)),
            cause => format!("{cause}; {remedy}"),
        })?;
        Ok(Self {
            reduced,
            written: Some(text.into()),
            kind: PhantomData,
        })
    }
}

impl<K> From<&Quantity<K>> for f64 {
    fn from(quantity: &Quantity<K>) -> f64 {
        quantity.reduced
    }
}

impl<K> Serialize for Quantity<K> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.written {
            Some(text) => serializer.serialize_str(text),
            None => serializer.serialize_f64(self.reduced),
        }
    }
}

struct Reader<K>(PhantomData<K>);

impl<K: Kind> Visitor<'_> for Reader<K> {
    type Value = Quantity<K>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "a number, or a value such as {}", K::EXAMPLE)
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(Quantity::new(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(Quantity::new(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(Quantity::new(value as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Quantity::parse(text).map_err(E::custom)
    }
}

impl<'de, K: Kind> Deserialize<'de> for Quantity<K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader(PhantomData))
    }
}

impl<K: Kind> JsonSchema for Quantity<K> {
    fn schema_name() -> Cow<'static, str> {
        K::NAME.replace(' ', "-").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let (symbol, example) = (K::DIMENSION.symbol(), K::EXAMPLE);
        json_schema!({
            "type": ["number", "string"],
            "description": format!("A bare number in {symbol}, or a value such as {example}."),
        })
    }
}

macro_rules! quantities {
    ($($alias:ident $name:literal $example:literal,)*) => {
        mod kinds {
            $(#[derive(Clone, Debug, Default, PartialEq)] pub struct $alias;)*
        }
        $(
            impl Kind for kinds::$alias {
                const DIMENSION: Dimension = Dimension::$alias;
                const NAME: &'static str = $name;
                const EXAMPLE: &'static str = $example;
            }
            #[doc = concat!("A setting of ", $name, ": a bare number, or a value such as `", $example, "`.")]
            pub type $alias = Quantity<kinds::$alias>;
        )*
    };
}

quantities! {
    Length "length" "50 nm",
    InverseLength "inverse length" "0.03 1/nm",
    AreaDensity "number per area" "8 1/nm^2",
    Concentration "concentration" "0.1 mM",
    Time "time" "10 us",
    Velocity "velocity" "2 um/s",
    Energy "energy" "1e-20 J",
    Force "force" "0.1 pN",
    Stiffness "stiffness" "5 pN/um",
    Potential "potential" "-50 mV",
    ChargeDensity "charge density" "-2 mC/m^2",
    Capacitance "capacitance per area" "2.9 F/m^2",
}
