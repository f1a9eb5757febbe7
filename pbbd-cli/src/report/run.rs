//! `report.html`: what one run was given and what it found.

use std::io::Write;

use pb_figures::Page;
use serde_json::Value;

use super::{labels, picture};
use crate::figure::Figure;
use crate::storage::folder;
use crate::text::number;
use crate::units::Units;
use crate::{Finding, Result, RunRecord, StageRecord};

/// Longer lists are cut; `summary.json` has them whole.
const MAX_ITEMS: usize = 12;

pub(crate) fn write(record: &RunRecord, out: &mut dyn Write) -> Result<()> {
    let mut page = Page::new(&record.title);
    let seconds: f64 = record.stages.iter().map(|stage| stage.seconds).sum();
    page.aside(
        &format!(
            "Run by pbbd {} in {}. Lengths are in the reference radius a, energies in kT, charges in e, \
             and times in a²/D₀, where D₀ is the free diffusion constant of a sphere of radius a.",
            env!("CARGO_PKG_VERSION"),
            duration(seconds)
        ),
    );
    if let Some(failure) = &record.failure {
        page.failure(&format!("The run did not finish. {failure}"));
    }
    for warning in &record.warnings {
        page.warning(&format!("Warning: {warning}"));
    }

    if record.configuration.is_some() || !record.derived.is_empty() {
        page.heading("System");
        if let Some(configuration) = &record.configuration {
            picture::show(&mut page, configuration);
        }
        findings(&mut page, "Quantity", &record.derived, &record.units);
    }
    for (index, stage) in record.stages.iter().enumerate() {
        let is_stage = record.pipeline["stages"][index]["type"] == *stage.tag;
        page.heading(&if is_stage {
            format!("Stage {index}: {}", stage.tag)
        } else {
            stage.tag.clone()
        });
        show_stage(&mut page, stage, &record.units);
    }

    let mut rows = Vec::new();
    flatten("", &record.pipeline, &mut rows);
    page.heading("Parameters")
        .aside("The pipeline with its defaults filled in, under the keys that --set takes.")
        .table(&["Key", "Value"], rows)
        .files([folder::SUMMARY]);
    Ok(out.write_all(page.finish().as_bytes())?)
}

fn show_stage(page: &mut Page, stage: &StageRecord, units: &Units) {
    let (counters, results): (Vec<_>, Vec<_>) =
        (stage.results.iter().cloned()).partition(|result| labels::is_counter(&result.name));
    let (convergence, figures): (Vec<&Figure>, Vec<_>) =
        (stage.figures.iter()).partition(|figure| figure.name == "convergence");
    findings(page, "Result", &results, units);
    let is_plotted = |file: &&String| {
        stage
            .figures
            .iter()
            .any(|figure| figure.data_file.as_ref() == Some(file))
    };
    page.files(
        stage
            .files
            .iter()
            .filter(|file| !is_plotted(file))
            .map(String::as_str),
    );
    for figure in figures {
        page.figure(&figure.in_units(units));
    }

    let solves = stage.solves.iter().map(|(method, &count)| {
        format!(
            ", {count} {} by {method}",
            if count == 1 { "solve" } else { "solves" }
        )
    });
    page.aside(&format!(
        "Took {}{}.",
        duration(stage.seconds),
        solves.collect::<String>()
    ));
    findings(page, "Computation", &counters, units);
    for figure in convergence {
        page.figure(&figure.in_units(units));
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => "under 0.01 s".into(),
        ..120.0 => format!("{seconds:.2} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

fn findings(page: &mut Page, heading: &str, findings: &[Finding], units: &Units) {
    let has_laboratory = findings
        .iter()
        .any(|finding| units.laboratory(finding.dimension).is_some());
    let columns: &[usize] = if has_laboratory {
        &[0, 1, 2, 3]
    } else {
        &[0, 1, 3]
    };
    let rows = findings.iter().map(|finding| {
        let shown = |(factor, unit): (f64, &str)| match (finding.value.as_f64(), finding.error) {
            _ if finding.value.is_null() => "not determined".into(),
            (Some(value), Some(error)) => {
                format!("{} {unit}", with_error(value * factor, error * factor))
            }
            _ => format!("{} {unit}", inline(&finding.value, factor, number)),
        };
        let laboratory = units
            .laboratory(finding.dimension)
            .map(shown)
            .unwrap_or_default();
        let cells = [
            labels::label(&finding.name),
            shown((1.0, finding.dimension.symbol())),
            laboratory,
            finding.name.clone(),
        ];
        columns.iter().map(move |&column| cells[column].clone())
    });
    let header = [
        heading,
        "Value",
        "In laboratory units",
        "Name in summary.json",
    ];
    let header: Vec<_> = columns.iter().map(|&column| header[column]).collect();
    page.table(&header, rows);
}

/// A value with its error to two digits, and no digits beyond those.
fn with_error(value: f64, error: f64) -> String {
    if !(error.is_normal() && error > 0.0) {
        return number(value);
    }
    let place = 10_f64.powf(error.log10().floor() - 1.0);
    let [value, error] = [value, error].map(|number| (number / place).round() * place);
    match -place.log10().round() {
        decimals @ -3.0..=6.0 => format!("{value:.0$} ± {error:.0$}", decimals.max(0.0) as usize),
        _ => format!("{} ± {}", number(value), number(error)),
    }
}

/// A value on one line, with its numbers multiplied by `factor` and written by `show`.
fn inline(value: &Value, factor: f64, show: fn(f64) -> String) -> String {
    let joined = |items: &mut dyn ExactSizeIterator<Item = String>| {
        let more = if items.len() > MAX_ITEMS {
            format!(", … ({} in all)", items.len())
        } else {
            String::new()
        };
        items.take(MAX_ITEMS).collect::<Vec<_>>().join(", ") + &more
    };
    match value {
        Value::String(words) => words.clone(),
        Value::Number(figure) if figure.is_f64() || factor != 1.0 => {
            show(figure.as_f64().unwrap_or(f64::NAN) * factor)
        }
        Value::Array(items) => format!(
            "[{}]",
            joined(&mut items.iter().map(|item| inline(item, factor, show)))
        ),
        Value::Object(map) => {
            let mut pairs = map
                .iter()
                .map(|(key, item)| format!("{key}: {}", inline(item, factor, show)));
            format!("{{{}}}", joined(&mut pairs))
        }
        other => other.to_string(),
    }
}

/// One row for each setting that has a value, under its dotted key.
fn flatten(key: &str, value: &Value, rows: &mut Vec<[String; 2]>) {
    let below = |name: &dyn std::fmt::Display| {
        if key.is_empty() {
            name.to_string()
        } else {
            format!("{key}.{name}")
        }
    };
    match value {
        Value::Null => {}
        Value::Array(items) if items.is_empty() => {}
        Value::Object(map) if map.values().all(Value::is_null) => {
            rows.push([key.into(), "{}".into()])
        }
        Value::Object(map) => map
            .iter()
            .for_each(|(name, item)| flatten(&below(name), item, rows)),
        Value::Array(items) if items.iter().any(Value::is_object) => {
            items
                .iter()
                .enumerate()
                .for_each(|(index, item)| flatten(&below(&index), item, rows));
        }
        _ => rows.push([key.into(), inline(value, 1.0, crate::text::csv_number)]),
    }
}
