//! Red-black relaxation of (D − ∇²) x = b on the Cartesian grid and its coarser copies.

use pb_grid::{Blocks, CartesianGrid, CartesianLaplacian, Order, Vector};
use sprs::TriMat;

use super::cycle::{Level, Transfer, add_product, add_row, between};

/// In a hole, D is this many times 1/Δ², which pins x to b/D.
pub(super) const PINNING: f64 = 1e7;

pub(super) struct CartesianLevel {
    grid: CartesianGrid,
    planes: Blocks,
    laplacian: CartesianLaplacian,
    pub diagonal: Vec<f64>,
    pub right_side: Vec<f64>,
    pub values: Vec<f64>,
    spare: Vec<f64>,
    /// `None` on the finest level.
    finer: Option<Bridge>,
}

/// The way to the next finer level, one axis at a time.
struct Bridge {
    axes: [Transfer; 3],
    /// Fields that are fine along y and z, and along z alone.
    stages: [Vec<f64>; 2],
}

impl CartesianLevel {
    /// `grid`, which has even counts, and ever coarser ones. They need not be nested.
    pub fn hierarchy(grid: &CartesianGrid) -> Vec<Self> {
        let mut levels = vec![Self::new(*grid, None)];
        loop {
            let fine = levels[levels.len() - 1].grid;
            let (counts, spacings) = (fine.counts(), fine.spacings());
            // Point relaxation smooths only along the axes that are about the finest.
            let open = (0..3).filter(|&axis| counts[axis] > 2);
            let finest = open
                .map(|axis| spacings[axis])
                .fold(f64::INFINITY, f64::min);
            let halved = std::array::from_fn(|axis| match spacings[axis] < 1.5 * finest {
                true => counts[axis].div_ceil(4) * 2,
                false => counts[axis],
            });
            if counts.iter().all(|&count| count <= 4) {
                return levels;
            }
            let axes = std::array::from_fn(|axis| {
                let mut up = TriMat::new((counts[axis], halved[axis]));
                for node in 0..counts[axis] {
                    between(node, counts[axis], halved[axis])
                        .for_each(|(coarse, weight)| up.add_triplet(node, coarse, weight));
                }
                Transfer::new(up.to_csr(), |_| 1.0)
            });
            let stages =
                [counts[1], halved[1]].map(|lines| vec![0.0; halved[0] * lines * counts[2]]);
            let lengths = std::array::from_fn(|axis| spacings[axis] * counts[axis] as f64);
            levels.push(Self::new(
                CartesianGrid::new(Vector::zeros(), lengths, halved),
                Some(Bridge { axes, stages }),
            ));
        }
    }

    fn new(grid: CartesianGrid, finer: Option<Bridge>) -> Self {
        let [diagonal, right_side, values, spare] = [(); 4].map(|()| vec![0.0; grid.nodes()]);
        Self {
            planes: Blocks::new(std::iter::repeat_n(grid.plane_nodes(), grid.counts()[0])),
            laplacian: CartesianLaplacian::new(&grid, Order::Second),
            grid,
            diagonal,
            right_side,
            values,
            spare,
            finer,
        }
    }

    /// Averages D onto `coarse`. A hole counts as a mere absorber there, or it would grow by half a
    /// step on every level.
    pub fn pass_diagonal(&mut self, coarse: &mut Self) {
        let pin = self.grid.spacings()[2].powi(-2);
        let is_finest = self.finer.is_none();
        for (spare, &diagonal) in self.spare.iter_mut().zip(&self.diagonal) {
            *spare = if is_finest && diagonal == PINNING * pin {
                2.0 * pin
            } else {
                diagonal
            };
        }
        coarse.average(&self.spare);
        std::mem::swap(&mut coarse.diagonal, &mut coarse.right_side);
    }

    /// Adds the constant that makes the residuals sum to zero. Without salt, sweeps alone would
    /// take very long to make the box neutral.
    pub fn neutralize(&mut self) {
        let [excess, capacity] = self.planes.sum([], |plane, []| {
            self.planes
                .range(plane)
                .fold([0.0; 2], |[excess, capacity], node| {
                    let diagonal = self.diagonal[node];
                    [
                        excess + self.right_side[node] - diagonal * self.values[node],
                        capacity + diagonal,
                    ]
                })
        });
        self.values
            .iter_mut()
            .for_each(|value| *value += excess / capacity);
    }

