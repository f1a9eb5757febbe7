//! The coefficients of one form, and their error on frames that they were not fitted to.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::design::{Design, Frame};
use crate::form::Form;
use crate::splines::SPLINES;

/// The frames are dealt into so many heaps, and each is predicted from the others.
const FOLDS: usize = 4;
/// The weight of the belief that the splines are small beside their envelope, for a `caution` of 1.
const SPLINE_RIDGE: f64 = 0.5;
/// Beyond the gaps that were seen, the splines die out over about so many knots.
const SPLINE_MEMORY: f64 = 2.0;
/// The same for each term, beside its own mean square.
const TERM_RIDGE: f64 = 3.0;

/// The coefficients of a form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    /// The relative rms force error on frames that were left out.
    pub error: f64,
    pub coefficients: Vec<f64>,
}

/// The normal equations of some frames, with the right side as their last row and column.
#[derive(Clone)]
struct Sums {
    matrix: DMatrix<f64>,
    spheres: usize,
}

impl Sums {
    fn of<'a>(design: &Design, form: &Form, frames: impl Iterator<Item = &'a Frame>) -> Self {
        let mut sums = Self {
            matrix: DMatrix::zeros(form.columns() + 1, form.columns() + 1),
            spheres: 0,
        };
        for frame in frames {
            let equations = design.equations(frame);
            (sums.matrix).gemm(1.0, &equations, &equations.transpose(), 1.0);
            sums.spheres += frame.known.len();
        }
        sums
    }

    /// The mean square error of a force. Missing coefficients are zero.
    fn mean_square(&self, coefficients: &DVector<f64>) -> f64 {
        let length = self.matrix.nrows();
        let mut residual = coefficients.clone().resize_vertically(length, 0.0);
        residual[length - 1] = -1.0;
        (&self.matrix * &residual).dot(&residual).abs() / self.spheres.max(1) as f64
    }
}

pub struct Normal {
    /// Of each heap: its latest frame, and its others.
    folds: Vec<[Sums; 2]>,
    probes: Sums,
    total: DMatrix<f64>,
    spheres: usize,
    pair_columns: usize,
}

/// A fit, and its errors where it is hardest pressed.
pub struct Trial {
    pub fit: Fit,
    /// In the latest frames, each left out in turn.
    pub recent_error: f64,
    /// In the probes, in units of their scales.
    pub probe_error: f64,
}

impl Normal {
    /// It takes at least two `frames`. The `probes` are never left out.
    pub fn new(design: &Design, form: &Form, frames: &[Frame], probes: &[Frame]) -> Self {
        let count = FOLDS.min(frames.len());
        let fold = |first: usize| {
            let heap = || frames.iter().rev().skip(first).step_by(count);
            [
                Sums::of(design, form, heap().take(1)),
                Sums::of(design, form, heap().skip(1)),
            ]
        };
        let (folds, probes): (Vec<_>, _) = rayon::join(
            || (0..count).into_par_iter().map(fold).collect(),
            || Sums::of(design, form, probes.iter()),
        );
        Self {
            total: (folds.iter().flatten())
                .fold(probes.matrix.clone(), |sum, part| sum + &part.matrix),
            spheres: frames.iter().map(|frame| frame.known.len()).sum(),
            pair_columns: form.pair_columns(),
            folds,
            probes,
        }
    }

    /// Fits the first so many `columns`. It is `None` if rounding has made the equations singular.
    pub fn fit(&self, columns: usize, caution: f64) -> Option<Trial> {
        let (last, belief) = (self.total.nrows() - 1, caution * caution);
        let solve = |sums: &DMatrix<f64>| -> Option<DVector<f64>> {
            let mut matrix = sums.view((0, 0), (columns, columns)).into_owned();
            let stiffness = belief * SPLINE_RIDGE * SPLINE_MEMORY.powi(2);
            for column in 0..self.pair_columns {
                matrix[(column, column)] += belief * SPLINE_RIDGE + 1e-12 * sums[(column, column)];
                if column % SPLINES > 0 {
                    let mut block = matrix.view_mut((column - 1, column - 1), (2, 2));
                    block += stiffness * nalgebra::Matrix2::new(1.0, -1.0, -1.0, 1.0);
                }
            }
            let ridge = (belief * TERM_RIDGE / (3 * self.spheres) as f64).max(1e-11);
            for column in self.pair_columns..columns {
                matrix[(column, column)] += (ridge * self.total[(column, column)]).max(1e-100);
            }
            let right = sums.column(last).rows(0, columns).into_owned();
            Some(matrix.cholesky()?.solve(&right))
        };
        let unseen = |fold: &[Sums; 2]| {
            let found = solve(&(&self.total - &fold[0].matrix - &fold[1].matrix))?;
            let means = fold.each_ref().map(|part| part.mean_square(&found));
            let sum = (0..2)
                .map(|part| means[part] * fold[part].spheres as f64)
                .sum();
            Some([sum, means[0]])
        };
        let squares: Vec<[f64; 2]> = self.folds.par_iter().map(unseen).collect::<Option<_>>()?;
        let [all, latest] = [0, 1].map(|part| squares.iter().map(|x| x[part]).sum::<f64>());
        let coefficients = solve(&self.total)?;
        all.is_finite().then(|| Trial {
            recent_error: (latest / squares.len() as f64).sqrt(),
            probe_error: self.probes.mean_square(&coefficients).sqrt(),
            fit: Fit {
                error: (all / self.spheres as f64).sqrt(),
                coefficients: coefficients.data.into(),
            },
        })
    }
}
