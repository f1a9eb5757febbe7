//! The spectral method against the references, and along trajectories.

use pb_force::Solution;
use pb_grid::{Lattice, SimulationBox, Sphere, Vector};
use pb_solve::overset::{Overset, Settings, Sor};
use pb_solve::spectral::Spectral;
use pb_solve::{Accuracy, ClosedBox, Field, Method, Plan, Problem, SolveError, SolveReport};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tests::reference::{
    ORDINARY_BOXES, chemistry_rows, forces, medium, pair_rows, reference_box, relative_error, table,
};

/// A fallback that turns any hand-over into an error.
struct Refusal;

impl Method for Refusal {
    fn plan(&self, _: &Problem) -> Result<Plan, SolveError> {
        Err(SolveError::Invalid("handed over".into()))
    }
    fn solve(&mut self, _: &Problem) -> Result<SolveReport, SolveError> {
        Err(SolveError::Invalid("handed over".into()))
    }
    fn field(&self) -> Option<&dyn Field> {
        None
    }
    fn save(&self) -> Vec<u8> {
        Vec::new()
    }
    fn restore(&mut self, _: &Problem, _: &[u8]) -> Result<(), SolveError> {
        Ok(())
    }
}

pub fn accuracy(relative: f64) -> Accuracy {
    Accuracy::new(relative, 1.0).unwrap()
}

pub fn spectral(accuracy: Accuracy) -> Spectral {
    Spectral::new(accuracy, Box::new(Refusal))
}

pub fn crystal(
    lattice: Lattice,
    cells: usize,
    fraction: f64,
    charge: f64,
    kappa: Option<f64>,
) -> Problem {
    let (cell, spheres) = lattice.crystal([cells; 3], fraction, 1.0).unwrap();
    let mut problem = Problem::new(cell, medium(kappa));
    spheres
        .into_iter()
        .for_each(|sphere| problem.push_charged(sphere, charge));
    problem
}

/// An Euler step that leaves out the moves that would make spheres overlap.
fn advance(problem: &mut Problem, forces: &[Vector], dt: f64, noise: &mut ChaCha8Rng) {
    for (index, force) in forces.iter().enumerate() {
        let kick = Vector::from_fn(|_, _| noise.random_range(-1.0..1.0)) * (6.0 * dt).sqrt();
        let before = problem.spheres[index].position;
        problem.spheres[index].position += dt * force + kick;
        if problem.check().is_err() {
            problem.spheres[index].position = before;
        }
    }
}

#[test]
fn a_strong_cluster_at_low_salt_is_solved_from_cold() {
    // Undamped, its shells swing between two states, and an even number of swings ends at the start.
    let mut problem = Problem::new(
        SimulationBox::periodic([60.0; 3]).unwrap(),
        medium(Some(0.1)),
    );
    for corner in [
        [0.0, 0.0, 0.0],
        [3.0, 0.0, 0.0],
        [0.0, 3.0, 0.0],
        [3.0, 3.0, 0.0],
    ] {
        problem.push_charged(Sphere::new(corner, 1.0), 1000.0);
    }
    let found = forces(&mut spectral(accuracy(1e-2)), &problem);
    let exact = forces(&mut Overset::default(), &problem);
    assert!(relative_error(&found, &exact, accuracy(1e-2)) < 1.0);
}

#[test]
fn a_cluster_of_samples_is_each_sample_with_the_gradient_of_the_potential() {
    let mut problem = crystal(Lattice::Bcc, 1, 0.15, 600.0, Some(1.3));
    problem.spheres[0].position.x += 0.3;
    let mut method = spectral(accuracy(1e-2));
    method.solve(&problem).unwrap();
    let (field, step) = (method.field().unwrap(), Vector::new(2e-4, -1e-4, 3e-4));
    let mut points: Vec<_> = (0..60)
        .map(|i| f64::from(i) * Vector::new(0.31, 0.17, -0.23))
        .collect();
    points[7].y = f64::NAN;
    let samples = field.sample_cluster(&points);
    assert!((30..55).contains(&samples.iter().flatten().count()));
    for (point, sample) in points.iter().zip(samples) {
        let alone = field.sample(*point);
        assert_eq!(alone.is_some(), sample.is_some());
        let Some((alone, sample)) = alone.zip(sample) else {
            continue;
        };
        assert!((alone.potential - sample.potential).abs() < 1e-10);
        let [ahead, behind] =
            [step, -step].map(|step| field.sample(point + step).unwrap().potential);
        assert!((sample.gradient.dot(&step) - 0.5 * (ahead - behind)).abs() < 1e-7);
    }
}

