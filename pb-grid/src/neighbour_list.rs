//! Each sphere's neighbours, kept from one step of a dynamics to the next.

use crate::{CellList, GeometryError, Neighbour, PairSearch, SimulationBox, Sphere, Vector};

/// The skin, as a share of the mean distance between spheres. It adds about as many candidates as
/// a liquid has nearest neighbours, and lasts for tens of steps.
const SKIN: f64 = 0.25;

/// A Verlet list of the spheres whose surfaces lie within a reach of each other, periodic images
/// included. It rebuilds itself when it must. The neighbours that it gives, their order and the bits
/// of their offsets do not depend on when that was, so it need not be saved.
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
    sides: Vector,
    reach: f64,
    skin: f64,
    spheres: Vec<Sphere>,
    /// The spheres as they were when the list was built.
    anchors: Vec<Sphere>,
    /// The candidates of sphere n are `images[starts[n]..starts[n + 1]]`, sorted.
    starts: Vec<usize>,
    images: Vec<Image>,
    builds: usize,
}

/// A sphere, moved by whole box lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Image {
    index: u32,
    turns: [i32; 3],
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
        // The margin keeps rounding from deciding whether a pair is listed.
        let room = (0.499 * self.skin).powi(2);
        let stays = |(now, then): (&Sphere, &Sphere)| {
            now.radius == then.radius && (now.position - then.position).norm_squared() <= room
        };
        let holds = self.cell == Some(*cell)
            && self.reach == reach
            && self.anchors.len() == spheres.len()
            && spheres.iter().zip(&self.anchors).all(stays);
        if !holds {
            self.build(cell, spheres, reach)?;
        }
        self.spheres.clear();
        self.spheres.extend_from_slice(spheres);
        Ok(())
    }

    /// The neighbours of `sphere` at the last [`update`](Self::update), by rising index. Each pair
    /// appears from both sides.
    #[inline]
    pub fn of(&self, sphere: usize) -> impl Iterator<Item = Neighbour> {
        let own = self.spheres[sphere];
        let candidates = &self.images[self.starts[sphere]..self.starts[sphere + 1]];
        candidates.iter().filter_map(move |image| {
            let (index, turns) = (image.index as usize, image.turns.map(f64::from));
            let other = &self.spheres[index];
            let offset =
                other.position - own.position + self.sides.component_mul(&Vector::from(turns));
            let range = own.radius + other.radius + self.reach;
            (offset.norm_squared() < range * range).then_some(Neighbour { index, offset })
        })
    }

    /// How often the list has been built.
    pub fn builds(&self) -> usize {
        self.builds
    }

    fn build(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        reach: f64,
    ) -> Result<(), GeometryError> {
        let sides = Vector::from(cell.lengths());
        let countable = |sphere: &Sphere| {
            let turns = sphere.position.component_div(&sides);
            turns.iter().all(|turns| turns.abs() < 1e8) && sphere.radius > 0.0
        };
        if let Some(index) = spheres.iter().position(|sphere| !countable(sphere)) {
            return Err(GeometryError::BadSphere { index });
        }
        let skin = skin(cell, spheres, reach);
        let radii = || spheres.iter().map(|sphere| sphere.radius);
        let range = |radius: f64| 2.0 * radius + reach + skin;
        PairSearch::check(cell, spheres.len(), range(radii().fold(0.0, f64::max)))?;
        let typical = range(radii().fold(f64::MAX, f64::min).min(sides.max()));
        let bins = CellList::new(cell, spheres.iter().map(|s| s.position), typical);

        // The larger of two finds the pair, so that small spheres need not look far.
        let mut pairs = Vec::new();
        for (first, own) in spheres.iter().enumerate() {
            bins.for_each_within(own.position, range(own.radius), |found| {
                let other = &spheres[found.index];
                let listed = own.radius + other.radius + reach + skin;
                if (other.radius, found.index) <= (own.radius, first)
                    && found.offset.norm_squared() <= listed * listed
                {
                    let shift = found.offset - (other.position - own.position);
                    let turns: [i32; 3] =
                        shift.component_div(&sides).map(|x| x.round() as i32).into();
                    if found.index != first || turns > [0; 3] {
                        pairs.push((first as u32, found.index as u32, turns));
                    }
                }
            });
        }
        self.sort(spheres.len(), &pairs);
        (self.cell, self.sides, self.reach, self.skin) = (Some(*cell), sides, reach, skin);
        self.anchors.clear();
        self.anchors.extend_from_slice(spheres);
        self.builds += 1;
        Ok(())
    }

    fn sort(&mut self, count: usize, pairs: &[(u32, u32, [i32; 3])]) {
        self.starts.clear();
        self.starts.resize(count + 1, 0);
        for &(first, second, _) in pairs {
            self.starts[first as usize] += 1;
            self.starts[second as usize] += 1;
        }
        for sphere in 0..count {
            self.starts[sphere + 1] += self.starts[sphere];
        }
        self.images.resize(2 * pairs.len(), Image::default());
        for &(first, second, turns) in pairs {
            for (own, index, turns) in [(first, second, turns), (second, first, turns.map(|x| -x))]
            {
                self.starts[own as usize] -= 1;
                self.images[self.starts[own as usize]] = Image { index, turns };
            }
        }
        for ends in self.starts.windows(2) {
            self.images[ends[0]..ends[1]].sort_unstable();
        }
    }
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
    use crate::random_packing;

    #[test]
    fn an_old_list_gives_the_bits_of_a_new_one_and_all_neighbours() {
        let radii: Vec<f64> = (0..40).map(|i| 0.3 + 0.02 * f64::from(i % 30)).collect();
        for make in [SimulationBox::periodic, SimulationBox::slit] {
            let cell = make([3.1, 14.0, 9.0]).unwrap();
            let mut spheres = random_packing(&cell, &radii, 0.0, 3).unwrap();
            let (mut kept, reach) = (NeighbourList::default(), 2.2);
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
