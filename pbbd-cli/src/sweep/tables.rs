//! `sweep.csv` and `sweep_means.csv`, gathered from the runs' folders one run at a time.

use std::collections::HashMap;
use std::io::Write;

use serde_json::Value;

use super::axis::cell;
use super::outcome::{Outcome, Role};
use super::{Job, Sweep};
use crate::storage::folder::{Durability, Folder, write_whole};
use crate::text::{csv_number, csv_text};
use crate::units::Dimension;
use crate::{Error, Finding, Result, StageRecord};

pub(super) const RUNS: &str = "sweep.csv";
pub(super) const MEANS: &str = "sweep_means.csv";

/// A larger sweep gets its tables, and no plots.
const MOST_PLOTTED: usize = 100_000;

/// The mean of some replicas and its standard error. What is not known is NaN.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub mean: f64,
    pub error: f64,
}

impl Estimate {
    fn of(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        // Measured from the first, equal samples have no error at all.
        let first = samples.first().copied().unwrap_or(f64::NAN);
        let mean = first + samples.iter().map(|sample| sample - first).sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
        Self {
            mean,
            error: if count > 1.0 {
                (squares / (count * (count - 1.0))).sqrt()
            } else {
                f64::NAN
            },
        }
    }
}

/// A result that some run has.
pub(super) struct Column {
    pub name: String,
    pub role: Role,
    /// The name of its error among a run's results.
    error_key: String,
    numeric: bool,
    /// One for each point, if the column is plotted.
    pub estimates: Vec<Estimate>,
}

/// What the runs gave.
#[derive(Default)]
pub(super) struct Gathered {
    pub columns: Vec<Column>,
    places: HashMap<String, usize>,
    finished: usize,
    failed: usize,
    solves: std::collections::BTreeMap<String, u64>,
}

impl Gathered {
    pub fn verdict(&self, sweep: &Sweep) -> Result<()> {
        let (runs, failed) = (sweep.runs(), self.failed);
        match runs - self.finished - failed {
            0 if failed == 0 => Ok(()),
            0 => Err(Error::failure(format!(
                "{failed} of {runs} runs failed; {RUNS} has their causes"
            ))),
            missing => Err(Error::failure(format!(
                "{missing} of {runs} runs are unfinished and {failed} failed; {RUNS} says which, and `--resume` does them"
            ))),
        }
    }

    /// The sweep as if it were one stage. Replicas of a single point give their means as its results.
    pub fn record(&self, sweep: &Sweep) -> StageRecord {
        let counts = [
            ("points", sweep.points()),
            ("runs", sweep.runs()),
            ("finished_runs", self.finished),
            ("failed_runs", self.failed),
        ];
        let mut results: Vec<_> = counts
            .map(|(name, count)| Finding::new(name, count, Dimension::None))
            .into();
        for column in &self.columns {
            if let (Role::Result(dimension), [estimate]) = (column.role, &column.estimates[..]) {
                let mut finding = Finding::new(&column.name, estimate.mean, dimension);
                finding.error = Some(estimate.error).filter(|error| error.is_finite());
                results.push(finding);
            }
        }
        let files = [RUNS, MEANS]
            .into_iter()
            .take(sweep.replicas)
            .map(String::from)
            .collect();
        StageRecord {
            tag: "sweep".into(),
            results,
            files,
            solves: self.solves.clone(),
            ..StageRecord::default()
        }
    }

    /// Runs may differ in their results, so all are read before the header is written.
    fn survey(job: &Job) -> Result<Self> {
        let mut gathered = Self::default();
        for run in 0..job.sweep.runs() {
            let (_, outcome) = job.outcome(run)?;
            outcome
                .warnings()
                .for_each(|warning| job.messages.warn(warning));
            for (method, count) in outcome.solves() {
                *gathered.solves.entry(method.into()).or_default() += count;
            }
            for entry in outcome.entries() {
                let place = *gathered
                    .places
                    .entry(entry.name.clone())
                    .or_insert_with(|| {
                        let is_swept = job.sweep.axes.iter().any(|axis| axis.key == entry.name);
                        gathered.columns.push(Column {
                            error_key: format!("{}_error", entry.name),
                            name: entry.name + if is_swept { "_result" } else { "" },
                            role: entry.role,
                            numeric: false,
                            estimates: Vec::new(),
                        });
                        gathered.columns.len() - 1
                    });
                gathered.columns[place].numeric |= entry.value.is_number();
            }
        }
        Ok(gathered)
    }

