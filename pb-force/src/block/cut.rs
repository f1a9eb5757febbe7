//! The small periodic box into which some spheres and their surroundings are copied.

use pb_grid::nalgebra::Matrix3;
use pb_grid::{GeometryError, SimulationBox, Sphere, Vector};
use pb_solve::{Part, Problem, Region, SolveError};

use super::{Core, Surroundings};

/// The room for spheres to wander before the box is laid anew, and the narrowest gap across the
/// seam. Both are shares of the mean distance between spheres, or of the depth if that is less. A
/// wider seam costs grid points, and a narrower one makes close pairs.
const SLACK: f64 = 0.2;
const SEAM_GAP: f64 = 0.25;

/// Two fractions of each edge.
type Bounds = [[f64; 2]; 3];

/// The distances between opposite faces.
pub fn widths(cell: &SimulationBox) -> [f64; 3] {
    let edges = cell.vectors().map(Vector::from);
    [0, 1, 2].map(|axis| cell.volume() / edges[(axis + 1) % 3].cross(&edges[(axis + 2) % 3]).norm())
}

/// Gives the fractions of a position, in the image that is nearest to the middle of some bounds.
#[derive(Clone, Copy, Debug)]
pub struct Locator {
    to_fractions: Matrix3<f64>,
    middle: Vector,
    is_slit: bool,
}

impl Locator {
    pub fn new(cell: &SimulationBox, middle: Vector) -> Self {
        let columns = [Vector::x(), Vector::y(), Vector::z()].map(|axis| cell.fractions(axis));
        Self {
            to_fractions: Matrix3::from_columns(&columns),
            middle,
            is_slit: cell.is_slit(),
        }
    }

    #[inline]
    pub fn locate(&self, position: Vector) -> Vector {
        let fractions = self.to_fractions * position;
        let mut turns = (fractions - self.middle).map(|x| (x + 0.5_f64.copysign(x)) as i64 as f64);
        if self.is_slit {
            turns.z = 0.0;
        }
        fractions - turns
    }
}

pub fn middle(region: Region) -> Vector {
    0.5 * (Vector::from(region.lower) + Vector::from(region.upper))
}

/// Where a block is cut from its box. It is shared with `pb-fit`, and no part of the interface.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub(super) cell: SimulationBox,
    pub(super) widths: [f64; 3],
    pub(super) locator: Locator,
    region: Region,
    /// The region, widened to hold the wanted spheres.
    pub(super) hull: Bounds,
    pub(super) depth: f64,
    /// No sphere beyond these is taken. They are infinite along an edge that stays periodic.
    limits: Bounds,
    /// The ends of the small box, where it is cut.
    ends: [Option<[f64; 2]>; 3],
}

impl Cut {
    /// For the spheres `own` and their `region`, with surroundings of this `depth`, so much `slack`
    /// beyond, and a `seam` that no centre lies in.
    pub fn new(
        problem: &Problem,
        own: &[usize],
        region: Region,
        [depth, slack, seam]: [f64; 3],
    ) -> Self {
        let (cell, locator) = (problem.cell, Locator::new(&problem.cell, middle(region)));
        let mut hull = [0, 1, 2].map(|axis| [region.lower[axis], region.upper[axis]]);
        for &sphere in own {
            let place = locator.locate(problem.spheres[sphere].position);
            for (ends, &x) in hull.iter_mut().zip(&place) {
                *ends = [ends[0].min(x), ends[1].max(x)];
            }
        }
        // The surroundings lie round the spheres, even where those have left their region.
        let locator = Locator::new(&cell, hull.map(|[low, high]| low.midpoint(high)).into());
        let mut cut = Self {
            cell,
            widths: widths(&cell),
            locator,
            region,
            hull,
            depth,
            limits: [[f64::NEG_INFINITY, f64::INFINITY]; 3],
            ends: [None; 3],
        };
        let (limits, ends) = (
            cut.within(depth + slack),
            cut.within(depth + slack + 0.5 * seam),
        );
        for axis in 0..3 {
            if cell.is_periodic(axis) && ends[axis][1] - ends[axis][0] < 1.0 {
                cut.ends[axis] = Some(ends[axis]);
            }
            if cut.ends[axis].is_some() || !cell.is_periodic(axis) {
                cut.limits[axis] = limits[axis];
            }
        }
        cut
    }

