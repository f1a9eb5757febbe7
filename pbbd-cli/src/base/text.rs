//! Numbers and users' words, as they are shown and as they go into tables.

pub(crate) use pb_figures::{csv_number, csv_text};
pub(crate) use pb_sim::text::excerpt;
#[doc(inline)]
pub use pb_sim::text::number;

/// An amount of memory for people.
pub(crate) fn bytes(count: f64) -> String {
    match count {
        ..1e9 => format!("{:.1} MB", count / 1e6),
        ..1e15 => format!("{:.1} GB", count / 1e9),
        _ => format!("{:.1e} GB", count / 1e9),
    }
}
