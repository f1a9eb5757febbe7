//! The pair sum against the pair solver and the field, and the choice between them.

use std::sync::Arc;

use pb_force::{Auto, Need, Outcome, PairSum, PairTotals, Solution};
use pb_grid::{Lattice, SimulationBox, Sphere, Vector, random_packing};
use pb_solve::electrolyte::PointIons;
use pb_solve::overset::{NewtonMultigrid, Overset, Settings};
use pb_solve::pair::{self, Body};
use pb_solve::spectral::Spectral;
use pb_solve::surface::{ChargeRegulation, ConstantCharge, ConstantPotential};
use pb_solve::{Accuracy, Medium, Method, Problem, SolveError, Surface, rms, rms_difference};

type Law = fn(usize, f64) -> Arc<dyn Surface>;

fn accuracy(relative: f64) -> Accuracy {
    Accuracy::new(relative, 1.0).unwrap()
}

fn salt(kappa: f64) -> Medium {
    Medium::with_salt(0.012, kappa).unwrap()
}

fn field_method(accuracy: Accuracy) -> Result<Box<dyn Method>, SolveError> {
    let fallback = Overset::new(Settings::new(accuracy), Box::new(NewtonMultigrid::new()))?;
    Ok(Box::new(Spectral::new(accuracy, Box::new(fallback))))
}

fn auto() -> Auto {
    Auto::new(accuracy(1e-2), false, || field_method(accuracy(1e-2)))
}

fn fluid(cell: SimulationBox, medium: Medium, radii: &[f64], gap: f64, law: Law) -> Problem {
    let mut problem = Problem::new(cell, medium);
    for (index, sphere) in random_packing(&cell, radii, gap, 11)
        .unwrap()
        .into_iter()
        .enumerate()
    {
        problem.push(sphere, law(index, sphere.radius));
    }
    problem
}

fn summed(problem: &Problem, relative: f64) -> (PairSum, Vec<Vector>, PairTotals) {
    let mut sum = PairSum::new(problem, accuracy(relative)).unwrap();
    let mut forces = vec![Vector::zeros(); problem.spheres.len()];
    let totals = sum.evaluate(problem, &mut forces).unwrap();
    (sum, forces, totals)
}

fn regulated(density: f64) -> Arc<dyn Surface> {
    Arc::new(ChargeRegulation::new(6.0).with_acid(density, 6.5).unwrap())
}

/// A slit with a wall and a sphere of every surface.
fn mixed_slit() -> Problem {
    let law: Law = |index, radius| match index % 3 {
        0 => Arc::new(ConstantCharge::on_sphere(-700.0, radius)),
        1 => Arc::new(ConstantPotential::new(-2.5)),
        _ => regulated(300.0),
    };
    let cell = SimulationBox::slit([5.5, 6.5, 3.4]).unwrap();
    let mut problem = fluid(cell, salt(3.0), &[0.8, 1.1, 0.6, 0.8, 1.1, 0.6], 0.05, law);
    problem.walls = [regulated(150.0), Arc::new(ConstantCharge::per_area(-20.0))];
    problem
}

#[test]
fn forces_and_pressures_are_the_derivatives_of_the_free_energy() {
    let (problem, step) = (mixed_slit(), 1e-5);
    let (mut sum, forces, totals) = summed(&problem, 1e-2);
    let mut scratch = forces.clone();
    for (sphere, axis) in [(0, 0), (1, 2), (2, 1), (5, 2)] {
        let [ahead, behind] = [step, -step].map(|shift| {
            let mut moved = problem.clone();
            moved.spheres[sphere].position[axis] += shift;
            sum.evaluate(&moved, &mut scratch).unwrap().pair_energy
        });
        let slope = (behind - ahead) / (2.0 * step);
        assert!((slope - forces[sphere][axis]).abs() < 1e-6 * forces[sphere].norm());
    }
    let ([x, y, z], [lower, upper]) = (problem.cell.lengths(), totals.wall_pressures.unwrap());
    let net: f64 = forces.iter().map(|force| force.z).sum();
    assert!((net - (lower - upper) * x * y).abs() < 1e-9 * lower * x * y);
    for (follow, pressure) in [(0.0, upper), (1.0, totals.pressure)] {
        let [wide, narrow] = [1e-4, -1e-4].map(|strain| {
            let mut moved = problem.clone();
            moved.cell = SimulationBox::slit([x, y, z * (1.0 + strain)]).unwrap();
            moved
                .spheres
                .iter_mut()
                .for_each(|s| s.position.z *= 1.0 + follow * strain);
            sum.evaluate(&moved, &mut scratch).unwrap().free_energy
        });
        let slope = (narrow - wide) / (2e-4 * x * y * z);
        assert!(
            (slope / pressure - 1.0).abs() < 1e-4,
            "{slope} and {pressure}"
        );
    }
}

