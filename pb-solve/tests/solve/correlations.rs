//! The local correction for correlated ions, and the warning that asks for it.

use std::sync::Arc;

use pb_solve::electrolyte::{CorrelatedIons, PointIons};
use pb_solve::surface::ConstantCharge;
use pb_solve::{CellModel, Electrolyte, Medium, StrongCoupling, Surface};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::cell_model::rows;

fn medium(ions: PointIons, bjerrum_length: f64, correlated: bool) -> Medium {
    let ions: Arc<dyn Electrolyte> = if correlated {
        Arc::new(CorrelatedIons::new(ions, bjerrum_length).unwrap())
    } else {
        Arc::new(ions)
    };
    Medium::new(bjerrum_length, ions).unwrap()
}

/// The pressure and the warnings for a row of `cell_monte_carlo.csv`.
fn salt_free_cell(row: &[f64], correlated: bool) -> (f64, Vec<StrongCoupling>) {
    let medium = medium(PointIons::counterions(-row[1]).unwrap(), row[2], correlated);
    let surface: Arc<dyn Surface> = Arc::new(ConstantCharge::on_sphere(row[0], 1.0));
    let cell = CellModel::solve(&medium, surface.as_ref(), 1.0, row[3]).unwrap();
    (cell.pressure(), cell.strong_coupling(&surface))
}

#[test]
fn the_cell_follows_monte_carlo_and_warns_where_it_does_not() {
    for row in rows("cell_monte_carlo.csv") {
        let (exact, local) = (row[4], row[7]);
        let (pressure, warnings) = salt_free_cell(&row, true);
        assert!((pressure / local - 1.0).abs() < 5e-4, "{row:?}: {pressure}");
        let is_strongest = row[6] > 1.6 * exact;
        let allowed = if is_strongest { 0.25 } else { 0.06 };
        assert!((pressure / exact - 1.0).abs() < allowed, "{row:?}");
        assert_eq!(warnings == [StrongCoupling::BeyondCorrection], is_strongest);

        let (pressure, warnings) = salt_free_cell(&row, false);
        let is_off = pressure > 1.05 * exact;
        assert_eq!(warnings == [StrongCoupling::AtSurface], is_off, "{row:?}");
    }
}

#[test]
fn a_strong_coupling_that_changes_little_is_not_reported() {
    // Two charges on a small sphere bind no counterions, although Ξ = 1.2.
    assert_eq!(salt_free_cell(&[2.0, 1.0, 1.1, 1e-7], false).1, []);
}

#[test]
fn dilute_salt_follows_the_limiting_law() {
    let (bjerrum_length, kappa) = (0.014, 0.03);
    for salt in [[(1.0, 1.0), (-1.0, 1.0)], [(3.0, 2.0), (-2.0, 3.0)]] {
        let ideal = PointIons::with_kappa(kappa, &salt).unwrap();
        let ions = CorrelatedIons::new(ideal.clone(), bjerrum_length).unwrap();
        for (species, (z, _)) in salt.into_iter().enumerate() {
            let density = ideal.density(species, 0.0);
            assert!((ions.density(species, 0.0) / density - 1.0).abs() < 1e-12);
            let limit = -0.5 * z * z * kappa * bjerrum_length;
            assert!(((ions.activity(species) / density).ln() / limit - 1.0).abs() < 2e-3);
        }
        // −κ³/24π, times 4πλ_B.
        let excess = ions.reservoir_pressure() - ideal.reservoir_pressure();
        assert!((excess / (-kappa.powi(3) * bjerrum_length / 6.0) - 1.0).abs() < 2e-3);
    }
}

#[test]
fn a_closed_cell_keeps_its_salt_and_finds_a_neutral_reservoir() {
    let salt = PointIons::with_kappa(0.8, &[(2.0, 1.0), (-1.0, 2.0)]).unwrap();
    let medium = medium(salt.clone(), 0.21, true);
    let surface = ConstantCharge::on_sphere(-55.0, 1.2);
    let cell = CellModel::solve_closed(&medium, &surface, 1.2, 0.04).unwrap();
    let reservoir = &cell.medium().electrolyte;
    let mean = cell.integrate(&|psi| reservoir.density(1, psi)) / cell.integrate(&|_| 1.0);
    assert!((mean / salt.density(1, 0.0) - 1.0).abs() < 1e-6);
    assert!((reservoir.density(1, 0.0) / reservoir.density(0, 0.0) - 2.0).abs() < 1e-10);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(19),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The potentials reach far beyond the table.
    #[test]
    fn any_mixture_is_convex_and_consistent(
        valencies in [1..=10, 1..=3, 1..=4],
        logs in [-3.0..1.0_f64, -3.0..2.0, -6.0..1.0],
    ) {
        let [high, low, anion] = valencies.map(f64::from);
        let [bjerrum_length, kappa, share] = logs.map(|log| 10_f64.powf(log));
        let salt = [(high, share), (low, 1.0), (-anion, (high * share + low) / anion)];
        let ideal = PointIons::with_kappa(kappa, &salt).unwrap();
        let ions = CorrelatedIons::new(ideal, bjerrum_length).unwrap();
        let (source, screening) = ions.source(1e-30);
        prop_assert!((source / (1e-30 * screening) - 1.0).abs() < 1e-12);
        for step in -40..40 {
            let potential = (3.1 * f64::from(step) + 0.7) / high.max(low).max(anion);
            let (source, slope) = ions.source(potential);
            let change = |f: &dyn Fn(f64) -> f64| (f(potential + 1e-5) - f(potential - 1e-5)) / 2e-5;
            prop_assert!(slope > 0.0);
            prop_assert!((change(&|psi| ions.pressure(psi)) / source - 1.0).abs() < 1e-6);
            prop_assert!((change(&|psi| ions.source(psi).0) / slope - 1.0).abs() < 1e-5);
        }
        prop_assert!(ions.source(-1e9).0.is_finite() && ions.source(f64::NAN).0.is_nan());
    }
}
