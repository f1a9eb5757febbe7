//! Blocks against solves of the whole box.

use std::sync::Arc;

use pb_force::{Block, Need, PairSum, Solution, Surroundings, Tiling};
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::electrolyte::PointIons;
use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
use pb_solve::spectral::Spectral;
use pb_solve::surface::ConstantCharge;
use pb_solve::{
    Accuracy, ClosedBox, Medium, Method, Problem, Region, SolveError, rms, rms_difference,
};

const SPACING: f64 = 4.1;

fn overset() -> Box<dyn Method> {
    let settings = Settings::new(Accuracy::default());
    Box::new(Overset::new(settings, Box::new(NewtonMultigrid::new())).unwrap())
}

fn spectral() -> Box<dyn Method> {
    Box::new(Spectral::new(Accuracy::default(), overset()))
}

/// A shaken row of so many `layers` of four spheres, whose radii all differ.
fn rod(layers: usize, is_slit: bool, medium: Medium) -> Problem {
    let make = if is_slit {
        SimulationBox::slit
    } else {
        SimulationBox::periodic
    };
    let cell = make([layers as f64, 2.0, 2.0].map(|sites| SPACING * sites)).unwrap();
    let mut problem = Problem::new(cell, medium);
    for index in 0..4 * layers {
        let site = Vector::from([index / 4, index / 2 % 2, index % 2].map(|i| i as f64 + 0.5));
        let wave = |turn: usize| (1.7 * (turn * turn % 101) as f64).sin();
        let shake = 0.3 * Vector::from_fn(|axis, _| wave(3 * index + axis));
        let radius = 0.9 + 0.1 * wave(index + 7);
        problem.push_charged(Sphere::new(SPACING * site + shake, radius), 420.0 * radius);
    }
    problem.walls = [5.0, 2.0].map(|density| Arc::new(ConstantCharge::per_area(density)) as _);
    problem
}

fn salt() -> Medium {
    Medium::with_salt(0.012, 1.2).unwrap()
}

fn error(found: &[Vector], expected: &[Vector]) -> f64 {
    rms_difference(found, expected) / rms(expected.iter().copied())
}

fn assert_agrees(problem: &Problem, is_closed: bool, method: fn() -> Box<dyn Method>) {
    let (accuracy, mut forces) = (
        Accuracy::default(),
        vec![Vector::zeros(); problem.spheres.len()],
    );
    let in_box = |method| {
        if is_closed {
            Box::new(ClosedBox::new(accuracy, method))
        } else {
            method
        }
    };
    let mut whole = in_box(spectral());
    whole.solve(problem).unwrap();
    let whole = Solution::new(problem, whole.as_ref()).unwrap();
    let tiling = Tiling::new(problem, problem.cell.lengths()[0] / 3.0).unwrap();
    let mut block = Block::of_field(accuracy, is_closed, in_box(method()));
    let tiled = (block.solve_all(problem, tiling, Need::Thermodynamics, &mut forces)).unwrap();
    assert!(tiled.report.warnings.is_empty() && tiling.count() == 3);
    assert!(error(&forces, &whole.forces()) < 5e-3);
    let tensor = whole.pressure_tensor();
    assert!((tiled.pressure_tensor.unwrap() - tensor).amax() < 3e-3 * tensor.amax());
    assert_eq!(tiled.wall_pressures.is_some(), problem.cell.is_slit());
    let walls = tiled.wall_pressures.iter().flatten();
    for (found, expected) in walls.zip(whole.wall_pressures().into_iter().flatten()) {
        assert!((found / expected - 1.0).abs() < 3e-3, "{found}, {expected}");
    }
    let kappa = tiled.reservoir.as_ref().unwrap_or(&problem.medium).kappa();
    assert!((kappa.unwrap_or(0.0) - whole.medium().kappa().unwrap_or(0.0)).abs() < 2e-3);
}

#[test]
fn the_blocks_of_a_closed_slit_share_its_reservoir() {
    assert_agrees(&rod(12, true, salt()), true, spectral);
}

#[test]
fn finite_differences_count_the_ions_of_a_block_too() {
    let mut problem = rod(12, true, salt());
    problem.cell = SimulationBox::slit([12.0, 1.0, 1.0].map(|sites| SPACING * sites)).unwrap();
    problem.spheres = problem.spheres.iter().copied().step_by(4).collect();
    problem.surfaces = problem.surfaces.iter().cloned().step_by(4).collect();
    assert_agrees(&problem, true, overset);
}

#[test]
fn without_salt_the_surroundings_reach_across_a_void() {
    let counterions = Arc::new(PointIons::counterions(-1.0).unwrap());
    let mut problem = rod(24, false, Medium::new(0.012, counterions).unwrap());
    problem.spheres.truncate(4 * 16);
    problem.surfaces.truncate(4 * 16);
    assert_agrees(&problem, false, spectral);
}

