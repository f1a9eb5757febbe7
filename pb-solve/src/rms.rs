//! The measure in which forces and their errors are judged.

use pb_grid::Vector;

/// The root of the mean square length, and zero of no vectors.
pub fn rms(vectors: impl ExactSizeIterator<Item = Vector>) -> f64 {
    let count = vectors.len().max(1) as f64;
    (vectors.map(|vector| vector.norm_squared()).sum::<f64>() / count).sqrt()
}

/// That of the differences between two lists.
pub fn rms_difference(first: &[Vector], second: &[Vector]) -> f64 {
    rms(first.iter().zip(second).map(|(a, b)| a - b))
}
