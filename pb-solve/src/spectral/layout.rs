//! What a resolution makes of the spheres where they are now, found without building anything.

use super::background::Background;
use super::demand::Demand;
use super::neighbourhood::{Neighbour, closest_gaps, neighbours};
use super::numerics::rotation::Frame;
use super::resolution::{Detail, Resolution};
use super::trust::Conditions;
use crate::Problem;

pub struct Layout {
    pub resolution: Resolution,
    /// For each sphere, those whose shells overlap its own.
    pub near: Vec<Vec<Neighbour>>,
    pub details: Vec<Detail>,
    pub demand: Demand,
    /// Whether all spheres lie on one line along z, round which the field does not change.
    pub is_axial: bool,
}

impl Layout {
    pub fn new(problem: &Problem, background: &Background, resolution: Resolution) -> Self {
        let near = neighbours(problem, 2.0 * resolution.width);
        let details = resolution.details(background, &near);
        Self {
            demand: Demand::new(problem, background, &resolution, &near, &details),
            resolution,
            near,
            details,
            is_axial: false,
        }
    }

    /// The neighbours of `sphere` that reach into its shell.
    pub fn linked(&self, sphere: usize) -> impl Iterator<Item = &Neighbour> {
        (self.near[sphere].iter()).filter(|other| other.gap < self.resolution.width)
    }

    /// The frame with a pole at the closest contact of `sphere`, if that is not the box's.
    pub fn frame(&self, background: &Background, sphere: usize) -> Option<Frame> {
        let closest = self.closest_contact(background, sphere)?;
        (!self.is_axial).then(|| Frame::along(closest.offset))
    }

    pub fn closest_contact(&self, background: &Background, sphere: usize) -> Option<&Neighbour> {
        let radius = |sphere: usize| background.kinds[background.kind_of[sphere]].radius;
        let closeness = |other: &Neighbour| {
            let radii = [sphere, other.sphere].map(radius);
            other.gap / self.resolution.contact_gap(radii)
        };
        let contacts = self.linked(sphere).filter(|other| closeness(other) < 1.0);
        contacts.min_by(|a, b| closeness(a).total_cmp(&closeness(b)))
    }

    /// Sets of spheres within which no two are linked, so that each set can be solved at once.
    pub fn colours(&self) -> Vec<usize> {
        let (mut colours, mut taken) = (Vec::with_capacity(self.near.len()), Vec::new());
        for sphere in 0..self.near.len() {
            taken.clear();
            taken.extend(
                self.linked(sphere)
                    .filter_map(|other| colours.get(other.sphere).copied()),
            );
            colours.push((0..).find(|colour| !taken.contains(colour)).unwrap_or(0));
        }
        colours
    }

    pub fn conditions(&self, problem: &Problem) -> Conditions {
        Conditions {
            spheres: problem.wanted(),
            work: self.demand.work,
            closest_gap: closest_gaps(problem, &self.near)
                .take(problem.wanted())
                .fold(2.0, f64::min),
        }
    }
}
