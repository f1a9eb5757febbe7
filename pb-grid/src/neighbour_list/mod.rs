//! Each sphere's neighbours, kept from one step of a dynamics to the next.

mod search;

use rayon::prelude::*;

use crate::{GeometryError, Neighbour, PairSearch, SimulationBox, Sphere, Vector};

/// The thinnest skin, as a share of the mean distance between spheres. It adds about as many
/// candidates as a liquid has nearest neighbours.
const SKIN: f64 = 0.25;
/// The skin is widened after a list that lasted for fewer updates than the first, and narrowed beyond
/// the second. In a crystal of 8788 spheres, lists that lasted twice as long made a step 3% dearer.
const LIFETIMES: [usize; 2] = [16, 80];
const WIDENING: f64 = 1.27;
const MOST_WIDENINGS: i32 = 5;
const SPHERES_PER_SHARE: usize = 512;

/// A Verlet list of the spheres whose surfaces lie within a reach of each other, periodic images
/// included. It rebuilds itself when it must, with a skin that suits how fast the spheres move.
/// The neighbours that it gives, their order and the bits of their offsets do not depend on when
/// that was, so it need not be saved.
///
/// ```
/// use pb_grid::{NeighbourList, SimulationBox, Sphere};
///
/// let cell = SimulationBox::periodic([10.0; 3])?;
/// let spheres = [Sphere::new([9.0, 5.0, 5.0], 0.5), Sphere::new([1.0, 5.0, 5.0], 1.2)];
/// let mut list = NeighbourList::default();
/// list.update(&cell, &spheres, 0.4)?;
/// let offsets: Vec<f64> = list.of(0).map(|other| other.offset.x).collect();
/// assert_eq!(offsets, [2.0]);
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct NeighbourList {
    cell: Option<SimulationBox>,
    reach: f64,
    skin: f64,
    spheres: Vec<Sphere>,
    /// The spheres as they were when the list was built.
    anchors: Vec<Sphere>,
    /// The candidates of sphere n are `images[starts[n]..starts[n + 1]]`, sorted.
    starts: Vec<usize>,
    images: Vec<Image>,
    /// The moves by whole edges that occur. The first is none.
    shifts: Vec<Vector>,
    builds: usize,
    /// The updates since the last build.
    age: usize,
    widenings: i32,
}

/// A sphere, moved by one of the shifts. It is small, since a large list does not fit in the cache.
#[derive(Clone, Copy, Debug, Default)]
pub struct Image {
    index: u32,
    shift: u32,
}

impl NeighbourList {
    /// About how many candidates a sphere has if all are spread evenly. Each takes up to 32 bytes.
    pub fn expected_candidates(cell: &SimulationBox, spheres: &[Sphere], reach: f64) -> f64 {
        let count = spheres.len().max(1) as f64;
        let diameter = 2.0 * spheres.iter().map(|s| s.radius).sum::<f64>() / count;
        let range = diameter + reach + skin(cell, spheres, reach);
        let height = if cell.is_slit() {
            cell.lengths()[2].min(4.0 / 3.0 * range)
        } else {
            4.0 / 3.0 * range
        };
        std::f64::consts::PI * range * range * height * count / cell.volume()
    }

    /// Takes the present `spheres`, which may lie in any periodic image. `reach` is the widest gap
    /// between the surfaces of two neighbours.
    pub fn update(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        reach: f64,
    ) -> Result<(), GeometryError> {
        let suits =
            self.cell == Some(*cell) && self.reach == reach && self.anchors.len() == spheres.len();
        if !(suits && self.follow(spheres)) {
            if suits {
                let change =
                    i32::from(self.age < LIFETIMES[0]) - i32::from(self.age > LIFETIMES[1]);
                self.widenings = (self.widenings + change).clamp(0, MOST_WIDENINGS);
            }
            self.build(cell, spheres, reach)?;
            self.age = 0;
        }
        self.age += 1;
        Ok(())
    }

    /// Takes the `spheres`, and says whether the list still holds for them.
    fn follow(&mut self, spheres: &[Sphere]) -> bool {
        const SHARE: usize = 4 * SPHERES_PER_SHARE;
        let skin = self.skin;
        let given = spheres
            .par_chunks(SHARE)
            .zip(self.anchors.par_chunks(SHARE));
        (self.spheres.par_chunks_mut(SHARE).zip(given)).all(|(kept, (spheres, anchors))| {
            kept.copy_from_slice(spheres);
            all_stay(spheres, anchors, skin)
        })
    }

    /// The neighbours of `sphere` at the last [`update`](Self::update), by rising index. Each pair
    /// appears from both sides.
    #[inline]
    pub fn of(&self, sphere: usize) -> impl Iterator<Item = Neighbour> {
        self.candidates(sphere).filter_map(|(other, contact)| {
            let range = contact + self.reach;
            (other.offset.norm_squared() < range * range).then_some(other)
        })
    }

