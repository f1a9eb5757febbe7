//! The exact forces of pairs, summed.

mod basis;
mod exact;
mod many_body;
mod part;
mod survey;
mod table;
mod tensor;

use std::sync::{Arc, OnceLock};

use pb_grid::{NeighbourList, PairSearch, SimulationBox, Vector};
use pb_solve::pair::{self, Interaction, SMALLEST_GAP};
use pb_solve::{Accuracy, Kinds, Medium, Plan, Problem, SolveError};
use rayon::prelude::*;

use basis::{Basis, Blend};
pub use exact::{ExactPairs, Node};
pub use many_body::ManyBody;
pub(crate) use survey::Survey;
use table::{Knots, Piece, Table};

/// Forces are dropped where they are below this share of the smallest allowed error ...
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// ... which counts as no more than this share of the strongest force at contact.
const SHARE_OF_CONTACT: f64 = 0.1;
/// The work is cut by the number of spheres alone, so sums do not depend on the number of threads.
const SPHERES_PER_TASK: usize = 256;

/// The force of each two spheres alone, and of each sphere and wall alone, summed. Each term keeps
/// the accuracy; what third bodies change is left out, and [`many_body`](Self::many_body) says how
/// much that is.
///
/// A table of [`pb_solve::pair`] is made when its two kinds first meet. Spheres with a spread of radii
/// or charges share a few tables. Results depend on the problem alone, not on earlier calls or on the
/// number of threads.
///
/// ```
/// use pb_force::PairSum;
/// use pb_grid::{SimulationBox, Sphere, Vector};
/// use pb_solve::{Accuracy, Medium, Problem};
///
/// let medium = Medium::with_salt(0.012, 50.0)?;
/// let mut problem = Problem::new(SimulationBox::periodic([9.0; 3])?, medium);
/// problem.push_charged(Sphere::new([1.0, 1.0, 1.0], 1.0), 25e3);
/// problem.push_charged(Sphere::new([3.1, 1.0, 1.0], 1.0), 25e3);
/// let mut forces = [Vector::zeros(); 2];
/// PairSum::new(&problem, Accuracy::default())?.evaluate(&problem, &mut forces)?;
/// assert!((forces[1].x / 109.83 - 1.0).abs() < 1e-2);
/// # Ok::<(), pb_solve::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct PairSum {
    accuracy: Accuracy,
    medium: Medium,
    cell: SimulationBox,
    /// Of the spheres, and then of the walls.
    kinds: Kinds,
    count: usize,
    basis: Basis,
    knots: Knots,
    negligible: f64,
    /// For the bodies i ≤ j, at j(j + 1)/2 + i.
    tables: Vec<OnceLock<Box<Result<Table, SolveError>>>>,
    /// What the walls of a slit do to each other, per area.
    plates: Interaction,
    /// The free energy of all bodies when far apart.
    own_energy: f64,
    list: NeighbourList,
}

/// What [`PairSum::evaluate`] finds beside the forces.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PairTotals {
    /// The free energy, with each sphere's and wall's own layer, as [`Solution`](crate::Solution) has it.
    pub free_energy: f64,
    /// The part of it that comes from the pairs.
    pub pair_energy: f64,
    /// The osmotic pressure, without the spheres' ideal part. In a slit it is that along z.
    pub pressure: f64,
    /// The force per area that pushes the lower and the upper wall outwards, in a slit.
    pub wall_pressures: Option<[f64; 2]>,
}

/// A sphere or a wall within reach of a sphere.
#[derive(Clone, Copy)]
struct Contact {
    /// The index of a sphere, or the number of spheres plus that of a wall.
    body: usize,
    /// To the centre, or to the nearest point of the wall.
    offset: Vector,
    distance: f64,
    gap: f64,
}

#[derive(Default)]
struct Sums {
    energy: f64,
    /// Σ r·F along each axis.
    virial: Vector,
    on_walls: [f64; 2],
    overlap: bool,
}

impl PairSum {
    /// The name of this method in a [`SolveReport`](pb_solve::SolveReport).
    pub const NAME: &str = "pair-sum";

