//! The systems that the sections measure, and the ways to measure them.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::Bench;
use crate::Outcome;
use crate::program::{Run, root};

/// A medium, and the stage that puts spheres in it.
#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub kappa: f64,
    pub start: Value,
}

/// What one cold solve cost and found.
pub struct Solve {
    pub seconds: f64,
    pub iterations: f64,
    pub unknowns: f64,
    pub forces: Vec<[f64; 3]>,
    pub run: Run,
}

impl Case {
    /// An fcc crystal at η = 0.03.
    pub fn crystal(cells: usize, charge: f64, kappa: f64) -> Self {
        Self {
            name: format!(
                "{} fcc spheres at η = 0.03, Z = {charge}, κa = {kappa}",
                4 * cells.pow(3)
            ),
            kappa,
            start: json!({"type": "lattice", "structure": "fcc", "cells": cells, "volume_fraction": 0.03, "charge": charge}),
        }
    }

    /// The crystal of the standard case, which has three cells.
    pub fn standard(cells: usize) -> Self {
        Self::crystal(cells, 2000.0, 1.5)
    }

    /// A box of `tests/reference/boxes`, with its converged forces.
    pub fn reference(name: &str) -> Outcome<(Self, Vec<[f64; 3]>)> {
        let file = root()
            .join("tests/reference/boxes")
            .join(name)
            .with_extension("xyz");
        let text = fs::read_to_string(&file)?;
        let kappa = text
            .split_whitespace()
            .find_map(|word| word.strip_prefix("kappa="));
        let forces = xyz_forces(&text)?;
        let start = json!({"type": "read", "file": file});
        Ok((
            Self {
                name: name.into(),
                kappa: kappa.ok_or("the box names no κ")?.parse()?,
                start,
            },
            forces,
        ))
    }

    /// Runs `stages` after the first, in a folder of their own.
    pub fn run(
        &self,
        bench: &Bench,
        interaction: &Value,
        stages: &[Value],
        threads: usize,
    ) -> Outcome<Run> {
        static RUNS: AtomicUsize = AtomicUsize::new(0);
        let pipeline = json!({
            "medium": {"bjerrum_length": 0.012, "kappa": self.kappa},
            "interaction": interaction,
            "stages": std::iter::once(&self.start).chain(stages).collect::<Vec<_>>(),
        });
        let folder = bench
            .folder
            .join(format!("run-{}", RUNS.fetch_add(1, Ordering::Relaxed)));
        bench.program.run(
            format!("{pipeline:#}"),
            &folder,
            &["--threads", &threads.to_string()],
        )
    }

    pub fn solve(&self, bench: &Bench, interaction: &Value, threads: usize) -> Outcome<Solve> {
        let run = self.run(bench, interaction, &[json!({"type": "forces"})], threads)?;
        Ok(Solve {
            seconds: run.number(1, "solve_seconds")?,
            iterations: run.number(1, "iterations")?,
            unknowns: run.number(1, "unknowns")?,
            forces: run.columns("forces.csv", ["fx", "fy", "fz"])?,
            run,
        })
    }

    /// Takes `steps` of `dt: 0.01`, and writes the end to `end.xyz`.
    pub fn steps(
        &self,
        bench: &Bench,
        interaction: &Value,
        steps: usize,
        threads: usize,
    ) -> Outcome<Steps> {
        let stages = [brownian(steps), json!({"type": "write", "file": "end.xyz"})];
        Steps::of(self.run(bench, interaction, &stages, threads)?)
    }

    /// The same medium, with the spheres where `steps` left them.
    pub fn after(&self, steps: &Steps) -> Self {
        Self {
            start: json!({"type": "read", "file": steps.run.folder.join("end.xyz")}),
            ..self.clone()
        }
    }
}

/// The forces in extended XYZ whose rows begin with a name, a position, a radius and a charge.
pub fn xyz_forces(text: &str) -> Outcome<Vec<[f64; 3]>> {
    let force = |row: &str| -> Outcome<[f64; 3]> {
        let words = row.split_whitespace().skip(6).take(3);
        Ok(words.map(str::parse).collect::<Result<Vec<f64>, _>>()?[..].try_into()?)
    };
    text.lines().skip(2).map(force).collect()
}

