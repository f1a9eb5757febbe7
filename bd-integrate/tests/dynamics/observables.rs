use std::f64::consts::TAU;

use bd_integrate::observe::*;
use bd_integrate::{Noise, SimulationBox, System, Vector};
use pb_grid::Lattice;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

fn ideal_gas(system: &System, random: &mut ChaCha8Rng) -> Vec<Vector> {
    let [width, depth, height] = system.cell().lengths();
    let wall = if system.cell().is_slit() {
        system.radii()[0]
    } else {
        0.0
    };
    let ranges = [0.0..width, 0.0..depth, wall..height - wall];
    let mut place = || Vector::from(ranges.clone().map(|range| random.random_range(range)));
    (0..system.count()).map(|_| place()).collect()
}

#[test]
fn block_errors_match_the_true_error_of_correlated_samples() {
    // x' = ρx + ξ has a mean with the error 1/((1 − ρ)√n).
    for (memory, samples) in [(0.0, 500), (0.95, 20_000), (0.95, 1500)] {
        let mut squares = 0.0;
        let mut noise = vec![Vector::zeros(); samples];
        for run in 0..40 {
            Noise::new(1).draw(run).fill(0, &mut noise);
            let (mut averages, mut value) = (BlockAverages::new(1), 0.0);
            for kick in &noise {
                value = memory * value + kick.x;
                averages.push(&[7.0 + value]);
            }
            assert_eq!(averages.samples(), samples as u64);
            squares += averages.estimate(0).unwrap().error.unwrap().powi(2) / 40.0;
        }
        let exact = 1.0 / ((1.0 - memory) * (samples as f64).sqrt());
        assert_near(squares.sqrt(), exact, 0.2, "error");
    }
}

#[test]
fn a_drifting_series_is_flagged_and_its_late_half_is_averaged() {
    let mut averages = BlockAverages::new(1);
    assert_eq!(averages.estimate(0), None);
    (0..256).for_each(|n| averages.push(&[f64::from(n)]));
    assert!(!averages.estimate(0).unwrap().reliable);
    assert_eq!(averages.late_estimate(0).unwrap().mean, 191.5);
}

#[test]
fn the_drift_is_taken_out_of_the_displacement() {
    let moved = [Vector::new(3.0, 1.0, 0.0), Vector::new(3.0, -1.0, 0.0)];
    assert_eq!(
        mean_square_displacement(&[Vector::zeros(); 2], &moved, true),
        1.0
    );
    assert_eq!(
        mean_square_displacement(&[Vector::zeros(); 2], &moved, false),
        10.0
    );
}

#[test]
fn lattices_have_their_known_bond_order() {
    for (lattice, q6, neighbours) in [
        (Lattice::Fcc, 0.574_52, 12.0),
        (Lattice::Bcc, 0.510_69, 14.0),
        (Lattice::Sc, 0.353_55, 6.0),
    ] {
        let (system, positions) = crystal(lattice, 3, 0.05, 1.4);
        let order = bond_order(&system, &positions, 1.38 * system.mean_distance()).unwrap();
        assert_near(order.global, q6, 2e-5, "Q6");
        assert_near(order.local, q6, 2e-5, "q6");
        assert_eq!(order.neighbours, neighbours);
    }
    // One bond has the order 1 in any direction.
    let pair = System::new(cube(30.0), vec![0.5; 2]).unwrap();
    let order = bond_order(&pair, &[Vector::zeros(), Vector::new(0.7, -1.1, 1.6)], 3.0);
    assert_near(order.unwrap().global, 1.0, 1e-12, "one bond");
}

#[test]
fn an_ideal_gas_has_no_structure_in_a_box_or_a_slit() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for build in [SimulationBox::periodic, SimulationBox::slit] {
        let system = System::new(build([11.0, 13.0, 5.0]).unwrap(), vec![0.6; 150]).unwrap();
        let mut distribution = PairDistribution::new(&system, 9.0, 9).unwrap();
        let mut factor = StructureFactor::new(&system, 3.0).unwrap();
        for _ in 0..300 {
            let positions = ideal_gas(&system, &mut random);
            distribution.sample(&system, &positions).unwrap();
            factor.sample(&positions);
        }
        for (_, g) in distribution.curve() {
            assert_near(g.mean, 149.0 / 150.0, 0.03, "g");
        }
        assert_near(
            distribution.contact_value().unwrap().mean,
            1.0,
            0.1,
            "g at contact",
        );
        for (k, s) in factor.curve() {
            assert!(
                (s.mean - 1.0).abs() < 4.0 * s.error.unwrap(),
                "S({k}) = {s:?}"
            );
        }
    }
}

