//! The spectral method on 108 fcc spheres at η = 0.03, Z = 2000 and κa = 1.5, and its kernel for
//! the ions.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use pb_grid::{Lattice, Vector};
use pb_solve::overset::Overset;
use pb_solve::spectral::Spectral;
use pb_solve::{Accuracy, Medium, Method, Problem};
use rand::{Rng, SeedableRng};

/// Two thermal configurations that are one Brownian step of 0.01 apart.
fn configurations() -> [Problem; 2] {
    let (cell, spheres) = Lattice::Fcc.crystal([3; 3], 0.03, 1.0).unwrap();
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 1.5).unwrap());
    spheres
        .into_iter()
        .for_each(|sphere| problem.push_charged(sphere, 2000.0));
    let mut noise = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    [0.6, 0.24].map(|reach| {
        for sphere in &mut problem.spheres {
            sphere.position += Vector::from_fn(|_, _| noise.random_range(-reach..reach));
        }
        problem.clone()
    })
}

fn spectral(criterion: &mut Criterion) {
    let problems = configurations();
    let mut group = criterion.benchmark_group("spectral");
    group.sample_size(20);
    for relative in [1e-2, 1e-3, 1e-4] {
        let accuracy = Accuracy::new(relative, 1.0).unwrap();
        let fresh = || Spectral::new(accuracy, Box::new(Overset::default()));
        group.bench_function(format!("cold/{relative:e}"), |bencher| {
            bencher.iter(|| fresh().solve(&problems[0]).unwrap());
        });
        let (mut method, mut turns) = (fresh(), problems.iter().cycle());
        group.bench_function(format!("step/{relative:e}"), |bencher| {
            bencher.iter(|| method.solve(turns.next().unwrap()).unwrap());
        });
    }

    let potentials: Vec<f64> = (0..4096).map(|i| f64::from(i) / 512.0).collect();
    let (mut sources, mut slopes) = (potentials.clone(), potentials.clone());
    group.bench_function("sources/4096", |bencher| {
        bencher.iter(|| {
            (problems[0].medium.electrolyte).sources(&potentials, &mut sources, &mut slopes)
        });
    });
}

criterion_group!(benches, spectral);
criterion_main!(benches);
