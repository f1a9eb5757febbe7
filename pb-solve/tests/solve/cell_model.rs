//! The cell model against reference values and closed forms.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_solve::electrolyte::{FiniteIons, Linearized, PointIons};
use pb_solve::surface::{ChargeRegulation, Condition, ConstantCharge, ConstantPotential};
use pb_solve::{CellModel, Medium, Surface};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::chemistry::electrolytes;

pub fn rows(name: &str) -> Vec<Vec<f64>> {
    let path = format!("{}/../tests/reference/{name}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let numbers = |line: &str| line.split(',').map(|x| x.parse().unwrap()).collect();
    text.lines().skip(1).map(numbers).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error < tolerance, "{found} is not {expected}");
}

fn charged(medium: &Medium, charge: f64, radius: f64, volume_fraction: f64) -> CellModel {
    let surface = ConstantCharge::on_sphere(charge, radius);
    CellModel::solve(medium, &surface, radius, volume_fraction).unwrap()
}

#[test]
fn matches_the_reference_with_salt_at_any_scale_and_sign() {
    for row in rows("cell.csv") {
        for (radius, sign) in [(1.0, 1.0), (2.5, -1.0)] {
            let medium = Medium::with_salt(0.012 * radius, row[1] / radius).unwrap();
            let cell = charged(&medium, sign * row[0], radius, row[2]);
            let found = [
                sign * cell.surface_potential(),
                sign * cell.edge_potential(),
                sign * cell.effective_charge(),
                cell.effective_kappa() * radius,
                cell.pressure() * radius.powi(3),
            ];
            for (found, &expected) in found.into_iter().zip(&row[3..]) {
                assert_close(found, expected, 2e-6);
            }
        }
    }
}

#[test]
fn matches_the_reference_without_salt() {
    let medium = Medium::new(0.012, Arc::new(PointIons::counterions(-1.0).unwrap())).unwrap();
    for row in rows("cell_salt_free.csv") {
        let cell = charged(&medium, row[0], 1.0, row[1]);
        let found = [
            cell.surface_potential() - cell.edge_potential(),
            cell.effective_charge(),
            cell.effective_kappa(),
            cell.pressure(),
        ];
        for (found, &expected) in found.into_iter().zip(&row[2..]) {
            assert_close(found, expected, 2e-6);
        }
    }
}

#[test]
fn the_linearized_cell_keeps_its_bare_charge_however_wide() {
    let ions = Linearized::new(PointIons::monovalent(3.0).unwrap()).unwrap();
    let medium = Medium::new(0.02, Arc::new(ions)).unwrap();
    for volume_fraction in [0.4, 1e-3, 1e-12] {
        let cell = charged(&medium, -7000.0, 1.3, volume_fraction);
        assert_close(cell.effective_charge(), -7000.0, 1e-6);
    }
}

#[test]
fn thin_double_layers_saturate_at_the_planar_value() {
    let (kappa, bjerrum_length) = (2000.0, 1e-4);
    let medium = Medium::with_salt(bjerrum_length, kappa).unwrap();
    let cell = CellModel::solve(&medium, &ConstantPotential::new(7.0), 1.0, 0.01).unwrap();
    let planar = 4.0 * (7.0_f64 / 4.0).tanh() * kappa / bjerrum_length;
    assert_close(cell.effective_charge(), planar, 3.0 / kappa);
}

