//! The pairs that are close enough to touch soon.

use std::ops::Range;

use pb_grid::{Pair, PairSearch, Vector};
use rayon::prelude::*;

use super::CLEARANCE;
use crate::force::Halt;
use crate::{System, shares};

/// Two spheres, the lower index first.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub first: usize,
    pub second: usize,
    /// Whole box lengths that take the second sphere to its image beside the first.
    pub shift: Vector,
    /// The distance at which they collide.
    pub contact: f64,
}

/// A Verlet list. It holds every pair that can touch while each sphere stays within `margin` of
/// its anchor. A resumed run builds it at other times, so nothing may depend on its order.
#[derive(Default)]
pub(super) struct Candidates {
    pub pairs: Vec<Candidate>,
    anchors: Vec<Vector>,
    margin: f64,
    search: PairSearch,
    /// The pairs of sphere n are `members[starts[n]..starts[n + 1]]`.
    starts: Vec<usize>,
    members: Vec<usize>,
}

impl Candidates {
    /// Makes sure that the list holds if each sphere moves up to `reach` from `positions`.
    pub fn cover(&mut self, system: &System, positions: &[Vector], reach: f64) -> Result<(), Halt> {
        let room = self.margin - reach;
        let strays =
            |sphere: usize| (positions[sphere] - self.anchors[sphere]).norm_squared() > room * room;
        let built = self.anchors.len() == positions.len();
        if built && room >= 0.0 && !shares::any(positions.len(), strays) {
            return Ok(());
        }
        let margin = (1.25 * reach).max((4.0 * reach).min(0.35 * system.mean_distance()));
        let range = 2.0 * (system.largest_radius() * (1.0 + 2.0 * CLEARANCE) + margin);
        (self.search.sort(system.cell(), positions, range)).map_err(|_| Halt::TooFar)?;
        self.margin = margin;
        self.anchors.clear();
        self.anchors.extend_from_slice(positions);
        self.list_pairs(system);
        self.list_members();
        Ok(())
    }

    /// Whether the list still holds with `sphere` at `position`.
    pub fn holds_for(&self, sphere: usize, position: Vector) -> bool {
        (position - self.anchors[sphere]).norm_squared() <= self.margin * self.margin
    }

    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// Lists what `find` finds at each place in `pairs`, in their order.
    pub fn sift<T: Send>(
        &self,
        find: impl Fn(usize, &Candidate) -> Option<T> + Sync,
        found: &mut Vec<T>,
    ) {
        let among = |places: Range<usize>| {
            (places.clone().zip(&self.pairs[places])).filter_map(|(place, pair)| find(place, pair))
        };
        found.clear();
        if self.pairs.len() <= shares::SHARE {
            return found.extend(among(0..self.pairs.len()));
        }
        let joined = |mut first: Vec<T>, mut second| {
            first.append(&mut second);
            first
        };
        *found = shares::gather(0..self.pairs.len(), &|part| among(part).collect(), joined);
    }

    /// The places in `pairs` at which `sphere` takes part.
    pub fn of(&self, sphere: usize) -> &[usize] {
        &self.members[self.starts[sphere]..self.starts[sphere + 1]]
    }

    fn list_pairs(&mut self, system: &System) {
        let (radii, mobilities) = (system.radii(), system.mobilities());
        let sides = Vector::from(system.cell().lengths());
        let (anchors, margin) = (&self.anchors, self.margin);
        let candidate = |pair: &Pair| {
            let (first, second, offset) = match (pair.first as usize, pair.second as usize) {
                (first, second) if first < second => (first, second, pair.offset),
                (first, second) => (second, first, -pair.offset),
            };
            let contact = (radii[first] + radii[second]) * (1.0 + CLEARANCE);
            let near = offset.norm_squared() <= (contact + 2.0 * margin).powi(2);
            (near && first != second && mobilities[first] + mobilities[second] > 0.0).then(|| {
                let rough = offset - (anchors[second] - anchors[first]);
                let whole = |shift: f64, side: f64| (shift / side + 0.5_f64.copysign(shift)) as i64;
                Candidate {
                    first,
                    second,
                    shift: rough.zip_map(&sides, |shift, side| whole(shift, side) as f64 * side),
                    contact,
                }
            })
        };
        self.pairs.clear();
        let count = anchors.len().div_ceil(shares::SHARE / 2);
        if count <= 2 {
            return self
                .search
                .for_each(|pair| self.pairs.extend(candidate(pair)));
        }
        let among = |share: usize| {
            let mut found = Vec::new();
            self.search
                .for_each_batch(share, count, &mut Default::default(), &mut |pairs| {
                    found.extend(pairs.iter().filter_map(candidate));
                });
            found
        };
        for found in (0..count).into_par_iter().map(among).collect::<Vec<_>>() {
            self.pairs.extend(found);
        }
    }

    fn list_members(&mut self) {
        self.starts.clear();
        self.starts.resize(self.anchors.len() + 1, 0);
        for pair in &self.pairs {
            self.starts[pair.first] += 1;
            self.starts[pair.second] += 1;
        }
        for sphere in 0..self.anchors.len() {
            self.starts[sphere + 1] += self.starts[sphere];
        }
        self.members.resize(2 * self.pairs.len(), 0);
        for (place, pair) in self.pairs.iter().enumerate() {
            for sphere in [pair.first, pair.second] {
                self.starts[sphere] -= 1;
                self.members[self.starts[sphere]] = place;
            }
        }
    }
}
