//! The spheres that the fitted forces on a part of a box depend on.
//!
//! They are chosen with some to spare, and keep their places in the lists until one is missed. So the
//! evaluator's neighbour list lasts, however the caller orders its spheres.

use std::collections::HashMap;
use std::sync::Arc;

use pb_force::{Core, Cut, Sum, Surroundings};
use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::{Region, SolveError, Surface};

use crate::kernel::Share;
use crate::{Evaluator, Potential, PotentialError};

/// What is chosen beyond need, as a share of the range. Spheres cross it in about the time that a
/// neighbour list lasts.
const SPARE: f64 = 0.2;
const ABSENT: u32 = u32::MAX;

pub struct Window {
    cut: Cut,
    cell: SimulationBox,
    pub evaluator: Evaluator,
    /// Those whose energies count come first.
    spheres: Vec<Sphere>,
    surfaces: Vec<Arc<dyn Surface>>,
    centres: usize,
    /// The fractions of each, unwrapped.
    places: Vec<Vector>,
    slot_of: HashMap<u64, u32>,
    /// The id and the slot of each of the caller's spheres.
    slots: Vec<(u64, u32)>,
    pub forces: Vec<Vector>,
    /// Of the centres, if they were asked for.
    pub shares: Vec<Share>,
}

/// The distance between centres up to which `potential` acts among the spheres `around`.
pub fn range(potential: &Potential, around: &Surroundings) -> f64 {
    let largest = (around.problem.spheres.iter()).fold(0.0, |most, s| s.radius.max(most));
    potential.cutoff() + 2.0 * largest
}

/// How far the surroundings should be known, for a potential of this `range`.
pub fn reach(range: f64) -> f64 {
    (2.0 + 2.0 * SPARE) * range
}

impl Window {
    /// Moves the `last` window to the spheres `around`, or chooses a new one.
    pub fn place(
        last: Option<Self>,
        potential: &Potential,
        around: &Surroundings,
        own: &[usize],
        region: Region,
    ) -> Result<Self, PotentialError> {
        let range = range(potential, around);
        // A force depends on the energies of the neighbours, and so on their neighbours.
        let cut = Cut::new(
            around.problem,
            own,
            region,
            [2.0, SPARE, 2.0 * SPARE].map(|x| x * range),
        );
        cut.check(around)?;
        let mut evaluator = None;
        if let Some(mut window) = last {
            let lasting = cut.in_box_of(&window.cut, [range, 0.0]);
            if lasting.is_some_and(|cut| window.follow(cut, around, range)) {
                window.cell = window.cut.cell()?;
                return Ok(window);
            }
            evaluator = Some(window.evaluator);
        }
        Self::choose(cut, potential, around, range, evaluator)
    }

    fn choose(
        cut: Cut,
        potential: &Potential,
        around: &Surroundings,
        range: f64,
        evaluator: Option<Evaluator>,
    ) -> Result<Self, PotentialError> {
        let (all, mut slot_of, mut members) = (&around.problem.spheres, HashMap::new(), Vec::new());
        let mut take = |farthest: f64| {
            for (index, sphere) in all.iter().enumerate() {
                if cut.locate(sphere.position).1 <= farthest {
                    slot_of.entry(around.id(index)).or_insert_with(|| {
                        members.push(index);
                        members.len() as u32 - 1
                    });
                }
            }
            members.len()
        };
        let centres = take((1.0 + SPARE) * range);
        take(f64::MAX);
        let small = cut.problem(around.problem, members.iter().copied())?;
        let slot = |index| {
            (
                around.id(index),
                slot_of.get(&around.id(index)).copied().unwrap_or(ABSENT),
            )
        };
        Ok(Self {
            cut,
            cell: small.cell,
            evaluator: match evaluator {
                Some(evaluator) => evaluator.recast(potential, &small)?,
                None => Evaluator::new(potential, &small)?,
            },
            centres,
            places: members
                .iter()
                .map(|&index| cut.locate(all[index].position).0)
                .collect(),
            slots: (0..all.len()).map(slot).collect(),
            slot_of,
            forces: vec![Vector::zeros(); members.len()],
            shares: Vec::new(),
            spheres: small.spheres,
            surfaces: small.surfaces,
        })
    }

    /// Takes the new positions, and says whether the chosen spheres still serve.
    fn follow(&mut self, cut: Cut, around: &Surroundings, range: f64) -> bool {
        let (all, position) = (&around.problem.spheres, cut.placer());
        let periodic = Vector::new(1.0, 1.0, f64::from(!self.cell.is_slit()));
        let mut is_found = vec![false; self.spheres.len()];
        self.slots.truncate(all.len());
        for (index, sphere) in all.iter().enumerate() {
            let id = around.id(index);
            if self.slots.get(index).is_none_or(|known| known.0 != id) {
                let known = (id, self.slot_of.get(&id).copied().unwrap_or(ABSENT));
                self.slots.resize(self.slots.len().max(index + 1), known);
                self.slots[index] = known;
            }
            let (slot, (mut place, distance)) =
                (self.slots[index].1 as usize, cut.locate(sphere.position));
            if (distance <= range && slot >= self.centres)
                || (distance <= 2.0 * range && slot >= self.spheres.len())
            {
                return false;
            }
            let Some(member) = self.spheres.get_mut(slot) else {
                continue;
            };
            let jump = (place - self.places[slot]).component_mul(&periodic);
            if jump.amax() > 0.5 {
                place -= jump.map(f64::round);
            }
            let is_same = member.radius == sphere.radius
                && Arc::ptr_eq(&self.surfaces[slot], &around.problem.surfaces[index]);
            if !is_same || !cut.holds(place) {
                return false;
            }
            (member.position, self.places[slot], is_found[slot]) = (position(place), place, true);
        }
        self.cut = cut;
        is_found.iter().all(|&is_found| is_found)
    }

    /// The place in its lists of one of the caller's spheres that lies in the part.
    #[inline]
    pub fn slot(&self, sphere: usize) -> usize {
        self.slots[sphere].1 as usize
    }

    /// Lets all blocks rebuild their neighbour lists in the same step. Else one of many would do so in
    /// nearly every step, and the others would wait for it.
    pub fn keep_in_step(&mut self, sum: Sum) -> Result<(), SolveError> {
        let list = &mut self.evaluator.list;
        let mut rebuilding = [f64::from(!list.would_last(&self.cell, &self.spheres))];
        sum(&mut rebuilding)?;
        if rebuilding[0] > 0.0 {
            list.expire();
        }
        Ok(())
    }

    /// Finds the forces, and perhaps the shares.
    pub fn evaluate(&mut self, with_shares: bool) -> Result<(), PotentialError> {
        self.shares = vec![Share::default(); if with_shares { self.centres } else { 0 }];
        (self.evaluator).run(
            &self.cell,
            &self.spheres,
            self.centres,
            &mut self.forces,
            &mut self.shares,
        )
    }

    /// The springs between the spheres that the last evaluation found to overlap, by their slots.
    pub fn core(&self, stiffness: f64) -> Result<Core, SolveError> {
        let sites = self.evaluator.sites().iter().enumerate();
        let slots: Vec<_> = (sites.filter(|(_, site)| site.gaps[0] < 0.0 || site.gaps[1] < 0.0))
            .map(|(slot, _)| slot)
            .collect();
        let spheres: Vec<_> = slots.iter().map(|&slot| self.spheres[slot]).collect();
        let mut core = Core::new(&self.cell, &spheres, stiffness)?;
        core.pushes
            .iter_mut()
            .for_each(|push| push.0 = slots[push.0]);
        Ok(core)
    }
}