#[test]
fn thin_layers_in_wide_shells_keep_the_promise() {
    // Here the radial nodes set the error, so the two resolutions must differ in those too.
    let mut problem = Problem::new(
        SimulationBox::periodic([60.0, 61.0, 62.0]).unwrap(),
        medium(Some(0.25)),
    );
    for centre in [[1.0, 1.0, 1.0], [2.68, 3.1, 3.24]] {
        problem.push_charged(Sphere::new(centre, 1.0), 10_000.0);
    }
    let exact = forces(&mut Overset::default(), &problem);
    let mut method = spectral(accuracy(1e-2));
    // The first solve is at the finer resolution, and the second at the coarser.
    for _ in 0..2 {
        assert!(relative_error(&forces(&mut method, &problem), &exact, accuracy(1e-2)) < 1.0);
    }
}

#[test]
fn a_warm_solve_in_a_slightly_changed_medium_keeps_the_promise() {
    let cell = SimulationBox::periodic([8.39, 9.11, 9.11]).unwrap();
    let mut problem = Problem::new(cell, medium(Some(1.82)));
    for centre in [[2.887, 8.588, 3.565], [3.087, 7.641, -0.695]] {
        problem.push_charged(Sphere::new(centre, 1.0), 1192.0);
    }
    let mut earlier = problem.clone();
    earlier.medium = medium(Some(1.89));
    let exact = forces(&mut spectral(accuracy(1e-4)), &problem);
    for accuracy in [accuracy(1e-2), accuracy(1e-3)] {
        let mut method = spectral(accuracy);
        method.solve(&earlier).unwrap();
        assert!(relative_error(&forces(&mut method, &problem), &exact, accuracy) < 1.0);
    }
}

#[test]
fn very_strong_charges_in_a_closed_box_keep_the_promise() {
    let cell = SimulationBox::periodic([13.43, 12.75, 10.79]).unwrap();
    let mut problem = Problem::new(cell, medium(Some(0.92)));
    for centre in [
        [5.579, 10.785, 10.522],
        [6.199, 11.772, 5.277],
        [1.932, 1.311, 1.547],
        [5.309, 4.625, 8.938],
    ] {
        problem.push_charged(Sphere::new(centre, 1.0), 7142.0);
    }
    let accuracy = accuracy(1e-2);
    let closed = |inner| forces(&mut ClosedBox::new(accuracy, inner), &problem);
    let exact = closed(Box::<Overset>::default());
    assert!(relative_error(&closed(Box::new(spectral(accuracy))), &exact, accuracy) < 1.0);
}

#[test]
fn boxes_keep_the_promise() {
    let boxes = ORDINARY_BOXES
        .into_iter()
        .chain(["crystal32_salt_free", "cluster4_contact"]);
    let cases = boxes.flat_map(|name| [(name, 1e-2), (name, 1e-3)]);
    for (name, relative) in cases.chain([("crystal32_screened", 1e-4)]) {
        let error =
            reference_box(name).error(&mut spectral(accuracy(relative)), accuracy(relative));
        assert!(error < 1.0, "{name} at {relative}: {error}");
    }
}

#[test]
fn pairs_keep_the_promise_however_weak_or_close() {
    let accuracy = Accuracy::new(1e-2, 1e-4).unwrap();
    for (_, case) in pair_rows() {
        let error = case.error(&mut spectral(accuracy), accuracy);
        assert!(error < 1.0, "{}: {error}", case.name);
    }
}

