//! The forces on some spheres, given their surroundings.
//!
//! Screening makes the force local. So the spheres within some depth of the wanted ones are copied
//! into a small periodic box, with an empty seam where it was cut, and that is solved.

mod core;
mod cut;
mod depth;
mod sample;
mod screening;
mod solver;
mod tiles;
mod voids;

use std::collections::HashMap;

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{
    Accuracy, Medium, Method, Problem, Region, SharedReservoir, SolveError, SolveReport, rms,
};

pub use self::core::Core;
use crate::{Auto, Need, Outcome};
pub use cut::Cut;
use depth::Depth;
pub use sample::Sample;
use screening::Screening;
use solver::Solver;
pub(crate) use solver::standard_method;
pub use tiles::{Tiled, Tiling};

/// Replaces each number by its sum over all the blocks that are solved side by side.
pub type Sum<'a> = &'a mut dyn FnMut(&mut [f64]) -> Result<(), SolveError>;

/// What a [`Block`] is cut from.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Surroundings<'a> {
    /// The whole box, with all its spheres or at least those that are `known`.
    pub problem: &'a Problem,
    /// A number for each sphere that stays with it from solve to solve, if its index does not. A
    /// sphere may then be listed in several images.
    pub ids: Option<&'a [u64]>,
    /// A region, and the distance round it beyond which spheres may be missing.
    pub known: Option<(Region, f64)>,
    /// With it, spheres may overlap each other or a wall a little. They are solved for as if they just
    /// touched, and also repel with the depth of the overlap times this stiffness.
    pub core: Option<f64>,
}

impl<'a> Surroundings<'a> {
    /// A `problem` that holds every sphere once.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            ids: None,
            known: None,
            core: None,
        }
    }

    /// Refuses wanted spheres, and `forces` for them, that do not fit to it.
    #[doc(hidden)]
    pub fn check(&self, own: &[usize], forces: Option<&[Vector]>) -> Result<(), SolveError> {
        let count = self.problem.spheres.len();
        if forces.is_some_and(|forces| forces.len() != own.len())
            || own.iter().any(|&sphere| sphere >= count)
            || [
                self.problem.surfaces.len(),
                self.ids.map_or(count, <[u64]>::len),
            ] != [count; 2]
        {
            let message = "the lists of a block do not fit together; give one surface and one id for each sphere, and one force for each that is wanted";
            return Err(SolveError::Invalid(message.into()));
        }
        Ok(())
    }

    /// The lasting number of a sphere.
    #[doc(hidden)]
    pub fn id(&self, sphere: usize) -> u64 {
        self.ids.map_or(sphere as u64, |ids| ids[sphere])
    }
}

/// A block's share of the pressure. With V the volume of the box and A the area of a wall,
///
/// ```text
/// pressure tensor = uniform + Σ virial / V
/// pressure on a wall = uniform_zz + Σ wall_forces / A
/// ```
///
/// where the sums are over blocks that hold each sphere once.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BlockStress {
    /// What the box would have without its spheres, in the same reservoir. All blocks agree on it.
    pub uniform: Matrix3<f64>,
    /// What the block's spheres add to the tensor, times the volume.
    pub virial: Matrix3<f64>,
    /// What they add to the force that pushes the lower and the upper wall outwards.
    pub wall_forces: [f64; 2],
}

impl BlockStress {
    /// Adds the shares of `other`.
    pub(crate) fn add(&mut self, other: &Self) {
        self.virial += other.virial;
        self.wall_forces = [0, 1].map(|wall| self.wall_forces[wall] + other.wall_forces[wall]);
    }
}