#[test]
fn a_spread_of_radii_and_charges_shares_a_few_tables() {
    let laws: [(Law, usize); 3] = [
        (
            |_, a| Arc::new(ConstantCharge::on_sphere(2500.0 * a, a)),
            400,
        ),
        (|_, a| regulated(900.0 / (a * a)), 400),
        (
            |i, _| Arc::new(ConstantCharge::per_area(200.0 + 3.0 * (i * 7 % 30) as f64)),
            1500,
        ),
    ];
    let radii: Vec<f64> = (0..30).map(|i| 0.75 + 0.017 * f64::from(i)).collect();
    for (law, most_solves) in laws {
        let cell = SimulationBox::periodic([8.0, 7.5, 8.5]).unwrap();
        let problem = fluid(cell, salt(12.0), &radii, 0.001, law);
        let (sum, forces, totals) = summed(&problem, 1e-2);
        let bodies: Vec<Body> = (problem.bodies())
            .map(|(a, surface)| Body::sphere(&problem.medium, surface.clone(), a.unwrap()).unwrap())
            .collect();
        let charges = sum.charges(&problem).unwrap().0;
        for (i, own) in problem.spheres.iter().enumerate().step_by(3) {
            let (mut exact, mut size, mut charge) = (Vector::zeros(), 1.0, bodies[i].charge());
            for (j, other) in problem
                .spheres
                .iter()
                .enumerate()
                .filter(|other| other.0 != i)
            {
                let offset = cell.nearest_image(other.position - own.position);
                let gap = offset.norm() - own.radius - other.radius;
                if gap < 1.2 {
                    let found = pair::solve(&bodies[i], &bodies[j], gap, accuracy(1e-3)).unwrap();
                    exact -= found.force * offset.normalize();
                    size = found.force.abs().max(size);
                    charge += found.induced_charges[0];
                }
            }
            assert!(
                (forces[i] - exact).norm() < 5e-3 * size,
                "{} and {exact}",
                forces[i]
            );
            assert!(
                (charges[i] / charge - 1.0).abs() < 2e-3,
                "{} and {charge}",
                charges[i]
            );
        }
        let own: f64 = bodies.iter().map(Body::free_energy).sum();
        assert!(((totals.free_energy - totals.pair_energy) / own - 1.0).abs() < 1e-3);
        assert!(sum.solves() < most_solves, "{} solves", sum.solves());
    }
}

#[test]
fn an_empty_slit_has_the_pressure_of_two_plates() {
    // The linear solution for a wall of constant charge beside one at a held potential.
    let (kappa, density, held) = (1.7, 0.004, -0.0007);
    for height in [0.3, 2.0, 7.0, 14.0] {
        let mut problem = Problem::new(
            SimulationBox::slit([3.0, 4.0, height]).unwrap(),
            salt(kappa),
        );
        problem.walls = [
            Arc::new(ConstantCharge::per_area(density)),
            Arc::new(ConstantPotential::new(held)),
        ];
        let (coupling, x) = (problem.medium.coupling(), kappa * height);
        let surface = (held + coupling * density / kappa * x.sinh()) / x.cosh();
        let exact = 0.5 * ((kappa * surface).powi(2) - (coupling * density).powi(2)) / coupling;
        let (sum, _, totals) = summed(&problem, 1e-2);
        let found = totals.wall_pressures.unwrap()[0];
        assert!(
            (found / exact - 1.0).abs() < 1e-3,
            "{found} and {exact} at {height}"
        );
        let exact = kappa * held * x.tanh() / coupling - density / x.cosh();
        let found = sum.charges(&problem).unwrap().1.unwrap()[1];
        assert!(
            (found / exact - 1.0).abs() < 1e-3,
            "{found} and {exact} at {height}"
        );
    }
}

