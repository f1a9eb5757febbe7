use bd_integrate::external::ConstantForce;
use bd_integrate::observe::{DensityProfile, PairDistribution};
use bd_integrate::{DynamicsError, SimulationBox, StepWarning, System, Vector};
use pb_grid::Lattice;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

#[test]
fn hard_spheres_have_the_contact_value_and_pressure_of_carnahan_and_starling() {
    let fraction: f64 = 0.3;
    let expected = (1.0 - fraction / 2.0) / (1.0 - fraction).powi(3);
    let (system, positions) = crystal(Lattice::Fcc, 3, fraction, 1.3);
    for (name, dt) in NAMES.into_iter().zip([0.05, 0.02, 0.1]) {
        let mut distribution = PairDistribution::new(&system, 3.0, 10).unwrap();
        let (mut dynamics, mut virial) = (dynamics(&system, name, 2), 0.0);
        let run = (positions.clone(), dt, 3000);
        average(&mut dynamics, run, &mut no_force(), |state| {
            distribution.sample(&system, state.positions()).unwrap();
            virial = state.contact_virial() / state.time();
            0.0
        });
        assert_near(
            distribution.contact_value().unwrap().mean,
            expected,
            0.03,
            name,
        );
        assert_near(
            virial / (3.0 * 108.0),
            4.0 * fraction * expected,
            0.03,
            name,
        );
    }
}

#[test]
fn under_gravity_in_a_slit_the_profile_is_barometric() {
    let (radius, height, weight) = (0.7, 5.6, 0.9);
    let cell = SimulationBox::slit([3000.0, 3000.0, height]).unwrap();
    let (system, positions) = packing(cell, vec![radius; 300], 1);
    for name in NAMES {
        let mut dynamics = dynamics(&system, name, 3);
        let gravity = ConstantForce::new(vec![-weight * Vector::z(); 300]).unwrap();
        dynamics.add_external(Box::new(gravity));
        let mut profile = DensityProfile::new(cell, 2, 8).unwrap();
        average(
            &mut dynamics,
            (positions.clone(), 0.02, 6000),
            &mut no_force(),
            |state| {
                profile.sample(state.positions());
                0.0
            },
        );
        let below = |z: f64| 1.0 - (-weight * (z.clamp(radius, height - radius) - radius)).exp();
        for (z, density) in profile.curve() {
            let expected = (below(z + 0.35) - below(z - 0.35)) / below(height);
            let share = density.mean * cell.volume() / (8.0 * 300.0);
            assert!(
                (share - expected).abs() <= 0.05 * expected + 1e-12,
                "{name} at {z}: {share}"
            );
        }
    }
}

#[test]
fn a_strong_attraction_neither_stalls_nor_throws_spheres_apart() {
    let system = System::new(cube(30.0), vec![1.0, 0.6]).unwrap();
    for name in NAMES {
        let mut dynamics = dynamics(&system, name, 4);
        let mut glue = |positions: &[Vector], forces: &mut [Vector]| {
            assert_apart(&system, positions);
            let offset = positions[1] - positions[0];
            forces[0] = 2000.0 * (-5.0 * (offset.norm() - 1.6)).exp() * offset.normalize();
            forces[1] = -forces[0];
            Ok::<(), ()>(())
        };
        let positions = vec![Vector::zeros(), Vector::new(1.2, 1.2, 0.3)];
        let mut state = dynamics.start(positions, 0.001, &mut glue).unwrap();
        for _ in 0..1000 {
            dynamics.step(&mut state, &mut glue).unwrap();
            assert!((state.positions()[1] - state.positions()[0]).norm() < 2.1);
        }
        assert!(
            state.force_evaluations() < 2300,
            "{name}: {}",
            state.force_evaluations()
        );
        assert!(dynamics.step_warning(&state).is_some());
    }
}

#[test]
fn a_sphere_pressed_to_a_wall_draws_a_warning_only_if_its_gap_is_not_resolved() {
    let system = System::new(SimulationBox::slit([9.0; 3]).unwrap(), vec![1.5]).unwrap();
    for (dt, resolved) in [(1e-4, true), (1e-2, false)] {
        let mut dynamics = dynamics(&system, "euler", 6);
        let mut weight = field(|_| -20.0 * Vector::z());
        let mut state = dynamics
            .start(vec![Vector::repeat(1.5)], dt, &mut weight)
            .unwrap();
        (0..200).for_each(|_| dynamics.step(&mut state, &mut weight).unwrap());
        match dynamics.step_warning(&state) {
            Some(StepWarning::PressedContacts { advised, .. }) => {
                assert!(!resolved && advised < 3e-4)
            }
            other => assert!(resolved && other.is_none()),
        }
    }
}

