//! What `sample`, `boundary` and `integrate` must be good for.

use std::f64::consts::PI;

use pb_solve::electrolyte::{Linearized, PointIons};
use pb_solve::surface::{ConstantCharge, ConstantPotential};

use super::*;

#[test]
fn the_force_is_the_slope_of_the_free_energy() {
    let (mut problem, direction) = (trio(), Vector::new(0.6, -0.64, 0.48));
    let mut method = newton(settings(3e-3));
    let force = solve(&mut method, &problem).0[1].dot(&direction);
    let [ahead, behind] = [0.03, -0.06].map(|step| {
        problem.spheres[1].position += step * direction;
        method.solve(&problem).unwrap();
        Solution::new(&problem, &method).unwrap().free_energy()
    });
    assert!(
        ((behind - ahead) / 0.06 / force - 1.0).abs() < 5e-3,
        "{force} and {}",
        (behind - ahead) / 0.06
    );
}

#[test]
fn empty_slits_have_their_closed_forms() {
    let (width, coupling) = (3.7, 4.0 * PI * BJERRUM_LENGTH);
    let medium = |ions| Medium::new(BJERRUM_LENGTH, ions).unwrap();
    // Counterions alone: ψ = ψ₀ − 2 ln cos Kx, for the charge density 2K tan(K width/2) / 4πλ_B.
    let wave: f64 = 0.8;
    let bare = ConstantCharge::per_area(2.0 * wave * (0.5 * wave * width).tan() / coupling);
    let no_salt = slit(
        [5.0, 9.0, width],
        medium(Arc::new(PointIons::counterions(-1.0).unwrap())),
        bare,
        &[],
    );
    let without_salt = |x: f64| (2.0 * wave * wave).ln() - 2.0 * (wave * x).cos().ln();
    // The linearized equation between electrodes.
    let linear = Linearized::new(PointIons::monovalent(1.7).unwrap()).unwrap();
    let electrodes = slit(
        [40.0, 2.0, width],
        medium(Arc::new(linear)),
        ConstantPotential::new(-2.5),
        &[],
    );
    let linearized = |x: f64| -2.5 * (1.7 * x).cosh() / (0.85 * width).cosh();
    // Walls so far apart that each has the field of Gouy and Chapman, with ψ = 5 on it.
    let steep = ConstantCharge::per_area(16.0 * 2.5_f64.sinh() / coupling);
    let apart = slit([5.0, 5.0, width], salt(8.0), steep, &[]);
    let gouy = |x: f64| {
        [x, -x]
            .map(|x| 4.0 * (1.25_f64.tanh() * (8.0 * (x - 0.5 * width)).exp()).atanh())
            .iter()
            .sum()
    };

    let cases: [(Problem, &dyn Fn(f64) -> f64); 3] = [
        (no_salt, &without_salt),
        (electrodes, &linearized),
        (apart, &gouy),
    ];
    for (case, (problem, exact)) in cases.iter().enumerate() {
        for solver in both_solvers() {
            let mut method = Overset::new(settings(1e-3), solver).unwrap();
            assert!(method.solve(problem).unwrap().warnings.is_empty());
            for z in [0.0, 0.02, 0.4, 0.5 * width, 3.1, width] {
                let found = method
                    .field()
                    .unwrap()
                    .sample(Vector::new(1.3, -0.4, z))
                    .unwrap();
                let error = found.potential - exact(z - 0.5 * width);
                assert!(error.abs() < 2e-4, "case {case} is off by {error} at {z}");
            }
            assert_eq!(
                method.field().unwrap().sample(Vector::new(1.0, 1.0, -0.1)),
                None
            );
        }
    }
}

#[test]
fn boxes_without_charge_have_no_field() {
    let cell = SimulationBox::periodic([6.0, 7.0, 30.0]).unwrap();
    for spheres in [&[][..], &[([1.0, 2.0, 3.0], 1.4, 0.0)]] {
        let (problem, mut method) = (problem(cell, salt(0.4), spheres), Overset::default());
        assert_eq!(method.solve(&problem).unwrap().iterations, 0);
        let field = method.field().unwrap();
        assert_eq!(
            field.sample(Vector::new(4.0, 5.0, 6.0)),
            Some(Default::default())
        );
        assert!((field.integrate(&|psi| 1.0 + psi) - problem.liquid_volume()).abs() < 1e-9);
    }
}

