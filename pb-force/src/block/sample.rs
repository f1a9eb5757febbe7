//! A few spheres that lie together, to stand for a large box.

use pb_grid::Vector;
use pb_solve::{Problem, Region};

use super::cut::{Locator, middle, widths};

/// The number of spheres may differ from that asked for by this factor, so that the sample's density
/// can match the box's.
const LEEWAY: f64 = 1.35;
const TRIED_SIDES: u32 = 256;

/// The spheres in a cube. It is shared with `pb-fit`, and no part of the interface.
#[derive(Clone, Debug)]
pub struct Sample {
    /// Their indices, rising.
    pub own: Vec<usize>,
    /// The cube, or what of it lies in the region that it was taken from.
    pub region: Region,
    /// By what share its density differs from that region's.
    pub mismatch: f64,
}

impl Sample {
    /// About `count` of the spheres `among`, which fill the region `within`, round the sphere
    /// `centre`. A `column` takes all of that region's height in a slit.
    pub fn new(
        problem: &Problem,
        (among, within): (&[usize], Region),
        centre: usize,
        count: usize,
        column: bool,
    ) -> Self {
        if among.len() as f64 <= LEEWAY * count as f64 {
            return Self {
                own: among.to_vec(),
                region: within,
                mismatch: 0.0,
            };
        }
        let (cell, widths) = (&problem.cell, widths(&problem.cell));
        let is_flat = |axis: usize| column && !cell.is_periodic(axis);
        let is_whole = |axis: usize| {
            cell.is_periodic(axis) && within.upper[axis] - within.lower[axis] > 1.0 - 1e-9
        };
        let place = Locator::new(cell, middle(within)).locate(problem.spheres[centre].position);
        let locator = Locator::new(
            cell,
            Vector::from_fn(|axis, _| {
                if is_whole(axis) {
                    place[axis]
                } else {
                    middle(within)[axis]
                }
            }),
        );
        let distance = |&sphere: &usize| {
            let offset = locator.locate(problem.spheres[sphere].position) - place;
            let along = (0..3)
                .filter(|&axis| !is_flat(axis))
                .map(|axis| offset[axis].abs() * widths[axis]);
            (along.fold(0.0, f64::max), sphere)
        };
        let mut found: Vec<_> = among.iter().map(distance).collect();
        let [fewest, most] =
            [LEEWAY.recip(), LEEWAY].map(|factor| (factor * count as f64) as usize);
        let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        found.select_nth_unstable_by(most, order);
        let [near, far] = {
            found[..most].sort_unstable_by(order);
            [found[fewest].0, found[most].0]
        };
        let region = |reach: f64| {
            let mut region = within;
            for axis in (0..3).filter(|&axis| !is_flat(axis)) {
                let (half, centre) = (reach / widths[axis], place[axis]);
                (region.lower[axis], region.upper[axis]) = if is_whole(axis) {
                    (centre - half.min(0.5), centre + half.min(0.5))
                } else {
                    let inside = |x: f64| x.clamp(within.lower[axis], within.upper[axis]);
                    (inside(centre - half), inside(centre + half))
                };
            }
            region
        };
        let density = among.len() as f64 / within.share();
        let trial = |step: u32| {
            let reach = near + (far - near) * (f64::from(step) + 0.5) / f64::from(TRIED_SIDES);
            let inside = found[..most].partition_point(|other| other.0 <= reach);
            (
                (inside as f64 / (density * region(reach).share()) - 1.0).abs(),
                reach,
            )
        };
        let (mismatch, reach) = (1..TRIED_SIDES)
            .map(trial)
            .fold(trial(0), |a, b| if b.0 < a.0 { b } else { a });
        let mut own: Vec<_> = (found
            .iter()
            .filter(|other| other.0 <= reach)
            .map(|other| other.1))
        .collect();
        own.sort_unstable();
        Self {
            own,
            region: region(reach),
            mismatch,
        }
    }
}
