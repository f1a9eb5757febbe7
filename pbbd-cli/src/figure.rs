//! Figures as plain data. The report draws them, and each one's numbers go to a CSV file.

use serde::{Deserialize, Serialize};

use crate::units::Dimension;

/// An axis, or the colour scale of a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axis {
    /// Its column in the CSV file, such as `time`.
    pub name: String,
    /// Its words in the plot, without the unit.
    pub label: String,
    /// What it measures, which gives the unit.
    pub dimension: Dimension,
    /// Whether the scale is logarithmic.
    pub logarithmic: bool,
}

impl Axis {
    /// A linear axis.
    pub fn new(name: impl Into<String>, label: impl Into<String>, dimension: Dimension) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            dimension,
            logarithmic: false,
        }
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
}

impl Map {
    /// A map whose value at `(columns[i], rows[j])` is `values[j * columns.len() + i]`.
    pub fn new(colour: Axis, columns: Vec<f64>, rows: Vec<f64>, values: Vec<f64>) -> Self {
        Self {
            colour,
            columns,
            rows,
            values,
        }
    }
}

/// What a figure shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Content {
    /// Curves on common axes.
    Curves(Vec<Curve>),
    /// A colour map.
    Map(Map),
}

/// A plot, with all values in reduced units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figure {
    /// The stem of its CSV file, such as `msd`.
    pub name: String,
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
    /// The file in the output folder that holds the data. A stage that has written the file itself
    /// names it here; otherwise [`Context::figure`](crate::Context::figure) writes it.
    pub data_file: Option<String>,
}

impl Figure {
    /// A figure without a caption.
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        content: Content,
    ) -> Self {
        Self {
            name: name.into(),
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
