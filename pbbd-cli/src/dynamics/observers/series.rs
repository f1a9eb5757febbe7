//! Quantities against time: all rows go to a CSV file, and a bounded few stay for the plot.

use std::io::Write;

use bd_integrate::observe::BlockAverages;
use serde::{Deserialize, Serialize};

use super::{record, record_average, resume};
use crate::figure::{Axis, Content, Curve, Figure};
use crate::text::csv_number;
use crate::units::Dimension;
use crate::{Context, OutputFile, Result, State};

/// When the plot has this many rows, every second one goes.
const MOST_PLOTTED: usize = 1024;

/// What a series is called, and its columns after `time`, each with its words in the legend.
pub(super) struct Layout {
    pub name: &'static str,
    pub title: &'static str,
    pub label: &'static str,
    pub dimension: Dimension,
    pub columns: &'static [(&'static str, &'static str)],
}

pub(super) struct Series {
    layout: &'static Layout,
    file: OutputFile,
    /// The columns that are repeated in laboratory units, `time` being 0, with their factors.
    laboratory: Vec<(usize, f64)>,
    kept: Kept,
}

#[derive(Serialize, Deserialize)]
struct Kept {
    averages: BlockAverages,
    plotted: Vec<Vec<f64>>,
    stride: u64,
}

impl Series {
    pub fn open(
        layout: &'static Layout,
        context: &mut Context,
        saved: Option<&State>,
    ) -> Result<Self> {
        let mut file = context.create(&format!("{}.csv", layout.name))?;
        let columns = layout
            .columns
            .iter()
            .map(|column| (column.0, layout.dimension));
        let columns: Vec<_> = [("time", Dimension::Time)]
            .into_iter()
            .chain(columns)
            .collect();
        let mut header: Vec<String> = columns.iter().map(|column| column.0.into()).collect();
        let mut laboratory = Vec::new();
        for (index, (name, dimension)) in columns.into_iter().enumerate() {
            if let Some((factor, symbol)) = context.units().laboratory(dimension) {
                header.push(format!("{name}_{symbol}"));
                laboratory.push((index, factor));
            }
        }
        if !file.is_resumed() {
            writeln!(file, "{}", header.join(","))?;
        }
        let kept = resume(saved, || {
            Ok(Kept {
                averages: BlockAverages::new(layout.columns.len()),
                plotted: Vec::new(),
                stride: 1,
            })
        })?;
        Ok(Self {
            layout,
            file,
            laboratory,
            kept,
        })
    }

    pub fn push(&mut self, time: f64, values: &[f64]) -> Result<()> {
        // 3 × 0.1 is to be written as 0.3.
        let time = format!("{time:.14e}").parse().unwrap_or(time);
        let row = [&[time], values].concat();
        let converted = self
            .laboratory
            .iter()
            .map(|&(index, factor)| factor * row[index]);
        let cells: Vec<_> = row
            .iter()
            .copied()
            .chain(converted)
            .map(csv_number)
            .collect();
        writeln!(self.file, "{}", cells.join(","))?;

        let kept = &mut self.kept;
        if kept.averages.samples().is_multiple_of(kept.stride) {
            kept.plotted.push(row);
        }
        if kept.plotted.len() == MOST_PLOTTED {
            kept.plotted = kept.plotted.drain(..).step_by(2).collect();
            kept.stride *= 2;
        }
        kept.averages.push(values);
        Ok(())
    }

    pub fn averages(&self) -> &BlockAverages {
        &self.kept.averages
    }

    pub fn save(&self) -> Result<State> {
        State::of(&self.kept)
    }

    /// Records the mean of each column, and plots them.
    pub fn report(&self, context: &mut Context) -> Result<()> {
        for (index, (name, _)) in self.layout.columns.iter().enumerate() {
            let keep = if index == 0 { record_average } else { record };
            keep(
                context,
                name,
                self.averages().estimate(index),
                self.layout.dimension,
            );
        }
        context.figure(self.figure(self.curves()))
    }

    /// The columns that are not zero throughout, and the first in any case.
    pub fn curves(&self) -> Vec<Curve> {
        let rows = &self.kept.plotted;
        ((1..).zip(self.layout.columns))
            .filter(|&(index, _)| index == 1 || rows.iter().any(|row| row[index] != 0.0))
            .map(|(index, &(name, label))| {
                Curve::new(name, label, rows.iter().map(|row| (row[0], row[index])))
            })
            .collect()
    }

    pub fn figure(&self, curves: Vec<Curve>) -> Figure {
        let layout = self.layout;
        let mut figure = Figure::new(
            layout.name,
            layout.title,
            Axis::new("time", "time", Dimension::Time),
            Axis::new(layout.name, layout.label, layout.dimension),
            Content::Curves(curves),
        );
        figure.data_file = Some(self.file.name().into());
        figure
    }
}
