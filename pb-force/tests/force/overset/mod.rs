//! The overset method, judged by its forces.

mod contact;
mod convergence;
mod properties;
mod solvers;
mod thermodynamics;

use std::sync::Arc;

use pb_force::Solution;
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::overset::{NewtonMultigrid, Overset, Settings, Solver, Sor};
use pb_solve::{Accuracy, Medium, Method, Problem, SolveReport, Surface};

const BJERRUM_LENGTH: f64 = 0.012;

fn salt(kappa: f64) -> Medium {
    Medium::with_salt(BJERRUM_LENGTH, kappa).unwrap()
}

fn settings(accuracy: f64) -> Settings {
    Settings::new(Accuracy::new(accuracy, 1.0).unwrap())
}

fn newton(settings: Settings) -> Overset {
    Overset::new(settings, Box::new(NewtonMultigrid::new())).unwrap()
}

fn both_solvers() -> [Box<dyn Solver>; 2] {
    [Box::new(Sor::new()), Box::new(NewtonMultigrid::new())]
}

/// Spheres given as position, radius and charge.
fn problem(cell: SimulationBox, medium: Medium, spheres: &[([f64; 3], f64, f64)]) -> Problem {
    let mut problem = Problem::new(cell, medium);
    for &(position, radius, charge) in spheres {
        problem.push_charged(Sphere::new(position, radius), charge);
    }
    problem
}

/// Three unlike spheres with gaps above 1, one of them across two faces of an oblong box.
fn trio() -> Problem {
    let spheres = [
        ([0.4, 7.1, 3.3], 1.0, 600.0),
        ([3.3, 5.2, 4.4], 1.2, 900.0),
        ([4.9, 1.6, 1.1], 0.8, -150.0),
    ];
    problem(
        SimulationBox::periodic([7.0, 7.5, 8.0]).unwrap(),
        salt(0.8),
        &spheres,
    )
}

fn slit(
    lengths: [f64; 3],
    medium: Medium,
    wall: impl Surface + 'static,
    spheres: &[([f64; 3], f64, f64)],
) -> Problem {
    let (mut problem, wall) = (
        problem(SimulationBox::slit(lengths).unwrap(), medium, spheres),
        Arc::new(wall),
    );
    problem.walls = [wall.clone(), wall];
    problem
}

fn solve(method: &mut Overset, problem: &Problem) -> (Vec<Vector>, SolveReport) {
    let report = method.solve(problem).unwrap();
    (Solution::new(problem, method).unwrap().forces(), report)
}

/// The rms difference, over the rms of `expected` or over 1.
fn difference(found: &[Vector], expected: &[Vector]) -> f64 {
    let squares: f64 = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).norm_squared())
        .sum();
    let size: f64 = expected.iter().map(Vector::norm_squared).sum();
    (squares / size.max(expected.len() as f64)).sqrt()
}
