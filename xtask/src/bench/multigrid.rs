//! Newton-multigrid against SOR at low salt, under refinement, and on two threads.

use super::case::{Case, best_omega, overset, same_bytes, with, with_omega};
use super::table::brief;
use super::{Bench, Table};
use crate::Outcome;

const OMEGAS: [f64; 11] = [1.0, 1.15, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.87, 1.93, 1.97];

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let case = Case::crystal(if bench.options.quick { 1 } else { 2 }, 1000.0, 0.2);
    let multigrid = overset("newton-multigrid");
    let (omega, sor) = best_omega(&OMEGAS, |omega| {
        let solve = case.solve(bench, &with_omega(&overset("sor"), omega), 1)?;
        Ok((solve.iterations, solve))
    })?;
    let newton = case.solve(bench, &multigrid, 1)?;

    let header = [
        "solver",
        "iterations",
        "seconds",
        "SOR's time / this",
        "seconds on two threads",
        "speed-up",
        "forces.csv",
    ];
    let mut solvers = Table::new(format!("A cold solve of {}", case.name), &header);
    for (name, interaction, one) in [
        (
            format!("SOR at its best ω, {omega}"),
            &with_omega(&overset("sor"), omega),
            &sor,
        ),
        ("Newton-multigrid".into(), &multigrid, &newton),
    ] {
        let two = case.solve(bench, interaction, 2)?;
        let times = [
            one.seconds,
            sor.seconds / one.seconds,
            two.seconds,
            one.seconds / two.seconds,
        ]
        .map(brief);
        let same = same_bytes([&one.run, &two.run], "forces.csv")?;
        solvers.row(
            [name, one.iterations.to_string()]
                .into_iter()
                .chain(times)
                .chain([same.into()]),
        );
    }

    let mut refined = Table::new(
        "Newton-multigrid on finer grids",
        &["grid step", "radial step", "unknowns", "cycles", "seconds"],
    );
    for (grid_step, radial_step) in [(0.4, 0.04), (0.28, 0.028), (0.2, 0.02)] {
        let interaction = with(
            &with(&multigrid, "grid_step", grid_step),
            "radial_step",
            radial_step,
        );
        let solve = case.solve(bench, &interaction, 2)?;
        let counts = [grid_step, radial_step, solve.unknowns, solve.iterations]
            .map(|number| number.to_string());
        refined.row(counts.into_iter().chain([brief(solve.seconds)]));
    }
    Ok(vec![solvers, refined])
}
