//! The pair solver against independent values, and against itself.

use std::f64::consts::PI;
use std::sync::Arc;

use pb_solve::electrolyte::{FiniteIons, Linearized, PointIons};
use pb_solve::pair::{self, Body, Interaction, SMALLEST_GAP};
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use pb_solve::{Accuracy, Electrolyte, Medium, Surface};
use rand::{Rng, SeedableRng};

const BJERRUM_LENGTH: f64 = 0.012;

fn rows(file: &str) -> Vec<Vec<String>> {
    let path = format!("{}/../tests/reference/{file}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let cells = |line: &str| line.split(',').map(String::from).collect();
    text.lines().skip(1).map(cells).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

fn salt(kappa: f64) -> Medium {
    Medium::with_salt(BJERRUM_LENGTH, kappa).unwrap()
}

fn sphere(medium: &Medium, radius: f64, kind: &str, value: f64) -> Body {
    let surface: Arc<dyn Surface> = match kind {
        "charge" => Arc::new(ConstantCharge::on_sphere(value, radius)),
        _ => Arc::new(ConstantPotential::new(value)),
    };
    Body::sphere(medium, surface, radius).unwrap()
}

fn solve(first: &Body, second: &Body, gap: f64, relative: f64) -> Interaction {
    pair::solve(first, second, gap, Accuracy::new(relative, 1e-6).unwrap()).unwrap()
}

/// Holds each accuracy against the reference, and caps the work of the loose one.
fn check(first: &Body, second: &Body, gap: f64, force: f64, row: &[String]) -> Interaction {
    let [loose, tight] = [1e-2, 3e-4].map(|relative| {
        let found = solve(first, second, gap, relative);
        let error = (found.force / force - 1.0).abs();
        assert!(error < relative, "{row:?}: {found:?}");
        found
    });
    assert!(loose.unknowns < 700, "{row:?}: {loose:?}");
    tight
}

#[test]
fn gives_the_reference_pairs() {
    for row in rows("pairs.csv") {
        let x: Vec<f64> = row.iter().map(|cell| number(cell)).collect();
        let [first, second] = [2, 4].map(|at| sphere(&salt(x[0]), x[at], "charge", x[at + 1]));
        check(&first, &second, x[1] - x[2] - x[4], x[6], &row);
    }
}

#[test]
fn gives_the_reference_pairs_near_contact() {
    for row in rows("pairs_close.csv") {
        let x = |at: usize| number(&row[at]);
        let [first, second] = [2, 5].map(|at| sphere(&salt(x(0)), x(at), &row[at + 1], x(at + 2)));
        check(&first, &second, x(1), x(8), &row);
    }
}

#[test]
fn gives_the_reference_forces_at_a_wall() {
    for row in rows("sphere_wall.csv") {
        let x = |at: usize| number(&row[at]);
        let medium = salt(x(0));
        let wall = Body::wall(&medium, Arc::new(ConstantCharge::per_area(x(2)))).unwrap();
        check(
            &wall,
            &sphere(&medium, x(3), &row[4], x(5)),
            x(1),
            x(6),
            &row,
        );
    }
}

#[test]
fn gives_the_reference_forces_and_charges_of_other_chemistry() {
    for row in rows("pairs_chemistry.csv") {
        let x = |at: usize| number(&row[at]);
        let ions = PointIons::monovalent(x(1)).unwrap();
        let fixed = Arc::new(ConstantCharge::on_sphere(x(4), 1.0));
        let (ions, surface): (Arc<dyn Electrolyte>, Arc<dyn Surface>) = match row[0].as_str() {
            "potential 3" => (Arc::new(ions), Arc::new(ConstantPotential::new(3.0))),
            "acid sites 2000 K 0.05" => {
                let acid = ChargeRegulation::new(0.05f64.log10()).with_acid(500.0 / PI, 0.0);
                (Arc::new(ions), Arc::new(acid.unwrap()))
            }
            "charge -600; ions +2 and -1" => {
                let ions = PointIons::with_kappa(x(1), &[(2.0, 1.0), (-1.0, 2.0)]);
                (Arc::new(ions.unwrap()), fixed)
            }
            _ => (
                Arc::new(FiniteIons::with_volume_fraction(ions, 0.01).unwrap()),
                fixed,
            ),
        };
        let body = Body::sphere(&Medium::new(BJERRUM_LENGTH, ions).unwrap(), surface, 1.0).unwrap();
        for induced in check(&body, &body, x(2) - 2.0, x(3), &row).induced_charges {
            assert!(
                ((body.charge() + induced) / x(4) - 1.0).abs() < 2e-4,
                "{row:?}"
            );
        }
    }
}

/// Every surface and electrolyte, with and without an ambient potential, from thick layers to thin.
#[test]
fn the_force_is_the_slope_of_the_energy_in_random_pairs() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    for case in 0..60 {
        let mut spread = |low: f64, high: f64| low * (high / low).powf(rng.random());
        let kappa = spread(0.05, 1000.0);
        let salt = PointIons::monovalent(kappa).unwrap();
        let (ions, ambient): (Arc<dyn Electrolyte>, f64) = match case % 6 {
            0 => (Arc::new(salt), 0.0),
            1 => (Arc::new(salt), 1.3),
            2 => (Arc::new(Linearized::new(salt).unwrap()), 0.0),
            3 => (
                Arc::new(FiniteIons::with_volume_fraction(salt, 0.003).unwrap()),
                0.0,
            ),
            4 => {
                let ions = PointIons::with_kappa(kappa, &[(2.0, 1.0), (-1.0, 2.0)]);
                (Arc::new(ions.unwrap()), 0.0)
            }
            _ => (
                Arc::new(PointIons::counterions(-1.0).unwrap()),
                2.0 * kappa.ln(),
            ),
        };
        let medium = Medium::new(BJERRUM_LENGTH, ions).unwrap();
        let radii = [
            Some(spread(0.2, 3.0)),
            (case % 5 > 1).then(|| spread(0.2, 3.0)),
        ];
        let [first, second] = radii.map(|radius| {
            let sign = if case % 6 < 5 && spread(1.0, 9.0) < 2.0 {
                -1.0
            } else {
                1.0
            };
            let density =
                spread(0.3, 20.0) * (kappa + radius.map_or(0.0, f64::recip)) / medium.coupling();
            let surface: Arc<dyn Surface> = match spread(1.0, 8.0) {
                ..2.0 => Arc::new(ConstantPotential::new(ambient + sign * spread(0.3, 5.0))),
                ..3.5 if case % 6 < 5 => Arc::new(
                    ChargeRegulation::new(6.0)
                        .with_acid(3.0 * density, 5.5)
                        .unwrap(),
                ),
                _ => Arc::new(ConstantCharge::per_area(sign * density)),
            };
            Body::in_ambient(&medium, surface, radius, ambient).unwrap()
        });
        let gap = spread(1.1 * SMALLEST_GAP, 8.0 / kappa);
        let step = 0.03 * gap.min(1.0 / kappa);
        let [near, middle, far] = [-step, 0.0, step].map(|x| solve(&first, &second, gap + x, 1e-4));
        let work = step / 3.0 * (near.force + 4.0 * middle.force + far.force);
        let allowed = 3e-3 * work.abs() + 1e-4 * middle.energy.abs();
        let name = format!("case {case}: κ = {kappa}, gap {gap}, {radii:?}");
        assert!(
            (near.energy - far.energy - work).abs() < allowed,
            "{name}: {near:?}, {far:?}"
        );
        let loose = solve(&second, &first, gap, 1e-2);
        assert!((loose.force / middle.force - 1.0).abs() < 1e-2, "{name}");
    }
}

#[test]
fn the_energy_is_the_work_to_bring_the_pair_together() {
    let medium = salt(2.5);
    let wall = Body::wall(&medium, Arc::new(ConstantPotential::new(2.0))).unwrap();
    let first = sphere(&medium, 0.7, "charge", 900.0);
    for second in [wall, sphere(&medium, 1.6, "charge", -400.0)] {
        let (start, intervals) = (0.2_f64, 24);
        let step = (6.0 / start).ln() / f64::from(intervals);
        let work: f64 = (0..=intervals)
            .map(|i| {
                let gap = start * (step * f64::from(i)).exp();
                let weight = if i % intervals == 0 {
                    1
                } else {
                    2 + 2 * (i % 2)
                };
                f64::from(weight) * step / 3.0 * gap * solve(&first, &second, gap, 1e-3).force
            })
            .sum();
        let energy = solve(&first, &second, start, 1e-3).energy;
        assert!((work / energy - 1.0).abs() < 1e-3, "{work} and {energy}");
    }
}

#[test]
fn a_neutral_wall_is_a_mirror() {
    let medium = salt(3.0);
    let body = sphere(&medium, 0.8, "potential", 3.5);
    let wall = Body::wall(&medium, Arc::new(ConstantCharge::per_area(0.0))).unwrap();
    let (pair, half) = (
        solve(&body, &body, 0.1, 1e-4),
        solve(&wall, &body, 0.05, 1e-4),
    );
    assert!((half.force / pair.force - 1.0).abs() < 1e-4);
    assert!((2.0 * half.energy / pair.energy - 1.0).abs() < 1e-4);
    assert!((half.induced_charges[1] / pair.induced_charges[0] - 1.0).abs() < 1e-3);
    assert_eq!(half.induced_charges[0], 0.0);
}

#[test]
fn a_weak_layer_has_the_energy_of_debye_and_hueckel() {
    let (charge, radius, kappa) = (0.3, 1.7, 0.6);
    let exact = 0.5 * BJERRUM_LENGTH * charge * charge / (radius * (1.0 + kappa * radius));
    let found = sphere(&salt(kappa), radius, "charge", charge).free_energy();
    assert!((found / exact - 1.0).abs() < 1e-5, "{found} and {exact}");
}

#[test]
fn the_force_is_constant_below_the_smallest_gap() {
    let body = sphere(&salt(4.0), 1.2, "charge", 700.0);
    let [at, below] = [SMALLEST_GAP, 0.0].map(|gap| solve(&body, &body, gap, 1e-2));
    assert_eq!(below.force, at.force);
    assert!((below.energy - at.energy - at.force * SMALLEST_GAP).abs() < 1e-9);
}

#[test]
fn refuses_what_is_no_pair() {
    let surface = Arc::new(ConstantCharge::per_area(3.0));
    let wall = Body::wall(&salt(2.0), surface.clone()).unwrap();
    let elsewhere = sphere(&salt(3.0), 1.5, "charge", 50.0);
    assert!(pair::solve(&wall, &wall, 0.3, Accuracy::default()).is_err());
    assert!(pair::solve(&wall, &elsewhere, 0.3, Accuracy::default()).is_err());
    let salt_free = Medium::new(0.01, Arc::new(PointIons::counterions(-1.0).unwrap())).unwrap();
    assert!(Body::sphere(&salt_free, surface, 1.5).is_err());
}
