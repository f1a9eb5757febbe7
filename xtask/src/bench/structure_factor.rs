//! A sample of the structure factor against a spectral step.

use serde_json::json;

use super::case::{Case, brownian, spectral, with};
use super::{Bench, Table};
use crate::Outcome;

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let header = ["spheres", "spectral step, ms", "sample, ms", "ratio"];
    let mut table = Table::new("A sample of S(k), on one thread", &header);
    let cells = if bench.options.quick { 5 } else { 14 };
    let cheap = |steps| {
        let yukawa = json!({"type": "yukawa", "renormalize": true});
        with(&brownian(steps), "interaction", yukawa)
    };
    let observers = json!([{"type": "structure-factor", "every": 1}]);
    let stages = [
        cheap(200),
        with(&cheap(5), "observe", observers),
        brownian(5),
    ];
    let run = Case::standard(cells).run(bench, &spectral(), &stages, 1)?;
    let sample = run.number(2, "seconds_per_step")? - run.number(1, "seconds_per_step")?;
    let step = run.number(3, "seconds_per_step")?;
    table.row([
        (4 * cells * cells * cells).to_string(),
        format!("{:.0}", 1e3 * step),
        format!("{:.0}", 1e3 * sample),
        format!("{:.2}", sample / step),
    ]);
    table.note("The standard crystal, with the default `k_max`. The ratio is to be below 1.");
    Ok(vec![table])
}
