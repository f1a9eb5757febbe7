//! Figures as SVG and CSV, and pages of them that need no network. `pb-figures` draws them; this
//! module gives their axes the units of a pipeline.
//!
//! Whatever text is given stays text: none of it is read as markup or as a formula.

mod labels;
mod picture;
mod run;
pub(crate) mod summary;

use std::io::Write;

pub(crate) use run::write;

use crate::Result;
use crate::figure::Figure;
use crate::units::Units;

/// Draws a figure as a stand-alone SVG document, with its title and legend.
///
/// Where `units` are known, the upper and the right axis are in laboratory units.
pub fn svg(figure: &Figure, units: &Units) -> String {
    pb_figures::svg(&figure.in_units(units))
}

/// Writes a figure's data: x and then each curve with its errors, or x, y and the value of a map.
///
/// Where `units` are known, the same columns follow in laboratory units.
pub fn write_csv(figure: &Figure, units: &Units, out: &mut dyn Write) -> Result<()> {
    Ok(pb_figures::write_csv(&figure.in_units(units), out)?)
}

/// An HTML page that needs no other file, built from the top down.
///
/// ```
/// let mut page = pbbd_cli::report::Page::new("Forces <at a glance>");
/// page.heading("Pairs").table(&["distance", "force"], [["3", "41.2"], ["4", "4.6"]]);
/// assert!(page.finish().contains("&lt;at a glance&gt;"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Page(pb_figures::Page);

impl Page {
    /// An empty page.
    pub fn new(title: &str) -> Self {
        Self(pb_figures::Page::new(title))
    }

    /// Opens a section, which the list at the top links to.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.0.heading(text);
        self
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.0.paragraph(text);
        self
    }

    /// Adds a paragraph that is marked as a failure.
    pub fn failure(&mut self, text: &str) -> &mut Self {
        self.0.failure(text);
        self
    }

    /// Adds a table, unless it has no rows.
    pub fn table<Row: IntoIterator<Item: AsRef<str>>>(
        &mut self,
        header: &[&str],
        rows: impl IntoIterator<Item = Row>,
    ) -> &mut Self {
        self.0.table(header, rows);
        self
    }

    /// Adds a figure with its caption, and a link to its data file if it has one.
    pub fn figure(&mut self, figure: &Figure) -> &mut Self {
        self.0.figure(&figure.in_units(&Units::default()));
        self
    }

    /// The whole document.
    pub fn finish(&self) -> String {
        self.0.finish()
    }
}