    /// Sets the right side to the mean of a field on the next finer level.
    fn average(&mut self, fine: &[f64]) {
        let Some(Bridge {
            axes: [x, y, z],
            stages: [wide, narrow],
        }) = &mut self.finer
        else {
            return;
        };
        for_each_plane(
            self.planes.count(),
            [wide, narrow, &mut self.right_side],
            |plane, [wide, narrow, result]| {
                [&mut *wide, narrow, result]
                    .into_iter()
                    .for_each(|piece| piece.fill(0.0));
                add_row(&x.down, plane, fine, wide);
                add_product(&y.down, wide, narrow);
                for (line, result) in narrow
                    .chunks(z.down.cols())
                    .zip(result.chunks_mut(z.down.rows()))
                {
                    sprs::prod::mul_acc_mat_vec_csr(z.down.view(), line, result);
                }
            },
        );
    }

    /// Leaves in `spare` the residual or, for a `colour`, the values with those nodes relaxed.
    fn pass(&mut self, colour: Option<usize>, omega: f64) {
        let centre: f64 = self
            .grid
            .spacings()
            .iter()
            .map(|step| 2.0 / (step * step))
            .sum();
        self.planes.for_each([&mut self.spare], |plane, [result]| {
            let nodes = self.planes.range(plane);
            let known =
                [&self.diagonal, &self.right_side, &self.values].map(|field| &field[nodes.clone()]);
            result.fill(0.0);
            self.laplacian.subtract(&self.values, plane, result);
            let parity = colour.map(|colour| colour + plane);
            finish_plane(
                known,
                self.grid.counts()[2],
                parity,
                [omega, centre],
                result,
            );
        });
    }
}

/// `result` holds −∇²x.
#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn finish_plane(
    known: [&[f64]; 3],
    length: usize,
    parity: Option<usize>,
    factors: [f64; 2],
    result: &mut [f64],
) {
    let ([diagonal, right_side, values], [omega, centre]) =
        (known.map(|field| &field[..result.len()]), factors);
    for node in 0..result.len() {
        result[node] = right_side[node] - result[node] - diagonal[node] * values[node];
    }
    let Some(parity) = parity else { return };
    for node in 0..result.len() {
        result[node] = values[node] + omega * result[node] / (centre + diagonal[node]);
    }
    for (line, (result, values)) in result
        .chunks_mut(length)
        .zip(values.chunks(length))
        .enumerate()
    {
        let kept = (line + parity) % 2;
        for (result, values) in result
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .zip(values.as_chunks::<2>().0)
        {
            result[kept] = values[kept];
        }
    }
}

/// Calls `work` in parallel on each of `count` equal pieces of three fields.
fn for_each_plane(
    count: usize,
    fields: [&mut Vec<f64>; 3],
    work: impl Fn(usize, [&mut [f64]; 3]) + Sync,
) {
    use rayon::prelude::*;
    let least = 4096 * count / fields[0].len();
    let [first, second, third] = fields.map(|field| {
        let size = field.len() / count;
        field.par_chunks_mut(size)
    });
    (first.zip(second).zip(third).enumerate().with_min_len(least))
        .for_each(|(plane, ((first, second), third))| work(plane, [first, second, third]));
}

impl Level for CartesianLevel {
    fn sweep(&mut self, omega: f64) {
        for colour in 0..2 {
            self.pass(Some(colour), omega);
            std::mem::swap(&mut self.values, &mut self.spare);
        }
    }

    fn restrict(&mut self, coarse: &mut Self) {
        self.pass(None, 1.0);
        // What is left in a hole says nothing of the error outside it.
        let pinned = PINNING * self.grid.spacings()[2].powi(-2);
        if self.finer.is_none() && self.diagonal.contains(&pinned) {
            let nodes = self.spare.iter_mut().zip(&self.diagonal);
            nodes
                .filter(|(_, diagonal)| **diagonal == pinned)
                .for_each(|(residual, _)| *residual = 0.0);
        }
        coarse.average(&self.spare);
        coarse.values.fill(0.0);
    }

    fn prolong(&mut self, coarse: &mut Self) {
        let Some(Bridge {
            axes: [x, y, z],
            stages: [wide, narrow],
        }) = &mut coarse.finer
        else {
            return;
        };
        for_each_plane(
            coarse.planes.count(),
            [wide, narrow, &mut coarse.values],
            |_, [wide, narrow, values]| {
                wide.fill(0.0);
                narrow.fill(0.0);
                for (line, result) in values
                    .chunks(z.up.cols())
                    .zip(narrow.chunks_mut(z.up.rows()))
                {
                    sprs::prod::mul_acc_mat_vec_csr(z.up.view(), line, result);
                }
                add_product(&y.up, narrow, wide);
            },
        );
        self.planes.for_each([&mut self.values], |plane, [values]| {
            add_row(&x.up, plane, wide, values)
        });
    }

    fn solve_coarsest(&mut self) {
        (0..6).for_each(|_| self.sweep(1.1));
        self.neutralize();
    }
}
