//! The solved field, for those who compute forces, pressures and pictures from it.

use std::sync::OnceLock;

use pb_grid::{SimulationBox, Vector};
use rayon::prelude::*;

use super::grid::liquid_potential;
use super::numerics::lanes::{vectorized, workspace};
use super::partition::own_base;
use super::probe::Probe;
use super::sampler::Sampler;
use super::scratch::{Scratch, with_scratch};
use super::shell::{Equation, Shell};
use super::system::System;
use crate::surface::Condition;
use crate::{Boundary, Field, FieldSample, Medium, Part, Problem, SurfaceElement, Unresolved};

/// A converged system with the problem that it solves.
pub struct Solution {
    pub system: System,
    cell: SimulationBox,
    medium: Medium,
    liquid_volume: f64,
    /// With its volume of liquid.
    part: Option<(Part, f64)>,
    /// Built by the first sample, since a step of dynamics takes none.
    sampler: OnceLock<Sampler>,
}

impl Solution {
    pub fn new(system: System, problem: &Problem) -> Self {
        Self {
            system,
            cell: problem.cell,
            medium: problem.medium.clone(),
            liquid_volume: problem.liquid_volume(),
            part: problem.part.map(|part| (part, problem.wanted_liquid())),
            sampler: OnceLock::new(),
        }
    }

    fn equation(&self) -> Equation<'_> {
        Equation {
            background: &self.system.background,
            medium: &self.medium,
        }
    }

    /// Visits the points of the grid that lie in the lower or the upper wall.
    fn visit_wall(&self, wall: usize, visit: &mut dyn FnMut(SurfaceElement)) {
        let grid = &self.system.grid;
        let Some(slab) = grid.slab() else { return };
        let (end, normal) = (slab.heights.ends()[wall], Vector::z() * [1.0, -1.0][wall]);
        let element = |column: usize| {
            let (i, j) = (
                (column / grid.shape[1]) as f64,
                (column % grid.shape[1]) as f64,
            );
            let point = Vector::new(
                i * grid.steps[0],
                j * grid.steps[1],
                slab.heights.nodes[end],
            );
            let mut field = self.sample(point).unwrap_or_default();
            let at = column * grid.shape[2];
            field.potential = self.system.background.origin + grid.planes.total[at + end];
            field.gradient.z = match slab.surfaces[wall].condition(field.potential) {
                Condition::Charge { density, .. } => -normal.z * self.medium.coupling() * density,
                // The shells and their images add no slope.
                Condition::Potential(_) => (slab.heights.derivative.row(end).iter())
                    .zip(&grid.planes.smooth[at..])
                    .map(|(factor, value)| factor * value)
                    .sum(),
            };
            SurfaceElement::new(normal, grid.steps[0] * grid.steps[1], field)
        };
        let columns = (0..grid.shape[0] * grid.shape[1]).into_par_iter();
        columns
            .map(element)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(visit);
    }
}

impl Field for Solution {
    fn sample(&self, point: Vector) -> Option<FieldSample> {
        self.sample_cluster(&[point]).pop()?
    }

    fn sample_cluster(&self, points: &[Vector]) -> Vec<Option<FieldSample>> {
        let sampler = (self.sampler).get_or_init(|| Sampler::new(&self.system, self.cell));
        sampler.at(&self.system, points)
    }

    /// The sphere's own surface: the high harmonics that the shell leaves out are weakest there.
    fn enclosing_surface(&self, sphere: usize, visit: &mut dyn FnMut(SurfaceElement)) {
        if let Some(shell) = self.system.shells.get(sphere) {
            with_scratch(|scratch| shell.visit_surface(self.equation(), &mut scratch.spare, visit));
        }
    }

    fn forces(&self) -> Option<&[Vector]> {
        Some(&self.system.forces)
    }

    fn unresolved(&self) -> Unresolved {
        let mut unresolved = self.system.correction.unresolved;
        if let Some(slab) = self.system.grid.slab() {
            // Green's identity needs the true ∇²ψ. With g in its place, the little that the sweeps
            // leave undone would count times the whole charge of the walls.
            let [x, y, _] = self.cell.lengths();
            unresolved.free_energy += 0.5 * x * y * slab.stray / self.medium.coupling();
        }
        unresolved
    }

