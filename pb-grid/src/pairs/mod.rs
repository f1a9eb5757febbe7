//! All pairs within a range, fast enough to be found afresh at every step of a dynamics.

mod scatter;
mod select;
mod tilted;

use std::ops::Range;

use multiversion::multiversion;
pub use scatter::PairScatter;
use select::{LANES, select};
use tilted::TiltedSearch;

use crate::{GeometryError, SimulationBox, Vector};

/// Bins with fewer points than this cost more to set up than they save.
const POINTS_PER_BIN: f64 = 6.0;
/// The most pairs handed over at a time, so that they are still in the cache.
const BATCH: usize = 320;
/// The most periodic images of points that one bin may have to look at.
const MOST_CANDIDATES: f64 = 2e7;

/// Two points, or a point and a periodic image, within range of each other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// Index of one point.
    pub first: u32,
    /// Index of the other. It equals `first` for a point and its own image.
    pub second: u32,
    /// From the first point to the image of the second.
    pub offset: Vector,
    /// The squared length of `offset`.
    pub distance_squared: f64,
}

/// Finds each pair within a range once, periodic images included. The range may exceed the box.
///
/// ```
/// use pb_grid::{PairSearch, SimulationBox, Vector};
///
/// let cell = SimulationBox::periodic([10.0; 3])?;
/// let mut search = PairSearch::default();
/// search.sort(&cell, &[Vector::new(9.5, 5.0, 5.0), Vector::new(0.5, 5.0, 5.0)], 2.0)?;
/// let mut distances = Vec::new();
/// search.for_each(|pair| distances.push(pair.offset.norm()));
/// assert_eq!(distances, [1.0]);
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PairSearch {
    range: f64,
    axes: [Axis; 3],
    /// Where each bin begins in `sorted`, and one past the last.
    starts: Vec<usize>,
    sorted: Points,
    /// The bin and the wrapped position of each point, in the caller's order.
    placed: Vec<(usize, [f64; 3])>,
    workspace: PairWorkspace,
    /// It takes the place of the bins in a tilted cell.
    tilted: Option<TiltedSearch>,
}

/// Buffers that one thread needs to visit pairs.
#[derive(Clone, Debug, Default)]
pub struct PairWorkspace {
    candidates: Points,
    /// The candidates' coordinates from the first one, in units of the farthest possible.
    rough: [Vec<f32>; 3],
    selected: Vec<u32>,
    pairs: Vec<Pair>,
}

#[derive(Clone, Debug, Default)]
struct Points {
    index: Vec<u32>,
    x: Vec<f64>,
    y: Vec<f64>,
    z: Vec<f64>,
}

