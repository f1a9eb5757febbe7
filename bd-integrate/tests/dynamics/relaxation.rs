use std::convert::Infallible;

use bd_integrate::external::VanDerWaals;
use bd_integrate::{Descent, Force, Relaxation, SimulationBox, System, Vector};
use pb_grid::{Lattice, PairSearch};

use crate::support::*;

fn relax(
    mut relaxation: Relaxation,
    positions: Vec<Vector>,
    force: &mut impl Force<Error = Infallible>,
    most_steps: u64,
) -> Descent {
    let mut descent = relaxation.start(positions, force).unwrap();
    while descent.residual() > 1e-6 {
        relaxation.step(&mut descent, force).unwrap();
        assert!(
            descent.steps() <= most_steps,
            "{} is left",
            descent.residual()
        );
    }
    descent
}

#[test]
fn a_shaken_crystal_returns_to_its_sites_around_a_pinned_sphere() {
    let (mut system, sites) = crystal(Lattice::Fcc, 3, 0.03, 0.9);
    system.pin(0).unwrap();
    let mut shaken = sites.clone();
    bd_integrate::Noise::new(1)
        .draw(0)
        .fill(0, &mut shaken[1..]);
    for (position, site) in shaken.iter_mut().zip(&sites).skip(1) {
        *position = site + 0.3 * *position;
    }
    let mut search = PairSearch::default();
    let mut repulsion = |positions: &[Vector], forces: &mut [Vector]| {
        forces.fill(Vector::zeros());
        search.sort(system.cell(), positions, 20.0).unwrap();
        search.for_each(|pair| {
            let force = 5e3 * (-1.5 * pair.offset.norm()).exp() * pair.offset.normalize();
            forces[pair.first as usize] -= force;
            forces[pair.second as usize] += force;
        });
        Ok(())
    };
    let descent = relax(Relaxation::new(system.clone()), shaken, &mut repulsion, 250);
    for (position, site) in descent.positions().iter().zip(&sites) {
        assert!((position - site).norm() < 1e-3);
    }
}

#[test]
fn heavy_spheres_come_to_rest_on_the_floor_and_on_each_other() {
    let cell = SimulationBox::slit([6.0, 7.0, 25.0]).unwrap();
    let radii = (0..20).map(|n| 0.8 + 0.02 * f64::from(n)).collect();
    let (system, positions) = packing(cell, radii, 2);
    let mut weight = field(|_| -3.0 * Vector::z());
    let descent = relax(
        Relaxation::new(system.clone()),
        positions,
        &mut weight,
        1500,
    );
    assert_apart(&system, descent.positions());
    assert!(descent.positions().iter().all(|position| position.z < 6.5));
}

#[test]
fn attracting_spheres_rest_at_the_chosen_gap() {
    let mut relaxation = Relaxation::new(System::new(cube(40.0), vec![0.7, 1.6]).unwrap());
    relaxation.add_external(Box::new(VanDerWaals::new(3.0, 0.01).unwrap()));
    relaxation.set_rest_gap(0.05).unwrap();
    let positions = vec![Vector::zeros(), Vector::repeat(2.0)];
    let descent = relax(relaxation, positions, &mut no_force(), 60);
    let distance = (descent.positions()[1] - descent.positions()[0]).norm();
    assert_near(distance, 2.35, 1e-4, "distance");
}
