//! Turns rows of harmonics into a frame whose z axis points along a given direction, and back.
//!
//! A turn about z mixes only the orders ±m. One about y is one about z between two fixed
//! reflections that swap y and z, so no matrix has to be built for a new direction.

use std::sync::OnceLock;

use nalgebra::{DMatrix, Matrix3};
use pb_grid::Vector;

use super::angular::AngularGrid;
use super::harmonics::{self, HIGHEST_DEGREE, index, rows};
use super::lanes::{Pack, Simd, multiply, vectorized, workspace};

/// The symmetric matrix that takes f(x, y, z) to f(x, z, y) within one degree.
fn swap_matrix(degree: usize) -> &'static [f64] {
    static MATRICES: [OnceLock<DMatrix<f64>>; HIGHEST_DEGREE + 1] =
        [const { OnceLock::new() }; HIGHEST_DEGREE + 1];
    let build = || {
        let grid = AngularGrid::of(degree);
        let table = |arrange: fn(&Vector) -> [f64; 3], power: i32| {
            let values =
                grid.directions
                    .iter()
                    .zip(&grid.weights)
                    .flat_map(|(direction, weight)| {
                        let all = harmonics::at(degree, arrange(direction));
                        all.into_iter()
                            .skip(degree * degree)
                            .map(move |y| y * weight.powi(power))
                    });
            DMatrix::from_iterator(2 * degree + 1, grid.len(), values)
        };
        table(|d| [d.x, d.y, d.z], 1) * table(|d| [d.x, d.z, d.y], 0).transpose()
    };
    MATRICES[degree].get_or_init(build).as_slice()
}

/// A frame with its z axis along some direction.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The sine and cosine of minus the azimuth, and of the tilt.
    azimuth: (f64, f64),
    tilt: (f64, f64),
}

impl Frame {
    pub fn along(axis: Vector) -> Self {
        let (across, length) = (axis.xy().norm(), axis.norm());
        Self {
            azimuth: if across > 1e-12 * length {
                (-axis.y / across, axis.x / across)
            } else {
                (0.0, 1.0)
            },
            tilt: (across / length, axis.z / length),
        }
    }

    /// From a vector's components in this frame to those in the box's.
    pub fn to_box(self) -> Matrix3<f64> {
        let ((sine, cosine), (across, up)) = (self.azimuth, self.tilt);
        Matrix3::from_columns(&[
            Vector::new(up * cosine, -up * sine, -across),
            Vector::new(sine, cosine, 0.0),
            Vector::new(across * cosine, -across * sine, up),
        ])
    }

    /// Rewrites the `coefficients` of a field in the box's frame for this one.
    pub fn enter(&self, coefficients: &mut [f64], degree: usize, scratch: &mut Vec<f64>) {
        let back = |(sine, cosine): (f64, f64)| (-sine, cosine);
        vectorized!(spin(coefficients, degree, back(self.azimuth)));
        tilt(coefficients, degree, back(self.tilt), scratch);
    }

    /// The inverse of [`Self::enter`].
    pub fn leave(&self, coefficients: &mut [f64], degree: usize, scratch: &mut Vec<f64>) {
        tilt(coefficients, degree, self.tilt, scratch);
        vectorized!(spin(coefficients, degree, self.azimuth));
    }
}

fn tilt(coefficients: &mut [f64], degree: usize, angle: (f64, f64), scratch: &mut Vec<f64>) {
    let lanes = coefficients.len() / harmonics::count(degree);
    let swap = |from: &[f64], to: &mut [f64]| {
        for l in 0..=degree {
            multiply(
                &mut to[rows(l, lanes)],
                swap_matrix(l),
                &from[rows(l, lanes)],
                lanes,
            );
        }
    };
    let swapped = workspace(scratch, coefficients.len());
    swap(coefficients, swapped);
    vectorized!(spin(swapped, degree, angle));
    swap(swapped, coefficients);
}

/// Takes f(θ, φ) to f(θ, φ + `angle`), for the sine and cosine of that angle.
#[inline(always)]
fn spin<S: Simd>(simd: S, coefficients: &mut [f64], degree: usize, angle: (f64, f64)) {
    let lanes = coefficients.len() / harmonics::count(degree);
    let (step_sine, step_cosine) = angle;
    let (mut sine, mut cosine) = (0.0, 1.0);
    for order in 1..=degree {
        (sine, cosine) = (
            sine * step_cosine + cosine * step_sine,
            cosine * step_cosine - sine * step_sine,
        );
        for l in order..=degree {
            for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
                let even_at = index(l, order as isize) * lanes + lane;
                let odd_at = index(l, -(order as isize)) * lanes + lane;
                let even = Pack::load(simd, coefficients, even_at);
                let odd = Pack::load(simd, coefficients, odd_at);
                (even * cosine)
                    .plus_scaled(sine, odd)
                    .store(coefficients, even_at);
                (odd * cosine)
                    .plus_scaled(-sine, even)
                    .store(coefficients, odd_at);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axis_becomes_the_pole() {
        let (degree, lanes) = (6, 8);
        let axis = Vector::new(-0.3, 0.8, -0.5).normalize();
        let original: Vec<f64> = (0..49 * lanes).map(|i| (i as f64).cos()).collect();
        let value = |rows: &[f64], direction: [f64; 3]| -> f64 {
            let harmonics = harmonics::at(degree, direction);
            harmonics
                .iter()
                .enumerate()
                .map(|(at, y)| y * rows[at * lanes])
                .sum()
        };
        let (frame, mut turned) = (Frame::along(axis), original.clone());
        frame.enter(&mut turned, degree, &mut Vec::new());
        assert!((frame.to_box() * Vector::z() - axis).norm() < 1e-15);
        let point = Vector::new(0.6, -0.48, 0.64);
        let expected = value(&original, (frame.to_box() * point).into());
        assert!((value(&turned, point.into()) - expected).abs() < 1e-12);
        frame.leave(&mut turned, degree, &mut Vec::new());
        assert!((turned.iter().zip(&original)).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}
