//! Short loops over all spheres or pairs, shared among the threads.
//!
//! A list is halved at places that follow from its length alone, so a sum has the same bits on any
//! number of threads. Nothing is allocated.

use std::ops::Range;

/// So many are done before another thread has taken over any.
pub const SHARE: usize = 3000;

/// From outside the pool, handing work over would take longer than these loops do.
fn both<T: Send>(first: impl FnOnce() -> T + Send, second: impl FnOnce() -> T + Send) -> (T, T) {
    if rayon::current_thread_index().is_some() {
        rayon::join(first, second)
    } else {
        (first(), second())
    }
}

/// What `work` finds in the parts of `range`, put together in their order by `merge`.
pub fn gather<T: Send>(
    range: Range<usize>,
    work: &(impl Fn(Range<usize>) -> T + Sync),
    merge: fn(T, T) -> T,
) -> T {
    if range.len() <= SHARE {
        return work(range);
    }
    let middle = range.start.midpoint(range.end);
    let (first, second) = both(
        || gather(range.start..middle, work, merge),
        || gather(middle..range.end, work, merge),
    );
    merge(first, second)
}

/// Whether `test` holds for any index below `count`.
pub fn any(count: usize, test: impl Fn(usize) -> bool + Sync) -> bool {
    gather(0..count, &|mut part| part.any(&test), |a, b| a || b)
}

/// The largest `value` at the indices below `count`, or zero.
pub fn largest(count: usize, value: impl Fn(usize) -> f64 + Sync) -> f64 {
    let larger = |a, b| if b > a { b } else { a };
    gather(0..count, &|part| part.map(&value).fold(0.0, larger), larger)
}

/// Calls `work` with the index of each of the `values`, and that value.
pub fn update<T: Send>(values: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    fn from<T: Send>(start: usize, values: &mut [T], work: &(impl Fn(usize, &mut T) + Sync)) {
        if values.len() <= SHARE {
            return (start..)
                .zip(values)
                .for_each(|(index, value)| work(index, value));
        }
        let (first, second) = values.split_at_mut(values.len() / 2);
        let middle = start + first.len();
        both(|| from(start, first, work), || from(middle, second, work));
    }
    from(0, values, &work);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_have_the_same_bits_inside_and_outside_a_pool() {
        let mut values = vec![0.0; 20_011];
        update(&mut values, |index, value| {
            *value = (index as f64).sin() * 1e3
        });
        assert_eq!(values[20_010], 20_010f64.sin() * 1e3);
        let sum = || {
            gather(
                0..values.len(),
                &|part| values[part].iter().sum(),
                |a: f64, b| a + b,
            )
        };
        assert!((sum() - values.iter().sum::<f64>()).abs() < 1e-7);
        assert_eq!(sum().to_bits(), rayon::scope(|_| sum()).to_bits());
        assert_eq!(largest(20_011, |index| (index % 19_000) as f64), 18_999.0);
        assert!(any(20_011, |index| index == 20_010) && !any(20_011, |index| index > 20_010));
    }
}
