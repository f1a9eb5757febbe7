//! One pair alone, solved exactly and by the shells.

use std::f64::consts::TAU;
use std::sync::Arc;

use pb_grid::{SimulationBox, Sphere, Vector};

use super::surroundings::{AmbientIons, AmbientSurface};
use super::{Basis, Correction};
use crate::pair::{self, Body};
use crate::spectral::background::Background;
use crate::spectral::calibration::first_rungs;
use crate::spectral::field::Solution;
use crate::spectral::iteration::converge;
use crate::spectral::layout::Layout;
use crate::spectral::numerics::polynomial::gauss;
use crate::spectral::resolution::{Control, Detail, Resolution};
use crate::spectral::system::System;
use crate::spectral::trust::{Goal, PAIR_SHARE};
use crate::{Accuracy, Field, Medium, Problem, Surface, grand_potential};

/// The pair's liquid screens within this many shell widths, which keeps its box small. What the
/// shells miss lies at far shorter distances, and is nearly the same in both solutions.
const SCREENING_LENGTH: f64 = 1.2;
/// The same at a charged wall, whose grid is far finer.
const SCREENING_AT_A_WALL: f64 = 0.7;
/// The share of the accuracy that is left to each periodic image of the pair.
const IMAGE_SHARE: f64 = 0.03;

#[derive(Clone, Copy, Default)]
pub struct Terms {
    /// The repulsion, from the stress on each sphere. Too low a degree makes the two differ.
    pub forces: [f64; 2],
    /// The same from the stress on the plane between them, where the pressure is taken.
    pub across: f64,
    /// The free energy, up to a constant.
    pub energy: f64,
}

impl std::ops::Sub for Terms {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            forces: [0, 1].map(|side| self.forces[side] - other.forces[side]),
            across: self.across - other.across,
            energy: self.energy - other.energy,
        }
    }
}

pub struct Pair {
    medium: Medium,
    radii: [f64; 2],
    surfaces: [Arc<dyn Surface>; 2],
    /// The charged wall half-way between the two, if they are a sphere and its image.
    wall: Option<Arc<dyn Surface>>,
    resolution: Resolution,
}

impl Pair {
    /// Two `spheres` of `problem`.
    pub fn new(
        problem: &Problem,
        (spheres, wall): ([usize; 2], Option<usize>),
        basis: &Basis,
        resolution: Resolution,
    ) -> Self {
        let (present, ambient) = (&problem.medium.electrolyte, basis.ambient);
        let ions = (present.with_activities(&basis.activities)).unwrap_or_else(|| present.clone());
        let least =
            (wall.map_or(SCREENING_LENGTH, |_| SCREENING_AT_A_WALL) * resolution.width).recip();
        let in_ambient = |surface: &Arc<dyn Surface>| -> Arc<dyn Surface> {
            let surface = surface.clone();
            Arc::new(AmbientSurface { surface, ambient })
        };
        Self {
            medium: Medium {
                electrolyte: Arc::new(AmbientIons::new(ions, ambient, least)),
                ..problem.medium
            },
            radii: spheres.map(|sphere| problem.spheres[sphere].radius),
            surfaces: spheres.map(|sphere| in_ambient(&problem.surfaces[sphere])),
            wall: wall.map(|wall| in_ambient(&problem.walls[wall])),
            resolution,
        }
    }

    pub fn exact(&self, gap: f64, accuracy: Accuracy) -> Option<Terms> {
        let body = |i: usize| Body::sphere(&self.medium, self.surfaces[i].clone(), self.radii[i]);
        let accuracy = Accuracy::new(PAIR_SHARE * accuracy.relative, accuracy.force_floor).ok()?;
        let (other, halves) = match &self.wall {
            Some(wall) => (Body::wall(&self.medium, wall.clone()), 2.0),
            None => (body(1), 1.0),
        };
        let found = pair::solve(&body(0).ok()?, &other.ok()?, gap / halves, accuracy).ok()?;
        Some(Terms {
            forces: [found.force; 2],
            across: found.force,
            energy: halves * found.energy,
        })
    }

