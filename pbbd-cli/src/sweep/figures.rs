//! Each result against the swept values: curves for one swept key, and a map for two.

use super::Sweep;
use super::axis::cell;
use super::outcome::Role;
use super::tables::{Column, Gathered};
use crate::figure::{Axis, Content, Curve, Figure, Map, Style};
use crate::storage::folder::{Durability, Folder, write_whole};
use crate::units::{Dimension, Units};
use crate::{Result, report, text};

/// The name of each plot's data file begins so.
pub(super) const PLOT_PREFIX: &str = "plot_";

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 8;

/// Without replicas. Such an error may be one of the grids, and not a standard error.
const OWN_ERRORS: &str = "The error bars are those that each run gives for this result.";

/// A swept key as the axis of a plot.
struct Direction {
    axis: Axis,
    /// Each place along the axis, rising, with what it adds to the number of a point.
    stops: Vec<(f64, usize)>,
    /// The value at each stop, in words.
    names: Vec<String>,
    /// The meaning of the places, where the values are no numbers.
    legend: String,
}

impl Direction {
    fn new(sweep: &Sweep, index: usize) -> Self {
        let swept = &sweep.axes[index];
        let stride: usize = sweep.axes[index + 1..]
            .iter()
            .map(|axis| axis.values.len())
            .product();
        let name = |index: usize| text::excerpt(&cell(&swept.values[index]));
        let (places, label, legend) = match swept.numbers() {
            Some((numbers, "")) => (numbers, swept.key.clone(), String::new()),
            Some((numbers, unit)) => (numbers, format!("{} ({unit})", swept.key), String::new()),
            None => {
                let places = 0..swept.values.len();
                let meanings: Vec<_> = places
                    .clone()
                    .take(20)
                    .map(|place| format!("{place} is {}", name(place)))
                    .collect();
                let legend = format!("Along {}, {}. ", swept.key, meanings.join(", "));
                (
                    places.map(|place| place as f64).collect(),
                    format!("{}, by its place in the list", swept.key),
                    legend,
                )
            }
        };
        let mut axis = Axis::new(&swept.key, label, Dimension::None);
        axis.logarithmic = swept.logarithmic && places.iter().all(|&place| place > 0.0);
        let mut stops: Vec<_> = places.into_iter().zip((0..).step_by(stride)).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let names = stops
            .iter()
            .map(|stop| format!("{} = {}", swept.key, name(stop.1 / stride)))
            .collect();
        Self {
            axis,
            stops,
            names,
            legend,
        }
    }

    fn places(&self) -> Vec<f64> {
        self.stops.iter().map(|stop| stop.0).collect()
    }
}

/// Makes the figures, and writes the data of each.
pub(super) fn write(
    sweep: &Sweep,
    gathered: &Gathered,
    folder: &mut Folder,
) -> Result<Vec<Figure>> {
    let varied = (0..sweep.axes.len()).filter(|&index| sweep.axes[index].values.len() > 1);
    let mut directions: Vec<_> = varied.map(|index| Direction::new(sweep, index)).collect();
    directions.sort_by_key(|direction| {
        (
            !direction.legend.is_empty(),
            std::cmp::Reverse(direction.stops.len()),
        )
    });
    let Some((along, across)) = directions.split_first() else {
        return Ok(Vec::new());
    };
    let mut figures = Vec::new();
    for column in gathered
        .columns
        .iter()
        .filter(|column| !column.estimates.is_empty())
    {
        let Role::Result(dimension) = column.role else {
            continue;
        };
        let result = Axis::new(&column.name, &column.name, dimension);
        if let [across] = across {
            figures.push(map(column, result.clone(), along, across));
        }
        if !matches!(across, [across] if across.stops.len() > MOST_CURVES) {
            let mut figure = curves(column, result, along, across);
            if sweep.replicas == 1 && column.estimates.iter().any(|one| one.error > 0.0) {
                figure.caption += OWN_ERRORS;
            }
            figures.push(figure);
        }
    }
    for (index, figure) in figures.iter_mut().enumerate() {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        figure.name = format!(
            "{PLOT_PREFIX}{index}_{}",
            figure.name.chars().take(60).map(plain).collect::<String>()
        );
        let file = format!("{}.csv", figure.name);
        write_whole(&folder.admit(&file)?, Durability::Buffered, |out| {
            report::write_csv(figure, &Units::default(), out)
        })?;
        figure.data_file = Some(file);
    }
    Ok(figures)
}

fn map(column: &Column, result: Axis, along: &Direction, across: &Direction) -> Figure {
    let values = (across.stops.iter())
        .flat_map(|row| {
            along
                .stops
                .iter()
                .map(|stop| column.estimates[row.1 + stop.1].mean)
        })
        .collect();
    let content = Content::Map(Map::new(result, along.places(), across.places(), values));
    Figure::new(
        &column.name,
        format!("Map of {}", column.name),
        along.axis.clone(),
        across.axis.clone(),
        content,
    )
    .with_caption(format!("{}{}", along.legend, across.legend))
}

fn curves(column: &Column, result: Axis, along: &Direction, across: &[Direction]) -> Figure {
    let combinations: usize = across
        .iter()
        .map(|direction| direction.stops.len())
        .product();
    let curve = |mut combination: usize| {
        let (mut first_point, mut names) = (0, Vec::new());
        for direction in across {
            let stop = combination % direction.stops.len();
            combination /= direction.stops.len();
            first_point += direction.stops[stop].1;
            names.push(direction.names[stop].as_str());
        }
        let name = if names.is_empty() {
            column.name.clone()
        } else {
            names.join(", ")
        };
        let estimates = || {
            along
                .stops
                .iter()
                .map(|stop| column.estimates[first_point + stop.1])
        };
        let style = match (along.legend.is_empty(), along.stops.len()) {
            (false, _) => Style::Points,
            (true, ..50) => Style::LineAndPoints,
            (true, _) => Style::Line,
        };
        let curve = Curve::new(
            &name,
            &name,
            along
                .places()
                .into_iter()
                .zip(estimates().map(|estimate| estimate.mean)),
        )
        .with_style(style);
        match estimates().any(|estimate| estimate.error > 0.0) {
            true => curve.with_errors(estimates().map(|estimate| estimate.error)),
            false => curve,
        }
    };
    let mut caption = along.legend.clone();
    if combinations > MOST_CURVES {
        caption += &format!(
            "These are the first {MOST_CURVES} of {combinations} curves; sweep.csv has all. "
        );
    }
    let content = Content::Curves((0..combinations.min(MOST_CURVES)).map(curve).collect());
    Figure::new(
        &column.name,
        format!("{} against {}", column.name, along.axis.name),
        along.axis.clone(),
        result,
        content,
    )
    .with_caption(caption)
}
