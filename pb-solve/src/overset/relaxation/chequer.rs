//! A Cartesian field stored as its red nodes and its black nodes.
//!
//! Each plane gets a border of periodic images, and its lines an odd length. The colours then
//! alternate through the whole plane, and every neighbour is at a fixed offset in the other colour,
//! so that half a sweep is one long loop that reads and writes only what it needs.

use pb_grid::{Blocks, CartesianGrid};

use crate::overset::vectors::zeros;

/// The red nodes and the black nodes.
pub(super) type Colours = [Vec<f64>; 2];

pub(super) struct Chequer {
    counts: [usize; 3],
    /// 1/Δ² along each axis.
    weights: [f64; 3],
    /// The planes of one colour.
    halves: Blocks,
    planes: Blocks,
}

/// (D − ∇²) x = b.
pub(super) struct Equation {
    /// One over the diagonal of the whole operator.
    pub inverse: Colours,
    pub right_side: Colours,
    pub values: Colours,
}

impl Chequer {
    /// `grid` has even counts.
    pub fn new(grid: &CartesianGrid) -> Self {
        let [nx, ny, nz] = grid.counts();
        Self {
            counts: grid.counts(),
            weights: grid.spacings().map(|step| step.powi(-2)),
            halves: Blocks::new(std::iter::repeat_n((ny + 2) * (nz + 3) / 2, nx)),
            planes: Blocks::new(std::iter::repeat_n(ny * nz, nx)),
        }
    }

    /// The planes of a field in the grid's own order.
    pub fn planes(&self) -> &Blocks {
        &self.planes
    }

    /// The diagonal of −∇².
    pub fn centre(&self) -> f64 {
        2.0 * self.weights.iter().sum::<f64>()
    }

    pub fn zeros(&self) -> Colours {
        [(); 2].map(|()| zeros(self.halves.nodes()))
    }

    pub fn clear(&self, [red, black]: &mut Colours) {
        (self.halves).for_each([red, black], |_, halves| {
            halves.into_iter().for_each(|half| half.fill(0.0))
        });
    }

    /// The colour of a line's even nodes and of its odd ones, each with its first index in the plane.
    #[inline(always)]
    fn line(&self, plane: usize, line: usize) -> [(usize, usize); 2] {
        let first = (line + 1) * (self.counts[2] + 3) + 1;
        [first, first + 1].map(|place| ((place + plane) % 2, place / 2))
    }

    /// Lets `change` set each node of `colours` from that node of `field`.
    pub fn update(
        &self,
        colours: &mut Colours,
        field: &[f64],
        change: impl Fn(&mut f64, f64) + Sync,
    ) {
        let [red, black] = colours;
        self.halves.for_each([red, black], |plane, mut halves| {
            let lines = field[self.planes.range(plane)].chunks(self.counts[2]);
            for (line, values) in lines.enumerate() {
                for (odd, (colour, first)) in self.line(plane, line).into_iter().enumerate() {
                    let nodes = halves[colour][first..].iter_mut();
                    (nodes.zip(values.as_chunks::<2>().0))
                        .for_each(|(node, pair)| change(node, pair[odd]));
                }
            }
            for (colour, half) in halves.iter_mut().enumerate() {
                self.copy_images((colour + plane) % 2, half);
            }
        });
    }

    /// Writes one plane of `colours` in the grid's own order.
    pub fn merge(&self, colours: &Colours, plane: usize, field: &mut [f64]) {
        let start = self.halves.range(plane).start;
        for (line, values) in field.chunks_mut(self.counts[2]).enumerate() {
            let [even, odd] =
                (self.line(plane, line)).map(|(colour, first)| &colours[colour][start + first..]);
            for ((pair, even), odd) in values.as_chunks_mut().0.iter_mut().zip(even).zip(odd) {
                *pair = [*even, *odd];
            }
        }
    }

    /// Fills the border of the half of a plane whose places have this `parity`.
    fn copy_images(&self, parity: usize, half: &mut [f64]) {
        let [_, ny, nz] = self.counts;
        let (line, period) = (nz / 2 + 2, ny * (nz + 3) / 2);
        half.copy_within(period..period + line, 0);
        half.copy_within(
            half.len() - line - period..half.len() - period,
            half.len() - line,
        );
        for start in (1..=ny).map(|line| line * (nz + 3)) {
            match start % 2 == parity {
                true => half[start / 2] = half[(start + nz) / 2],
                false => half[(start + nz).div_ceil(2)] = half[start.div_ceil(2)],
            }
        }
    }

    /// The six neighbours of the nodes of one colour in a plane, from the index `first` on.
    #[inline(always)]
    fn neighbours<'a>(
        &self,
        other: &'a [f64],
        plane: usize,
        parity: usize,
        first: usize,
    ) -> [&'a [f64]; 6] {
        let ([nx, _, nz], at) = (self.counts, |plane| self.halves.range(plane).start + first);
        let (above, line) = (at(plane) + parity, nz / 2 + 1);
        let [behind, ahead] = [plane + nx - 1, plane + 1].map(|plane| at(plane % nx));
        [
            behind,
            ahead,
            above - 1 - line,
            above + line,
            above - 1,
            above,
        ]
        .map(|start| &other[start..])
    }

    /// Over-relaxes the red nodes and then the black ones.
    pub fn sweep(&self, equation: &mut Equation, omega: f64) {
        let border = self.counts[2] / 2 + 2;
        for colour in 0..2 {
            let [red, black] = &mut equation.values;
            let (own, other) = if colour == 0 {
                (red, black)
            } else {
                (black, red)
            };
            self.halves.for_each([own], |plane, [own]| {
                let (parity, first) = (
                    (colour + plane) % 2,
                    self.halves.range(plane).start + border,
                );
                let known =
                    [&equation.inverse, &equation.right_side].map(|field| &field[colour][first..]);
                let neighbours = self.neighbours(other, plane, parity, border);
                let inner = border..own.len() - border;
                relax(self.weights, neighbours, known, omega, &mut own[inner]);
                self.copy_images(parity, own);
            });
        }
    }

    /// Writes b + ∇²x − D x on one plane, in the grid's own order.
    pub fn residual(
        &self,
        equation: &Equation,
        plane: usize,
        diagonal: &[f64],
        residual: &mut [f64],
    ) {
        residual_on_plane(self, equation, plane, diagonal, residual);
    }
}

