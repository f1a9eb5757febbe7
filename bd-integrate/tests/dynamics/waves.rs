//! The observables on wave vectors, against sums over every vector.

use std::f64::consts::TAU;

use bd_integrate::observe::{Scattering, StructureFactor};
use bd_integrate::{Noise, SimulationBox, System, Vector};
use nalgebra::Complex;
use pb_grid::Lattice;
use rayon::prelude::*;

use crate::support::*;

/// The length and |Σ exp(ik·x)|²/N of every wave vector shorter than `k_max`, by direct sums.
fn direct_sums(cell: &SimulationBox, positions: &[Vector], k_max: f64) -> Vec<(f64, f64)> {
    let steps = Vector::from(cell.lengths().map(|side| TAU / side));
    let most = steps.map(|step| (k_max / step) as i64);
    let most_z = if cell.is_slit() { 0 } else { most.z };
    let phases = |k: Vector| -> Vec<_> {
        let angles = positions.iter().map(|position| k.dot(position));
        angles
            .map(|angle| Complex::new(angle.cos(), angle.sin()))
            .collect()
    };
    let turns = phases(steps.z * Vector::z());
    let column = |(x, y): (i64, i64)| {
        let vector = |z: i64| Vector::new(x as f64, y as f64, z as f64).component_mul(&steps);
        let orders: Vec<_> = (-most_z..=most_z)
            .filter(|&z| vector(z).norm() < k_max)
            .collect();
        let mut terms = orders.first().map_or(Vec::new(), |&z| phases(vector(z)));
        let mut found = Vec::new();
        for z in orders {
            let sum: Complex<f64> = terms.iter().sum();
            if (x, y, z) > (0, 0, 0) {
                found.push((vector(z).norm(), sum.norm_sqr() / positions.len() as f64));
            }
            (terms.iter_mut().zip(&turns)).for_each(|(term, turn)| *term *= turn);
        }
        found
    };
    let columns = (0..=most.x).flat_map(|x| (-most.y..=most.y).map(move |y| (x, y)));
    columns
        .collect::<Vec<_>>()
        .into_par_iter()
        .flat_map(column)
        .collect()
}

/// The mean length and the mean value of the `sums` whose length lies from `low` to `high`.
fn shell(sums: &[(f64, f64)], low: f64, high: f64) -> Option<(f64, f64)> {
    let members: Vec<_> = sums
        .iter()
        .filter(|sum| (low..high).contains(&sum.0))
        .collect();
    let mean = |part: fn(&&(f64, f64)) -> f64| {
        members.iter().map(part).sum::<f64>() / members.len() as f64
    };
    (!members.is_empty()).then(|| (mean(|sum| sum.0), mean(|sum| sum.1)))
}

/// A thermal crystal, with its spheres in other images of the box.
fn shaken(lattice: Lattice, cells: usize) -> (System, Vec<Vector>) {
    let (system, sites) = crystal(lattice, cells, 0.03, 0.9);
    let mut kicks = vec![Vector::zeros(); sites.len()];
    Noise::new(5).draw(0).fill(0, &mut kicks);
    let side = system.cell().lengths()[0];
    let place = |(site, kick): (&Vector, Vector)| site + 0.3 * kick + side * kick.map(f64::round);
    (system, sites.iter().zip(kicks).map(place).collect())
}

/// Compares S(k) up to `multiple` times 2π over the mean distance.
fn assert_complete((system, positions): (System, Vec<Vector>), multiple: f64) {
    let (cell, k_max) = (system.cell(), multiple * TAU / system.mean_distance());
    let mut factor = StructureFactor::new(&system, k_max).unwrap();
    let start = std::time::Instant::now();
    factor.sample(&positions);
    let time = start.elapsed();
    let sums = direct_sums(cell, &positions, k_max);
    let width = 0.5 * TAU / cell.lengths()[0];
    let exact: Vec<_> = (0..=(k_max / width) as u32 + 1)
        .filter_map(|n| {
            shell(
                &sums,
                (f64::from(n) - 0.5) * width,
                (f64::from(n) + 0.5) * width,
            )
        })
        .collect();
    let peak = exact.iter().map(|shell| shell.1).fold(0.0, f64::max);
    assert_eq!(
        (factor.curve().len(), factor.sampled_above()),
        (exact.len(), None)
    );
    let mut worst = 0.0_f64;
    for ((k, found), (length, value)) in factor.curve().into_iter().zip(exact) {
        assert_near(k, length, 1e-9, "wave number");
        worst = worst.max((found.mean - value).abs() / peak);
    }
    println!(
        "{} spheres: {worst:.1e} of the peak {peak:.1}, in {time:.1?}",
        positions.len()
    );
    assert!(worst < 1e-5, "{worst}");
}

#[test]
fn the_structure_factor_is_the_mean_over_every_wave_vector() {
    assert_complete(shaken(Lattice::Fcc, 5), 3.01);
    assert_complete(shaken(Lattice::Bcc, 12), 1.4);
    for build in [SimulationBox::periodic, SimulationBox::slit] {
        assert_complete(
            packing(build([21.0, 33.0, 26.0]).unwrap(), vec![0.9; 1500], 4),
            2.7,
        );
    }
}

#[test]
#[ignore = "the direct sums take minutes"]
fn so_it_is_for_large_boxes() {
    assert_complete(shaken(Lattice::Bcc, 17), 3.01);
    assert_complete(shaken(Lattice::Fcc, 20), 1.4);
    assert_complete(shaken(Lattice::Bcc, 25), 1.4);
    assert_complete(packing(cube(70.0), vec![0.9; 30_000], 4), 1.4);
}

#[test]
fn the_scattering_function_sees_bragg_peaks() {
    for cells in [6, 16] {
        let (system, positions) = shaken(Lattice::Bcc, cells);
        let peak = 2_f64.sqrt() * TAU * cells as f64 / system.cell().lengths()[0];
        let mut scattering = Scattering::new(&system, &[peak], 0.1).unwrap();
        let shift = Vector::new(0.2, -0.1, 0.3);
        scattering.sample(&positions);
        scattering.sample(&positions.iter().map(|x| x + shift).collect::<Vec<_>>());
        let sums = direct_sums(system.cell(), &positions, 1.02 * peak);
        let (_, exact) = shell(&sums, 0.98 * peak, 1.02 * peak).unwrap();
        let points = &scattering.curves()[0].points;
        assert!(exact > 3.0 && scattering.first_sampled().is_none());
        assert_near(points[0].1.mean, exact, 1e-5, "S");
        // The twelve peaks are isotropic to second order in the shift.
        let angle = peak * shift.norm();
        assert_near(points[1].1.mean, exact * angle.sin() / angle, 1e-3, "F");
    }
}

#[test]
fn too_many_wave_vectors_are_sampled_and_it_is_said() {
    let system = System::new(cube(3000.0), vec![0.9; 3]).unwrap();
    let factor = StructureFactor::new(&system, 2.0).unwrap();
    assert!((0.2..0.4).contains(&factor.sampled_above().unwrap()));
    let scattering = Scattering::new(&system, &[0.01, 2.0], 0.1).unwrap();
    assert_near(scattering.first_sampled().unwrap(), 2.0, 0.02, "k");
}
