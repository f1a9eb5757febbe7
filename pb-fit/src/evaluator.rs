//! Forces, energy and virial of a potential, without any audit.

use std::sync::Mutex;

use nalgebra::Matrix3;
use pb_grid::{NeighbourList, SimulationBox, Sphere, Vector};
use pb_solve::{Problem, SolveError};
use rayon::prelude::*;

use crate::form::{Form, PARTNERS};
use crate::kernel::{MOST_QUANTA, Model, Share, Site, Task, Workspace};
use crate::species::{Cast, Species};
use crate::table::Table;
use crate::{Potential, PotentialError};

/// Fewer spheres are done before another thread wakes up.
const SPHERES_PER_THREAD: usize = 128;
/// A thread takes so many at a time: few enough that none falls asleep while another finishes.
const SPHERES_PER_TASK: usize = 48;
/// And so many in the sum of the threads' parts.
const SPHERES_PER_SUM: usize = 2048;
/// The fixed point holds this many times the largest force of a pair.
const HEADROOM: f64 = 256.0;

/// A [`Potential`] made ready for the spheres and walls of one problem, wherever they will be.
///
/// It trusts the potential blindly; [`Fitted`](crate::Fitted) is the one that audits. The forces are
/// minus the gradient of the energy, and do not depend on earlier calls or on the number of threads.
#[derive(Clone, Debug)]
pub struct Evaluator {
    model: Model,
    count: usize,
    is_slit: bool,
    pub(crate) list: NeighbourList,
    sites: Vec<Site>,
    workspaces: Vec<Workspace>,
}

/// What [`Evaluator::totals`] finds beside the forces. Neither is the suspension's own: forces at one
/// density fix no term that depends on the volume alone, and the fit takes none from the field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Totals {
    /// In kT.
    pub energy: f64,
    /// Σ r ⊗ F, which is minus the derivative of the energy by a strain of the box.
    pub virial: Matrix3<f64>,
}

impl Evaluator {
    /// Refuses a medium, a sphere or a wall that `potential` was not fitted to.
    pub fn new(potential: &Potential, problem: &Problem) -> Result<Self, PotentialError> {
        let (fit, cast) = (&potential.fit, potential.cast(problem)?);
        let (species, form) = (&potential.kinds, &potential.form);
        Ok(Self::of(species, form, &fit.coefficients, cast, problem))
    }

    pub(crate) fn of(
        species: &Species,
        form: &Form,
        coefficients: &[f64],
        cast: Cast,
        problem: &Problem,
    ) -> Self {
        let tables = PARTNERS.map(|partner| Table::new(species, form, coefficients, partner));
        let steepest = tables.iter().map(Table::steepest).fold(1e-100, f64::max);
        let model = Model {
            form: form.clone(),
            coefficients: coefficients[form.pair_columns()..].to_vec(),
            quantum: (HEADROOM * steepest / MOST_QUANTA).log2().ceil().exp2(),
            tables,
            cast,
        };
        Self {
            model,
            count: problem.spheres.len(),
            is_slit: problem.cell.is_slit(),
            list: NeighbourList::default(),
            sites: Vec::new(),
            workspaces: Vec::new(),
        }
    }

    /// Writes the force on each sphere. The `spheres` are the problem's, at any positions and in a box
    /// of any size. Where two overlap, their pair force keeps the value that it has at contact.
    pub fn forces(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        forces: &mut [Vector],
    ) -> Result<(), PotentialError> {
        self.run(cell, spheres, spheres.len(), forces, &mut [])
    }

    /// The [`forces`](Self::forces), and the totals too.
    pub fn totals(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        forces: &mut [Vector],
    ) -> Result<Totals, PotentialError> {
        self.totals_of_part(cell, spheres, [spheres.len(); 2], forces)
    }

