//! Pair forces in a block, whose spheres come and go.

use std::collections::HashMap;
use std::sync::Arc;

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Kinds, Problem, SolveError};
use rayon::prelude::*;

use super::PairSum;
use crate::BlockStress;

impl PairSum {
    /// Keeps its tables for the spheres and the box of `problem`, if they cover all its kinds.
    pub(crate) fn carry_over(&mut self, problem: &Problem) {
        let height = |cell: &pb_grid::SimulationBox| cell.is_slit().then(|| cell.lengths()[2]);
        let walls = |kinds: &Kinds, count: usize| -> Vec<_> {
            (kinds.kind_of[count..]
                .iter()
                .map(|&kind| kinds.kinds[kind].signature))
            .collect()
        };
        let (kinds, count): (Kinds, _) = (problem.signatures().collect(), problem.spheres.len());
        if height(&self.cell) != height(&problem.cell)
            || walls(&self.kinds, self.count) != walls(&kinds, count)
            || self.medium.bjerrum_length != problem.medium.bjerrum_length
            || !Arc::ptr_eq(&self.medium.electrolyte, &problem.medium.electrolyte)
        {
            return;
        }
        let known: HashMap<_, _> = (self
            .kinds
            .kinds
            .iter()
            .map(|kind| kind.signature)
            .zip(&self.basis.blends))
        .collect();
        let blends = kinds
            .kinds
            .iter()
            .map(|kind| match known.get(&kind.signature) {
                Some(&blend) => Some(blend.clone()),
                None => self
                    .basis
                    .blend_of(problem.spheres.get(kind.first)?.radius, kind.signature),
            });
        let Some(blends) = blends.collect() else {
            return;
        };
        (self.basis.blends, self.kinds) = (blends, kinds);
        (self.count, self.cell) = (count, problem.cell);
        let area = |body: usize| if body < count { 1.0 } else { self.area() };
        let bodies = 0..self.kinds.kind_of.len();
        self.own_energy = bodies
            .map(|body| area(body) * self.blend(body).free_energy)
            .sum();
    }

    /// The share of the pressure that belongs to the wanted spheres of the last problem.
    pub(crate) fn stress_of_part(&self, problem: &Problem) -> Result<BlockStress, SolveError> {
        self.check_placed(problem)?;
        let of_sphere = |sphere: usize| {
            let mut stress = BlockStress::default();
            for contact in self.contacts(problem, sphere) {
                let (force, wall) = (
                    self.term(sphere, &contact)?.0,
                    contact.body.checked_sub(self.count),
                );
                let tension = wall.map_or(0.5, |_| 1.0) * force / contact.distance;
                stress.virial += tension * contact.offset * contact.offset.transpose();
                wall.into_iter()
                    .for_each(|wall| stress.wall_forces[wall] += force);
            }
            Ok(stress)
        };
        let parts: Vec<Result<_, SolveError>> = (0..problem.wanted())
            .into_par_iter()
            .map(of_sphere)
            .collect();
        let mut stress = BlockStress {
            uniform: self.tensor_of_walls(),
            ..BlockStress::default()
        };
        for part in parts {
            stress.add(&part?);
        }
        Ok(stress)
    }

    /// The pressure tensor of the box without its spheres.
    pub(super) fn tensor_of_walls(&self) -> Matrix3<f64> {
        if !self.cell.is_slit() {
            return Matrix3::zeros();
        }
        let own: f64 = (0..2)
            .map(|wall| self.blend(self.count + wall).free_energy)
            .sum();
        let along = -(own + self.plates.energy) / self.cell.lengths()[2];
        Matrix3::from_diagonal(&Vector::new(along, along, self.plates.force))
    }
}
