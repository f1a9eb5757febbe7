//! Tables whose cells are words or numbers.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::Outcome;
use crate::program::root;

/// One row of a CSV file.
pub struct Row(BTreeMap<String, String>);

impl Row {
    /// The cell under `name`; empty if there is none.
    pub fn text(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    /// The number under `name`. Anything else is NaN, which fails every check.
    pub fn get(&self, name: &str) -> f64 {
        self.text(name).parse().unwrap_or(f64::NAN)
    }
}

pub fn read(path: impl AsRef<Path>) -> Outcome<Vec<Row>> {
    let place = path.as_ref().display();
    let mut reader = csv::Reader::from_path(&path).map_err(|error| format!("{place}: {error}"))?;
    Ok(reader
        .deserialize()
        .map(|row| row.map(Row))
        .collect::<Result<_, _>>()?)
}

pub fn reference(name: &str) -> Outcome<Vec<Row>> {
    read(root().join("tests/reference").join(name))
}

/// One column against another.
pub fn curve(rows: &[Row], x: &str, y: &str) -> Vec<(f64, f64)> {
    rows.iter().map(|row| (row.get(x), row.get(y))).collect()
}

/// The y of a curve at one of its x, or NaN.
pub fn value_at(curve: &[(f64, f64)], x: f64) -> f64 {
    (curve.iter().find(|point| point.0 == x)).map_or(f64::NAN, |point| point.1)
}

/// The `summary.json` of the run in a folder.
pub struct Summary(pub Value);

impl Summary {
    pub fn read(folder: &Path) -> Outcome<Self> {
        Ok(Self(serde_json::from_slice(&std::fs::read(
            folder.join("summary.json"),
        )?)?))
    }

    /// A result of a stage, or NaN.
    pub fn get(&self, stage: usize, name: &str) -> f64 {
        self.0["stages"][stage][name].as_f64().unwrap_or(f64::NAN)
    }
}

/// Fails if a stage of the run or the sweep in `folder` names `spectral`, and `overset` did any of
/// its solves. The result would say nothing about the method that was named.
pub fn refuse_hand_overs(folder: &Path) -> Outcome {
    if let Ok(points) = std::fs::read_dir(folder.join("points")) {
        return points
            .flatten()
            .try_for_each(|point| refuse_hand_overs(&point.path()));
    }
    let summary = Summary::read(folder)?.0;
    for (index, stage) in summary["stages"]
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
    {
        let own = summary["pipeline"]["stages"][index].get("interaction");
        if own.unwrap_or(&summary["pipeline"]["interaction"])["type"] == "spectral"
            && let Some(solves) = stage["solves"].get("overset")
        {
            let place = folder.display();
            return Err(
                format!("stage {index} in {place} handed {solves} solves to `overset`").into(),
            );
        }
    }
    Ok(())
}
