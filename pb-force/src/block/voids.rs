//! Voids in the surroundings. Where the spheres' own counterions do the screening, a void screens
//! little, and the surroundings must go on beyond it.

use std::collections::HashMap;

use pb_solve::Problem;

use super::Cut;

/// Each face is divided into columns whose surroundings hold about so many spheres, so that chance
/// hardly ever empties one.
const SPHERES_A_COLUMN: f64 = 24.0;
/// A column must have this share of the spheres that it would have at its density within the block.
/// A crystal's layers give it two thirds at the least.
const LEAST_SHARE: f64 = 0.55;
/// One that would have fewer spheres is a void itself, and is cut as any other.
const FEWEST_SPHERES: f64 = 2.0;

#[derive(Default)]
struct Column {
    within: usize,
    /// How far each sphere is beyond the lower and the upper face.
    beyond: [Vec<f64>; 2],
}

impl Cut {
    /// The least depth at which every part of every face has enough spheres behind it. There are
    /// `count` wanted ones.
    pub(super) fn depth_past_voids(&self, problem: &Problem, count: usize) -> f64 {
        let size =
            |axis: usize| (self.hull[axis][1] - self.hull[axis][0]).min(1.0) * self.widths[axis];
        let density = count as f64 / (0..3).map(size).product::<f64>();
        let side = (SPHERES_A_COLUMN / (density * self.depth)).sqrt();
        let mut depth = self.depth;
        for axis in (0..3).filter(|&axis| self.is_cut(axis)) {
            let (mut columns, [low, high]) = (HashMap::<_, Column>::new(), self.hull[axis]);
            for sphere in &problem.spheres {
                let place = self.locator.locate(sphere.position);
                let index = |other: usize| {
                    let [first, last] = self.hull[other];
                    let share = (place[other] - first) / (last - first);
                    (0.0..=1.0).contains(&share).then(|| {
                        (share * (size(other) / side).floor().max(1.0) * 0.999_999) as usize
                    })
                };
                if let Some(key) = index((axis + 1) % 3).zip(index((axis + 2) % 3)) {
                    let (column, x) = (columns.entry(key).or_default(), place[axis]);
                    match [low - x, x - high]
                        .into_iter()
                        .enumerate()
                        .find(|beyond| beyond.1 > 0.0)
                    {
                        Some((face, beyond)) => {
                            column.beyond[face].push(beyond * self.widths[axis])
                        }
                        None => column.within += 1,
                    }
                }
            }
            for column in columns.values_mut() {
                let needed = LEAST_SHARE * column.within as f64 * self.depth / size(axis);
                for beyond in column
                    .beyond
                    .iter_mut()
                    .filter(|_| needed >= FEWEST_SPHERES)
                {
                    let last = needed as usize - 1;
                    depth = depth.max(if last < beyond.len() {
                        *beyond.select_nth_unstable_by(last, f64::total_cmp).1
                    } else if self.cell.is_periodic(axis) {
                        0.5 * (self.widths[axis] - size(axis))
                    } else {
                        beyond.iter().copied().fold(0.0, f64::max)
                    });
                }
            }
        }
        depth
    }
}
