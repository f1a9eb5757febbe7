//! The name of a species.

use std::fmt;

use schemars::JsonSchema;
use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize};

/// The name of a type. LAMMPS numbers its types, so a whole number is a name too.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct TypeName(pub String);

struct NameReader;

impl Visitor<'_> for NameReader {
    type Value = TypeName;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the name of a type, or a whole number")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<TypeName, E> {
        Ok(TypeName(number.to_string()))
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<TypeName, E> {
        if (1..=256).contains(&name.len()) {
            Ok(TypeName(name.into()))
        } else {
            Err(E::custom(
                "this names no type; give a word of up to 256 bytes, or a whole number",
            ))
        }
    }
}

impl<'de> Deserialize<'de> for TypeName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(NameReader)
    }
}

impl JsonSchema for TypeName {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> std::borrow::Cow<'static, str> {
        "type-name".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"type": ["string", "integer"]})
    }
}