    /// Prepares for the spheres and walls of `problem`, wherever the spheres will be. The medium
    /// must be a reservoir of salt.
    pub fn new(problem: &Problem, accuracy: Accuracy) -> Result<Self, SolveError> {
        Accuracy::new(accuracy.relative, accuracy.force_floor)?;
        problem.check()?;
        let Some(kappa) = problem.medium.kappa() else {
            return Err(SolveError::Invalid(
                "without salt there is no isolated pair; add salt, or solve for the field".into(),
            ));
        };
        let kinds: Kinds = problem.signatures().collect();
        let basis = Basis::new(problem, &kinds, 0.0, accuracy)?;
        let (reach, negligible) = reach(problem, &basis, kappa, accuracy);
        let largest = problem.spheres.iter().map(|s| s.radius).fold(0.0, f64::max);
        PairSearch::check(&problem.cell, problem.spheres.len(), reach + 2.0 * largest)?;
        let mut sum = Self {
            accuracy,
            medium: problem.medium.clone(),
            cell: problem.cell,
            count: problem.spheres.len(),
            knots: Knots::new(kappa, reach, accuracy.relative),
            negligible,
            tables: vec![OnceLock::new(); basis.bodies.len() * (basis.bodies.len() + 1) / 2],
            plates: Interaction::default(),
            own_energy: 0.0,
            list: NeighbourList::default(),
            kinds,
            basis,
        };
        sum.own_energy = (0..sum.count).map(|body| sum.blend(body).free_energy).sum();
        if problem.cell.is_slit() {
            let walls = [0, 1].map(|wall| sum.blend(sum.count + wall));
            let [lower, upper] = walls.map(|wall| &sum.basis.bodies[wall.first]);
            let own = sum.area() * (walls[0].free_energy + walls[1].free_energy);
            sum.plates = pair::plates(lower, upper, problem.cell.lengths()[2])?;
            sum.own_energy += own;
        }
        Ok(sum)
    }

    /// Whether `problem` differs from the one that this was made for only by its positions.
    pub fn suits(&self, problem: &Problem) -> bool {
        self.cell == problem.cell
            && self.count == problem.spheres.len()
            && self.medium.bjerrum_length == problem.medium.bjerrum_length
            && Arc::ptr_eq(&self.medium.electrolyte, &problem.medium.electrolyte)
            && self.kinds.fit(problem.signatures())
    }

    /// The gap between two surfaces beyond which their force is zero.
    pub fn reach(&self) -> f64 {
        self.knots.reach()
    }

    /// How many exact solves the tables have taken so far.
    pub fn solves(&self) -> usize {
        let built = self
            .tables
            .iter()
            .filter_map(|table| table.get()?.as_ref().as_ref().ok());
        built.map(Table::solves).sum()
    }

    /// The tables and the memory that `problem` needs.
    pub fn plan(&self, problem: &Problem) -> Plan {
        let mut plan = Plan::default();
        plan.description = format!(
            "exact pair forces out to a gap of {:.3}, from at most {} {}",
            self.reach(),
            self.tables.len(),
            if self.tables.len() == 1 {
                "table"
            } else {
                "tables"
            },
        );
        let each = 400.0 + 32.0 * self.candidates(problem);
        plan.bytes = each * self.count as f64 + 1e4 * self.tables.len() as f64;
        plan
    }

    fn candidates(&self, problem: &Problem) -> f64 {
        NeighbourList::expected_candidates(&problem.cell, &problem.spheres, self.reach())
    }

    /// About how many entries of the tables one evaluation reads, and how many tables there can be.
    pub(crate) fn work(&self, problem: &Problem) -> (f64, usize) {
        let terms: usize = (0..self.count)
            .map(|i| self.blend(i).weights.len().pow(2))
            .sum();
        (terms as f64 * self.candidates(problem), self.tables.len())
    }

