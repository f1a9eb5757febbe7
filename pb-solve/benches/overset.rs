//! The overset solvers from cold, on 32 fcc spheres at η = 0.03, Z = 1000 and κa = 0.2.
#![allow(missing_docs)]

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use pb_grid::Lattice;
use pb_solve::overset::{NewtonMultigrid, Overset, Settings, Solver, Sor};
use pb_solve::{Medium, Method, Problem};

fn solver(omega: Option<f64>) -> Box<dyn Solver> {
    match omega {
        Some(omega) => Box::new(Sor::with_omega(omega).unwrap()),
        None => Box::new(NewtonMultigrid::new()),
    }
}

fn solvers(criterion: &mut Criterion) {
    let (cell, spheres) = Lattice::Fcc.crystal([2; 3], 0.03, 1.0).unwrap();
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 0.2).unwrap());
    spheres
        .into_iter()
        .for_each(|sphere| problem.push_charged(sphere, 1000.0));

    let mut group = criterion.benchmark_group("overset");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let mut bench = |order: usize, omega: Option<f64>, threads: usize| {
        let mut settings = Settings::default();
        settings.order = Some(order);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let name = omega.map_or("newton-multigrid".into(), |omega| format!("sor-{omega}"));
        group.bench_function(
            format!("order-{order}/{name}/threads-{threads}"),
            |bencher| {
                bencher.iter(|| {
                    pool.install(|| Overset::new(settings, solver(omega))?.solve(&problem))
                        .unwrap()
                })
            },
        );
    };
    for omega in [
        None,
        Some(1.3),
        Some(1.5),
        Some(1.6),
        Some(1.7),
        Some(1.8),
        Some(1.9),
    ] {
        bench(6, omega, 1);
    }
    for omega in [None, Some(1.7)] {
        bench(6, omega, 2);
        bench(2, omega, 1);
    }
}

criterion_group!(benches, solvers);
criterion_main!(benches);
