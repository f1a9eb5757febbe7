//! Force error against time, for every method on the same boxes.

use std::fs;

use pbbd_cli::figure::{Axis, Content, Curve, Figure, Style};
use pbbd_cli::report;
use pbbd_cli::units::{Dimension, Units};
use serde_json::Value;

use super::case::{Case, force_error, overset, paper_scheme, spectral, with};
use super::table::brief;
use super::{Bench, Table};
use crate::Outcome;

/// Beyond its second setting, a method is refined no further once a solve has taken this long.
const PATIENCE_SECONDS: f64 = 3.0;

/// A method, with its settings from coarse to fine.
pub struct Contender {
    pub name: String,
    pub rungs: Vec<(String, Value)>,
}

/// Our methods, and those of the command line.
pub fn contenders(bench: &Bench) -> Vec<Contender> {
    let by_accuracy = |name: &str, interaction: &Value| Contender {
        name: name.into(),
        rungs: [1e-2, 3e-3, 1e-3, 1e-4]
            .map(|accuracy| {
                (
                    format!("accuracy {accuracy:e}"),
                    with(interaction, "accuracy", accuracy),
                )
            })
            .into(),
    };
    let mut all = vec![
        Contender {
            name: "the paper's scheme".into(),
            rungs: [1.0, 1.5, 2.0, 3.0]
                .map(|refinement| (format!("spacings / {refinement}"), paper_scheme(refinement)))
                .into(),
        },
        by_accuracy("overset, SOR", &overset("sor")),
        by_accuracy("overset, Newton-multigrid", &overset("newton-multigrid")),
        by_accuracy("spectral", &spectral()),
    ];
    for guest in &bench.options.interaction {
        let tags = [&guest["type"], &guest["solver"]["type"]].map(Value::as_str);
        all.push(by_accuracy(
            &tags.into_iter().flatten().collect::<Vec<_>>().join(", "),
            guest,
        ));
    }
    if bench.options.quick {
        all.iter_mut()
            .for_each(|contender| contender.rungs.truncate(1));
    }
    all
}

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let boxes =
        &["crystal32_screened", "fluid32_mixture"][..if bench.options.quick { 1 } else { 2 }];
    boxes.iter().map(|name| compare(bench, name)).collect()
}

fn compare(bench: &Bench, name: &str) -> Outcome<Table> {
    let (case, reference) = Case::reference(name)?;
    let title = format!("One cold solve of {name}, on one thread");
    let mut table = Table::new(
        &title,
        &[
            "method",
            "setting",
            "unknowns",
            "iterations",
            "seconds",
            "force error",
        ],
    );
    let mut curves = Vec::new();
    for Contender { name, rungs } in contenders(bench) {
        let mut points = Vec::new();
        for (setting, interaction) in rungs {
            let solve = match case.solve(bench, &interaction, 1) {
                Ok(solve) => solve,
                Err(error) if points.is_empty() => return Err(error),
                Err(error) => {
                    table.note(format!(
                        "{name} failed at {setting}: {}",
                        error.to_string().lines().last().unwrap_or_default()
                    ));
                    break;
                }
            };
            let error = force_error(&solve.forces, &reference);
            let counts = [solve.unknowns, solve.iterations].map(|count| count.to_string());
            table.row(
                [name.clone(), setting]
                    .into_iter()
                    .chain(counts)
                    .chain([brief(solve.seconds), format!("{error:.1e}")]),
            );
            points.push((solve.seconds, error));
            if points.len() >= 2 && solve.seconds > PATIENCE_SECONDS * bench.options.patience {
                break;
            }
        }
        let column = name
            .replace(", ", "_")
            .replace([' ', '\'', '-'], "_")
            .to_lowercase();
        curves.push(Curve::new(column, name, points).with_style(Style::LineAndPoints));
    }

    let time = Axis::new("seconds", "time of a solve", Dimension::Seconds).logarithmic();
    let error = Axis::new("error", "rms force error / rms force", Dimension::None).logarithmic();
    let figure = Figure::new(name, title, time, error, Content::Curves(curves));
    let plot = bench.folder.join(name).with_extension("svg");
    fs::write(&plot, report::svg(&figure, &Units::default()))?;
    report::write_csv(
        &figure,
        &Units::default(),
        &mut fs::File::create(plot.with_extension("csv"))?,
    )?;
    table.note(format!("![Force error against time](solvers/{name}.svg)"));
    Ok(table)
}
