//! The solvers, the stopping rule, and the state that passes from one solve to the next.

use pb_grid::Lattice;
use pb_solve::SolveError;
use pb_solve::overset::System;
use pb_solve::surface::{ChargeRegulation, ConstantPotential};

use super::*;

/// Grids fixed by hand, so that there is one system.
fn fixed(accuracy: f64, order: usize, grid_step: f64) -> Settings {
    let mut settings = settings(accuracy);
    (settings.order, settings.grid_step) = (Some(order), Some(grid_step));
    settings
}

/// A solver made of a closure.
struct Custom<F>(F);

impl<F: FnMut(&mut System) -> Result<usize, SolveError> + Send> Solver for Custom<F> {
    fn name(&self) -> &str {
        "custom"
    }

    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
        self.0(system)
    }
}

#[test]
fn multigrid_cycles_do_not_grow_with_refinement() {
    let (cell, spheres) = Lattice::Fcc.crystal([1; 3], 0.03, 1.0).unwrap();
    let mut crystal = Problem::new(cell, salt(0.2));
    spheres
        .into_iter()
        .for_each(|sphere| crystal.push_charged(sphere, 1000.0));
    let cycles = |order, step| {
        newton(fixed(1e-2, order, step))
            .solve(&crystal)
            .unwrap()
            .iterations
    };
    let blended = [0.4, 0.28, 0.19].map(|step| cycles(6, step));
    assert!(
        blended[2] <= blended[0] + 1 && blended[0] <= 10,
        "{blended:?}"
    );
    assert!(cycles(2, 0.25) <= 12);
}

#[test]
fn the_scaled_residual_bounds_the_error_of_the_forces() {
    let mut low_salt = trio();
    low_salt.medium = salt(0.1);
    for problem in [trio(), low_salt] {
        let exact = solve(&mut newton(fixed(1e-7, 6, 0.45)), &problem).0;
        let slow: Box<dyn Solver> = Box::new(Sor::with_omega(1.1).unwrap());
        for solver in both_solvers().into_iter().chain([slow]) {
            let (forces, report) = solve(
                &mut Overset::new(fixed(3e-2, 6, 0.45), solver).unwrap(),
                &problem,
            );
            let (error, bound) = (
                difference(&forces, &exact),
                report.residuals[report.iterations - 1],
            );
            assert!(error < bound && bound < 3e-2, "{error} and {bound}");
        }
    }
}

#[test]
fn the_assembled_jacobian_is_the_derivative_of_the_residual() {
    let mut problem = trio();
    problem.surfaces[0] = Arc::new(ConstantPotential::new(2.0));
    problem.surfaces[2] = Arc::new(ChargeRegulation::new(5.0).with_acid(150.0, 6.0).unwrap());
    let mut paper = fixed(1e-2, 2, 0.28);
    paper.radial_step = Some(0.1);
    for settings in [fixed(1e-2, 6, 0.7), paper] {
        let check = |system: &mut System| {
            let direction: Vec<f64> = (0..system.unknowns())
                .map(|node| ((node * node) as f64).sin())
                .collect();
            let (jacobian, mut applied) = (system.jacobian(), vec![0.0; direction.len()]);
            system.apply_jacobian(&direction, &mut applied);
            system.subtract(1e-6, &direction);
            let behind = system.residual().to_vec();
            system.subtract(-2e-6, &direction);
            for (node, row) in jacobian.outer_iterator().enumerate() {
                let product: f64 = row
                    .iter()
                    .map(|(other, entry)| entry * direction[other])
                    .sum();
                let slope = (system.residual()[node] - behind[node]) / 2e-6;
                assert!(
                    (product - applied[node]).abs() < 1e-7 * (1.0 + product.abs()),
                    "row {node}"
                );
                assert!(
                    (product - slope).abs() < 1e-4 * (1.0 + product.abs()),
                    "row {node}"
                );
            }
            Err(SolveError::Invalid("checked".into()))
        };
        let error = Overset::new(settings, Box::new(Custom(check)))
            .unwrap()
            .solve(&problem)
            .unwrap_err();
        assert_eq!(error.to_string(), "checked");
    }
}

