//! The paper's scheme against a spectral step, and the cost of the default method.

use super::case::{
    Case, Steps, best_omega, force_error, overset, paper_scheme, spectral, with, with_omega,
};
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;
use crate::program::root;

const OMEGAS: [f64; 9] = [1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.85, 1.9, 1.95];
const REFINEMENTS: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0];
/// The scheme is refined no further once a cold solve has taken this long.
const PATIENCE_SECONDS: f64 = 6.0;
const THREADS: usize = 2;

pub fn scheme(bench: &Bench) -> Outcome<Vec<Table>> {
    let quick = bench.options.quick;
    let (crystal, steps) = if quick {
        (Case::standard(1), 10)
    } else {
        (Case::standard(3), 100)
    };
    let case = crystal.after(&crystal.steps(bench, &spectral(), steps, THREADS)?);
    let reference = case
        .solve(bench, &with(&spectral(), "accuracy", 1e-4), THREADS)?
        .forces;
    let ours = case.steps(bench, &spectral(), steps, THREADS)?;
    let solve = case.solve(bench, &spectral(), THREADS)?;
    let our_error = force_error(&solve.forces, &reference);

    let header = [
        "method",
        "unknowns",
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
    let mut row = |name: String, unknowns: f64, error: f64, steps: &Steps| {
        let figures = [
            steps.iterations,
            steps.seconds,
            steps.seconds / ours.seconds,
        ]
        .map(brief);
        let start = [name, unknowns.to_string(), format!("{error:.1e}")];
        table.row(
            start
                .into_iter()
                .chain(figures)
                .chain([megabytes(steps.run.usage)]),
        );
    };
    row("spectral".into(), solve.unknowns, our_error, &ours);

    // Each refinement looks for its ω round the last one's.
    let (mut centre, mut best_error) = (OMEGAS.len() / 2, f64::INFINITY);
    for refinement in REFINEMENTS {
        let interaction = paper_scheme(refinement);
        let cold = match case.solve(bench, &interaction, THREADS) {
            Ok(cold) => cold,
            Err(error) if best_error.is_infinite() => return Err(error),
            Err(error) => {
                eprintln!("{error}");
                break;
            }
        };
        let reach = centre.min(OMEGAS.len() - 1 - centre);
        let (omega, steps) = best_omega(&OMEGAS[centre - reach..=centre + reach], |omega| {
            let steps = case.steps(bench, &with_omega(&interaction, omega), 2, THREADS)?;
            Ok((steps.iterations, steps))
        })?;
        centre = OMEGAS
            .partition_point(|&other| other < omega)
            .clamp(1, OMEGAS.len() - 2);
        let error = force_error(&cold.forces, &reference);
        best_error = best_error.min(error);
        row(
            format!("the paper's, spacings / {refinement}, ω = {omega}"),
            cold.unknowns,
            error,
            &steps,
        );
        if quick || error <= our_error || cold.seconds > PATIENCE_SECONDS * bench.options.patience {
            break;
        }
    }
    table.note(
        "Errors are those of cold solves, against the spectral method at an accuracy of 1e-4.",
    );
    if best_error > our_error {
        table.note(format!(
            "The paper's scheme was refined only to an error of {best_error:.1e}, so the ratio at equal errors is \
             larger than the last one here. `--patience` goes further, as far as the memory allows."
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