    /// The neighbours of `sphere` among some that are out of reach, each with the sum of the two
    /// radii. It is for kernels that sift them without a branch.
    #[inline]
    pub fn candidates(&self, sphere: usize) -> impl ExactSizeIterator<Item = (Neighbour, f64)> {
        let (own, spheres, shifts) = (self.spheres[sphere], &self.spheres[..], &self.shifts[..]);
        let candidates = &self.images[self.starts[sphere]..self.starts[sphere + 1]];
        candidates.iter().map(move |image| {
            let (index, shift) = (image.index as usize, &shifts[image.shift as usize]);
            let other = &spheres[index];
            let along = |axis: usize| other.position[axis] - own.position[axis] + shift[axis];
            let offset = Vector::new(along(0), along(1), along(2));
            (Neighbour { index, offset }, own.radius + other.radius)
        })
    }

    /// How often the list has been built.
    pub fn builds(&self) -> usize {
        self.builds
    }

    /// Whether an update with these `spheres` would keep the list.
    #[doc(hidden)]
    pub fn would_last(&self, cell: &SimulationBox, spheres: &[Sphere]) -> bool {
        self.cell == Some(*cell)
            && self.anchors.len() == spheres.len()
            && all_stay(spheres, &self.anchors, self.skin)
    }

    /// Makes the next update build it anew, as if a sphere had moved too far.
    #[doc(hidden)]
    pub fn expire(&mut self) {
        self.anchors
            .iter_mut()
            .take(1)
            .for_each(|anchor| anchor.radius = 0.0);
    }

    fn build(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        reach: f64,
    ) -> Result<(), GeometryError> {
        let countable = |sphere: &Sphere| {
            let turns = cell.fractions(sphere.position);
            turns.iter().all(|turns| turns.abs() < 1e8) && sphere.radius > 0.0
        };
        if let Some(index) = spheres.iter().position(|sphere| !countable(sphere)) {
            return Err(GeometryError::BadSphere { index });
        }
        let thinnest = skin(cell, spheres, reach);
        let radii = || spheres.iter().map(|sphere| sphere.radius);
        let longest = 2.0 * radii().fold(0.0, f64::max) + reach + thinnest;
        PairSearch::check(cell, spheres.len(), longest)?;
        let skin = thinnest * WIDENING.powi(self.widenings);

        let found = search::find_pairs(cell, spheres, reach + skin);
        let all_turns = search::sort(&found, spheres.len(), &mut self.starts, &mut self.images);
        let (sides, edges) = (Vector::from(cell.lengths()), cell.edges());
        let shift = |turns: [i32; 3]| {
            let turns = Vector::from(turns.map(f64::from));
            edges.map_or(sides.component_mul(&turns), |edges| edges * turns)
        };
        self.shifts = all_turns.into_iter().map(shift).collect();
        (self.cell, self.reach, self.skin) = (Some(*cell), reach, skin);
        spheres.clone_into(&mut self.anchors);
        spheres.clone_into(&mut self.spheres);
        self.builds += 1;
        Ok(())
    }
}

/// Whether a list with this `skin` that was built for the `anchors` holds for the `spheres`.
fn all_stay(spheres: &[Sphere], anchors: &[Sphere], skin: f64) -> bool {
    // The margin keeps rounding from deciding whether a pair is listed.
    let room = (0.499 * skin).powi(2);
    spheres.iter().zip(anchors).all(|(now, then)| {
        now.radius == then.radius && (now.position - then.position).norm_squared() <= room
    })
}

/// A sediment in a tall box is closer than its mean distance, so the range limits the skin too.
fn skin(cell: &SimulationBox, spheres: &[Sphere], reach: f64) -> f64 {
    let count = spheres.len().max(1) as f64;
    let diameter = 2.0 * spheres.iter().map(|s| s.radius).sum::<f64>() / count;
    SKIN * (cell.volume() / count).cbrt().min(2.0 * (diameter + reach))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CellList, random_packing};

    #[test]
    fn an_old_list_gives_the_bits_of_a_new_one_and_all_neighbours() {
        let radii: Vec<f64> = (0..40).map(|i| 0.3 + 0.02 * f64::from(i % 30)).collect();
        // The two reaches take the two ways of searching.
        for (make, reach) in [SimulationBox::periodic, SimulationBox::slit]
            .into_iter()
            .flat_map(|make| [(make, 2.2), (make, 0.1)])
        {
            let cell = make([3.1, 14.0, 9.0]).unwrap();
            let mut spheres = random_packing(&cell, &radii, 0.0, 3).unwrap();
            let mut kept = NeighbourList::default();
            for step in 0..30 {
                for (index, sphere) in spheres.iter_mut().enumerate() {
                    let phase = index as f64 + 0.1 * f64::from(step);
                    sphere.position += 0.06 * Vector::new(phase.sin(), (2.0 * phase).cos(), 0.0);
                }
                let mut fresh = NeighbourList::default();
                fresh.update(&cell, &spheres, reach).unwrap();
                kept.update(&cell, &spheres, reach).unwrap();
                let bins = CellList::new(&cell, spheres.iter().map(|s| s.position), 3.0);
                for (index, own) in spheres.iter().enumerate() {
                    assert!(kept.of(index).eq(fresh.of(index)));
                    let mut count = 0;
                    bins.for_each_within(own.position, 5.0, |found| {
                        let gap = found.offset.norm() - own.radius - spheres[found.index].radius;
                        count += usize::from(gap < reach);
                    });
                    assert_eq!(kept.of(index).count() + 1, count);
                }
            }
            assert!((2..10).contains(&kept.builds()), "{}", kept.builds());
        }
    }
}
