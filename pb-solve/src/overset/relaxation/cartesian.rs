//! Red-black relaxation of (D − ∇²) x = b on the Cartesian grid and its coarser copies.

use pb_grid::{CartesianGrid, Vector};
use sprs::TriMat;

use super::chequer::{Chequer, Equation};
use super::cycle::{Level, Transfer, add_product, add_row, between};
use crate::overset::vectors::{sum_of_products, zeros};

/// In a hole, D is this many times 1/Δ², which pins x to b/D.
pub(super) const PINNING: f64 = 1e7;

pub(super) struct CartesianLevel {
    grid: CartesianGrid,
    chequer: Chequer,
    equation: Equation,
    pub diagonal: Vec<f64>,
    /// Where b comes in and x goes out, in the grid's own order.
    pub port: Vec<f64>,
    /// Σ b.
    charge: f64,
    /// Σ D.
    capacity: f64,
    /// The D of a hole, if there is one.
    pinned: Option<f64>,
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
        let chequer = Chequer::new(&grid);
        Self {
            equation: Equation {
                inverse: chequer.zeros(),
                right_side: chequer.zeros(),
                values: chequer.zeros(),
            },
            diagonal: zeros(grid.nodes()),
            port: zeros(grid.nodes()),
            charge: 0.0,
            capacity: 0.0,
            pinned: None,
            grid,
            chequer,
            finer,
        }
    }

    /// To be called when D has changed. It is `pinned` in holes, if there are any.
    pub fn factorize(&mut self, pinned: Option<f64>) {
        let centre = self.chequer.centre();
        let invert = |inverse: &mut f64, diagonal: f64| *inverse = 1.0 / (centre + diagonal);
        (self.chequer).update(&mut self.equation.inverse, &self.diagonal, invert);
        (self.capacity, self.pinned) = (self.total(&self.diagonal), pinned);
    }

    fn total(&self, field: &[f64]) -> f64 {
        let planes = self.chequer.planes();
        planes.sum([], |plane, []| {
            [sum_of_products([&field[planes.range(plane)]])]
        })[0]
    }

    /// Averages D onto `coarse`. A hole counts as a mere absorber there, or it would grow by half a
    /// step on every level.
    pub fn pass_diagonal(&mut self, coarse: &mut Self) {
        let (planes, absorber) = (
            self.chequer.planes(),
            2.0 * self.grid.spacings()[2].powi(-2),
        );
        planes.for_each([&mut self.port], |plane, [port]| {
            for (port, &diagonal) in port.iter_mut().zip(&self.diagonal[planes.range(plane)]) {
                *port = if Some(diagonal) == self.pinned {
                    absorber
                } else {
                    diagonal
                };
            }
        });
        coarse.average(&self.port);
        std::mem::swap(&mut coarse.diagonal, &mut coarse.port);
        coarse.factorize(None);
    }

    /// Takes b from the `port`. x starts at zero, or in a hole at what it is pinned to.
    pub fn begin(&mut self) {
        let Equation {
            right_side, values, ..
        } = &mut self.equation;
        (self.chequer).update(right_side, &self.port, |node, value| *node = value);
        if let Some(pinned) = self.pinned {
            let planes = self.chequer.planes();
            planes.for_each([&mut self.port], |plane, [port]| {
                for (port, &diagonal) in port.iter_mut().zip(&self.diagonal[planes.range(plane)]) {
                    *port = if diagonal == pinned {
                        *port / pinned
                    } else {
                        0.0
                    };
                }
            });
            return (self.chequer).update(values, &self.port, |node, value| *node = value);
        }
        self.chequer.clear(values);
        self.charge = self.total(&self.port);
    }

    /// Leaves x in the `port`, and returns the constant to add to it that makes the residuals sum
    /// to zero. Without salt, sweeps alone would take very long to make the box neutral.
    pub fn end(&mut self) -> f64 {
        let planes = self.chequer.planes();
        let [drawn] = planes.sum([&mut self.port], |plane, [port]| {
            self.chequer.merge(&self.equation.values, plane, port);
            [sum_of_products([port, &self.diagonal[planes.range(plane)]])]
        });
        match self.pinned {
            Some(_) => 0.0,
            None => (self.charge - drawn) / self.capacity,
        }
    }

    /// Sets the `port` to the mean of a field on the next finer level.
    fn average(&mut self, fine: &[f64]) {
        let Some(Bridge {
            axes: [x, y, z],
            stages: [wide, narrow],
        }) = &mut self.finer
        else {
            return;
        };
        for_each_plane(
            self.grid.counts()[0],
            [wide, narrow, &mut self.port],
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
}

/// Sets `values` to zero where the `diagonal` is `pinned`.
fn clear_holes(pinned: Option<f64>, diagonal: &[f64], values: &mut [f64]) {
    let Some(pinned) = pinned else { return };
    for (value, &diagonal) in values.iter_mut().zip(diagonal) {
        *value = if diagonal == pinned { 0.0 } else { *value };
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
        self.chequer.sweep(&mut self.equation, omega);
    }

    fn restrict(&mut self, coarse: &mut Self) {
        let planes = self.chequer.planes();
        planes.for_each([&mut self.port], |plane, [residual]| {
            let diagonal = &self.diagonal[planes.range(plane)];
            (self.chequer).residual(&self.equation, plane, diagonal, residual);
            // What is left in a hole says nothing of the error outside it.
            clear_holes(self.pinned, diagonal, residual);
        });
        coarse.average(&self.port);
        coarse.begin();
    }

    fn prolong(&mut self, coarse: &mut Self) {
        let shift = coarse.end();
        let Some(Bridge {
            axes: [x, y, z],
            stages: [wide, narrow],
        }) = &mut coarse.finer
        else {
            return;
        };
        for_each_plane(
            coarse.grid.counts()[0],
            [wide, narrow, &mut coarse.port],
            |_, [wide, narrow, values]| {
                wide.fill(0.0);
                narrow.fill(shift);
                for (line, result) in values
                    .chunks(z.up.cols())
                    .zip(narrow.chunks_mut(z.up.rows()))
                {
                    sprs::prod::mul_acc_mat_vec_csr(z.up.view(), line, result);
                }
                add_product(&y.up, narrow, wide);
            },
        );
        let planes = self.chequer.planes();
        planes.for_each([&mut self.port], |plane, [correction]| {
            correction.fill(0.0);
            add_row(&x.up, plane, wide, correction);
            clear_holes(self.pinned, &self.diagonal[planes.range(plane)], correction);
        });
        (self.chequer).update(&mut self.equation.values, &self.port, |node, value| {
            *node += value
        });
    }
}