    fn boundary(&self, boundary: Boundary, visit: &mut dyn FnMut(SurfaceElement)) {
        match boundary {
            Boundary::Sphere(sphere) => self.enclosing_surface(sphere, visit),
            Boundary::LowerWall => self.visit_wall(0, visit),
            Boundary::UpperWall => self.visit_wall(1, visit),
        }
    }

    fn integrate(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> f64 {
        let weights = self.system.grid.shape.map(|nodes| vec![1.0; nodes]);
        self.sum(integrand, usize::MAX, &weights, self.liquid_volume)
    }

    fn integrate_part(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> Option<f64> {
        let (grid, (part, liquid)) = (&self.system.grid, self.part?);
        let weight = |axis: usize, node: usize| {
            let (nodes, height) = (grid.shape[axis] as f64, self.cell.lengths()[2]);
            let (place, size) = match grid.slab().filter(|_| axis == 2) {
                Some(slab) => (
                    slab.heights.nodes[node] / height,
                    slab.heights.weights[node] / height,
                ),
                None => (node as f64 / nodes, nodes.recip()),
            };
            part.region.overlap(&self.cell, axis, place, size)
        };
        let weights = [0, 1, 2].map(|axis| {
            (0..grid.shape[axis])
                .map(|node| weight(axis, node))
                .collect()
        });
        Some(self.sum(integrand, part.spheres, &weights, liquid))
    }
}

impl Solution {
    /// The integral over the first so many `spheres`' shells, and the grid with these `weights` along
    /// each edge. It is shared out like the source, and for the same reason: what is left to the grid
    /// is small.
    fn sum(
        &self,
        integrand: &(dyn Fn(f64) -> f64 + Sync),
        spheres: usize,
        weights: &[Vec<f64>; 3],
        liquid_volume: f64,
    ) -> f64 {
        let System {
            grid,
            shells,
            background,
            ..
        } = &self.system;
        let ambient = integrand(background.ambient);
        let excess = |potential: f64| integrand(potential) - ambient;
        let over_slices = |potentials: &[f64], values: &mut [f64], _: &mut [f64]| {
            values
                .iter_mut()
                .zip(potentials)
                .for_each(|(value, &psi)| *value = excess(psi));
        };
        let in_shell = |shell: &Shell| {
            with_scratch(
                |Scratch {
                     rows,
                     values,
                     spare,
                     ..
                 }| {
                    let (template, partition) = (&*shell.template, &shell.partition);
                    let (lanes, base) = (template.lanes(), own_base(template, &over_slices));
                    let potentials = shell.potentials(background.origin, rows, values, spare);
                    let at_nodes = potentials.iter().enumerate().map(|(at, &potential)| {
                        let volume = template.angular.weights[at / lanes]
                            * template.element.volumes[at % lanes];
                        volume
                            * (partition.own[at] * excess(potential)
                                + partition.grid[at] * base[at % lanes])
                    });
                    let own: f64 = at_nodes.sum();
                    let base = workspace(values, shell.patch.probe.len());
                    vectorized!(Probe::tapered_base(
                        &shell.patch.probe,
                        template,
                        &over_slices,
                        base,
                        spare
                    ));
                    let taken = shell.patch.grid_indices(grid.area()).zip(&*base);
                    own - (taken
                        .map(|(at, base)| grid.volume_at(at) * grid.planes.share[at] * base))
                    .sum::<f64>()
                },
            )
        };
        let in_plane = |((totals, shares), weight): ((&[f64], &[f64]), &f64)| {
            let points = (totals.iter().zip(shares).enumerate()).map(|(at, (total, &share))| {
                (weight * weights[1][at / grid.shape[2]] * weights[2][at % grid.shape[2]])
                    * grid.volume_at(at)
                    * share
                    * excess(liquid_potential(
                        background.origin + total,
                        share,
                        background.ambient,
                    ))
            });
            points.sum::<f64>()
        };
        let planes = grid
            .planes
            .total
            .par_chunks(grid.area())
            .zip(grid.planes.share.par_chunks(grid.area()))
            .zip(&weights[0]);
        let parts: Vec<f64> = shells
            .par_iter()
            .take(spheres)
            .map(in_shell)
            .chain(planes.map(in_plane))
            .collect();
        ambient * liquid_volume + parts.iter().sum::<f64>()
    }
}