    /// Writes the force on each sphere to `forces`. It starts afresh if `problem` does not
    /// [suit](Self::suits).
    pub fn evaluate(
        &mut self,
        problem: &Problem,
        forces: &mut [Vector],
    ) -> Result<PairTotals, SolveError> {
        if forces.len() != problem.spheres.len() {
            return Err(SolveError::Invalid(format!(
                "there are {} spheres and {} forces; give one force a sphere",
                problem.spheres.len(),
                forces.len()
            )));
        }
        self.place(problem)?;
        let task = |(task, forces): (usize, &mut [Vector])| {
            let mut sums = Sums::default();
            for (sphere, force) in (task * SPHERES_PER_TASK..).zip(forces) {
                *force = self.add_sphere(problem, sphere, &mut sums)?;
            }
            Ok(sums)
        };
        let tasks: Vec<Result<Sums, SolveError>> = (forces
            .par_chunks_mut(SPHERES_PER_TASK)
            .enumerate()
            .map(task))
        .collect();
        let mut total = Sums::default();
        for sums in tasks {
            let sums = sums?;
            total.energy += sums.energy;
            total.virial += sums.virial;
            total.on_walls = [0, 1].map(|wall| total.on_walls[wall] + sums.on_walls[wall]);
            total.overlap |= sums.overlap;
        }
        if total.overlap {
            problem.check()?;
        }
        let (slit, area) = (self.cell.is_slit(), self.area());
        let pair_energy = total.energy + area * self.plates.energy;
        let virial = if slit {
            total.virial.z
        } else {
            total.virial.mean()
        };
        Ok(PairTotals {
            free_energy: self.own_energy + pair_energy,
            pair_energy,
            pressure: virial / self.cell.volume() + self.plates.force,
            wall_pressures: slit.then(|| total.on_walls.map(|f| f / area + self.plates.force)),
        })
    }

    /// The charge of each sphere, and in a slit the mean charge densities of the two walls. `problem`
    /// must be the one last evaluated.
    pub fn charges(&self, problem: &Problem) -> Result<(Vec<f64>, Option<[f64; 2]>), SolveError> {
        self.check_placed(problem)?;
        let (mut charges, mut responds) = (Vec::new(), Vec::new());
        for (body, (radius, surface)) in problem.bodies().enumerate() {
            let area = radius.map_or(1.0, |a| 4.0 * std::f64::consts::PI * a * a);
            let fixed = surface.fixed_density();
            charges.push(fixed.map_or(self.blend(body).charge, |density| density * area));
            responds.push(fixed.is_none());
        }
        for sphere in 0..self.count {
            for contact in self.contacts(problem, sphere) {
                let at_wall = contact.body >= self.count;
                if responds[sphere] {
                    charges[sphere] += self.induced(sphere, contact.body, contact.gap)?;
                }
                if at_wall && responds[contact.body] {
                    let induced = self.induced(contact.body, sphere, contact.gap)?;
                    charges[contact.body] += induced / self.area();
                }
            }
        }
        let walls = charges.split_off(self.count);
        let with_other_wall = |wall: usize| walls[wall] + self.plates.induced_charges[wall];
        Ok((
            charges,
            self.cell.is_slit().then(|| [0, 1].map(with_other_wall)),
        ))
    }

    fn place(&mut self, problem: &Problem) -> Result<(), SolveError> {
        if !self.suits(problem) {
            *self = Self::new(problem, self.accuracy)?;
        }
        Ok((self.list).update(&problem.cell, &problem.spheres, self.knots.reach())?)
    }

    fn check_placed(&self, problem: &Problem) -> Result<(), SolveError> {
        if self.list.builds() > 0
            && problem.spheres.len() == self.count
            && problem.cell == self.cell
        {
            Ok(())
        } else {
            Err(SolveError::Invalid(
                "the pair forces of this problem have not been evaluated; do that first".into(),
            ))
        }
    }

    fn area(&self) -> f64 {
        self.cell.lengths()[0] * self.cell.lengths()[1]
    }

    #[inline]
    fn blend(&self, body: usize) -> &Blend {
        &self.basis.blends[self.kinds.kind_of[body]]
    }

    #[inline]
    fn contacts(&self, problem: &Problem, sphere: usize) -> impl Iterator<Item = Contact> {
        let own = problem.spheres[sphere];
        let spheres = self.list.of(sphere).map(move |other| {
            let distance = other.offset.norm();
            Contact {
                body: other.index,
                offset: other.offset,
                distance,
                gap: distance - (own.radius + problem.spheres[other.index].radius),
            }
        });
        spheres.chain(wall_contacts(problem, sphere).filter(|wall| wall.gap < self.reach()))
    }

