//! Figures as SVG and CSV, and pages of them that need no network.
//!
//! Whatever text is given stays text: none of it is read as markup or as a formula.

mod canvas;
mod colour;
mod csv;
mod curves;
mod map;
mod page;
mod picture;
mod run;
mod scale;

#[cfg(test)]
mod tests;

pub use csv::write_csv;
pub use page::Page;
pub(crate) use run::write;

use crate::figure::{Content, Figure};
use crate::units::Units;

/// Draws a figure as a stand-alone SVG document, with its title and legend.
///
/// Where `units` are known, the upper and the right axis are in laboratory units.
pub fn svg(figure: &Figure, units: &Units) -> String {
    let drawn = match &figure.content {
        Content::Curves(curves) => curves::draw(figure, curves, units),
        Content::Map(map) => map::draw(figure, map, units),
    };
    // The backend writes to a string, so this is never seen; it must not cost a run its results.
    drawn.unwrap_or_else(|cause| {
        let text = format!("<text y=\"20\">{}</text>", escape(&cause.to_string()));
        canvas::document([canvas::WIDTH, 30], &figure.title, &text)
    })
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
