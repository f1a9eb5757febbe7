//! The force evaluations that each integrator needs for 1% in a crystal's MSD plateau.
//!
//! All runs follow one Brownian path. Their thermal fluctuations then cancel in a comparison, and
//! a short run shows a bias of a tenth of a percent.

use std::cell::Cell;

use bd_integrate::mobility::{FreeDraining, Mobility};
use bd_integrate::observe::{BlockAverages, Estimate, mean_square_displacement};
use bd_integrate::{
    Draw, Dynamics, DynamicsError, Euler, Heun, Integrator, LeimkuhlerMatthews, Noise, System,
    Vector,
};
use pb_force::Yukawa;
use pb_grid::Lattice;

use super::{Bench, Table};
use crate::Outcome;

/// 108 fcc spheres at η = 0.03 and κa = 1.2, with Yukawa forces cut at 12.
#[derive(Clone, Copy)]
struct Crystal {
    charge: f64,
    /// About 0.05 over the stiffness. Every step is a whole number of these.
    finest_step: f64,
}

/// A firm crystal, and one close to melting.
const CRYSTALS: [Crystal; 2] = [
    Crystal {
        charge: 900.0,
        finest_step: 0.002,
    },
    Crystal {
        charge: 600.0,
        finest_step: 0.005,
    },
];
const MULTIPLES: [u64; 6] = [1, 2, 4, 6, 8, 12];
/// The finest steps between samples: a multiple of all steps.
const SAMPLE_EVERY: u64 = 24;
/// The samples left out while the crystal warms up.
const WARM_UP: usize = 25;
const TARGET: f64 = 0.01;

type Rule = fn() -> Box<dyn Integrator>;

/// Each with the order of its bias.
const RULES: [(&str, Rule, f64); 3] = [
    ("euler", || Box::new(Euler), 1.0),
    ("heun", || Box::new(Heun), 2.0),
    ("leimkuhler-matthews", || Box::new(LeimkuhlerMatthews), 2.0),
];

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let samples = if bench.options.quick { 100 } else { 800 };
    let header = [
        "Z",
        "integrator",
        "dt",
        "plateau, %",
        "energy, %",
        "evaluations a step",
    ];
    let mut biases = Table::new("Bias of the integrators in a crystal", &header);
    let header = [
        "Z",
        "Lindemann ratio",
        "integrator",
        "dt at 1%",
        "evaluations",
        "over Euler's",
    ];
    let mut costs = Table::new("Force evaluations for 1% in the MSD plateau", &header);
    for crystal in CRYSTALS {
        let reference = crystal.run(RULES[2].1, 1, samples)?;
        let plateau = average(reference.squares.iter().copied())?;
        let time = (samples as u64 * SAMPLE_EVERY) as f64 * crystal.finest_step;
        let precision = plateau.error.unwrap_or(f64::NAN) / plateau.mean;
        let time_needed = time * (precision / TARGET).powi(2);
        let mut euler = None;
        for rule in RULES {
            let (dt, evaluations) = longest_step(crystal, rule, &reference, &mut biases)?;
            let cost = time_needed / dt * evaluations;
            costs.row([
                crystal.charge.to_string(),
                format!("{:.3}", plateau.mean.sqrt() / reference.mean_distance),
                rule.0.into(),
                format!("{dt:.4}"),
                format!("{cost:.0}"),
                format!("{:.2}", cost / *euler.get_or_insert(cost)),
            ]);
        }
    }
    biases.note(
        "108 fcc spheres at η = 0.03 and κa = 1.2, with Yukawa forces cut at 12. The bias is against \
         leimkuhler-matthews at the crystal's finest step, on the same Brownian path.",
    );
    costs.note(
        "The step has a bias of 1%, and the run is long enough for a standard error of 1%. The best \
         integrator is to need at most a third of Euler's evaluations. Close to melting, Euler's \
         plateau is nearly right by a cancellation, while its energy is not.",
    );
    Ok(vec![biases, costs])
}

