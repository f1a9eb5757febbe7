//! How far the spheres are from where they began.

use pb_grid::Vector;

/// The mean of |x − x₀|² over the spheres.
///
/// With `remove_drift`, the mean displacement is taken from each first, every sphere counting
/// alike. For N free spheres that lowers the result by the factor 1 − 1/N.
///
/// # Panics
/// Unless there is one origin for each position.
pub fn mean_square_displacement(
    origins: &[Vector],
    positions: &[Vector],
    remove_drift: bool,
) -> f64 {
    assert_eq!(origins.len(), positions.len(), "one origin a sphere");
    let count = origins.len().max(1) as f64;
    let displacements = || positions.iter().zip(origins).map(|(now, then)| now - then);
    let drift = match remove_drift {
        true => displacements().sum::<Vector>() / count,
        false => Vector::zeros(),
    };
    (displacements().map(|moved| (moved - drift).norm_squared())).sum::<f64>() / count
}