pub fn brownian(steps: usize) -> Value {
    json!({"type": "brownian", "steps": steps, "dt": 0.01})
}

/// What the warm steps of a run cost, whose second stage is the dynamics.
pub struct Steps {
    /// For one step.
    pub seconds: f64,
    pub iterations: f64,
    pub run: Run,
}

impl Steps {
    pub fn of(run: Run) -> Outcome<Self> {
        // A warm start may need no iteration at all.
        let iterations = run.number(1, "iterations_per_step").unwrap_or(0.0);
        Ok(Self {
            seconds: run.number(1, "seconds_per_step")?,
            iterations,
            run,
        })
    }

    /// The forces of the last step.
    pub fn forces(&self) -> Outcome<Vec<[f64; 3]>> {
        xyz_forces(&fs::read_to_string(self.run.folder.join("end.xyz"))?)
    }

    /// How many solves each method did.
    pub fn solves(&self) -> String {
        let counts = self.run.summary["stages"][1]["solves"]
            .as_object()
            .into_iter()
            .flatten();
        counts
            .map(|(method, count)| format!("{count} {method}"))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

pub fn spectral() -> Value {
    json!({"type": "spectral"})
}

pub fn overset(solver: &str) -> Value {
    json!({"type": "overset", "solver": {"type": solver}})
}

/// The paper's scheme with its spacings divided by `refinement`.
pub fn paper_scheme(refinement: f64) -> Value {
    json!({
        "type": "overset",
        "order": 2,
        "radial_step": PAPER_RADIAL_STEP / refinement,
        "solver": {"type": "sor"},
    })
}

/// The Cartesian and angular steps follow it.
const PAPER_RADIAL_STEP: f64 = 0.04;

/// `settings` with one key more.
pub fn with(settings: &Value, key: &str, value: impl Into<Value>) -> Value {
    let mut settings = settings.clone();
    settings[key] = value.into();
    settings
}

/// The overset `interaction` with SOR at a fixed `omega`.
pub fn with_omega(interaction: &Value, omega: f64) -> Value {
    with(
        interaction,
        "solver",
        json!({"type": "sor", "omega": omega}),
    )
}

/// Walks along `omegas` from the middle for as long as the iterations fall, and returns the
/// best ω with its measurement. `measure` gives the iterations, and may fail where SOR diverges.
pub fn best_omega<T>(
    omegas: &[f64],
    mut measure: impl FnMut(f64) -> Outcome<(f64, T)>,
) -> Outcome<(f64, T)> {
    let middle = omegas.len() / 2;
    let (mut index, mut best) = (middle, measure(omegas[middle])?);
    for direction in [1, -1] {
        while let Some(next) = index
            .checked_add_signed(direction)
            .filter(|&next| next < omegas.len())
            && let Some(better) = measure(omegas[next]).ok().filter(|found| found.0 < best.0)
        {
            (index, best) = (next, better);
        }
        if index != middle {
            break;
        }
    }
    Ok((omegas[index], best.1))
}

/// The rms error of `forces` over the rms force, or over 1 kT/a if that is larger: what
/// `accuracy` bounds.
pub fn force_error(forces: &[[f64; 3]], reference: &[[f64; 3]]) -> f64 {
    let pairs = forces.as_flattened().iter().zip(reference.as_flattened());
    let (error, size) = pairs.fold((0.0, 0.0), |(error, size), (a, b)| {
        (error + (a - b).powi(2), size + b * b)
    });
    (error / size.max(reference.len() as f64)).sqrt()
}

/// Whether two runs wrote the same bytes to `file`, in words.
pub fn same_bytes(runs: [&Run; 2], file: &str) -> Outcome<&'static str> {
    let [first, second] = runs.map(|run| fs::read(run.folder.join(file)));
    match first? == second? {
        true => Ok("the same bytes"),
        false => Err(format!("{file} depends on the number of threads").into()),
    }
}
