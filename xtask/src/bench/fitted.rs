//! Long runs of the laboratory systems with `fitted`.

use std::fs;

use serde_json::json;

use super::case::{force_error, spectral, xyz_forces};
use super::systems::{System, chosen, cost, percent, solves, unit_program};
use super::table::brief;
use super::{Bench, Table};
use crate::Outcome;
use crate::program::Run;

/// The frames that are solved afresh. They lie at even steps apart, where no audit is aimed.
const UNSEEN_FRAMES: usize = 4;
const YUKAWA_STEPS: usize = 10_000;

/// The rms over frames of the run of their errors against cold solves.
fn unseen_error(bench: &Bench, system: &System, run: &Run) -> Outcome<f64> {
    let text = fs::read_to_string(run.folder.join("trajectory.xyz"))?;
    let lines: Vec<&str> = text.lines().collect();
    let mut squares = Vec::new();
    for frame in lines.chunks(run.number(0, "particles")? as usize + 2) {
        let (frame, file) = (frame.join("\n") + "\n", run.folder.join("frame.xyz"));
        fs::write(&file, &frame)?;
        let tight = json!({"type": "auto", "accuracy": 3e-3});
        let cold = system.clone().starting_from(&file).forces(bench, tight)?;
        squares.push(force_error(&xyz_forces(&frame)?, &cold).powi(2));
    }
    Ok((squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}

pub fn table(bench: &Bench) -> Outcome<Vec<Table>> {
    let steps = if bench.options.quick {
        40
    } else {
        bench.options.steps.max(UNSEEN_FRAMES)
    };
    let (other, mut notes) = (unit_program(bench), Vec::new());
    let baseline = |system: &System| -> Outcome<f64> {
        Ok(cost(&system.run_with(
            bench,
            other.as_ref().unwrap_or(bench.program),
            1,
        )?))
    };
    let standard = System::load(bench, "standard")?.with_interaction(spectral());
    let (mut unit, mut rows) = (f64::INFINITY, Vec::new());
    for (name, _) in chosen(bench) {
        eprintln!("  {name}");
        unit = unit.min(baseline(&standard)?);
        let system = System::load(bench, name)?;
        let yukawa = (system.clone().with_steps(steps.min(YUKAWA_STEPS)))
            .with_interaction(json!({"type": "yukawa", "renormalize": true}));
        let mut fitted =
            (system.clone().with_steps(steps)).with_interaction(json!({"type": "fitted"}));
        let every = steps / UNSEEN_FRAMES;
        fitted.0["stages"][2]["observe"] =
            json!([{"type": "trajectory", "every": every, "skip": every}]);
        let (before, run) = (baseline(&yukawa), fitted.run(bench)?);
        let yukawa = before.and_then(|before| Ok(before.min(baseline(&yukawa)?)));
        let warnings = run.summary["warnings"].as_array().into_iter().flatten();
        notes.extend(warnings.map(|warning| format!("`{name}` warns: {warning}")));
        // The stage's own count leaves out its first solve, which `forces` has timed.
        let first =
            run.number(1, "solve_seconds")? / (steps as f64 * run.number(0, "particles")?);
        let unseen = percent(unseen_error(bench, &system, &run));
        rows.push((name, cost(&run) + first, yukawa, unseen, run));
    }
    let header = [
        "system",
        "units",
        "Yukawa steps",
        "`force_error`",
        "error of unseen frames",
        "many-body share",
        "terms",
        "audits",
        "refits",
        "evaluations",
    ];
    let mut table = Table::new(
        format!("{steps} steps with `fitted`, on one thread"),
        &header,
    );
    for (name, cost, yukawa, unseen, run) in rows {
        let count = |result| {
            run.number(2, result)
                .map(|x| x.to_string())
                .unwrap_or_default()
        };
        table.row([
            name.into(),
            brief(cost / unit),
            yukawa.map_or("refused".into(), |yukawa| brief(cost / yukawa)),
            percent(run.number(2, "force_error")),
            unseen,
            percent(run.number(2, "many_body_share")),
            count("fit_terms"),
            count("audits"),
            count("refits"),
            solves(&run),
        ]);
    }
    table.note(format!(
        "Costs count fitting and audits. A unit is what a `spectral` step of `standard` costs a sphere in {}: {} µs. \
         The renormalized `yukawa` is that program's too. {UNSEEN_FRAMES} frames are compared with cold solves at an accuracy of 3e-3.",
        other.as_ref().map_or("this build".into(), |program| program.path.display().to_string()),
        brief(1e6 * unit),
    ));
    notes.into_iter().for_each(|note| table.note(note));
    Ok(vec![table])
}