#[test]
fn other_surfaces_and_ions_give_their_forces_and_charges() {
    for (charge, case) in chemistry_rows() {
        let mut method = spectral(accuracy(3e-3));
        let error = case.error(&mut method, accuracy(3e-3));
        let found = Solution::new(&case.problem, &method).unwrap().charges()[1];
        assert!(error < 1.0, "{}: {error}", case.name);
        assert!(
            (found / charge - 1.0).abs() < 3e-3,
            "{}: {found}",
            case.name
        );
    }
}

#[test]
fn lattices_have_their_pressures() {
    for row in table("lattice_pressure.csv") {
        let number = |column: usize| row[column].parse::<f64>();
        let lattice = if row[0] == "fcc" {
            Lattice::Fcc
        } else {
            Lattice::Bcc
        };
        let problem = crystal(
            lattice,
            2,
            number(3).unwrap(),
            number(1).unwrap(),
            number(2).ok(),
        );
        let mut method = spectral(Accuracy::default());
        method.solve(&problem).unwrap();
        let pressure = Solution::new(&problem, &method).unwrap().pressure();
        assert!(
            (pressure / number(4).unwrap() - 1.0).abs() < 3e-3,
            "{row:?}: {pressure}"
        );
    }
}

/// Runs `steps`, compares warm solves with cold and tight ones, and returns the mean sweeps.
pub fn follow(mut problem: Problem, dt: f64, steps: usize) -> f64 {
    let (mut method, mut noise) = (spectral(Accuracy::default()), ChaCha8Rng::seed_from_u64(3));
    let mut sweeps = 0;
    for step in 1..=steps {
        sweeps += method.solve(&problem).unwrap().iterations;
        let found = Solution::new(&problem, &method).unwrap().forces();
        if step % (steps / 3) == 0 {
            let exact = forces(&mut spectral(accuracy(2e-3)), &problem);
            let error = relative_error(&found, &exact, Accuracy::default());
            assert!(error < 1.0, "at step {step}: {error}");
        }
        advance(&mut problem, &found, dt, &mut noise);
    }
    sweeps as f64 / steps as f64
}

#[test]
fn warm_solves_keep_the_promise_in_few_sweeps() {
    for (charge, kappa, most_sweeps) in [(2000.0, 1.5, 3.0), (300.0, 1.0, 3.0), (1000.0, 0.2, 4.0)]
    {
        let sweeps = follow(
            crystal(Lattice::Fcc, 2, 0.03, charge, Some(kappa)),
            0.01,
            150,
        );
        assert!(sweeps <= most_sweeps, "Z = {charge}: {sweeps} sweeps");
    }
}

#[test]
fn opposite_charges_run_into_contact() {
    let mut problem = Problem::new(
        SimulationBox::periodic([7.0, 6.1, 8.3]).unwrap(),
        medium(Some(1.0)),
    );
    for (position, charge) in [
        ([1.0, 1.0, 1.0], 100.0),
        ([3.0, 1.0, 1.0], -100.0),
        ([3.4, 3.1, 1.5], 100.0),
    ] {
        problem.push_charged(Sphere::new(position, 1.0), charge);
    }
    follow(problem, 0.001, 30);
}

#[test]
fn a_restored_solver_and_other_threads_give_the_same_bits() {
    let run = |threads: usize, interrupted: bool| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let mut problem = reference_box("cluster4_contact").problem;
            let (mut method, mut noise) =
                (spectral(Accuracy::default()), ChaCha8Rng::seed_from_u64(5));
            for _ in 0..20 {
                let found = forces(&mut method, &problem);
                if interrupted {
                    let state = method.save();
                    method = spectral(Accuracy::default());
                    method.restore(&problem, &state).unwrap();
                }
                advance(&mut problem, &found, 2e-4, &mut noise);
            }
            problem.spheres
        })
    };
    assert_eq!(run(1, false), run(3, true));
}

