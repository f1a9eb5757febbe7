//! Figures as plain data. The report draws them, and each one's numbers go to a CSV file.

pub use pb_figures::{Curve, Style};
use serde::{Deserialize, Serialize};

use crate::units::{Dimension, Units};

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

    fn in_units(&self, units: &Units) -> pb_figures::Axis {
        let mut axis = pb_figures::Axis::new(&self.name, &self.label, self.dimension.symbol());
        axis.second_unit =
            (units.laboratory(self.dimension)).map(|(factor, unit)| (factor, unit.into()));
        axis.logarithmic = self.logarithmic;
        axis
    }

    /// The same with a logarithmic scale.
    #[must_use]
    pub fn logarithmic(mut self) -> Self {
        self.logarithmic = true;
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

    /// The figure as it is drawn: in reduced units, and in the laboratory's where those are known.
    pub(crate) fn in_units(&self, units: &Units) -> pb_figures::Figure {
        let content = match self.content.clone() {
            Content::Curves(curves) => pb_figures::Content::Curves(curves),
            Content::Map(Map {
                colour,
                columns,
                rows,
                values,
            }) => {
                let mut map = pb_figures::Map::new(colour.in_units(units), columns, rows, values);
                map.is_space = [self.x.dimension, self.y.dimension] == [Dimension::Length; 2];
                pb_figures::Content::Map(map)
            }
        };
        let (x, y) = (self.x.in_units(units), self.y.in_units(units));
        let mut figure = pb_figures::Figure::new(&self.title, x, y, content);
        figure.data_file = self.data_file.clone();
        figure.with_caption(&self.caption)
    }

    /// The same with a caption.
    #[must_use]
    pub fn with_caption(mut self, caption: impl Into<String>) -> Self {
        self.caption = caption.into();
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn laboratory_units_follow_the_reduced_ones() {
        let figure = Figure::new(
            "msd",
            "Displacement",
            Axis::new("time", "time", Dimension::Time),
            Axis::new("msd", "MSD", Dimension::Area),
            Content::Curves(vec![Curve::new("msd", "", [(0.5, 3.0)])]),
        );
        let (mut units, mut table) = (Units::default(), Vec::new());
        units.radius = Some(2e-9);
        crate::report::write_csv(&figure, &units, &mut table).unwrap();
        assert_eq!(table, "time,msd,msd_nm²\n0.5,3,12\n".as_bytes());
    }
}
