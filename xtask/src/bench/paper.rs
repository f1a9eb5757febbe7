//! The paper's scheme against a spectral step, and the cost of the default method.

use super::case::{
    Case, Steps, best_omega, force_error, overset, paper_scheme, spectral, with, with_omega,
};
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;
use crate::program::root;

const OMEGAS: [f64; 9] = [1.4, 1.5, 1.6, 1.7, 1.8, 1.85, 1.9, 1.93, 1.96];
const REFINEMENTS: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0];
/// The scheme is refined no further once a run has taken this long.
const PATIENCE_SECONDS: f64 = 40.0;
const THREADS: usize = 2;

pub fn scheme(bench: &Bench) -> Outcome<Vec<Table>> {
    let quick = bench.options.quick;
    let (cells, steps) = if quick { (1, 10) } else { (3, 300) };
    let thermal = |cells| -> Outcome<Case> {
        let crystal = Case::standard(cells);
        Ok(crystal.after(&crystal.steps(bench, &spectral(), steps, THREADS)?))
    };
    let (case, one_cell) = (thermal(cells)?, thermal(1)?);
    let ours = case.steps(bench, &spectral(), steps, THREADS)?;

    let header = [
        "method",
        "force error",
        "iterations a step",
        "seconds a step",
        "time / spectral",
        "peak memory (MB)",
    ];
    let mut table = Table::new(
        format!(
            "Warm steps of {}, thermalized, on {THREADS} threads",
            case.name
        ),
        &header,
    );
    let mut add_row = |name: String, steps: &Steps| -> Outcome<f64> {
        let tight =
            case.after(steps)
                .solve(bench, &with(&spectral(), "accuracy", 1e-4), THREADS)?;
        let error = force_error(&steps.forces()?, &tight.forces);
        let figures = [
            steps.iterations,
            steps.seconds,
            steps.seconds / ours.seconds,
        ]
        .map(brief);
        table.row(
            [name, format!("{error:.1e}")]
                .into_iter()
                .chain(figures)
                .chain([megabytes(steps.run.usage)]),
        );
        Ok(error)
    };
    let our_error = add_row("spectral".into(), &ours)?;

    let (mut best_error, mut limit) = (f64::INFINITY, "the time allowed (`--patience`)".to_owned());
    for refinement in REFINEMENTS {
        let at = |omega| with_omega(&paper_scheme(refinement), omega);
        let (omega, ()) = best_omega(&OMEGAS, |omega| {
            Ok((
                one_cell.steps(bench, &at(omega), 2, THREADS)?.iterations,
                (),
            ))
        })?;
        let steps = match case.steps(bench, &at(omega), 2, THREADS) {
            Ok(steps) => steps,
            Err(error) if best_error.is_infinite() => return Err(error),
            Err(error) => {
                limit = format!(
                    "this: {}",
                    error.to_string().lines().last().unwrap_or_default()
                );
                break;
            }
        };
        best_error = best_error.min(add_row(
            format!("the paper's, spacings / {refinement}, ω = {omega}"),
            &steps,
        )?);
        if quick
            || best_error <= our_error
            || steps.run.usage.seconds > PATIENCE_SECONDS * bench.options.patience
        {
            break;
        }
    }
    table.note(
        "Errors are those of the last step, against a cold spectral solve at an accuracy of 1e-4. \
         Each ω is the best for warm steps of one cell of the crystal, at the same spacings.",
    );
    if best_error > our_error {
        table.note(format!(
            "The paper's scheme reached only {best_error:.1e}, so the ratio at equal errors is larger \
             than the last one here. It was stopped by {limit}."
        ));
    }
    Ok(vec![table])
}

pub fn default_method(bench: &Bench) -> Outcome<Vec<Table>> {
    let (cells, steps) = if bench.options.quick {
        (1, 2)
    } else {
        (3, 100)
    };
    let case = Case::standard(cells);
    let header = [
        "run",
        "seconds in all",
        "seconds a step",
        "peak memory (MB)",
    ];
    let mut table = Table::new(format!("The default method, on {THREADS} threads"), &header);
    let found = case.steps(bench, &overset("sor"), steps, THREADS)?;
    let usage = found.run.usage;
    table.row([
        format!("{steps} steps of {}", case.name),
        brief(usage.seconds),
        brief(found.seconds),
        megabytes(usage),
    ]);
    if !bench.options.quick {
        let threads = THREADS.to_string();
        let shipped = bench.program.run_file(
            &root().join("pipeline.yaml"),
            &bench.folder.join("shipped"),
            &["--threads", &threads],
        )?;
        table.row([
            "pipeline.yaml".into(),
            brief(shipped.usage.seconds),
            String::new(),
            megabytes(shipped.usage),
        ]);
    }
    Ok(vec![table])
}
