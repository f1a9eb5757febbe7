//! Every configuration without overlaps solves, and says so where it is not accurate.

use pb_grid::random_packing;
use pb_solve::electrolyte::PointIons;
use pb_solve::surface::{ConstantCharge, ConstantPotential};

use super::*;

fn touching() -> Vec<(&'static str, Problem)> {
    let cube = |side| SimulationBox::periodic([side; 3]).unwrap();
    let triangle = [
        ([1.0, 1.0, 2.0], 1.0, 150.0),
        ([2.2, 2.6, 2.0], 1.0, 150.0),
        (
            [1.6 + 0.8 * 3f64.sqrt(), 1.8 - 0.6 * 3f64.sqrt(), 2.0],
            1.0,
            -150.0,
        ),
    ];
    let chain = SimulationBox::periodic([2.0, 6.0, 7.0]).unwrap();
    let packed = random_packing(&cube(3.82), &[1.0; 6], 0.0, 5).unwrap();
    let packed: Vec<_> = packed
        .iter()
        .map(|sphere| (sphere.position.into(), 1.0, 120.0))
        .collect();
    let no_salt = Medium::new(
        BJERRUM_LENGTH,
        Arc::new(PointIons::counterions(-1.0).unwrap()),
    )
    .unwrap();
    let resting = [([1.1, 2.3, 1.0], 1.0, 200.0)];
    vec![
        ("triangle", problem(cube(8.0), salt(0.7), &triangle)),
        (
            "own image",
            problem(chain, salt(1.5), &[([0.3, 1.0, 2.0], 1.0, 2000.0)]),
        ),
        ("packed without salt", problem(cube(3.82), no_salt, &packed)),
        (
            "on a wall",
            slit(
                [5.0, 6.0, 4.0],
                salt(1.2),
                ConstantCharge::per_area(-8.0),
                &resting,
            ),
        ),
        (
            "between electrodes",
            slit(
                [5.0, 6.0, 2.0],
                salt(1.2),
                ConstantPotential::new(1.5),
                &resting,
            ),
        ),
    ]
}

#[test]
fn touching_surfaces_solve_alike_with_each_solver_and_warn_once() {
    for (name, problem) in touching() {
        let [first, second] = both_solvers().map(|solver| {
            let (forces, report) =
                solve(&mut Overset::new(settings(1e-2), solver).unwrap(), &problem);
            assert!(
                report.warnings.len() == 1 && report.warnings[0].contains("contact"),
                "{name}"
            );
            forces
        });
        assert!(
            difference(&first, &second) < 2e-2,
            "{name}: {first:?} and {second:?}"
        );
    }
}

#[test]
fn a_neutral_wall_acts_as_a_mirror() {
    let spheres = [
        ([1.1, 2.3, 1.15], 1.0, 500.0),
        ([1.1, 2.3, -1.15], 1.0, 500.0),
    ];
    let one = slit(
        [6.0, 7.0, 4.0],
        salt(1.2),
        ConstantCharge::per_area(0.0),
        &spheres[..1],
    );
    let two = problem(
        SimulationBox::periodic([6.0, 7.0, 8.0]).unwrap(),
        salt(1.2),
        &spheres,
    );
    let [one, two] = [one, two].map(|problem| solve(&mut newton(settings(1e-2)), &problem));
    assert!(one.0[0].z > 100.0 && one.1.warnings.is_empty());
    assert!(difference(&one.0, &two.0[..1]) < 5e-3);
}

#[test]
fn the_papers_scheme_blends_where_its_shells_have_no_room() {
    let spheres = [
        ([1.0, 1.0, 2.0], 1.0, 300.0),
        ([2.38, 2.84, 2.0], 1.0, -300.0),
    ];
    let pair = problem(
        SimulationBox::periodic([9.0; 3]).unwrap(),
        salt(1.0),
        &spheres,
    );
    let mut paper = settings(1e-2);
    paper.order = Some(2);
    let (forces, report) = solve(&mut newton(paper), &pair);
    assert!(
        report
            .warnings
            .iter()
            .any(|warning| warning.contains("no room"))
    );
    assert!(difference(&forces, &solve(&mut newton(settings(1e-2)), &pair).0) < 5e-2);
}

#[test]
fn a_contact_leaves_the_other_spheres_their_accuracy() {
    // Two pairs, 20 screening lengths apart. The second has a gap of 0.34, and is 1.4% off
    // on the unchecked grids that would do for the first alone.
    let cell = SimulationBox::periodic([9.0, 9.5, 24.0]).unwrap();
    let spheres = [
        ([1.0, 1.0, 2.0], 1.0, 2000.0),
        ([2.212, 2.616, 2.0], 1.0, 2000.0),
        ([1.3, 0.7, 14.0], 1.1, 2000.0),
        ([3.2, 2.0, 14.4], 0.9, -300.0),
    ];
    let alone = problem(cell, salt(2.0), &spheres[2..]);
    let exact = solve(&mut newton(settings(1e-3)), &alone).0;
    let (forces, report) = solve(
        &mut newton(settings(1e-2)),
        &problem(cell, salt(2.0), &spheres),
    );
    assert!(exact[0].norm() > 1.0 && forces[0].norm() > 10.0 * exact[0].norm());
    assert!(
        report.warnings.len() == 1 && report.warnings[0].contains("contact"),
        "{:?}",
        report.warnings
    );
    let error = difference(&forces[2..], &exact);
    assert!(error < 1e-2, "{error}");
}
