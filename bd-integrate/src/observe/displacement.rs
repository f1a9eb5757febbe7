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
    mean_square(origins, positions, remove_drift, |moved| {
        moved.norm_squared()
    })
}

/// [`mean_square_displacement`] along x and y alone, as a microscope sees a monolayer.
///
/// # Panics
/// Unless there is one origin for each position.
pub fn in_plane_mean_square_displacement(
    origins: &[Vector],
    positions: &[Vector],
    remove_drift: bool,
) -> f64 {
    mean_square(origins, positions, remove_drift, |moved| {
        moved.xy().norm_squared()
    })
}

fn mean_square(
    origins: &[Vector],
    positions: &[Vector],
    remove_drift: bool,
    square: impl Fn(Vector) -> f64,
) -> f64 {
    assert_eq!(origins.len(), positions.len(), "one origin a sphere");
    let count = origins.len().max(1) as f64;
    let displacements = || positions.iter().zip(origins).map(|(now, then)| now - then);
    let drift = if remove_drift {
        displacements().sum::<Vector>() / count
    } else {
        Vector::zeros()
    };
    (displacements().map(|moved| square(moved - drift))).sum::<f64>() / count
}