/// The forces on some spheres of a large box, from a solve of their surroundings alone.
///
/// The depth of the surroundings follows from the screening and the accuracy. It is checked against
/// deeper ones at the first solve, at growing intervals, and when the suspension has changed. The
/// accuracy is relative to the rms force on the wanted spheres. Each solve starts from the last,
/// while spheres enter and leave. A direction that the block and its surroundings span stays periodic.
///
/// ```
/// use pb_force::pb_grid::{Lattice, Vector};
/// use pb_force::pb_solve::{Accuracy, Medium, Problem, Region};
/// use pb_force::{Block, PairSum, Surroundings};
///
/// let (cell, sites) = Lattice::Fcc.crystal([12, 2, 2], 0.2, 1.0)?;
/// let mut problem = Problem::new(cell, Medium::with_salt(0.012, 6.0)?);
/// sites.iter().for_each(|&site| problem.push_charged(site, 3000.0));
/// problem.spheres[0].position.x += 0.3;
///
/// let slab = Region::new([0.0; 3], [0.25, 1.0, 1.0])?;
/// let own: Vec<_> = (0..sites.len()).filter(|&i| cell.fractions(sites[i].position).x < 0.24).collect();
/// let mut forces = vec![Vector::zeros(); own.len()];
/// Block::of_pairs(Accuracy::default()).solve(Surroundings::new(&problem), &own, slab, &mut forces)?;
///
/// let mut whole = vec![Vector::zeros(); sites.len()];
/// PairSum::new(&problem, Accuracy::default())?.evaluate(&problem, &mut whole)?;
/// assert!((forces[0] - whole[0]).norm() < 1e-3 * whole[0].norm());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Block {
    solver: Solver,
    accuracy: Accuracy,
    is_closed: bool,
    depth: Depth,
    reservoir: SharedReservoir,
    last: Option<Solved>,
}

/// The last solve.
struct Solved {
    cut: Cut,
    problem: Problem,
    /// Those of its spheres.
    ids: Vec<u64>,
    /// Where each wanted sphere is among them.
    places: Vec<usize>,
    core: Core,
}

impl Block {
    /// Solves for the field with `method`, which keeps `accuracy`. If the box `is_closed`, that must
    /// be a [`ClosedBox`](pb_solve::ClosedBox).
    pub fn of_field(accuracy: Accuracy, is_closed: bool, method: Box<dyn Method>) -> Self {
        Self::new(accuracy, is_closed, Solver::Field(method))
    }

    /// Lets `auto` choose between pair forces and the field. The depth keeps `accuracy`.
    pub fn of_auto(accuracy: Accuracy, auto: Auto) -> Self {
        Self::new(accuracy, auto.is_closed, Solver::Auto(Box::new(auto)))
    }

    /// Sums pair forces, as [`PairSum`](crate::PairSum) does.
    pub fn of_pairs(accuracy: Accuracy) -> Self {
        Self::new(accuracy, false, Solver::Pairs(accuracy, None))
    }

    fn new(accuracy: Accuracy, is_closed: bool, solver: Solver) -> Self {
        Self {
            solver,
            accuracy,
            is_closed,
            depth: Depth::default(),
            reservoir: SharedReservoir::default(),
            last: None,
        }
    }

    /// Says what will be wanted of the next solves.
    pub fn set_need(&mut self, need: Need) {
        if let Solver::Auto(auto) = &mut self.solver {
            auto.set_need(need);
        }
    }

    /// How far from the wanted spheres the last solve took others into account.
    pub fn depth(&self) -> Option<f64> {
        self.depth.value()
    }

    /// The number of spheres in the last solve, with the surroundings.
    pub fn solved_spheres(&self) -> usize {
        self.last.as_ref().map_or(0, |last| last.ids.len())
    }

    /// How far round `region`, which holds the spheres `own`, others should be known so that the
    /// depth can be checked and has room to grow. It takes no solve.
    pub fn reach(
        &self,
        problem: &Problem,
        own: &[usize],
        region: Region,
    ) -> Result<f64, SolveError> {
        Surroundings::new(problem).check(own, None)?;
        let medium = self.first_reservoir(problem, own, region)?;
        let screening = Screening::new(problem, &medium, own, region, self.solver.is_pairwise())?;
        Ok(screening.reach(problem, own.len(), region, self.accuracy))
    }

    /// Writes the force on each sphere of `own`, which lie in or near `region`, to `forces`.
    ///
    /// In a closed box it finds the reservoir at which the region alone has the medium's salt. Use
    /// [`solve_together`](Self::solve_together) to share one among blocks.
    pub fn solve(
        &mut self,
        around: Surroundings,
        own: &[usize],
        region: Region,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        self.solve_together(around, own, region, forces, &mut |_| Ok(()))
    }

