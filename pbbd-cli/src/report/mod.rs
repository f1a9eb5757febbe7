//! `report.html`, and the CSV file of each figure.

use std::io::Write;

use crate::figure::{Content, Figure};
use crate::text::csv_number;
use crate::units::Units;
use crate::{Result, RunRecord};

pub(crate) fn write(record: &RunRecord, out: &mut dyn Write) -> Result<()> {
    Ok(writeln!(
        out,
        "<!DOCTYPE html><p>{} stages finished.</p>",
        record.stages.len()
    )?)
}

pub(crate) fn write_csv(figure: &Figure, _units: &Units, out: &mut dyn Write) -> Result<()> {
    if let Content::Curves(curves) = &figure.content
        && let Some(curve) = curves.first()
    {
        writeln!(out, "{},{}", figure.x.name, curve.name)?;
        for &(x, y) in &curve.points {
            writeln!(out, "{},{}", csv_number(x), csv_number(y))?;
        }
    }
    Ok(())
}
