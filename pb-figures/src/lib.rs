//! Figures as SVG and CSV, and pages of them that need no network.
//!
//! Whatever text is given stays text: none of it is read as markup or as a formula.
//!
//! ```
//! use pb_figures::{Axis, Content, Curve, Figure};
//!
//! let figure = Figure::new(
//!     "Force against distance",
//!     Axis::new("distance", "distance", "a").with_second_unit(50.0, "nm"),
//!     Axis::new("force", "force", "kT/a").logarithmic(),
//!     Content::Curves(vec![Curve::new("force", "pair", [(3.0, 123.8), (4.0, 13.45)])]),
//! );
//! assert!(pb_figures::svg(&figure).contains("distance (nm)"));
//!
//! let mut table = Vec::new();
//! pb_figures::write_csv(&figure, &mut table)?;
//! assert_eq!(table, b"distance,force,distance_nm\n3,123.8,150\n4,13.45,200\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod axes;
mod colour;
mod csv;
mod curves;
mod figure;
mod map;
mod page;
mod picture;

mod scale;
mod sheet;

#[cfg(test)]
mod tests;

pub use csv::{csv_number, csv_text, write_csv};
pub use figure::{Axis, Content, Curve, Figure, Map, Style};
pub use page::Page;
pub use pb_grid;
pub use picture::Picture;

/// Draws a figure as a stand-alone SVG document, with its title and legend.
///
/// The upper and the right axis are in the second units, where there are any.
pub fn svg(figure: &Figure) -> String {
    match &figure.content {
        Content::Curves(curves) => curves::draw(figure, curves),
        Content::Map(map) => map::draw(figure, map),
    }
}

/// `text` without the characters that XML forbids.
fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// `text` as the content of an element or a quoted attribute.
fn escape(text: &str) -> String {
    let entities = [
        ("&", "&amp;"),
        ("<", "&lt;"),
        (">", "&gt;"),
        ("\"", "&quot;"),
        ("'", "&#39;"),
    ];
    entities
        .iter()
        .fold(printable(text), |text, (character, entity)| {
            text.replace(character, entity)
        })
}
