//! `summary.json`, and the lines that a run prints about its results.

use serde_json::{Map, Value, json};

use crate::storage::folder::{self, Durability};
use crate::units::Units;
use crate::{Error, Finding, Result, RunRecord, StageRecord, report, text};

/// Raised when a key changes its meaning or goes. New keys do not raise it.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The keys of a stage's object that are not its results.
pub(crate) const STAGE_KEYS: [&str; 6] =
    ["type", "seconds", "files", "solves", "units", "laboratory"];

/// Writes the summary, after the report if that is wanted.
pub(crate) fn write(record: &RunRecord, with_report: bool) -> Result<()> {
    let report = match with_report {
        true => folder::write_whole(
            &record.output.join(folder::REPORT),
            Durability::Buffered,
            |out| report::write(record, out),
        ),
        false => Ok(()),
    };
    let summary = to_json(record);
    folder::write_whole(
        &record.output.join(folder::SUMMARY),
        Durability::Buffered,
        |out| {
            serde_json::to_writer_pretty(&mut *out, &summary).map_err(Error::failure)?;
            Ok(writeln!(out)?)
        },
    )?;
    report
}

fn to_json(record: &RunRecord) -> Map<String, Value> {
    let mut solves = std::collections::BTreeMap::<&str, u64>::new();
    for (method, count) in record.stages.iter().flat_map(|stage| &stage.solves) {
        *solves.entry(method).or_default() += count;
    }
    let stages: Vec<_> = record
        .stages
        .iter()
        .map(|stage| stage_json(stage, &record.units))
        .collect();
    let mut summary = Map::new();
    summary.insert("format_version".into(), FORMAT_VERSION.into());
    summary.insert("version".into(), env!("CARGO_PKG_VERSION").into());
    summary.insert("finished".into(), record.failure.is_none().into());
    if let Some(failure) = &record.failure {
        summary.insert("error".into(), failure.as_str().into());
    }
    summary.insert("pipeline".into(), record.pipeline.clone());
    summary.insert(
        "input_checksums".into(),
        record.input_checksums.clone().into(),
    );
    summary.insert(
        "derived".into(),
        findings_json(&record.derived, &record.units).into(),
    );
    summary.insert("stages".into(), stages.into());
    summary.insert("solves".into(), json!(solves));
    summary.insert("warnings".into(), record.warnings.clone().into());
    summary
}

fn stage_json(stage: &StageRecord, units: &Units) -> Map<String, Value> {
    let mut object = Map::new();
    object.insert("type".into(), stage.tag.as_str().into());
    object.insert("seconds".into(), stage.seconds.into());
    object.extend(findings_json(&stage.results, units));
    object.insert("solves".into(), json!(stage.solves));
    object.insert("files".into(), stage.files.clone().into());
    object
}

/// Each result under its name, then their `units`, and their `laboratory` values where known.
fn findings_json(findings: &[Finding], units: &Units) -> Map<String, Value> {
    let (mut object, mut symbols, mut laboratory) = (Map::new(), Map::new(), Map::new());
    for Finding {
        name,
        value,
        error,
        dimension,
        ..
    } in findings
    {
        object.insert(name.clone(), value.clone());
        if let Some(error) = error {
            object.insert(format!("{name}_error"), json!(error));
        }
        if !dimension.symbol().is_empty() {
            symbols.insert(name.clone(), dimension.symbol().into());
        }
        if let Some((factor, unit)) = units.laboratory(*dimension) {
            let mut entry = json!({"value": scaled(value, factor), "unit": unit});
            if let Some(error) = error {
                entry["error"] = json!(error * factor);
            }
            laboratory.insert(name.clone(), entry);
        }
    }
    for (key, map) in [("units", symbols), ("laboratory", laboratory)] {
        if !map.is_empty() {
            object.insert(key.into(), map.into());
        }
    }
    object
}

fn scaled(value: &Value, factor: f64) -> Value {
    match value {
        Value::Array(items) => items.iter().map(|item| scaled(item, factor)).collect(),
        other => other
            .as_f64()
            .map_or_else(|| other.clone(), |number| json!(number * factor)),
    }
}

/// A finished stage with its results, one to a line.
pub(crate) fn stage_lines(index: usize, stage: &StageRecord, units: &Units) -> String {
    let mut lines = format!("stage {index}, {}: {:.2} s", stage.tag, stage.seconds);
    for line in stage
        .results
        .iter()
        .filter_map(|finding| finding_line(finding, units))
    {
        lines += &format!("\n  {line}");
    }
    lines
}

/// A result in both systems of units. A list is left to the files.
pub(crate) fn finding_line(finding: &Finding, units: &Units) -> Option<String> {
    let shown = |factor: f64, unit: &str| {
        let value = match &finding.value {
            Value::String(words) => words.clone(),
            Value::Bool(flag) => flag.to_string(),
            Value::Number(count) if !count.is_f64() && factor == 1.0 => count.to_string(),
            other => text::number(other.as_f64()? * factor),
        };
        let error = finding.error.filter(|error| error.is_finite());
        let error = error.map_or(String::new(), |error| {
            format!(" ± {}", text::number(error * factor))
        });
        Some(format!("{value}{error} {unit}").trim_end().to_string())
    };
    let mut line = format!(
        "{:<20} {}",
        finding.name,
        shown(1.0, finding.dimension.symbol())?
    );
    if let Some((factor, unit)) = units.laboratory(finding.dimension) {
        line += &format!(" = {}", shown(factor, unit)?);
    }
    Some(line)
}