#[test]
fn integrals_hold_where_the_papers_shells_differ_in_width() {
    let mut spheres =
        [[1.0, 1.0, 1.0], [3.9, 1.0, 1.0], [2.5, 5.0, 4.5]].map(|centre| (centre, 1.0, 150.0));
    let cell = SimulationBox::periodic([8.0, 8.0, 7.0]).unwrap();
    let mut paper = settings(1e-2);
    paper.order = Some(2);
    for _ in 0..2 {
        let (problem, mut method) = (problem(cell, salt(1.0), &spheres), newton(paper));
        method.solve(&problem).unwrap();
        let ions = method.field().unwrap().integrate(&|psi| psi.sinh()) / problem.medium.coupling();
        assert!((ions / 450.0 - 1.0).abs() < 1e-2, "{ions}");
        spheres.reverse();
    }
}

#[test]
fn a_slit_is_neutral_though_the_bodies_fields_reach_through_its_walls() {
    let near_a_wall = [([2.0, 3.0, 1.4], 1.1, 150.0)];
    for (height, spheres) in [(7.0, &near_a_wall[..]), (3.0, &near_a_wall), (0.8, &[])] {
        let wall = ConstantCharge::per_area(0.3);
        let problem = slit([6.0, 7.0, height], salt(0.3), wall, spheres);
        let mut method = newton(settings(3e-3));
        method.solve(&problem).unwrap();
        let source = |psi: f64| problem.medium.electrolyte.source(psi).0;
        let ions = method.field().unwrap().integrate(&source) / problem.medium.coupling();
        let charge = 2.0 * 42.0 * 0.3 + 150.0 * spheres.len() as f64;
        assert!((ions / charge - 1.0).abs() < 1e-3, "{height}: {ions}");
    }
}

#[test]
fn a_neutral_wall_is_a_mirror_for_the_free_energy() {
    let free_energy = |problem: Problem| {
        let mut method = newton(settings(1e-3));
        method.solve(&problem).unwrap();
        Solution::new(&problem, &method).unwrap().free_energy()
    };
    let [low, high] = [1.5, 2.4].map(|z| {
        let pair = [z, 12.0 - z].map(|z| ([2.0, 3.0, z], 1.1, 800.0));
        let wall = ConstantCharge::per_area(0.0);
        let doubled = SimulationBox::periodic([7.0, 8.0, 12.0]).unwrap();
        [
            free_energy(slit([7.0, 8.0, 6.0], salt(0.2), wall, &pair[..1])),
            0.5 * free_energy(problem(doubled, salt(0.2), &pair)),
        ]
    });
    let [found, mirrored] = [0, 1].map(|index| low[index] - high[index]);
    assert!((found / mirrored - 1.0).abs() < 3e-3, "{found} {mirrored}");
}

#[test]
fn opposite_charges_with_few_ions_keep_a_mean_potential_of_zero() {
    let pair = [
        ([1.0, 1.0, 1.0], 1.1, 200.0),
        ([4.0, 2.0, 1.5], 1.1, -200.0),
    ];
    let periodic = problem(
        SimulationBox::periodic([8.0; 3]).unwrap(),
        salt(0.003),
        &pair,
    );
    let mut capacitor = slit(
        [5.0, 7.0, 3.0],
        salt(0.02),
        ConstantCharge::per_area(5.0),
        &[],
    );
    capacitor.walls[1] = Arc::new(ConstantCharge::per_area(-5.0));
    for problem in [periodic, capacitor] {
        for solver in both_solvers() {
            let mut method = Overset::new(settings(1e-2), solver).unwrap();
            assert_eq!(method.solve(&problem).unwrap().warnings, [""; 0]);
            let mean = method.field().unwrap().integrate(&|psi| psi) / problem.liquid_volume();
            assert!(mean.abs() < 5e-3, "{mean}");
        }
    }
}

#[test]
fn a_grounded_wall_far_from_a_charged_one_is_solved() {
    let mut problem = slit(
        [5.0, 7.0, 25.0],
        salt(1.0),
        ConstantCharge::per_area(30.0),
        &[],
    );
    problem.walls[0] = Arc::new(ConstantPotential::new(0.0));
    let mut method = Overset::default();
    method.solve(&problem).unwrap();
    let surface = method.field().unwrap().sample(Vector::new(1.0, 1.0, 25.0));
    let grahame = 2.0 * (2.0 * PI * BJERRUM_LENGTH * 30.0).asinh();
    assert!((surface.unwrap().potential / grahame - 1.0).abs() < 1e-3);
}
