//! Interpolation on a periodic grid by B-splines of high order, which stay accurate for waves
//! that have little more than two points a period.

use std::f64::consts::TAU;

use pb_grid::Vector;

use super::fourier::Fourier;

const ORDER: usize = 12;

/// The splines that cover a point `fraction` of a step beyond a node, and their derivatives.
fn basis(fraction: f64) -> ([f64; ORDER], [f64; ORDER]) {
    let (mut values, mut slopes) = ([0.0; ORDER], [0.0; ORDER]);
    values[0] = 1.0;
    for degree in 1..ORDER {
        let inverse = 1.0 / degree as f64;
        for i in (0..=degree).rev() {
            let below = if i > 0 { values[i - 1] } else { 0.0 };
            slopes[i] = below - values[i];
            values[i] = inverse
                * ((fraction + (degree - i) as f64) * below
                    + (i as f64 + 1.0 - fraction) * values[i]);
        }
    }
    (values, slopes)
}

/// The spline through the values on a grid.
pub struct Spline {
    shape: [usize; 3],
    steps: [f64; 3],
    coefficients: Vec<f64>,
}

impl Spline {
    pub fn through(values: &[f64], shape: [usize; 3], lengths: [f64; 3]) -> Self {
        let at_nodes = basis(0.0).0;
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
            coefficients,
        }
    }

    /// The value and the gradient at `point`.
    pub fn at(&self, point: Vector) -> (f64, Vector) {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let position = point[axis] / self.steps[axis];
            let first = position.floor() as i64 + 1 - (ORDER / 2) as i64;
            let mut node = first.rem_euclid(self.shape[axis] as i64) as usize;
            let nodes = [(); ORDER].map(|()| {
                let this = node;
                node = if node + 1 == self.shape[axis] {
                    0
                } else {
                    node + 1
                };
                this
            });
            let (values, slopes) = basis(position - position.floor());
            (nodes, values, slopes.map(|slope| slope / self.steps[axis]))
        });
        let (mut value, mut gradient) = (0.0, Vector::zeros());
        for i in 0..ORDER {
            let (mut line, mut line_slope) = ([0.0; ORDER], [0.0; ORDER]);
            for j in 0..ORDER {
                let row = &self.coefficients[(x.0[i] * self.shape[1] + y.0[j]) * self.shape[2]..];
                for k in 0..ORDER {
                    line[k] += y.1[j] * row[z.0[k]];
                    line_slope[k] += y.2[j] * row[z.0[k]];
                }
            }
            let dot =
                |a: &[f64; ORDER], b: &[f64; ORDER]| (0..ORDER).map(|k| a[k] * b[k]).sum::<f64>();
            let plane = dot(&line, &z.1);
            value += x.1[i] * plane;
            gradient += Vector::new(
                x.2[i] * plane,
                x.1[i] * dot(&line_slope, &z.1),
                x.1[i] * dot(&line, &z.2),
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
