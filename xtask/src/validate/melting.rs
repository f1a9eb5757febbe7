//! Melting: the paper's fifth result, and the line in the (κa, Z) plane.

use pbbd_cli::figure::{Axis, Style};
use pbbd_cli::units::Dimension;

use super::paper::{line as curve, plot};
use super::trace::{Example, Trace};
use super::{Findings, Runner};
use crate::Outcome;

const LINDEMANN_RATIO: f64 = 0.19;
/// The charge of the runs with two steps: a crystal close to melting at the first κa.
const HALVED_AT: f64 = 600.0;
const PAPER_TEMPERATURE: f64 = 5.1e-3;

/// The `value` at which the ratio passes Lindemann's between two runs, with its uncertainty. Between
/// two plateaus it is interpolated, with their standard errors. Beside a melt it is a bracket.
fn crossing(hot: &Trace, cold: &Trace, value: fn(&Trace) -> f64) -> (f64, f64) {
    let (share, spread) = if hot.is_melted() {
        (0.5, 0.5)
    } else {
        let rise = hot.ratio() - cold.ratio();
        let share = (LINDEMANN_RATIO - cold.ratio()) / rise;
        let [hot, cold] = [hot, cold].map(|trace| trace.summary.get(2, "lindemann_ratio_error"));
        (share, (share * hot).hypot((1.0 - share) * cold) / rise)
    };
    let span = value(hot) - value(cold);
    (value(cold) + share * span, spread * span.abs())
}

pub fn paper(runner: &Runner, findings: &mut Findings) -> Outcome {
    let example = Example::open("paper/melting.yaml")?;
    let mut charges = example.swept("stages.0.charge")?;
    if runner.options.quick {
        charges.retain(|charge| [100.0, 400.0, HALVED_AT, 1000.0, 4000.0].contains(charge));
    }
    let kappas = example.swept("medium.kappa")?;
    // The comparison of two steps needs smaller errors than the others.
    let length = |kappa: f64, charge: f64| match kappa == kappas[0] && charge == HALVED_AT {
        true if !runner.options.quick => 3.0,
        _ => 1.0,
    };
    let mut temperatures = Vec::new();
    for &kappa in &kappas {
        let traces: Vec<_> = (charges.iter())
            .map(|&charge| {
                example.trace(
                    runner,
                    findings,
                    ("spectral", kappa, charge),
                    length(kappa, charge),
                    None,
                )
            })
            .collect::<Outcome<_>>()?;
        findings.figures.push(msd_figure(kappa, &traces));
        let Some([hot, cold]) = (traces.array_windows())
            .rfind(|[hot, _]| hot.ratio() > LINDEMANN_RATIO)
            .filter(|[_, cold]| cold.ratio() <= LINDEMANN_RATIO)
        else {
            findings.fail(format!(
                "at κa = {kappa} no two runs bracket the Lindemann ratio"
            ));
            continue;
        };
        let (melting, spread) = crossing(hot, cold, Trace::temperature);
        let [lambda, yukawa] = ["lambda", "t_tilde_melting"].map(|name| cold.summary.get(1, name));
        findings.row(
            &[
                "κa",
                "Z between",
                "λ",
                "Melting 10³ T̃",
                "Yukawa line",
                "Paper",
            ],
            [
                kappa.to_string(),
                format!("{} and {}", hot.charge, cold.charge),
                format!("{lambda:.2}"),
                format!("{:.2} ± {:.2}", 1e3 * melting, 1e3 * spread),
                format!("{:.2}", 1e3 * yukawa),
                format!("{:.1} ± 10%", 1e3 * PAPER_TEMPERATURE),
            ],
        );
        // The line is a fit for point particles, and its authors' runs scatter about it.
        findings.require(
            (melting - yukawa).abs() < spread + 0.15 * yukawa,
            format!(
                "at κa = {kappa} the melting T̃ of {melting:.2e} is far from the line's {yukawa:.2e}"
            ),
        );
        temperatures.push((kappa, traces));
    }

    let (kappa, traces) = temperatures.first().ok_or("no crystal was found")?;
    let whole = traces
        .iter()
        .find(|trace| trace.charge == HALVED_AT)
        .ok_or("the run to repeat is missing")?;
    let half = example.trace(
        runner,
        findings,
        ("spectral", *kappa, whole.charge),
        length(*kappa, whole.charge),
        Some(whole.summary.get(2, "dt")),
    )?;
    let [errors, plateaus] = ["msd_plateau_error", "msd_plateau"]
        .map(|name| [&half, whole].map(|t| t.summary.get(2, name)));
    let allowed = 3.0 * errors[0].hypot(errors[1]) / plateaus[1];
    findings.compare(
        "the plateau at half the step, within three errors",
        plateaus[0],
        plateaus[1],
        allowed,
    );
    Ok(())
}

