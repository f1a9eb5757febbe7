//! Interpolation on a periodic grid by B-splines of high order, which stay accurate for waves
//! that have little more than two points a period.

use std::f64::consts::TAU;

use pb_grid::Vector;

use super::fourier::Fourier;
use super::lanes::{BLOCK, Pack, Simd, vectorized};

const ORDER: usize = 12;
/// The order, rounded up to whole blocks.
const SPAN: usize = ORDER.next_multiple_of(BLOCK);

/// The splines that cover a point `fraction` of a step beyond a node, and their derivatives.
fn basis(fraction: f64) -> [[f64; SPAN]; 2] {
    let (mut values, mut slopes) = ([0.0; SPAN], [0.0; SPAN]);
    values[0] = 1.0;
    for degree in 1..ORDER {
        let (inverse, mut below) = (1.0 / degree as f64, 0.0);
        for (i, (value, slope)) in values
            .iter_mut()
            .zip(&mut slopes)
            .enumerate()
            .take(degree + 1)
        {
            *slope = below - *value;
            let share = (i as f64 + 1.0 - fraction) * inverse;
            (*value, below) = ((1.0 + inverse - share) * below + share * *value, *value);
        }
    }
    [values, slopes]
}

/// The spline through the values on a grid.
pub struct Spline {
    shape: [usize; 3],
    steps: [f64; 3],
    /// Each row along z goes on periodically for another `SPAN` values.
    coefficients: Vec<f64>,
}

impl Spline {
    pub fn through(values: &[f64], shape: [usize; 3], lengths: [f64; 3]) -> Self {
        let at_nodes = basis(0.0)[0];
        let response = shape.map(|size| -> Vec<f64> {
            let phase = |wave: usize, i: usize| {
                TAU * wave as f64 * (i as f64 + 1.0 - (ORDER / 2) as f64) / size as f64
            };
            (0..size)
                .map(|wave| (0..ORDER).map(|i| at_nodes[i] * phase(wave, i).cos()).sum())
                .collect()
        });
        let mut coefficients = values.to_vec();
        Fourier::new(shape, lengths).filter(&mut coefficients, |y, z, norm, line| {
            for (value, along) in line.iter_mut().zip(&response[0]) {
                *value *= norm / (along * response[1][y] * response[2][z]);
            }
        });
        Self {
            shape,
            steps: [0, 1, 2].map(|axis| lengths[axis] / shape[axis] as f64),
            coefficients: (coefficients.chunks_exact(shape[2]))
                .flat_map(|row| row.iter().cycle().take(shape[2] + SPAN))
                .copied()
                .collect(),
        }
    }

    /// The value and the gradient at `point`.
    pub fn at(&self, point: Vector) -> (f64, Vector) {
        let position = point.component_div(&Vector::from(self.steps));
        let first = [0, 1, 2].map(|axis| {
            let node = position[axis].floor() as i64 + 1 - (ORDER / 2) as i64;
            node.rem_euclid(self.shape[axis] as i64) as usize
        });
        let weights = [0, 1, 2].map(|axis| basis(position[axis] - position[axis].floor()));
        let (value, slopes) = vectorized!(Self::sum(self, first, &weights));
        (value, slopes.component_div(&Vector::from(self.steps)))
    }

    #[inline(always)]
    fn sum<S: Simd>(
        simd: S,
        this: &Self,
        first: [usize; 3],
        [x, y, z]: &[[[f64; SPAN]; 2]; 3],
    ) -> (f64, Vector) {
        let [nx, ny, nz] = this.shape;
        let mut rows = [0; ORDER];
        for (j, row) in rows.iter_mut().enumerate() {
            *row = (first[1] + j) % ny * (nz + SPAN) + first[2];
        }
        let zero = Pack::splat(simd, 0.0);
        let (mut value, mut gradient) = (0.0, Vector::zeros());
        for lane in (0..ORDER).step_by(Pack::<S>::WIDTH) {
            let (mut level, mut along_x, mut along_y) = (zero, zero, zero);
            for (i, (&weight, &slope)) in x[0].iter().zip(&x[1]).enumerate().take(ORDER) {
                let plane = (first[0] + i) % nx * ny * (nz + SPAN) + lane;
                let (mut line, mut line_slope) = (zero, zero);
                for (j, row) in rows.iter().enumerate() {
                    let values = Pack::load(simd, &this.coefficients, plane + row);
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
        let (value, gradient) = Spline::through(&values, shape, lengths).at(point);
        assert!((value - wave.dot(&point).sin()).abs() < 1e-5);
        assert!((gradient - wave * wave.dot(&point).cos()).norm() < 1e-4);
    }
}
