//! The value of a parameter, such as the charge, with which simulations fit a measured curve.
//!
//! The simulations' noise moves each χ² by far more than 1, so the width of its minimum says
//! little. Instead the residuals are projected on the one direction in which the parameter moves
//! them. That number rises through zero at the best value, the data give it the variance 1, and the
//! simulations' share follows from the scatter of their parts.

use nalgebra::DVector;

/// The bounds lie so many standard errors out, which is 95% of a normal distribution.
const BOUND: f64 = 1.96;
/// The direction is taken between the nearest trials whose χ² is above twice the least by this
/// much, so that their difference is mostly signal.
const CLEARLY_WORSE: f64 = 25.0;

/// The simulations at one value of the parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The value.
    pub value: f64,
    /// For each independent stretch of a run, the residuals of the same measured points.
    pub parts: Vec<Vec<f64>>,
}

impl Trial {
    /// A trial from its fields, in their order.
    pub fn new(value: f64, parts: Vec<Vec<f64>>) -> Self {
        Self { value, parts }
    }
}

/// What a measured curve says about a parameter. Values of one sign are ordered by their size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestValue {
    /// The best value and its standard error, if there are bounds on both sides.
    pub estimate: Option<(f64, f64)>,
    /// The least value that fits at 95%, unless the least trial is not ruled out.
    pub lower_bound: Option<f64>,
    /// The greatest, likewise.
    pub upper_bound: Option<f64>,
    /// The least χ², between the trials too, over the number of points.
    pub chi_squared_per_point: f64,
}

/// Needs three `trials` of distinct values, each with two parts, and all of the same points.
pub fn best_value(trials: &[Trial]) -> Option<BestValue> {
    let points = trials.first()?.parts.first()?.len();
    let is_whole = |trial: &Trial| {
        let is_sound = |part: &Vec<f64>| part.len() == points && part.iter().all(|r| r.is_finite());
        trial.parts.len() >= 2 && trial.parts.iter().all(is_sound)
    };
    if trials.len() < 3 || points == 0 || !trials.iter().all(is_whole) {
        return None;
    }
    // Charges and concentrations act through their logarithms.
    let sign = trials[0].value.signum();
    let is_logarithmic = trials.iter().all(|trial| trial.value * sign > 0.0);
    let place = |value: f64| {
        if is_logarithmic {
            value.abs().ln()
        } else {
            value
        }
    };
    let value = |place: f64| {
        if is_logarithmic {
            sign * place.exp()
        } else {
            place
        }
    };
    let mut trials: Vec<_> = trials.iter().collect();
    trials.sort_by(|a, b| place(a.value).total_cmp(&place(b.value)));

    let parts: Vec<Vec<_>> = (trials.iter())
        .map(|trial| trial.parts.iter().cloned().map(DVector::from_vec).collect())
        .collect();
    let means: Vec<DVector<f64>> = (parts.iter())
        .map(|parts| parts.iter().sum::<DVector<f64>>() / parts.len() as f64)
        .collect();
    let cost = |trial: usize| means[trial].norm_squared();
    let best = (0..trials.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b)))?;
    let is_worse = |&trial: &usize| cost(trial) > 2.0 * cost(best) + CLEARLY_WORSE;
    let first = (0..best).rfind(is_worse).unwrap_or(0);
    let last = (best..trials.len())
        .find(is_worse)
        .unwrap_or(trials.len() - 1);
    let mut found = BestValue {
        estimate: None,
        lower_bound: None,
        upper_bound: None,
        chi_squared_per_point: cost(best) / points as f64,
    };

    // The squared standard error of a trial's mean, as `square` measures it.
    let noise = |trial: usize, square: &dyn Fn(DVector<f64>) -> f64| {
        let count = parts[trial].len() as f64;
        let squares = parts[trial].iter().map(|part| square(part - &means[trial]));
        squares.sum::<f64>() / (count * (count - 1.0))
    };
    let whole = |change: DVector<f64>| change.norm_squared();
    let change = &means[last] - &means[first];
    // A direction that is mostly noise would separate its two ends all the same.
    if change.norm_squared() <= 2.0 * (noise(first, &whole) + noise(last, &whole)) {
        return Some(found);
    }
    let direction = change.normalize();
    let along = |change: DVector<f64>| change.dot(&direction).powi(2);
    let simulated = (first..=last)
        .map(|trial| noise(trial, &along))
        .sum::<f64>()
        / (last - first + 1) as f64;
    // What the best trial misses along the direction is made up between the trials.
    let is_bracketed = means[first].dot(&direction) < 0.0 && means[last].dot(&direction) > 0.0;
    let misfit = cost(best)
        - if is_bracketed {
            along(means[best].clone())
        } else {
            0.0
        };
    found.chi_squared_per_point = misfit / points as f64;
    // A misfit that the simulation does not explain means that the data's errors are too small.
    let measured = ((misfit - noise(best, &whole)) / points as f64).max(1.0);
    let error = (measured + simulated).sqrt();

    let mut rising: Vec<_> = (first..=last)
        .map(|trial| {
            (
                place(trials[trial].value),
                means[trial].dot(&direction) / error,
            )
        })
        .collect();
    // The ends' own noise is part of the direction, and would pass for a bound.
    rising[0].1 += noise(first, &whole) / (change.norm() * error);
    rising[last - first].1 -= noise(last, &whole) / (change.norm() * error);
    let falling: Vec<_> = rising.iter().rev().map(|&(x, y)| (x, -y)).collect();
    let bounds = |level: f64| [&rising, &falling].map(|curve| reach(curve, -level).map(value));
    [found.lower_bound, found.upper_bound] = bounds(BOUND);
    if let (Some(lower), Some(upper), [Some(from_below), Some(from_above)]) =
        (found.lower_bound, found.upper_bound, bounds(0.0))
    {
        let error = (upper - lower).abs() / (2.0 * BOUND);
        found.estimate = Some((0.5 * (from_below + from_above), error));
    }
    Some(found)
}

/// Where `curve` first rises to `level`, or its end if it never does. `None` if it starts there.
fn reach(curve: &[(f64, f64)], level: f64) -> Option<f64> {
    let Some(next) = curve.iter().position(|point| point.1 >= level) else {
        return Some(curve.last()?.0);
    };
    let (from, to) = (curve[next.checked_sub(1)?], curve[next]);
    Some(from.0 + (to.0 - from.0) * (level - from.1) / (to.1 - from.1))
}