/// Lengths that the compiler can see spare the checks inside a loop.
#[inline(always)]
fn cut(mut neighbours: [&[f64]; 6], count: usize) -> [&[f64]; 6] {
    for values in &mut neighbours {
        *values = &values[..count];
    }
    neighbours
}

#[inline(always)]
fn pull([x, y, z]: [f64; 3], neighbours: &[&[f64]; 6], node: usize) -> f64 {
    let pair = |axis: usize| neighbours[2 * axis][node] + neighbours[2 * axis + 1][node];
    x * pair(0) + y * pair(1) + z * pair(2)
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn relax(
    weights: [f64; 3],
    neighbours: [&[f64]; 6],
    known: [&[f64]; 2],
    omega: f64,
    values: &mut [f64],
) {
    let count = values.len();
    let neighbours = cut(neighbours, count);
    let (inverse, right_side) = (&known[0][..count], &known[1][..count]);
    for node in 0..count {
        let balanced = inverse[node] * (right_side[node] + pull(weights, &neighbours, node));
        values[node] += omega * (balanced - values[node]);
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn residual_on_plane(
    chequer: &Chequer,
    equation: &Equation,
    plane: usize,
    diagonal: &[f64],
    residual: &mut [f64],
) {
    let (length, centre) = (chequer.counts[2], chequer.centre());
    let (start, count) = (chequer.halves.range(plane).start, length / 2);
    let lines = residual.chunks_mut(length).zip(diagonal.chunks(length));
    for (line, (residual, diagonal)) in lines.enumerate() {
        let residual = &mut residual.as_chunks_mut::<2>().0[..count];
        let diagonal = &diagonal.as_chunks::<2>().0[..count];
        for (odd, (colour, first)) in chequer.line(plane, line).into_iter().enumerate() {
            let other = &equation.values[1 - colour];
            let parity = (colour + plane) % 2;
            let neighbours = cut(chequer.neighbours(other, plane, parity, first), count);
            let values = &equation.values[colour][start + first..][..count];
            let right_side = &equation.right_side[colour][start + first..][..count];
            for node in 0..count {
                residual[node][odd] = right_side[node] + pull(chequer.weights, &neighbours, node)
                    - (centre + diagonal[node][odd]) * values[node];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use pb_grid::{CartesianLaplacian, Order, Vector};

    use super::*;

    /// The residual by the grid's own operator.
    fn plain_residual(
        grid: &CartesianGrid,
        [diagonal, right_side, values]: [&[f64]; 3],
    ) -> Vec<f64> {
        let laplacian = CartesianLaplacian::new(grid, Order::Second);
        let row = |node: usize| {
            let mut residual = right_side[node] - diagonal[node] * values[node];
            laplacian.row(node, |other, weight| residual += weight * values[other]);
            residual
        };
        (0..grid.nodes()).map(row).collect()
    }

    #[test]
    fn sweeps_solve_the_periodic_equation_and_the_residual_is_the_plain_one() {
        for counts in [[2, 2, 2], [2, 4, 8], [6, 2, 10], [4, 6, 6]] {
            let grid = CartesianGrid::new(Vector::zeros(), [2.3, 3.1, 5.2], counts);
            let chequer = Chequer::new(&grid);
            let [diagonal, right_side, mut values] = [1.3, 0.7, 2.9].map(|rate| {
                let wave = |node: usize| 1.5 + (rate * (node * node) as f64).sin();
                (0..grid.nodes()).map(wave).collect::<Vec<_>>()
            });
            let split = |field: &[f64], map: &(dyn Fn(f64) -> f64 + Sync)| {
                let mut colours = chequer.zeros();
                chequer.update(&mut colours, field, |node, value| *node = map(value));
                colours
            };
            let mut equation = Equation {
                inverse: split(&diagonal, &|diagonal| 1.0 / (diagonal + chequer.centre())),
                right_side: split(&right_side, &|value| value),
                values: split(&values, &|value| value),
            };
            let (mut residual, planes) = (vec![0.0; grid.nodes()], chequer.planes());
            planes.for_each([&mut residual], |plane, [residual]| {
                chequer.residual(&equation, plane, &diagonal[planes.range(plane)], residual)
            });
            let plain = plain_residual(&grid, [&diagonal, &right_side, &values]);
            assert!(
                plain
                    .iter()
                    .zip(residual)
                    .all(|(a, b)| (a - b).abs() < 1e-12)
            );

            (0..100).for_each(|_| chequer.sweep(&mut equation, 1.4));
            planes.for_each([&mut values], |plane, [values]| {
                chequer.merge(&equation.values, plane, values)
            });
            let left = plain_residual(&grid, [&diagonal, &right_side, &values]);
            assert!(left.iter().all(|left| left.abs() < 1e-11), "{counts:?}");
        }
    }
}
