//! Sums over pairs that add a vector to each of the two points, on any number of threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::PairSearch;
use crate::Vector;

/// Adds up what the shares of a [`PairSearch`] give to each point, in the order of the shares, so
/// that the bits do not depend on the threads. A share keeps only the slab of points that it reaches.
#[derive(Debug, Default)]
pub struct PairScatter {
    parts: Vec<Vec<Vector>>,
    /// One vector of zeros a point, for each thread that has been at work.
    blanks: Mutex<Vec<Vec<Vector>>>,
}

/// It holds only work space.
impl Clone for PairScatter {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PairScatter {
    /// Into how many shares to cut the pairs of `count` points, with at least `least` points in each.
    /// The slabs overlap, so their number grows only as the root of `count`. That keeps their sum
    /// below about five vectors a point.
    pub fn shares(count: usize, least: usize) -> usize {
        (count / least.max(1)).min(count.isqrt() / 5).max(1)
    }

    /// Calls `work` with the number of each share, its own state, and one vector a point to add to.
    /// It may touch only the points of that share's pairs. All of it is added to `totals`.
    pub fn add<S: Send>(
        &mut self,
        search: &PairSearch,
        shares: &mut [S],
        totals: &mut [Vector],
        work: impl Fn(usize, &mut S, &mut [Vector]) + Sync,
    ) {
        // The shares of a tilted cell are no slabs, so they take turns.
        if shares.len() == 1 || search.tilted.is_some() {
            return (shares.iter_mut().enumerate())
                .for_each(|(number, share)| work(number, share, totals));
        }
        let (count, points) = (shares.len(), totals.len());
        self.parts.resize_with(count, Vec::new);
        let blanks = || self.blanks.lock().unwrap_or_else(PoisonError::into_inner);
        let task = |(number, (share, part)): (usize, (&mut S, &mut Vec<Vector>))| {
            let mut blank = blanks().pop().unwrap_or_default();
            blank.resize(points, Vector::zeros());
            work(number, share, &mut blank);
            part.clear();
            for slab in search.reached_by(number, count) {
                part.extend(
                    slab.iter()
                        .map(|&point| std::mem::take(&mut blank[point as usize])),
                );
            }
            blanks().push(blank);
        };
        if rayon::current_num_threads() > 1 {
            (shares.par_iter_mut().zip(&mut self.parts).enumerate()).for_each(task);
        } else {
            (shares.iter_mut().zip(&mut self.parts).enumerate()).for_each(task);
        }
        for (number, part) in self.parts.iter().enumerate() {
            let [ahead, wrapped] = search.reached_by(number, count);
            let (first, second) = part.split_at(ahead.len());
            for (slab, values) in [(ahead, first), (wrapped, second)] {
                for (&point, value) in slab.iter().zip(values) {
                    totals[point as usize] += value;
                }
            }
        }
    }
}

impl PairSearch {
    /// The points that the pairs of a share can hold, each once: those in its planes of bins and in
    /// the planes ahead within reach, and those that it meets across the periodic face.
    fn reached_by(&self, share: usize, shares: usize) -> [&[u32]; 2] {
        let (planes, bins) = (self.axes[0].bins as usize, self.bins());
        let plane = bins / planes;
        let first = bins * share / shares / plane;
        let end = (bins * (share + 1) / shares).div_ceil(plane) + self.axes[0].reach as usize;
        [
            first..end.min(planes),
            0..end.saturating_sub(planes).min(first),
        ]
        .map(|range| {
            &self.sorted.index[self.starts[range.start * plane]..self.starts[range.end * plane]]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{PairWorkspace, SimulationBox, random_packing};

    #[test]
    fn no_share_loses_a_pair() {
        let cell = SimulationBox::periodic([31.0, 12.0, 9.0]).unwrap();
        let spheres = random_packing(&cell, &[0.3; 700], 0.0, 2).unwrap();
        let positions: Vec<Vector> = spheres.iter().map(|sphere| sphere.position).collect();
        let (mut search, mut scatter) = (PairSearch::default(), PairScatter::default());
        for range in [1.5, 7.0, 33.0] {
            search.sort(&cell, &positions, range).unwrap();
            let [whole, cut] = [1, 13].map(|count| {
                let mut counts = vec![Vector::zeros(); positions.len()];
                let mut shares = vec![PairWorkspace::default(); count];
                scatter.add(
                    &search,
                    &mut shares,
                    &mut counts,
                    |number, workspace, counts| {
                        search.for_each_batch(number, count, workspace, &mut |pairs| {
                            for pair in pairs {
                                counts[pair.first as usize].x += 1.0;
                                counts[pair.second as usize].y += 1.0;
                            }
                        });
                    },
                );
                counts
            });
            assert!(whole == cut && whole.iter().sum::<Vector>().x > 100.0);
        }
    }
}
