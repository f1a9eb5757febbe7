//! The registered types of each family, and their schemas.

use schemars::{Schema, SchemaGenerator, json_schema};
use serde_json::{Map, json};

use super::registry::internal::{FamilyEntry, TypeEntry};
use crate::yaml;

/// The names of all families.
pub(crate) fn families() -> Vec<&'static str> {
    inventory::iter::<FamilyEntry>()
        .map(|entry| entry.name)
        .collect()
}

/// The names that typetag accepts in `family`. It tells them only when it refuses one.
pub(crate) fn tags(family: &str) -> Vec<&'static str> {
    let mut tags = Vec::new();
    for entry in inventory::iter::<FamilyEntry>().filter(|entry| entry.name == family) {
        let _ = yaml::read(&json!({"type": ""}), |reader| {
            (entry.read)(reader).inspect_err(|error| tags.extend(error.valid))
        });
    }
    tags.sort_unstable();
    tags
}

/// One of the types of `family`. A type that is not documented may have any keys.
pub(crate) fn family(family: &str, generator: &mut SchemaGenerator) -> Schema {
    let mut choices = Vec::new();
    for tag in tags(family) {
        let entry =
            inventory::iter::<TypeEntry>().find(|entry| entry.family == family && entry.tag == tag);
        let mut schema = entry.map_or_else(
            || json!({"type": "object"}),
            |entry| (entry.schema)(generator).to_value(),
        );
        let mut properties = Map::from_iter([("type".to_string(), json!({"const": tag}))]);
        properties.extend(
            schema["properties"]
                .as_object()
                .cloned()
                .unwrap_or_default(),
        );
        let required = [json!("type")]
            .into_iter()
            .chain(schema["required"].as_array().cloned().unwrap_or_default());
        schema["title"] = tag.into();
        schema["properties"] = properties.into();
        schema["required"] = required.collect();
        choices.push(schema);
    }
    json_schema!({ "oneOf": choices })
}