    /// For a part of a larger box. The first `own` spheres are the part; up to `near` follow all
    /// others within a gap of [`Potential::cutoff`] of those, and then all within that gap of these.
    /// Only the part's own forces are whole, and the totals of all parts add up to those of the box.
    #[doc(hidden)]
    pub fn totals_of_part(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        [own, near]: [usize; 2],
        forces: &mut [Vector],
    ) -> Result<Totals, PotentialError> {
        let near = near.max(own).min(spheres.len());
        let (mut shares, mut totals) = (vec![Share::default(); near], Totals::default());
        self.run(cell, spheres, near, forces, &mut shares)?;
        for share in shares.iter().take(own) {
            totals.energy += share.energy;
            totals.virial += share.virial;
        }
        Ok(totals)
    }

    /// The same tables for the spheres of another `problem`.
    pub(crate) fn recast(
        mut self,
        potential: &Potential,
        problem: &Problem,
    ) -> Result<Self, PotentialError> {
        (self.model.cast, self.count) = (potential.cast(problem)?, problem.spheres.len());
        Ok(self)
    }

    /// What the last call found of each sphere.
    pub(crate) fn sites(&self) -> &[Site] {
        &self.sites
    }

    pub(crate) fn cast(&self) -> &Cast {
        &self.model.cast
    }

    /// Takes the energies of the first so many `centres`.
    pub(crate) fn run(
        &mut self,
        cell: &SimulationBox,
        spheres: &[Sphere],
        centres: usize,
        forces: &mut [Vector],
        shares: &mut [Share],
    ) -> Result<(), PotentialError> {
        if [spheres.len(), forces.len()] != [self.count; 2] || cell.is_slit() != self.is_slit {
            return Err(SolveError::Invalid(format!(
                "the potential was made ready for {} spheres {} walls, and is given {} with {} \
                 forces; make a new evaluator for other spheres or walls",
                self.count,
                if self.is_slit { "between" } else { "without" },
                spheres.len(),
                forces.len()
            ))
            .into());
        }
        self.list.update(cell, spheres, self.model.form.cutoff)?;
        let threads = (centres / SPHERES_PER_THREAD).clamp(1, rayon::current_num_threads());
        self.sites.resize(centres, Site::default());
        self.workspaces.resize_with(threads, Workspace::default);
        let mut shares = shares.chunks_mut(SPHERES_PER_TASK);
        let parts = (self.sites.chunks_mut(SPHERES_PER_TASK))
            .map(|sites| (sites, shares.next().unwrap_or_default()));
        // A thread takes the next part when it is free, since cores are seldom equally fast.
        let (model, list, parts) = (&self.model, &self.list, Mutex::new(parts.enumerate()));
        let work = |workspace: &mut Workspace| {
            workspace.received.clear();
            (workspace.received).resize(model.cast.member_of.len(), [0; 3]);
            let next = || parts.lock().ok()?.next();
            for (part, (sites, shares)) in std::iter::from_fn(next) {
                pulp::Arch::new().dispatch(Task {
                    model,
                    spheres,
                    list,
                    height: cell.is_slit().then(|| cell.lengths()[2]),
                    first: part * SPHERES_PER_TASK,
                    sites,
                    shares,
                    workspace,
                });
            }
        };
        self.workspaces.par_iter_mut().for_each(work);
        self.collect(forces)
    }

    fn collect(&self, forces: &mut [Vector]) -> Result<(), PotentialError> {
        let (quantum, limit) = (self.model.quantum, self.model.quantum * MOST_QUANTA);
        let shares = forces.par_chunks_mut(SPHERES_PER_SUM).enumerate();
        let absurd = shares.find_map_first(|(share, forces)| {
            for (sphere, force) in (share * SPHERES_PER_SUM..).zip(forces) {
                let site = self.sites.get(sphere).copied().unwrap_or_default();
                let mut sums = [0i64; 3];
                for workspace in &self.workspaces {
                    for (sum, part) in sums.iter_mut().zip(workspace.received[sphere]) {
                        *sum = sum.wrapping_add(part);
                    }
                }
                *force = site.force + Vector::from(sums.map(|sum| sum as f64 * quantum));
                if site.squares > limit * limit || !(site.squares + limit * limit).is_finite() {
                    return Some(sphere);
                }
            }
            None
        });
        absurd.map_or(Ok(()), |sphere| Err(PotentialError::Absurd { sphere }))
    }
}