#[test]
fn a_cut_state_is_refused() {
    let (problem, mut method) = (
        reference_box("bcc24_oblong").problem,
        spectral(Accuracy::default()),
    );
    method.solve(&problem).unwrap();
    let state = method.save();
    assert_eq!(
        method.restore(&problem, &state[..state.len() / 2]),
        Err(SolveError::BadState)
    );
    assert_eq!(
        method.restore(&reference_box("crystal108").problem, &state),
        Err(SolveError::BadState)
    );
}

#[test]
fn what_does_not_fit_is_handed_over_with_a_warning() {
    let (_, case) = pair_rows().swap_remove(20);
    let mut method =
        Spectral::new(Accuracy::default(), Box::new(Overset::default())).with_memory_limit(1e3);
    let report = method.solve(&case.problem).unwrap();
    let found = Solution::new(&case.problem, &method).unwrap().forces();
    assert_eq!(report.method, "overset");
    assert!(
        report
            .warnings
            .iter()
            .any(|warning| warning.contains("memory"))
    );
    assert!(relative_error(&found, &case.forces, Accuracy::default()) < 1.0);
}

#[test]
fn a_refusal_names_the_memory_of_the_leaner_method() {
    let problem = crystal(Lattice::Fcc, 3, 0.03, 2000.0, Some(1.5));
    let mut settings = Settings::default();
    settings.memory_limit = 1e3;
    let fallback = Overset::new(settings, Box::new(Sor::new())).unwrap();
    let refusal = Spectral::new(Accuracy::default(), Box::new(fallback))
        .with_memory_limit(1e3)
        .plan(&problem);
    let needed = spectral(Accuracy::default()).plan(&problem).unwrap().bytes;
    assert_eq!(
        refusal,
        Err(SolveError::Memory {
            needed,
            allowed: 1e3
        })
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The same spheres moved, listed backwards and with opposite charges, and solved more tightly.
    #[test]
    fn forces_obey_the_symmetries_and_the_box_is_neutral(
        kappa in 0.1..3.0,
        shift in prop::array::uniform3(-20.0..20.0),
        spheres in prop::collection::vec((0.6..1.3, -1500.0..4000.0, prop::array::uniform3(-0.3..0.3)), 4),
    ) {
        let cell = SimulationBox::periodic([6.2, 6.7, 7.5]).unwrap();
        let (mut problem, mut mirrored) = (Problem::new(cell, medium(Some(kappa))), Problem::new(cell, medium(Some(kappa))));
        let sphere = |index: usize| {
            let site = Vector::from(Lattice::Fcc.basis()[index]).component_mul(&Vector::from(cell.lengths()));
            Sphere::new(site + Vector::from(spheres[index].2), spheres[index].0)
        };
        for index in 0..4 {
            problem.push_charged(sphere(index), spheres[index].1);
            let other = sphere(3 - index);
            mirrored.push_charged(Sphere::new(other.position + Vector::from(shift), other.radius), -spheres[3 - index].1);
        }
        let mut method = spectral(Accuracy::default());
        let found = forces(&mut method, &problem);
        let mut exact = forces(&mut spectral(accuracy(2e-3)), &mirrored);
        exact.reverse();
        prop_assert!(relative_error(&found, &exact, Accuracy::default()) < 1.0);

        let drift = found.iter().sum::<Vector>() / 4.0;
        let balanced: Vec<_> = found.iter().map(|force| force - drift).collect();
        prop_assert!(relative_error(&found, &balanced, Accuracy::default()) < 1.0);

        let ions = method.field().unwrap().integrate(&|psi| problem.medium.electrolyte.source(psi).0);
        let (net, scale) = spheres.iter().fold((0.0, 0.0), |(net, scale): (f64, f64), s| (net + s.1, scale + f64::abs(s.1)));
        prop_assert!((ions / problem.medium.coupling() - net).abs() < 1e-3 * scale);
    }
}
