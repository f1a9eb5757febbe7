//! The registered types in words, from the schema: the listing, and the manual's reference.

use serde_json::Value;

use crate::command::schema;
use crate::settings::families;
use crate::{Error, Result, nearest_name};

/// The families that a newcomer meets first. The others follow by name.
const FIRST: [&str; 3] = ["stage", "interaction", "solver"];

struct Catalogue {
    schema: Value,
    families: Vec<&'static str>,
}

impl Catalogue {
    fn new() -> Self {
        let mut families = families::families();
        families.sort_by_key(|name| {
            (
                FIRST
                    .iter()
                    .position(|first| first == name)
                    .unwrap_or(FIRST.len()),
                *name,
            )
        });
        Self {
            schema: schema::pipeline(),
            families,
        }
    }

    fn types(&self, family: &str) -> impl Iterator<Item = (&str, &Value)> {
        items(&self.schema["definitions"][family]["oneOf"])
            .map(|choice| (words(&choice["title"]), choice))
    }

    /// The maps that are no type but have keys of their own, such as `medium`.
    fn parts(&self) -> impl Iterator<Item = (&str, &Value)> {
        let parts =
            entries(&self.schema["definitions"]).filter(|(_, part)| part["properties"].is_object());
        std::iter::once(("pipeline", &self.schema)).chain(parts)
    }

    /// What may be written for a key.
    fn kind(&self, schema: &Value) -> String {
        if let Some(name) = schema["$ref"]
            .as_str()
            .and_then(|path| path.rsplit('/').next())
        {
            let target = &self.schema["definitions"][name];
            let named = self.families.contains(&name)
                || target["properties"].is_object()
                || target["type"] == serde_json::json!(["number", "string"]);
            return if named {
                name.to_lowercase().replace('-', " ")
            } else {
                self.kind(target)
            };
        }
        let mut kinds: Vec<String> = (items(&schema["enum"]).chain(schema.get("const")))
            .filter_map(|name| Some(format!("`{}`", name.as_str()?)))
            .collect();
        kinds.extend(
            ["allOf", "anyOf", "oneOf"]
                .iter()
                .flat_map(|key| items(&schema[key]))
                .map(|choice| self.kind(choice)),
        );
        if kinds.is_empty() {
            let names = items(&schema["type"])
                .chain([&schema["type"]])
                .filter_map(Value::as_str);
            kinds.extend(names.map(|name| match (name, schema["maxItems"].as_u64()) {
                ("array", Some(count)) => format!("{count} × {}", self.kind(&schema["items"])),
                ("array", None) => format!("list of {}", self.kind(&schema["items"])),
                ("integer", _) => "whole number".into(),
                ("boolean", _) => "true or false".into(),
                ("string", _) => "text".into(),
                ("object", _) => "map".into(),
                ("null", _) => String::new(),
                (other, _) => other.into(),
            }));
        }
        kinds.retain(|kind| !kind.is_empty());
        match kinds.is_empty() && schema["type"] != "null" {
            true => "value".into(),
            false => kinds.join(" or "),
        }
    }

    /// Each key's name, kind, default and meaning.
    fn keys(&self, schema: &Value) -> Vec<[String; 4]> {
        (entries(&schema["properties"]).filter(|(name, _)| *name != "type"))
            .map(|(name, key)| {
                let default = match &key["default"] {
                    _ if items(&schema["required"]).any(|required| required == name) => {
                        "required".into()
                    }
                    Value::Null => String::new(),
                    Value::Object(map) if map.values().all(Value::is_null) => String::new(),
                    default => format!(
                        "`{}`",
                        crate::engine::pipeline::without_unset(default.clone())
                            .to_string()
                            .replace('"', "")
                            .replace(':', ": ")
                            .replace(',', ", ")
                    ),
                };
                [
                    name.into(),
                    self.kind(key),
                    default,
                    one_line(words(&key["description"])),
                ]
            })
            .collect()
    }

    fn markdown(&self, name: &str, schema: &Value) -> String {
        let mut text = format!("\n### `{name}`\n\n{}\n", words(&schema["description"]));
        let keys = self.keys(schema);
        if !keys.is_empty() {
            text += "\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n";
        }
        for [name, kind, default, meaning] in keys {
            text += &format!(
                "| `{name}` | {kind} | {default} | {} |\n",
                meaning.replace('|', "\\|")
            );
        }
        text
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn entries(map: &Value) -> impl Iterator<Item = (&str, &Value)> {
    map.as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (key.as_str(), value))
}

fn words(text: &Value) -> &str {
    text.as_str().unwrap_or_default()
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Every registered type, with the first sentence about it.
pub(crate) fn overview() -> String {
    let (catalogue, mut text) = (Catalogue::new(), String::new());
    for family in &catalogue.families {
        text += &format!("{family}\n");
        for (tag, schema) in catalogue.types(family) {
            let about = one_line(
                words(&schema["description"])
                    .split("\n\n")
                    .next()
                    .unwrap_or_default(),
            );
            let sentence = about.split_inclusive(". ").next().unwrap_or_default();
            text += format!("  {tag:<24} {sentence}").trim_end();
            text += "\n";
        }
        text += "\n";
    }
    text + "`pbbd --list NAME` shows the keys of a type, of `pipeline` or of `medium`."
}

/// All about the types called `name`.
pub(crate) fn details(name: &str) -> Result<String> {
    let catalogue = Catalogue::new();
    let types = catalogue.families.iter().flat_map(|&family| {
        catalogue
            .types(family)
            .map(move |(tag, schema)| (family, tag, schema))
    });
    let all: Vec<_> = types
        .chain(
            catalogue
                .parts()
                .map(|(name, schema)| ("map", name, schema)),
        )
        .collect();
    let mut lines = Vec::new();
    for (family, tag, schema) in all
        .iter()
        .filter(|entry| entry.1.eq_ignore_ascii_case(name))
    {
        lines.push(format!(
            "{tag} ({family})\n\n{}\n",
            words(&schema["description"])
        ));
        for [name, kind, default, meaning] in catalogue.keys(schema) {
            let default = match default.as_str() {
                "" => "optional".into(),
                "required" => default,
                _ => format!("default {default}"),
            };
            lines.push(format!("  {name}: {kind}; {default}\n      {meaning}"));
        }
    }
    if lines.is_empty() {
        let hint = nearest_name(name, all.iter().map(|entry| entry.1))
            .map_or(String::new(), |near| format!("did you mean `{near}`? "));
        return Err(Error::input(format!(
            "there is no type `{name}`; {hint}`--list` alone shows all"
        )));
    }
    Ok(lines.join("\n"))
}

/// The reference of all types, as Markdown.
pub(crate) fn reference() -> String {
    let (catalogue, mut text) = (Catalogue::new(), String::new());
    let (top, others): (Vec<_>, Vec<_>) = catalogue
        .parts()
        .partition(|part| ["pipeline", "medium"].contains(&part.0));
    text += "## The top level\n";
    text.extend(
        top.iter()
            .map(|(name, schema)| catalogue.markdown(name, schema)),
    );
    for family in &catalogue.families {
        text += &format!("\n## Types of {}\n", family.replace('-', " "));
        text.extend(
            catalogue
                .types(family)
                .map(|(tag, schema)| catalogue.markdown(tag, schema)),
        );
    }
    text += "\n## Maps within these\n";
    text.extend(
        others.iter().map(|(name, schema)| {
            catalogue.markdown(&name.to_lowercase().replace('-', " "), schema)
        }),
    );
    text.trim_end().into()
}
