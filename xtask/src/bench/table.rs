//! Results as Markdown tables.

use std::fmt;

use crate::program::Usage;

/// A measured number, to three digits.
pub fn brief(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0);
    format!(
        "{value:.*}",
        if value == 0.0 { 0 } else { decimals as usize }
    )
}

/// The peak memory in MB, where it is known.
pub fn megabytes(usage: Usage) -> String {
    usage
        .peak_bytes
        .map(|bytes| brief(bytes / 1e6))
        .unwrap_or_default()
}

/// A titled table with remarks under it.
pub struct Table {
    title: String,
    /// The header, then the data.
    rows: Vec<Vec<String>>,
    notes: Vec<String>,
}

impl Table {
    pub fn new(title: impl Into<String>, header: &[&str]) -> Self {
        Self {
            title: title.into(),
            rows: vec![header.iter().map(|&name| name.into()).collect()],
            notes: Vec::new(),
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let mut cells: Vec<_> = cells.into_iter().collect();
        cells.resize(self.rows[0].len(), String::new());
        self.rows.push(cells);
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let width = |column: usize| {
            self.rows
                .iter()
                .map(|row| row[column].chars().count())
                .max()
        };
        let widths: Vec<_> = (0..self.rows[0].len()).filter_map(width).collect();
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        writeln!(out, "## {}\n", self.title)?;
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (cell, &width) in row.iter().zip(&widths) {
                write!(out, "| {cell:width$} ")?;
            }
            writeln!(out, "|")?;
        }
        self.notes
            .iter()
            .try_for_each(|note| writeln!(out, "\n{note}"))
    }
}
