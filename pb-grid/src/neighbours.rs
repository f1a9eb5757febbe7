//! Neighbour search in time proportional to the number of points.

use crate::tilt::Straightening;
use crate::{SimulationBox, Vector};

/// One periodic image of a listed point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Index of the point, in the order given to [`CellList::new`].
    pub index: usize,
    /// From the centre of the search to this image.
    pub offset: Vector,
}

/// Points sorted into bins, to find those near any place.
///
/// ```
/// use pb_grid::{CellList, SimulationBox, Vector};
///
/// let cell = SimulationBox::periodic([10.0; 3])?;
/// let list = CellList::new(&cell, [Vector::new(9.5, 5.0, 5.0)], 2.0);
/// let mut offsets = Vec::new();
/// list.for_each_within(Vector::new(0.5, 5.0, 5.0), 2.0, |found| offsets.push(found.offset));
/// assert_eq!(offsets, [Vector::new(-1.0, 0.0, 0.0)]);
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
#[derive(Clone, Debug)]
pub struct CellList {
    /// It is rectangular, and the points are in it.
    cell: SimulationBox,
    straightening: Option<Straightening>,
    bins: [usize; 3],
    /// Where each bin begins in `points`, and one past the last.
    starts: Vec<usize>,
    points: Vec<(usize, Vector)>,
}

impl CellList {
    /// Bins `positions` for searches that reach about `typical_range`.
    pub fn new(
        cell: &SimulationBox,
        positions: impl IntoIterator<Item = Vector>,
        typical_range: f64,
    ) -> Self {
        let (cell, straightening) = Straightening::of(cell);
        let mut points: Vec<_> = positions
            .into_iter()
            .map(|x| {
                cell.wrap(
                    straightening
                        .as_ref()
                        .map_or(x, |shear| shear.to_upright * x),
                )
            })
            .enumerate()
            .collect();
        // A huge dilute box must not get many more bins than it has points.
        let count = points.len().max(1);
        let mut width = typical_range.max((cell.volume() / count as f64).cbrt());
        let bins_of = |width: f64| {
            cell.lengths()
                .map(|side| ((side / width) as usize).clamp(1, count))
        };
        while bins_of(width).iter().map(|&n| n as f64).product::<f64>() > 2.0 * count as f64 {
            width *= 1.5;
        }
        let bins = bins_of(width);
        let bin_of = |position: &Vector| {
            (0..3).fold(0, |flat, axis| {
                let bin = position[axis] / cell.lengths()[axis] * bins[axis] as f64;
                flat * bins[axis] + (bin as usize).min(bins[axis] - 1)
            })
        };
        points.sort_by_cached_key(|(_, position)| bin_of(position));
        let mut starts = vec![0; bins.iter().product::<usize>() + 1];
        for (_, position) in &points {
            starts[bin_of(position) + 1] += 1;
        }
        for bin in 1..starts.len() {
            starts[bin] += starts[bin - 1];
        }
        Self {
            cell,
            straightening,
            bins,
            starts,
            points,
        }
    }

    /// Visits every image of every point within `range` of `centre`, in a fixed order.
    ///
    /// The range may exceed the box, and the time grows as its cube. A point that sits at `centre` is visited too.
    pub fn for_each_within(&self, centre: Vector, range: f64, visit: impl FnMut(Neighbour)) {
        match &self.straightening {
            None => self.search(centre, range, |offset| offset, visit),
            Some(shear) => self.search(
                shear.to_upright * centre,
                range,
                |offset| shear.to_tilted * offset,
                visit,
            ),
        }
    }

    /// `restore` gives the true offset for one in the rectangular box.
    fn search(
        &self,
        centre: Vector,
        range: f64,
        restore: impl Fn(Vector) -> Vector,
        mut visit: impl FnMut(Neighbour),
    ) {
        let centre = self.cell.wrap(centre);
        for (x, shift_x) in self.bins_along(0, centre.x, range) {
            for (y, shift_y) in self.bins_along(1, centre.y, range) {
                for (z, shift_z) in self.bins_along(2, centre.z, range) {
                    let bin = (x * self.bins[1] + y) * self.bins[2] + z;
                    let shift = Vector::new(shift_x, shift_y, shift_z) - centre;
                    for &(index, position) in &self.points[self.starts[bin]..self.starts[bin + 1]] {
                        let offset = restore(position + shift);
                        if offset.norm_squared() <= range * range {
                            visit(Neighbour { index, offset });
                        }
                    }
                }
            }
        }
    }

    /// The bins that `middle ± range` touches, each with the shift of its periodic image.
    fn bins_along(
        &self,
        axis: usize,
        middle: f64,
        range: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        let (side, count) = (self.cell.lengths()[axis], self.bins[axis] as i64);
        let bin_at = |x: f64| {
            let bin = (x / side * count as f64).floor() as i64;
            match self.cell.is_periodic(axis) {
                true => bin,
                false => bin.clamp(0, count - 1),
            }
        };
        (bin_at(middle - range)..=bin_at(middle + range)).map(move |bin| {
            (
                bin.rem_euclid(count) as usize,
                bin.div_euclid(count) as f64 * side,
            )
        })
    }
}
