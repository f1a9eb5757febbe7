//! Small-angle scattering, its fit to a curve, and the value of a parameter from such fits.

use std::f64::consts::{PI, TAU};

use bd_integrate::observe::{Intensity, MeasuredPoint, Trial, best_value};
use bd_integrate::{System, Vector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::support::{assert_near, cube, dynamics, no_force, packing};

fn amplitude(q: f64, radius: f64) -> f64 {
    let x = q * radius;
    3.0 * (x.sin() - x * x.cos()) / q.powi(3)
}

fn scattered(random: &mut ChaCha8Rng, count: usize, side: f64) -> Vec<Vector> {
    (0..count)
        .map(|_| Vector::from_fn(|_, _| side * random.random::<f64>()))
        .collect()
}

#[test]
fn a_dilute_mixture_scatters_its_mean_form_factor() {
    let kinds = [(0.7, 2.5), (1.3, -0.8), (1.3, 0.0)];
    let (radii, contrasts): (Vec<_>, Vec<_>) = kinds.into_iter().cycle().take(30).unzip();
    let system = System::new(cube(70.0), radii.clone()).unwrap();
    let mut intensity = Intensity::new(&system, &radii, &contrasts, None).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..100 {
        intensity.sample(&scattered(&mut random, 30, 70.0)).unwrap();
    }
    let squares = |q: f64| {
        kinds
            .map(|(r, c)| (c * amplitude(q, r)).powi(2))
            .iter()
            .sum::<f64>()
    };
    let forward: f64 = kinds.map(|(r, c)| (c * r * r * r).powi(2)).iter().sum();
    let absolute = 10.0 * forward * (4.0 * PI / 3.0).powi(2) / 70_f64.powi(3);
    assert_near(intensity.forward_intensity(), absolute, 1e-12, "I(0)");

    let curve = intensity.curve();
    assert_near(curve[0].q, TAU / 70.0, 1e-12, "the first q");
    assert!(curve.last().unwrap().q > 1.3 * 4.49 / 0.7);
    let mut deviations = 0.0;
    for point in &curve {
        let exact = squares(point.q) / forward;
        assert_near(point.form_factor, exact, 1e-9, "P");
        assert_near(
            point.intensity.mean,
            exact,
            if point.q > 1.0 { 0.025 } else { 0.2 },
            "I",
        );
        deviations += ((point.intensity.mean - exact) / point.intensity.error.unwrap()).powi(2);
    }
    assert_near(deviations, curve.len() as f64, 0.35, "the errors");
}

#[test]
fn every_sphere_of_a_spread_has_its_own_amplitude() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    // So many that the sums come from the transform.
    let (count, side) = (700, 9.0);
    let radii: Vec<f64> = (0..count).map(|_| random.random_range(0.6..1.5)).collect();
    let contrasts: Vec<f64> = (0..count).map(|i| [1.7, -0.4][i % 2]).collect();
    let positions = scattered(&mut random, count, side);
    let system = System::new(cube(side), radii.clone()).unwrap();
    let mut intensity = Intensity::new(&system, &radii, &contrasts, Some(14.0)).unwrap();
    intensity.sample(&positions).unwrap();

    let point = intensity.curve().into_iter().find(|at| at.q > 4.7).unwrap();
    let (unit, mut sums) = (TAU / side, Vec::new());
    let shell = (2.0 * point.q / unit).round();
    for index in 0..19 * 19 * 19 {
        let order = [index % 19, index / 19 % 19, index / 361];
        let order = Vector::from(order.map(|n: i32| f64::from(n - 9)));
        if (2.0 * order.norm()).round() == shell {
            let sum = |wave: fn(f64) -> f64| -> f64 {
                let term = |i: usize| {
                    contrasts[i]
                        * amplitude(point.q, radii[i])
                        * wave(unit * order.dot(&positions[i]))
                };
                (0..count).map(term).sum()
            };
            sums.push(sum(f64::sin).powi(2) + sum(f64::cos).powi(2));
        }
    }
    let forward: f64 = (0..count)
        .map(|i| (contrasts[i] * radii[i].powi(3)).powi(2))
        .sum();
    let direct = sums.iter().sum::<f64>() / (sums.len() as f64 * forward);
    assert_near(point.intensity.mean, direct, 1e-4, "I");
}

/// S for hard spheres of `radius`, from the direct correlation function of Percus and Yevick.
fn percus_yevick(q: f64, radius: f64, eta: f64) -> f64 {
    let alpha = (1.0 + 2.0 * eta).powi(2) / (1.0 - eta).powi(4);
    let beta = 6.0 * eta * (1.0 + 0.5 * eta).powi(2) / (1.0 - eta).powi(4);
    let k = 2.0 * q * radius;
    let term = |x: f64| (alpha - beta * x + 0.5 * eta * alpha * x.powi(3)) * x * (k * x).sin() / k;
    let integral = (0..500)
        .map(|i| term((f64::from(i) + 0.5) / 500.0))
        .sum::<f64>()
        / 500.0;
    1.0 / (1.0 + 24.0 * eta * integral)
}

