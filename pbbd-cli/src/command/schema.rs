//! The JSON Schema of a pipeline, made from the registered types.

use schemars::generate::SchemaSettings;
use serde_json::Value;

use crate::engine::pipeline::Settings;

/// The schema of a whole pipeline.
pub(crate) fn pipeline() -> Value {
    let mut schema = SchemaSettings::draft07()
        .into_generator()
        .into_root_schema_for::<Settings>()
        .to_value();
    schema["title"] = "pbbd pipeline".into();
    schema
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use serde_json::json;

    use super::*;
    use crate::registry::internal::FamilyEntry;
    use crate::units::Units;
    use crate::yaml;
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
        let units = crate::units::completed(Units::default());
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
                let filled = crate::units::scope(units, || yaml::read(&tree, family.read));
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
