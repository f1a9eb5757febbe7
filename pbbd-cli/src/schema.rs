//! The JSON Schema of a pipeline, made from the registered types.

use schemars::generate::SchemaSettings;
use schemars::{Schema, SchemaGenerator, json_schema};
use serde_json::{Map, Value, json};

use crate::pipeline::Settings;
use crate::registry::internal::{FamilyEntry, TypeEntry};
use crate::yaml;

/// The schema of a whole pipeline.
pub(crate) fn pipeline() -> Value {
    let mut schema = SchemaSettings::draft07()
        .into_generator()
        .into_root_schema_for::<Settings>()
        .to_value();
    schema["title"] = "pbbd pipeline".into();
    schema
}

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

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::units::Units;
    use crate::yaml::Source;

    /// Each registered type, with its family and its schema.
    fn types() -> Vec<(&'static FamilyEntry, Value)> {
        let schema = pipeline();
        let of = |family: &'static FamilyEntry| {
            let choices = schema["definitions"][family.name]["oneOf"]
                .as_array()
                .unwrap()
                .clone();
            choices.into_iter().map(move |choice| (family, choice))
        };
        inventory::iter::<FamilyEntry>().flat_map(of).collect()
    }

    #[test]
    fn the_schema_has_the_keys_that_the_program_accepts() {
        for (family, schema) in types() {
            let probe = json!({"type": schema["title"], "": 0});
            let message = yaml::read(&probe, family.read).unwrap_err().to_string();
            assert!(message.contains("unknown key"), "{probe}: {message}");
            let valid = message
                .split("valid here: ")
                .skip(1)
                .flat_map(|keys| keys.split(", "));
            let accepted: Vec<_> = ["type"].into_iter().chain(valid).collect();
            let documented: Vec<_> = schema["properties"].as_object().unwrap().keys().collect();
            assert_eq!(documented, accepted, "{probe}");
        }
    }

    #[test]
    fn the_examples_in_the_reference_are_valid() {
        let units = Units {
            radius: Some(5e-8),
            temperature: Some(298.0),
            viscosity: Some(1e-3),
        };
        let mut examples = 0;
        for (family, schema) in types() {
            for rest in schema["description"]
                .as_str()
                .unwrap()
                .split("```yaml\n")
                .skip(1)
            {
                let text = rest.split("```").next().unwrap();
                let tree = Source::parse(Path::new("example"), text).unwrap().tree;
                let filled = units.scope(|| yaml::read(&tree, family.read));
                assert_eq!(
                    filled.map(|filled| filled["type"].clone()),
                    Ok(schema["title"].clone()),
                    "{text}"
                );
                examples += 1;
            }
        }
        assert!(examples > 10);
    }
}
