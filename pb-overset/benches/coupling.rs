//! The cost of finding donors and of one exchange, for 32 spheres.
#![allow(missing_docs)]

use std::sync::Arc;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pb_grid::{CartesianGrid, Lattice, RadialGrid, ShellGrid, SurfaceMesh, Vector};
use pb_overset::{Blending, Body, Composite, HoleCutting, Patch};

fn crystal() -> Composite {
    let (cell, spheres) = Lattice::Fcc.crystal([2; 3], 0.03, 1.0).unwrap();
    let grid = ShellGrid {
        mesh: Arc::new(SurfaceMesh::sphere(12)),
        radial: RadialGrid::inverse(1.0, 1.8, 16),
    };
    let patches = spheres.iter().map(|sphere| Patch {
        body: Body::Sphere(sphere.position),
        grid: grid.clone(),
    });
    let cartesian = CartesianGrid::new(Vector::zeros(), cell.lengths(), [52; 3]);
    Composite::new(cell, cartesian, patches.collect()).unwrap()
}

fn coupling(criterion: &mut Criterion) {
    let grids = crystal();
    let blocks = grids.blocks();
    let field: Vec<f64> = (0..blocks.nodes())
        .map(|node| (node as f64).sin())
        .collect();
    let [mut shares, mut values, mut derived] = [(); 3].map(|()| vec![0.0; blocks.nodes()]);
    blocks.for_each([&mut shares, &mut values], |block, [shares, rivalry]| {
        grids.shares(block, shares, rivalry)
    });
    let (mut blending, holes) = (
        Blending::new(&grids, &shares),
        HoleCutting::new(&grids).unwrap(),
    );

    let mut group = criterion.benchmark_group("coupling");
    group
        .throughput(Throughput::Elements(blocks.nodes() as u64))
        .sample_size(20);
    group.bench_function("blending/donors", |bencher| {
        bencher.iter(|| Blending::new(&grids, &shares))
    });
    group.bench_function("blending/exchange", |bencher| {
        bencher.iter(|| {
            blending.load_cartesian(&grids, &field);
            blending.load_shells(&grids, &field);
            blocks.for_each([&mut values, &mut derived], |block, [values, derived]| {
                blending.gather(block, values, derived)
            })
        })
    });
    group.bench_function("holes/donors", |bencher| {
        bencher.iter(|| HoleCutting::new(&grids))
    });
    group.bench_function("holes/exchange", |bencher| {
        bencher.iter(|| {
            blocks.for_each([&mut values], |block, [values]| {
                holes.gather(block, &field, values)
            })
        })
    });
}

criterion_group!(benches, coupling);
criterion_main!(benches);