    /// [`solve`](Self::solve) for one of several blocks that all make this call, as on the ranks of a
    /// parallel program. In a closed box they share their reservoir, through `sum`.
    pub fn solve_together(
        &mut self,
        around: Surroundings,
        own: &[usize],
        region: Region,
        forces: &mut [Vector],
        sum: Sum,
    ) -> Result<SolveReport, SolveError> {
        let problem = around.problem;
        around.check(own, Some(forces))?;
        if !self.is_closed {
            return self.solve_in(around, &problem.medium, own, region, forces);
        }
        let mut contents = contents(problem, own, region);
        sum(&mut contents)?;
        let (mut reservoir, mut report) = (self.reservoir.clone(), SolveReport::default());
        let totals = (
            contents[0],
            Some(contents[1]).filter(|charge| charge.is_finite()),
        );
        reservoir.find(&problem.medium, totals, self.accuracy, |medium| {
            let round = self.solve_in(around, medium, own, region, forces)?;
            report = merged(std::mem::take(&mut report), round);
            let mut amounts = self.amounts(medium, region.share() * problem.cell.volume())?;
            sum(&mut amounts).map(|()| amounts)
        })?;
        self.reservoir = reservoir;
        Ok(report)
    }

    /// The share of the pressure that belongs to the wanted spheres of the last solve, unless there
    /// were none. From a field it costs as much as several warm solves.
    pub fn stress(&self) -> Result<Option<BlockStress>, SolveError> {
        let Some(last) = self.last.as_ref().filter(|last| !last.places.is_empty()) else {
            return Ok(None);
        };
        let mut stress = match self.solver.outcome(&last.problem, Need::Thermodynamics)? {
            Outcome::Pairs(pairs, _) => pairs.stress_of_part(&last.problem)?,
            Outcome::Field(solution) => solution.stress_of_part()?,
        };
        last.core.pushes.iter().for_each(|push| stress.add(&push.2));
        Ok(Some(stress))
    }

    /// The charge of each wanted sphere of the last solve.
    pub fn charges(&self) -> Result<Vec<f64>, SolveError> {
        let Some(last) = self.last.as_ref().filter(|last| !last.places.is_empty()) else {
            return Ok(Vec::new());
        };
        let charges = match self.solver.outcome(&last.problem, Need::Forces)? {
            Outcome::Pairs(pairs, _) => pairs.charges(&last.problem)?.0,
            Outcome::Field(solution) => solution.charges(),
        };
        Ok(last.places.iter().map(|&place| charges[place]).collect())
    }

    /// The medium that the field of the last solve refers to, if it was of the field.
    #[doc(hidden)]
    pub fn medium(&self) -> Option<&Medium> {
        match self
            .solver
            .outcome(&self.last.as_ref()?.problem, Need::Forces)
            .ok()?
        {
            Outcome::Pairs(..) => None,
            Outcome::Field(solution) => Some(solution.medium()),
        }
    }

    /// Frees the last field, so that the next solve starts cold. What is known of the depth stays.
    #[doc(hidden)]
    pub fn forget(&mut self) {
        if let Some(last) = self.last.take() {
            self.solver.carry_over(&last.problem, &[]);
        }
    }

    /// What is known of the depth, which is all that a cold solve by a new block depends on.
    #[doc(hidden)]
    pub fn save_depth(&self) -> Vec<u8> {
        self.depth.save()
    }

    #[doc(hidden)]
    pub fn restore_depth(&mut self, state: &[u8]) -> Result<(), SolveError> {
        self.depth = Depth::restore(state)?;
        Ok(())
    }

    /// The medium, or in a closed box a first guess of its reservoir.
    fn first_reservoir(
        &self,
        problem: &Problem,
        own: &[usize],
        region: Region,
    ) -> Result<Medium, SolveError> {
        if !self.is_closed {
            return Ok(problem.medium.clone());
        }
        let [volume, charge] = contents(problem, own, region);
        SharedReservoir::guess(
            &problem.medium,
            volume,
            Some(charge).filter(|charge| charge.is_finite()),
        )
    }

    /// A solve with `medium` for the reservoir.
    fn solve_in(
        &mut self,
        around: Surroundings,
        medium: &Medium,
        own: &[usize],
        region: Region,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        if own.is_empty() && !self.is_closed {
            self.last = None;
            return Ok(SolveReport::default());
        }
        let site = depth::Site {
            around,
            medium,
            own,
            region,
            accuracy: self.accuracy,
            solver: &self.solver,
        };
        let mut warnings = self.depth.prepare(&site)?;
        let depth = self.depth.value_for(&site)?;
        let mut report = self.solve_at(depth, around, medium, own, region, forces)?;
        let site = depth::Site {
            around,
            medium,
            own,
            region,
            accuracy: self.accuracy,
            solver: &self.solver,
        };
        warnings.extend(self.depth.learn(&site, rms(forces.iter().copied()))?);
        if self.depth.value().is_some_and(|deeper| deeper > depth) {
            let deeper = self.depth.value_for(&site)?;
            report = merged(
                report,
                self.solve_at(deeper, around, medium, own, region, forces)?,
            );
        }
        report.warnings.extend(warnings);
        Ok(report)
    }

