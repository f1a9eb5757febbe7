//! Interpolation on a periodic grid by B-splines of high order, which stay accurate for waves
//! that have little more than two points a period.

use std::f64::consts::TAU;

use pb_grid::Vector;

use super::fourier::Fourier;
use super::lanes::{Pack, Simd, vectorized};

/// The spline through the values on a grid. `SPAN` is the even `ORDER` rounded up to whole blocks.
pub struct Spline<const ORDER: usize, const SPAN: usize> {
    shape: [usize; 3],
    steps: [f64; 3],
    /// The length of a row along z. It begins with the first spline that reaches z = 0, and has
    /// `SPAN` more than the grid.
    row: usize,
    pub coefficients: Vec<f64>,
}

/// The splines that cover one point.
pub struct Stencil<const ORDER: usize, const SPAN: usize> {
    /// Where they begin in the coefficients, and their weights, along x and y.
    starts: [[u32; ORDER]; 2],
    across: [[f64; ORDER]; 2],
    along: [f64; SPAN],
}

impl<const ORDER: usize, const SPAN: usize> Spline<ORDER, SPAN> {
    /// `[power][spline]`: the splines that cover a point, as polynomials in the fraction of a step by
    /// which that lies beyond a node. They come from de Boor's recurrence.
    const PIECES: [[f64; SPAN]; ORDER] = {
        let (mut pieces, mut degree) = ([[0.0; SPAN]; ORDER], 1);
        pieces[0][0] = 1.0;
        while degree < ORDER {
            let (lower, mut at) = (pieces, 0);
            while at < ORDER * (degree + 1) {
                let (power, i) = (at % ORDER, at / ORDER);
                let mut term = (i + 1) as f64 * lower[power][i];
                if power > 0 {
                    term -= lower[power - 1][i];
                }
                if i > 0 {
                    term += (degree - i) as f64 * lower[power][i - 1];
                }
                if i > 0 && power > 0 {
                    term += lower[power - 1][i - 1];
                }
                pieces[power][i] = term / degree as f64;
                at += 1;
            }
            degree += 1;
        }
        pieces
    };

    /// The splines that cover a point `fraction` of a step beyond a node, and their derivatives.
    #[inline(always)]
    fn basis(fraction: f64) -> [[f64; SPAN]; 2] {
        let (mut values, mut slopes) = ([0.0; SPAN], [0.0; SPAN]);
        for terms in Self::PIECES.iter().rev() {
            for i in 0..SPAN {
                slopes[i] = slopes[i] * fraction + values[i];
                values[i] = values[i] * fraction + terms[i];
            }
        }
        [values, slopes]
    }

    /// The values at the nodes over the coefficients, for a wave that turns by `phase` a step.
    pub fn response(phase: f64) -> f64 {
        let at_nodes = Self::basis(0.0)[0];
        (0..ORDER)
            .map(|i| at_nodes[i] * (phase * (i as f64 + 1.0 - (ORDER / 2) as f64)).cos())
            .sum()
    }

    /// That of each wave along a periodic axis.
    pub fn responses(size: usize) -> Vec<f64> {
        (0..size)
            .map(|wave| Self::response(TAU * wave as f64 / size as f64))
            .collect()
    }

    /// A spline that is zero until its coefficients are set.
    pub fn empty(shape: [usize; 3], steps: [f64; 3], row: usize) -> Self {
        Self {
            shape,
            steps,
            row,
            coefficients: vec![0.0; shape[0] * shape[1] * row],
        }
    }

    /// Through `values` that are periodic along all axes.
    pub fn through(values: &[f64], shape: [usize; 3], lengths: [f64; 3]) -> Self {
        let response = shape.map(Self::responses);
        let mut coefficients = values.to_vec();
        Fourier::new(shape, lengths).filter(&mut coefficients, |y, z, norm, line| {
            for (value, along) in line.iter_mut().zip(&response[0]) {
                *value *= norm / (along * response[1][y] * response[2][z]);
            }
        });
        let first = (1 - (ORDER / 2) as isize).rem_euclid(shape[2] as isize) as usize;
        Self {
            shape,
            steps: [0, 1, 2].map(|axis| lengths[axis] / shape[axis] as f64),
            row: shape[2] + SPAN,
            coefficients: (coefficients.chunks_exact(shape[2]))
                .flat_map(|row| row.iter().cycle().skip(first).take(shape[2] + SPAN))
                .copied()
                .collect(),
        }
    }

    /// The first spline along each axis that covers `point`, and the [`basis`](Self::basis) there.
    #[inline(always)]
    fn locate(&self, point: Vector) -> ([usize; 3], [[[f64; SPAN]; 2]; 3]) {
        let (mut first, mut weights) = ([0; 3], [[[0.0; SPAN]; 2]; 3]);
        for axis in 0..3 {
            let position = point[axis] / self.steps[axis];
            let lead = if axis == 2 { 0 } else { ORDER as i64 / 2 - 1 };
            first[axis] =
                (position.floor() as i64 - lead).rem_euclid(self.shape[axis] as i64) as usize;
            weights[axis] = Self::basis(position - position.floor());
        }
        (first, weights)
    }

