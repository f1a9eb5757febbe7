//! A large box is audited on a block.

use pb_fit::Fitted;
use pb_grid::Vector;
use pb_solve::{rms, rms_difference};

use crate::support::{EQUAL, fitted, tiled};

#[test]
fn the_audit_of_a_large_box_solves_a_small_part_and_is_saved() {
    let problem = tiled(&EQUAL.problem, 8);
    let mut forces = vec![Vector::zeros(); problem.spheres.len()];
    let mut first = fitted().starting_from(EQUAL.potential.clone());
    let report = first.solve(&problem, &mut forces).unwrap();
    // A sphere takes about a thousand unknowns, and there are 16,384.
    assert!((1..5_000_000).contains(&report.unknowns), "{report:?}");
    assert!(rms_difference(&forces, &EQUAL.forces) < 1e-6 * rms(forces.iter().copied()));
    // The cut and the solver add their own errors to that of the fit.
    let audited = first.force_error().unwrap();
    let unseen = crate::support::error(&EQUAL.problem, false, &EQUAL.forces);
    assert!(
        (0.7 * unseen..unseen.hypot(4e-3)).contains(&audited),
        "{audited}, {unseen}"
    );

    let mut second = fitted().starting_from(EQUAL.potential.clone());
    second.restore(&problem, &first.save()).unwrap();
    assert_eq!(second.save(), first.save());
    assert_eq!(
        second.solve(&problem, &mut forces).unwrap().method,
        Fitted::NAME
    );
}