#[test]
fn a_closed_cell_holds_its_salt() {
    let mixture = [(1.0, 3.0), (2.0, 0.5), (-1.0, 4.0)];
    for (kappa, charge) in [(0.01, -900.0), (0.7, -900.0), (4.0, 2500.0), (0.7, 0.0)] {
        let ions = PointIons::with_kappa(kappa, &mixture).unwrap();
        let ions = FiniteIons::with_volume(ions, 0.012, 1e-4).unwrap();
        let nominal = Medium::new(0.012, Arc::new(ions)).unwrap();
        let surface = ConstantCharge::on_sphere(charge, 1.2);
        let cell = CellModel::solve_closed(&nominal, &surface, 1.2, 0.05).unwrap();
        let volume = 4.0 / 3.0 * PI * (cell.cell_radius().powi(3) - 1.2_f64.powi(3));
        let extra = [(-charge).max(0.0), 0.0, charge.max(0.0)];
        for (species, extra) in extra.into_iter().enumerate() {
            let found = cell.integrate(&|psi| cell.medium().electrolyte.density(species, psi));
            let salt = volume * nominal.electrolyte.density(species, 0.0);
            assert_close(found, salt + extra * nominal.coupling(), 2e-6);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_cell_is_neutral_and_meets_its_surface_condition(
        (electrolyte, kind) in (0..4_usize, 0..3),
        log_kappa in -2.5..2.0_f64,
        log_fraction in -7.0..-0.4_f64,
        log_charge in -3.0..4.3_f64,
        strength in -8.0..8.0_f64,
    ) {
        let ions = electrolytes(10_f64.powf(log_kappa)).swap_remove(electrolyte);
        let medium = Medium::new(0.012, ions).unwrap();
        let density = 10_f64.powf(log_charge) / 10.0;
        let surface: Box<dyn Surface> = match kind {
            0 => Box::new(ConstantCharge::per_area(density.copysign(strength))),
            1 => Box::new(ConstantPotential::new(strength)),
            _ => {
                let sites = ChargeRegulation::new(6.0 + strength / 2.0).with_acid(density, 5.0);
                Box::new(sites.unwrap().with_base(0.6 * density, 7.5).unwrap())
            }
        };
        let cell = CellModel::solve(&medium, surface.as_ref(), 0.8, 10_f64.powf(log_fraction));
        let cell = cell.unwrap();
        let potential = cell.surface_potential();
        match surface.condition(potential) {
            Condition::Potential(held) => assert_close(potential, held, 1e-6),
            Condition::Charge { density, .. } => {
                assert_close(cell.charge(), 4.0 * PI * 0.64 * density, 1e-6);
            }
        }
        let slope = medium.electrolyte.source(0.0).1;
        let source = |psi: f64| match psi.abs() < 1e-8 {
            true => slope * psi,
            false => medium.electrolyte.source(psi).0,
        };
        if potential.abs() > 0.1 {
            assert_close(cell.integrate(&source), medium.coupling() * cell.charge(), 1e-3);
        }
    }
}

#[test]
fn extreme_cells_converge() {
    for kappa in [1e-7, 1.3, 3000.0] {
        let medium = Medium::with_salt(0.012, kappa).unwrap();
        for charge in [1e-12, -1e5, 1e7] {
            for volume_fraction in [1e-15, 0.02, 0.9999] {
                let cell = charged(&medium, charge, 0.9, volume_fraction);
                assert_close(cell.charge(), charge, 1e-6);
                assert!((0.0..1.001).contains(&(cell.effective_charge() / charge)));
            }
        }
    }
}

/// The values are those of polypbren's example `exph9p5bin`, in nm. Its grid leaves about 1%.
#[test]
fn silica_with_a_stern_layer_has_the_published_charge() {
    let (bjerrum_length, salt) = (0.7105, 0.01 * 0.602_214_076);
    let ions = PointIons::mixture(bjerrum_length, &[(1.0, salt), (-1.0, salt)]).unwrap();
    let medium = Medium::new(bjerrum_length, Arc::new(ions)).unwrap();
    let silica = (ChargeRegulation::new(9.5).with_acid(5.55, 7.7))
        .and_then(|sites| sites.with_stern_layer(1.0 / (medium.coupling() * 0.107_283)))
        .unwrap();
    for (radius, edge, density) in [(8.0_f64, 15.009_28, -0.6393), (12.0, 19.258_91, -0.6310)] {
        let cell = CellModel::solve(&medium, &silica, radius, (radius / edge).powi(3)).unwrap();
        assert_close(cell.charge() / (4.0 * PI * radius * radius), density, 0.015);
    }
}

#[test]
fn shared_cells_are_the_cell_model_of_equal_spheres_and_neutral_for_any() {
    use pb_solve::pb_grid::Lattice;
    use pb_solve::{Problem, SharedCells};

    let counterions =
        std::sync::Arc::new(pb_solve::electrolyte::PointIons::counterions(-1.0).unwrap());
    let (cell, spheres) = Lattice::Fcc.crystal([4; 3], 0.05, 1.3).unwrap();
    for medium in [
        Medium::with_salt(0.012, 0.7),
        Medium::with_salt(0.012, 4.0),
        Medium::new(0.012, counterions),
    ] {
        let mut problem = Problem::new(cell, medium.unwrap());
        spheres
            .iter()
            .for_each(|&sphere| problem.push_charged(sphere, 2500.0));
        let exact = CellModel::solve(&problem.medium, &*problem.surfaces[0], 1.3, 0.05).unwrap();
        let cells = SharedCells::new(&problem).unwrap();
        assert!((cells.ambient - exact.edge_potential()).abs() < 1e-3);
        assert!((cells.field(0, 0.0).0 - exact.surface_potential()).abs() < 1e-3);
    }
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 0.7).unwrap());
    for (index, mut sphere) in spheres.into_iter().enumerate() {
        sphere.radius *= 1.0 - 1e-3 * index as f64;
        problem.push_charged(
            sphere,
            [900.0, 0.0, -400.0][index % 3] * sphere.radius.powi(2),
        );
    }
    let cells = SharedCells::new(&problem).unwrap();
    let leaks = (cells.cell_of.iter().zip(&problem.spheres)).map(|(&cell, sphere)| {
        cells.field(cell, cells.depth).1 * (sphere.radius + cells.depth).powi(2)
    });
    let (net, gross) = leaks.fold((0.0, 0.0), |sums, leak| {
        (sums.0 + leak, sums.1 + leak.abs())
    });
    assert!(net.abs() < 1e-2 * gross && cells.cell_of.iter().all(|&cell| cell < 30));
}