    /// Where the planes and the rows of the splines from the `first` on begin in the coefficients.
    #[inline(always)]
    fn starts(&self, first: [usize; 3]) -> [[u32; ORDER]; 2] {
        let mut starts = [[0; ORDER]; 2];
        let layouts = [(self.shape[1] * self.row, 0), (self.row, first[2])];
        for (axis, (stride, offset)) in layouts.into_iter().enumerate() {
            let mut node = first[axis];
            for start in &mut starts[axis] {
                *start = (node * stride + offset) as u32;
                node = if node + 1 == self.shape[axis] {
                    0
                } else {
                    node + 1
                };
            }
        }
        starts
    }

    /// The value and the gradient at `point`.
    pub fn at(&self, point: Vector) -> (f64, Vector) {
        let (value, slopes) = vectorized!(Self::sum(self, point));
        (value, slopes.component_div(&Vector::from(self.steps)))
    }

    /// For a point at which the value is needed again and again.
    pub fn stencil(&self, point: Vector) -> Stencil<ORDER, SPAN> {
        let (first, weights) = self.locate(point);
        Stencil {
            starts: self.starts(first),
            across: [0, 1].map(|axis| std::array::from_fn(|i| weights[axis][0][i])),
            along: weights[2][0],
        }
    }

    /// Adds the value at each of the `stencils` to `values`.
    pub fn add_values(&self, stencils: &[Stencil<ORDER, SPAN>], values: &mut [f64]) {
        vectorized!(Self::value_kernel(self, stencils, values));
    }

    #[inline(always)]
    fn value_kernel<S: Simd>(
        simd: S,
        this: &Self,
        stencils: &[Stencil<ORDER, SPAN>],
        values: &mut [f64],
    ) {
        let zero = Pack::splat(simd, 0.0);
        for (stencil, value) in stencils.iter().zip(values) {
            let mut total = zero;
            for lane in (0..ORDER).step_by(Pack::<S>::WIDTH) {
                let mut level = zero;
                for (&plane, &weight) in stencil.starts[0].iter().zip(&stencil.across[0]) {
                    let (plane, mut line) = (&this.coefficients[plane as usize + lane..], zero);
                    for (&row, &weight) in stencil.starts[1].iter().zip(&stencil.across[1]) {
                        line = line.plus_scaled(weight, Pack::load(simd, plane, row as usize));
                    }
                    level = level.plus_scaled(weight, line);
                }
                total = total.plus(level, Pack::load(simd, &stencil.along, lane));
            }
            *value += total.sum();
        }
    }

    #[inline(always)]
    fn sum<S: Simd>(simd: S, this: &Self, point: Vector) -> (f64, Vector) {
        let (first, [x, y, z]) = this.locate(point);
        let [planes, rows] = this.starts(first);
        let zero = Pack::splat(simd, 0.0);
        let (mut value, mut gradient) = (0.0, Vector::zeros());
        for lane in (0..ORDER).step_by(Pack::<S>::WIDTH) {
            let (mut level, mut along_x, mut along_y) = (zero, zero, zero);
            for (i, (&weight, &slope)) in x[0].iter().zip(&x[1]).enumerate().take(ORDER) {
                let plane = planes[i] as usize + lane;
                let (mut line, mut line_slope) = (zero, zero);
                for (j, &row) in rows.iter().enumerate() {
                    let values = Pack::load(simd, &this.coefficients, plane + row as usize);
                    line = line.plus_scaled(y[0][j], values);
                    line_slope = line_slope.plus_scaled(y[1][j], values);
                }
                level = level.plus_scaled(weight, line);
                along_x = along_x.plus_scaled(slope, line);
                along_y = along_y.plus_scaled(weight, line_slope);
            }
            let (weights, slopes) = (Pack::load(simd, &z[0], lane), Pack::load(simd, &z[1], lane));
            value += (level * weights).sum();
            gradient += Vector::new(
                (along_x * weights).sum(),
                (along_y * weights).sum(),
                (level * slopes).sum(),
            );
        }
        (value, gradient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_of_four_points_is_reproduced() {
        let (shape, lengths) = ([8, 6, 10], [2.4, 3.0, 4.0]);
        let wave = Vector::new(2.0 * TAU / 2.4, -TAU / 3.0, 2.0 * TAU / 4.0);
        let values: Vec<f64> = (0..480)
            .map(|at| {
                Vector::new(
                    (at / 60) as f64 * 0.3,
                    (at / 10 % 6) as f64 * 0.5,
                    (at % 10) as f64 * 0.4,
                )
            })
            .map(|node| wave.dot(&node).sin())
            .collect();
        let point = Vector::new(0.13, 2.91, -1.37);
        let (value, gradient) = Spline::<12, 16>::through(&values, shape, lengths).at(point);
        assert!((value - wave.dot(&point).sin()).abs() < 1e-5);
        assert!((gradient - wave * wave.dot(&point).cos()).norm() < 1e-4);
    }
}