    /// At each of the `gaps`. None of the results depends on the others.
    pub fn by_shells(
        &self,
        gaps: &[f64],
        details: [Detail; 2],
        accuracy: Accuracy,
    ) -> Option<Vec<Terms>> {
        let mut last: Option<System> = None;
        let solve = |&gap: &f64| {
            let problem = self.in_a_box(gap, accuracy)?;
            // The grid of a slit follows the gap. Without walls the tables serve again.
            let mut system = match last.take().filter(|_| self.wall.is_none()) {
                Some(system) => system,
                None => self.system(&problem, details, accuracy)?,
            };
            let layout = Layout {
                details: details.to_vec(),
                is_axial: true,
                ..Layout::new(&problem, &system.background, system.resolution)
            };
            system.place(&problem, &layout, Correction::default());
            converge(&mut system, &problem, accuracy, Goal::Comparison)?;
            let field = Solution::new(system, &problem);
            let terms = self.terms(&problem, &field);
            last.insert(field.system).clear();
            Some(terms)
        };
        gaps.iter().map(solve).collect()
    }

    fn system(
        &self,
        problem: &Problem,
        details: [Detail; 2],
        accuracy: Accuracy,
    ) -> Option<System> {
        let background = Arc::new(Background::new(problem)?);
        let mut rungs = self.resolution.rungs.with(Control::Degree, 0);
        if self.wall.is_none() {
            // Between spheres the grid is not what is measured. Its second rung left 0.03%.
            let shells = rungs.of(Control::Links).min(rungs.of(Control::Nodes));
            let least = 1 + first_rungs(accuracy).of(Control::Spacing);
            rungs = rungs.with(Control::Spacing, shells.max(least));
        }
        let lengths = problem.cell.lengths();
        let mut resolution = Resolution::new(lengths, &background, rungs, self.resolution.width);
        if self.wall.is_some() {
            (resolution.degree, resolution.recess) =
                (self.resolution.degree, self.resolution.recess);
        }
        resolution.degree = (resolution.degree.min(details[0].degree)).min(details[1].degree);
        Some(System::new(problem, background, resolution))
    }

    fn terms(&self, problem: &Problem, field: &Solution) -> Terms {
        let (forces, energy) = (
            &field.system.forces,
            grand_potential(problem, &self.medium, field),
        );
        if self.wall.is_some() {
            Terms {
                forces: [forces[0].z; 2],
                across: forces[0].z,
                energy: 2.0 * energy,
            }
        } else {
            Terms {
                forces: [-forces[0].z, forces[1].z],
                across: self.across(problem, field),
                energy,
            }
        }
    }

    /// The pair along z, in a box whose images do not matter. Its size does not depend on the `gap`.
    fn in_a_box(&self, gap: f64, accuracy: Accuracy) -> Option<Problem> {
        let distance = self.radii[0] + self.radii[1] + gap;
        let clear = ((IMAGE_SHARE * accuracy.relative).ln() / -self.medium.kappa()?)
            .max(2.0 * self.resolution.width);
        let across = 2.0 * self.radii[0].max(self.radii[1]) + 0.85 * clear;
        let along = 2.0 * (self.radii[0] + self.radii[1]) + self.resolution.contact_gap(self.radii);
        if let Some(wall) = &self.wall {
            // Images beside the sphere push it along the wall, and hardly away from it.
            let side = 2.0 * self.radii[0] + 0.6 * clear;
            let cell = SimulationBox::slit([side, side, 0.5 * (along + clear)]).ok()?;
            let mut problem = Problem::new(cell, self.medium.clone());
            let sphere = Sphere::new(0.5 * distance * Vector::z(), self.radii[0]);
            problem.push(sphere, self.surfaces[0].clone());
            problem.walls[0] = wall.clone();
            return Some(problem);
        }
        let cell = SimulationBox::periodic([across, across, along + clear]).ok()?;
        let mut problem = Problem::new(cell, self.medium.clone());
        for (index, side) in [-0.5, 0.5].into_iter().enumerate() {
            let sphere = Sphere::new(side * distance * Vector::z(), self.radii[index]);
            problem.push(sphere, self.surfaces[index].clone());
        }
        Some(problem)
    }

    /// The force through the radical plane.
    fn across(&self, problem: &Problem, field: &dyn Field) -> f64 {
        let ([first, second], axis) = (self.radii, Vector::z());
        let distance = (problem.spheres[1].position - problem.spheres[0].position).norm();
        let centre = (first * first - second * second) / (2.0 * distance) * axis;
        let (edge, outwards) = (0.5 * problem.cell.lengths()[1], Vector::new(0.8, 0.6, 0.0));
        let ring = |(x, weight): (f64, f64)| {
            // The nodes crowd towards the axis, where the stress is.
            let root = 0.5 * (x + 1.0);
            let sample = field.sample(centre + edge * root * root * outwards)?;
            let stress = sample.traction(&self.medium, axis).z;
            Some(TAU * edge * edge * root.powi(3) * weight * stress)
        };
        gauss(24).into_iter().filter_map(ring).sum()
    }
}
