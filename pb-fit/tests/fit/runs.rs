//! Runs keep their accuracy with few solves, and notice when they would not.

use std::sync::Arc;

use pb_fit::{Fallback, Fitted};
use pb_force::{Need, Outcome};
use pb_grid::{Lattice, SimulationBox, Vector};
use pb_solve::electrolyte::PointIons;
use pb_solve::{Medium, Problem};

use crate::support::{EQUAL, SLIT, SPREAD, crystal, error, fitted, fitted_to, run};

#[test]
fn unseen_frames_keep_the_accuracy_with_few_solves() {
    for trained in [&EQUAL, &SPREAD, &SLIT] {
        let (unseen, audited) = (
            error(&trained.problem, false, &trained.forces),
            trained.force_error,
        );
        assert!(unseen < 1e-2 && audited < 1e-2, "{unseen}, {audited}");
        assert!(
            (0.4..2.5).contains(&(audited / unseen)),
            "{unseen}, {audited}"
        );
        assert!(trained.solves < 45, "{}", trained.solves);
    }
}

#[test]
fn closed_and_salt_free_boxes_are_fitted_too() {
    let counterions = Arc::new(PointIons::counterions(-1.0).unwrap());
    for (medium, is_closed) in [
        (Medium::with_salt(0.012, 0.9), true),
        (Medium::new(0.012, counterions), false),
    ] {
        let (mut problem, mut fitted) = (crystal(0.0), fitted_to(1e-2, is_closed));
        problem.medium = medium.unwrap();
        let (forces, solves) = run(&mut fitted, &mut problem, 400, |_, _| {});
        assert!(solves < 45 && !fitted.has_outcome(), "{solves}");
        assert!(error(&problem, is_closed, &forces) < 1e-2);
    }
}

#[test]
fn restoring_and_asking_for_the_pressure_change_no_force() {
    let (mut plain, mut pressures) = (fitted(), [Vec::new(), Vec::new()]);
    let (expected, _) = run(&mut plain, &mut crystal(0.0), 70, |_, _| {});
    for (is_restored, pressures) in [false, true].into_iter().zip(&mut pressures) {
        let (mut other, mut count) = (fitted(), 0);
        let (forces, _) = run(&mut other, &mut crystal(0.0), 70, |model, problem| {
            count += 1;
            if count % 12 == 0 {
                let Outcome::Field(solution) = model.outcome(Need::Thermodynamics).unwrap() else {
                    panic!("pair forces cannot give this pressure");
                };
                pressures.push(solution.pressure());
            }
            if is_restored {
                let saved = model.save();
                *model = fitted();
                model.restore(problem, &saved).unwrap();
            }
        });
        assert_eq!(forces, expected);
        assert_eq!(
            (other.audits(), other.potential()),
            (plain.audits(), plain.potential())
        );
    }
    assert!(pressures[0].len() == 5 && pressures[0] == pressures[1]);
}

/// A model that has just passed its first audit, with the spheres of that.
fn loaded() -> (Fitted, Problem, Vec<Vector>) {
    let mut model = fitted().starting_from(EQUAL.potential.clone());
    let (problem, mut forces) = (EQUAL.problem.clone(), EQUAL.forces.clone());
    for method in ["spectral", Fitted::NAME] {
        assert_eq!(model.solve(&problem, &mut forces).unwrap().method, method);
        assert_eq!(forces, EQUAL.forces);
    }
    (model, problem, forces)
}

#[test]
fn a_close_pair_is_audited_at_once() {
    let (mut model, mut problem, mut forces) = loaded();
    problem.spheres[1].position = problem.spheres[0].position + Vector::new(1.5, 1.4, 0.3);
    assert_eq!(
        model.solve(&problem, &mut forces).unwrap().method,
        "spectral"
    );
    assert_eq!(model.audits().len(), 2);
    assert!(error(&problem, false, &forces) < 1e-2);
}

#[test]
fn a_potential_from_another_density_is_caught_and_replaced() {
    let (mut model, mut problem, mut forces) = loaded();
    problem.cell = SimulationBox::periodic(problem.cell.lengths().map(|side| 0.72 * side)).unwrap();
    (problem.spheres.iter_mut()).for_each(|sphere| sphere.position *= 0.72);
    let report = model.solve(&problem, &mut forces).unwrap();
    assert!(
        report.warnings.contains(&Fallback::Missed.to_string()),
        "{:?}",
        model.audits()
    );
    assert!(error(&problem, false, &forces) < 3e-3);
    let (forces, _) = run(&mut model, &mut problem, 150, |_, _| {});
    assert!(model.is_in_use() && model.potential() != Some(&EQUAL.potential));
    assert!(error(&problem, false, &forces) < 1e-2);
}

#[test]
fn an_audit_on_a_perfect_lattice_proves_nothing() {
    let mut model = fitted().starting_from(EQUAL.potential.clone());
    let (mut problem, scale) = (crystal(0.0), 0.72_f64);
    let (cell, spheres) = Lattice::Fcc
        .crystal([2; 3], 0.04 / scale.powi(3), 0.9)
        .unwrap();
    (problem.cell, problem.spheres) = (cell, spheres);
    run(&mut model, &mut problem, 25, |_, _| {});
    let errors: Vec<f64> = model.audits().iter().map(|audit| audit.error).collect();
    assert!(
        errors[0] < 1e-2 && errors[1..].iter().any(|&error| error > 1e-2),
        "{errors:?}"
    );
}

#[test]
fn too_many_kinds_leave_the_run_on_the_field_and_it_says_so() {
    let mut problem = crystal(0.0);
    for (index, surface) in problem.surfaces.iter_mut().enumerate() {
        let law = pb_solve::surface::ChargeRegulation::new(6.0);
        *surface = Arc::new(law.with_acid(300.0, 5.0 + 0.02 * index as f64).unwrap());
    }
    let mut model = fitted();
    let (_, solves) = run(&mut model, &mut problem, 12, |_, _| {});
    assert_eq!(
        (solves, model.fallback()),
        (13, Some(Fallback::TooManyKinds))
    );
    assert_eq!(model.force_error(), None);
}
