//! Parallel work on the pieces of a field, with the same result on any number of threads.

use std::ops::Range;

/// A cut of the indices `0..len` into consecutive blocks, such as the planes of a grid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blocks {
    bounds: Vec<usize>,
}

/// Less work than this is not worth handing to another thread.
const SMALLEST_SHARE: usize = 2048;

impl Blocks {
    /// Blocks of the given sizes.
    pub fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut bounds = vec![0];
        for size in sizes {
            bounds.push(bounds[bounds.len() - 1] + size);
        }
        Self { bounds }
    }

    /// The number of blocks.
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The number of indices in all blocks.
    pub fn nodes(&self) -> usize {
        self.bounds[self.count()]
    }

    /// The indices of one block.
    pub fn range(&self, block: usize) -> Range<usize> {
        self.bounds[block]..self.bounds[block + 1]
    }

    /// Calls `work` on every block with its piece of each field, in parallel and without
    /// allocating. Each field has [`nodes`](Self::nodes) entries.
    pub fn for_each<const N: usize>(
        &self,
        fields: [&mut [f64]; N],
        work: impl Fn(usize, [&mut [f64]; N]) + Sync,
    ) {
        self.sum(fields, |block, pieces| {
            work(block, pieces);
            []
        });
    }

    /// Like [`for_each`](Self::for_each), and adds up what `work` returns in a fixed order.
    pub fn sum<const N: usize, const SUMS: usize>(
        &self,
        fields: [&mut [f64]; N],
        work: impl Fn(usize, [&mut [f64]; N]) -> [f64; SUMS] + Sync,
    ) -> [f64; SUMS] {
        self.divide(0..self.count(), fields, &work)
    }

    fn divide<const N: usize, const SUMS: usize>(
        &self,
        blocks: Range<usize>,
        fields: [&mut [f64]; N],
        work: &(impl Fn(usize, [&mut [f64]; N]) -> [f64; SUMS] + Sync),
    ) -> [f64; SUMS] {
        match blocks.len() {
            0 => return [0.0; SUMS],
            1 => return work(blocks.start, fields),
            _ => {}
        }
        let middle = blocks.start + blocks.len() / 2;
        let start = self.bounds[blocks.start];
        let mut halves = fields.map(|field| field.split_at_mut(self.bounds[middle] - start));
        let lower = halves.each_mut().map(|half| std::mem::take(&mut half.0));
        let upper = halves.map(|half| half.1);
        let lower = || self.divide(blocks.start..middle, lower, work);
        let upper = || self.divide(middle..blocks.end, upper, work);
        let (lower, upper) = match self.bounds[blocks.end] - start >= 2 * SMALLEST_SHARE {
            true => rayon::join(lower, upper),
            false => (lower(), upper()),
        };
        std::array::from_fn(|sum| lower[sum] + upper[sum])
    }
}
