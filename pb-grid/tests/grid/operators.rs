//! Each operator and quadrature rule converges at its order.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use pb_grid::{
    Blocks, CartesianGrid, CartesianLaplacian, Order, RadialGrid, ShellGrid, ShellLaplacian,
    SurfaceData, SurfaceMesh, Vector,
};

const ORDERS: [Order; 3] = [Order::Second, Order::Fourth, Order::Sixth];

/// Asserts that `error` falls at least as the `power` of the count, from `coarse` to `fine`.
#[track_caller]
fn assert_order(power: usize, [coarse, fine]: [usize; 2], error: impl Fn(usize) -> f64) {
    let measured = (error(coarse) / error(fine)).ln() / (fine as f64 / coarse as f64).ln();
    assert!(
        measured > power as f64 - 0.3,
        "the order is {measured}, not {power}"
    );
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |most, value| value.abs().max(most))
}

#[test]
fn cartesian_laplacian_converges_at_its_order() {
    let lengths = [3.1, 4.7, 2.3];
    let wave = Vector::from(lengths.map(|side| TAU / side));
    for order in ORDERS {
        assert_order(order.power(), [12, 24], |count| {
            let grid = CartesianGrid::new(
                Vector::new(0.3, -1.0, 0.2),
                lengths,
                [count, count * 3 / 2, count],
            );
            let field: Vec<f64> = (0..grid.nodes())
                .map(|node| wave.dot(&grid.position(node)).sin())
                .collect();
            let mut error: Vec<f64> = field
                .iter()
                .map(|value| -wave.norm_squared() * value)
                .collect();
            let laplacian = CartesianLaplacian::new(&grid, order);
            for (plane, error) in error.chunks_mut(grid.plane_nodes()).enumerate() {
                laplacian.subtract(&field, plane, error);
            }
            largest(error)
        });
    }
}

#[test]
fn cartesian_kernel_equals_its_matrix_on_grids_narrower_than_the_stencil() {
    for counts in [[2, 2, 8], [1, 5, 3], [7, 4, 2], [6, 9, 11]] {
        let grid = CartesianGrid::new(Vector::zeros(), [1.5, 2.5, 3.5], counts);
        let field: Vec<f64> = (0..grid.nodes())
            .map(|node| ((node * node) as f64).sin())
            .collect();
        let (laplacian, mut sums) = (
            CartesianLaplacian::new(&grid, Order::Sixth),
            vec![0.0; grid.nodes()],
        );
        for (node, sum) in sums.iter_mut().enumerate() {
            laplacian.row(node, |other, weight| *sum += weight * field[other]);
        }
        for (plane, sums) in sums.chunks_mut(grid.plane_nodes()).enumerate() {
            laplacian.subtract(&field, plane, sums);
        }
        assert!(largest(sums) < 1e-11, "on {counts:?}");
    }
}

/// The error of ∇ₛ² on a harmonic of degree 3 about an oblique axis, at each node.
fn harmonic_errors(mesh: &SurfaceMesh, order: Order) -> Vec<f64> {
    let axis = Vector::new(0.6, -0.48, 0.64);
    let cosines = mesh.points().iter().map(|point| point.dot(&axis));
    let field: Vec<f64> = cosines.map(|x| 2.5 * x.powi(3) - 1.5 * x).collect();
    let mut errors: Vec<f64> = field.iter().map(|value| 12.0 * value).collect();
    sprs::prod::mul_acc_mat_vec_csr(mesh.laplacian(order).view(), &field[..], &mut errors[..]);
    errors
}

#[test]
fn spherical_laplacian_converges_at_its_order_poles_included() {
    for order in ORDERS {
        assert_order(order.power(), [24, 48], |count| {
            let mesh = SurfaceMesh::sphere(count);
            let (errors, areas) = (harmonic_errors(&mesh, order), mesh.areas(Order::Second));
            errors
                .iter()
                .zip(areas)
                .map(|(error, area)| error.abs() * area)
                .sum()
        });
        assert_order(order.power(), [24, 48], |count| {
            let errors = harmonic_errors(&SurfaceMesh::sphere(count), order);
            largest([errors[0], errors[errors.len() - 1]])
        });
    }
}

