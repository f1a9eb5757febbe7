//! Figures as plain data.

use serde::{Deserialize, Serialize};

/// An axis, or the colour scale of a map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// Its column in the CSV file, such as `time`.
    pub name: String,
    /// Its words in the plot, without the unit.
    pub label: String,
    /// The unit of its values; empty for a pure number.
    pub unit: String,
    /// The factor to another unit, and that unit. It gets the opposite side of the plot.
    pub second_unit: Option<(f64, String)>,
    /// Whether the scale is logarithmic.
    pub logarithmic: bool,
}

impl Axis {
    /// A linear axis.
    pub fn new(name: impl Into<String>, label: impl Into<String>, unit: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            unit: unit.into(),
            second_unit: None,
            logarithmic: false,
        }
    }

    /// The same with a second scale, whose values are `factor` times as large.
    #[must_use]
    pub fn with_second_unit(mut self, factor: f64, unit: impl Into<String>) -> Self {
        self.second_unit = Some((factor, unit.into()));
        self
    }

    pub(crate) fn second(&self) -> Option<(f64, &str)> {
        self.second_unit
            .as_ref()
            .map(|(factor, unit)| (*factor, unit.as_str()))
    }

    /// The same with a logarithmic scale.
    #[must_use]
    pub fn logarithmic(mut self) -> Self {
        self.logarithmic = true;
        self
    }
}

/// How a curve is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Style {
    /// A full line.
    #[default]
    Line,
    /// A dashed line, for a theory or a fit.
    Dashed,
    /// Markers.
    Points,
    /// Markers joined by a line.
    LineAndPoints,
}

/// One curve. A value that is not finite leaves a gap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// Its column in the CSV file, such as `msd`.
    pub name: String,
    /// Its words in the legend.
    pub label: String,
    /// The points (x, y).
    pub points: Vec<(f64, f64)>,
    /// The standard error of each y.
    pub errors: Option<Vec<f64>>,
    /// How it is drawn.
    pub style: Style,
}

impl Curve {
    /// A full line without errors.
    pub fn new(
        name: impl Into<String>,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            points: points.into_iter().collect(),
            errors: None,
            style: Style::Line,
        }
    }

    /// The same with error bars.
    #[must_use]
    pub fn with_errors(mut self, errors: impl IntoIterator<Item = f64>) -> Self {
        self.errors = Some(errors.into_iter().collect());
        self
    }

    /// The same in another style.
    #[must_use]
    pub fn with_style(mut self, style: Style) -> Self {
        self.style = style;
        self
    }
}

/// Values on a rectangular grid. One that is not finite, as inside a sphere, is left blank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// What the colour shows.
    pub colour: Axis,
    /// The x of each column, rising.
    pub columns: Vec<f64>,
    /// The y of each row, rising.
    pub rows: Vec<f64>,
    /// The values, row by row.
    pub values: Vec<f64>,
    /// Whether x and y span a plane of space, and so are drawn to one scale.
    pub is_space: bool,
}

impl Map {
    /// A map whose value at `(columns[i], rows[j])` is `values[j * columns.len() + i]`.
    pub fn new(colour: Axis, columns: Vec<f64>, rows: Vec<f64>, values: Vec<f64>) -> Self {
        Self {
            colour,
            columns,
            rows,
            values,
            is_space: false,
        }
    }
}

/// What a figure shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// Curves on common axes.
    Curves(Vec<Curve>),
    /// A colour map.
    Map(Map),
}

/// A plot.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// Its heading.
    pub title: String,
    /// What a reader needs to know; may be empty.
    pub caption: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The data.
    pub content: Content,
    /// The file with its data, to which a [`Page`](crate::Page) links.
    pub data_file: Option<String>,
}

impl Figure {
    /// A figure without a caption.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, content: Content) -> Self {
        Self {
            title: title.into(),
            caption: String::new(),
            x,
            y,
            content,
            data_file: None,
        }
    }

    /// The same with a caption.
    #[must_use]
    pub fn with_caption(mut self, caption: impl Into<String>) -> Self {
        self.caption = caption.into();
        self
    }
}
