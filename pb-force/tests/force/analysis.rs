//! Fits, the melting variables, and the set-up of pairs.

use pb_force::{
    Dlvo, FitError, ProbedForce, Renormalization, ScaledState, YukawaFit, isolated_pair, partner,
};
use pb_grid::{Lattice, Vector};
use pb_solve::{Accuracy, Medium, Problem, SolveError};
use rand::{Rng, SeedableRng};

fn curve(force: impl Fn(f64) -> f64, relative_error: f64) -> Vec<(f64, f64, f64)> {
    let distances = (0..9).map(|step| 4.0 + 0.5 * f64::from(step));
    distances
        .map(|r| (r, force(r), relative_error * force(r).abs()))
        .collect()
}

#[test]
fn a_fit_recovers_the_law_of_unequal_and_opposite_spheres() {
    let law = Dlvo::new(0.02, 0.7, [900.0, -400.0], [1.5, 0.8]);
    let fit = YukawaFit::new(&curve(|r| law.force(r), 0.0), 0.02, [1.5, 0.8]).unwrap();
    assert!(fit.is_yukawa);
    assert!((fit.charge - 600.0).abs() < 1e-7 && (fit.law.kappa() - 0.7).abs() < 1e-10);
    let by_hand = -0.02 * 900.0 * 400.0 * (0.7_f64 * 2.3).exp() / (2.05 * 1.56);
    assert!((fit.law.prefactor() / by_hand - 1.0).abs() < 1e-9);
}

#[test]
fn the_standard_errors_are_the_scatter_of_noisy_fits() {
    let law = Dlvo::new(0.012, 2.0, [1000.0; 2], [1.2; 2]);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let (mut scatter, mut claimed) = ([0.0; 2], [0.0; 2]);
    for _ in 0..2000 {
        let mut points = curve(|r| law.force(r), 0.0);
        for point in &mut points {
            point.1 *= 1.0 + random.random_range(-0.02..0.02);
        }
        let fit = YukawaFit::new(&points, 0.012, [1.2; 2]).unwrap();
        scatter[0] += (fit.charge - 1000.0).powi(2);
        scatter[1] += (fit.law.kappa() - 2.0).powi(2);
        claimed[0] += fit.charge_error.powi(2);
        claimed[1] += fit.kappa_error.powi(2);
    }
    for (scatter, claimed) in scatter.into_iter().zip(claimed) {
        assert!(
            (scatter / claimed - 1.0).abs() < 0.12,
            "{scatter} {claimed}"
        );
    }
}

#[test]
fn other_curves_are_not_called_yukawa() {
    let fit = |force: fn(f64) -> f64| YukawaFit::new(&curve(force, 0.01), 0.012, [1.0; 2]);
    assert!(!fit(|r| (-0.1 * r * r).exp()).unwrap().is_yukawa);
    assert_eq!(fit(|r| 6.2 - r), Err(FitError::ChangesSign));
    assert_eq!(fit(|r| 1.0 / r), Err(FitError::Unscreened));
    let short = YukawaFit::new(
        &[(4.0, 2.0, 0.0), (5.0, 1.0, 0.0), (4.0, 2.0, 0.0)],
        0.012,
        [1.0; 2],
    );
    assert_eq!(short, Err(FitError::TooFewPoints));
}

#[test]
fn each_force_is_judged_by_its_own_error() {
    let law = Dlvo::new(0.012, 1.5, [800.0; 2], [1.2; 2]);
    let passes = |error_of_the_odd_one: f64, error_of_the_others: f64| {
        let mut points = curve(|r| law.force(r), error_of_the_others);
        points[4].1 *= 1.08;
        points[4].2 = error_of_the_odd_one * points[4].1;
        YukawaFit::new(&points, 0.012, [1.2; 2]).unwrap().is_yukawa
    };
    assert!(passes(0.1, 0.001));
    assert!(!passes(0.001, 0.1));
}

