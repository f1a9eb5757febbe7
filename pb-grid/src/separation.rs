//! Overlaps of measured or rounded positions, and the least displacement that removes them.

use std::collections::HashMap;

use crate::packing::{Pair, REACH, near_pairs};
use crate::sphere::CONTACT_SLACK;
use crate::{GeometryError, SimulationBox, Sphere, Vector, check_spheres};

/// Spheres with more near pairs than this each lie on top of each other. A dense fluid has 6.
const MOST_PAIRS_A_SPHERE: usize = 50;
/// Passes in search of the least displacement. A fluid at η = 0.4 with 5% of noise needs under 100.
const OPTIMIZING_PASSES: usize = 300;
/// The search has converged when no push changes by more than this fraction of a contact distance.
const SETTLED: f64 = 1e-10;
/// What is left is pushed past contact by a fraction that doubles from the first to the last.
const OVERSHOOTS: [f64; 2] = [1e-9, 5e-3];
const PASSES_AN_OVERSHOOT: usize = 5;
/// The overlaps must shrink by a tenth in this many passes, or the spheres are jammed.
const PATIENCE: usize = 400;

/// How many spheres overlap each other or a wall, and how deeply.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overlaps {
    /// The pairs of spheres, and the spheres in a wall. Of a heap of spheres only some are counted.
    pub count: usize,
    /// The largest depth.
    pub deepest: f64,
}

impl Overlaps {
    /// Counts the overlaps of spheres that each fit in the box.
    pub fn of(cell: &SimulationBox, spheres: &[Sphere]) -> Result<Self, GeometryError> {
        check_each(cell, spheres, 0.0)?;
        let pairs = near_pairs(cell, spheres, 0.0, most_pairs(spheres));
        let between = pairs.iter().map(|pair| {
            let (offset, contact) = separation(spheres, pair, 0.0);
            (contact - offset.norm(), contact)
        });
        let in_walls = spheres.iter().map(|sphere| {
            (
                (confined(cell, sphere, 0.0) - sphere.position.z).abs(),
                sphere.radius,
            )
        });
        let mut overlaps = Self::default();
        for (depth, contact) in between.chain(in_walls) {
            if depth > CONTACT_SLACK * contact {
                overlaps.count += 1;
                overlaps.deepest = overlaps.deepest.max(depth);
            }
        }
        Ok(overlaps)
    }
}

/// The spheres, moved as little as possible to be at least `gap` from each other and from any wall.
///
/// It minimizes the sum of the squared displacements, so a sphere that nothing pushes stays where
/// it is. Each pass takes back what a contact pushed before and pushes only as far as is needed now
/// (Dykstra's method of projections). Near jamming, where that converges slowly, plain pushes
/// finish the work, and the displacement is somewhat more than the least.
///
/// ```
/// use pb_grid::{SimulationBox, Sphere, separate};
///
/// let cell = SimulationBox::periodic([10.0; 3])?;
/// let tracked = [2.0, 3.9].map(|x| Sphere::new([x, 5.0, 5.0], 1.0));
/// let apart = separate(&cell, &tracked, 0.02)?;
/// assert!((apart[0].position.x - 1.94).abs() < 1e-6 && (apart[1].position.x - 3.96).abs() < 1e-6);
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
pub fn separate(
    cell: &SimulationBox,
    spheres: &[Sphere],
    gap: f64,
) -> Result<Vec<Sphere>, GeometryError> {
    let gap = gap.max(0.0);
    check_each(cell, spheres, gap)?;
    let mut crowd = Crowd {
        cell,
        gap,
        spheres: spheres.into(),
        anchors: Vec::new(),
        contacts: Vec::new(),
        wall_pushes: vec![0.0; spheres.len()],
    };
    for _ in 0..OPTIMIZING_PASSES {
        crowd.update_contacts()?;
        if crowd.optimize() < SETTLED {
            break;
        }
    }
    let [mut overshoot, largest] = OVERSHOOTS;
    let (mut best, mut stalled) = (f64::INFINITY, 0);
    for pass in 1.. {
        crowd.update_contacts()?;
        let overlap = crowd.push_apart(overshoot);
        if overlap == 0.0 {
            break;
        } else if overlap < 0.9 * best {
            (best, stalled) = (overlap, pass);
        } else if pass > stalled + PATIENCE {
            return Err(crowd.jammed());
        }
        if pass % PASSES_AN_OVERSHOOT == 0 && overshoot < largest {
            (overshoot, best) = (largest.min(2.0 * overshoot), f64::INFINITY);
        }
    }
    check_spheres(cell, &crowd.spheres)?;
    Ok(crowd.spheres)
}

