//! A whole box, solved block by block.

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Medium, Plan, Problem, Region, SolveError, SolveReport};

use super::cut::{Cut, widths};
use super::screening::Screening;
use super::{Block, BlockStress, Surroundings, merged};
use crate::Need;

/// Blocks are first tried with so many spheres, and their side then shrinks by the factor.
const FIRST_COUNT: f64 = 3e4;
const SHRINKING: f64 = 0.9;
/// They shrink until they take no more than these bytes. Larger ones would save a third of the work
/// at most, and be slower for each sphere.
const USUAL_BYTES: f64 = 1.3e9;
/// But they stop where their surroundings would make them this many times as dear, if the memory allows.
const DEAREST: f64 = 5.0;
/// The share of the memory that a block may take, since its resolution may have to be refined.
const MEMORY_SHARE: f64 = 0.6;

/// Equal blocks that fill a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tiling {
    counts: [usize; 3],
}

/// What [`Block::solve_all`] finds beside the forces.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tiled {
    /// The iterations of all blocks, and the unknowns of the largest.
    pub report: SolveReport,
    /// The pressure tensor, if more than the forces was needed.
    pub pressure_tensor: Option<Matrix3<f64>>,
    /// Likewise the force per area on the lower and the upper wall, in a slit.
    pub wall_pressures: Option<[f64; 2]>,
    /// The charge of each sphere.
    pub charges: Vec<f64>,
    /// The one that is in equilibrium with a closed box.
    pub reservoir: Option<Medium>,
}

impl Tiling {
    /// Blocks of about this `side`. It refuses more blocks than spheres.
    pub fn new(problem: &Problem, side: f64) -> Result<Self, SolveError> {
        let counts = widths(&problem.cell).map(|width| (width / side).round().max(1.0));
        let blocks: f64 = counts.iter().product();
        if !(side > 0.0 && blocks <= problem.spheres.len().max(1) as f64) {
            return Err(SolveError::Invalid(format!(
                "a side of {side} gives more blocks than there are spheres; use larger blocks"
            )));
        }
        Ok(Self {
            counts: counts.map(|count| count as usize),
        })
    }

    /// The number of blocks.
    pub fn count(&self) -> usize {
        self.counts.iter().product()
    }

    /// Each block's spheres and region.
    fn tiles(&self, problem: &Problem) -> Vec<(Vec<usize>, Region)> {
        let [_, rows, places] = self.counts;
        let tile = |index: usize| {
            let (mut region, at) = (
                Region::WHOLE,
                [
                    index / (rows * places),
                    index / places % rows,
                    index % places,
                ],
            );
            let end = |more: usize| {
                [0, 1, 2].map(|axis| (at[axis] + more) as f64 / self.counts[axis] as f64)
            };
            (region.lower, region.upper) = (end(0), end(1));
            (Vec::new(), region)
        };
        let mut tiles: Vec<_> = (0..self.count()).map(tile).collect();
        for (index, sphere) in problem.spheres.iter().enumerate() {
            let place = problem.cell.fractions(problem.cell.wrap(sphere.position));
            let tile = (self.counts.iter().zip(&place)).fold(0, |flat, (&count, x)| {
                flat * count + ((x * count as f64) as usize).min(count - 1)
            });
            tiles[tile].0.push(index);
        }
        tiles
    }
}

impl Block {
    /// Blocks that fit in so many bytes of `memory`.
    pub fn tiling(&self, problem: &Problem, memory: f64) -> Result<Tiling, SolveError> {
        Surroundings::new(problem).check(&[], None)?;
        let spacing = (problem.cell.volume() / problem.spheres.len().max(1) as f64).cbrt();
        let widest = widths(&problem.cell).into_iter().fold(0.0, f64::max);
        // A thin film holds so many spheres only in wider blocks.
        let holds_fewer = |side: &f64| {
            let share: f64 = widths(&problem.cell)
                .map(|width| (side / width).min(1.0))
                .iter()
                .product();
            share * problem.spheres.len() as f64 <= FIRST_COUNT
        };
        let sides = std::iter::successors(Some(widest), |side| Some(side * SHRINKING));
        let sides = sides
            .skip_while(|side| !holds_fewer(side))
            .take_while(|&side| side > spacing || side == widest);
        let (mut last, mut fitting, mut needed) = (None, None, f64::INFINITY);
        for tiling in sides.map_while(|side| Tiling::new(problem, side).ok()) {
            if last.replace(tiling) == Some(tiling) {
                continue;
            }
            let (bytes, factor) = match self.plan_with_halo(problem, tiling) {
                Ok((plan, factor)) => (plan.bytes, factor),
                Err(SolveError::Memory { needed, .. }) => (needed, 0.0),
                Err(error) => return Err(error),
            };
            needed = needed.min(bytes / MEMORY_SHARE);
            if factor > DEAREST && fitting.is_some() {
                break;
            } else if bytes <= MEMORY_SHARE * memory {
                fitting = Some(tiling);
                if bytes <= USUAL_BYTES {
                    break;
                }
            }
        }
        fitting.ok_or(SolveError::Memory {
            needed,
            allowed: memory,
        })
    }

