//! Subdivision, the choice of the step, failures and resuming.

use bd_integrate::external::{HarmonicTraps, VanDerWaals};
use bd_integrate::mobility::RotnePrager;
use bd_integrate::{DynamicsError, State, StepError, StepWarning, Vector};
use pb_grid::Lattice;

use crate::support::*;

#[test]
fn a_subdivided_step_follows_the_same_noise_path() {
    // Along y and z there is no force, so the step must end where an undivided one does.
    for name in &NAMES[..2] {
        let [calm, violent] = [0.0, 900.0].map(|push| {
            let (mut dynamics, positions) = copies(7, 0.9, name);
            let mut force = field(|x| Vector::x() * push * (-2.0 * x.x.abs()).exp());
            let mut state = dynamics.start(positions, 0.02, &mut force).unwrap();
            (0..3).for_each(|_| dynamics.step(&mut state, &mut force).unwrap());
            state
        });
        assert_eq!(calm.subdivided_steps(), 0);
        assert!(violent.subdivided_steps() > 0);
        for (calm, violent) in calm.positions().iter().zip(violent.positions()) {
            assert!((calm.yz() - violent.yz()).norm() < 1e-12);
            // Without noise x(t) = ln(1 + 2μF₀t)/2 = 2.4. One undivided step would give 20.
            assert!((violent.x - 2.4).abs() < 1.0, "{name}: {}", violent.x);
        }
    }
}

#[test]
fn subdivided_steps_keep_the_equilibrium() {
    for name in NAMES {
        // Undivided, these steps would be unstable.
        let (mut dynamics, positions) = copies(100, 1.3, name);
        dynamics.set_max_move(0.02).unwrap();
        let mut trap = field(|x| -20.0 * x);
        let variance = average(&mut dynamics, (positions, 0.2, 100), &mut trap, |state| {
            mean(state.positions(), Vector::norm_squared) / 3.0
        });
        assert_near(variance.mean, 0.05, 0.035, name);
    }
}

#[test]
fn the_chosen_step_follows_the_stiffness() {
    for (name, limit) in NAMES.into_iter().zip([0.1, 0.25, 0.3]) {
        for stiffness in [40.0, 3e4] {
            let (mut dynamics, positions) = copies(50, 2.0, name);
            let dt = dynamics.choose_dt(&positions, &mut field(|x| -stiffness * x));
            let product = dt.unwrap() * stiffness / 2.0;
            assert!(
                product > 0.5 * limit && product < limit,
                "{name}: {product}"
            );
        }
    }
    let (mut dynamics, positions) = copies(200, 2.0, "euler");
    assert_eq!(dynamics.choose_dt(&positions, &mut no_force()), Ok(0.24));
    let trap = HarmonicTraps::new(vec![(3, Vector::zeros())], Vector::repeat(500.0));
    dynamics.add_external(Box::new(trap.unwrap()));
    let dt = dynamics.choose_dt(&positions, &mut no_force()).unwrap();
    assert_near(dt * 250.0, 0.075, 0.1, "one trapped sphere among many");
}

#[test]
fn only_a_step_that_is_too_long_draws_a_warning() {
    let warning = |stiffness: f64, dt| {
        let (mut dynamics, positions) = copies(20, 2.0, "euler");
        let mut force = field(|x| Vector::repeat(4.0) - stiffness * x);
        let mut state = dynamics.start(positions, dt, &mut force).unwrap();
        (0..20).for_each(|_| dynamics.step(&mut state, &mut force).unwrap());
        dynamics.step_warning(&state)
    };
    assert_eq!(warning(8.0, 0.02), None);
    assert_eq!(warning(0.0, 0.1), None);
    let Some(StepWarning::Stiff {
        product, advised, ..
    }) = warning(8.0, 0.1)
    else {
        panic!("no warning");
    };
    assert_near(product, 0.4, 1e-9, "stiffness × dt");
    assert_eq!(advised, 0.018);
}

#[test]
fn rare_encounters_that_the_step_does_not_resolve_draw_a_warning() {
    for name in ["euler", "heun"] {
        let warning = |dt: f64| {
            let (mut dynamics, positions) = copies(40, 1.5, name);
            // Soft walls, 10 apart, that are felt only within a tenth of that.
            let mut walls = field(|x| -10.0 * (5.0 * x.x).sinh() * (-25.0_f64).exp() * Vector::x());
            let mut state = dynamics.start(positions, dt, &mut walls).unwrap();
            while state.time() < 100.0 {
                dynamics.step(&mut state, &mut walls).unwrap();
            }
            assert!(state.stiffness() * dt < 0.05);
            dynamics.step_warning(&state)
        };
        let Some(StepWarning::SteepEncounters { advised, .. }) = warning(0.06) else {
            panic!("no warning for {name}");
        };
        assert_eq!(warning(advised), None);
    }
}

#[test]
fn a_failure_comes_back_typed_and_leaves_the_state_whole() {
    let (mut dynamics, positions) = copies(3, 0.6, "heun");
    let mut state = dynamics.start(positions, 0.01, &mut no_force()).unwrap();
    let before = state.clone();
    let mut broken = |_: &[Vector], _: &mut [Vector]| Err("no field");
    assert_eq!(
        dynamics.step(&mut state, &mut broken),
        Err(StepError::Force("no field"))
    );
    let outcome = dynamics.step(&mut state, &mut field(|_| Vector::repeat(f64::NAN)));
    assert_eq!(
        outcome,
        Err(DynamicsError::ForceNotFinite { sphere: 0 }.into())
    );
    let outcome = dynamics.step(&mut state, &mut field(|_| Vector::repeat(1e30)));
    assert!(matches!(
        outcome,
        Err(StepError::Dynamics(DynamicsError::StepTooLong { .. }))
    ));
    assert_eq!(state, before);
}

#[test]
fn a_saved_state_continues_with_the_same_bits_on_any_number_of_threads() {
    let (system, positions) = crystal(Lattice::Fcc, 3, 0.5, 0.8);
    for (name, hydrodynamics) in NAMES
        .into_iter()
        .flat_map(|name| [(name, false), (name, true)])
    {
        let fresh = || {
            let mut dynamics = dynamics(&system, name, 5);
            dynamics.add_external(Box::new(VanDerWaals::new(2.0, 0.02).unwrap()));
            if hydrodynamics {
                let mobility = RotnePrager::default().with_tolerance(1e-2).unwrap();
                dynamics.set_mobility(Box::new(mobility)).unwrap();
            }
            dynamics
        };
        let mut unbroken = fresh();
        let mut state = unbroken
            .start(positions.clone(), 0.004, &mut no_force())
            .unwrap();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(3)
            .build()
            .unwrap();
        for _ in 0..if hydrodynamics { 4 } else { 40 } {
            let saved = serde_json::to_string(&state).unwrap();
            let mut resumed: State = serde_json::from_str(&saved).unwrap();
            pool.install(|| fresh().step(&mut resumed, &mut no_force()))
                .unwrap();
            unbroken.step(&mut state, &mut no_force()).unwrap();
            assert!(state == resumed, "{name} at step {}", state.steps());
        }
        assert!(state.collisions() > 10);
    }
}
