//! The force on the walls of a slit.

use std::sync::Arc;

use pb_force::Solution;
use pb_grid::{SimulationBox, Sphere};
use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
use pb_solve::surface::{ConstantCharge, ConstantPotential};
use pb_solve::{Accuracy, Medium, Method, Problem, Surface};

const KAPPA: f64 = 0.9;
const AREA: f64 = 30.0;

fn overset() -> Box<dyn Method> {
    let settings = Settings::new(Accuracy::default());
    Box::new(Overset::new(settings, Box::new(NewtonMultigrid::new())).unwrap())
}

fn charge(density: f64) -> Arc<dyn Surface> {
    Arc::new(ConstantCharge::per_area(density))
}

/// Two spheres, of which the lower is `below` from its wall and the upper `above` from its own.
fn slit(walls: &[Arc<dyn Surface>; 2], [below, above]: [f64; 2]) -> Problem {
    let cell = SimulationBox::slit([5.0, 6.0, below + 2.6 + above]).unwrap();
    let mut problem = Problem::new(cell, Medium::with_salt(0.015, KAPPA).unwrap());
    problem.push_charged(Sphere::new([0.4, 1.1, below + 1.1], 1.1), 330.0);
    problem.push_charged(Sphere::new([3.0, 3.9, below + 1.7], 0.9), 250.0);
    problem.walls = walls.clone();
    problem
}

/// The pressures on the walls, the sum of the spheres' forces along z, and the free energy.
fn measure(method: &mut dyn Method, problem: &Problem) -> ([f64; 2], f64, f64) {
    method.solve(problem).unwrap();
    let solution = Solution::new(problem, method).unwrap();
    let lift = solution.forces().iter().map(|force| force.z).sum();
    let pressures = solution.wall_pressures().unwrap();
    (pressures, lift, solution.free_energy())
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert!(
        (found / expected - 1.0).abs() < share,
        "{found} for {expected}"
    );
}

#[test]
fn a_wall_is_pushed_by_the_derivative_of_the_free_energy_by_its_place() {
    let walls = [charge(9.0), Arc::new(ConstantPotential::new(2.5))];
    for wall in 0..2 {
        let [start, middle, end] = [-0.4, 0.0, 0.4].map(|shift| {
            let mut gaps = [1.3, 2.1];
            gaps[wall] += shift;
            measure(&mut *overset(), &slit(&walls, gaps))
        });
        let work = 0.4 * AREA * (start.0[wall] + 4.0 * middle.0[wall] + end.0[wall]) / 3.0;
        assert_within(work, start.2 - end.2, 0.01);
        assert_within(AREA * (middle.0[0] - middle.0[1]), middle.1, 0.01);
    }
}

#[test]
fn a_weak_force_across_ten_screening_lengths_is_right() {
    // Half-way across, the two tails are linear: ψ = b e^(−κz) + t e^(κ(z − Lz)), with the
    // pressure 2κ² b t e^(−κ Lz)/4πλ_B. The wall's t is Gouy and Chapman's. The spheres' b comes
    // from a tight solve, below a neutral wall that doubles it.
    let (gap, potential) = (10.0 / KAPPA, 3.0_f64);
    let mirror = slit(&[charge(9.0), charge(0.0)], [1.3, 0.7 * gap]);
    let settings = Settings::new(Accuracy::new(1e-3, 1.0).unwrap());
    let mut tight = Overset::new(settings, Box::new(NewtonMultigrid::new())).unwrap();
    tight.solve(&mirror).unwrap();
    let top = [1.0, 2.0, mirror.cell.lengths()[2]].into();
    let doubled = tight.field().unwrap().sample(top).unwrap().potential;
    let tails = 0.5 * doubled * 4.0 * (0.25 * potential).tanh() * (-0.3 * KAPPA * gap).exp();
    let expected = 2.0 * KAPPA * KAPPA * tails / mirror.medium.coupling();

    let walls = [charge(9.0), Arc::new(ConstantPotential::new(potential))];
    let ([_, upper], ..) = measure(&mut *overset(), &slit(&walls, [1.3, gap]));
    assert_within(upper, expected, 0.01);
}