    /// What the fullest block of `tiling` will probably take.
    pub fn plan(&self, problem: &Problem, tiling: Tiling) -> Result<Plan, SolveError> {
        Surroundings::new(problem).check(&[], None)?;
        let (mut plan, _) = self.plan_with_halo(problem, tiling)?;
        let [x, y, z] = tiling.counts;
        plan.description
            .insert_str(0, &format!("{x} × {y} × {z} blocks, each about as "));
        Ok(plan)
    }

    /// That, and its spheres with their surroundings over those alone.
    fn plan_with_halo(&self, problem: &Problem, tiling: Tiling) -> Result<(Plan, f64), SolveError> {
        let tiles = tiling.tiles(problem).into_iter();
        let (own, region) =
            (tiles.max_by_key(|tile| tile.0.len())).unwrap_or((Vec::new(), Region::WHOLE));
        let medium = self.first_reservoir(problem, &own, region)?;
        let depth = Screening::new(problem, &medium, &own, region, self.solver.is_pairwise())?
            .guess(self.accuracy, 0.0);
        let cut = Cut::lasting(problem, &own, region, depth, None);
        let (mut small, ids, _) = cut.gather(Surroundings::new(problem), &own, &|_| false)?;
        small.medium = medium;
        Ok((
            self.solver.plan(&small)?,
            ids.len() as f64 / own.len().max(1) as f64,
        ))
    }

    /// Writes the force on every sphere of `problem`, block after block. Each starts cold, and checks
    /// its own resolution. A closed box is solved several times, until its reservoir is found.
    pub fn solve_all(
        &mut self,
        problem: &Problem,
        tiling: Tiling,
        need: Need,
        forces: &mut [Vector],
    ) -> Result<Tiled, SolveError> {
        problem.check()?;
        problem.check_forces(forces)?;
        self.set_need(need);
        let (tiles, mut tiled) = (tiling.tiles(problem), Tiled::default());
        if self.is_closed {
            let (mut reservoir, contents) = (
                self.reservoir.clone(),
                (problem.liquid_volume(), problem.fixed_charge()),
            );
            let accuracy = self.accuracy;
            let round =
                |medium: &Medium| self.round(problem, medium, &tiles, need, forces, &mut tiled);
            let found = reservoir.find(&problem.medium, contents, accuracy, round)?;
            (self.reservoir, tiled.reservoir) = (reservoir, Some(found));
        } else {
            self.round(problem, &problem.medium, &tiles, need, forces, &mut tiled)?;
        }
        Ok(tiled)
    }

    /// Solves all `tiles` in one `medium`. In a closed box it gives the amounts of the ions.
    fn round(
        &mut self,
        problem: &Problem,
        medium: &Medium,
        tiles: &[(Vec<usize>, Region)],
        need: Need,
        forces: &mut [Vector],
        tiled: &mut Tiled,
    ) -> Result<Vec<f64>, SolveError> {
        let (mut total, mut amounts) = (
            BlockStress::default(),
            vec![0.0; medium.electrolyte.valencies().len()],
        );
        tiled.charges.resize(forces.len(), 0.0);
        for (own, region) in tiles {
            let mut found = vec![Vector::zeros(); own.len()];
            self.forget();
            let mut report =
                self.solve_in(Surroundings::new(problem), medium, own, *region, &mut found)?;
            report.unknowns = report.unknowns.max(tiled.report.unknowns);
            tiled.report = merged(std::mem::take(&mut tiled.report), report);
            for ((&sphere, force), charge) in own.iter().zip(found).zip(self.charges()?) {
                (forces[sphere], tiled.charges[sphere]) = (force, charge);
            }
            if need > Need::Forces
                && let Some(stress) = self.stress()?
            {
                total.uniform = stress.uniform;
                total.add(&stress);
            }
            if self.is_closed {
                let found = self.amounts(medium, region.share() * problem.cell.volume())?;
                (amounts.iter_mut().zip(found)).for_each(|(sum, amount)| *sum += amount);
            }
        }
        let [x, y, _] = problem.cell.lengths();
        let has_stress = need > Need::Forces;
        tiled.pressure_tensor =
            has_stress.then(|| total.uniform + total.virial / problem.cell.volume());
        tiled.wall_pressures = (has_stress && problem.cell.is_slit()).then(|| {
            total
                .wall_forces
                .map(|force| total.uniform.m33 + force / (x * y))
        });
        Ok(amounts)
    }
}
