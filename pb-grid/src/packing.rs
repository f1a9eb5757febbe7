//! Disordered arrangements of spheres that do not overlap.

use std::f64::consts::PI;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{CellList, GeometryError, SimulationBox, Sphere, Vector, check_spheres};

/// Equal spheres jam at 0.64; a wide mixture can go somewhat further.
const DENSEST: f64 = 0.74;
/// Pushing a little past contact ends the relaxation after finitely many rounds.
const OVERSHOOT: f64 = 0.005;
/// The overlaps must shrink by a tenth in this many rounds, or the spheres are jammed.
const PATIENCE: usize = 40;
/// Passes over the pairs for each neighbour search.
const PASSES: usize = 10;
/// Neighbour searches spent on shaking the relaxed packing.
const SHAKES: usize = 5;

/// Places spheres of the given radii at random, at least `gap` from each other and from any wall.
///
/// The spheres are scattered, pushed apart until none overlap, and then shaken by hard-sphere
/// Monte Carlo moves, which undo the contacts that the pushing leaves. The result resembles a
/// fluid but is not an equilibrium sample. The same `seed` gives the same packing.
///
/// ```
/// use pb_grid::{SimulationBox, check_spheres, random_packing};
///
/// let cell = SimulationBox::slit([10.0, 10.0, 7.0])?;
/// let spheres = random_packing(&cell, &[1.0; 60], 0.05, 7)?;
/// check_spheres(&cell, &spheres)?;
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
pub fn random_packing(
    cell: &SimulationBox,
    radii: &[f64],
    gap: f64,
    seed: u64,
) -> Result<Vec<Sphere>, GeometryError> {
    cell.require_upright("a random packing")?;
    let gap = gap.max(0.0);
    let centre = Vector::from(cell.lengths()) / 2.0;
    for (index, &radius) in radii.iter().enumerate() {
        if !(radius > 0.0 && radius.is_finite()) {
            return Err(GeometryError::BadSphere { index });
        }
        let margin = |axis| {
            if cell.is_periodic(axis) {
                gap / 2.0
            } else {
                gap
            }
        };
        if (0..3).any(|axis| radius + margin(axis) > centre[axis]) {
            return Err(GeometryError::WiderThanBox { index });
        }
    }
    let padded: f64 = radii
        .iter()
        .map(|radius| (radius + gap / 2.0).powi(3))
        .sum();
    let volume_fraction = 4.0 / 3.0 * PI * padded / cell.volume();
    let jammed = GeometryError::Jammed { volume_fraction };
    if volume_fraction > DENSEST {
        return Err(jammed);
    }

    let mut packing = Packing {
        cell,
        gap,
        spheres: radii.iter().map(|&r| Sphere::new(centre, r)).collect(),
        random: ChaCha8Rng::seed_from_u64(seed),
    };
    packing.scatter();
    if !packing.relax() {
        return Err(jammed);
    }
    (0..SHAKES).for_each(|_| packing.shake());
    for sphere in &mut packing.spheres {
        sphere.position = cell.wrap(sphere.position);
    }
    check_spheres(cell, &packing.spheres)?;
    Ok(packing.spheres)
}

struct Packing<'a> {
    cell: &'a SimulationBox,
    gap: f64,
    spheres: Vec<Sphere>,
    random: ChaCha8Rng,
}

/// Two spheres that may meet, and the periodic shift of the second.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub first: usize,
    pub second: usize,
    pub shift: Vector,
}

/// How far a sphere may move on one neighbour search, as a fraction of its padded radius.
pub(crate) const REACH: f64 = 0.25;

/// Every pair that can come within `gap` while each sphere stays within its [`REACH`]. The search
/// ends once there are more than `most`.
pub(crate) fn near_pairs(
    cell: &SimulationBox,
    spheres: &[Sphere],
    gap: f64,
    most: usize,
) -> Vec<Pair> {
    let padded = |index: usize| spheres[index].radius + gap / 2.0;
    let count = spheres.len();
    let stretch = 1.0 + REACH;
    let smallest = (0..count).map(padded).fold(f64::INFINITY, f64::min);
    let positions = spheres.iter().map(|sphere| sphere.position);
    let list = CellList::new(cell, positions, 2.0 * stretch * smallest);
    let mut pairs = Vec::new();
    for (first, sphere) in spheres.iter().enumerate() {
        if pairs.len() > most {
            break;
        }
        // The larger of two looks for the smaller, so small spheres search only nearby.
        list.for_each_within(sphere.position, 2.0 * stretch * padded(first), |found| {
            let (second, other) = (found.index, &spheres[found.index]);
            let range = stretch * (padded(first) + padded(second));
            if (other.radius, second) < (sphere.radius, first) && found.offset.norm() <= range {
                let shift = found.offset - (other.position - sphere.position);
                pairs.push(Pair {
                    first,
                    second,
                    shift,
                });
            }
        });
    }
    pairs
}

