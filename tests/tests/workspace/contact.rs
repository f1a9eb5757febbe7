//! The spectral method where spheres are crowded or nearly touch.

use std::sync::Arc;

use pb_force::Solution;
use pb_grid::{Lattice, SimulationBox, Sphere, Vector};
use pb_solve::electrolyte::PointIons;
use pb_solve::pair::{self, Body};
use pb_solve::surface::ConstantCharge;
use pb_solve::{Accuracy, ClosedBox, Medium, Method, Problem};
use tests::reference::{close_pair_rows, forces, medium, relative_error};

use crate::spectral::{accuracy, crystal, follow, spectral};

#[test]
fn pairs_keep_the_promise_down_to_contact() {
    let mut rows = close_pair_rows();
    rows.retain(|row| row.0 <= 10.0);
    assert_eq!(rows.len(), 15);
    for (_, case) in rows {
        let mut method = spectral(Accuracy::default());
        // The first solve is at the finer resolution, and the second at the coarser.
        for _ in 0..2 {
            assert_eq!(method.solve(&case.problem).unwrap().warnings, [""; 0]);
            let found = Solution::new(&case.problem, &method).unwrap().forces();
            let error = relative_error(&found, &case.forces, Accuracy::default());
            assert!(error < 1.0, "{}: {error}", case.name);
        }
    }
}

#[test]
fn a_contact_has_the_pressure_and_the_free_energy_of_the_exact_pair() {
    let (cell, radii) = (SimulationBox::periodic([13.0; 3]).unwrap(), [1.1, 0.7]);
    let state = |gap: f64| {
        let (mut problem, distance) = (Problem::new(cell, medium(Some(1.6))), 1.8 + gap);
        problem.push_charged(Sphere::new([0.0; 3], radii[0]), 500.0);
        let centre = distance * Vector::new(0.48, 0.6, -0.64);
        problem.push_charged(Sphere::new(centre, radii[1]), 260.0);
        let mut method = spectral(Accuracy::default());
        method.solve(&problem).unwrap();
        let found = Solution::new(&problem, &method).unwrap();
        let [first, second] = [0, 1]
            .map(|i| Body::sphere(&problem.medium, problem.surfaces[i].clone(), radii[i]).unwrap());
        let exact = pair::solve(&first, &second, gap, accuracy(1e-3)).unwrap();
        let pressure = exact.force * distance / (3.0 * cell.volume());
        assert!((found.pressure() / pressure - 1.0).abs() < 0.01, "{gap}");
        (found.free_energy(), exact.energy)
    };
    let (near, far) = (state(0.002), state(0.1));
    let work = (near.0 - far.0) / (near.1 - far.1);
    assert!((work - 1.0).abs() < 0.01, "{work}");
}

#[test]
fn a_sphere_on_a_charged_wall_has_its_force_wherever_it_lies_on_the_grid() {
    let cell = SimulationBox::slit([7.3, 7.0, 6.0]).unwrap();
    for (charge, density, gap) in [(130.0, 60.0, 0.002), (1500.0, -50.0, 0.05)] {
        let mut problem = Problem::new(cell, medium(Some(1.5)));
        problem.walls[0] = Arc::new(ConstantCharge::per_area(density));
        problem.push_charged(Sphere::new([0.0, 0.0, 1.0 + gap], 1.0), charge);
        let sphere = Body::sphere(&problem.medium, problem.surfaces[0].clone(), 1.0).unwrap();
        let wall = Body::wall(&problem.medium, problem.walls[0].clone()).unwrap();
        let exact = pair::solve(&sphere, &wall, gap, accuracy(1e-3))
            .unwrap()
            .force;
        let mut method = spectral(Accuracy::default());
        for _ in 0..5 {
            assert_eq!(method.solve(&problem).unwrap().warnings, [""; 0]);
            let found = Solution::new(&problem, &method).unwrap().forces();
            let error = relative_error(&found, &[exact * Vector::z()], Accuracy::default());
            assert!(error < 1.0, "{charge}, {density}: {error}");
            problem.spheres[0].position += Vector::new(0.07, 0.11, 0.0);
        }
    }
}

#[test]
fn strong_contacts_converge_at_every_gap() {
    let cell = SimulationBox::slit([12.19, 11.72, 9.48]).unwrap();
    let mut problem = Problem::new(cell, medium(Some(0.348)));
    problem.walls[1] = Arc::new(ConstantCharge::per_area(2.08));
    for centre in [
        [10.09, 1.88, 6.0],
        [6.99, 9.95, 1.0226],
        [5.37, 7.87, 1.006],
        [7.11, 5.44, 1.0394],
    ] {
        problem.push_charged(Sphere::new(centre, 1.0), 2096.0);
    }
    let inner = Box::new(spectral(Accuracy::default()));
    let report = ClosedBox::new(Accuracy::default(), inner).solve(&problem);
    assert_eq!(report.unwrap().warnings, [""; 0]);
}

#[test]
fn a_dense_crystal_takes_few_sweeps() {
    let problem = crystal(Lattice::Fcc, 2, 0.45, 1000.0, Some(3.0));
    let sweeps = follow(problem, 3e-5, 12);
    assert!(sweeps < 3.5, "{sweeps}");
}

