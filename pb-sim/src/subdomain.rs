//! One rank's share of a box that another program moves and divides, as LAMMPS does.

use std::collections::HashMap;
use std::sync::Arc;

use pb_fit::{Audit, FittedBlock};
use pb_force::{Block, Need, Sum, Surroundings};
use pb_grid::nalgebra::Matrix3;
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::{Problem, Region, SolveReport, Surface};

use crate::error::{in_range, positive};
use crate::models::coupling_warnings;
use crate::{Cause, Colloid, Configuration, ForceModel, Liquid, Result};

/// So many surfaces are remembered for each listed sphere, where all differ.
const SURFACES_A_SPHERE: usize = 2;

/// The spheres that one rank knows: its own, and then its ghosts. All lists have one order.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Atoms<'a> {
    /// The whole box.
    pub cell: SimulationBox,
    /// The rank's part of it.
    pub region: Region,
    /// The number of its own spheres.
    pub own: usize,
    /// A number for each sphere that stays with it, and that its periodic images share.
    pub ids: &'a [u64],
    /// The centres, from the corner of the box.
    pub positions: &'a [Vector],
    /// For each sphere, an index into the spheres of the subdomain's pattern.
    pub types: &'a [usize],
    /// In place of the pattern's.
    pub radii: Option<&'a [f64]>,
    /// Likewise.
    pub charges: Option<&'a [f64]>,
}

impl<'a> Atoms<'a> {
    /// With the radii and the charges of their types.
    pub fn new(
        (cell, region): (SimulationBox, Region),
        own: usize,
        ids: &'a [u64],
        positions: &'a [Vector],
        types: &'a [usize],
    ) -> Self {
        Self {
            cell,
            region,
            own,
            ids,
            positions,
            types,
            radii: None,
            charges: None,
        }
    }
}

/// A type with the bits of its radius and its charge.
type Kind = (usize, u64, u64);

enum Engine {
    Field(Box<Block>),
    Fitted(Box<FittedBlock>),
}

/// The forces on one rank's spheres, from those and its ghosts.
///
/// All ranks make the same calls, with a [`Sum`] over them. A rank whose call fails takes part in no
/// further sum, so the caller must then end the others' next one with an error.
pub struct Subdomain {
    engine: Engine,
    liquid: Liquid,
    pattern: Configuration,
    /// The known spheres, and the kind of each.
    problem: Problem,
    kinds: Vec<Kind>,
    surfaces: HashMap<Kind, Arc<dyn Surface>>,
    own: Vec<usize>,
    has_solved: bool,
}

impl Subdomain {
    /// Gives the forces of `model`, which was made for `liquid`. `pattern` has the walls, and one
    /// sphere of each type.
    pub fn new(
        model: Box<dyn ForceModel>,
        liquid: &Liquid,
        pattern: Configuration,
    ) -> Result<Self> {
        let engine = match model.fitted().map(FittedBlock::new) {
            Some(fitted) => Engine::Fitted(Box::new(fitted.ok_or(Cause::NoPotential)?)),
            None => Engine::Field(Box::new(model.into_block().ok_or(Cause::NoBlocks)?)),
        };
        let mut problem = pattern.problem(liquid.medium())?;
        problem.spheres.clear();
        problem.surfaces.clear();
        Ok(Self {
            engine,
            liquid: liquid.clone(),
            pattern,
            problem,
            kinds: Vec::new(),
            surfaces: HashMap::new(),
            own: Vec::new(),
            has_solved: false,
        })
    }

    /// How far beyond its region this rank should know the spheres. It needs no ghosts, and must come
    /// before the first solve.
    pub fn prepare(&mut self, atoms: &Atoms, sum: Sum) -> Result<f64> {
        self.take(atoms)?;
        let mut charge = [self.problem.fixed_charge().unwrap_or(0.0)];
        sum(&mut charge)?;
        self.problem.medium = self.liquid.medium_for(charge[0]).clone();
        if self.own.is_empty() {
            return Ok(0.0);
        }
        Ok(match &self.engine {
            Engine::Field(block) => block.reach(&self.problem, &self.own, atoms.region)?,
            Engine::Fitted(block) => block.reach(&self.problem, &self.own, atoms.region)?,
        })
    }

    /// Writes the force on each own sphere. All spheres within `reach` of the region must be known.
    /// Overlaps repel with their depth times the `stiffness`.
    ///
    /// If more than the forces is the `need`, it also gives the pressure tensor of the whole box.
    pub fn solve(
        &mut self,
        atoms: &Atoms,
        [reach, stiffness]: [f64; 2],
        need: Need,
        forces: &mut [Vector],
        sum: Sum,
    ) -> Result<(SolveReport, Option<Matrix3<f64>>)> {
        self.take(atoms)?;
        let mut around = Surroundings::new(&self.problem);
        (around.ids, around.known) = (Some(atoms.ids), Some((atoms.region, reach)));
        around.core = Some(in_range(
            "the stiffness of the core",
            stiffness,
            stiffness >= 0.0,
        )?);
        let mut report = match &mut self.engine {
            Engine::Field(block) => {
                block.set_need(need);
                block.solve_together(around, &self.own, atoms.region, forces, sum)?
            }
            Engine::Fitted(block) => {
                block.set_need(need);
                block.solve_together(around, &self.own, atoms.region, forces, sum)?
            }
        };
        if let Some(sphere) = forces.iter().position(|force| !force.sum().is_finite()) {
            return Err(Cause::BadForce {
                sphere: atoms.ids[sphere] as usize,
            }
            .into());
        }
        if !std::mem::replace(&mut self.has_solved, true) {
            report.warnings.extend(self.coupling_warnings(atoms.region));
        }
        let tensor = (need > Need::Forces).then(|| self.pressure_tensor(sum));
        Ok((report, tensor.transpose()?))
    }