impl Packing<'_> {
    fn padded(&self, index: usize) -> f64 {
        self.spheres[index].radius + self.gap / 2.0
    }

    /// The nearest place to `position` that keeps sphere `index` clear of the walls.
    fn confine(&self, index: usize, mut position: Vector) -> Vector {
        if self.cell.is_slit() {
            let margin = self.spheres[index].radius + self.gap;
            position.z = position.z.max(margin).min(self.cell.lengths()[2] - margin);
        }
        position
    }

    fn scatter(&mut self) {
        for index in 0..self.spheres.len() {
            let corner = Vector::from(self.cell.lengths());
            let (low, high) = (
                self.confine(index, Vector::zeros()),
                self.confine(index, corner),
            );
            self.spheres[index].position = low.zip_map(&high, |low, high| {
                low + (high - low) * self.random.random::<f64>()
            });
        }
    }

    /// Every pair that can touch while each sphere stays within its reach.
    fn pairs(&self) -> Vec<Pair> {
        near_pairs(self.cell, &self.spheres, self.gap, usize::MAX)
    }

    /// From the first centre to the second, and the distance that they must keep.
    fn separation(&self, pair: &Pair) -> (Vector, f64) {
        let offset = self.spheres[pair.second].position - self.spheres[pair.first].position;
        (
            offset + pair.shift,
            self.padded(pair.first) + self.padded(pair.second),
        )
    }

    /// Pushes overlapping spheres apart. Returns whether all overlaps went.
    fn relax(&mut self) -> bool {
        let (mut best, mut stalled) = (f64::INFINITY, 0);
        while stalled < PATIENCE {
            let pairs = self.pairs();
            let depth = |pair| {
                let (offset, contact) = self.separation(pair);
                (contact - offset.norm()).max(0.0)
            };
            let overlap: f64 = pairs.iter().map(depth).sum();
            if overlap == 0.0 {
                return true;
            }
            stalled += 1;
            if overlap < 0.9 * best {
                (best, stalled) = (overlap, 0);
            }
            for _ in 0..PASSES {
                pairs.iter().for_each(|pair| self.push_apart(pair));
            }
        }
        false
    }

    fn push_apart(&mut self, pair: &Pair) {
        let (offset, contact) = self.separation(pair);
        let distance = offset.norm();
        if distance >= contact {
            return;
        }
        // A little noise keeps spheres that a wall has lined up from staying in one plane.
        let direction = (offset + 1e-3 * contact * self.jitter()).normalize();
        let push = direction * ((1.0 + OVERSHOOT) * contact - distance) / contact;
        // The smaller sphere yields more.
        for (index, share) in [
            (pair.first, -self.padded(pair.second)),
            (pair.second, self.padded(pair.first)),
        ] {
            self.spheres[index].position =
                self.confine(index, self.spheres[index].position + share * push);
        }
    }

    /// A uniform point of the cube [−1, 1)³.
    fn jitter(&mut self) -> Vector {
        Vector::from_fn(|_, _| self.random.random_range(-1.0..1.0))
    }

    fn shake(&mut self) {
        let mut contacts = vec![Vec::new(); self.spheres.len()];
        let pairs = self.pairs();
        for pair in &pairs {
            contacts[pair.first].push(pair);
            contacts[pair.second].push(pair);
        }
        let anchors: Vec<_> = self.spheres.iter().map(|sphere| sphere.position).collect();
        for index in (0..PASSES).flat_map(|_| 0..anchors.len()) {
            let reach = REACH * self.padded(index);
            let before = self.spheres[index].position;
            let after = before + 0.4 * reach * self.jitter();
            if (after - anchors[index]).norm() > reach || self.confine(index, after) != after {
                continue;
            }
            self.spheres[index].position = after;
            let mut separations = contacts[index].iter().map(|pair| self.separation(pair));
            if separations.any(|(offset, contact)| offset.norm() < contact) {
                self.spheres[index].position = before;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn side(radii: &[f64], volume_fraction: f64) -> f64 {
        (radii
            .iter()
            .map(|r| 4.0 / 3.0 * PI * r.powi(3))
            .sum::<f64>()
            / volume_fraction)
            .cbrt()
    }

    #[test]
    fn dense_fluids_and_mixtures_fit_boxes_and_slits() {
        let mixture: Vec<f64> = (0..150)
            .map(|i| if i % 10 == 0 { 2.1 } else { 0.6 })
            .collect();
        for radii in [vec![1.3; 32], vec![0.8; 500], mixture] {
            let lengths = [side(&radii, 0.45); 3];
            for (seed, make) in [SimulationBox::periodic, SimulationBox::slit]
                .iter()
                .enumerate()
            {
                let cell = make(lengths).unwrap();
                let spheres = random_packing(&cell, &radii, 0.0, seed as u64).unwrap();
                assert_eq!(check_spheres(&cell, &spheres), Ok(()));
                assert!(spheres.iter().map(|s| s.radius).eq(radii.iter().copied()));
            }
        }
    }

    #[test]
    fn the_gap_is_kept_between_spheres_and_to_the_walls() {
        let cell = SimulationBox::slit([14.0, 17.0, 8.0]).unwrap();
        let mut spheres = random_packing(&cell, &[0.9; 60], 0.7, 3).unwrap();
        assert!(
            spheres
                .iter()
                .all(|s| (s.position.z - 4.0).abs() <= 2.4 + 1e-12)
        );
        spheres.iter_mut().for_each(|sphere| sphere.radius += 0.35);
        assert_eq!(check_spheres(&cell, &spheres), Ok(()));
    }

    #[test]
    fn the_seed_decides_the_packing() {
        let cell = SimulationBox::periodic([9.0, 11.0, 13.0]).unwrap();
        let pack = |seed| random_packing(&cell, &[1.2; 40], 0.0, seed).unwrap();
        assert_eq!(pack(5), pack(5));
        assert_ne!(pack(5), pack(6));
    }

    #[test]
    fn an_impossible_packing_is_an_error() {
        for volume_fraction in [0.7, 2.0] {
            let cell = SimulationBox::periodic([side(&[1.1; 50], volume_fraction); 3]).unwrap();
            let outcome = random_packing(&cell, &[1.1; 50], 0.0, 1);
            assert!(matches!(outcome, Err(GeometryError::Jammed { .. })));
        }
    }
}
