//! The pairs in a tilted cell, where no dynamics needs them at every step.

use super::{BATCH, Pair};
use crate::tilt::points_ahead;
use crate::{CellList, SimulationBox, Vector};

#[derive(Clone, Debug)]
pub(super) struct TiltedSearch {
    list: CellList,
    positions: Vec<Vector>,
}

impl TiltedSearch {
    pub fn new(cell: &SimulationBox, positions: &[Vector], range: f64) -> Self {
        Self {
            list: CellList::new(cell, positions.iter().copied(), 0.5 * range),
            positions: positions.to_vec(),
        }
    }

    pub fn for_each_batch(
        &self,
        [share, shares]: [usize; 2],
        range: f64,
        pairs: &mut Vec<Pair>,
        visit: &mut dyn FnMut(&[Pair]),
    ) {
        pairs.clear();
        for (first, &centre) in (self.positions.iter().enumerate().skip(share)).step_by(shares) {
            self.list.for_each_within(centre, range, |other| {
                if other.index > first || (other.index == first && points_ahead(other.offset)) {
                    pairs.push(Pair {
                        first: first as u32,
                        second: other.index as u32,
                        offset: other.offset,
                        distance_squared: other.offset.norm_squared(),
                    });
                }
                if pairs.len() == BATCH {
                    visit(pairs);
                    pairs.clear();
                }
            });
        }
        visit(pairs);
    }
}