#[test]
fn colliding_spheres_of_many_sizes_keep_the_promise() {
    let (cell, spheres) = Lattice::Bcc.crystal([2; 3], 0.3, 1.0).unwrap();
    let mut problem = Problem::new(cell, medium(Some(2.2)));
    for (index, sphere) in spheres.iter().enumerate() {
        let radius = 1.0 + 0.2 * (index as f64).sin();
        let charge = [120.0, -90.0][index % 2] * radius * radius;
        problem.push_charged(Sphere::new(sphere.position, radius), charge);
    }
    let sweeps = follow(problem, 2e-3, 18);
    assert!(sweeps < 6.0, "{sweeps}");
}

#[test]
fn another_salt_of_the_same_kappa_starts_afresh() {
    let mut problem = crystal(Lattice::Bcc, 2, 0.04, -2500.0, Some(2.4));
    problem.spheres[0].position.x += 0.9;
    let mut method = spectral(Accuracy::default());
    method.solve(&problem).unwrap();
    let ions = PointIons::with_kappa(2.4, &[(3.0, 1.0), (-1.0, 3.0)]).unwrap();
    problem.medium = Medium::new(0.012, Arc::new(ions)).unwrap();
    let cold = forces(&mut spectral(Accuracy::default()), &problem);
    assert_eq!(forces(&mut method, &problem), cold);
}

#[test]
fn a_contact_that_outweighs_the_rest_does_not_borrow_its_tables() {
    let cell = SimulationBox::periodic([14.0, 15.0, 22.0]).unwrap();
    let mut problem = Problem::new(cell, medium(Some(2.5)));
    let mut push = |centre: Vector, radius: f64| {
        problem.push_charged(Sphere::new(centre, radius), 212.0 * radius * radius);
    };
    for far in 0..8 {
        let site = Vector::from([far % 2, far / 2 % 2, far / 4].map(f64::from));
        push(6.5 * site, 0.9 - 0.004 * f64::from(far));
    }
    let (centre, axis) = (Vector::new(3.0, 3.0, 14.0), Vector::new(0.48, 0.6, -0.64));
    push(centre, 0.987);
    push(centre + 1.9833 * axis, 0.993);
    let [first, second] = [8, 9].map(|i| {
        Body::sphere(
            &problem.medium,
            problem.surfaces[i].clone(),
            problem.spheres[i].radius,
        )
        .unwrap()
    });
    let exact = pair::solve(&first, &second, 0.0033, accuracy(1e-3)).unwrap();
    let mut method = spectral(Accuracy::default());
    for _ in 0..2 {
        let found = forces(&mut method, &problem)[9].dot(&axis);
        assert!(
            (found / exact.force - 1.0).abs() < 5e-3,
            "{found}, {}",
            exact.force
        );
    }
}

#[test]
fn strong_charges_of_both_signs_converge_at_low_salt() {
    let (cell, sites) = Lattice::Bcc.crystal([2, 2, 1], 0.12, 1.0).unwrap();
    let mut problem = Problem::new(cell, medium(Some(0.1)));
    for (index, site) in sites.into_iter().enumerate() {
        problem.push_charged(site, [2500.0, -2500.0][index % 2]);
    }
    problem.spheres[0].position += Vector::new(0.5, 0.4, 0.3);
    let report = spectral(Accuracy::default()).solve(&problem).unwrap();
    assert!(
        report.warnings.is_empty() && report.iterations < 16,
        "{report:?}"
    );
}

#[test]
fn a_strong_pair_keeps_the_promise_as_it_parts() {
    let cell = SimulationBox::periodic([10.4, 8.9, 9.6]).unwrap();
    let mut problem = Problem::new(cell, medium(Some(1.0)));
    let far = [
        [5.2, 0.3, 4.6],
        [0.4, 4.6, 5.5],
        [5.0, 4.4, 0.2],
        [7.9, 6.6, 6.0],
    ];
    for centre in [[0.0; 3], [0.0; 3]].into_iter().chain(far) {
        problem.push_charged(Sphere::new(centre, 0.9), 2600.0);
    }
    let mut warm = spectral(Accuracy::default());
    for gap in [0.43, 0.48, 0.54, 0.6] {
        problem.spheres[1].position = (1.8 + gap) * Vector::new(0.48, 0.6, -0.64);
        let exact = forces(&mut spectral(accuracy(3e-3)), &problem);
        let error = relative_error(&forces(&mut warm, &problem), &exact, Accuracy::default());
        assert!(error < 1.0, "{gap}: {error}");
    }
}

#[test]
fn below_the_smallest_gap_the_force_stays_at_any_resolution() {
    let mut problem = Problem::new(
        SimulationBox::periodic([8.0; 3]).unwrap(),
        medium(Some(3.0)),
    );
    let axis = Vector::new(0.48, 0.6, 0.64);
    for distance in [0.0, 2.00002] {
        problem.push_charged(Sphere::new(distance * axis, 1.0), 22.0);
    }
    let body = Body::sphere(&problem.medium, problem.surfaces[0].clone(), 1.0).unwrap();
    let exact = pair::solve(&body, &body, pair::SMALLEST_GAP, accuracy(1e-4)).unwrap();
    let mut method = spectral(accuracy(1e-3));
    assert_eq!(method.solve(&problem).unwrap().warnings, [""; 0]);
    let found = Solution::new(&problem, &method).unwrap().forces()[1].dot(&axis);
    assert!((found / exact.force - 1.0).abs() < 1e-3, "{found}");
}
