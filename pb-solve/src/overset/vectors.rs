//! Making fields, and arithmetic on their pieces.

use rayon::prelude::*;

/// A field of zeros. The allocator would clear used memory on one thread.
pub(super) fn zeros(count: usize) -> Vec<f64> {
    let mut field = Vec::with_capacity(count);
    lengthen(&mut field, count);
    field
}

/// Adds zeros, on all threads, until `field` has at least `count` entries.
pub(super) fn lengthen(field: &mut Vec<f64>, count: usize) {
    let missing = 0..count.saturating_sub(field.len());
    field.par_extend(missing.into_par_iter().with_min_len(1 << 14).map(|_| 0.0));
}

/// Σ a b … in four running sums, which become one vector. Every block has a multiple of four nodes.
#[inline(always)]
pub(super) fn sum_of_products<const N: usize>(fields: [&[f64]; N]) -> f64 {
    let count = fields[0].len() / 4;
    let fields = fields.map(|field| &field.as_chunks::<4>().0[..count]);
    let mut sums = [0.0; 4];
    for quad in 0..count {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += fields
                .iter()
                .map(|field| field[quad][lane])
                .product::<f64>();
        }
    }
    sums.iter().sum()
}

#[inline(always)]
pub(super) fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    (sum.iter_mut().zip(term)).for_each(|(sum, term)| *sum += factor * term);
}
