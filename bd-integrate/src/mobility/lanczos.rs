//! The square root of a matrix times a vector, from products with the matrix alone.

use nalgebra::{DMatrix, DVector};
use pb_grid::Vector;

use crate::DynamicsError;
use crate::step::add;

const MOST_ITERATIONS: usize = 80;

/// √A·z ≈ |z| V √T e₁, where the columns of V span z, Az, A²z, … and T = VᵀAV is tridiagonal.
#[derive(Clone, Debug, Default)]
pub(super) struct Lanczos {
    basis: Vec<Vec<Vector>>,
}

impl Lanczos {
    /// Replaces `values` by √A·`values`, where `multiply` writes the product with a positive A.
    /// It stops once an iteration changes the result by less than `tolerance` of itself.
    pub fn apply_root(
        &mut self,
        mut multiply: impl FnMut(&[Vector], &mut [Vector]),
        tolerance: f64,
        values: &mut [Vector],
    ) -> Result<(), DynamicsError> {
        let length = dot(values, values).sqrt();
        let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
        let mut weights = DVector::zeros(0);
        let mut norm = length;
        for size in 1..=MOST_ITERATIONS {
            if self.basis.len() < size {
                self.basis.push(Vec::new());
            }
            let newest = &mut self.basis[size - 1];
            newest.clear();
            newest.extend(values.iter().map(|value| value / norm));
            multiply(newest, values);
            diagonal.push(dot(newest, values));
            // The last two vectors would do, but small systems exhaust their space and need all.
            for vector in self.basis[..size].iter().rev() {
                add(values, vector, -dot(vector, values));
            }
            norm = dot(values, values).sqrt();

            let previous = weights.resize_vertically(size, 0.0);
            weights = first_column_of_root(&diagonal, &beside)?;
            let settled = (&weights - previous).norm() < tolerance * weights.norm();
            if settled || norm < 1e-10 * diagonal[0] {
                values.fill(Vector::zeros());
                for (vector, weight) in self.basis.iter().zip(&weights) {
                    add(values, vector, length * weight);
                }
                return Ok(());
            }
            beside.push(norm);
        }
        Err(DynamicsError::NoiseNotConverged)
    }
}

fn first_column_of_root(diagonal: &[f64], beside: &[f64]) -> Result<DVector<f64>, DynamicsError> {
    let size = diagonal.len();
    let matrix = DMatrix::from_fn(size, size, |row, column| match row.abs_diff(column) {
        0 => diagonal[row],
        1 => beside[row.min(column)],
        _ => 0.0,
    });
    let eigen = (matrix.try_symmetric_eigen(f64::EPSILON, 100 * size))
        .filter(|eigen| eigen.eigenvalues.iter().all(|&value| value > 0.0))
        .ok_or(DynamicsError::NoiseNotConverged)?;
    let first_row = eigen.eigenvectors.row(0).transpose();
    Ok(&eigen.eigenvectors * first_row.component_mul(&eigen.eigenvalues.map(f64::sqrt)))
}

fn dot(first: &[Vector], second: &[Vector]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a.dot(b)).sum()
}