/// Lengthens the step until the plateau is 1% off. Returns that step, and its evaluations.
fn longest_step(
    crystal: Crystal,
    (name, rule, order): (&str, Rule, f64),
    reference: &Samples,
    table: &mut Table,
) -> Outcome<(f64, f64)> {
    let mut last_good = None;
    for multiple in MULTIPLES.into_iter().skip(order as usize - 1) {
        let found = crystal.run(rule, multiple, reference.squares.len())?;
        let plateau = bias(&found.squares, &reference.squares)?;
        let dt = multiple as f64 * crystal.finest_step;
        let percent = |bias: Estimate| {
            let error = bias.error.unwrap_or(f64::NAN);
            format!("{:+.2} ± {:.2}", 100.0 * bias.mean, 100.0 * error)
        };
        table.row([
            crystal.charge.to_string(),
            name.into(),
            format!("{dt:.3}"),
            percent(plateau),
            percent(bias(&found.energies, &reference.energies)?),
            format!("{:.2}", found.evaluations),
        ]);
        if plateau.mean.abs() > TARGET {
            let shorter = dt * (TARGET / plateau.mean.abs()).powf(1.0 / order);
            let (good, evaluations) = last_good.unwrap_or((0.0, found.evaluations));
            return Ok((shorter.max(good), evaluations));
        }
        last_good = Some((dt, found.evaluations));
    }
    Ok(last_good.ok_or("no step was tried")?)
}

/// The mean difference, over the mean of the reference.
fn bias(found: &[f64], reference: &[f64]) -> Outcome<Estimate> {
    let difference = average(found.iter().zip(reference).map(|(a, b)| a - b))?;
    Ok(difference.scaled(1.0 / average(reference.iter().copied())?.mean))
}

fn average(values: impl Iterator<Item = f64>) -> Outcome<Estimate> {
    let mut averages = BlockAverages::new(1);
    values.for_each(|value| averages.push(&[value]));
    Ok(averages.estimate(0).ok_or("there are no samples")?)
}

struct Samples {
    squares: Vec<f64>,
    energies: Vec<f64>,
    /// For one step.
    evaluations: f64,
    mean_distance: f64,
}

impl Crystal {
    fn run(self, rule: Rule, multiple: u64, samples: usize) -> Outcome<Samples> {
        let (cell, spheres) = Lattice::Fcc.crystal([3; 3], 0.03, 1.0)?;
        let sites: Vec<Vector> = spheres.iter().map(|sphere| sphere.position).collect();
        let yukawa = Yukawa::new(0.012, 1.2, &[self.charge; 108], &[1.0; 108])?;
        let (mut yukawa, energy) = (yukawa.with_cutoff(12.0)?, Cell::new(0.0));
        let mut force = |positions: &[Vector], forces: &mut [Vector]| {
            let sums = yukawa.evaluate(&cell, positions, forces);
            sums.map(|sums| energy.set(sums.energy))
        };
        let noise = Noise::new(1);
        let mut dynamics = Dynamics::new(System::new(cell, vec![1.0; 108])?, noise);
        dynamics.set_integrator(rule());
        dynamics.set_mobility(Box::new(SharedPath {
            free: FreeDraining::default(),
            noise,
            multiple,
            step: 0,
        }))?;
        let dt = multiple as f64 * self.finest_step;
        let mut state = dynamics.start(sites.clone(), dt, &mut force)?;
        let (mut squares, mut energies) = (Vec::new(), Vec::new());
        for _ in 0..WARM_UP + samples {
            for _ in 0..SAMPLE_EVERY / multiple {
                dynamics.step(&mut state, &mut force)?;
            }
            squares.push(mean_square_displacement(&sites, state.positions(), true));
            energies.push(energy.get());
        }
        Ok(Samples {
            squares: squares.split_off(WARM_UP),
            energies: energies.split_off(WARM_UP),
            evaluations: state.force_evaluations() as f64 / state.steps() as f64,
            mean_distance: dynamics.system().mean_distance(),
        })
    }
}

/// Free draining, with the noise of a step summed from that of the finest steps within it.
struct SharedPath {
    free: FreeDraining,
    noise: Noise,
    multiple: u64,
    step: u64,
}

impl Mobility for SharedPath {
    fn check(&self, system: &System) -> Result<(), DynamicsError> {
        self.free.check(system)
    }

    fn update(&mut self, system: &System, positions: &[Vector]) -> Result<(), DynamicsError> {
        self.free.update(system, positions)
    }

    fn apply(&mut self, forces: &[Vector], velocities: &mut [Vector]) {
        self.free.apply(forces, velocities);
    }

    fn noise(&mut self, draw: &Draw, values: &mut [Vector]) -> Result<(), DynamicsError> {
        // The other draws start the run, or subdivide a step.
        if *draw != self.noise.draw(self.step) {
            return self.free.noise(draw, values);
        }
        let mut part = values.to_vec();
        values.fill(Vector::zeros());
        for finest in self.step * self.multiple..(self.step + 1) * self.multiple {
            self.free.noise(&self.noise.draw(finest), &mut part)?;
            for (sum, part) in values.iter_mut().zip(&part) {
                *sum += part / (self.multiple as f64).sqrt();
            }
        }
        self.step += 1;
        Ok(())
    }

    fn is_coupled(&self) -> bool {
        false
    }
}