/// One of `tests/reference/systems` that has a reservoir and constant charges, with its forces.
fn system(name: &str) -> (Problem, Vec<Vector>) {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/reference/systems");
    let [settings, text] = ["yaml", "xyz"]
        .map(|end| std::fs::read_to_string(format!("{folder}/{name}.{end}")).unwrap());
    let setting = |key: &str| {
        settings
            .split(key)
            .nth(1)?
            .split([',', '}'])
            .next()?
            .parse::<f64>()
            .ok()
    };
    let numbers = |words: &str| -> Vec<f64> {
        words
            .split(' ')
            .filter_map(|word| word.parse().ok())
            .collect()
    };
    let lattice = numbers(text.split('"').nth(1).unwrap());
    let (sides, walls) = (
        [lattice[0], lattice[4], lattice[8]],
        setting("charge_density: "),
    );
    let cell = walls.map_or(SimulationBox::periodic(sides), |_| {
        SimulationBox::slit(sides)
    });
    let medium = Medium::with_salt(
        setting("bjerrum_length: ").unwrap(),
        setting("kappa: ").unwrap(),
    );
    let (mut problem, mut forces) = (Problem::new(cell.unwrap(), medium.unwrap()), Vec::new());
    problem.walls = [0, 1].map(|_| Arc::new(ConstantCharge::per_area(walls.unwrap_or(0.0))) as _);
    for row in text.lines().skip(2).map(numbers) {
        problem.push_charged(Sphere::new([row[0], row[1], row[2]], row[3]), row[4]);
        forces.push(Vector::new(row[5], row[6], row[7]));
    }
    (problem, forces)
}