    /// The solver of the field, with the depth and the size of its last solve.
    pub fn block(&self) -> &Block {
        match &self.engine {
            Engine::Field(block) => block,
            Engine::Fitted(block) => block.field(),
        }
    }

    /// Those of a fitted potential, which are the same on all ranks.
    pub fn audits(&self) -> &[Audit] {
        match &self.engine {
            Engine::Field(_) => &[],
            Engine::Fitted(block) => block.audits(),
        }
    }

    fn pressure_tensor(&self, sum: Sum) -> Result<Matrix3<f64>> {
        let stress = match &self.engine {
            Engine::Field(block) => block.stress()?,
            Engine::Fitted(block) => block.stress()?,
        };
        let (mut numbers, stress) = (
            vec![f64::from(stress.is_some())],
            stress.unwrap_or_default(),
        );
        numbers.extend(stress.uniform.iter().chain(&stress.virial));
        sum(&mut numbers)?;
        let [uniform, virial] =
            [1, 10].map(|first| Matrix3::from_column_slice(&numbers[first..][..9]));
        Ok(uniform / numbers[0].max(1.0) + virial / self.problem.cell.volume())
    }

    /// They depend on the density, so the own spheres are judged in a box as large as their `region`.
    fn coupling_warnings(&self, region: Region) -> Vec<String> {
        let (mut problem, [_, y, z]) = (self.problem.clone(), self.problem.cell.lengths());
        problem.spheres.truncate(self.own.len());
        problem.surfaces.truncate(self.own.len());
        let sides = [region.share() * problem.cell.volume() / (y * z), y, z];
        let make = if problem.cell.is_slit() {
            SimulationBox::slit
        } else {
            SimulationBox::periodic
        };
        problem.cell = make(sides).unwrap_or(problem.cell);
        coupling_warnings(&problem)
    }

    fn take(&mut self, atoms: &Atoms) -> Result<()> {
        let count = atoms.ids.len();
        let mut lists = [atoms.radii, atoms.charges].into_iter().flatten();
        if [atoms.positions.len(), atoms.types.len()] != [count; 2]
            || atoms.own > count
            || lists.any(|list| list.len() != count)
            || atoms
                .types
                .iter()
                .any(|&index| index >= self.pattern.spheres.len())
        {
            return Err(Cause::UnevenLists.into());
        }
        if self.surfaces.len() > SURFACES_A_SPHERE * count {
            self.surfaces.clear();
        }
        self.problem.cell = atoms.cell;
        self.problem.spheres.clear();
        self.problem.surfaces.truncate(count);
        self.kinds.truncate(count);
        for (index, (&position, &of_type)) in atoms.positions.iter().zip(atoms.types).enumerate() {
            let radius =
                (atoms.radii).map_or(self.pattern.spheres[of_type].radius, |radii| radii[index]);
            let charge =
                (atoms.charges).map_or(self.pattern.charges[of_type], |charges| charges[index]);
            self.problem.spheres.push(Sphere::new(position, radius));
            if !position.sum().is_finite() {
                return Err(pb_grid::GeometryError::BadSphere {
                    index: atoms.ids[index] as usize,
                }
                .into());
            }
            let kind = (of_type, radius.to_bits(), charge.to_bits());
            if self.kinds.get(index) == Some(&kind) {
                continue;
            }
            let surface = self.surface(kind, atoms.ids[index])?;
            if index < self.kinds.len() {
                (self.kinds[index], self.problem.surfaces[index]) = (kind, surface);
            } else {
                self.kinds.push(kind);
                self.problem.surfaces.push(surface);
            }
        }
        self.own.truncate(atoms.own);
        self.own.extend(self.own.len()..atoms.own);
        Ok(())
    }

    fn surface(&mut self, kind: Kind, id: u64) -> Result<Arc<dyn Surface>> {
        if let Some(surface) = self.surfaces.get(&kind) {
            return Ok(surface.clone());
        }
        let [radius, charge] = [kind.1, kind.2].map(f64::from_bits);
        if !charge.is_finite() {
            return Err(Cause::BadCharge {
                sphere: id as usize,
            }
            .into());
        }
        let law = self.pattern.species[self.pattern.kinds[kind.0]]
            .surface
            .clone();
        let surface =
            Colloid::new(positive("the radius of a sphere", radius)?, charge, law).boundary()?;
        Ok(self.surfaces.entry(kind).or_insert(surface).clone())
    }
}
