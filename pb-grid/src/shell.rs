//! The grid that covers a sphere or a wall, and its Laplacian.

use std::sync::Arc;

use sprs::CsMat;

use crate::stencil::{Tap, taps};
use crate::{Order, RadialGrid, SurfaceMesh};

/// A column of radial nodes on every node of a surface mesh.
///
/// A field is a slice with the nodes of one column together, the surface node first.
#[derive(Clone, Debug)]
pub struct ShellGrid {
    /// The feet of the columns. Shells of one resolution can share it.
    pub mesh: Arc<SurfaceMesh>,
    /// The nodes of each column.
    pub radial: RadialGrid,
}

impl ShellGrid {
    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.mesh.points().len() * self.radial.count()
    }
}

/// What is known at the surface nodes of a shell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceData {
    /// The values, so that no equation holds there.
    Value,
    /// The derivative along the columns.
    Slope,
}

/// ∇² = ∂²/∂d² + (2/r) ∂/∂d + ∇ₛ²/r² on a shell, with ∇ₛ² the Laplacian of its surface mesh.
///
/// The values at the outer edge are boundary data, so the operator is zero there, and so it is at
/// a surface of known [`Value`](SurfaceData::Value). A known [`Slope`](SurfaceData::Slope) fixes a
/// ghost node below the surface: add the slope times [`slope_weights`](Self::slope_weights) to the
/// first nodes of its column. Stencils shrink towards the outer edge rather than turn one-sided,
/// which limits the order of a solution to four where the field is not flat there.
#[derive(Clone, Debug)]
pub struct ShellLaplacian {
    /// The radial matrix in groups of four rows, as [`BAND`] columns of four entries each.
    bands: Vec<[[f64; 4]; BAND]>,
    slope_weights: [f64; 3],
    /// 1/r² at each node of a column where an equation holds.
    surface_factors: Vec<f64>,
    surface: Arc<CsMat<f64>>,
}

/// The columns that four successive rows of the radial matrix can reach.
const BAND: usize = 10;

/// The first of the columns of a group of rows.
fn band_start(group: usize) -> usize {
    (4 * group).saturating_sub(3)
}

impl ShellLaplacian {
    /// The operator of `order`. `surface` is the mesh's [`laplacian`](SurfaceMesh::laplacian).
    pub fn new(
        radial: &RadialGrid,
        surface: Arc<CsMat<f64>>,
        order: Order,
        data: SurfaceData,
    ) -> Self {
        let count = radial.count();
        let mut laplacian = Self {
            bands: vec![[[0.0; 4]; BAND]; count / 4],
            slope_weights: [0.0; 3],
            surface_factors: vec![0.0; count],
            surface,
        };
        let ghost = taps(-1..=2 * order.reach() - 1);
        for node in usize::from(data == SurfaceData::Value)..count - 1 {
            let distance = radial.distances()[node];
            let spacing = radial.spacing(distance);
            let drift = radial.curvature(distance) * spacing - radial.stretching(distance);
            let mut add = |other: isize, weight: f64| {
                laplacian.bands[node / 4][other as usize - band_start(node / 4)][node % 4] += weight
            };
            for tap in radial_stencil(node as isize, count as isize, order, data) {
                let weight = (tap.second + drift * tap.first) / (spacing * spacing);
                if node as isize + tap.offset >= 0 {
                    add(node as isize + tap.offset, weight);
                    continue;
                }
                let weight = weight / ghost[0].first;
                laplacian.slope_weights[node] = weight * radial.spacing(0.0);
                for tap in &ghost[1..] {
                    add(tap.offset, -weight * tap.first);
                }
            }
            laplacian.surface_factors[node] = 1.0 / radial.area(distance);
        }
        laplacian
    }

    /// What a unit slope at the surface adds to ∇² at the first three nodes of its column.
    pub fn slope_weights(&self) -> [f64; 3] {
        self.slope_weights
    }

    /// The factor of ∇ₛ² at each node of a column.
    pub fn surface_factors(&self) -> &[f64] {
        &self.surface_factors
    }

    /// Subtracts ∇²`field` from `result`.
    pub fn subtract(&self, field: &[f64], result: &mut [f64]) {
        subtract_on_shell(self, field, result);
    }

    /// Visits the entries of the radial part of the operator at one node of a column.
    pub fn radial_row(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        for (other, weights) in (band_start(node / 4)..).zip(&self.bands[node / 4]) {
            if weights[node % 4] != 0.0 {
                visit(other, weights[node % 4]);
            }
        }
    }

    /// Visits the entries of one row of the matrix. A node may come more than once.
    pub fn row(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        let count = self.surface_factors.len();
        let (column, layer) = (node / count, node % count);
        self.radial_row(layer, |other, weight| visit(column * count + other, weight));
        for (other, weight) in self
            .surface
            .outer_view(column)
            .iter()
            .flat_map(|row| row.iter())
        {
            visit(other * count + layer, weight * self.surface_factors[layer]);
        }
    }
}

/// The stencil at `node`. It may hold the ghost node −1 where the slope is known.
fn radial_stencil(node: isize, count: isize, order: Order, data: SurfaceData) -> Vec<Tap> {
    let reach = order.reach().min(count - 1 - node);
    match data {
        SurfaceData::Slope if node + 1 < reach => taps(-1 - node..=2 * reach - 1 - node),
        // A wider one-sided stencil would be too unlike the three-point one that relaxes it.
        SurfaceData::Value if node == 1 && reach > 1 => taps(-1..=4),
        SurfaceData::Value => taps(-reach.min(node)..=reach.min(node)),
        SurfaceData::Slope => taps(-reach..=reach),
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn subtract_on_shell(laplacian: &ShellLaplacian, field: &[f64], result: &mut [f64]) {
    let (count, groups) = (laplacian.surface_factors.len(), laplacian.bands.len());
    let (quads, factors) = (
        field.as_chunks::<4>().0,
        laplacian.surface_factors.as_chunks::<4>().0,
    );
    let columns = field
        .chunks_exact(count)
        .zip(result.chunks_exact_mut(count));
    for ((own, result), row) in columns.zip(laplacian.surface.outer_iterator()) {
        for (group, result) in result.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let (mut across, mut along) = ([0.0; 4], [0.0; 4]);
            for (&column, weight) in row.indices().iter().zip(row.data()) {
                let values = quads[column * groups + group];
                across = std::array::from_fn(|lane| across[lane] + weight * values[lane]);
            }
            for (weights, value) in laplacian.bands[group].iter().zip(&own[band_start(group)..]) {
                along = std::array::from_fn(|lane| along[lane] + weights[lane] * value);
            }
            let factors = factors[group];
            *result = std::array::from_fn(|lane| {
                result[lane] - along[lane] - factors[lane] * across[lane]
            });
        }
    }
}