/// Moves all spheres through a fixed block, and gives the iterations of the first solve and the last.
fn drift(
    mut block: Block,
    layers: usize,
    steps: usize,
    expected: fn(&Problem) -> Vec<Vector>,
) -> [usize; 2] {
    let mut problem = rod(layers, false, salt());
    let (expected, region) = (
        expected(&problem),
        Region::new([0.0; 3], [0.25, 1.0, 1.0]).unwrap(),
    );
    let (mut iterations, mut sets) = (Vec::new(), Vec::new());
    for _ in 0..steps {
        let is_own = |&i: &usize| {
            problem.cell.wrap(problem.spheres[i].position).x < 0.25 * SPACING * layers as f64
        };
        let own: Vec<_> = (0..4 * layers).rev().filter(is_own).collect();
        let mut forces = vec![Vector::zeros(); own.len()];
        let report = (block.solve(Surroundings::new(&problem), &own, region, &mut forces)).unwrap();
        let expected: Vec<_> = own.iter().map(|&sphere| expected[sphere]).collect();
        assert!(
            error(&forces, &expected) < 1e-2,
            "{}",
            error(&forces, &expected)
        );
        assert!(block.solved_spheres() < 4 * layers);
        iterations.push(report.iterations);
        sets.push(own);
        (problem.spheres.iter_mut()).for_each(|sphere| sphere.position.x += 0.45);
    }
    assert_ne!(sets[0], sets[steps - 1]);
    [
        iterations[0],
        iterations[1..].iter().sum::<usize>() / (steps - 1),
    ]
}

fn of_field(problem: &Problem) -> Vec<Vector> {
    let mut method = spectral();
    method.solve(problem).unwrap();
    Solution::new(problem, method.as_ref()).unwrap().forces()
}

#[test]
fn a_block_stays_warm_while_spheres_enter_and_leave() {
    let block = |method| Block::of_field(Accuracy::default(), false, method);
    assert!(drift(block(spectral()), 14, 10, of_field)[1] <= 5);
    let [cold, warm] = drift(block(overset()), 12, 6, of_field);
    assert!(warm < cold, "{cold}, {warm}");
}

#[test]
fn pair_forces_keep_their_tables_for_spheres_that_enter() {
    drift(Block::of_pairs(Accuracy::default()), 14, 20, |problem| {
        let mut forces = vec![Vector::zeros(); problem.spheres.len()];
        let mut pairs = PairSum::new(problem, Accuracy::default()).unwrap();
        pairs.evaluate(problem, &mut forces).unwrap();
        forces
    });
}

#[test]
fn a_sphere_that_changes_between_solves_is_taken_as_new() {
    let (mut problem, own) = (rod(2, false, salt()), Vec::from_iter(0..8));
    let (mut block, mut forces) = (
        Block::of_field(Accuracy::default(), false, spectral()),
        [Vector::zeros(); 8],
    );
    for radius in [0.9, 0.9, 1.2] {
        problem.spheres[3].radius = radius;
        (block.solve(
            Surroundings::new(&problem),
            &own,
            Region::WHOLE,
            &mut forces,
        ))
        .unwrap();
    }
    assert!(error(&forces, &of_field(&problem)) < 1e-2);
}

#[test]
fn too_few_known_spheres_are_an_error() {
    let (problem, region) = (
        rod(14, false, salt()),
        Region::new([0.0; 3], [0.2, 1.0, 1.0]).unwrap(),
    );
    let (mut block, own) = (Block::of_pairs(Accuracy::default()), Vec::from_iter(0..12));
    let reach = block.reach(&problem, &own, region).unwrap();
    let mut solve = |reach: f64| {
        let mut around = Surroundings::new(&problem);
        around.known = Some((region, reach));
        block.solve(around, &own, region, &mut [Vector::zeros(); 12])
    };
    assert!(matches!(solve(3.0), Err(SolveError::Shallow { needed, .. }) if needed > 3.0));
    assert!(solve(reach).is_ok());
}

#[test]
fn a_wanted_sphere_far_from_its_region_keeps_its_neighbours() {
    let problem = rod(40, false, Medium::with_salt(0.012, 3.0).unwrap());
    let mut whole = vec![Vector::zeros(); problem.spheres.len()];
    let mut sum = PairSum::new(&problem, Accuracy::default()).unwrap();
    sum.evaluate(&problem, &mut whole).unwrap();
    let (own, mut forces) = ([8, 97], [Vector::zeros(); 2]);
    let region = Region::new([0.0; 3], [0.25, 1.0, 1.0]).unwrap();
    let mut solve = |own: &[usize]| {
        Block::of_pairs(Accuracy::default()).solve(
            Surroundings::new(&problem),
            own,
            region,
            &mut forces,
        )
    };
    assert!(solve(&[8, 8]).is_err() && solve(&[8, 160]).is_err());
    solve(&own).unwrap();
    assert!(error(&forces, &own.map(|sphere| whole[sphere])) < 2e-3);
}
