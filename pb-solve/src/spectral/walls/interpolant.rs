//! Values between the points of a slit's grid. Along z they are even and periodic in θ.

use std::f64::consts::PI;

use pb_grid::Vector;

use super::heights::Heights;
use crate::spectral::numerics::fourier::Sheets;
use crate::spectral::numerics::lanes::BLOCK;
use crate::spectral::numerics::spline::Spline;

/// A spline in x, y and θ, with all that it takes to pass it through new values.
pub struct Interpolant<const ORDER: usize, const SPAN: usize> {
    pub spline: Spline<ORDER, SPAN>,
    /// A column of the grid times this row-major matrix is a row of the spline.
    to_row: Vec<f64>,
    sheets: Sheets,
}

impl<const ORDER: usize, const SPAN: usize> Interpolant<ORDER, SPAN> {
    pub fn new(heights: &Heights, shape: [usize; 2], lengths: [f64; 2]) -> Self {
        let count = heights.len();
        let (step, row) = (
            PI / count as f64,
            (count + 1 + SPAN).next_multiple_of(BLOCK),
        );
        // T_n(−cos θ) = cos n(π − θ).
        let waves: Vec<f64> = (0..count * row)
            .map(|at| {
                let (n, node) = (
                    (at / row) as f64,
                    (at % row) as f64 + 1.0 - (ORDER / 2) as f64,
                );
                (n * (PI - node * step)).cos() / Spline::<ORDER, SPAN>::response(n * step)
            })
            .collect();
        let mut to_row = vec![0.0; count * row];
        crate::spectral::numerics::lanes::multiply(
            &mut to_row,
            &heights.rule.to_series,
            &waves,
            row,
        );
        let steps = [
            lengths[0] / shape[0] as f64,
            lengths[1] / shape[1] as f64,
            step,
        ];
        Self {
            spline: Spline::empty([shape[0], shape[1], count + 1], steps, row),
            to_row,
            sheets: Sheets::for_columns(shape, lengths, row),
        }
    }

    pub fn pass_through(&mut self, values: &mut [f64]) {
        let responses = self.sheets.shape().map(Spline::<ORDER, SPAN>::responses);
        self.sheets.load_columns(values, &self.to_row);
        self.sheets.filter(|_, y, norm, line| {
            for (value, along) in line.iter_mut().zip(&responses[0]) {
                *value *= norm / (along * responses[1][y]);
            }
        });
        self.sheets
            .unload_columns(&mut self.spline.coefficients, None);
    }

    /// The value and the gradient at `point`, given θ and dθ/dz there.
    pub fn at(&self, point: Vector, (theta, rate): (f64, f64)) -> (f64, Vector) {
        let (value, mut gradient) = self.spline.at(Vector::new(point.x, point.y, theta));
        gradient.z *= rate;
        (value, gradient)
    }
}
