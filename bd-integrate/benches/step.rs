//! What a step costs beside its forces.

use std::convert::Infallible;

use bd_integrate::mobility::RotnePrager;
use bd_integrate::{Dynamics, Noise, System, Vector};
use criterion::{BenchmarkId, Criterion, Throughput};
use pb_grid::Lattice;

/// Steps of an fcc lattice whose spheres hang on springs, so that it stays as it is.
fn steps(criterion: &mut Criterion, name: &str, fraction: f64, hydrodynamics: bool) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10);
    for cells in [3, 7] {
        let (cell, spheres) = Lattice::Fcc.crystal([cells; 3], fraction, 1.0).unwrap();
        let sites: Vec<Vector> = spheres.iter().map(|sphere| sphere.position).collect();
        let mut springs = |positions: &[Vector], forces: &mut [Vector]| {
            for ((force, site), position) in forces.iter_mut().zip(&sites).zip(positions) {
                *force = 5.0 * (site - position);
            }
            Ok::<(), Infallible>(())
        };
        let system = System::new(cell, vec![1.0; sites.len()]).unwrap();
        let mut dynamics = Dynamics::new(system, Noise::new(1));
        if hydrodynamics {
            dynamics
                .set_mobility(Box::new(RotnePrager::default()))
                .unwrap();
        }
        let mut state = dynamics.start(sites.clone(), 0.01, &mut springs).unwrap();
        group.throughput(Throughput::Elements(sites.len() as u64));
        group.bench_function(BenchmarkId::from_parameter(sites.len()), |bencher| {
            bencher.iter(|| dynamics.step(&mut state, &mut springs).unwrap());
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    steps(&mut criterion, "dilute", 0.03, false);
    steps(&mut criterion, "colliding", 0.3, false);
    steps(&mut criterion, "rotne-prager", 0.03, true);
    criterion.final_summary();
}