    fn solve_at(
        &mut self,
        depth: f64,
        around: Surroundings,
        medium: &Medium,
        own: &[usize],
        region: Region,
        forces: &mut [Vector],
    ) -> Result<SolveReport, SolveError> {
        let last = self.last.take();
        let former: HashMap<u64, usize> = (last
            .iter()
            .flat_map(|last| last.ids.iter().copied().zip(0..)))
        .collect();
        let cut = Cut::lasting(
            around.problem,
            own,
            region,
            depth,
            last.map(|last| last.cut),
        );
        let (mut problem, ids, core) = cut.gather(around, own, &|id| former.contains_key(&id))?;
        problem.medium = medium.clone();
        if ids.is_empty() && !problem.cell.is_slit() {
            return Ok(SolveReport::default());
        }
        let origins: Vec<_> = ids.iter().map(|id| former.get(id).copied()).collect();
        self.solver.carry_over(&problem, &origins);
        let mut all = vec![Vector::zeros(); ids.len()];
        let report = self.solver.solve(&problem, &mut all)?;
        (core.pushes.iter()).for_each(|&(sphere, force, _)| all[sphere] += force);
        let place =
            |&sphere: &usize| ids[..problem.wanted()].partition_point(|&id| id < around.id(sphere));
        let places: Vec<_> = own.iter().map(place).collect();
        (forces.iter_mut().zip(&places)).for_each(|(force, &place)| *force = all[place]);
        self.last = Some(Solved {
            cut,
            problem,
            ids,
            places,
            core,
        });
        Ok(report)
    }

    /// The ions of each species in the last solve's region, which has this `volume`.
    fn amounts(&self, medium: &Medium, volume: f64) -> Result<Vec<f64>, SolveError> {
        let ions = &medium.electrolyte;
        let amount = |species: usize| {
            let Some(last) = &self.last else {
                return Some(volume * ions.density(species, 0.0));
            };
            match self.solver.outcome(&last.problem, Need::Forces).ok()? {
                Outcome::Pairs(..) => None,
                Outcome::Field(solution) => {
                    (solution.field()).integrate_part(&|psi| ions.density(species, psi))
                }
            }
        };
        let amounts = (0..ions.valencies().len()).map(|i| Some(amount(i)? / medium.coupling()));
        amounts.collect::<Option<_>>().ok_or_else(|| {
            SolveError::Invalid(
                "this method cannot count the ions in a part of a closed box; use another, or a reservoir".into(),
            )
        })
    }
}

/// The volume of the liquid in `region`, and the charge of the spheres `own` and of its share of the
/// walls. That is NaN if any of them responds to the potential.
fn contents(problem: &Problem, own: &[usize], region: Region) -> [f64; 2] {
    let density = |surface: &dyn pb_solve::Surface| surface.fixed_density().unwrap_or(f64::NAN);
    let (mut volume, mut charge) = (region.share() * problem.cell.volume(), 0.0);
    for &index in own {
        let radius = problem.spheres[index].radius;
        let area = 4.0 * std::f64::consts::PI * radius * radius;
        volume -= area * radius / 3.0;
        charge += area * density(&*problem.surfaces[index]);
    }
    if problem.cell.is_slit() {
        let [x, y, _] = problem.cell.lengths();
        let area = x * y * region.share() / (region.upper[2] - region.lower[2]);
        let touches = [region.lower[2] < 1e-9, region.upper[2] > 1.0 - 1e-9];
        for (wall, _) in problem.walls.iter().zip(touches).filter(|wall| wall.1) {
            charge += area * density(&**wall);
        }
    }
    [volume, charge]
}

/// The `later` report, with the work and the warnings of both.
fn merged(earlier: SolveReport, mut later: SolveReport) -> SolveReport {
    if later.method.is_empty() {
        return earlier;
    }
    later.iterations += earlier.iterations;
    let mut warnings = earlier.warnings;
    later.warnings.retain(|warning| !warnings.contains(warning));
    warnings.append(&mut later.warnings);
    later.warnings = warnings;
    later
}
