//! The swept value with which the runs fit their `measured` curve.

use std::path::Path;

use bd_integrate::observe::{BestValue, Trial, best_value};

use super::Job;
use crate::Finding;
use crate::dynamics::RESIDUALS;
use crate::text::number;
use crate::units::Dimension;

/// Above this χ² a point, the data's errors do not explain the misfit.
const POOR_FIT: f64 = 3.0;

/// The results of a finished sweep of one key, if every run has fitted a curve.
pub(super) fn findings(job: &Job) -> Vec<Finding> {
    let mut varied = job.sweep.axes.iter().filter(|axis| axis.values.len() > 1);
    let (Some(axis), None) = (varied.next(), varied.next()) else {
        return Vec::new();
    };
    let found = (axis.numbers().filter(|_| axis.key != "seed"))
        .and_then(|(values, unit)| Some((best_value(&trials(job, &values)?)?, unit)));
    let Some((found, unit)) = found else {
        return Vec::new();
    };
    for doubt in doubts(&found, &axis.key, unit) {
        job.messages.warn(&doubt);
    }
    let finding = |name, value: f64| Finding::new(name, value, Dimension::None);
    let key = if unit.is_empty() {
        axis.key.clone()
    } else {
        format!("{} [{unit}]", axis.key)
    };
    let mut findings = vec![Finding::new("best_fit_key", key.as_str(), Dimension::None)];
    if let Some((value, error)) = found.estimate {
        let [shown, spread] = [value, error].map(number);
        job.messages.say(format_args!(
            "the measured curve gives {key} = {shown} ± {spread}"
        ));
        let mut best = finding("best_fit", value);
        best.error = Some(error);
        findings.push(best);
    }
    findings.extend(
        found
            .lower_bound
            .map(|bound| finding("best_fit_lower_bound", bound)),
    );
    findings.extend(
        found
            .upper_bound
            .map(|bound| finding("best_fit_upper_bound", bound)),
    );
    findings.push(finding(
        "least_chi_squared_per_point",
        found.chi_squared_per_point,
    ));
    findings
}

fn doubts(found: &BestValue, key: &str, unit: &str) -> Vec<String> {
    let shown = |bound: f64| format!("{} {unit}", number(bound)).trim_end().to_string();
    let saturation = if key.contains("charge") {
        "Z_eff has saturated, unless χ² still changes there; if it does, sweep further"
    } else {
        "if χ² still changes there, sweep further"
    };
    let mut doubts = Vec::from_iter(match (found.lower_bound, found.upper_bound) {
        (Some(_), Some(_)) => None,
        (Some(bound), None) => Some(format!(
            "the measured curve fixes only a lower bound on the size of `{key}`, {} at 95%, since it does not rule out the largest value. {saturation}",
            shown(bound)
        )),
        (None, Some(bound)) => Some(format!(
            "the measured curve fixes only an upper bound on the size of `{key}`, {} at 95%; sweep smaller values",
            shown(bound)
        )),
        (None, None) => Some(format!(
            "the measured curve does not tell the values of `{key}` apart; sweep a wider range, or raise `steps`"
        )),
    });
    if found.chi_squared_per_point > POOR_FIT {
        doubts.push(format!(
            "no value of `{key}` gives χ² below {POOR_FIT} a point; raise `steps` if the simulated curve is noisy, and else doubt the model or the other inputs"
        ));
    }
    doubts
}

/// The residuals of the measured points that every run has fitted. Boxes of different sizes begin
/// at different points, and all end at the same.
fn trials(job: &Job, values: &[f64]) -> Option<Vec<Trial>> {
    let (sweep, mut trials) = (job.sweep, Vec::new());
    for (point, &value) in values.iter().enumerate() {
        let mut parts = Vec::new();
        for run in point * sweep.replicas..(point + 1) * sweep.replicas {
            parts.extend(read_parts(&sweep.folder(&job.output, run).join(RESIDUALS))?);
        }
        trials.push(Trial::new(value, parts));
    }
    let common = trials
        .iter()
        .flat_map(|trial| &trial.parts)
        .map(Vec::len)
        .min()?;
    for part in trials.iter_mut().flat_map(|trial| &mut trial.parts) {
        part.drain(..part.len() - common);
    }
    Some(trials)
}

fn read_parts(path: &Path) -> Option<Vec<Vec<f64>>> {
    let mut reader = csv::Reader::from_path(path).ok()?;
    let mut parts = vec![Vec::new(); reader.headers().ok()?.len().checked_sub(2)?];
    for row in reader.records() {
        for (part, cell) in parts.iter_mut().zip(row.ok()?.iter().skip(2)) {
            part.push(cell.parse().ok()?);
        }
    }
    Some(parts)
}
