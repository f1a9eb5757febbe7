//! The overset method against the reference values.
//!
//! To save time the two solvers take the cases in turn. The ignored test gives each the others.

use pb_force::Solution;
use pb_grid::Lattice;
use pb_solve::overset::{NewtonMultigrid, Overset, Settings, Solver, Sor};
use pb_solve::{Accuracy, Method, Problem};
use tests::reference::{
    Case, ORDINARY_BOXES, chemistry_rows, medium, pair_rows, reference_box, relative_error, table,
};

fn method(turn: usize, accuracy: Accuracy) -> Overset {
    let solver: Box<dyn Solver> = match turn % 2 {
        0 => Box::new(NewtonMultigrid::new()),
        _ => Box::new(Sor::new()),
    };
    Overset::new(Settings::new(accuracy), solver).unwrap()
}

/// Asserts that the promise is kept without a warning, and returns the first sphere's charge.
fn keeps_promise(case: &Case, turn: usize, accuracy: Accuracy) -> f64 {
    let mut method = method(turn, accuracy);
    let warnings = method.solve(&case.problem).unwrap().warnings;
    let solution = Solution::new(&case.problem, &method).unwrap();
    let error = relative_error(&solution.forces(), &case.forces, accuracy);
    println!("{}: {:.1e}", case.name, error * accuracy.relative);
    assert!(
        error < 1.0 && warnings.is_empty(),
        "{}: {error}, {warnings:?}",
        case.name
    );
    solution.charges()[0]
}

fn boxes(first_turn: usize) {
    let others = [
        "cluster4_contact",
        "crystal32_salt_free",
        "slit3_charged_walls",
    ];
    for (turn, name) in (first_turn..).zip(ORDINARY_BOXES.into_iter().chain(others)) {
        keeps_promise(&reference_box(name), turn, Accuracy::default());
    }
}

fn pairs(first_turn: usize) {
    // The floor is below the weakest force, so each is met to 1%, down to the narrowest gap.
    for (turn, (_, case)) in (first_turn..).zip(pair_rows()) {
        keeps_promise(&case, turn, Accuracy::new(1e-2, 1e-4).unwrap());
    }
}

fn chemistry(first_turn: usize) {
    for (row, (charge, case)) in chemistry_rows().into_iter().enumerate() {
        let found = keeps_promise(
            &case,
            first_turn + row + row / 4,
            Accuracy::new(3e-3, 0.1).unwrap(),
        );
        assert!(
            (found / charge - 1.0).abs() < 3e-3,
            "{}: {found}",
            case.name
        );
    }
}

fn pressures(first_turn: usize) {
    for (turn, row) in (first_turn..).zip(table("lattice_pressure.csv")) {
        let number = |column: usize| row[column].parse::<f64>().ok();
        let lattice = if row[0] == "fcc" {
            Lattice::Fcc
        } else {
            Lattice::Bcc
        };
        let (cell, spheres) = lattice.crystal([1; 3], number(3).unwrap(), 1.0).unwrap();
        let (mut problem, mut method) = (
            Problem::new(cell, medium(number(2))),
            method(turn, Accuracy::default()),
        );
        spheres
            .into_iter()
            .for_each(|sphere| problem.push_charged(sphere, number(1).unwrap()));
        method.solve(&problem).unwrap();
        let error = Solution::new(&problem, &method).unwrap().pressure() / number(4).unwrap() - 1.0;
        println!("{row:?}: {error:.1e}");
        assert!(error.abs() < 1e-2, "{row:?}: {error}");
    }
}

#[test]
fn boxes_keep_the_promise() {
    boxes(0);
}

#[test]
fn pairs_keep_the_promise() {
    pairs(0);
}

#[test]
fn every_surface_and_electrolyte_keeps_the_promise() {
    chemistry(0);
}

#[test]
fn lattice_pressures_are_within_one_percent() {
    pressures(0);
}

#[test]
#[ignore = "doubles the time"]
fn so_it_is_with_the_other_solver_and_at_a_tenth_of_the_error() {
    [boxes, pairs, chemistry, pressures]
        .into_iter()
        .for_each(|cases| cases(1));
    for name in &ORDINARY_BOXES[1..] {
        keeps_promise(&reference_box(name), 0, Accuracy::new(1e-3, 1.0).unwrap());
    }
}
