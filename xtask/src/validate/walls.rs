//! The two examples of a slit: a monolayer that freezes, and a sediment at low salt.

use std::f64::consts::PI;
use std::path::PathBuf;

use pbbd_cli::figure::{Axis, Style};
use pbbd_cli::units::Dimension;
use serde_json::Value;

use super::paper::{line, plot};
use super::rows::Summary;
use super::{Findings, Runner};
use crate::Outcome;
use crate::program::{columns, root};

/// Runs `examples/walls/NAME.yaml`, and returns its folder and the number at any path in it.
fn example(runner: &Runner, name: &str) -> Outcome<(PathBuf, impl Fn(&str) -> f64 + use<>)> {
    let file = root().join(format!("examples/walls/{name}.yaml"));
    let pipeline: Value = serde_yaml::from_str(&std::fs::read_to_string(&file)?)?;
    let number =
        move |path: &str| (pipeline.pointer(path).and_then(Value::as_f64)).unwrap_or(f64::NAN);
    Ok((runner.run(&file, name, &[])?, number))
}

pub fn monolayer(runner: &Runner, findings: &mut Findings) -> Outcome {
    let (folder, number) = example(runner, "monolayer")?;
    let names = [
        "stages.0.volume_fraction",
        "stages.1.psi6",
        "stages.1.local_psi6",
        "stages.1.diffusion_in_plane",
    ];
    let rows = columns(&folder.join("sweep.csv"), names)?;
    let [first, .., last] = &rows[..] else {
        return Err("the sweep needs two points".into());
    };
    findings.require(first[1] < 0.2, "the most dilute monolayer is no fluid");
    findings.require(last[1] > 0.6, "the densest monolayer is no crystal");
    let per_volume = 0.75 * number("/stages/0/height");
    let curves = [
        (1, "ψ₆ of the whole layer"),
        (2, "local ψ₆"),
        (3, "D / D₀ in the plane"),
    ]
    .map(|(column, label)| {
        line(
            label,
            Style::LineAndPoints,
            rows.iter().map(|row| (per_volume * row[0], row[column])),
        )
    });
    findings.figures.push(plot(
        "monolayer",
        "A monolayer of silica between glass walls",
        Axis::new("area_fraction", "area fraction", Dimension::None),
        Axis::new("value", "order and diffusion", Dimension::None),
        curves.into(),
    ));
    Ok(())
}

/// The root of a rising function between two bounds.
fn bisect(mut bounds: [f64; 2], rising: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (bounds[0] + bounds[1]);
        bounds[usize::from(rising(middle) > 0.0)] = middle;
    }
    bounds[0]
}

/// Point particles of `charge` among ideal ions, with the liquid neutral at every height:
/// ln ρ + Z asinh(Zρ/`ions`) + `weight` z is constant. The `heights` are evenly spaced.
fn donnan(heights: &[f64], per_area: f64, weight: f64, charge: f64, ions: f64) -> Vec<f64> {
    let density = |level: f64, z: f64| {
        let excess =
            |log: f64| log + charge * (charge * log.exp() / ions).asinh() + weight * z - level;
        bisect([-500.0, 5.0], excess).exp()
    };
    let amount =
        |level| heights.iter().map(|&z| density(level, z)).sum::<f64>() * (heights[1] - heights[0]);
    let level = bisect([-100.0, 500.0], |level| amount(level) - per_area);
    heights.iter().map(|&z| density(level, z)).collect()
}

pub fn sediment(runner: &Runner, findings: &mut Findings) -> Outcome {
    let (folder, number) = example(runner, "sediment")?;
    let [x, y, top] = [0, 1, 2].map(|axis| number(&format!("/stages/0/box/{axis}")));
    let (per_area, weight) = (
        number("/stages/0/count") / (x * y),
        number("/stages/2/external/0/weight"),
    );
    let ions = number("/medium/kappa").powi(2) / (4.0 * PI * number("/medium/bjerrum_length"));
    let heights: Vec<f64> = (0..400)
        .map(|i| 1.0 + (top - 2.0) * (f64::from(i) + 0.5) / 400.0)
        .collect();
    let [barometric, theory] = [0.0, number("/stages/0/charge")]
        .map(|charge| donnan(&heights, per_area, weight, charge, ions));
    let mean = |profile: &[f64]| {
        heights
            .iter()
            .zip(profile)
            .map(|(z, density)| z * density)
            .sum::<f64>()
            / profile.iter().sum::<f64>()
    };

    let summary = Summary::read(&folder)?;
    let found = summary.get(2, "mean_height");
    findings.row(
        &[
            "Mean height, barometric",
            "Donnan theory",
            "Poisson–Boltzmann",
        ],
        [mean(&barometric), mean(&theory), found].map(|height| format!("{height:.1}")),
    );
    // The theory leaves out that the spheres avoid each other, which lowers their pressure.
    findings.require(
        3.0 * mean(&barometric) < found && found < mean(&theory),
        "the sediment is not between three barometric heights and Donnan's",
    );
    let borne = summary.get(2, "lower_wall_pressure") - summary.get(2, "upper_wall_pressure");
    let allowed = 3.0 * summary.get(2, "lower_wall_pressure_error") / borne;
    findings.compare("the weight on the floor", borne, per_area * weight, allowed);

    let profile = columns(&folder.join("density_profile.csv"), ["z", "density"])?;
    let highest = 1.6 * theory[0];
    let theories = [
        ("Donnan theory", Style::Line, theory),
        ("barometric", Style::Dashed, barometric),
    ];
    let theories = theories.map(|(label, style, profile)| {
        line(
            label,
            style,
            heights
                .iter()
                .copied()
                .zip(profile)
                .filter(|point| point.1 < highest),
        )
    });
    let points = profile.iter().map(|&[z, density]| (z, density));
    findings.figures.push(plot(
        "sediment",
        "A sediment at low salt",
        Axis::new("z", "height", Dimension::Length),
        Axis::new("density", "number density", Dimension::Density),
        [line("Poisson–Boltzmann", Style::Points, points)]
            .into_iter()
            .chain(theories)
            .collect(),
    ));
    Ok(())
}