    fn averaged(&self) -> impl Iterator<Item = (usize, &Column)> {
        self.columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.numeric && column.role != Role::Error)
    }

    /// Writes the rows of one point, and gives the number of its replicas that finished with each
    /// column's estimate.
    fn add_point(
        &mut self,
        job: &Job,
        point: usize,
        table: &mut Table,
    ) -> Result<(usize, Vec<Estimate>)> {
        let sweep = job.sweep;
        let (mut samples, before) = (vec![Vec::new(); self.columns.len()], self.finished);
        for replica in 0..sweep.replicas {
            let run = point * sweep.replicas + replica;
            let (seed, outcome) = job.outcome(run)?;
            let mut cells = vec![String::new(); self.columns.len()];
            for entry in outcome
                .entries()
                .into_iter()
                .filter(|entry| entry.value != Value::Null)
            {
                if let Some(&place) = self.places.get(&entry.name) {
                    cells[place] = cell(&entry.value);
                    samples[place].extend(entry.value.as_f64());
                }
            }
            let failure = outcome
                .failure()
                .filter(|&failure| failure != crate::base::stop::STOPPED);
            self.finished += usize::from(outcome.is_finished());
            self.failed += usize::from(failure.is_some());
            let status = match (outcome.is_finished(), failure) {
                (true, _) => "finished",
                (false, Some(_)) => "failed",
                (false, None) => "unfinished",
            };
            let closing = [
                status.into(),
                failure.unwrap_or_default().into(),
                seed.to_string(),
                sweep.folder_name(run),
            ];
            let replica = (sweep.replicas > 1).then(|| replica.to_string());
            table.row(
                sweep
                    .cells(point)
                    .into_iter()
                    .chain(replica)
                    .chain(cells)
                    .chain(closing),
            )?;
        }
        Ok((
            self.finished - before,
            samples
                .iter()
                .map(|samples| Estimate::of(samples))
                .collect(),
        ))
    }

    fn fill(&mut self, job: &Job, runs: &mut Table, means: &mut Table) -> Result<()> {
        let sweep = job.sweep;
        let keys = || sweep.axes.iter().map(|axis| axis.key.clone());
        let names = self.columns.iter().map(|column| column.name.clone());
        let replica = (sweep.replicas > 1).then(|| "replica".to_string());
        runs.row(
            keys()
                .chain(replica)
                .chain(names)
                .chain(["status", "error", "run_seed", "folder"].map(String::from)),
        )?;
        let pairs = self
            .averaged()
            .flat_map(|(_, column)| [column.name.clone(), format!("{}_error", column.name)]);
        means.row(keys().chain(["replicas".into()]).chain(pairs))?;

        for point in 0..sweep.points() {
            let (finished, estimates) = self.add_point(job, point, runs)?;
            if sweep.replicas > 1 {
                let pairs = self.averaged().flat_map(|(place, _)| {
                    [estimates[place].mean, estimates[place].error].map(csv_number)
                });
                means.row(
                    sweep
                        .cells(point)
                        .into_iter()
                        .chain([finished.to_string()])
                        .chain(pairs),
                )?;
            }
            for (column, &(mut estimate)) in self.columns.iter_mut().zip(&estimates) {
                // A lone run's own error bar stands in for the scatter of replicas.
                if let (1, Some(&own)) = (sweep.replicas, self.places.get(&column.error_key)) {
                    estimate.error = estimates[own].mean;
                }
                let plotted = matches!(column.role, Role::Result(dimension) if dimension != Dimension::Seconds);
                if plotted && column.numeric && sweep.points() <= MOST_PLOTTED {
                    column.estimates.push(estimate);
                }
            }
        }
        Ok(runs.0.flush().and(means.0.flush())?)
    }
}

struct Table<'a>(csv::Writer<&'a mut dyn Write>);

impl Table<'_> {
    fn row(&mut self, cells: impl Iterator<Item = String>) -> Result<()> {
        self.0
            .write_record(cells.map(|cell| csv_text(&cell).into_owned()))
            .map_err(Error::failure)
    }
}

pub(super) fn write(job: &Job, folder: &mut Folder) -> Result<Gathered> {
    let mut gathered = Gathered::survey(job)?;
    let means = (job.sweep.replicas > 1)
        .then(|| folder.admit(MEANS))
        .transpose()?;
    write_whole(&folder.admit(RUNS)?, Durability::Buffered, |runs| {
        let mut runs = Table(csv::Writer::from_writer(runs));
        let mut fill = |means: &mut dyn Write| {
            gathered.fill(job, &mut runs, &mut Table(csv::Writer::from_writer(means)))
        };
        match &means {
            Some(path) => write_whole(path, Durability::Buffered, fill),
            None => fill(&mut std::io::sink()),
        }
    })?;
    Ok(gathered)
}

impl Job<'_> {
    /// The seed of `run`, and what its folder holds. The results of another pipeline count as none.
    fn outcome(&self, run: usize) -> Result<(u64, Outcome)> {
        let (pipeline, folder) = (
            self.sweep.pipeline(run)?,
            self.sweep.folder(&self.output, run),
        );
        Ok((
            pipeline.seed(),
            Outcome::read(&folder, &pipeline.filled(&folder)?).unwrap_or_default(),
        ))
    }
}
