//! The spectral method in a slit.

use std::sync::Arc;

use pb_force::Solution;
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::electrolyte::{FiniteIons, Linearized, PointIons};
use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use pb_solve::{Accuracy, ClosedBox, Electrolyte, Medium, Method, Problem, Surface};
use tests::reference::{forces, medium, reference_box, relative_error, table};

use crate::spectral::spectral;

const AREA: f64 = 6.5 * 6.0;

fn accuracy(relative: f64) -> Accuracy {
    Accuracy::new(relative, 1.0).unwrap()
}

fn charge(density: f64) -> Arc<dyn Surface> {
    Arc::new(ConstantCharge::per_area(density))
}

fn held(potential: f64) -> Arc<dyn Surface> {
    Arc::new(ConstantPotential::new(potential))
}

fn regulated() -> Arc<dyn Surface> {
    Arc::new(ChargeRegulation::new(7.0).with_base(60.0, 7.3).unwrap())
}

fn with_ions(ions: impl Electrolyte + 'static) -> Medium {
    Medium::new(0.012, Arc::new(ions)).unwrap()
}

/// Two unequal spheres, of which the lower is `below` from its wall and the upper `above` from its own.
fn slit(medium: &Medium, walls: &[Arc<dyn Surface>; 2], [below, above]: [f64; 2]) -> Problem {
    let cell = SimulationBox::slit([6.5, 6.0, below + 2.8 + above]).unwrap();
    let mut problem = Problem::new(cell, medium.clone());
    problem.push_charged(Sphere::new([0.4, 1.1, below + 1.1], 1.1), 330.0);
    problem.push_charged(Sphere::new([3.0, 3.2, below + 1.9], 0.9), 250.0);
    problem.walls = walls.clone();
    problem
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert!(
        (found / expected - 1.0).abs() < share,
        "{found} for {expected}"
    );
}

/// Checks that the free energy falls by the work done along a path from t = −1 to 1, of which
/// `power` is the rate.
#[track_caller]
fn check_work(
    method: &mut dyn Method,
    path: impl Fn(f64) -> Problem,
    power: impl Fn(&Solution) -> f64,
) {
    let [start, middle, end] = [-1.0, 0.0, 1.0].map(|t| {
        let problem = path(t);
        method.solve(&problem).unwrap();
        let solution = Solution::new(&problem, method).unwrap();
        (solution.free_energy(), power(&solution))
    });
    assert_within(
        (start.1 + 4.0 * middle.1 + end.1) / 3.0,
        start.0 - end.0,
        0.01,
    );
}

#[test]
fn the_reference_slit_is_solved_at_both_resolutions() {
    for relative in [1e-2, 1e-3] {
        let mut method = spectral(accuracy(relative));
        for _ in 0..2 {
            let error = reference_box("slit3_charged_walls").error(&mut method, accuracy(relative));
            assert!(error < 1.0, "at {relative}: {error}");
        }
    }
}

#[test]
fn a_sphere_on_a_wall_has_its_exact_force() {
    for row in table("sphere_wall.csv")
        .iter()
        .filter(|row| row[4] == "charge")
        .step_by(2)
    {
        let [kappa, gap, density, sphere, force] =
            [0, 1, 2, 5, 6].map(|at| row[at].parse::<f64>().unwrap());
        let side = 2.0 + 9.0 / kappa;
        let cell = SimulationBox::slit([side, 1.1 * side, 3.0 * side]).unwrap();
        let mut problem = Problem::new(cell, medium(Some(kappa)));
        problem.walls[1] = charge(density);
        problem.push_charged(
            Sphere::new([0.37, 0.81, 3.0 * side - 1.0 - gap], 1.0),
            sphere,
        );
        let mut method = spectral(Accuracy::default());
        let found = forces(&mut method, &problem);
        let error = relative_error(&found, &[-force * Vector::z()], Accuracy::default());
        assert!(error < 1.0, "{row:?}: {error}");
        let [_, upper] = Solution::new(&problem, &method)
            .unwrap()
            .wall_pressures()
            .unwrap();
        assert_within(1.1 * side * side * upper, force, 0.01);
    }
}

#[test]
fn neutral_walls_are_mirrors() {
    for gaps in [[0.08, 0.7], [1.4, 0.2]] {
        let problem = slit(&medium(Some(0.7)), &[charge(0.0), charge(0.0)], gaps);
        let [x, y, height] = problem.cell.lengths();
        let mut doubled = problem.clone();
        doubled.cell = SimulationBox::periodic([x, y, 2.0 * height]).unwrap();
        for (sphere, surface) in problem.spheres.iter().zip(&problem.surfaces) {
            let image = sphere.position.component_mul(&Vector::new(1.0, 1.0, -1.0));
            doubled.push(Sphere::new(image, sphere.radius), surface.clone());
        }
        let [found, mirrored] = [problem, doubled].map(|problem| {
            let mut method = spectral(Accuracy::default());
            let forces = forces(&mut method, &problem);
            let energy = Solution::new(&problem, &method).unwrap().free_energy();
            (forces, energy)
        });
        assert!(relative_error(&found.0, &mirrored.0[..2], Accuracy::default()) < 1.0);
        assert_within(2.0 * found.1, mirrored.1, 1e-3);
    }
}

