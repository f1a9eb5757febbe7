//! Relaxation of (D − ∇²) x = b on a shell, a whole column at a time.
//!
//! Near the surface the radial spacing is by far the finest. Solving each column exactly removes
//! that stiffness, so the coarser levels keep all radial nodes.

use std::sync::Arc;

use pb_grid::{Order, RadialGrid, ShellLaplacian, SurfaceData};
use sprs::CsMat;

use super::coarse_mesh::MeshLevel;
use super::cycle::Level;

/// The three-point radial operator, and the factor of the surface Laplacian.
struct Column {
    below: Vec<f64>,
    above: Vec<f64>,
    factors: Vec<f64>,
}

pub(super) struct ShellLevel {
    meshes: Arc<Vec<MeshLevel>>,
    depth: usize,
    column: Arc<Column>,
    pub diagonal: Vec<f64>,
    pub right_side: Vec<f64>,
    pub values: Vec<f64>,
    /// The inverse pivots of each column's elimination.
    pivots: Vec<f64>,
    spare: Vec<f64>,
}

impl ShellLevel {
    /// A level on each of the `meshes`.
    pub fn hierarchy(
        radial: &RadialGrid,
        data: SurfaceData,
        meshes: &Arc<Vec<MeshLevel>>,
    ) -> Vec<Self> {
        let laplacian =
            ShellLaplacian::new(radial, Arc::new(CsMat::zero((0, 0))), Order::Second, data);
        let [mut below, mut above] = [(); 2].map(|()| vec![0.0; radial.count()]);
        for layer in 0..radial.count() {
            laplacian.radial_row(layer, |other, weight| match other.cmp(&layer) {
                std::cmp::Ordering::Less => below[layer] = weight,
                std::cmp::Ordering::Equal => {}
                std::cmp::Ordering::Greater => above[layer] = weight,
            });
        }
        let factors = laplacian.surface_factors().to_vec();
        let column = Arc::new(Column {
            below,
            above,
            factors,
        });
        let level = |(depth, mesh): (usize, &MeshLevel)| {
            let [diagonal, right_side, values, pivots, spare] =
                [(); 5].map(|()| vec![0.0; mesh.centres.len() * radial.count()]);
            Self {
                meshes: meshes.clone(),
                depth,
                column: column.clone(),
                diagonal,
                right_side,
                values,
                pivots,
                spare,
            }
        };
        meshes.iter().enumerate().map(level).collect()
    }

    /// Averages D onto `coarse`.
    pub fn pass_diagonal(&self, coarse: &mut Self) {
        if let Some(transfer) = &self.meshes[coarse.depth].finer {
            coarse.diagonal.fill(0.0);
            add_columns(&transfer.down, &self.diagonal, &mut coarse.diagonal);
        }
    }

    /// Eliminates each column. To be called when D has changed.
    pub fn factorize(&mut self) {
        let Column {
            below,
            above,
            factors,
        } = &*self.column;
        let columns = self
            .pivots
            .chunks_mut(below.len())
            .zip(self.diagonal.chunks(below.len()));
        for ((pivots, diagonal), centre) in columns.zip(&self.meshes[self.depth].centres) {
            let mut carried = 0.0;
            for layer in 0..below.len() {
                let own = diagonal[layer] + factors[layer] * centre + below[layer] + above[layer];
                pivots[layer] = 1.0 / (own - below[layer] * carried);
                carried = above[layer] * pivots[layer];
            }
        }
    }
}

/// One row of `matrix` times one group of four layers of `field`.
#[inline(always)]
fn row_sum(
    columns: &[usize],
    weights: &[f64],
    field: &[[f64; 4]],
    groups: usize,
    group: usize,
) -> [f64; 4] {
    let mut sum = [0.0; 4];
    for (&column, weight) in columns.iter().zip(weights) {
        let values = field[column * groups + group];
        sum = std::array::from_fn(|lane| sum[lane] + weight * values[lane]);
    }
    sum
}

