use bd_integrate::{Distribution, Dynamics, Noise, System, Vector};

use crate::support::*;

#[test]
fn free_spheres_diffuse_as_one_over_their_radius() {
    for name in NAMES {
        for (radius, dt) in [(0.4, 0.03), (2.5, 1e-9), (1.7, 6.0)] {
            let (mut dynamics, positions) = copies(20_000, radius, name);
            let mut state = dynamics.start(positions, dt, &mut no_force()).unwrap();
            for _ in 0..4 {
                dynamics.step(&mut state, &mut no_force()).unwrap();
            }
            let lost = if name == NAMES[2] { 0.5 * dt } else { 0.0 };
            let expected = 6.0 * (state.time() - lost) / radius;
            assert_near(
                mean(state.positions(), Vector::norm_squared),
                expected,
                0.02,
                name,
            );
        }
    }
}

#[test]
fn uniform_noise_is_bounded_and_diffuses_alike() {
    let system = System::new(cube(50.0), vec![0.8; 20_000]).unwrap();
    let noise = Noise::new(4).with_distribution(Distribution::Uniform);
    let mut dynamics = Dynamics::new(system, noise);
    dynamics.remove_hard_core();
    let origins = vec![Vector::zeros(); 20_000];
    let mut state = dynamics.start(origins, 0.1, &mut no_force()).unwrap();
    dynamics.step(&mut state, &mut no_force()).unwrap();
    assert_near(
        mean(state.positions(), Vector::norm_squared),
        0.75,
        0.01,
        "MSD",
    );
    assert!(
        state
            .positions()
            .iter()
            .all(|x| x.amax() <= 0.75_f64.sqrt())
    );
}

#[test]
fn the_variance_in_a_harmonic_trap_is_each_integrators_closed_form() {
    let (stiffness, radius, dt) = (6.0, 1.5, 0.15);
    let h = stiffness * dt / radius;
    let factors = [
        1.0 / (1.0 - h / 2.0),
        (1.0 - h / 2.0) / (1.0 - h / 2.0 + h * h / 4.0),
        1.0,
    ];
    for (name, factor) in NAMES.into_iter().zip(factors) {
        let (mut dynamics, positions) = copies(500, radius, name);
        let mut trap = field(|x| -stiffness * x);
        let variance = average(&mut dynamics, (positions, dt, 1000), &mut trap, |state| {
            assert_eq!(state.subdivided_steps(), 0);
            mean(state.positions(), Vector::norm_squared) / 3.0
        });
        assert_near(variance.mean, factor / stiffness, 0.005, name);
    }
}

#[test]
fn the_error_in_a_quartic_trap_falls_at_each_integrators_order() {
    // For U = x⁴/2, ⟨x²⟩ = √2 Γ(¾)/Γ(¼). The smaller an error, the longer its run.
    let exact = 0.477_988_797_486_125;
    for (name, order, dt, time) in [
        (NAMES[0], 1.0, 0.1, 200.0),
        (NAMES[1], 2.0, 0.12, 400.0),
        (NAMES[2], 2.0, 0.2, 1200.0),
    ] {
        let [coarse, fine] = [dt, 0.5 * dt].map(|dt| {
            let (mut dynamics, positions) = copies(1000, 1.25, name);
            dynamics.set_max_move(4.0).unwrap();
            let mut trap = field(|x| x.map(|x| -2.0 * x * x * x));
            let steps = (time / dt) as usize;
            let variance = average(&mut dynamics, (positions, dt, steps), &mut trap, |state| {
                mean(state.positions(), Vector::norm_squared) / 3.0
            });
            variance.mean - exact
        });
        let found = (coarse / fine).log2();
        assert!((found - order).abs() < 0.4, "{name} has the order {found}");
    }
}

#[test]
fn each_step_costs_the_least_number_of_force_evaluations() {
    for (name, each) in NAMES.into_iter().zip([1, 2, 1]) {
        let (mut dynamics, positions) = copies(5, 0.7, name);
        let (mut calls, mut last) = (0, Vec::new());
        let mut force = |positions: &[Vector], forces: &mut [Vector]| {
            (calls, last) = (calls + 1, positions.to_vec());
            forces.fill(Vector::x());
            Ok::<(), ()>(())
        };
        let mut state = dynamics.start(positions, 0.01, &mut force).unwrap();
        (0..10).for_each(|_| dynamics.step(&mut state, &mut force).unwrap());
        assert_eq!((calls, state.force_evaluations()), (1 + 10 * each, calls));
        assert_eq!(last, state.positions());
    }
}
