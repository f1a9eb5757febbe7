//! The cost a node of the two Laplacians.
#![allow(missing_docs)]

use std::sync::Arc;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pb_grid::{
    CartesianGrid, CartesianLaplacian, Order, RadialGrid, ShellLaplacian, SurfaceData, SurfaceMesh,
    Vector,
};

fn laplacians(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("laplacian");
    let grid = CartesianGrid::new(Vector::zeros(), [20.0; 3], [64; 3]);
    let field: Vec<f64> = (0..grid.nodes()).map(|node| (node as f64).sin()).collect();
    let mut result = vec![0.0; grid.nodes()];
    let (mesh, radial) = (
        SurfaceMesh::sphere(16),
        RadialGrid::logarithmic(Some(1.0), 1.8, 0.1, 16),
    );
    for order in [Order::Second, Order::Sixth] {
        let cartesian = CartesianLaplacian::new(&grid, order);
        group.throughput(Throughput::Elements(grid.nodes() as u64));
        group.bench_function(format!("cartesian/{}", order.power()), |bencher| {
            bencher.iter(|| {
                for (plane, result) in result.chunks_mut(grid.plane_nodes()).enumerate() {
                    cartesian.subtract(&field, plane, result);
                }
            })
        });
        let shell = ShellLaplacian::new(
            &radial,
            Arc::new(mesh.laplacian(order)),
            order,
            SurfaceData::Slope,
        );
        let nodes = mesh.points().len() * radial.count();
        group.throughput(Throughput::Elements(nodes as u64));
        group.bench_function(format!("shell/{}", order.power()), |bencher| {
            bencher.iter(|| shell.subtract(&field[..nodes], &mut result[..nodes]))
        });
    }
}

criterion_group!(benches, laplacians);
criterion_main!(benches);