#[test]
fn a_crystal_scatters_only_into_its_bragg_peaks() {
    let (system, positions) = crystal(Lattice::Fcc, 2, 0.04, 0.8);
    let first_peak = 3_f64.sqrt() * 2.0 * TAU / system.cell().lengths()[0];
    let mut factor = StructureFactor::new(&system, 1.1 * first_peak).unwrap();
    factor.sample(&positions);
    let peaks: Vec<_> = (factor.curve().into_iter())
        .filter(|(_, s)| s.mean > 1e-9)
        .collect();
    assert_eq!(peaks.len(), 1);
    assert_near(peaks[0].0, first_peak, 0.05, "wave number");
    // The shell holds the orders with n² = 11 to 14: 24 + 8 + 24 + 48 vectors, 8 of them peaks.
    assert_near(peaks[0].1.mean, 32.0 * 8.0 / 104.0, 1e-9, "height");
}

#[test]
fn free_spheres_give_their_diffusion_constant_and_scattering_function() {
    let (radius, dt) = (1.6, 0.05);
    for (seed, cell) in (1..).zip([cube(20.0), SimulationBox::slit([20.0; 3]).unwrap()]) {
        let system = System::new(cell, vec![radius; 20]).unwrap();
        let mut dynamics = dynamics(&system, "euler", seed);
        dynamics.remove_hard_core();
        let mut diffusion = Diffusion::new(dt, true);
        let mut scattering = Scattering::new(&system, &[0.9, 2.2], dt).unwrap();
        let positions = ideal_gas(&system, &mut ChaCha8Rng::seed_from_u64(2));
        average(
            &mut dynamics,
            (positions, dt, 6000),
            &mut no_force(),
            |state| {
                diffusion.sample(state.positions());
                scattering.sample(state.positions());
                0.0
            },
        );
        for (constant, precision) in [(diffusion.short_time(), 0.01), (diffusion.long_time(), 0.1)]
        {
            let value = constant.unwrap().value.scaled(radius);
            assert!(value.error.unwrap() < precision);
            assert!(
                (value.mean - 1.0).abs() < 3.0 * value.error.unwrap(),
                "{value:?}"
            );
        }
        let curve = diffusion.curve();
        assert!(curve.is_sorted_by(|a, b| a.0 < b.0) && curve.len() < 45);
        for (lag, msd) in curve.into_iter().filter(|(lag, _)| *lag < 3.0) {
            assert_near(msd.mean, 0.95 * 6.0 * lag / radius, 0.06, "MSD");
        }
        for curve in scattering.curves() {
            for (time, coherent, own) in curve.points.into_iter().filter(|point| point.0 < 3.0) {
                let expected = (-curve.wave_number.powi(2) * time / radius).exp();
                assert!((own.mean - expected).abs() < 0.02, "F_s at {time}");
                assert!((coherent.mean - expected).abs() < 0.1, "F at {time}");
            }
        }
    }
}

#[test]
fn the_diffusion_constant_scatters_as_its_error_says() {
    let system = System::new(cube(50.0), vec![0.7; 4]).unwrap();
    let scores: Vec<f64> = (0..100)
        .map(|seed| {
            let mut dynamics = dynamics(&system, NAMES[2], seed);
            dynamics.remove_hard_core();
            let mut diffusion = Diffusion::new(0.3, true);
            average(
                &mut dynamics,
                (vec![Vector::zeros(); 4], 0.3, 600),
                &mut no_force(),
                |state| {
                    diffusion.sample(state.positions());
                    0.0
                },
            );
            let found = diffusion.long_time().unwrap().value.scaled(0.7);
            (found.mean - 1.0) / found.error.unwrap()
        })
        .collect();
    let moment = |n| scores.iter().map(|score| score.powi(n)).sum::<f64>() / 100.0;
    assert!(moment(1).abs() < 0.35, "the mean score is {}", moment(1));
    assert_near(moment(2).sqrt(), 1.0, 0.25, "rms score");
}