/// The error of ∇² on e^(−3d)/r, which has ∇² = 9 times itself, at each node of a column.
fn radial_errors(radial: RadialGrid, order: Order) -> Vec<f64> {
    let grid = ShellGrid {
        mesh: Arc::new(SurfaceMesh::sphere(4)),
        radial,
    };
    let value = |d: f64| (-3.0 * d).exp() / grid.radial.area(d).sqrt();
    let column = grid.radial.distances().iter().map(|&d| value(d));
    let field: Vec<f64> = column.cycle().take(grid.nodes()).collect();
    let surface = Arc::new(grid.mesh.laplacian(order));
    let laplacian = ShellLaplacian::new(&grid.radial, surface, order, SurfaceData::Slope);
    let mut errors: Vec<f64> = field.iter().map(|value| 9.0 * value).collect();
    laplacian.subtract(&field, &mut errors);
    let slope = -(3.0 + 0.5 * grid.radial.curvature(0.0)) * value(0.0);
    for (error, weight) in errors.iter_mut().zip(laplacian.slope_weights()) {
        *error -= weight * slope;
    }
    errors.truncate(grid.radial.count());
    errors
}

#[test]
fn radial_laplacian_converges_at_its_order_and_one_less_at_the_surface() {
    let grids: [fn(usize) -> RadialGrid; 3] = [
        |count| RadialGrid::logarithmic(Some(1.3), 2.0, 0.4, count),
        |count| RadialGrid::logarithmic(None, 2.0, 0.4, count),
        |count| RadialGrid::inverse(1.3, 2.0, count),
    ];
    for (grid, order) in grids
        .into_iter()
        .flat_map(|grid| ORDERS.map(|order| (grid, order)))
    {
        let errors = |intervals: usize| radial_errors(grid(intervals + 1), order);
        assert_order(order.power(), [15, 39], |intervals| {
            errors(intervals)[2 * intervals / 3].abs()
        });
        // One row of lower order beside a known slope does not lower the order of a solution.
        assert_order(order.power() - 1, [47, 95], |intervals| {
            errors(intervals)[0].abs()
        });
    }
}

#[test]
fn quadrature_rules_converge_at_their_orders() {
    let on_sphere = |count, order| {
        let (mesh, wave) = (SurfaceMesh::sphere(count), Vector::new(1.2, 0.0, 1.6));
        let terms = mesh.points().iter().zip(mesh.areas(order));
        let sum: f64 = terms
            .map(|(point, area)| area * point.dot(&wave).exp())
            .sum();
        (sum - 2.0 * PI * 2f64.sinh()).abs()
    };
    assert_order(2, [12, 24], |count| on_sphere(count, Order::Second));
    assert!(on_sphere(13, Order::Sixth) < 1e-10 && on_sphere(14, Order::Sixth) < 1e-10);
    assert_order(6, [23, 47], |intervals| {
        let radial = RadialGrid::logarithmic(Some(1.3), 2.0, 0.4, intervals + 1);
        (radial.volumes().iter().sum::<f64>() - (3.3f64.powi(3) - 1.3f64.powi(3)) / 3.0).abs()
    });
}

#[test]
fn blocks_hand_out_each_piece_once() {
    let blocks = Blocks::new([3000, 0, 7, 5000, 1]);
    let mut field = vec![0.0; blocks.nodes()];
    let [total] = blocks.sum([&mut field], |block, [piece]| {
        piece.iter_mut().for_each(|value| *value += block as f64);
        [piece.len() as f64]
    });
    assert_eq!(total, 8008.0);
    for block in 0..blocks.count() {
        assert!(
            field[blocks.range(block)]
                .iter()
                .all(|&value| value == block as f64)
        );
    }
}
