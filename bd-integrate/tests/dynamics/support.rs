use std::convert::Infallible;

use bd_integrate::observe::{BlockAverages, Estimate};
use bd_integrate::{
    Dynamics, Euler, Force, Heun, Integrator, LeimkuhlerMatthews, Noise, SimulationBox, State,
    System, Vector,
};
use pb_grid::{Lattice, Sphere, check_spheres};

pub const NAMES: [&str; 3] = ["euler", "heun", "leimkuhler-matthews"];

pub fn dynamics(system: &System, integrator: &str, seed: u64) -> Dynamics {
    let mut dynamics = Dynamics::new(system.clone(), Noise::new(seed));
    dynamics.set_integrator(match integrator {
        "euler" => Box::new(Euler) as Box<dyn Integrator>,
        "heun" => Box::new(Heun),
        _ => Box::new(LeimkuhlerMatthews),
    });
    dynamics
}

/// Spheres that pass through each other, all at the origin: many copies of a one-sphere problem.
pub fn copies(count: usize, radius: f64, integrator: &str) -> (Dynamics, Vec<Vector>) {
    let system = System::new(cube(50.0), vec![radius; count]).unwrap();
    let mut dynamics = dynamics(&system, integrator, 11);
    dynamics.remove_hard_core();
    (dynamics, vec![Vector::zeros(); count])
}

pub fn cube(side: f64) -> SimulationBox {
    SimulationBox::periodic([side; 3]).unwrap()
}

pub fn crystal(
    lattice: Lattice,
    cells: usize,
    fraction: f64,
    radius: f64,
) -> (System, Vec<Vector>) {
    let (cell, spheres) = lattice.crystal([cells; 3], fraction, radius).unwrap();
    let system = System::new(cell, vec![radius; spheres.len()]).unwrap();
    (system, spheres.iter().map(|s| s.position).collect())
}

pub fn packing(cell: SimulationBox, radii: Vec<f64>, seed: u64) -> (System, Vec<Vector>) {
    let spheres = pb_grid::random_packing(&cell, &radii, 0.0, seed).unwrap();
    let positions = spheres.iter().map(|s| s.position).collect();
    (System::new(cell, radii).unwrap(), positions)
}

/// The same force field for every sphere.
pub fn field(force: impl Fn(Vector) -> Vector) -> impl Force<Error = Infallible> {
    move |positions: &[Vector], forces: &mut [Vector]| {
        for (slot, &position) in forces.iter_mut().zip(positions) {
            *slot = force(position);
        }
        Ok(())
    }
}

pub fn no_force() -> impl Force<Error = Infallible> {
    field(|_| Vector::zeros())
}

pub fn assert_apart(system: &System, positions: &[Vector]) {
    let spheres: Vec<_> = (positions.iter().zip(system.radii()))
        .map(|(&position, &radius)| Sphere::new(position, radius))
        .collect();
    check_spheres(system.cell(), &spheres).unwrap();
}

/// The mean of `observe` over `steps` steps, after a tenth as many.
pub fn average(
    dynamics: &mut Dynamics,
    (positions, dt, steps): (Vec<Vector>, f64, usize),
    force: &mut impl Force<Error = Infallible>,
    mut observe: impl FnMut(&State) -> f64,
) -> Estimate {
    let mut state = dynamics.start(positions, dt, force).unwrap();
    let mut averages = BlockAverages::new(1);
    for step in 0..steps + steps / 10 {
        dynamics.step(&mut state, force).unwrap();
        if step >= steps / 10 {
            averages.push(&[observe(&state)]);
        }
    }
    averages.estimate(0).unwrap()
}

pub fn mean(positions: &[Vector], value: impl Fn(&Vector) -> f64) -> f64 {
    positions.iter().map(value).sum::<f64>() / positions.len() as f64
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, relative: f64, what: &str) {
    assert!(
        (found / expected - 1.0).abs() < relative,
        "{what}: {found} is not within {relative} of {expected}"
    );
}