fn most_pairs(spheres: &[Sphere]) -> usize {
    MOST_PAIRS_A_SPHERE * spheres.len()
}

/// Refuses a sphere that no displacement can help.
fn check_each(cell: &SimulationBox, spheres: &[Sphere], gap: f64) -> Result<(), GeometryError> {
    let shortest = cell.reduced().lengths();
    for (index, sphere) in spheres.iter().enumerate() {
        if !(sphere.radius > 0.0 && (sphere.position.sum() + sphere.radius).is_finite()) {
            return Err(GeometryError::BadSphere { index });
        }
        let gaps = |axis| {
            if cell.is_periodic(axis) {
                gap
            } else {
                2.0 * gap
            }
        };
        if (0..3).any(|axis| 2.0 * sphere.radius + gaps(axis) > shortest[axis]) {
            return Err(GeometryError::WiderThanBox { index });
        }
    }
    Ok(())
}

/// The nearest z at which a sphere is `gap` from the walls, if there are any.
fn confined(cell: &SimulationBox, sphere: &Sphere, gap: f64) -> f64 {
    let (z, margin) = (sphere.position.z, sphere.radius + gap);
    if cell.is_slit() {
        z.max(margin).min(cell.lengths()[2] - margin)
    } else {
        z
    }
}

/// From the first centre to the second, and the distance that they must keep.
fn separation(spheres: &[Sphere], pair: &Pair, gap: f64) -> (Vector, f64) {
    let (first, second) = (&spheres[pair.first], &spheres[pair.second]);
    (
        second.position - first.position + pair.shift,
        first.radius + second.radius + gap,
    )
}

/// The direction of `offset`. Equal centres part in the plane, each pair in another direction.
fn direction(offset: Vector, pair: &Pair) -> Vector {
    offset.try_normalize(0.0).unwrap_or_else(|| {
        let (sine, cosine) = ((pair.first + 2 * pair.second) as f64).sin_cos();
        Vector::new(cosine, sine, 0.0)
    })
}

struct Crowd<'a> {
    cell: &'a SimulationBox,
    gap: f64,
    spheres: Vec<Sphere>,
    /// The positions at the last search for contacts.
    anchors: Vec<Vector>,
    /// Each near pair, with how far it has pushed its second sphere.
    contacts: Vec<(Pair, Vector)>,
    /// How far the walls have pushed each sphere.
    wall_pushes: Vec<f64>,
}

