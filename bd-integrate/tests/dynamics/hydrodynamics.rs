use std::f64::consts::PI;

use bd_integrate::external::HarmonicTraps;
use bd_integrate::mobility::{Mobility, RotnePrager};
use bd_integrate::{Noise, SimulationBox, System, Vector};
use nalgebra::{DMatrix, DVector};
use pb_grid::Lattice;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

fn flat(values: &[Vector]) -> DVector<f64> {
    DVector::from_iterator(3 * values.len(), values.iter().flatten().copied())
}

fn matrix(mobility: &mut RotnePrager, system: &System, positions: &[Vector]) -> DMatrix<f64> {
    mobility.update(system, positions).unwrap();
    let columns: Vec<_> = (0..3 * positions.len())
        .map(|column| {
            let mut forces = vec![Vector::zeros(); positions.len()];
            let mut velocities = forces.clone();
            forces[column / 3][column % 3] = 1.0;
            mobility.apply(&forces, &mut velocities);
            flat(&velocities)
        })
        .collect();
    DMatrix::from_columns(&columns)
}

fn split(splitting: f64) -> RotnePrager {
    RotnePrager::default().with_splitting(splitting).unwrap()
}

#[test]
fn one_sphere_follows_hasimoto_whatever_the_splitting() {
    for (radius, side) in [(0.7, 3.0), (1.6, 12.0), (2.0, 55.0)] {
        let system = System::new(cube(side), vec![radius]).unwrap();
        let ratio = radius / side;
        let expected = (1.0 - 2.837297 * ratio + 4.0 * PI / 3.0 * ratio.powi(3)) / radius;
        let splits = [0.7, 2.0, 5.0, 20.0].map(|product| split(product / side));
        for mut mobility in splits.into_iter().chain([RotnePrager::default()]) {
            let found = matrix(&mut mobility, &system, &[Vector::new(0.3, -9.0, 1.1)]);
            let error = (found / expected - DMatrix::identity(3, 3)).amax();
            assert!(error < 1e-4, "{error} at a/L = {ratio}");
        }
    }
}

#[test]
fn a_pair_in_a_huge_box_has_the_rotne_prager_tensor() {
    let (a, b, offset) = (0.6, 1.7, Vector::new(1.5, -2.0, 0.9));
    let system = System::new(cube(1e6), vec![a, b]).unwrap();
    let found = matrix(
        &mut RotnePrager::default(),
        &system,
        &[Vector::zeros(), offset],
    );
    let (r, along) = (
        offset.norm(),
        offset * offset.transpose() / offset.norm_squared(),
    );
    let one = nalgebra::Matrix3::identity();
    let expected = 0.75 / r * (one + along + (a * a + b * b) / (r * r) * (one / 3.0 - along));
    assert!((found.fixed_view::<3, 3>(0, 3) - expected).amax() < 1e-5);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_mobility_is_symmetric_positive_and_blind_to_the_splitting(
        radii in prop::collection::vec(0.3..1.5_f64, 1..14),
        lengths in prop::array::uniform3(6.5..14.0_f64),
        splitting in 0.15..0.9_f64,
    ) {
        let (system, positions) = packing(SimulationBox::periodic(lengths).unwrap(), radii, 4);
        let found = matrix(&mut RotnePrager::default(), &system, &positions);
        prop_assert!((&found - found.transpose()).amax() < 1e-13);
        prop_assert!(found.symmetric_eigenvalues().min() > 0.02);
        let mut exact = split(splitting).with_tolerance(1e-8).unwrap();
        prop_assert!((found - matrix(&mut exact, &system, &positions)).amax() < 1e-4);
    }
}