#[test]
fn a_solver_that_gets_nowhere_gives_an_error_and_no_field() {
    let poison = |system: &mut System| {
        system.subtract(f64::NAN, &vec![1.0; system.unknowns()]);
        Ok(1)
    };
    let solvers: [Box<dyn Solver>; 2] = [
        Box::new(Custom(|_: &mut System| Ok(1))),
        Box::new(Custom(poison)),
    ];
    for solver in solvers {
        let mut method = Overset::new(fixed(1e-2, 6, 0.7), solver).unwrap();
        assert!(matches!(
            method.solve(&trio()),
            Err(SolveError::NotConverged { .. })
        ));
        assert!(method.field().is_none());
    }
}

/// Counts what another solver allocates while it iterates.
struct Watched(Box<dyn Solver>);

impl Solver for Watched {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn start(&mut self, system: &System) {
        self.0.start(system);
    }

    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
        let mut result = Ok(0);
        let counted = allocation_counter::measure(|| result = self.0.iterate(system));
        assert_eq!(counted.count_total, 0, "{} allocates", self.name());
        result
    }
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(work)
}

#[test]
fn no_iteration_allocates() {
    for settings in [fixed(1e-2, 6, 0.5), fixed(0.3, 2, 0.28)] {
        for solver in both_solvers() {
            let mut method = Overset::new(settings, Box::new(Watched(solver))).unwrap();
            assert!(on_threads(1, || method.solve(&trio())).unwrap().iterations > 0);
        }
    }
}

#[test]
fn warm_starts_save_work_and_resume_to_the_same_bits_on_any_threads() {
    let mut next = trio();
    next.spheres[0].position.x -= 0.004;
    next.medium = salt(0.801);
    for (first, second) in both_solvers().into_iter().zip(both_solvers()) {
        let [mut first, mut second] =
            [first, second].map(|solver| Overset::new(settings(1e-2), solver).unwrap());
        let cold = first.solve(&trio()).unwrap();
        second.restore(&trio(), &first.save()).unwrap();
        let warm = on_threads(1, || solve(&mut first, &next));
        assert_eq!(warm, on_threads(3, || solve(&mut second, &next)));
        assert_eq!(first.save(), second.save());
        assert!(
            warm.1.iterations < cold.iterations * 2 / 3,
            "{} and {}",
            warm.1.iterations,
            cold.iterations
        );
        assert_eq!(first.solve(&next).unwrap().iterations, 0);

        let state = first.save();
        for damaged in [&state[..state.len() - 8], &state[8..], &state[..100]] {
            assert_eq!(second.restore(&next, damaged), Err(SolveError::BadState));
        }
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    type Change = fn(&mut Settings);
    let changes: [(&str, Change); 8] = [
        ("`order`", |settings| settings.order = Some(3)),
        ("`grid_step`", |settings| {
            settings.grid_step = Some(f64::NAN)
        }),
        ("`radial_step`", |settings| {
            settings.radial_step = Some(-0.1)
        }),
        ("`shell_radius`", |settings| {
            settings.shell_radius = Some(1.1)
        }),
        ("`force_radius`", |settings| {
            settings.force_radius = Some(0.9)
        }),
        ("four steps", |settings| *settings = fixed(1e-2, 2, 0.9)),
        ("GB", |settings| settings.grid_step = Some(1e-200)),
        ("GB", |settings| settings.radial_step = Some(1e-200)),
    ];
    for (name, change) in changes {
        let mut settings = Settings::default();
        change(&mut settings);
        let plan =
            Overset::new(settings, Box::new(Sor::new())).and_then(|method| method.plan(&trio()));
        assert!(plan.unwrap_err().to_string().contains(name), "{name}");
    }
    assert!(
        Sor::with_omega(2.0)
            .unwrap_err()
            .to_string()
            .contains("`omega`")
    );
}
