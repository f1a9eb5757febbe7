//! How a sweep scales with the cores and with its number of points.

use super::{Bench, Table};
use crate::Outcome;

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    Ok(vec![side_by_side(bench)?, many_points(bench)?])
}

fn side_by_side(bench: &Bench) -> Outcome<Table> {
    let steps = if bench.options.quick { 3 } else { 60 };
    let pipeline = format!(
        "medium: {{bjerrum_length: 0.012, kappa: 1.5}}
interaction: {{type: spectral}}
stages:
  - {{type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 2000}}
  - {{type: brownian, steps: {steps}, dt: 0.01}}
sweep: {{replicas: 16}}
"
    );
    // Taking turns, and the best of each, keeps a passing load from favouring one side.
    let mut best = [f64::INFINITY; 2];
    for _ in 0..2 {
        for (best, threads) in best.iter_mut().zip(["1", "2"]) {
            let run = bench.program.run(
                &pipeline,
                &bench.folder.join(format!("threads-{threads}")),
                &["--threads", threads],
            )?;
            *best = best.min(run.usage.seconds);
        }
    }
    let title = format!("A sweep of 16 equal runs: 32 spheres, {steps} spectral steps");
    let mut table = Table::new(title, &["threads", "seconds", "speed-up"]);
    for (threads, seconds) in (1..).zip(best) {
        table.row([
            format!("{threads}"),
            format!("{seconds:.2}"),
            format!("{:.2}", best[0] / seconds),
        ]);
    }
    Ok(table)
}

fn many_points(bench: &Bench) -> Outcome<Table> {
    let mut table = Table::new(
        "Sweeps of the cell model, on all cores",
        &["points", "seconds", "peak memory (MB)"],
    );
    for salts in if bench.options.quick {
        [2, 4]
    } else {
        [20, 100]
    } {
        let pipeline = format!(
            "medium: {{bjerrum_length: 0.012, kappa: 1}}
stages: [{{type: cell-model, charge: 100, volume_fraction: 0.03}}]
sweep:
  medium.kappa: {{from: 0.1, to: 3, count: {salts}}}
  stages.0.charge: {{from: 10, to: 10000, count: 100, spacing: log}}
"
        );
        let usage = bench
            .program
            .run(pipeline, &bench.folder.join(format!("cells-{salts}")), &[])?
            .usage;
        let megabytes = usage
            .peak_bytes
            .map_or(String::new(), |bytes| format!("{:.1}", bytes / 1e6));
        table.row([
            format!("{}", 100 * salts),
            format!("{:.2}", usage.seconds),
            megabytes,
        ]);
    }
    Ok(table)
}
