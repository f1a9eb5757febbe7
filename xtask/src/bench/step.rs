//! The cost of a spectral step: against an FFT, on two threads, with a close pair, and in large boxes.

use std::process::Command;

use serde_json::json;

use super::case::{Case, Steps, brownian, same_bytes, spectral, with};
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;

const FFT_SCRIPT: &str = "
import numpy, scipy.fft, statistics, timeit
grid = numpy.random.default_rng(1).random((64, 64, 64))
both = lambda: scipy.fft.irfftn(scipy.fft.rfftn(grid, workers=1), grid.shape, workers=1)
print(statistics.median(timeit.repeat(both, number=5, repeat=15)) / 5)
";

/// The seconds of a 64³ real FFT there and back in SciPy, if that is installed.
fn scipy_fft() -> Option<f64> {
    let output = Command::new("python3")
        .args(["-c", FFT_SCRIPT])
        .output()
        .ok()?;
    String::from_utf8_lossy(&output.stdout).trim().parse().ok()
}

pub fn standard(bench: &Bench) -> Outcome<Vec<Table>> {
    let (case, steps) = (Case::standard(3), if bench.options.quick { 5 } else { 300 });
    let before = scipy_fft();
    let one = case.steps(bench, &spectral(), steps, 1)?;
    let fft = before
        .zip(scipy_fft())
        .map(|(before, after)| before.min(after));
    let two = case.steps(bench, &spectral(), steps, 2)?;
    let close = close_pair(bench, &case.after(&one), steps / 3)?;

    let header = [
        "case",
        "ms a step",
        "iterations a step",
        "solves",
        "time / standard",
        "time / FFT",
    ];
    let mut table = Table::new(
        format!("A spectral step of {}, over {steps} steps", case.name),
        &header,
    );
    for (name, steps) in [
        ("standard, one thread", &one),
        ("two threads", &two),
        ("one pair held at a gap of 0.2", &close),
    ] {
        let ffts = fft
            .map(|fft| brief(steps.seconds / fft))
            .unwrap_or_default();
        let [milliseconds, iterations, ratio] = [
            1e3 * steps.seconds,
            steps.iterations,
            steps.seconds / one.seconds,
        ]
        .map(brief);
        table.row([
            name.into(),
            milliseconds,
            iterations,
            steps.solves(),
            ratio,
            ffts,
        ]);
    }
    table.note(match fft {
        Some(fft) => format!(
            "A 64³ real FFT there and back takes {} ms in SciPy, on one thread.",
            brief(1e3 * fft)
        ),
        None => "SciPy is not installed for python3, so there is no FFT to compare with.".into(),
    });
    let same = same_bytes([&one.run, &two.run], "end.xyz")?;
    table.note(format!(
        "Two threads are {} times as fast as one, and write {same}.",
        brief(one.seconds / two.seconds)
    ));
    Ok(vec![table])
}

/// Steps after two neighbours have been moved together and pinned there.
fn close_pair(bench: &Bench, thermal: &Case, steps: usize) -> Outcome<Steps> {
    let run = thermal.solve(bench, &spectral(), 1)?.run;
    let mut positions = run.columns("forces.csv", ["x", "y", "z"])?;
    let [first, second] = [positions[0], positions[1]];
    let distance = (0..3)
        .map(|axis| (second[axis] - first[axis]).powi(2))
        .sum::<f64>()
        .sqrt();
    for (sphere, along) in [(0, 0.5 - 1.1 / distance), (1, 0.5 + 1.1 / distance)] {
        positions[sphere] =
            [0, 1, 2].map(|axis| first[axis] + along * (second[axis] - first[axis]));
    }
    let start = json!({"type": "particles", "box": run.summary["stages"][0]["box"], "positions": positions, "charge": 2000});
    let stage = with(
        &brownian(steps),
        "external",
        json!([{"type": "pin", "spheres": [0, 1]}]),
    );
    Steps::of(
        Case {
            start,
            ..thermal.clone()
        }
        .run(bench, &spectral(), &[stage], 1)?,
    )
}

pub fn scaling(bench: &Bench) -> Outcome<Vec<Table>> {
    let header = [
        "spheres",
        "steps",
        "µs a step and sphere",
        "cost a sphere / that at 108",
        "iterations a step",
        "solves",
        "peak memory (MB)",
    ];
    let mut table = Table::new(
        "Spectral steps of larger standard crystals, on one thread",
        &header,
    );
    let sizes: &[_] = if bench.options.quick {
        &[(3, 3), (4, 3)]
    } else {
        &[(3, 40), (7, 40), (14, 3)]
    };
    let mut first = None;
    for &(cells, steps) in sizes {
        let (count, found) = (
            4 * usize::pow(cells, 3),
            Case::standard(cells).steps(bench, &spectral(), steps, 1)?,
        );
        let cost = found.seconds / count as f64;
        let figures = [
            1e6 * cost,
            cost / *first.get_or_insert(cost),
            found.iterations,
        ]
        .map(brief);
        let rest = [found.solves(), megabytes(found.run.usage)];
        table.row(
            [count, steps]
                .map(|number| number.to_string())
                .into_iter()
                .chain(figures)
                .chain(rest),
        );
    }
    Ok(vec![table])
}
