//! What hydrodynamics adds to the standard spectral step.

use serde_json::json;

use super::case::{Case, brownian, spectral, with};
use super::{Bench, Table};
use crate::Outcome;

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let header = ["spheres", "free draining, ms", "Rotne–Prager, ms", "ratio"];
    let mut table = Table::new("A spectral step with hydrodynamics, on one thread", &header);
    for (cells, steps) in [(3, 150), (7, 30)] {
        let steps = if bench.options.quick {
            steps / 10
        } else {
            steps
        };
        let mut seconds = Vec::new();
        for mobility in ["free-draining", "rotne-prager"] {
            let cheap = json!({"type": "yukawa", "renormalize": true});
            let stages = [
                with(&brownian(300), "interaction", cheap),
                with(&brownian(steps), "mobility", json!({"type": mobility})),
            ];
            let run = Case::standard(cells).run(bench, &spectral(), &stages, 1)?;
            seconds.push(run.number(2, "seconds_per_step")?);
        }
        table.row([
            (4 * cells * cells * cells).to_string(),
            format!("{:.1}", 1e3 * seconds[0]),
            format!("{:.1}", 1e3 * seconds[1]),
            format!("{:.2}", seconds[1] / seconds[0]),
        ]);
    }
    table.note(
        "A thermal fcc crystal at η = 0.03, Z = 2000 and κa = 1.5. The ratio is to be at most 2.",
    );
    Ok(vec![table])
}
