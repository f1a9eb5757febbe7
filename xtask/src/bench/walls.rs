//! The cost of a spectral step in a slit: under a tall column of liquid, and with many spheres.

use serde_json::{Value, json};

use super::case::{Case, Steps, spectral};
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;

/// Spheres of Z = 500 at κa = 0.5, between walls of 10 e/a².
fn case(name: String, mut start: Value) -> Case {
    (start["charge"], start["walls"]) = (json!(500), json!({"charge_density": 10}));
    Case {
        name,
        kappa: 0.5,
        start,
    }
}

/// 108 spheres on a triangular lattice, 4.5 radii above the floor.
fn monolayer(liquid: f64) -> Case {
    let (spacing, rows) = (6.0, 6.0 * 0.75_f64.sqrt());
    let positions: Vec<_> = (0..108)
        .map(|i| {
            [
                (f64::from(i % 9) + 0.5 * f64::from(i / 9 % 2)) * spacing,
                f64::from(i / 9) * rows,
                4.5,
            ]
        })
        .collect();
    case(
        format!("a monolayer of 108 under {liquid} radii of liquid"),
        json!({"type": "particles", "box": [9.0 * spacing, 12.0 * rows, 5.5 + liquid], "positions": positions}),
    )
}

/// Three layers of a simple cubic lattice, 6 radii apart and 4.5 from the walls.
fn layers(across: u32) -> Case {
    let sites = (0..3 * across * across)
        .map(|i| [i / 3 / across, i / 3 % across, i % 3].map(|n| 4.5 + 6.0 * f64::from(n)));
    let side = 6.0 * f64::from(across);
    case(
        format!("{} spheres in three layers", 3 * across * across),
        json!({"type": "particles", "box": [side, side, 21], "positions": sites.collect::<Vec<_>>()}),
    )
}

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let (steps, across) = if bench.options.quick {
        (5, 8)
    } else {
        (200, 41)
    };
    let header = [
        "case",
        "µs a step and sphere",
        "cost / that of the first",
        "iterations a step",
        "solves",
        "peak memory (MB)",
    ];
    // The weight keeps the monolayer on its floor.
    let pairs = [
        (
            "A tall cell",
            [monolayer(10.0), monolayer(100.0)],
            12.0,
            steps,
        ),
        (
            "A wide slit",
            [layers(6), layers(across)],
            0.0,
            steps.min(40),
        ),
    ];
    let mut tables = Vec::new();
    for (title, cases, weight, steps) in pairs {
        let mut table = Table::new(
            format!("{title}, over {steps} spectral steps on one thread"),
            &header,
        );
        let stage = json!({
            "type": "brownian",
            "steps": steps,
            "dt": 0.004,
            "external": [{"type": "gravity", "weight": weight}],
        });
        let mut first = None;
        for case in cases {
            let found =
                Steps::of(case.run(bench, &spectral(), std::slice::from_ref(&stage), 1)?)?;
            let cost =
                found.seconds / case.start["positions"].as_array().map_or(1, Vec::len) as f64;
            let figures = [
                1e6 * cost,
                cost / *first.get_or_insert(cost),
                found.iterations,
            ]
            .map(brief);
            let rest = [found.solves(), megabytes(found.run.usage)];
            table.row([case.name].into_iter().chain(figures).chain(rest));
        }
        tables.push(table);
    }
    Ok(tables)
}
