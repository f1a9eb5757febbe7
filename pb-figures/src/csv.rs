//! The numbers behind a figure.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::figure::{Axis, Content, Curve, Figure};

/// The shortest text that reads back as `value`; empty if that is not finite.
pub fn csv_number(value: f64) -> String {
    match value.is_finite() {
        true => format!("{value:?}").trim_end_matches(".0").to_string(),
        false => String::new(),
    }
}

/// `text` with an apostrophe before it, if a spreadsheet would take it for a formula.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    match formula && text.parse::<f64>().is_err() {
        true => format!("'{text}").into(),
        false => text.into(),
    }
}

struct Column<'a> {
    name: String,
    axis: &'a Axis,
    values: Vec<f64>,
}

/// Writes a figure's data: x and then each curve with its errors, or x, y and the value of a map.
///
/// The columns whose axes have a second unit follow again, in that.
pub fn write_csv(figure: &Figure, out: &mut dyn Write) -> io::Result<()> {
    let columns = columns(figure);
    let mut scaled: Vec<_> = columns
        .iter()
        .map(|column| (column.name.clone(), column, 1.0))
        .collect();
    scaled.extend(columns.iter().filter_map(|column| {
        let (factor, unit) = column.axis.second()?;
        Some((format!("{}_{unit}", column.name), column, factor))
    }));

    let mut writer = csv::Writer::from_writer(out);
    let header = scaled.iter().map(|(name, ..)| csv_text(name).into_owned());
    writer.write_record(header)?;
    for row in 0..columns[0].values.len() {
        let cells = scaled
            .iter()
            .map(|(_, column, factor)| csv_number(column.values[row] * factor));
        writer.write_record(cells)?;
    }
    writer.flush()
}

fn columns(figure: &Figure) -> Vec<Column<'_>> {
    let column = |name: &str, axis, values| Column {
        name: name.into(),
        axis,
        values,
    };
    let (x, y) = (&figure.x, &figure.y);
    match &figure.content {
        Content::Map(map) => {
            let (width, cells) = (map.columns.len(), 0..map.columns.len() * map.rows.len());
            let value = |cell| map.values.get(cell).copied().unwrap_or(f64::NAN);
            vec![
                column(
                    &x.name,
                    x,
                    cells
                        .clone()
                        .map(|cell| map.columns[cell % width])
                        .collect(),
                ),
                column(
                    &y.name,
                    y,
                    cells.clone().map(|cell| map.rows[cell / width]).collect(),
                ),
                column(&map.colour.name, &map.colour, cells.map(value).collect()),
            ]
        }
        Content::Curves(curves) => {
            let (abscissae, rows) = align(curves);
            let spread = |rows: &[usize], values: &mut dyn Iterator<Item = f64>| {
                let mut cells = vec![f64::NAN; abscissae.len()];
                rows.iter()
                    .zip(values)
                    .for_each(|(&row, value)| cells[row] = value);
                cells
            };
            let mut columns = vec![column(&x.name, x, abscissae.clone())];
            for (curve, rows) in curves.iter().zip(&rows) {
                columns.push(column(
                    &curve.name,
                    y,
                    spread(rows, &mut curve.points.iter().map(|point| point.1)),
                ));
                if let Some(errors) = &curve.errors {
                    columns.push(column(
                        &format!("{}_error", curve.name),
                        y,
                        spread(rows, &mut errors.iter().copied()),
                    ));
                }
            }
            columns
        }
    }
}

/// The x of each row, and for each curve the row of each point.
///
/// Curves on the same x keep their order. Otherwise the rows are the sorted x of all.
fn align(curves: &[Curve]) -> (Vec<f64>, Vec<Vec<usize>>) {
    let abscissae = |curve: &Curve| curve.points.iter().map(|point| point.0).collect::<Vec<_>>();
    let first = curves.first().map(abscissae).unwrap_or_default();
    if curves.iter().all(|curve| abscissae(curve) == first) {
        let rows = vec![(0..first.len()).collect(); curves.len()];
        return (first, rows);
    }
    let mut points = Vec::new();
    for (index, curve) in curves.iter().enumerate() {
        points.extend(
            curve
                .points
                .iter()
                .enumerate()
                .map(|(place, point)| (point.0, index, place)),
        );
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rows: Vec<_> = curves
        .iter()
        .map(|curve| vec![0; curve.points.len()])
        .collect();
    let mut merged = Vec::new();
    for same_x in points.chunk_by(|a, b| a.0 == b.0) {
        let start = merged.len();
        // A curve that meets one x twice needs two rows.
        for same_curve in same_x.chunk_by(|a, b| a.1 == b.1) {
            merged.resize(merged.len().max(start + same_curve.len()), same_x[0].0);
            (start..)
                .zip(same_curve)
                .for_each(|(row, &(_, curve, place))| rows[curve][place] = row);
        }
    }
    (merged, rows)
}