#[test]
fn forces_on_spheres_and_walls_are_gradients_and_add_up_to_zero() {
    let salt = || PointIons::monovalent(0.9).unwrap();
    let divalent = PointIons::with_kappa(0.9, &[(-2.0, 1.0), (1.0, 2.0)]).unwrap();
    let cases = [
        (with_ions(salt()), charge(0.0), false),
        (with_ions(salt()), charge(25.0), false),
        (with_ions(salt()), held(2.5), false),
        (with_ions(salt()), regulated(), false),
        (with_ions(salt()), charge(12.0), true),
        (with_ions(divalent), charge(12.0), false),
        (
            with_ions(Linearized::new(salt()).unwrap()),
            held(2.5),
            false,
        ),
        (
            with_ions(FiniteIons::with_volume_fraction(salt(), 0.02).unwrap()),
            charge(12.0),
            false,
        ),
        (medium(None), charge(12.0), false),
    ];
    for (medium, floor, is_closed) in cases {
        println!("{medium:?} over {floor:?}");
        let mut method: Box<dyn Method> = Box::new(spectral(accuracy(3e-3)));
        if is_closed {
            method = Box::new(ClosedBox::new(accuracy(3e-3), method));
        }
        let (walls, step) = ([floor, charge(7.0)], Vector::new(-0.15, -0.15, 0.2));
        let moved = |t: f64| {
            let mut problem = slit(&medium, &walls, [0.6, 1.6]);
            problem.spheres[0].position += t * step;
            problem
        };
        check_work(&mut *method, moved, |solution| {
            let ([lower, upper], forces) = (solution.wall_pressures().unwrap(), solution.forces());
            let total = forces[0] + forces[1] + AREA * (upper - lower) * Vector::z();
            assert!(total.norm() < 0.01 * forces[0].norm(), "{total}");
            forces[0].dot(&step)
        });
        // A closed box would have to keep its amount of salt, and not its concentration.
        if !is_closed {
            let widened = |t: f64| slit(&medium, &walls, [0.6 + 0.2 * t, 1.6]);
            check_work(&mut *method, widened, |solution| {
                0.2 * AREA * solution.wall_pressures().unwrap()[0]
            });
        }
    }
}

#[test]
fn a_wall_ten_screening_lengths_away_feels_the_derivative_by_the_height() {
    for kappa in [0.5, 2.1] {
        let (medium, gap) = (medium(Some(kappa)), 10.0 / kappa);
        let walls = [charge(10.0), charge(15.0)];
        // Without spheres the free energy is known well enough for so small a difference.
        let empty = |t: f64| {
            let mut problem = Problem::new(
                SimulationBox::slit([6.5, 6.0, gap + 0.5 * t / kappa]).unwrap(),
                medium.clone(),
            );
            problem.walls = walls.clone();
            problem
        };
        check_work(&mut spectral(Accuracy::default()), empty, |solution| {
            0.5 / kappa * AREA * solution.wall_pressures().unwrap()[1]
        });
        let problem = slit(&medium, &walls, [0.8, gap]);
        let tight = Overset::new(
            Settings::new(accuracy(2e-3)),
            Box::new(NewtonMultigrid::new()),
        );
        let methods: [Box<dyn Method>; 2] = [
            Box::new(spectral(Accuracy::default())),
            Box::new(tight.unwrap()),
        ];
        let [found, expected] = methods.map(|mut method| {
            method.solve(&problem).unwrap();
            Solution::new(&problem, &*method)
                .unwrap()
                .wall_pressures()
                .unwrap()[1]
        });
        assert_within(found, expected, 0.01);
    }
}

#[test]
fn empty_liquid_above_the_spheres_costs_few_unknowns() {
    let unknowns = |liquid: f64| {
        let problem = slit(
            &medium(Some(0.5)),
            &[charge(10.0), charge(10.0)],
            [3.0, liquid],
        );
        spectral(Accuracy::default())
            .solve(&problem)
            .unwrap()
            .unknowns
    };
    let [low, tall, very_tall] = [10.0, 100.0, 10_000.0].map(unknowns);
    assert!(
        tall < 2 * low && very_tall < 3 * low,
        "{low} {tall} {very_tall}"
    );
}

#[test]
fn a_sphere_that_rises_and_lands_keeps_the_promise_and_its_bits_on_restoring() {
    let run = |threads: usize, interrupted: bool| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| {
            let mut problem = slit(&medium(Some(0.8)), &[regulated(), held(-1.0)], [0.9, 12.0]);
            let (mut method, mut found) = (spectral(Accuracy::default()), Vec::new());
            for step in 1..=24 {
                problem.spheres[0].position.z -= 0.033;
                problem.spheres[1].position.z += 0.3;
                found = forces(&mut method, &problem);
                if interrupted {
                    let state = method.save();
                    method = spectral(Accuracy::default());
                    method.restore(&problem, &state).unwrap();
                } else if step % 12 == 0 {
                    let exact = forces(&mut spectral(accuracy(3e-3)), &problem);
                    assert!(
                        relative_error(&found, &exact, Accuracy::default()) < 1.0,
                        "at step {step}"
                    );
                }
            }
            found
        })
    };
    assert_eq!(run(1, false), run(3, true));
}

#[test]
fn other_walls_or_none_are_not_solved_from_stale_tables() {
    let mut problem = slit(&medium(Some(0.8)), &[charge(9.0), charge(0.0)], [0.9, 1.2]);
    let mut method = spectral(Accuracy::default());
    let changes: [fn(&mut Problem); 4] = [
        |_| {},
        |problem| problem.walls = [held(-1.5), charge(30.0)],
        |problem| problem.cell = SimulationBox::periodic(problem.cell.lengths()).unwrap(),
        |problem| problem.cell = SimulationBox::slit(problem.cell.lengths()).unwrap(),
    ];
    for change in changes {
        change(&mut problem);
        let fresh = forces(&mut spectral(Accuracy::default()), &problem);
        assert_eq!(forces(&mut method, &problem), fresh);
    }
}