#[test]
fn theta_matches_a_direct_sum_and_the_madelung_limit() {
    let state = |lattice, lambda: f64| {
        let law = Dlvo::new(0.012, lambda / 3.0, [500.0; 2], [1.1; 2]);
        (ScaledState::new(lattice, &law, 3.0), law)
    };
    let (fcc, law) = state(Lattice::Fcc, 5.0);
    assert!((fcc.theta - 0.020_627_9).abs() < 1e-7, "{}", fcc.theta);
    let phonon = law.prefactor() / 3.0 * 2.0 * 25.0 * fcc.theta / 3.0;
    assert!((fcc.temperature * phonon - 1.0).abs() < 1e-12);

    // The one-component plasma on bcc has −0.895929 Z²/r_s a particle.
    let lambda = 0.01;
    let madelung = -0.895_929 * (4.0 * std::f64::consts::PI / 3.0).cbrt();
    let limit = 2.0 * std::f64::consts::PI / (lambda * lambda) + madelung + lambda / 2.0;
    assert!((state(Lattice::Bcc, lambda).0.theta - limit).abs() < 1e-4);
}

#[test]
fn the_images_of_an_isolated_pair_are_negligible() {
    for (kappa, distance) in [(0.1, 8.0), (0.5, 3.0), (3.0, 2.6)] {
        let direction = Vector::new(2.0, -1.0, 2.0) / 3.0;
        let (cell, pair) = isolated_pair(kappa, [1.0, 1.5], distance, direction, 1e-2).unwrap();
        let law = Dlvo::new(0.012, kappa, [4.0; 2], [1.0, 1.5]);
        let total: f64 = (Lattice::Sc.sites([5; 3], 1.0))
            .map(|site| {
                site.add_scalar(-2.0)
                    .component_mul(&Vector::from(cell.lengths()))
            })
            .map(|shift| pair[1].position - pair[0].position + shift)
            .map(|offset| law.force(offset.norm()) * offset.normalize().dot(&direction))
            .sum();
        assert!((total / law.force(distance) - 1.0).abs() < 1e-3);
    }
}

#[test]
fn the_partner_is_the_first_site_on_the_line() {
    let (cell, spheres) = Lattice::Fcc.crystal([3; 3], 0.03, 1.0).unwrap();
    let constant = Lattice::Fcc.constant(0.03, 1.0);
    for line in [[0.5, 0.5, 0.0], [-1.0, 0.0, 0.0], [1.0, 1.0, 1.0]].map(Vector::from) {
        let (_, offset) = partner(&cell, &spheres, 5, Some(line.normalize())).unwrap();
        assert!((offset - constant * line).norm() < 1e-9);
    }
    let nearest = partner(&cell, &spheres, 5, None).unwrap().1.norm();
    assert!((nearest - constant * 0.5_f64.sqrt()).abs() < 1e-9);
    assert_eq!(partner(&cell, &spheres[..1], 0, None), None);
}

#[test]
fn a_weak_force_among_strong_ones_is_resolved_from_a_poor_estimate() {
    let wanted = Accuracy::new(1e-2, 1e-4).unwrap();
    let strong = [Vector::new(0.0, 0.6, 0.0)];
    let mut solves = 0;
    let solve = |asked: Accuracy| {
        solves += 1;
        let worst = 0.05 + asked.allowed_error(0.6);
        Ok::<_, SolveError>(ProbedForce::new(worst, &strong))
    };
    let (found, asked) = ProbedForce::new(40.0, &[]).resolve(wanted, solve).unwrap();
    assert!((found.force - 0.05).abs() < 5e-4 && found.error(asked) < 5e-4);
    assert!(solves <= 3, "{solves}");
}

#[test]
fn renormalization_gives_the_cell_model_of_the_box() {
    let (cell, spheres) = Lattice::Bcc.crystal([2; 3], 0.03, 2.0).unwrap();
    let mut problem = Problem::new(cell, Medium::with_salt(0.024, 0.5).unwrap());
    (spheres.into_iter()).for_each(|sphere| problem.push_charged(sphere, -600.0));
    let renormalized = Renormalization::new(&problem, false).unwrap();
    assert!((renormalized.effective_charges()[7] + 473.9616).abs() < 1e-3);
    assert!((renormalized.effective_kappa() - 1.018147 / 2.0).abs() < 1e-6);
}
