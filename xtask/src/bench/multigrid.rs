//! Newton-multigrid against SOR at low salt, under refinement, and on two threads.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pb_force::pb_solve::overset::{NewtonMultigrid, Overset, Settings, Solver, Sor, System};
use pb_force::pb_solve::{Medium, Method, Problem, SolveError};
use pb_grid::Lattice;
use serde_json::Value;

use super::case::{Case, Solve, overset, same_bytes, with, with_omega};
use super::table::brief;
use super::{Bench, Table};
use crate::Outcome;

const CHARGE: f64 = 1000.0;
const KAPPA: f64 = 0.2;
/// Each time is the least of so many.
const REPEATS: usize = 5;

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let cells = if bench.options.quick { 1 } else { 2 };
    let case = Case::crystal(cells, CHARGE, KAPPA);
    let (omega, default) = compare(bench, &case, 6, &[1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.87, 1.92])?;
    let (_, paper) = compare(bench, &case, 2, &[1.75, 1.8, 1.83, 1.87])?;
    Ok(vec![
        default,
        paper,
        shares(cells, omega)?,
        refined(bench, &case)?,
    ])
}

/// Each interaction on one thread and on two. The repeats take turns, so that a slow spell of the
/// machine meets all alike.
fn fastest(bench: &Bench, case: &Case, interactions: &[Value]) -> Outcome<Vec<Solve>> {
    let round = || -> Outcome<Vec<Solve>> {
        let runs = interactions
            .iter()
            .flat_map(|interaction| [(interaction, 1), (interaction, 2)]);
        runs.map(|(interaction, threads)| case.solve(bench, interaction, threads))
            .collect()
    };
    let mut best = round()?;
    for _ in 1..REPEATS {
        for (best, next) in best.iter_mut().zip(round()?) {
            if next.seconds < best.seconds {
                *best = next;
            }
        }
    }
    Ok(best)
}

/// Both solvers at one `order`, and the fastest of the `omegas`.
fn compare(bench: &Bench, case: &Case, order: usize, omegas: &[f64]) -> Outcome<(f64, Table)> {
    let [sor, newton] =
        ["sor", "newton-multigrid"].map(|solver| with(&overset(solver), "order", order));
    let mut best = (f64::INFINITY, omegas[0]);
    for &omega in omegas {
        let seconds = case.solve(bench, &with_omega(&sor, omega), 1)?.seconds;
        best = if seconds < best.0 {
            (seconds, omega)
        } else {
            best
        };
    }
    let header = [
        "solver",
        "iterations",
        "seconds",
        "SOR's time / this",
        "seconds on two threads",
        "speed-up",
        "forces.csv",
    ];
    let title = format!("A cold solve of {}, at order {order}", case.name);
    let (mut table, omega) = (Table::new(title, &header), best.1);
    let solves = fastest(bench, case, &[with_omega(&sor, omega), newton])?;
    let names = [
        format!("SOR at its best ω, {omega}"),
        "Newton-multigrid".into(),
    ];
    for (name, [one, two]) in names.into_iter().zip(solves.as_chunks().0) {
        let gain = solves[0].seconds / one.seconds;
        let times = [one.seconds, gain, two.seconds, one.seconds / two.seconds].map(brief);
        let same = same_bytes([&one.run, &two.run], "forces.csv")?;
        table.row(
            [name, one.iterations.to_string()]
                .into_iter()
                .chain(times)
                .chain([same.into()]),
        );
    }
    Ok((omega, table))
}

/// Adds up the time that another solver iterates.
struct Timed(Box<dyn Solver>, Arc<Mutex<Duration>>);

impl Solver for Timed {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn start(&mut self, system: &System) {
        self.0.start(system);
    }

    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
        let start = Instant::now();
        let result = self.0.iterate(system);
        if let Ok(mut total) = self.1.lock() {
            *total += start.elapsed();
        }
        result
    }
}

/// How much of a solve is the solver's at all. It is measured in this process.
fn shares(cells: usize, omega: f64) -> Outcome<Table> {
    let (cell, spheres) = Lattice::Fcc.crystal([cells; 3], 0.03, 1.0)?;
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, KAPPA)?);
    (spheres.into_iter()).for_each(|sphere| problem.push_charged(sphere, CHARGE));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let header = [
        "solver",
        "seconds iterating",
        "seconds in the rest",
        "all / the rest",
    ];
    let mut table = Table::new("Where the time goes at order 6, on one thread", &header);
    let solvers: [Box<dyn Solver>; 2] = [
        Box::new(Sor::with_omega(omega)?),
        Box::new(NewtonMultigrid::new()),
    ];
    for solver in solvers {
        let (name, spent) = (solver.name().to_owned(), Arc::default());
        let mut method = Overset::new(
            Settings::default(),
            Box::new(Timed(solver, Arc::clone(&spent))),
        )?;
        let start = Instant::now();
        pool.install(|| method.solve(&problem))?;
        let all = start.elapsed().as_secs_f64();
        let iterating = spent.lock().map_or(f64::NAN, |spent| spent.as_secs_f64());
        table.row(
            [name]
                .into_iter()
                .chain([iterating, all - iterating, all / (all - iterating)].map(brief)),
        );
    }
    table.note(
        "The rest sets up the grids, takes the first residual, judges the others and finds the forces. \
         A solver that took no time would beat SOR by the last figure of its row.",
    );
    Ok(table)
}

fn refined(bench: &Bench, case: &Case) -> Outcome<Table> {
    let header = [
        "order",
        "grid step",
        "radial step",
        "unknowns",
        "cycles",
        "seconds",
    ];
    let mut table = Table::new("Newton-multigrid on finer grids, on two threads", &header);
    for (order, grid_step, radial_step) in [
        (6.0, 0.4, 0.04),
        (6.0, 0.28, 0.028),
        (6.0, 0.2, 0.02),
        (6.0, 0.14, 0.014),
        (2.0, 0.35, 0.056),
        (2.0, 0.25, 0.04),
        (2.0, 0.175, 0.028),
    ] {
        let mut interaction = with(&overset("newton-multigrid"), "order", order as usize);
        (interaction["grid_step"], interaction["radial_step"]) =
            (grid_step.into(), radial_step.into());
        let solve = case.solve(bench, &interaction, 2)?;
        let counts = [
            order,
            grid_step,
            radial_step,
            solve.unknowns,
            solve.iterations,
        ];
        table.row(
            counts
                .map(|number| number.to_string())
                .into_iter()
                .chain([brief(solve.seconds)]),
        );
    }
    Ok(table)
}
