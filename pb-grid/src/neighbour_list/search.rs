//! Finds the pairs of a list and sorts them into its rows, on all threads.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Image, SPHERES_PER_SHARE};
use crate::{CellList, Pair, PairSearch, SimulationBox, Sphere, Vector};

/// A search at one range for all is several times quicker a pair, and pays while the ranges of the
/// smallest and the largest spheres are within this factor.
const LIKE_RANGES: f64 = 1.7;
/// The rows are filled in at most so many bands, each by one thread.
const MOST_BANDS: usize = 64;

/// The rows in a band are two to this power.
fn band_bits(count: usize) -> u32 {
    (count
        .div_ceil(MOST_BANDS)
        .max(SPHERES_PER_SHARE)
        .next_power_of_two())
    .ilog2()
}

/// The pairs that one thread has found, from both sides.
pub struct Found {
    band_bits: u32,
    /// For each band, a row and an image whose shift is a place in `turns`.
    bands: Vec<Vec<(u32, Image)>>,
    turns: Turns,
}

/// Numbers the moves by whole edges as they occur. The first is none.
struct Turns {
    all: Vec<[i32; 3]>,
    places: BTreeMap<[i32; 3], u32>,
}

impl Turns {
    fn new() -> Self {
        Self {
            all: vec![[0; 3]],
            places: BTreeMap::new(),
        }
    }

    #[inline]
    fn place(&mut self, turns: [i32; 3]) -> u32 {
        if turns == [0; 3] {
            return 0;
        }
        *self.places.entry(turns).or_insert_with(|| {
            self.all.push(turns);
            self.all.len() as u32 - 1
        })
    }
}

impl Found {
    fn new(count: usize) -> Self {
        let band_bits = band_bits(count);
        Self {
            band_bits,
            bands: vec![Vec::new(); count.div_ceil(1 << band_bits)],
            turns: Turns::new(),
        }
    }

    fn extend(&mut self, links: impl IntoIterator<Item = Link>) {
        for (first, second, turns) in links {
            for (row, index, turns) in [(first, second, turns), (second, first, turns.map(|x| -x))]
            {
                let shift = self.turns.place(turns);
                self.bands[(row >> self.band_bits) as usize].push((row, Image { index, shift }));
            }
        }
    }
}

/// Fills the sorted rows of `count` spheres, and returns the turns of each shift.
pub fn sort(
    found: &[Found],
    count: usize,
    starts: &mut Vec<usize>,
    images: &mut Vec<Image>,
) -> Vec<[i32; 3]> {
    let (mut turns, rows) = (Turns::new(), 1 << band_bits(count));
    let shifts: Vec<Vec<u32>> = (found.iter())
        .map(|found| {
            found
                .turns
                .all
                .iter()
                .map(|&each| turns.place(each))
                .collect()
        })
        .collect();
    let size = |band: usize| {
        found
            .iter()
            .map(|found| found.bands[band].len())
            .sum::<usize>()
    };
    let total = (0..count.div_ceil(rows)).map(size).sum();
    images.resize(total, Image::default());
    starts.clear();
    starts.resize(count, 0);
    let (mut rest, mut bands) = (&mut images[..], Vec::new());
    for (band, starts) in starts.chunks_mut(rows).enumerate() {
        let (before, (own, later)) = (total - rest.len(), rest.split_at_mut(size(band)));
        bands.push((before, starts, own));
        rest = later;
    }
    (bands.into_par_iter().enumerate()).for_each(|(band, (before, starts, images))| {
        for (row, _) in found.iter().flat_map(|found| &found.bands[band]) {
            starts[*row as usize - band * rows] += 1;
        }
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        for (found, shifts) in found.iter().zip(&shifts) {
            for &(row, Image { index, shift }) in &found.bands[band] {
                let (start, shift) = (
                    &mut starts[row as usize - band * rows],
                    shifts[shift as usize],
                );
                *start -= 1;
                images[*start] = Image { index, shift };
            }
        }
        let mut end = images.len();
        for start in starts.iter_mut().rev() {
            let row = &mut images[*start..end];
            row.sort_unstable_by_key(|image| image.index);
            for images in row.chunk_by_mut(|a, b| a.index == b.index) {
                images.sort_unstable_by_key(|image| turns.all[image.shift as usize]);
            }
            (end, *start) = (*start, *start + before);
        }
    });
    starts.push(total);
    turns.all
}

/// Two spheres, and the turns of the second.
type Link = (u32, u32, [i32; 3]);

/// The pairs within `gap` of each other.
pub fn find_pairs(cell: &SimulationBox, spheres: &[Sphere], gap: f64) -> Vec<Found> {
    let (sides, range) = (Vector::from(cell.lengths()), |radius: f64| {
        2.0 * radius + gap
    });
    let link = |first: usize, second: usize, offset: Vector| {
        let (own, other) = (&spheres[first], &spheres[second]);
        let shift = cell.fractions(offset - (other.position - own.position));
        let turns = shift.map(|x| (x + 0.5_f64.copysign(x)) as i32).into();
        (offset.norm_squared() <= (own.radius + other.radius + gap).powi(2)).then_some((
            first as u32,
            second as u32,
            turns,
        ))
    };
    let radii = spheres.iter().map(|sphere| sphere.radius);
    let [shortest, longest] = [
        radii.clone().fold(sides.max(), f64::min),
        radii.fold(0.0, f64::max),
    ]
    .map(range);
    let positions: Vec<_> = spheres.iter().map(|sphere| sphere.position).collect();
    let (shares, mut search) = (
        spheres.len().div_ceil(SPHERES_PER_SHARE),
        PairSearch::default(),
    );
    let is_sorted =
        longest <= LIKE_RANGES * shortest && search.sort(cell, &positions, longest).is_ok();
    let bins = (!is_sorted).then(|| CellList::new(cell, positions, shortest));
    let find = |share: usize| {
        let mut links = Found::new(spheres.len());
        let Some(bins) = &bins else {
            search.for_each_batch(share, shares, &mut Default::default(), &mut |pairs| {
                let each = |p: &Pair| link(p.first as usize, p.second as usize, p.offset);
                links.extend(pairs.iter().filter_map(each));
            });
            return links;
        };
        // The larger of two finds the pair, so that small spheres need not look far.
        for (first, own) in spheres.iter().enumerate().skip(share).step_by(shares) {
            bins.for_each_within(own.position, range(own.radius), |found| {
                if (spheres[found.index].radius, found.index) <= (own.radius, first) {
                    let is_new = |link: &Link| found.index != first || link.2 > [0; 3];
                    links.extend(link(first, found.index, found.offset).filter(is_new));
                }
            });
        }
        links
    };
    (0..shares).into_par_iter().map(find).collect()
}