fn msd_figure(kappa: f64, traces: &[Trace]) -> pbbd_cli::figure::Figure {
    let limit = (LINDEMANN_RATIO * traces[0].summary.get(1, "mean_distance")).powi(2);
    let mut curves: Vec<_> = (traces.iter())
        .map(|trace| {
            let label = format!(
                "Z = {}, 10³ T̃ = {:.1}",
                trace.charge,
                1e3 * trace.temperature()
            );
            let shown = trace.msd[1..]
                .iter()
                .copied()
                .take_while(|point| point.1 < 3.0 * limit);
            curve(&label, Style::Line, shown)
        })
        .collect();
    let end = curves
        .iter()
        .flat_map(|c| &c.points)
        .fold(0.0, |end, point| point.0.max(end));
    let level = [traces[0].msd[1].0, end].map(|time| (time, limit));
    curves.insert(0, curve("Lindemann limit", Style::Dashed, level));
    plot(
        &format!("melting_kappa_{}", kappa.to_string().replace('.', "_")),
        &format!("Mean square displacement of 108 spheres at κa = {kappa}, η = 0.03"),
        Axis::new("time", "time", Dimension::Time).logarithmic(),
        Axis::new("msd", "mean square displacement", Dimension::Area),
        curves,
    )
}

/// Walks the `charges` from `start` until it has a melted run, the first crystal by Lindemann's
/// criterion, and all runs between them. Returns those, and the index of the crystal.
fn bracket(
    charges: &[f64],
    start: usize,
    mut run: impl FnMut(f64) -> Outcome<Trace>,
) -> Outcome<(Vec<Trace>, usize)> {
    let mut at = |index: usize| {
        run(*charges
            .get(index)
            .ok_or("the charges do not bracket the line")?)
    };
    let is_crystal = |trace: &Trace| !trace.is_melted() && trace.ratio() <= LINDEMANN_RATIO;
    let (mut first, mut traces) = (start, vec![at(start)?]);
    while !traces.iter().any(is_crystal) {
        traces.push(at(first + traces.len())?);
    }
    while !traces.iter().any(Trace::is_melted) {
        first = first.wrapping_sub(1);
        traces.insert(0, at(first)?);
    }
    let melted = traces.iter().rposition(Trace::is_melted).unwrap_or(0);
    let crystal = melted
        + traces[melted..]
            .iter()
            .position(is_crystal)
            .ok_or("no crystal lies above the melt")?;
    Ok((traces.drain(melted..=crystal).collect(), first + crystal))
}

pub fn line(runner: &Runner, findings: &mut Findings) -> Outcome {
    let example = Example::open("melting_line.yaml")?;
    let charges = example.swept("stages.0.charge")?;
    let kinds = [
        ("yukawa", "renormalized Yukawa"),
        ("spectral", "Poisson–Boltzmann"),
    ];
    let mut brackets = kinds.map(|(_, label)| curve(label, Style::Points, []).with_errors([]));
    let mut lines =
        kinds.map(|(_, label)| curve(&format!("Lindemann, {label}"), Style::Dashed, []));
    // Each search starts where the last one ended, so that the costly one needs few runs.
    let mut start = 0;
    for kappa in example.swept("medium.kappa")? {
        for (kind, (forces, label)) in kinds.into_iter().enumerate() {
            let run = |charge| example.trace(runner, findings, (forces, kappa, charge), 1.0, None);
            let (traces, end) = bracket(&charges, start, run)?;
            start = end;
            let [.., hot, crystal] = &traces[..] else {
                return Err("a bracket needs two runs".into());
            };
            let (low, high) = (traces[0].charge, crystal.charge);
            let (charge, spread) = crossing(hot, crystal, |trace| trace.charge);
            brackets[kind].points.push((kappa, 0.5 * (low + high)));
            brackets[kind]
                .errors
                .get_or_insert_default()
                .push(0.5 * (high - low));
            lines[kind].points.push((kappa, charge));
            findings.row(
                &[
                    "Forces",
                    "κa",
                    "Melted at Z",
                    "Crystal at Z",
                    "Lindemann ratio 0.19 at Z",
                ],
                [
                    label.into(),
                    kappa.to_string(),
                    low.to_string(),
                    high.to_string(),
                    format!("{charge:.0} ± {spread:.0}"),
                ],
            );
        }
    }
    let figure = plot(
        "melting_line",
        "Melting line of 108 spheres on fcc at η = 0.03",
        Axis::new("kappa", "κa", Dimension::None),
        Axis::new("charge", "bare charge Z", Dimension::Charge),
        [brackets, lines].concat(),
    );
    findings
        .figures
        .push(figure.with_caption("Each bar runs from a melted run up to a crystalline one."));
    Ok(())
}