#[test]
fn hard_spheres_follow_percus_and_yevick() {
    let (count, radius, eta) = (100, 1.2_f64, 0.2);
    let side = radius * (4.0 * PI * count as f64 / (3.0 * eta)).cbrt();
    let (system, positions) = packing(cube(side), vec![radius; count], 2);
    let core = vec![0.9; count];
    let mut intensity = Intensity::new(&system, &core, &vec![3.0; count], Some(5.0)).unwrap();
    let (mut dynamics, mut force) = (dynamics(&system, "euler", 4), no_force());
    let mut state = dynamics.start(positions, 0.03, &mut force).unwrap();
    for step in 0..15_000 {
        dynamics.step(&mut state, &mut force).unwrap();
        if step > 300 && step % 10 == 0 {
            intensity.sample(state.positions()).unwrap();
        }
    }
    for point in intensity.curve() {
        let (found, theory) = (point.structure_factor, percus_yevick(point.q, radius, eta));
        // The first shells have few vectors, so their own noise is of the size of the tolerance.
        let noise = if point.q < 1.0 {
            2.0 * found.error.unwrap()
        } else {
            0.0
        };
        assert!(
            (found.mean - theory).abs() < 0.03 * theory + noise,
            "{point:?}: {theory}"
        );
    }
}

#[test]
fn a_fit_finds_scale_background_and_radius_through_the_resolution() {
    let system = System::new(cube(40.0), vec![1.4]).unwrap();
    let mut intensity = Intensity::new(&system, &[1.4], &[1.0], None).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(8);
    let form = |q: f64| (amplitude(q, 1.13) / 1.13_f64.powi(3)).powi(2);
    let measured: Vec<_> = (1..300)
        .map(|index| {
            let q = 0.03 * f64::from(index);
            let weights = (-400..=400)
                .map(|i| 0.01 * f64::from(i))
                .map(|x| (x, (-0.5 * x * x).exp()));
            let smeared: f64 = weights.map(|(x, w)| w * form(q * (1.0 + 0.06 * x))).sum();
            let exact = 37.0 * smeared * 0.01 / TAU.sqrt() - 0.02;
            let error = 0.004 + 0.01 * exact.abs();
            let noise: f64 = random.sample(StandardNormal);
            MeasuredPoint::new(q, exact + error * noise, error, 0.06 * q)
        })
        .collect();
    assert!(intensity.fit(&measured, true).is_err());
    intensity.sample(&[Vector::new(3.0, 1.0, 2.0)]).unwrap();

    let fit = intensity.fit(&measured, true).unwrap();
    assert_eq!(
        fit.points.len(),
        294,
        "five lie below the box's first wave number"
    );
    assert_near(fit.chi_squared_per_point(), 1.0, 0.2, "χ²");
    for (found, exact) in [
        (fit.scale, 37.0),
        (fit.background, -0.02),
        (fit.radius.unwrap(), 1.13),
    ] {
        assert!((found.value - exact).abs() < 3.0 * found.error, "{found:?}");
        assert!(found.error < 0.03 * f64::abs(exact), "{found:?}");
    }
    assert!(
        intensity
            .fit(&measured, false)
            .unwrap()
            .chi_squared_per_point()
            > 100.0
    );
    assert!(intensity.fit(&measured[..8], false).is_err());
}

/// Noisy trials against a noisy curve of the charge `truth`, for a model that saturates.
fn trials(random: &mut ChaCha8Rng, truth: f64, charges: &[f64]) -> Vec<Trial> {
    let model = |charge: f64, point: u32| {
        let effective = (charge.abs() / 400.0).tanh();
        25.0 * effective * (0.2 * f64::from(point) + 0.5 * effective).sin()
    };
    let mut noise = || random.sample::<f64, _>(StandardNormal);
    let data: Vec<f64> = (0..60).map(|point| model(truth, point) + noise()).collect();
    let mut part = |charge| {
        (0..60)
            .map(|at| model(charge, at) + 2.0 * noise() - data[at as usize])
            .collect()
    };
    (charges.iter())
        .map(|&charge| Trial::new(charge, (0..8).map(|_| part(charge)).collect()))
        .collect()
}

#[test]
fn the_error_of_the_best_value_is_its_scatter() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let charges: Vec<f64> = (0..9).map(|step| -120.0 * 1.15_f64.powi(step)).collect();
    let mut squares = 0.0;
    for _ in 0..200 {
        let found = best_value(&trials(&mut random, -217.0, &charges)).unwrap();
        let (value, error) = found.estimate.unwrap();
        assert!(found.upper_bound.unwrap() < value && value < found.lower_bound.unwrap());
        squares += ((value + 217.0) / error).powi(2) / 200.0;
    }
    assert_near(squares.sqrt(), 1.0, 0.2, "the scatter in errors");
}

#[test]
fn a_saturated_charge_has_only_a_lower_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let charges: Vec<f64> = (0..8).map(|step| 200.0 * 1.7_f64.powi(step)).collect();
    let mut right = 0;
    for _ in 0..100 {
        let found = best_value(&trials(&mut random, 3000.0, &charges)).unwrap();
        let is_open = found.estimate.is_none() && found.upper_bound.is_none();
        right += u32::from(is_open && (500.0..3000.0).contains(&found.lower_bound.unwrap()));
        let flat = best_value(&trials(&mut random, 3000.0, &charges[5..])).unwrap();
        assert_eq!((flat.lower_bound, flat.upper_bound), (None, None));
    }
    assert!(right >= 90, "{right}");
}
