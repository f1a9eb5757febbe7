//! The modules of the crate use each other in the one order that ARCHITECTURE.md gives.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::repository;

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    (entries.flat_map(|path| {
        if path.is_dir() {
            sources(&path)
        } else {
            vec![path]
        }
    }))
    .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    (text.split(|c: char| !c.is_alphanumeric() && c != '_')).filter(|word| !word.is_empty())
}

#[test]
fn no_module_uses_one_that_is_listed_after_it() {
    let read = |path: PathBuf| fs::read_to_string(path).unwrap();
    let (page, source) = (
        read(repository().join("ARCHITECTURE.md")),
        repository().join("pbbd-cli/src"),
    );
    let section = page
        .split("\n## ")
        .find(|section| section.starts_with("Inside"))
        .unwrap();
    let layers: Vec<_> = section
        .lines()
        .filter_map(|row| words(row.strip_prefix("| `")?).next())
        .collect();
    assert_eq!(
        layers.len() + ["lib.rs", "main.rs"].len(),
        fs::read_dir(&source).unwrap().count()
    );

    // A name at the crate's root belongs to the module from which it is taken.
    let root = read(source.join("lib.rs"));
    let exports: Vec<_> = (root
        .split(';')
        .filter_map(|item| Some(item.rsplit_once("use ")?.1)))
    .collect();
    let layer_of = |name: &str| {
        let export = exports
            .iter()
            .find(|export| words(export).any(|word| word == name));
        let module = export
            .and_then(|export| words(export).next())
            .filter(|_| !layers.contains(&name));
        layers
            .iter()
            .position(|&layer| layer == module.unwrap_or(name))
    };
    for (own, layer) in layers.iter().enumerate() {
        // Tests may use anything.
        for file in sources(&source.join(layer))
            .into_iter()
            .filter(|file| !file.ends_with("properties.rs"))
        {
            let text = read(file.clone());
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: String = lines
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            for path in code.split("crate::").skip(1) {
                let names: Vec<_> = match path.strip_prefix('{') {
                    Some(list) => words(list.split('}').next().unwrap()).collect(),
                    None => words(path).take(1).collect(),
                };
                for name in names {
                    assert!(
                        layer_of(name) <= Some(own),
                        "{} uses {name}",
                        file.display()
                    );
                }
            }
        }
    }
}
