//! The force evaluations that each integrator needs for 1% in a crystal's MSD plateau.
//!
//! All runs follow one Brownian path. Their thermal fluctuations then cancel in a comparison, and
//! a short run shows a bias of a tenth of a percent.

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

/// Every step is a whole number of these.
const FINEST_STEP: f64 = 0.005;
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
    let (reference, _) = crystal(RULES[2].1, 1, samples)?;
    let plateau = average(reference.iter().copied())?;
    let time = (samples as u64 * SAMPLE_EVERY) as f64 * FINEST_STEP;
    let time_needed = time * (plateau.error.unwrap_or(f64::NAN) / plateau.mean / TARGET).powi(2);

    let header = ["integrator", "dt", "bias, %", "evaluations a unit of time"];
    let mut biases = Table::new("Bias of the MSD plateau", &header);
    let header = ["integrator", "dt at 1%", "evaluations", "over Euler's"];
    let mut costs = Table::new("Force evaluations for 1% in the MSD plateau", &header);
    let mut euler = None;
    for (name, rule, order) in RULES {
        // The step, and the evaluations a step, at which the bias is 1%.
        let mut best = (f64::NAN, f64::NAN);
        for multiple in MULTIPLES.into_iter().skip(order as usize - 1) {
            let (squares, evaluations) = crystal(rule, multiple, samples)?;
            let differences = squares.iter().zip(&reference).map(|(a, b)| a - b);
            let bias = average(differences)?.scaled(1.0 / plateau.mean);
            let dt = multiple as f64 * FINEST_STEP;
            let error = bias.error.unwrap_or(f64::NAN);
            biases.row([
                name.into(),
                format!("{dt}"),
                format!("{:+.2} ± {:.2}", 100.0 * bias.mean, 100.0 * error),
                format!("{:.0}", evaluations / dt),
            ]);
            if bias.mean.abs() <= TARGET {
                best = (dt, evaluations);
            } else {
                let shorter = dt * (TARGET / bias.mean.abs()).powf(1.0 / order);
                best = (shorter.max(best.0), evaluations);
                break;
            }
        }
        let cost = time_needed / best.0 * best.1;
        costs.row([
            name.into(),
            format!("{:.4}", best.0),
            format!("{cost:.0}"),
            format!("{:.2}", cost / *euler.get_or_insert(cost)),
        ]);
    }
    biases.note(format!(
        "108 fcc spheres at η = 0.03 with Yukawa forces (Z = 600, κa = 1.2, cut at 12), for a time \
         of {time}. The bias is against leimkuhler-matthews at dt = {FINEST_STEP} on the same \
         Brownian path, whose plateau is {:.3}.",
        plateau.mean
    ));
    costs.note(format!(
        "The step has a bias of 1%, and the run lasts {time_needed:.0}, which gives a standard error \
         of 1%. The best integrator is to need at most a third of Euler's evaluations."
    ));
    Ok(vec![biases, costs])
}

fn average(values: impl Iterator<Item = f64>) -> Outcome<Estimate> {
    let mut averages = BlockAverages::new(1);
    values.for_each(|value| averages.push(&[value]));
    Ok(averages.estimate(0).ok_or("there are no samples")?)
}

/// The squared displacement at each sample, and the force evaluations a step.
fn crystal(rule: Rule, multiple: u64, samples: usize) -> Outcome<(Vec<f64>, f64)> {
    let (cell, spheres) = Lattice::Fcc.crystal([3; 3], 0.03, 1.0)?;
    let sites: Vec<Vector> = spheres.iter().map(|sphere| sphere.position).collect();
    let mut yukawa = Yukawa::new(0.012, 1.2, &[600.0; 108], &[1.0; 108])?.with_cutoff(12.0)?;
    let mut force = |positions: &[Vector], forces: &mut [Vector]| {
        yukawa.evaluate(&cell, positions, forces).map(drop)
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
    let mut state = dynamics.start(sites.clone(), multiple as f64 * FINEST_STEP, &mut force)?;
    let mut squares = Vec::new();
    for _ in 0..WARM_UP + samples {
        for _ in 0..SAMPLE_EVERY / multiple {
            dynamics.step(&mut state, &mut force)?;
        }
        squares.push(mean_square_displacement(&sites, state.positions(), true));
    }
    let evaluations = state.force_evaluations() as f64 / state.steps() as f64;
    Ok((squares.split_off(WARM_UP), evaluations))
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
