//! Files of potentials: old ones open, and wrong or damaged ones are refused.

use std::sync::Arc;

use pb_fit::{Evaluator, Potential, PotentialError};
use pb_grid::{SimulationBox, Vector};
use pb_solve::Medium;
use pb_solve::surface::ConstantCharge;
use serde_json::{Value, json};

use crate::support::{EQUAL, SLIT, SPREAD, crystal, error, fitted_to, slit};

/// Fitted to [`slit`] with format version 1. It is never made again: a new format gets a new one.
const SAMPLE: &str = include_str!("../samples/potential-1.json");

#[test]
fn a_potential_comes_back_to_the_last_bit() {
    for potential in [&SPREAD.potential, &SLIT.potential] {
        assert_eq!(
            &Potential::from_json(&potential.to_json()).unwrap(),
            potential
        );
    }
}

#[test]
fn the_stored_sample_still_gives_the_forces_of_the_field() {
    let (problem, mut forces) = (&SLIT.problem, SLIT.forces.clone());
    let mut evaluator = Evaluator::new(&Potential::from_json(SAMPLE).unwrap(), problem).unwrap();
    evaluator
        .forces(&problem.cell, &problem.spheres, &mut forces)
        .unwrap();
    assert!(error(problem, false, &forces) < 1e-2);
}

#[test]
fn other_media_and_other_bodies_are_refused() {
    let refusal = |potential: &Potential, problem, is_closed| {
        let model = fitted_to(1e-2, is_closed).starting_from(potential.clone());
        model.plan(&problem).err()
    };
    let (mut salted, mut charged, mut walled) = (crystal(0.0), crystal(0.0), crystal(0.0));
    salted.medium = Medium::with_salt(0.012, 0.41).unwrap();
    charged.surfaces[5] = Arc::new(ConstantCharge::on_sphere(640.0, 0.9));
    walled.cell = SimulationBox::slit(walled.cell.lengths()).unwrap();
    (walled.spheres.iter_mut()).for_each(|sphere| sphere.position.z += 1.5);
    for (problem, is_closed) in [(salted, false), (crystal(0.0), true)] {
        let found = refusal(&EQUAL.potential, problem, is_closed);
        assert!(
            matches!(found, Some(PotentialError::OtherMedium { .. })),
            "{found:?}"
        );
    }
    for (potential, problem) in [
        (&EQUAL.potential, charged),
        (&EQUAL.potential, walled),
        (&SPREAD.potential, crystal(0.3)),
    ] {
        let found = refusal(potential, problem, false);
        assert!(
            matches!(found, Some(PotentialError::OtherKind { .. })),
            "{found:?}"
        );
    }
    // A larger sample of the same spread has longer tails.
    assert_eq!(refusal(&SPREAD.potential, crystal(0.18), false), None);
}

/// The paths to all values, with at most two entries of each list.
fn paths(value: &Value, path: &str, found: &mut Vec<String>) {
    found.push(path.into());
    match value {
        Value::Object(map) => {
            (map.iter()).for_each(|(k, v)| paths(v, &format!("{path}/{k}"), found))
        }
        Value::Array(items) => (items.iter().enumerate().take(2))
            .for_each(|(index, item)| paths(item, &format!("{path}/{index}"), found)),
        _ => {}
    }
}

#[test]
fn no_damage_makes_it_panic() {
    let cut = Potential::from_json(&SAMPLE[..SAMPLE.len() / 2]);
    assert!(matches!(cut, Err(PotentialError::Damaged(_))));
    let later = Potential::from_json(r#"{"format_version": 2}"#);
    assert!(matches!(
        later,
        Err(PotentialError::Version { found: 2, .. })
    ));

    let (whole, mut all): (Value, _) = (serde_json::from_str(SAMPLE).unwrap(), Vec::new());
    paths(&whole, "", &mut all);
    let (problem, mut refused) = (slit(), 0);
    for path in &all {
        for wrong in [json!(0), json!(77), json!(-1e300), json!([]), json!(null)] {
            let mut damaged = whole.clone();
            *damaged.pointer_mut(path).unwrap() = wrong;
            let outcome = Potential::from_json(&damaged.to_string()).and_then(|potential| {
                let forces = &mut [Vector::zeros(); 18];
                Evaluator::new(&potential, &problem)?.forces(
                    &problem.cell,
                    &problem.spheres,
                    forces,
                )?;
                assert!(forces.iter().all(|force| force.sum().is_finite()), "{path}");
                Ok(())
            });
            refused += usize::from(outcome.is_err());
        }
    }
    assert!(refused > 3 * all.len(), "{refused} of {}", 5 * all.len());
}
