//! Dynamics with warm-started field forces samples the Boltzmann distribution.
//!
//! Two trapped spheres move under field forces, and again, with the same noise, under the gradient
//! of the free energy of cold solves. The two runs share nearly all of their statistical error, so
//! a few hundred solves show a bias of 1% in the force. A long run of the second kind takes the
//! rest of the way to the exact distribution.

use std::convert::Infallible;
use std::f64::consts::PI;

use bd_integrate::external::HarmonicTraps;
use bd_integrate::{Dynamics, LeimkuhlerMatthews, Noise, System};
use pb_force::Solution;
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::{Accuracy, Method, Problem};
use tests::reference::{forces, medium};

use crate::spectral::spectral;

const STIFFNESS: f64 = 8.0;
const TRAP_DISTANCE: f64 = 2.5;
/// The distances that the pair visits, with the probability 1 − 1e-6.
const RANGE: [f64; 2] = [2.8, 5.6];
const NODES: u32 = 9;
const STEPS: usize = 400;

fn pair(positions: &[Vector]) -> Problem {
    let mut problem = Problem::new(
        SimulationBox::periodic([13.0; 3]).unwrap(),
        medium(Some(1.5)),
    );
    for &position in positions {
        problem.push_charged(Sphere::new(position, 1.0), 300.0);
    }
    problem
}

fn apart(distance: f64) -> [Vector; 2] {
    [-0.5, 0.5].map(|side| side * distance * Vector::new(6.0, 3.0, 2.0) / 7.0)
}

/// The free energy against the distance, as a polynomial through cold solves.
fn free_energy() -> impl Fn(f64) -> f64 {
    let node = |n: u32| {
        let share = 0.5 + 0.5 * (PI * (f64::from(n) + 0.5) / f64::from(NODES)).cos();
        let distance = RANGE[0] + share * (RANGE[1] - RANGE[0]);
        let (problem, mut method) = (
            pair(&apart(distance)),
            spectral(Accuracy::new(2e-4, 1.0).unwrap()),
        );
        method.solve(&problem).unwrap();
        (
            distance,
            Solution::new(&problem, &method).unwrap().free_energy(),
        )
    };
    let nodes: Vec<_> = (0..NODES).map(node).collect();
    move |r| {
        let weight = |at: f64| -> f64 {
            let others = nodes.iter().filter(|node| node.0 != at);
            others.map(|node| (r - node.0) / (at - node.0)).product()
        };
        nodes
            .iter()
            .map(|node| (node.1 - nodes[0].1) * weight(node.0))
            .sum()
    }
}

/// The mean and the standard deviation of weighted distances.
fn moments(samples: impl Iterator<Item = (f64, f64)>) -> [f64; 2] {
    let sums: Vector = samples
        .map(|(r, weight)| weight * Vector::new(1.0, r, r * r))
        .sum();
    let mean = sums.y / sums.x;
    [mean, (sums.z / sums.x - mean * mean).sqrt()]
}

fn sample(steps: usize, mut force: impl FnMut(&[Vector]) -> Vec<Vector>) -> [f64; 2] {
    let system = System::new(pair(&[]).cell, vec![1.0; 2]).unwrap();
    let centres = (0..).zip(apart(TRAP_DISTANCE)).collect();
    let mut dynamics = Dynamics::new(system, Noise::new(3));
    dynamics.set_integrator(Box::new(LeimkuhlerMatthews));
    dynamics.add_external(Box::new(
        HarmonicTraps::new(centres, Vector::repeat(STIFFNESS)).unwrap(),
    ));
    let mut force = |positions: &[Vector], forces: &mut [Vector]| {
        forces.copy_from_slice(&force(positions));
        Ok::<(), Infallible>(())
    };
    let mut state = dynamics
        .start(apart(3.9).into(), 0.006, &mut force)
        .unwrap();
    moments((0..steps).map(|_| {
        dynamics.step(&mut state, &mut force).unwrap();
        ((state.positions()[1] - state.positions()[0]).norm(), 1.0)
    }))
}

#[test]
fn two_trapped_spheres_sample_their_free_energy() {
    let energy = free_energy();
    // The traps' energy is k|r − r₀|²/4 in the separation r, here integrated over its directions.
    let exact = moments((0..=1000).map(|n| {
        let r = RANGE[0] + 1e-3 * f64::from(n) * (RANGE[1] - RANGE[0]);
        let directions = r * (0.5 * STIFFNESS * TRAP_DISTANCE * r).sinh();
        (
            r,
            directions * (-0.25 * STIFFNESS * r * r - energy(r)).exp(),
        )
    }));
    let gradient = |positions: &[Vector]| {
        let offset = positions[1] - positions[0];
        let r = offset.norm().clamp(RANGE[0], RANGE[1]);
        let push = (energy(r - 1e-4) - energy(r + 1e-4)) / 2e-4 * offset.normalize();
        vec![-push, push]
    };
    let (twin, long) = (sample(STEPS, gradient), sample(600_000, gradient));
    // In units of the width, for the mean and for the width.
    let misses =
        |found: [f64; 2]| [0, 1].map(|n| (found[n] - twin[n] + long[n] - exact[n]) / exact[1]);
    let passes = |found| misses(found).iter().all(|miss| miss.abs() < 0.015);

    let mut method = spectral(Accuracy::default());
    let found = sample(STEPS, |positions| forces(&mut method, &pair(positions)));
    println!("exact {exact:?}, long {long:?}, misses {:?}", misses(found));
    assert!(passes(found), "{:?}", misses(found));

    // It would notice forces that are 3% too strong, or a field that lags by one step.
    let strong = sample(STEPS, |positions| {
        gradient(positions).iter().map(|f| 1.03 * f).collect()
    });
    let mut last = gradient(&apart(3.9));
    let lagging = sample(STEPS, |positions| {
        std::mem::replace(&mut last, gradient(positions))
    });
    println!("strong {:?}, lagging {:?}", misses(strong), misses(lagging));
    assert!(!passes(strong) && !passes(lagging));
}
