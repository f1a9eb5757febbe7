//! The observables within the xy plane.

use bd_integrate::observe::*;
use bd_integrate::{SimulationBox, System, Vector};

use crate::support::*;

/// Six rows of five spheres, 2.6 apart in a row and at two heights. Odd rows are `shifted`.
fn rows(distance: f64, shifted: f64) -> (System, Vec<Vector>) {
    let cell = SimulationBox::slit([13.0, 6.0 * distance, 40.0]).unwrap();
    let place = |n: u32| {
        let (column, row) = (f64::from(n % 5), f64::from(n / 5));
        Vector::new(
            2.6 * column + shifted * (row % 2.0),
            distance * row,
            1.0 + 3.0 * f64::from(n % 2),
        )
    };
    (
        System::new(cell, vec![0.8; 30]).unwrap(),
        (0..30).map(place).collect(),
    )
}

#[test]
fn lattices_have_their_known_hexatic_order() {
    let (system, positions) = rows(1.3 * 3_f64.sqrt(), 1.3);
    assert_near(triangular_spacing(&system), 2.6, 1e-12, "spacing");
    let order = hexatic_order(&system, &positions, 3.5).unwrap();
    assert_near(order.global, 1.0, 1e-12, "global");
    assert_near(order.local, 1.0, 1e-12, "local");
    assert_eq!(order.neighbours, 6.0);

    let (system, positions) = rows(2.6, 0.0);
    let order = hexatic_order(&system, &positions, 3.0).unwrap();
    assert!(order.global < 1e-12 && order.local < 1e-12 && order.neighbours == 4.0);

    // Stretched, four of the six bonds turn from 60° to θ.
    let (system, positions) = rows(2.5, 1.3);
    let exact = (2.0 + 4.0 * (6.0 * 2.5_f64.atan2(1.3)).cos()) / 6.0;
    let order = hexatic_order(&system, &positions, 3.5).unwrap();
    assert_near(order.global, exact, 1e-12, "stretched");
}

#[test]
fn grains_of_opposite_phase_have_only_local_order() {
    let system = System::new(cube(30.0), vec![0.5; 4]).unwrap();
    let places = [
        [0.0, 0.0, 1.0],
        [2.0, 0.0, 2.0],
        [9.0, 9.0, 1.0],
        [9.0, 11.0, 7.0],
    ];
    let order = hexatic_order(&system, &places.map(Vector::from), 3.0).unwrap();
    assert!(order.global < 1e-12 && (order.local - 1.0).abs() < 1e-12);
}

#[test]
fn diffusion_in_the_plane_is_blind_to_the_walls() {
    let moved = [Vector::new(3.0, 1.0, 5.0), Vector::new(3.0, -1.0, 2.0)];
    let square = |drift| in_plane_mean_square_displacement(&[Vector::zeros(); 2], &moved, drift);
    assert_eq!([true, false].map(square), [1.0, 10.0]);

    let (system, positions) = packing(
        SimulationBox::slit([900.0, 900.0, 3.6]).unwrap(),
        vec![1.6; 40],
        2,
    );
    let mut diffusion = Diffusion::new(0.05, true).in_plane();
    let run = (positions, 0.05, 2000);
    average(
        &mut dynamics(&system, "euler", 3),
        run,
        &mut no_force(),
        |state| {
            diffusion.sample(state.positions());
            0.0
        },
    );
    assert_near(
        diffusion.short_time().unwrap().value.mean,
        1.0 / 1.6,
        0.02,
        "D",
    );
}