    /// One for a field, with the box of the `last` if that still serves, so that its grid can stay.
    pub(super) fn lasting(
        problem: &Problem,
        own: &[usize],
        region: Region,
        depth: f64,
        last: Option<Self>,
    ) -> Self {
        let [slack, seam] = margins(problem, own.len(), region, depth);
        let cut = Self::new(problem, own, region, [depth, slack, seam]);
        last.and_then(|last| cut.in_box_of(&last, [4.0 * slack, 0.9 * seam]))
            .unwrap_or(cut)
    }

    /// The same in the box of `last`, if that holds the surroundings with no more than `spare` to
    /// either side, and has at least this `seam`.
    pub fn in_box_of(&self, last: &Self, [spare, seam]: [f64; 2]) -> Option<Self> {
        let [least, most] = [0.0, spare].map(|margin| self.within(self.depth + margin));
        let serves = |axis: usize| {
            let [low, high] = last.limits[axis];
            if !low.is_finite() {
                return !self.limits[axis][0].is_finite();
            }
            (most[axis][0]..=least[axis][0]).contains(&low)
                && (least[axis][1]..=most[axis][1]).contains(&high)
                && last.ends[axis]
                    .is_none_or(|ends| 2.0 * (low - ends[0]) * self.widths[axis] >= seam)
        };
        (0..3).all(serves).then_some(Self {
            limits: last.limits,
            ends: last.ends,
            ..*self
        })
    }

    fn within(&self, distance: f64) -> Bounds {
        [0, 1, 2].map(|axis| {
            let ([low, high], more) = (self.hull[axis], distance / self.widths[axis]);
            [low - more, high + more]
        })
    }

    /// Whether it leaves out any part of the box.
    pub(super) fn is_partial(&self) -> bool {
        (0..3).any(|axis| self.is_cut(axis))
    }

    pub(super) fn is_cut(&self, axis: usize) -> bool {
        let [low, high] = self.within(self.depth)[axis];
        self.ends[axis].is_some() || (!self.cell.is_periodic(axis) && (low > 0.0 || high < 1.0))
    }

    /// Refuses surroundings that lack some of the spheres that it takes.
    pub fn check(&self, around: &Surroundings) -> Result<(), SolveError> {
        let Some((known, given)) = around.known else {
            return Ok(());
        };
        let turns = middle(self.region)
            - Locator::new(&self.cell, middle(known))
                .locate(Matrix3::from(self.cell.vectors()) * middle(self.region));
        let need = |axis: usize| {
            let ([low, high], (lower, upper)) = (
                self.within(self.depth)[axis],
                (known.lower[axis], known.upper[axis]),
            );
            let for_all = 0.5 * (1.0 - (upper - lower));
            self.widths[axis]
                * if !self.cell.is_periodic(axis) {
                    (lower - low.max(0.0)).max(high.min(1.0) - upper)
                } else if self.ends[axis].is_some() {
                    (lower + turns[axis] - low)
                        .max(high - turns[axis] - upper)
                        .min(for_all)
                } else {
                    for_all
                }
        };
        let needed = (0..3).map(need).fold(0.0, f64::max);
        if needed <= given {
            Ok(())
        } else {
            Err(SolveError::Shallow { needed, given })
        }
    }

    /// The fractions of `position`, and how far it is from the wanted spheres' bounds. That counts
    /// no edge that stays periodic, and is infinite beyond the slack.
    #[inline]
    pub fn locate(&self, position: Vector) -> (Vector, f64) {
        let (place, mut distance) = (self.locator.locate(position), 0.0_f64);
        for axis in 0..3 {
            let ([low, high], [first, last], x) = (self.hull[axis], self.limits[axis], place[axis]);
            if !(first <= x && x <= last) {
                return (place, f64::INFINITY);
            } else if first.is_finite() {
                distance = distance.max((low - x).max(x - high) * self.widths[axis]);
            }
        }
        (place, distance)
    }

    /// Whether these fractions lie in the small box, along the edges that are cut.
    #[inline]
    pub fn holds(&self, place: Vector) -> bool {
        (self.ends.iter().zip(&place))
            .all(|(ends, x)| ends.is_none_or(|[low, high]| (low..high).contains(x)))
    }