/// Adds `matrix` times the columns of `input` to those of `output`.
#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn add_columns(matrix: &CsMat<f64>, input: &[f64], output: &mut [f64]) {
    let (input, groups) = (input.as_chunks::<4>().0, input.len() / matrix.cols() / 4);
    for (row, output) in matrix
        .outer_iterator()
        .zip(output.as_chunks_mut::<4>().0.chunks_mut(groups))
    {
        for (group, output) in output.iter_mut().enumerate() {
            let sum = row_sum(row.indices(), row.data(), input, groups, group);
            *output = std::array::from_fn(|lane| output[lane] + sum[lane]);
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn sweep_columns(level: &mut ShellLevel, omega: f64) {
    let height = level.column.factors.len();
    let (below, above) = (&level.column.below[..height], &level.column.above[..height]);
    let (factors, neighbours) = (
        level.column.factors.as_chunks::<4>().0,
        &level.meshes[level.depth].neighbours,
    );
    let columns = neighbours.rows();
    // With every other column first, the eliminations in a row do not wait for each other.
    for column in (0..columns).step_by(2).chain((1..columns).step_by(2)) {
        let nodes = column * height..(column + 1) * height;
        let (line, pivots) = (
            &mut level.spare[nodes.clone()][..height],
            &level.pivots[nodes.clone()][..height],
        );
        let entries = neighbours.indptr().outer_inds_sz(column);
        let (others, weights) = (
            &neighbours.indices()[entries.clone()],
            &neighbours.data()[entries],
        );
        let right_side = level.right_side[nodes.clone()].as_chunks::<4>().0;
        for (group, line) in line.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let sum = row_sum(
                others,
                weights,
                level.values.as_chunks::<4>().0,
                height / 4,
                group,
            );
            let (right_side, factors) = (right_side[group], factors[group]);
            *line = std::array::from_fn(|lane| right_side[lane] + factors[lane] * sum[lane]);
        }
        let mut carried = 0.0;
        for layer in 0..height {
            carried = (below[layer] * pivots[layer]).mul_add(carried, line[layer] * pivots[layer]);
            line[layer] = carried;
        }
        let values = &mut level.values[nodes][..height];
        for layer in (0..height).rev() {
            carried = (above[layer] * pivots[layer]).mul_add(carried, line[layer]);
            values[layer] = omega.mul_add(carried - values[layer], values[layer]);
        }
    }
}

impl Level for ShellLevel {
    fn sweep(&mut self, omega: f64) {
        sweep_columns(self, omega);
    }

    fn restrict(&mut self, coarse: &mut Self) {
        let (
            mesh,
            Column {
                below,
                above,
                factors,
            },
        ) = (&self.meshes[self.depth], &*self.column);
        let height = factors.len();
        self.spare.fill(0.0);
        add_columns(&mesh.neighbours, &self.values, &mut self.spare);
        for (column, (residual, centre)) in
            self.spare.chunks_mut(height).zip(&mesh.centres).enumerate()
        {
            let [values, diagonal, right_side] = [&self.values, &self.diagonal, &self.right_side]
                .map(|field| &field[column * height..][..height]);
            for layer in 0..height {
                let across = factors[layer] * (residual[layer] - centre * values[layer]);
                residual[layer] = right_side[layer] + across - diagonal[layer] * values[layer];
            }
            for layer in 1..height {
                let rise = values[layer] - values[layer - 1];
                residual[layer - 1] += above[layer - 1] * rise;
                residual[layer] -= below[layer] * rise;
            }
        }
        coarse.right_side.fill(0.0);
        coarse.values.fill(0.0);
        if let Some(transfer) = &self.meshes[coarse.depth].finer {
            add_columns(&transfer.down, &self.spare, &mut coarse.right_side);
        }
    }

    fn prolong(&mut self, coarse: &mut Self) {
        if let Some(transfer) = &self.meshes[coarse.depth].finer {
            add_columns(&transfer.up, &coarse.values, &mut self.values);
        }
    }
}