    /// Visits the tables of two bodies, each with its weight and the side that the first has in it.
    #[inline]
    fn for_each_table(
        &self,
        bodies: [usize; 2],
        mut visit: impl FnMut(f64, &Table, usize),
    ) -> Result<(), SolveError> {
        let [own, other] = bodies.map(|body| self.blend(body));
        for (i, own_weight) in (own.first..).zip(&own.weights) {
            for (j, other_weight) in (other.first..).zip(&other.weights) {
                let (low, high) = (i.min(j), i.max(j));
                let table = self.tables[high * (high + 1) / 2 + low].get_or_init(|| {
                    let bodies = [low, high].map(|index| &self.basis.bodies[index]);
                    Box::new(Table::new(
                        bodies,
                        &self.knots,
                        self.accuracy.relative,
                        self.negligible,
                    ))
                });
                let table = table.as_ref().as_ref().map_err(Clone::clone)?;
                visit(own_weight * other_weight, table, usize::from(i > j));
            }
        }
        Ok(())
    }

    fn induced(&self, body: usize, other: usize, gap: f64) -> Result<f64, SolveError> {
        let mut charge = 0.0;
        self.for_each_table([body, other], |weight, table, side| {
            charge += weight * table.induced_charge(side, gap);
        })?;
        Ok(charge)
    }

    /// The repulsion and the energy of one contact.
    #[inline(always)]
    fn term(&self, sphere: usize, contact: &Contact) -> Result<(f64, f64), SolveError> {
        let ((index, depth), mut piece) = (self.knots.locate(contact.gap), Piece::default());
        self.for_each_table([sphere, contact.body], |weight, table, _| {
            piece.add(weight, &table.pieces[index]);
        })?;
        Ok(piece.at(depth))
    }

    /// Returns the force on `sphere`, and adds its share of the rest to `sums`.
    fn add_sphere(
        &self,
        problem: &Problem,
        sphere: usize,
        sums: &mut Sums,
    ) -> Result<Vector, SolveError> {
        let mut total = Vector::zeros();
        for contact in self.contacts(problem, sphere) {
            let (force, energy) = self.term(sphere, &contact)?;
            let push = contact.offset * (force / contact.distance);
            let share = match contact.body.checked_sub(self.count) {
                Some(wall) => {
                    sums.on_walls[wall] += force;
                    1.0
                }
                None => 0.5,
            };
            total -= push;
            sums.energy += share * energy;
            sums.virial += share * push.component_mul(&contact.offset);
            sums.overlap |= contact.gap < 0.0;
        }
        Ok(total)
    }
}

/// Both walls of a slit, as `sphere` sees them.
fn wall_contacts(problem: &Problem, sphere: usize) -> impl Iterator<Item = Contact> {
    let (own, height) = (problem.spheres[sphere], problem.cell.lengths()[2]);
    (0..2 * usize::from(problem.cell.is_slit())).map(move |wall| {
        let distance = [own.position.z, height - own.position.z][wall];
        Contact {
            body: problem.spheres.len() + wall,
            offset: Vector::z() * [-distance, distance][wall],
            distance,
            gap: distance - own.radius,
        }
    })
}

/// The force of two spheres, or with an `other` curvature of zero of a sphere and a wall, whose
/// linear far fields both have the surface potential 1.
fn unit_force(medium: &Medium, kappa: f64, radius: f64, other: f64, gap: f64) -> f64 {
    let spread = 1.0 + (radius + gap) * other;
    radius / spread * (kappa + other / spread) * (-kappa * gap).exp() / medium.bjerrum_length
}

/// The gap beyond which all forces are negligible, and the force that counts as that. It is judged by
/// bodies that have both the strongest field and the largest radius.
fn reach(problem: &Problem, basis: &Basis, kappa: f64, accuracy: Accuracy) -> (f64, f64) {
    let amplitudes = basis.blends.iter().map(|blend| blend.amplitude.abs());
    let amplitude = amplitudes.fold(1e-30, f64::max).min(1e150);
    let radius = problem
        .spheres
        .iter()
        .map(|s| s.radius)
        .reduce(f64::max)
        .unwrap_or(1.0);
    let other = if problem.cell.is_slit() {
        0.0
    } else {
        1.0 / radius
    };
    let force =
        |gap| amplitude * amplitude * unit_force(&problem.medium, kappa, radius, other, gap);
    let floor = accuracy.force_floor.min(SHARE_OF_CONTACT * force(0.0));
    let negligible = NEGLIGIBLE_SHARE * accuracy.relative * floor;
    let mut reach = 4.0 * SMALLEST_GAP;
    while force(reach) > negligible {
        reach *= 1.02;
    }
    (reach, negligible)
}
