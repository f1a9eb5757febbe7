//! The pipelines that `--example` prints.

use crate::{Error, Result, nearest_name};

/// Each begins with a comment line that says what it does.
const STARTERS: [(&str, &str); 5] = [
    ("crystal", include_str!("../../starters/crystal.yaml")),
    ("pair", include_str!("../../starters/pair.yaml")),
    ("laboratory", include_str!("../../starters/laboratory.yaml")),
    ("cell-model", include_str!("../../starters/cell-model.yaml")),
    ("sweep", include_str!("../../starters/sweep.yaml")),
];

/// The names, each with its first line.
pub(crate) fn overview() -> String {
    let line = |(name, text): (&str, &str)| {
        format!(
            "{name:<12}{}",
            text.lines()
                .next()
                .unwrap_or_default()
                .trim_start_matches('#')
        )
    };
    STARTERS.map(line).join("\n")
}

pub(crate) fn text(name: &str) -> Result<&'static str> {
    let names = STARTERS.map(|starter| starter.0);
    let found = STARTERS.iter().find(|starter| starter.0 == name);
    found.map(|starter| starter.1.trim_end()).ok_or_else(|| {
        let hint = nearest_name(name, names)
            .map_or(String::new(), |near| format!("did you mean `{near}`? "));
        Error::input(format!(
            "there is no example `{name}`; {hint}there are: {}",
            names.join(", ")
        ))
    })
}
