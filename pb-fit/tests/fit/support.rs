//! Small suspensions, and runs of them.

use std::sync::{Arc, LazyLock};

use bd_integrate::{Dynamics, Noise, System};
use pb_fit::{Fitted, Potential};
use pb_force::Solution;
use pb_grid::{Lattice, SimulationBox, Sphere, Vector};
use pb_solve::surface::ConstantCharge;
use pb_solve::{Accuracy, ClosedBox, Medium, Method, Problem, rms, rms_difference};

pub const DT: f64 = 0.004;

fn method(accuracy: Accuracy, is_closed: bool) -> Box<dyn Method> {
    let fallback = Box::new(pb_solve::overset::Overset::default());
    let method = Box::new(pb_solve::spectral::Spectral::new(accuracy, fallback));
    if is_closed {
        Box::new(ClosedBox::new(accuracy, method))
    } else {
        method
    }
}

pub fn fitted_to(relative: f64, is_closed: bool) -> Fitted {
    let accuracy = Accuracy::new(relative, 1.0).unwrap();
    Fitted::new(accuracy, is_closed, move || Ok(method(accuracy, is_closed)))
}

pub fn fitted() -> Fitted {
    fitted_to(1e-2, false)
}

/// The relative error of `forces` against a cold solve.
pub fn error(problem: &Problem, is_closed: bool, forces: &[Vector]) -> f64 {
    let mut method = method(Accuracy::new(3e-3, 1.0).unwrap(), is_closed);
    method.solve(problem).unwrap();
    let exact = Solution::new(problem, method.as_ref()).unwrap().forces();
    rms_difference(forces, &exact) / rms(exact.iter().copied())
}

/// 32 spheres at low salt, whose radii spread by `spread`.
pub fn crystal(spread: f64) -> Problem {
    let (cell, sites) = Lattice::Fcc.crystal([2; 3], 0.04, 0.9).unwrap();
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 0.4).unwrap());
    for (index, site) in sites.into_iter().enumerate() {
        let radius = site.radius * (1.0 + spread * (1.7 * index as f64).sin());
        problem.push_charged(Sphere::new(site.position, radius), 700.0 * radius);
    }
    problem
}

/// Two kinds of sphere in two layers, between unequal walls.
pub fn slit() -> Problem {
    let cell = SimulationBox::slit([17.0, 18.0, 11.0]).unwrap();
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 0.7).unwrap());
    for index in 0..18 {
        let [x, y, z] = [index % 3, index / 3 % 3, index / 9].map(f64::from);
        let place = [5.6 * x + 2.8 * z, 6.0 * y + 3.0 * z, 3.6 + 4.2 * z];
        let (radius, charge) = [(1.1, 520.0), (0.8, 330.0)][index as usize % 2];
        problem.push_charged(Sphere::new(place, radius), charge);
    }
    problem.walls = [8.0, 3.0].map(|density| Arc::new(ConstantCharge::per_area(density)) as _);
    problem
}

/// Moves the spheres of `problem` by Brownian dynamics, calling `after` after each evaluation.
/// Returns the last forces and the number of field solves.
pub fn run(
    fitted: &mut Fitted,
    problem: &mut Problem,
    steps: usize,
    mut after: impl FnMut(&mut Fitted, &Problem),
) -> (Vec<Vector>, usize) {
    let radii = problem.spheres.iter().map(|sphere| sphere.radius).collect();
    let mut dynamics = Dynamics::new(System::new(problem.cell, radii).unwrap(), Noise::new(3));
    let (start, mut solves) = (problem.spheres.iter().map(|s| s.position).collect(), 0);
    let mut force = |positions: &[Vector], forces: &mut [Vector]| {
        for (sphere, &position) in problem.spheres.iter_mut().zip(positions) {
            sphere.position = position;
        }
        solves += usize::from(fitted.solve(problem, forces)?.method != Fitted::NAME);
        after(fitted, problem);
        Ok::<(), pb_fit::PotentialError>(())
    };
    let mut state = dynamics.start(start, DT, &mut force).unwrap();
    for _ in 0..steps {
        dynamics.step(&mut state, &mut force).unwrap();
    }
    (state.forces().to_vec(), solves)
}

/// The end of a run.
pub struct Trained {
    pub problem: Problem,
    pub potential: Potential,
    pub forces: Vec<Vector>,
    pub force_error: f64,
    pub solves: usize,
}

fn train(mut problem: Problem) -> Trained {
    let mut fitted = fitted();
    let (forces, solves) = run(&mut fitted, &mut problem, 1500, |_, _| {});
    assert!(
        fitted.is_in_use() && !fitted.has_outcome(),
        "{:?}",
        fitted.audits()
    );
    Trained {
        potential: fitted.potential().unwrap().clone(),
        force_error: fitted.force_error().unwrap(),
        problem,
        forces,
        solves,
    }
}

pub static EQUAL: LazyLock<Trained> = LazyLock::new(|| train(crystal(0.0)));
pub static SPREAD: LazyLock<Trained> = LazyLock::new(|| train(crystal(0.15)));
pub static SLIT: LazyLock<Trained> = LazyLock::new(|| train(slit()));

/// The periodic `problem`, so many `times` along each axis.
pub fn tiled(problem: &Problem, times: usize) -> Problem {
    let sides = Vector::from(problem.cell.lengths());
    let cell = SimulationBox::periodic((sides * times as f64).into()).unwrap();
    let mut large = Problem::new(cell, problem.medium.clone());
    for copy in 0..times.pow(3) {
        let place = Vector::from_fn(|axis, _| (copy / times.pow(axis as u32) % times) as f64);
        for (sphere, surface) in problem.spheres.iter().zip(&problem.surfaces) {
            let position = sphere.position + place.component_mul(&sides);
            large.push(Sphere::new(position, sphere.radius), surface.clone());
        }
    }
    large
}
