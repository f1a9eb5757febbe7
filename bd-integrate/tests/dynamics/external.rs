use bd_integrate::external::{ConstantForce, ExternalForce, HarmonicTraps, VanDerWaals};
use bd_integrate::{SimulationBox, System, Vector};

use crate::support::*;

#[test]
fn each_force_is_minus_the_gradient_of_its_energy() {
    let cell = SimulationBox::slit([9.0, 30.0, 6.0]).unwrap();
    let system = System::new(cell, vec![0.8, 1.4]).unwrap();
    let positions = [Vector::new(0.4, 2.0, 1.0), Vector::new(7.6, 2.7, 2.4)];
    let trap = HarmonicTraps::new(vec![(1, Vector::repeat(3.0))], Vector::new(2.0, 0.0, 5.0));
    let trap = trap.unwrap().moving(Vector::x()).unwrap();
    let all: [Box<dyn ExternalForce>; 3] = [
        Box::new(ConstantForce::new(vec![Vector::new(1.0, 2.0, -3.0), Vector::y()]).unwrap()),
        Box::new(trap.oscillating(Vector::z(), 0.7).unwrap()),
        Box::new(
            VanDerWaals::new(2.5, 0.02)
                .unwrap()
                .with_walls(1.5)
                .unwrap(),
        ),
    ];
    for mut external in all {
        let mut forces = [Vector::zeros(); 2];
        external.add(&system, &positions, 0.3, &mut forces).unwrap();
        for (sphere, axis) in (0..6).map(|n| (n / 3, n % 3)) {
            let [above, below] = [1e-6, -1e-6].map(|step| {
                let mut moved = positions;
                moved[sphere][axis] += step;
                let sums = external.add(&system, &moved, 0.3, &mut [Vector::zeros(); 2]);
                sums.unwrap().energy
            });
            assert!((forces[sphere][axis] + (above - below) / 2e-6).abs() < 1e-7);
        }
    }
}

#[test]
fn van_der_waals_has_the_derjaguin_limit() {
    let system = System::new(cube(90.0), vec![0.8, 2.4]).unwrap();
    let mut forces = [Vector::zeros(); 2];
    let positions = [Vector::zeros(), 3.2003 * Vector::y()];
    let mut attraction = VanDerWaals::new(2.5, 1e-4).unwrap();
    let sums = attraction
        .add(&system, &positions, 0.0, &mut forces)
        .unwrap();
    assert_near(
        forces[0].y,
        2.5 * 0.6 / (6.0 * 16e-8),
        2e-3,
        "A·a_reduced/6h²",
    );
    assert_near(sums.virial, -3.2003 * forces[0].y, 1e-12, "virial");
}

#[test]
fn a_sphere_lags_behind_a_moving_trap_by_its_drag() {
    let (count, radius, speed, stiffness) = (200, 1.8, 1.5, 6.0);
    for name in NAMES {
        let (mut dynamics, positions) = copies(count, radius, name);
        let centres = positions.iter().copied().enumerate().collect();
        let traps = HarmonicTraps::new(centres, Vector::repeat(stiffness)).unwrap();
        dynamics.add_external(Box::new(traps.moving(speed * Vector::x()).unwrap()));
        let lag = average(
            &mut dynamics,
            (positions, 0.05, 1000),
            &mut no_force(),
            |state| speed * state.time() - mean(state.positions(), |x| x.x),
        );
        assert_near(lag.mean, radius * speed / stiffness, 0.02, name);
    }
}
