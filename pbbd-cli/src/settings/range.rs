//! The values of a swept key.

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::Value;

/// Values from one end to the other, both included.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "range")]
pub(crate) struct Range {
    /// The first value: a number, with or without a unit.
    pub from: Value,
    /// The last value, in the same unit.
    pub to: Value,
    /// The number of values.
    pub count: usize,
    /// Even steps (the default) or even ratios.
    #[serde(default)]
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub(crate) enum Spacing {
    #[default]
    Linear,
    Log,
}

/// The schema of the whole `sweep`.
pub(crate) fn schema(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({
        "type": "object",
        "properties": {"replicas": {
            "description": "Runs at each point, each with its own seed.",
            "type": "integer",
            "minimum": 1,
            "default": 1,
        }},
        "additionalProperties": {"anyOf": [{"type": "array", "minItems": 1}, generator.subschema_for::<Range>()]},
    })
}
