//! A pipeline's tree, and where each of its values came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Map, Value};

use super::{Spellings, encoding, syntax};
use crate::base::limits;
use crate::{Error, Result};

/// A pipeline before it is typed.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    path: PathBuf,
    text: Arc<str>,
    pub tree: Value,
    pub spellings: Arc<Spellings>,
    /// The keys that were set from outside the file, each with the argument that set it.
    overrides: Vec<(Vec<String>, String)>,
}

impl Source {
    pub fn load(path: &Path) -> Result<Self> {
        let text = encoding::read_text(path)
            .map_err(|error| error.placed(|_| path.display().to_string()))?;
        Self::parse(path, &text)
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let (tree, spellings) = syntax::parse(text).map_err(|error| {
            Error::input(error.message).placed(|_| file_and_line(path, error.line))
        })?;
        Self::new(path, text, tree, spellings)
    }

    /// A pipeline that has no text, and so no lines.
    pub fn of_tree(path: &Path, tree: Value) -> Result<Self> {
        if is_deeper_than(&tree, limits::NESTING) {
            return Err(Error::input(format!(
                "lists and maps are nested more than {} deep; check the pipeline",
                limits::NESTING
            )));
        }
        Self::new(path, "", tree, Spellings::default())
    }

    fn new(path: &Path, text: &str, tree: Value, spellings: Spellings) -> Result<Self> {
        let source = Self {
            path: path.into(),
            text: text.into(),
            tree,
            spellings: spellings.into(),
            overrides: Vec::new(),
        };
        match source.tree.is_object() {
            true => Ok(source),
            false => Err(source.place(Error::input(
                "this is no pipeline, which is a map with the key `stages`; `pbbd --example crystal` prints one",
            ))),
        }
    }

    /// The folder against which input files are found.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Applies `--set key.path=value`.
    pub fn set_argument(&mut self, argument: &str) -> Result<()> {
        let origin = format!("--set {}", crate::text::excerpt(argument));
        let refuse = |error: Error| error.placed(|_| origin.clone());
        let (key, text) = argument.split_once('=').ok_or_else(|| {
            refuse(Error::input(
                "there is no `=`; write it as --set medium.kappa=2",
            ))
        })?;
        if text.trim().is_empty() {
            return Err(refuse(Error::input(
                "there is no value; give one, or `null` to remove the key",
            )));
        }
        let (value, spellings) =
            syntax::parse(text).map_err(|error| refuse(Error::input(error.message)))?;
        let keys: Vec<String> = match key.trim().strip_prefix("sweep.") {
            Some(swept) => vec!["sweep".into(), swept.into()],
            None => key.trim().split('.').map(String::from).collect(),
        };
        self.set(&keys, value).map_err(refuse)?;
        Arc::make_mut(&mut self.spellings).graft(key.trim(), &spellings, "");
        self.overrides
            .push((key.trim().split('.').map(String::from).collect(), origin));
        Ok(())
    }

    /// Takes the spelling of the dotted `key` from item `index` of its list in the sweep of `base`.
    pub fn spell_as_swept(&mut self, key: &str, index: usize, base: &Self) {
        let from = format!("sweep.{key}.{index}");
        Arc::make_mut(&mut self.spellings).graft(key, &base.spellings, &from);
    }

    /// Has errors in the dotted `key` point to its list in the sweep.
    pub fn mark_swept(&mut self, key: &str) {
        let keys: Vec<_> = key.split('.').map(String::from).collect();
        let origin = self.origin(&[&["sweep".to_string()], &keys[..]].concat());
        self.overrides.push((keys, origin));
    }

    /// The `--set` argument whose value the dotted `key` would replace.
    pub fn argument_within(&self, key: &str) -> Option<&str> {
        let keys: Vec<_> = key.split('.').map(String::from).collect();
        let found = self
            .overrides
            .iter()
            .find(|(set, _)| set.starts_with(&keys));
        found.map(|(_, origin)| origin.as_str())
    }

    /// Sets the value at `keys`, and makes the maps on the way. Null removes a key.
    pub fn set(&mut self, keys: &[String], value: Value) -> Result<()> {
        if keys.len() > limits::NESTING || keys.iter().any(String::is_empty) {
            return Err(Error::input(
                "this is no path of keys; write one such as stages.0.charge",
            ));
        }
        let mut node = &mut self.tree;
        for (depth, key) in keys.iter().enumerate() {
            let above = keys[..depth].join(".");
            if node.is_null() {
                *node = Map::new().into();
            }
            node = match node {
                Value::Object(map) => {
                    if value.is_null() && depth + 1 == keys.len() && map.shift_remove(key).is_some()
                    {
                        return Ok(());
                    }
                    map.entry(key).or_insert(Value::Null)
                }
                Value::Array(items) => {
                    let count = items.len();
                    let item = key
                        .parse()
                        .ok()
                        .and_then(|index: usize| items.get_mut(index));
                    item.ok_or_else(|| {
                        Error::input(format!(
                            "`{above}` is a list of {count}, and has no item `{key}`; count its items from 0"
                        ))
                    })?
                }
                _ => {
                    return Err(Error::input(format!(
                        "`{above}` is a single value, and has no key `{key}`"
                    )));
                }
            };
        }
        *node = value;
        Ok(())
    }

    /// Gives `error`, whose keys start at the top, its file and line.
    pub fn place(&self, error: Error) -> Error {
        crate::base::error::in_keys(error).placed(|keys| self.origin(keys))
    }

    fn origin(&self, keys: &[String]) -> String {
        let set_it = |set: &[String]| {
            keys.starts_with(set) || (set.starts_with(keys) && !self.in_file(keys))
        };
        match self.overrides.iter().rfind(|(set, _)| set_it(set)) {
            Some((_, origin)) => origin.clone(),
            None if self.text.is_empty() => file_and_line(&self.path, None),
            None => file_and_line(&self.path, syntax::line_of(&self.text, keys)),
        }
    }

    fn in_file(&self, keys: &[String]) -> bool {
        let pointer: String = keys.iter().map(|key| format!("/{key}")).collect();
        syntax::parse(&self.text).is_ok_and(|(tree, _)| tree.pointer(&pointer).is_some())
    }
}

fn is_deeper_than(value: &Value, depth: usize) -> bool {
    let is_deep = |child| depth == 0 || is_deeper_than(child, depth - 1);
    match value {
        Value::Array(items) => items.iter().any(is_deep),
        Value::Object(map) => map.values().any(is_deep),
        _ => false,
    }
}

fn file_and_line(path: &Path, line: Option<usize>) -> String {
    match line {
        Some(line) => format!("{}:{line}", path.display()),
        None => path.display().to_string(),
    }
}
