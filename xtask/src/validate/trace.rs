//! One melting run, continued until its state is clear.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::rows::{self, Summary};
use super::{Findings, Runner};
use crate::Outcome;
use crate::program::root;

/// No crystal has twice the mean square displacement of Lindemann's limit.
const MELTED_RATIO: f64 = 0.27;
/// Below this ratio a crystal is harmonic, and settles quickly.
const COLD_RATIO: f64 = 0.14;
const RUN_COLUMNS: &[&str] = &[
    "Forces",
    "κa",
    "Z",
    "λ",
    "10³ T̃",
    "Time",
    "Lindemann ratio",
    "State",
    "Seconds",
];

/// An example whose stages are a lattice, its melting parameters and its dynamics.
pub struct Example {
    file: PathBuf,
    pipeline: Value,
}

/// One point of an example, run until its state is clear.
pub struct Trace {
    pub charge: f64,
    pub summary: Summary,
    pub msd: Vec<(f64, f64)>,
}

impl Example {
    pub fn open(file: &str) -> Outcome<Self> {
        let file = root().join("examples").join(file);
        let pipeline = serde_yaml::from_str(&std::fs::read_to_string(&file)?)?;
        Ok(Self { file, pipeline })
    }

    pub fn swept(&self, key: &str) -> Outcome<Vec<f64>> {
        Ok(serde_json::from_value(self.pipeline["sweep"][key].clone())?)
    }

    /// Runs one point for `length` times the example's time, at its step or at half of `halved`. A
    /// melt and a cold crystal stop early, and a run that is not steady goes on up to four times as long.
    pub fn trace(
        &self,
        runner: &Runner,
        findings: &mut Findings,
        (forces, kappa, charge): (&str, f64, f64),
        length: f64,
        halved: Option<f64>,
    ) -> Outcome<Trace> {
        let mut name = format!("{forces}-{kappa}-{charge}");
        let mut length = length
            * self.pipeline["stages"][2]["steps"]
                .as_f64()
                .ok_or("the example has no `steps`")?;
        let mut changes = vec![
            "sweep=null".into(),
            format!("medium.kappa={kappa}"),
            format!("stages.0.charge={charge}"),
        ];
        if forces == "yukawa" {
            changes.push("interaction={type: yukawa, renormalize: true}".into());
        }
        if let Some(dt) = halved {
            changes.push(format!("stages.2.dt={}", 0.5 * dt));
            name += "-half";
            length *= 2.0;
        }
        let mut last = Trace::read(&runner.folder.join(&name), charge).ok();
        for steps in
            [0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0].map(|share| (share * length).round())
        {
            if let Some(trace) = &last {
                let done = trace.summary.get(2, "steps");
                let enough = if trace.ratio() < COLD_RATIO {
                    0.5 * length
                } else {
                    length
                };
                if trace.is_melted() || done >= enough && trace.is_steady() {
                    break;
                } else if done >= steps {
                    continue;
                }
            }
            let changes = [&changes[..], &[format!("stages.2.steps={steps}")]].concat();
            last = Some(Trace::read(
                &runner.run(&self.file, &name, &changes)?,
                charge,
            )?);
        }
        let trace = last.ok_or("nothing was run")?;
        let state = match (trace.is_melted(), trace.is_steady()) {
            (true, _) => "melted",
            (_, true) => "plateau",
            _ => "undecided",
        };
        findings.require(
            state != "undecided",
            format!("{name} is neither steady nor melted"),
        );
        let error = trace.summary.get(2, "lindemann_ratio_error");
        findings.row(
            RUN_COLUMNS,
            [
                format!("{forces}, dt = {:.4}", trace.summary.get(2, "dt")),
                kappa.to_string(),
                charge.to_string(),
                format!("{:.2}", trace.summary.get(1, "lambda")),
                format!("{:.2}", 1e3 * trace.temperature()),
                format!("{:.0}", trace.time()),
                match trace.is_melted() {
                    true => "grows".into(),
                    false => format!("{:.4} ± {error:.4}", trace.ratio()),
                },
                state.into(),
                format!("{:.0}", trace.summary.get(2, "seconds")),
            ],
        );
        Ok(trace)
    }
}

impl Trace {
    fn read(folder: &Path, charge: f64) -> Outcome<Self> {
        let summary = Summary::read(folder)?;
        if summary.get(2, "lindemann_ratio").is_nan() {
            return Err(format!("{} has no Lindemann ratio", folder.display()).into());
        }
        let msd = rows::curve(&rows::read(folder.join("msd.csv"))?, "time", "msd");
        Ok(Self {
            charge,
            summary,
            msd,
        })
    }

    fn time(&self) -> f64 {
        self.msd.last().map_or(0.0, |point| point.0)
    }

    pub fn ratio(&self) -> f64 {
        self.summary.get(2, "lindemann_ratio")
    }

    pub fn temperature(&self) -> f64 {
        self.summary.get(1, "t_tilde")
    }

    /// The mean square displacement over one quarter of the run.
    fn quarter(&self, index: usize) -> f64 {
        let part = &self.msd[index * self.msd.len() / 4..(index + 1) * self.msd.len() / 4];
        part.iter().map(|point| point.1).sum::<f64>() / part.len() as f64
    }

    pub fn is_melted(&self) -> bool {
        let limit = MELTED_RATIO * self.summary.get(1, "mean_distance");
        self.quarter(3) > limit * limit && self.quarter(3) > 1.2 * self.quarter(2)
    }

    /// Diffusion would make the last quarter more than twice the second.
    fn is_steady(&self) -> bool {
        self.quarter(3) < 1.15 * self.quarter(1)
    }
}
