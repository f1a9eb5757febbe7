//! The paper's four static results.

use std::path::Path;

use pb_force::Dlvo;
use pbbd_cli::figure::{Axis, Content, Curve, Figure, Style};
use pbbd_cli::text::number;
use pbbd_cli::units::Dimension;
use serde_json::json;

use super::rows::{self, Row, Summary, curve, value_at};
use super::{Findings, Runner};
use crate::Outcome;

const FIT_COLUMNS: &[&str] = &["Curve", "Z_eff", "κ_eff a", "Largest residual", "Yukawa"];

/// The lattice and the line of each `effective-force` stage of the two examples, by its index.
const LINES: [(usize, &str, &str); 5] = [
    (1, "fcc", "110"),
    (2, "fcc", "100"),
    (3, "fcc", "111"),
    (5, "bcc", "111"),
    (6, "bcc", "100"),
];

pub fn plot(name: &str, title: &str, x: Axis, y: Axis, curves: Vec<Curve>) -> Figure {
    Figure::new(name, title, x, y, Content::Curves(curves))
}

/// A curve whose column is named after its label.
pub fn line(label: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    Curve::new(label.replace(',', ""), label, points).with_style(style)
}

fn against_distance(name: &str, title: &str, y: Axis, curves: Vec<Curve>) -> Figure {
    let x = Axis::new(
        "distance",
        "distance r between the centres",
        Dimension::Length,
    );
    plot(name, title, x, y, curves)
}

fn force_axis() -> Axis {
    Axis::new("force", "force", Dimension::Force).logarithmic()
}

fn add_fit(findings: &mut Findings, label: &str, folder: &Path, stage: usize) -> Outcome {
    let summary = Summary::read(folder)?;
    let [charge, kappa] = ["z_eff", "kappa_eff"].map(|name| {
        let error = summary.get(stage, &format!("{name}_error"));
        format!("{} ± {error:.1e}", number(summary.get(stage, name)))
    });
    let residual = format!("{:.1e}", summary.get(stage, "largest_residual"));
    let verdict = summary.0["stages"][stage]["is_yukawa"].to_string();
    findings.row(
        FIT_COLUMNS,
        [label.into(), charge, kappa, residual, verdict],
    );
    Ok(())
}

pub fn pair_force(runner: &Runner, findings: &mut Findings) -> Outcome {
    let sweep = runner.example("pair_force")?;
    let reference = rows::reference("pairs.csv")?;
    let (mut curves, mut theories) = (Vec::new(), Vec::new());
    for point in rows::read(sweep.join("sweep.csv"))? {
        let (charge, kappa) = (point.get("stages.0.charge"), point.get("medium.kappa"));
        let (folder, label) = (
            sweep.join(point.text("folder")),
            format!("Z = {charge}, κa = {kappa}"),
        );
        let table = rows::read(folder.join("pair_force.csv"))?;
        let forces = curve(&table, "distance", "force");
        for row in reference.iter().filter(|row| {
            [row.get("charge_1"), row.get("charge_2"), row.get("kappa")] == [charge, charge, kappa]
                && row.get("distance") >= 3.0
        }) {
            let r = row.get("distance");
            findings.compare(
                format!("{label}, r = {r}"),
                value_at(&forces, r),
                row.get("force"),
                0.01,
            );
        }
        add_fit(findings, &label, &folder, 0)?;
        curves.push(line(&label, Style::Points, forces));
        theories.push(line(
            &format!("DLVO, {label}"),
            Style::Dashed,
            curve(&table, "distance", "dlvo"),
        ));
    }
    curves.append(&mut theories);
    let title = "Force between two isolated spheres";
    findings
        .figures
        .push(against_distance("pair_force", title, force_axis(), curves));
    Ok(())
}

/// Runs an example with the five lines, checks them, and plots the forces and their ratio to the
/// fit of the first line. Returns each line's ratios.
fn five_lines(
    runner: &Runner,
    findings: &mut Findings,
    name: &str,
    [charge, kappa]: [f64; 2],
) -> Outcome<Vec<Vec<(f64, f64)>>> {
    let folder = runner.example(name)?;
    let mut reference = rows::reference("effective_force.csv")?;
    reference.append(&mut rows::reference("effective_force_directions.csv")?);
    reference.retain(|row| [row.get("charge"), row.get("kappa")] == [charge, kappa]);
    let fit = Summary::read(&folder)?;
    let fit = Dlvo::new(
        0.012,
        fit.get(1, "kappa_eff"),
        [fit.get(1, "z_eff"); 2],
        [1.0; 2],
    );
    let (mut forces, mut ratios, mut farthest) = (Vec::new(), Vec::new(), 0.0);
    for (index, (stage, lattice, direction)) in LINES.into_iter().enumerate() {
        let copy = if index == 0 {
            String::new()
        } else {
            format!("-{}", index + 1)
        };
        let table = rows::read(folder.join(format!("effective_force{copy}.csv")))?;
        let (label, points) = (
            format!("{lattice} [{direction}]"),
            curve(&table, "distance", "force"),
        );
        let on_line = |row: &&Row| match (row.text("lattice"), row.text("direction")) {
            ("", "") => index == 0,
            other => other == (lattice, direction),
        };
        for row in reference.iter().filter(on_line) {
            let r = row.get("distance");
            findings.compare(
                format!("{label}, r = {r}"),
                value_at(&points, r),
                row.get("force"),
                0.01,
            );
        }
        add_fit(findings, &label, &folder, stage)?;
        let ratio = points.iter().map(|&(r, force)| (r, force / fit.force(r)));
        let errors = table
            .iter()
            .map(|row| row.get("force_error") / fit.force(row.get("distance")));
        ratios.push(line(&label, Style::LineAndPoints, ratio).with_errors(errors));
        farthest = points.iter().fold(farthest, |r, point| point.0.max(r));
        forces.push(line(&label, Style::Points, points));
    }
    let distances = (0..=40).map(|step| 4.0 + (farthest - 4.0) * f64::from(step) / 40.0);
    let yukawa = distances.map(|r| (r, fit.force(r)));
    forces.push(line("Yukawa fit to fcc [110]", Style::Dashed, yukawa));
    let found = ratios.iter().map(|ratio| ratio.points.clone()).collect();
    let state = format!("Z = {charge}, κa = {kappa}, η = 0.03");
    findings.figures.extend([
        against_distance(
            name,
            &format!("Effective force F_AB at {state}"),
            force_axis(),
            forces,
        ),
        against_distance(
            &format!("{name}_ratio"),
            &format!("F_AB over the Yukawa fit to fcc [110] at {state}"),
            Axis::new("ratio", "F_AB / fit", Dimension::None),
            ratios,
        ),
    ]);
    Ok(found)
}

