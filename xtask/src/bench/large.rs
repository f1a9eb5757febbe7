//! Boxes that are solved in blocks, or divided among the ranks of LAMMPS.

use serde_json::json;

use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;
use crate::program::columns;
use crate::python::lammps_script;

/// `forces` on a shaken crystal of the standard kind, in the blocks that it chooses for a small memory.
pub fn blocks(bench: &Bench) -> Outcome<Vec<Table>> {
    let (cells, forces) = if bench.options.quick {
        ([16, 2, 2], json!({"type": "forces", "block_size": 60}))
    } else {
        ([37; 3], json!({"type": "forces"}))
    };
    let crystal = json!({
        "type": "lattice", "structure": "fcc", "cells": cells, "volume_fraction": 0.03, "charge": 2000,
        "displacement": 0.4,
    });
    let pipeline = json!({
        "medium": {"bjerrum_length": 0.012, "kappa": 1.5}, "interaction": {"type": "auto"},
        "stages": [crystal, forces],
    });
    let run = (bench.program).run(pipeline, &bench.folder.join("run"), &["--threads", "1"])?;
    let header = [
        "spheres",
        "blocks",
        "depth",
        "ms a sphere",
        "peak MB",
        "rms force",
        "pressure",
    ];
    let mut table = Table::new("`forces` in blocks, on one thread", &header);
    let count = run.number(0, "particles")?;
    table.row([
        count.to_string(),
        run.number(1, "blocks")?.to_string(),
        run.number(1, "block_depth").map(brief).unwrap_or_default(),
        brief(1e3 * run.usage.seconds / count),
        megabytes(run.usage),
        brief(run.number(1, "rms_force")?),
        format!("{:.5}", run.number(1, "pressure")?),
    ]);
    table.note(
        "A machine that can hold the whole box solves it in one block; limit it with `ulimit -v`.",
    );
    Ok(vec![table])
}

/// Our own run and LAMMPS on one and two ranks, by `xtask/lammps/bench.py`.
fn ranks(bench: &Bench, method: &str) -> Outcome<Vec<Table>> {
    let (options, file) = (bench.options, bench.folder.join("steps.csv"));
    lammps_script(
        options.python.as_deref(),
        "bench.py",
        [method, &bench.folder.to_string_lossy()],
        options.quick,
    )?;
    let header = [
        "engine",
        "spheres",
        "µs a sphere and step",
        "the same with the virial",
        "speed over our own",
        "peak MB in all",
        "solved over own spheres",
    ];
    let mut table = Table::new(
        format!("The standard crystal with `{method}`, one thread a rank"),
        &header,
    );
    let rows = columns(
        &file,
        [
            "ranks",
            "spheres",
            "seconds",
            "with_virial",
            "bytes",
            "solved",
        ],
    )?;
    let known = |value: f64| {
        if value.is_nan() {
            String::new()
        } else {
            brief(value)
        }
    };
    for &[ranks, spheres, seconds, with_virial, bytes, solved] in &rows {
        table.row([
            if ranks == 0.0 {
                "our own".into()
            } else {
                format!("LAMMPS, -n {ranks}")
            },
            spheres.to_string(),
            brief(1e6 * seconds / spheres),
            known(1e6 * with_virial / spheres),
            brief(rows[0][2] / seconds),
            brief(bytes / 1e6),
            known(solved / spheres),
        ]);
    }
    Ok(vec![table])
}

pub fn fitted_ranks(bench: &Bench) -> Outcome<Vec<Table>> {
    ranks(bench, "fitted")
}

pub fn spectral_ranks(bench: &Bench) -> Outcome<Vec<Table>> {
    ranks(bench, "spectral")
}