#[test]
fn the_mobility_has_no_divergence() {
    let cell = SimulationBox::periodic([7.0, 8.0, 9.0]).unwrap();
    let system = System::new(cell, vec![0.8, 1.2]).unwrap();
    let mut mobility = RotnePrager::default().with_tolerance(1e-10).unwrap();
    let mut divergence = DVector::zeros(6);
    for (column, step) in (0..6).flat_map(|column| [(column, 1e-4), (column, -1e-4)]) {
        let mut positions = [Vector::zeros(), Vector::new(1.9, 1.0, -0.7)];
        positions[column / 3][column % 3] += step;
        divergence += matrix(&mut mobility, &system, &positions).column(column) / (2.0 * step);
    }
    assert!(divergence.amax() < 1e-6);
}

#[test]
fn the_noise_has_the_mobility_as_its_covariance() {
    let cell = SimulationBox::periodic([5.5, 6.5, 8.0]).unwrap();
    let (system, positions) = packing(cell, vec![1.3, 0.7, 1.0, 1.1], 3);
    // The first leaves nearly all to Lanczos, and the second nearly half to the waves.
    for splitting in [0.2, 0.45] {
        let mut mobility = split(splitting).with_tolerance(1e-3).unwrap();
        let expected = matrix(&mut mobility, &system, &positions);
        let whiten = expected.cholesky().unwrap().l().try_inverse().unwrap();
        let (mut covariance, mut values) = (DMatrix::zeros(12, 12), positions.clone());
        let draws = 10_000;
        for step in 0..draws {
            mobility
                .noise(&Noise::new(6).draw(step), &mut values)
                .unwrap();
            let white = &whiten * flat(&values);
            covariance += &white * white.transpose() / draws as f64;
        }
        assert_near(covariance.trace(), 12.0, 0.012, "trace");
        assert!((covariance - DMatrix::identity(12, 12)).amax() < 0.045);
    }
}

#[test]
fn the_noise_converges_near_close_packing() {
    let (system, positions) = crystal(Lattice::Fcc, 3, 0.73, 1.2);
    let (mut mobility, mut values) = (RotnePrager::default(), positions.clone());
    mobility.update(&system, &positions).unwrap();
    assert_eq!(mobility.noise(&Noise::new(1).draw(0), &mut values), Ok(()));
}

#[test]
fn hydrodynamics_leaves_the_equilibrium_of_colliding_spheres_unchanged() {
    // Three unequal spheres pulled into one trap, where they touch all the time.
    let system = System::new(cube(200.0), vec![0.6, 0.9, 1.3]).unwrap();
    let spread = |name: &str, hydrodynamics: bool, dt: f64, steps: usize| {
        let mut dynamics = dynamics(&system, name, 7);
        let centres = (0..3).map(|sphere| (sphere, Vector::zeros())).collect();
        let trap = HarmonicTraps::new(centres, Vector::new(1.0, 2.0, 3.0)).unwrap();
        dynamics.add_external(Box::new(trap));
        if hydrodynamics {
            let mobility = split(0.016).with_tolerance(1e-2).unwrap();
            dynamics.set_mobility(Box::new(mobility)).unwrap();
        }
        let positions = vec![-2.0 * Vector::x(), Vector::zeros(), 2.5 * Vector::x()];
        average(
            &mut dynamics,
            (positions, dt, steps),
            &mut no_force(),
            |state| state.external().energy,
        )
    };
    let expected = spread(NAMES[2], false, 0.02, 100_000);
    for name in NAMES {
        let found = spread(name, true, 0.02, 25_000);
        assert_near(found.mean, expected.mean, 0.04, name);
    }
}

#[test]
fn a_slit_and_pinned_spheres_are_refused_by_name() {
    let slit = System::new(SimulationBox::slit([9.0; 3]).unwrap(), vec![1.5]).unwrap();
    let mut pinned = System::new(cube(9.0), vec![1.5]).unwrap();
    pinned.pin(0).unwrap();
    for (system, word) in [(slit, "slit"), (pinned, "pinned")] {
        let refusal = dynamics(&system, "euler", 0).set_mobility(Box::new(RotnePrager::default()));
        assert!(refusal.unwrap_err().to_string().contains(word));
    }
}
