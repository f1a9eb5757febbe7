//! The forces and the virial are derivatives of one energy, however the work is divided.

use pb_fit::{Evaluator, Potential, Totals};
use pb_grid::{CellList, SimulationBox, Sphere, Vector};
use pb_solve::pair::{self, Body};
use pb_solve::{Accuracy, Problem, SharedCells, rms_difference};

use crate::support::{EQUAL, SLIT, SPREAD, tiled};

fn evaluate(potential: &Potential, problem: &Problem) -> (Vec<Vector>, Totals) {
    let mut forces = vec![Vector::zeros(); problem.spheres.len()];
    let mut evaluator = Evaluator::new(potential, problem).unwrap();
    let totals = evaluator.totals(&problem.cell, &problem.spheres, &mut forces);
    (forces, totals.unwrap())
}

#[test]
fn forces_are_minus_the_gradient_of_the_energy() {
    for trained in [&EQUAL, &SPREAD, &SLIT] {
        let (problem, step) = (&trained.problem, 1e-5);
        assert!(trained.potential.terms() > 0);
        let mut evaluator = Evaluator::new(&trained.potential, problem).unwrap();
        let (forces, mut scratch) = (&trained.forces, trained.forces.clone());
        for (sphere, axis) in (0..forces.len()).flat_map(|s| (0..3).map(move |axis| (s, axis))) {
            let [ahead, behind] = [step, -step].map(|shift| {
                let mut spheres = problem.spheres.clone();
                spheres[sphere].position[axis] += shift;
                (evaluator
                    .totals(&problem.cell, &spheres, &mut scratch)
                    .unwrap())
                .energy
            });
            let slope = (ahead - behind) / (2.0 * step);
            assert!(
                (slope + forces[sphere][axis]).abs() < 1e-5,
                "{slope}, {}",
                forces[sphere]
            );
        }
    }
}

#[test]
fn the_virial_is_minus_the_derivative_by_a_strain() {
    let (problem, potential, strain) = (&SPREAD.problem, &SPREAD.potential, 1e-6);
    let virial = evaluate(potential, problem).1.virial;
    assert!((virial - virial.transpose()).norm() < 1e-10 * virial.norm());
    for axis in 0..3 {
        let [wide, narrow] = [1.0 + strain, 1.0 - strain].map(|factor| {
            let (mut strained, mut sides) = (problem.clone(), problem.cell.lengths());
            sides[axis] *= factor;
            strained.cell = SimulationBox::periodic(sides).unwrap();
            (strained.spheres.iter_mut()).for_each(|sphere| sphere.position[axis] *= factor);
            evaluate(potential, &strained).1.energy
        });
        assert!(((narrow - wide) / (2.0 * strain) / virial[(axis, axis)] - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_repeated_box_has_the_same_forces_and_bits_on_any_number_of_threads() {
    let large = tiled(&SPREAD.problem, 3);
    let [one, several] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| evaluate(&SPREAD.potential, &large))
    });
    assert_eq!(one, several);
    assert!(rms_difference(&one.0, &SPREAD.forces.repeat(27)) < 1e-7);
    // The run's own list of neighbours was old, and this one is new.
    assert_eq!(
        evaluate(&SPREAD.potential, &SPREAD.problem).0,
        SPREAD.forces
    );
}

#[test]
fn parts_with_their_surroundings_add_up_to_the_whole() {
    let (whole, potential) = (tiled(&EQUAL.problem, 3), &EQUAL.potential);
    let (forces, totals) = evaluate(potential, &whole);
    let side = whole.cell.lengths()[0];
    let range = potential.cutoff() + 2.0 * whole.spheres[0].radius;
    let bins = CellList::new(&whole.cell, whole.spheres.iter().map(|s| s.position), range);
    let (mut energy, mut virial) = (0.0, 0.0 * totals.virial);
    for half in [0.25, 0.75] {
        let middle = side * Vector::new(half, 0.5, 0.5);
        // Every image nearby, by how far it lies outside this half of the box.
        let mut images = Vec::new();
        bins.for_each_within(middle, side + 4.0 * range, |found| {
            let beyond = found.offset.abs() - side * Vector::new(0.25, 0.5, 0.5);
            images.push((beyond.max() / range, found));
        });
        images.retain(|image| image.0 < 2.0);
        images.sort_by(|a, b| a.0.total_cmp(&b.0));
        let counts = [0.0, 1.0].map(|depth| images.partition_point(|image| image.0 < depth));
        let open = SimulationBox::periodic([side + 6.0 * range; 3]).unwrap();
        let mut part = Problem::new(open, whole.medium.clone());
        for (_, found) in &images {
            let sphere = Sphere::new(found.offset, whole.spheres[found.index].radius);
            part.push(sphere, whole.surfaces[found.index].clone());
        }
        let mut found = vec![Vector::zeros(); images.len()];
        let mut evaluator = Evaluator::new(potential, &part).unwrap();
        let own = (evaluator.totals_of_part(&open, &part.spheres, counts, &mut found)).unwrap();
        for (force, (_, image)) in found.iter().zip(&images).take(counts[0]) {
            assert!((force - forces[image.index]).norm() < 1e-7);
        }
        (energy, virial) = (energy + own.energy, virial + own.virial);
    }
    assert!((energy / totals.energy - 1.0).abs() < 1e-10);
    assert!((virial - totals.virial).norm() < 1e-10 * virial.norm());
}

#[test]
fn near_contact_two_spheres_have_their_exact_force() {
    let (suspension, radius) = (&EQUAL.problem, EQUAL.problem.spheres[0].radius);
    let (surface, medium) = (&suspension.surfaces[0], &suspension.medium);
    let ambient = SharedCells::new(suspension).unwrap().ambient;
    let body = Body::in_ambient(medium, surface.clone(), Some(radius), ambient).unwrap();
    for gap in [0.002_f64, 0.03, -0.01, -0.08] {
        let mut two = Problem::new(SimulationBox::periodic([90.0; 3]).unwrap(), medium.clone());
        for x in [0.0, 2.0 * radius + gap] {
            two.push(Sphere::new([x, 0.0, 0.0], radius), surface.clone());
        }
        let exact = pair::solve(&body, &body, gap, Accuracy::new(1e-3, 1.0).unwrap()).unwrap();
        let force = evaluate(&EQUAL.potential, &two).0[1].x;
        assert!(
            (force / exact.force - 1.0).abs() < 1e-2,
            "{gap}: {force}, {}",
            exact.force
        );
    }
}

#[test]
fn the_best_pair_potential_has_the_error_that_it_claims() {
    let (problem, potential) = (&EQUAL.problem, &EQUAL.potential);
    let pair = &potential.pair_potentials()[0].1;
    let cutoff = pair.distances()[2];
    let bins = CellList::new(
        &problem.cell,
        problem.spheres.iter().map(|s| s.position),
        cutoff,
    );
    let force_on = |sphere: &Sphere| {
        let mut sum = Vector::zeros();
        bins.for_each_within(sphere.position, cutoff, |found| {
            let distance = found.offset.norm();
            if distance > sphere.radius {
                sum -= pair.at(distance).1 / distance * found.offset;
            }
        });
        sum
    };
    let forces: Vec<_> = problem.spheres.iter().map(force_on).collect();
    let ratio = crate::support::error(problem, false, &forces) / potential.pair_error();
    assert!((0.6..1.6).contains(&ratio), "{ratio}");
    assert!(potential.pair_error() > 2.0 * potential.error());
}
