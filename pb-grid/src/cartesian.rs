//! The periodic Cartesian grid and its Laplacian.

use crate::{Order, Vector};

/// Evenly spaced nodes in a periodic, rectangular box.
///
/// A field is a slice with the node (i, j, k) at `(i·ny + j)·nz + k`, so that the nodes of one
/// *plane* of constant x lie together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CartesianGrid {
    counts: [usize; 3],
    spacings: [f64; 3],
    origin: Vector,
}

impl CartesianGrid {
    /// A grid with its first node at `origin` that repeats after `lengths`. A count of zero is
    /// raised to one.
    pub fn new(origin: Vector, lengths: [f64; 3], counts: [usize; 3]) -> Self {
        let counts = counts.map(|count| count.max(1));
        Self {
            counts,
            spacings: std::array::from_fn(|axis| lengths[axis] / counts[axis] as f64),
            origin,
        }
    }

    /// The number of nodes along each axis.
    pub fn counts(&self) -> [usize; 3] {
        self.counts
    }

    /// The distance between nodes along each axis.
    pub fn spacings(&self) -> [f64; 3] {
        self.spacings
    }

    /// Where the first node is.
    pub fn origin(&self) -> Vector {
        self.origin
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.counts.iter().product()
    }

    /// The number of nodes in a plane.
    pub fn plane_nodes(&self) -> usize {
        self.counts[1] * self.counts[2]
    }

    /// The volume that belongs to each node.
    pub fn node_volume(&self) -> f64 {
        self.spacings.iter().product()
    }

    /// Where a node is.
    pub fn position(&self, node: usize) -> Vector {
        let [_, ny, nz] = self.counts;
        let indices = [node / (ny * nz), node / nz % ny, node % nz];
        self.origin + Vector::from_fn(|axis, _| indices[axis] as f64 * self.spacings[axis])
    }

    /// The node at any periodic image of `indices`.
    pub fn node(&self, indices: [isize; 3]) -> usize {
        (0..3).fold(0, |flat, axis| {
            flat * self.counts[axis] + indices[axis].rem_euclid(self.counts[axis] as isize) as usize
        })
    }

    /// A point in units of the spacings, each coordinate between zero and its count.
    #[inline]
    pub fn coordinates(&self, point: Vector) -> [f64; 3] {
        std::array::from_fn(|axis| {
            let count = self.counts[axis] as f64;
            let steps = (point[axis] - self.origin[axis]) / self.spacings[axis];
            match (0.0..count).contains(&steps) {
                true => steps,
                false => steps - count * (steps / count).floor(),
            }
        })
    }
}

/// ∇² = ∂²/∂x² + ∂²/∂y² + ∂²/∂z² by central differences.
///
/// ```
/// use pb_grid::{CartesianGrid, CartesianLaplacian, Order, Vector};
///
/// let grid = CartesianGrid::new(Vector::zeros(), [std::f64::consts::TAU; 3], [24; 3]);
/// let wave: Vec<f64> = (0..grid.nodes()).map(|node| grid.position(node).z.cos()).collect();
/// let mut plane = vec![0.0; grid.plane_nodes()];
/// CartesianLaplacian::new(&grid, Order::Sixth).subtract(&wave, 0, &mut plane);
/// assert!((plane[0] - 1.0).abs() < 1e-6);
/// ```
#[derive(Clone, Debug)]
pub struct CartesianLaplacian {
    grid: CartesianGrid,
    centre: f64,
    /// For 1, 2, … nodes to either side, the weight along each axis.
    arms: Vec<[f64; 3]>,
}

impl CartesianLaplacian {
    /// The operator of `order` on `grid`.
    pub fn new(grid: &CartesianGrid, order: Order) -> Self {
        let arms: Vec<_> = (order.central().iter())
            .filter(|tap| tap.offset > 0)
            .map(|tap| grid.spacings.map(|step| tap.second / (step * step)))
            .collect();
        Self {
            grid: *grid,
            centre: -2.0 * arms.iter().flatten().sum::<f64>(),
            arms,
        }
    }

    /// Subtracts ∇²`field` on one plane from `result`, which holds that plane.
    pub fn subtract(&self, field: &[f64], plane: usize, result: &mut [f64]) {
        subtract_on_plane(self, field, plane, result);
    }

    /// Visits the entries of one row of the matrix. A node may come more than once.
    pub fn row(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        let [_, ny, nz] = self.grid.counts;
        let indices = [node / (ny * nz), node / nz % ny, node % nz].map(|index| index as isize);
        visit(node, self.centre);
        for (reach, weights) in (1..).zip(&self.arms) {
            for (axis, &weight) in weights.iter().enumerate() {
                for offset in [-reach, reach] {
                    let mut neighbour = indices;
                    neighbour[axis] += offset;
                    visit(self.grid.node(neighbour), weight);
                }
            }
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn subtract_on_plane(
    laplacian: &CartesianLaplacian,
    field: &[f64],
    plane: usize,
    result: &mut [f64],
) {
    match &laplacian.arms[..] {
        &[a] => subtract_arms(laplacian, [a], field, plane, result),
        &[a, b] => subtract_arms(laplacian, [a, b], field, plane, result),
        arms => subtract_arms(laplacian, [arms[0], arms[1], arms[2]], field, plane, result),
    }
}

/// Takes each line in pieces that fit on the stack together with their periodic images.
#[inline(always)]
fn subtract_arms<const REACH: usize>(
    laplacian: &CartesianLaplacian,
    arms: [[f64; 3]; REACH],
    field: &[f64],
    plane: usize,
    result: &mut [f64],
) {
    const PIECE: usize = 128;
    #[inline(always)]
    fn wrap(mut index: usize, count: usize) -> usize {
        while index >= count {
            index -= count;
        }
        index
    }
    #[inline(always)]
    fn sides(index: usize, reach: usize, count: usize) -> [usize; 2] {
        [
            wrap(index + reach * count - reach, count),
            wrap(index + reach, count),
        ]
    }

    let ([nx, ny, nz], centre) = (laplacian.grid.counts, laplacian.centre);
    let mut padded = [0.0; PIECE + 6];
    for (line, result) in result.chunks_mut(nz).enumerate() {
        for (start, result) in (0..).step_by(PIECE).zip(result.chunks_mut(PIECE)) {
            let (own, count) = (&field[(plane * ny + line) * nz..][..nz], result.len());
            let mut beside = [[own; 4]; REACH];
            padded[REACH..][..count].copy_from_slice(&own[start..][..count]);
            for (reach, beside) in (1..).zip(&mut beside) {
                padded[REACH - reach] = own[sides(start, reach, nz)[0]];
                padded[REACH + count - 1 + reach] = own[sides(start + count - 1, reach, nz)[1]];
                let ([behind, ahead], [left, right]) =
                    (sides(plane, reach, nx), sides(line, reach, ny));
                let lines = [
                    behind * ny + line,
                    ahead * ny + line,
                    plane * ny + left,
                    plane * ny + right,
                ];
                for (beside, line) in beside.iter_mut().zip(lines) {
                    *beside = &field[line * nz + start..][..count];
                }
            }
            for node in 0..count.min(PIECE) {
                let mut sum = centre * padded[REACH + node];
                for (arm, ([x, y, z], [a, b, c, d])) in arms.iter().zip(&beside).enumerate() {
                    let along = padded[REACH + node - arm - 1] + padded[REACH + node + arm + 1];
                    sum += x * (a[node] + b[node]) + y * (c[node] + d[node]) + z * along;
                }
                result[node] -= sum;
            }
        }
    }
}