    fn spans(&self) -> [[f64; 2]; 3] {
        self.ends
            .map(|ends| ends.map_or([0.0, 1.0], |[low, high]| [low, high - low]))
    }

    /// The small box.
    pub fn cell(&self) -> Result<SimulationBox, GeometryError> {
        let spans = self.spans();
        let edges = [0, 1, 2].map(|axis| self.cell.vectors()[axis].map(|x| x * spans[axis][1]));
        if self.cell.is_slit() {
            SimulationBox::slit([0, 1, 2].map(|axis| edges[axis][axis]))
        } else {
            SimulationBox::tilted(edges)
        }
    }

    /// Gives the position in the small box for the fractions of one in the large.
    pub fn placer(&self) -> impl Fn(Vector) -> Vector + use<> {
        let start = Vector::from(self.spans().map(|span| span[0]));
        let edges = Matrix3::from(self.cell.vectors());
        move |place| edges * (place - start)
    }

    /// The small box with the spheres of `problem` at these `indices`, and no part.
    pub fn problem(
        &self,
        problem: &Problem,
        indices: impl Iterator<Item = usize>,
    ) -> Result<Problem, SolveError> {
        let (mut small, place) = (
            Problem::new(self.cell()?, problem.medium.clone()),
            self.placer(),
        );
        small.walls.clone_from(&problem.walls);
        for index in indices {
            let sphere = problem.spheres[index];
            let position = place(self.locator.locate(sphere.position));
            small.push(
                Sphere::new(position, sphere.radius),
                problem.surfaces[index].clone(),
            );
        }
        Ok(small)
    }

    /// The problem of the spheres `own` and of their surroundings, each sorted by id, those ids and the core.
    /// A sphere that `stays` is kept within the slack too, so that none flickers in and out.
    pub(super) fn gather(
        &self,
        around: Surroundings,
        own: &[usize],
        stays: &dyn Fn(u64) -> bool,
    ) -> Result<(Problem, Vec<u64>, Core), SolveError> {
        self.check(&around)?;
        let sorted = |mut members: Vec<(u64, usize)>| {
            members.sort_unstable();
            members.dedup_by_key(|member| member.0);
            members
        };
        let mut members = sorted(own.iter().map(|&index| (around.id(index), index)).collect());
        if members.len() != own.len() {
            let message = "a sphere is wanted twice; list each once, and give each its own id";
            return Err(SolveError::Invalid(message.into()));
        }
        let mut others = Vec::new();
        for (index, sphere) in around.problem.spheres.iter().enumerate() {
            if !sphere.position.iter().all(|x| x.is_finite()) {
                return Err(GeometryError::BadSphere { index }.into());
            }
            let (id, (_, distance)) = (around.id(index), self.locate(sphere.position));
            if (distance <= self.depth || (distance.is_finite() && stays(id)))
                && members
                    .binary_search_by_key(&id, |member| member.0)
                    .is_err()
            {
                others.push((id, index));
            }
        }
        let wanted = members.len();
        members.extend(sorted(others));
        let mut problem = self.problem(around.problem, members.iter().map(|member| member.1))?;
        let spans = self.spans();
        let inside =
            |ends: [f64; 3]| [0, 1, 2].map(|axis| (ends[axis] - spans[axis][0]) / spans[axis][1]);
        let mut region = self.region;
        (region.lower, region.upper) = (inside(region.lower), inside(region.upper));
        problem.part = Some(Part::new(wanted, region));
        let core = around
            .core
            .map(|stiffness| Core::part(&mut problem, stiffness));
        let ids = members.iter().map(|member| member.0).collect();
        Ok((problem, ids, core.transpose()?.unwrap_or_default()))
    }
}

/// The slack and the seam of a block with so many spheres in its `region`.
pub fn margins(problem: &Problem, count: usize, region: Region, depth: f64) -> [f64; 2] {
    let scale = (region.share() * problem.cell.volume() / count as f64)
        .cbrt()
        .min(depth);
    let largest = problem
        .spheres
        .iter()
        .fold(0.0, |most, s| s.radius.max(most));
    [SLACK * scale, 2.0 * largest + SEAM_GAP * scale.max(largest)]
}
