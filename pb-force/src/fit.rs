//! Effective charge and screening from a force curve.

use crate::Dlvo;

/// A curve counts as Yukawa if no force misses the fit by more than this, beyond its own error.
const YUKAWA_WITHIN: f64 = 0.02;

/// Why a curve has no Yukawa fit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// Two parameters and their errors need three points.
    #[error("a fit needs at least three different, positive distances")]
    TooFewPoints,
    /// No Yukawa force does that.
    #[error("the force changes sign, vanishes or is not finite")]
    ChangesSign,
    /// No Yukawa force does that.
    #[error("the force falls more slowly than 1/r²")]
    Unscreened,
}

/// The [`Dlvo`] force that fits a curve best, by least squares on log |F|.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct YukawaFit {
    /// The fitted law.
    pub law: Dlvo,
    /// √|Z₁Z₂|.
    pub charge: f64,
    /// The standard error of the charge.
    pub charge_error: f64,
    /// The standard error of κ.
    pub kappa_error: f64,
    /// ln(F/F_fit) at each point.
    pub residuals: Vec<f64>,
    /// Whether every force is within 2% of the fit, beyond its own error.
    pub is_yukawa: bool,
}

impl YukawaFit {
    /// Fits `points` of distance, force and the force's error. The standard errors come from the
    /// median relative error or from the scatter about the fit, whichever is larger.
    pub fn new(
        points: &[(f64, f64, f64)],
        bjerrum_length: f64,
        radii: [f64; 2],
    ) -> Result<Self, FitError> {
        let mut distances: Vec<_> = points.iter().map(|point| point.0).collect();
        distances.sort_by(f64::total_cmp);
        distances.dedup();
        if distances.len() < 3 || !distances.iter().all(|&r| r > 0.0 && r.is_finite()) {
            return Err(FitError::TooFewPoints);
        }
        let sign = points[0].1.signum();
        if !(points.iter()).all(|&(_, force, _)| sign * force > 0.0 && force.is_finite()) {
            return Err(FitError::ChangesSign);
        }

        // At any κ the best charge follows from a mean, which leaves a search in κ alone.
        let count = points.len() as f64;
        let centred = |values: Vec<f64>| {
            let mean = values.iter().sum::<f64>() / count;
            (mean, values.iter().map(|x| x - mean).collect::<Vec<_>>())
        };
        let misses = |kappa: f64| {
            let unit = Dlvo::new(bjerrum_length, kappa, [sign, 1.0], radii);
            centred((points.iter().map(|&(r, f, _)| (f / unit.force(r)).ln())).collect())
        };
        let slopes = |kappa: f64| {
            let term = |x: f64| kappa * x * x / (1.0 + kappa * x);
            let size = term(radii[0]) + term(radii[1]);
            centred(points.iter().map(|&(r, ..)| size - term(r)).collect())
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let too_small = |kappa: f64| dot(&misses(kappa).1, &slopes(kappa).1) > 0.0;
        let mut low = 1e-4 / distances[0];
        if !too_small(low) {
            return Err(FitError::Unscreened);
        }
        while too_small(2.0 * low) {
            low *= 2.0;
        }
        let mut high = 2.0 * low;
        for _ in 0..55 {
            let middle = 0.5 * (low + high);
            *(if too_small(middle) {
                &mut low
            } else {
                &mut high
            }) = middle;
        }

        let ((log_product, residuals), (mean_slope, slopes)) = (misses(low), slopes(low));
        let mut errors: Vec<_> = (points.iter().map(|&(_, f, error)| (error / f).abs())).collect();
        let is_yukawa = (residuals.iter().zip(&errors))
            .all(|(miss, error)| miss.abs() <= YUKAWA_WITHIN + error);
        errors.sort_by(f64::total_cmp);
        let variance =
            (dot(&residuals, &residuals) / (count - 2.0)).max(errors[points.len() / 2].powi(2));
        let kappa_error = (variance / dot(&slopes, &slopes)).sqrt();
        let charge = (0.5 * log_product).exp();
        Ok(Self {
            law: Dlvo::new(bjerrum_length, low, [sign * charge, charge], radii),
            charge,
            charge_error: 0.5 * charge * (variance / count).sqrt().hypot(mean_slope * kappa_error),
            kappa_error,
            is_yukawa,
            residuals,
        })
    }
}