impl Crowd<'_> {
    fn jammed(&self) -> GeometryError {
        let cubes: f64 = (self.spheres.iter())
            .map(|sphere| (sphere.radius + self.gap / 2.0).powi(3))
            .sum();
        GeometryError::Jammed {
            volume_fraction: 4.0 / 3.0 * std::f64::consts::PI * cubes / self.cell.volume(),
        }
    }

    /// Searches again if a sphere has left its reach. Contacts keep their pushes.
    fn update_contacts(&mut self) -> Result<(), GeometryError> {
        let is_near = |(sphere, anchor): (&Sphere, &Vector)| {
            (sphere.position - anchor).norm() < REACH * sphere.radius
        };
        if !self.anchors.is_empty() && self.spheres.iter().zip(&self.anchors).all(is_near) {
            return Ok(());
        }
        let pairs = near_pairs(
            self.cell,
            &self.spheres,
            self.gap,
            most_pairs(&self.spheres),
        );
        if pairs.len() > most_pairs(&self.spheres) {
            return Err(self.jammed());
        }
        let key = |pair: &Pair| {
            (
                pair.first,
                pair.second,
                self.cell.fractions(pair.shift).map(|x| x.round() as i64),
            )
        };
        let pushing = self
            .contacts
            .iter()
            .filter(|(_, push)| *push != Vector::zeros());
        let pushes: HashMap<_, _> = pushing.map(|(pair, push)| (key(pair), *push)).collect();
        self.contacts = (pairs.into_iter())
            .map(|pair| (pair, pushes.get(&key(&pair)).copied().unwrap_or_default()))
            .collect();
        self.anchors = self.spheres.iter().map(|sphere| sphere.position).collect();
        Ok(())
    }

    /// One pass of Dykstra's method. Returns the largest change, relative to its contact distance.
    fn optimize(&mut self) -> f64 {
        let mut largest: f64 = 0.0;
        for (pair, push) in &mut self.contacts {
            let (offset, contact) = separation(&self.spheres, pair, self.gap);
            if *push == Vector::zeros() && offset.norm_squared() >= contact * contact {
                continue;
            }
            let normal = direction(offset, pair);
            let needed = (0.5 * (contact - normal.dot(&(offset - 2.0 * *push)))).max(0.0);
            let change = needed * normal - *push;
            self.spheres[pair.first].position -= change;
            self.spheres[pair.second].position += change;
            // Taking back more would turn a pair round, and the passes would not settle.
            *push = needed.min(contact / 4.0) * normal;
            largest = largest.max(change.norm() / contact);
        }
        for (sphere, push) in self.spheres.iter_mut().zip(&mut self.wall_pushes) {
            let (before, free) = (sphere.position.z, sphere.position.z - *push);
            sphere.position.z = free;
            sphere.position.z = confined(self.cell, sphere, self.gap);
            *push = sphere.position.z - free;
            largest = largest.max((sphere.position.z - before).abs() / sphere.radius);
        }
        largest
    }

    /// One pass of pushes that are not taken back. Returns the sum of the overlaps that it met.
    fn push_apart(&mut self, overshoot: f64) -> f64 {
        let mut overlap = 0.0;
        for (pair, _) in &self.contacts {
            let (offset, contact) = separation(&self.spheres, pair, self.gap);
            let depth = contact - offset.norm();
            if depth > 0.0 {
                overlap += depth;
                let push = 0.5 * (depth + overshoot * contact) * direction(offset, pair);
                for (index, push) in [(pair.first, -push), (pair.second, push)] {
                    let sphere = &mut self.spheres[index];
                    sphere.position += push;
                    sphere.position.z = confined(self.cell, sphere, self.gap);
                }
            }
        }
        overlap
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::random_packing;

    #[test]
    fn a_row_against_a_wall_moves_by_the_least_amount() {
        let cell = SimulationBox::slit([9.0, 9.0, 20.0]).unwrap();
        // Three that share their push, two that the wall holds, and one that nothing touches.
        let heights = [8.0, 9.5, 10.9, 0.7, 2.2, 15.0];
        let spheres = heights.map(|z| Sphere::new([3.0, 4.0, z], 0.8));
        let overlaps = Overlaps::of(&cell, &spheres).unwrap();
        assert!(overlaps.count == 4 && (overlaps.deepest - 0.2).abs() < 1e-12);
        let middle = (8.0 + 9.5 + 10.9) / 3.0;
        let wanted = [middle - 1.65, middle, middle + 1.65, 0.85, 2.5, 15.0];
        for (sphere, z) in separate(&cell, &spheres, 0.05).unwrap().iter().zip(wanted) {
            assert!(
                (sphere.position - Vector::new(3.0, 4.0, z)).norm() < 1e-7,
                "{sphere:?}"
            );
        }
    }

    #[test]
    fn noisy_mixtures_part_by_less_than_their_noise() {
        let radii: Vec<f64> = (0..600)
            .map(|index| if index % 3 == 0 { 1.3 } else { 0.8 })
            .collect();
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for make in [SimulationBox::periodic, SimulationBox::slit] {
            let cell = make([18.0, 19.0, 17.0]).unwrap();
            let mut spheres = random_packing(&cell, &radii, 0.02, 5).unwrap();
            let mut noise = 0.0;
            for sphere in &mut spheres {
                let step = Vector::from_fn(|_, _| random.random_range(-0.15..0.15));
                sphere.position += step;
                noise += step.norm_squared();
            }
            assert!(Overlaps::of(&cell, &spheres).unwrap().count > 100);
            let mut apart = separate(&cell, &spheres, 0.02).unwrap();
            let moved: f64 = (apart.iter().zip(&spheres))
                .map(|(new, old)| (new.position - old.position).norm_squared())
                .sum();
            assert!(moved < 0.3 * noise, "{moved} of {noise}");
            apart.iter_mut().for_each(|sphere| sphere.radius += 0.01);
            assert_eq!(check_spheres(&cell, &apart), Ok(()));
        }
    }

    #[test]
    fn equal_centres_part_and_a_heap_is_refused() {
        let cell = SimulationBox::periodic([7.0; 3]).unwrap();
        let heap = |count| separate(&cell, &vec![Sphere::new([1.0; 3], 1.2); count], 0.0);
        assert!(heap(3).is_ok());
        for count in [40, 5000] {
            assert!(matches!(heap(count), Err(GeometryError::Jammed { .. })));
        }
    }
}
