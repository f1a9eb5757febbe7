//! One pair alone, solved exactly and by the shells.

use std::f64::consts::TAU;
use std::sync::Arc;

use pb_grid::{SimulationBox, Sphere, Vector};

use super::surroundings::{AmbientIons, AmbientSurface};
use super::{Basis, Correction};
use crate::pair::{self, Body};
use crate::spectral::background::Background;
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
    gap: f64,
    resolution: Resolution,
}

impl Pair {
    /// Two `spheres` of `problem`, `gap` apart.
    pub fn new(
        problem: &Problem,
        (spheres, wall): ([usize; 2], Option<usize>),
        gap: f64,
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
            gap,
            resolution,
        }
    }

    pub fn exact(&self, accuracy: Accuracy) -> Option<Terms> {
        let body = |i: usize| Body::sphere(&self.medium, self.surfaces[i].clone(), self.radii[i]);
        let accuracy = Accuracy::new(PAIR_SHARE * accuracy.relative, accuracy.force_floor).ok()?;
        let (other, halves) = match &self.wall {
            Some(wall) => (Body::wall(&self.medium, wall.clone()), 2.0),
            None => (body(1), 1.0),
        };
        let found = pair::solve(&body(0).ok()?, &other.ok()?, self.gap / halves, accuracy).ok()?;
        Some(Terms {
            forces: [found.force; 2],
            across: found.force,
            energy: halves * found.energy,
        })
    }

    pub fn by_shells(&self, details: [Detail; 2], accuracy: Accuracy) -> Option<Terms> {
        let problem = self.in_a_box(accuracy)?;
        let background = Arc::new(Background::new(&problem)?);
        // Between spheres the grid is not what is measured, so it is a rung finer than the shells.
        let rungs = self.resolution.rungs;
        let spacing = usize::from(self.wall.is_none())
            + rungs.of(Control::Links).min(rungs.of(Control::Nodes));
        let rungs = (rungs.with(Control::Spacing, spacing)).with(Control::Degree, 0);
        let lengths = problem.cell.lengths();
        let mut resolution = Resolution::new(lengths, &background, rungs, self.resolution.width);
        if self.wall.is_some() {
            resolution.degree = self.resolution.degree;
        }
        resolution.degree = (resolution.degree.min(details[0].degree)).min(details[1].degree);
        let layout = Layout {
            details: details.to_vec(),
            ..Layout::new(&problem, &background, resolution)
        };
        let mut system = System::new(&problem, background, resolution);
        system.place(&problem, &layout, Correction::default());
        converge(&mut system, &problem, accuracy, Goal::Comparison)?;
        if self.wall.is_some() {
            let force = system.forces[0].z;
            let field = Solution::new(system, &problem);
            return Some(Terms {
                forces: [force; 2],
                across: force,
                energy: 2.0 * grand_potential(&problem, &self.medium, &field),
            });
        }
        let forces = [-system.forces[0], system.forces[1]].map(|force| force.dot(&self.axis()));
        let field = Solution::new(system, &problem);
        Some(Terms {
            forces,
            across: self.across(&problem, &field),
            energy: grand_potential(&problem, &self.medium, &field),
        })
    }

    fn axis(&self) -> Vector {
        Vector::x()
    }

    fn distance(&self) -> f64 {
        self.radii[0] + self.radii[1] + self.gap
    }

    /// The pair in a periodic box whose images do not matter. It does not depend on the gap.
    fn in_a_box(&self, accuracy: Accuracy) -> Option<Problem> {
        let clear = ((IMAGE_SHARE * accuracy.relative).ln() / -self.medium.kappa()?)
            .max(2.0 * self.resolution.width);
        let across = 2.0 * self.radii[0].max(self.radii[1]) + 0.85 * clear;
        let along = 2.0 * (self.radii[0] + self.radii[1]) + self.resolution.contact_gap(self.radii);
        if let Some(wall) = &self.wall {
            // Images beside the sphere push it along the wall, and hardly away from it.
            let side = 2.0 * self.radii[0] + 0.6 * clear;
            let cell = SimulationBox::slit([side, side, 0.5 * (along + clear)]).ok()?;
            let mut problem = Problem::new(cell, self.medium.clone());
            let sphere = Sphere::new(0.5 * self.distance() * Vector::z(), self.radii[0]);
            problem.push(sphere, self.surfaces[0].clone());
            problem.walls[0] = wall.clone();
            return Some(problem);
        }
        let cell = SimulationBox::periodic([along + clear, across, across]).ok()?;
        let mut problem = Problem::new(cell, self.medium.clone());
        for (index, side) in [-0.5, 0.5].into_iter().enumerate() {
            let sphere = Sphere::new(side * self.distance() * self.axis(), self.radii[index]);
            problem.push(sphere, self.surfaces[index].clone());
        }
        Some(problem)
    }

    /// The force through the radical plane.
    fn across(&self, problem: &Problem, field: &dyn Field) -> f64 {
        let ([first, second], distance) = (self.radii, self.distance());
        let centre = (first * first - second * second) / (2.0 * distance) * self.axis();
        let (edge, outwards) = (0.5 * problem.cell.lengths()[1], Vector::new(0.0, 0.8, 0.6));
        let ring = |(x, weight): (f64, f64)| {
            // The nodes crowd towards the axis, where the stress is.
            let root = 0.5 * (x + 1.0);
            let sample = field.sample(centre + edge * root * root * outwards)?;
            let stress = sample.traction(&self.medium, self.axis()).dot(&self.axis());
            Some(TAU * edge * edge * root.powi(3) * weight * stress)
        };
        gauss(24).into_iter().filter_map(ring).sum()
    }
}