#[test]
fn the_estimate_lies_above_the_many_body_forces_of_real_suspensions() {
    for name in [
        "standard",
        "size_mixture",
        "pmma_in_oil",
        "protein",
        "dense_crystal",
        "ionic_crystal",
        "layered_slit",
    ] {
        let (problem, exact) = system(name);
        let (sum, forces, _) = summed(&problem, 1e-2);
        let ratio = rms_difference(&forces, &exact) / sum.many_body(&problem).unwrap().force;
        eprintln!("{name}: {ratio:.2}");
        assert!((0.005..1.0).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn the_estimate_lies_above_the_many_body_energy_and_pressure() {
    let unequal = PointIons::with_kappa(1.5, &[(2.0, 1.0), (-1.0, 2.0)]).unwrap();
    let cases: [(Medium, f64, f64, Law); 3] = [
        (salt(0.5), 18.0, 3.0, |_, a| {
            Arc::new(ConstantCharge::on_sphere(4000.0, a))
        }),
        (salt(1.5), 9.0, 1.2, |_, _| {
            Arc::new(ConstantPotential::new(2.0))
        }),
        (
            Medium::new(0.012, Arc::new(unequal)).unwrap(),
            9.0,
            1.2,
            |_, a| Arc::new(ConstantCharge::on_sphere(-1500.0, a)),
        ),
    ];
    for (medium, side, gap, law) in cases {
        let problem = fluid(
            SimulationBox::periodic([side; 3]).unwrap(),
            medium,
            &[0.95; 6],
            gap,
            law,
        );
        let (sum, forces, totals) = summed(&problem, 1e-2);
        let estimate = sum.many_body(&problem).unwrap();
        let mut method = field_method(accuracy(1e-3)).unwrap();
        method.solve(&problem).unwrap();
        let field = Solution::new(&problem, method.as_ref()).unwrap();
        let ratios = [
            rms_difference(&forces, &field.forces()) / estimate.force,
            (totals.free_energy - field.free_energy()) / estimate.free_energy,
            (totals.pressure - field.pressure()) / estimate.pressure,
        ];
        assert!(
            ratios.iter().all(|ratio| (0.05..1.0).contains(ratio)),
            "{ratios:?}"
        );
    }
}

fn method_of(auto: &mut Auto, problem: &Problem) -> (&'static str, Vec<Vector>) {
    let mut forces = vec![Vector::zeros(); problem.spheres.len()];
    let report = auto.solve(problem, &mut forces).unwrap();
    (report.method, forces)
}

/// Three spheres that close in on each other and part again.
fn encounter(step: usize) -> Problem {
    let side = 2.3 + 0.25 * (step as f64 - 8.0).abs();
    let mut problem = Problem::new(SimulationBox::periodic([13.0; 3]).unwrap(), salt(2.0));
    for corner in [[0.0, 0.0], [1.0, 0.0], [0.45, 0.9]] {
        problem.push_charged(
            Sphere::new([side * corner[0], side * corner[1], 0.3], 1.0),
            900.0,
        );
    }
    problem
}

#[test]
fn auto_follows_an_encounter_and_resumes_to_the_same_bits() {
    let (mut whole, mut resumed, mut methods) = (auto(), auto(), Vec::new());
    for problem in (0..24).map(encounter) {
        let (method, forces) = method_of(&mut whole, &problem);
        assert_eq!(method_of(&mut resumed, &problem), (method, forces.clone()));
        let state = resumed.save();
        resumed = auto();
        resumed.restore(&problem, &state).unwrap();
        if method == "pair-sum" {
            let mut exact = field_method(accuracy(2e-3)).unwrap();
            exact.solve(&problem).unwrap();
            let exact = Solution::new(&problem, exact.as_ref()).unwrap().forces();
            assert!(rms_difference(&forces, &exact) < 1e-2 * rms(exact.iter().copied()).max(1.0));
        }
        methods.push(method);
    }
    assert_eq!(
        [methods[0], methods[8], methods[23]],
        ["pair-sum", "spectral", "pair-sum"],
        "{methods:?}"
    );
    assert_eq!(
        auto().restore(&encounter(0), &[9, 9]),
        Err(SolveError::BadState)
    );
}

#[test]
fn auto_takes_the_pressure_from_the_field_where_only_the_forces_are_pairwise() {
    let (cell, spheres) = Lattice::Fcc.crystal([1; 3], 0.004, 1.0).unwrap();
    let mut problem = Problem::new(cell, salt(0.3));
    spheres
        .into_iter()
        .for_each(|sphere| problem.push_charged(sphere, 1500.0));
    let mut lenient = Auto::new(Accuracy::new(1e-2, 1e3).unwrap(), false, || {
        field_method(accuracy(1e-2))
    });
    assert_eq!(method_of(&mut lenient, &problem).0, "pair-sum");
    let before = lenient.save();
    for need in [Need::Thermodynamics, Need::Field] {
        let Outcome::Field(field) = lenient.outcome(&problem, need).unwrap() else {
            panic!("{need:?} came from the pairs");
        };
        assert!(summed(&problem, 1e-2).2.pressure > 1.05 * field.pressure());
    }
    assert_eq!(lenient.save(), before);
    lenient.set_need(Need::Thermodynamics);
    assert_eq!(method_of(&mut lenient, &problem).0, "spectral");
}

#[test]
fn sums_do_not_depend_on_the_threads() {
    let cell = SimulationBox::periodic([24.0; 3]).unwrap();
    let law: Law = |_, a| Arc::new(ConstantCharge::on_sphere(9000.0, a));
    let problem = fluid(cell, salt(25.0), &[0.9; 900], 0.05, law);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let (sum, forces, totals) = summed(&problem, 1e-2);
            (sum.many_body(&problem).unwrap(), forces, totals)
        })
    });
    assert_eq!(one, three);
}