#[test]
fn the_chosen_step_gives_a_sediment_its_thickness() {
    let cell = SimulationBox::slit([9e3, 9e3, 9.0]).unwrap();
    let system = System::new(cell, vec![1.5; 100]).unwrap();
    for name in ["euler", "heun", "leimkuhler-matthews"] {
        let mut dynamics = dynamics(&system, name, 4);
        let mut weight = field(|_| -5.0 * Vector::z());
        let row = (0..100).map(|sphere| Vector::new(90.0 * f64::from(sphere), 0.0, 1.7));
        let positions: Vec<_> = row.collect();
        let dt = dynamics.choose_dt(&positions, &mut weight).unwrap();
        let gap = average(
            &mut dynamics,
            (positions, dt, 10_000),
            &mut weight,
            |state| mean(state.positions(), |position| position.z - 1.5),
        );
        assert_near(gap.mean, 0.2, 0.07, name);
    }
}

#[test]
fn spheres_without_room_are_an_error_and_not_an_endless_loop() {
    let system = System::new(SimulationBox::slit([9.0, 9.0, 3.0]).unwrap(), vec![1.5]).unwrap();
    let mut dynamics = dynamics(&system, "euler", 1);
    let mut state = dynamics
        .start(vec![Vector::repeat(1.5)], 0.01, &mut no_force())
        .unwrap();
    assert_eq!(
        dynamics.step(&mut state, &mut no_force()),
        Err(DynamicsError::Jammed.into())
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_force_is_ever_asked_for_overlapping_spheres(
        radii in prop::collection::vec(0.3..1.4_f64, 1..30),
        lengths in prop::array::uniform3(8.0..11.0_f64),
        slit: bool,
        integrator in 0..3_usize,
        exponent in -4.0..1.5_f64,
        pull in 0.0..30.0_f64,
    ) {
        let build = if slit { SimulationBox::slit } else { SimulationBox::periodic };
        let (mut system, positions) = packing(build(lengths).unwrap(), radii, 9);
        system.pin(0).unwrap();
        let dt = 10_f64.powf(exponent);
        let mut force = |positions: &[Vector], forces: &mut [Vector]| {
            assert_apart(&system, positions);
            for (force, position) in forces.iter_mut().zip(positions) {
                *force = pull.min(1.0 / dt) * (Vector::repeat(4.0) - position).normalize();
            }
            Ok::<(), ()>(())
        };
        let mut dynamics = dynamics(&system, NAMES[integrator], 8);
        let mut state = dynamics.start(positions.clone(), dt, &mut force).unwrap();
        (0..15).for_each(|_| dynamics.step(&mut state, &mut force).unwrap());
        prop_assert_eq!(state.positions()[0], positions[0]);
    }
}

#[test]
fn each_wall_bears_the_pressure_of_the_gas_that_touches_it() {
    let (radius, room, count) = (0.7, 4.2, 300);
    let cell = SimulationBox::slit([3000.0, 3000.0, room + 2.0 * radius]).unwrap();
    let (system, positions) = packing(cell, vec![radius; count], 1);
    // The heavier spheres are pressed so hard that the contacts bear them.
    for (name, weight) in NAMES
        .into_iter()
        .flat_map(|name| [(name, 0.3), (name, 40.0)])
    {
        let gravity = ConstantForce::new(vec![-weight * Vector::z(); count]).unwrap();
        let mut dynamics = dynamics(&system, name, 3);
        dynamics.add_external(Box::new(gravity));
        let mut looks = Vec::new();
        let run = (positions.clone(), 0.02, 4000);
        average(&mut dynamics, run, &mut no_force(), |state| {
            looks.push((state.time(), state.wall_impulses()));
            0.0
        });
        let (first, last) = (looks[looks.len() / 8], looks[looks.len() - 1]);
        let force = |wall: usize| (last.1[wall] - first.1[wall]) / (last.0 - first.0);
        let upper = count as f64 * weight / f64::exp_m1(weight * room);
        assert_near(force(0), upper + count as f64 * weight, 0.04, name);
        assert_near(1.0 + force(1), 1.0 + upper, 0.06, name);
    }
}