pub fn effective_force(runner: &Runner, findings: &mut Findings) -> Outcome {
    five_lines(runner, findings, "effective_force", [3000.0, 2.0]).map(drop)
}

pub fn many_body(runner: &Runner, findings: &mut Findings) -> Outcome {
    let ratios = five_lines(runner, findings, "many_body", [1000.0, 0.2])?;
    let fall = value_at(&ratios[1], 11.0) / value_at(&ratios[1], 4.0);
    findings.require(
        fall < 0.7,
        format!("there is no cut-off: the ratio changes by {fall}"),
    );
    Ok(())
}

pub fn renormalization(runner: &Runner, findings: &mut Findings) -> Outcome {
    let points = rows::read(runner.example("renormalization")?.join("sweep.csv"))?;
    let cells = json!({
        "medium": {"bjerrum_length": 0.012, "kappa": 2},
        "stages": [{"type": "cell-model", "charge": 100, "volume_fraction": 0.03}],
        "sweep": {"stages.0.charge": {"from": 80, "to": 12000, "count": 30, "spacing": "log"}},
    });
    let cells = rows::read(runner.pipeline("cells", &cells)?.join("sweep.csv"))?;
    for point in &points {
        let case = format!(
            "{}, Z = {}",
            point.text("stages.0.structure"),
            point.text("stages.0.charge")
        );
        let [found, cell] =
            ["z_eff", "cell_z_eff"].map(|name| point.get(&format!("stages.1.{name}")));
        findings.compare(
            format!("Z_eff against the cell model, {case}"),
            found,
            cell,
            0.04,
        );
    }
    for (name, label, dimension) in [
        ("z_eff", "Z_eff", Dimension::Charge),
        ("kappa_eff", "κ_eff", Dimension::InverseLength),
    ] {
        let mut curves = Vec::from(["fcc", "bcc"].map(|lattice| {
            let own = || {
                points
                    .iter()
                    .filter(|row| row.text("stages.0.structure") == lattice)
            };
            let values = own().map(|row| {
                (
                    row.get("stages.0.charge"),
                    row.get(&format!("stages.1.{name}")),
                )
            });
            let errors = own().map(|row| row.get(&format!("stages.1.{name}_error")));
            line(lattice, Style::Points, values).with_errors(errors)
        }));
        let cell = curve(&cells, "stages.0.charge", &format!("stages.0.{name}"));
        curves.push(line("cell model", Style::Dashed, cell));
        findings.figures.push(plot(
            name,
            &format!("{label} from fits to F_AB at κa = 2, η = 0.03"),
            Axis::new("charge", "bare charge Z", Dimension::Charge).logarithmic(),
            Axis::new(name, label, dimension),
            curves,
        ));
    }
    Ok(())
}

pub fn potential(runner: &Runner, findings: &mut Findings) -> Outcome {
    let sweep = runner.example("potential")?;
    let (mut curves, mut cells) = (Vec::new(), Vec::new());
    for point in rows::read(sweep.join("sweep.csv"))? {
        let label = format!("Z = {}", point.text("stages.0.charge"));
        let table = rows::read(sweep.join(point.text("folder")).join("line_potential.csv"))?;
        let shared: Vec<_> = (table
            .iter()
            .map(|row| [row.get("psi"), row.get("cell_model")]))
        .filter(|pair| pair.iter().all(|psi| psi.is_finite()))
        .collect();
        // The two differ by the shape of the cell, which the surface hardly feels.
        let [psi, cell] =
            (shared.iter().max_by(|a, b| a[1].total_cmp(&b[1]))).ok_or("the line is empty")?;
        findings.compare(
            format!("ψ at the surface against the cell model, {label}"),
            *psi,
            *cell,
            0.01,
        );
        let [psi, cell] =
            (shared.iter().min_by(|a, b| a[1].total_cmp(&b[1]))).ok_or("the line is empty")?;
        findings.require(
            psi < cell,
            format!("{label}: at its edge the cell model should lie higher"),
        );
        findings.row(
            &["Case", "ψ at the cell's edge", "Cell model"],
            [label.clone(), number(*psi), number(*cell)],
        );
        curves.push(line(&label, Style::Line, curve(&table, "distance", "psi")));
        cells.push(line(
            &format!("cell model, {label}"),
            Style::Dashed,
            curve(&table, "distance", "cell_model"),
        ));
    }
    curves.append(&mut cells);
    findings.figures.push(plot(
        "potential",
        "Potential along [100] in fcc at κa = 0.3, η = 0.023",
        Axis::new("x", "x", Dimension::Length),
        Axis::new("psi", "potential ψ", Dimension::Potential),
        curves,
    ));
    Ok(())
}
