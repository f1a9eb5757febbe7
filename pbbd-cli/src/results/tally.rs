//! The count of solves, and their convergence.

use std::collections::BTreeMap;

use pb_solve::SolveReport;
use serde::{Deserialize, Serialize};

use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::Dimension;

/// The solves of one stage.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub solves: BTreeMap<String, u64>,
    first_residuals: Vec<f64>,
    last_residuals: Vec<f64>,
}

impl Tally {
    pub fn add(&mut self, report: &SolveReport) {
        match self.solves.get_mut(report.method) {
            Some(count) => *count += 1,
            None => drop(self.solves.insert(report.method.into(), 1)),
        }
        match self.first_residuals.is_empty() {
            true => self.first_residuals.clone_from(&report.residuals),
            false => self.last_residuals.clone_from(&report.residuals),
        }
    }

    pub fn convergence(&self) -> Option<Figure> {
        let curves: Vec<_> = [
            ("first_solve", "first solve", &self.first_residuals),
            ("last_solve", "last solve", &self.last_residuals),
        ]
        .into_iter()
        .filter(|(.., residuals)| !residuals.is_empty())
        .map(|(name, label, residuals)| {
            let style = if residuals.len() < 40 {
                Style::LineAndPoints
            } else {
                Style::Line
            };
            Curve::new(
                name,
                label,
                (1..).map(f64::from).zip(residuals.iter().copied()),
            )
            .with_style(style)
        })
        .collect();
        (!curves.is_empty()).then(|| {
            Figure::new(
                "convergence",
                "Convergence of the solver",
                Axis::new("iteration", "iteration", Dimension::None),
                Axis::new("residual", "scaled residual", Dimension::None).logarithmic(),
                Content::Curves(curves),
            )
        })
    }
}