impl Points {
    fn make_room(&mut self, count: usize) {
        if self.index.len() < count {
            self.index.resize(count, 0);
            for coordinate in [&mut self.x, &mut self.y, &mut self.z] {
                coordinate.resize(count, 0.0);
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    side: f64,
    width: f64,
    bins: isize,
    /// How many bins away a partner can lie.
    reach: isize,
    periodic: bool,
}

impl Axis {
    /// The real bin behind an unbounded bin number, and the shift of that image.
    #[inline(always)]
    fn image(&self, bin: isize) -> Option<(isize, f64)> {
        if (0..self.bins).contains(&bin) {
            Some((bin, 0.0))
        } else if self.periodic {
            let turns = bin.div_euclid(self.bins);
            Some((bin - turns * self.bins, turns as f64 * self.side))
        } else {
            None
        }
    }
}

impl PairSearch {
    /// Refuses a `range` that spans so many images of `count` points that they would not fit in memory.
    pub fn check(cell: &SimulationBox, count: usize, range: f64) -> Result<(), GeometryError> {
        let widths = cell.reduced().widths();
        let images: f64 = (0..3)
            .filter(|&axis| cell.is_periodic(axis))
            .map(|axis| 2.0 * (range / widths[axis]).ceil() + 1.0)
            .product();
        let fits = images <= 27.0 || images * count.max(1) as f64 <= MOST_CANDIDATES;
        match range >= 0.0 && fits && u32::try_from(count).is_ok() {
            true => Ok(()),
            false => Err(GeometryError::RangeTooLong { range }),
        }
    }

    /// Sorts `positions` into bins for a search out to `range`. It reuses its memory.
    pub fn sort(
        &mut self,
        cell: &SimulationBox,
        positions: &[Vector],
        range: f64,
    ) -> Result<(), GeometryError> {
        Self::check(cell, positions.len(), range)?;
        self.range = range;
        self.tilted = (cell.is_tilted()).then(|| TiltedSearch::new(cell, positions, range));
        if self.tilted.is_some() {
            return Ok(());
        }
        self.axes = choose_bins(cell, positions.len(), range);
        self.placed.resize(positions.len(), (0, [0.0; 3]));
        place(&self.axes, positions, &mut self.placed);

        // A counting sort. Each bin's entry runs from its end down to its start.
        let bins = self.bins();
        self.starts.clear();
        self.starts.resize(bins + 1, 0);
        for &(bin, _) in &self.placed {
            self.starts[bin] += 1;
        }
        for bin in 0..bins {
            self.starts[bin + 1] += self.starts[bin];
        }
        self.sorted.make_room(positions.len());
        for (index, &(bin, [x, y, z])) in self.placed.iter().enumerate().rev() {
            self.starts[bin] -= 1;
            let slot = self.starts[bin];
            self.sorted.index[slot] = index as u32;
            (self.sorted.x[slot], self.sorted.y[slot]) = (x, y);
            self.sorted.z[slot] = z;
        }
        Ok(())
    }

    /// Visits every pair, in an order that depends only on what was sorted.
    pub fn for_each(&mut self, mut visit: impl FnMut(&Pair)) {
        let mut workspace = std::mem::take(&mut self.workspace);
        self.for_each_batch(0, 1, &mut workspace, &mut |pairs| {
            pairs.iter().for_each(&mut visit);
        });
        self.workspace = workspace;
    }

    /// Visits share number `share` out of `shares` of the pairs, a few hundred at a time.
    /// Threads can take a share each. Pairs with the same `first` follow each other.
    pub fn for_each_batch(
        &self,
        share: usize,
        shares: usize,
        workspace: &mut PairWorkspace,
        visit: &mut dyn FnMut(&[Pair]),
    ) {
        if share >= shares {
            return;
        }
        if let Some(tilted) = &self.tilted {
            tilted.for_each_batch([share, shares], self.range, &mut workspace.pairs, visit);
        } else {
            let bins = self.bins() * share / shares..self.bins() * (share + 1) / shares;
            sweep(self, bins, workspace, visit);
        }
    }

    fn bins(&self) -> usize {
        self.axes.iter().map(|axis| axis.bins as usize).product()
    }

    /// Copies the points of `bin`, then those of the bins in the half space ahead of it, to
    /// `candidates`, and returns their number.
    #[inline(always)]
    fn gather(&self, bin: usize, candidates: &mut Points) -> usize {
        let [along_x, along_y, along_z] = &self.axes;
        let (column, z) = (bin as isize / along_z.bins, bin as isize % along_z.bins);
        let (x, y) = (column / along_y.bins, column % along_y.bins);
        let mut count = 0;
        for step_x in 0..=along_x.reach {
            let lowest_y = if step_x == 0 { 0 } else { -along_y.reach };
            for step_y in lowest_y..=along_y.reach {
                let (Some((bin_x, shift_x)), Some((bin_y, shift_y))) =
                    (along_x.image(x + step_x), along_y.image(y + step_y))
                else {
                    continue;
                };
                let column = (bin_x * along_y.bins + bin_y) * along_z.bins;
                let own_column = step_x == 0 && step_y == 0;
                let mut next = if own_column { z } else { z - along_z.reach };
                while next <= z + along_z.reach {
                    let Some((bin_z, shift_z)) = along_z.image(next) else {
                        next += 1;
                        continue;
                    };
                    // Bins that follow each other along z follow each other in memory.
                    let run = (z + along_z.reach + 1 - next).min(along_z.bins - bin_z);
                    next += run;
                    let first = (column + bin_z) as usize;
                    let from = self.starts[first]..self.starts[first + run as usize];
                    let to = count..count + from.len();
                    count = to.end;
                    candidates.make_room(count);
                    candidates.index[to.clone()].copy_from_slice(&self.sorted.index[from.clone()]);
                    for (copy, source, shift) in [
                        (&mut candidates.x, &self.sorted.x, shift_x),
                        (&mut candidates.y, &self.sorted.y, shift_y),
                        (&mut candidates.z, &self.sorted.z, shift_z),
                    ] {
                        for (copy, source) in copy[to.clone()].iter_mut().zip(&source[from.clone()])
                        {
                            *copy = source + shift;
                        }
                    }
                }
            }
        }
        count
    }
}

/// Bins whose width goes a whole number of times into the range, of which two sizes are weighed.
fn choose_bins(cell: &SimulationBox, count: usize, range: f64) -> [Axis; 3] {
    let count = count.max(1) as f64;
    let roomy = (POINTS_PER_BIN * cell.volume() / count).cbrt();
    // In processor cycles a point, as measured.
    let cost = |axes: &[Axis; 3]| {
        let own = count / axes.iter().map(|axis| axis.bins as f64).product::<f64>();
        let [x, y, z] = axes.map(|axis| (2 * axis.reach + 1) as f64);
        let (columns, candidates) = (0.5 * (x * y + 1.0), 0.5 * (x * y * z + 1.0) * own);
        let runs = columns * (1.0 + (z - 1.0) / axes[2].bins as f64);
        candidates + (120.0 * runs + 4.0 * candidates) / own
    };
    let parts = (range / roomy).floor().max(1.0);
    let [coarse, fine] = [roomy.max(range / parts), range / (parts + 1.0)];
    let coarse = bins_of_width(cell, count, range, coarse);
    if fine < 0.5 * roomy {
        return coarse;
    }
    let fine = bins_of_width(cell, count, range, fine);
    if cost(&fine) < cost(&coarse) {
        fine
    } else {
        coarse
    }
}

fn bins_of_width(cell: &SimulationBox, count: f64, range: f64, mut width: f64) -> [Axis; 3] {
    let bins_of = |width: f64| cell.lengths().map(|side| (side / width).floor().max(1.0));
    // A flat or thin box must not get more bins than it has points.
    while bins_of(width).iter().product::<f64>() > count {
        width *= 1.25;
    }
    let bins = bins_of(width);
    std::array::from_fn(|axis| {
        let (side, periodic) = (cell.lengths()[axis], cell.is_periodic(axis));
        let width = side / bins[axis];
        let reach = (range / width).ceil();
        Axis {
            side,
            width,
            bins: bins[axis] as isize,
            reach: if periodic {
                reach
            } else {
                reach.min(bins[axis])
            } as isize,
            periodic,
        }
    })
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn place(axes: &[Axis; 3], positions: &[Vector], placed: &mut [(usize, [f64; 3])]) {
    let inverses = axes.map(|axis| (1.0 / axis.side, 1.0 / axis.width));
    for (position, (bin, wrapped)) in positions.iter().zip(placed) {
        let mut flat = 0;
        for (number, axis) in axes.iter().enumerate() {
            let (per_side, per_width) = inverses[number];
            let mut x = position[number];
            if axis.periodic {
                x -= axis.side * (x * per_side).floor();
            }
            wrapped[number] = x;
            flat = flat * axis.bins + ((x * per_width) as isize).clamp(0, axis.bins - 1);
        }
        *bin = flat as usize;
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn sweep(
    search: &PairSearch,
    bins: Range<usize>,
    workspace: &mut PairWorkspace,
    visit: &mut dyn FnMut(&[Pair]),
) {
    let PairWorkspace {
        candidates,
        rough,
        selected,
        pairs,
    } = workspace;
    let blank = Pair {
        first: 0,
        second: 0,
        offset: Vector::zeros(),
        distance_squared: 0.0,
    };
    pairs.resize(BATCH, blank);
    let pairs = &mut pairs[..BATCH];
    let extent = |axis: &Axis| (axis.reach + 1) as f64 * axis.width;
    let scale = 1.0 / search.axes.iter().map(extent).sum::<f64>();
    // Rounding to single precision must lose no pair. The exact test follows.
    let rough_range = (search.range * scale + 1e-6) as f32;
    let range_squared = search.range * search.range;
    let mut filled = 0;
    for bin in bins {
        let own = search.starts[bin + 1] - search.starts[bin];
        if own == 0 {
            continue;
        }
        let count = search.gather(bin, candidates);
        selected.resize(selected.len().max(count + LANES), 0);
        let Points { index, x, y, z } = &*candidates;
        let (index, x, y, z) = (&index[..count], &x[..count], &y[..count], &z[..count]);
        for (rough, exact) in rough.iter_mut().zip([x, y, z]) {
            rough.resize(selected.len(), 0.0);
            let origin = exact[0];
            for (rough, exact) in rough.iter_mut().zip(exact) {
                *rough = ((exact - origin) * scale) as f32;
            }
            rough[count..count + LANES].fill(f32::NAN);
        }
        let end = count + LANES;
        let rough = [&rough[0][..end], &rough[1][..end], &rough[2][..end]];
        for point in 0..own {
            let centre = [rough[0][point], rough[1][point], rough[2][point]];
            let found = select(rough, point + 1, centre, rough_range, selected);
            let (first, centre) = (index[point], Vector::new(x[point], y[point], z[point]));
            for &other in &selected[..found] {
                let other = other as usize;
                let (dx, dy, dz) = (
                    x[other] - centre.x,
                    y[other] - centre.y,
                    z[other] - centre.z,
                );
                let distance_squared = dx * dx + dy * dy + dz * dz;
                if distance_squared > range_squared {
                    continue;
                }
                pairs[filled] = Pair {
                    first,
                    second: index[other],
                    offset: Vector::new(dx, dy, dz),
                    distance_squared,
                };
                filled += 1;
                if filled == BATCH {
                    visit(pairs);
                    filled = 0;
                }
            }
        }
    }
    visit(&pairs[..filled]);
}

#[cfg(test)]
mod tests;
