//! Which shells overlap, and which spheres are so close that they must be linked.

use pb_grid::{CellList, Vector};
use rayon::prelude::*;

use crate::Problem;

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub sphere: usize,
    pub offset: Vector,
    /// Between the surfaces.
    pub gap: f64,
}

/// For each sphere, every image of a sphere with a gap below `reach`.
pub fn neighbours(problem: &Problem, reach: f64) -> Vec<Vec<Neighbour>> {
    let spheres = &problem.spheres;
    let largest = spheres
        .iter()
        .map(|sphere| sphere.radius)
        .fold(0.0, f64::max);
    let cells = CellList::new(
        &problem.cell,
        spheres.iter().map(|s| s.position),
        reach + 2.0 * largest,
    );
    (spheres.par_iter().enumerate())
        .map(|(index, this)| {
            let mut found = Vec::new();
            cells.for_each_within(this.position, this.radius + largest + reach, |other| {
                let distance = other.offset.norm();
                let gap = (distance - this.radius - spheres[other.index].radius).max(0.0);
                if gap < reach && (other.index != index || distance > this.radius) {
                    found.push(Neighbour {
                        sphere: other.index,
                        offset: other.offset,
                        gap,
                    });
                }
            });
            found
        })
        .collect()
}

/// The groups of spheres that gaps below `limit` connect, each in rising order.
pub fn groups(neighbours: &[Vec<Neighbour>], limit: f64) -> Vec<Vec<usize>> {
    let mut parents: Vec<usize> = (0..neighbours.len()).collect();
    let root = |parents: &mut [usize], mut sphere: usize| {
        while parents[sphere] != sphere {
            parents[sphere] = parents[parents[sphere]];
            sphere = parents[sphere];
        }
        sphere
    };
    let mut linked = vec![false; neighbours.len()];
    for (sphere, others) in neighbours.iter().enumerate() {
        for other in others.iter().filter(|other| other.gap < limit) {
            (linked[sphere], linked[other.sphere]) = (true, true);
            let (first, second) = (root(&mut parents, sphere), root(&mut parents, other.sphere));
            parents[first] = second;
        }
    }
    let mut groups = vec![Vec::new(); neighbours.len()];
    for sphere in (0..neighbours.len()).filter(|&sphere| linked[sphere]) {
        groups[root(&mut parents, sphere)].push(sphere);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// The narrowest of the listed gaps, in units of the larger radius of its pair, and at most 2.
pub fn closest_gap(problem: &Problem, neighbours: &[Vec<Neighbour>]) -> f64 {
    let radius = |sphere: usize| problem.spheres[sphere].radius;
    (neighbours.iter().enumerate())
        .flat_map(|(sphere, others)| others.iter().map(move |other| other.gap / radius(sphere)))
        .fold(2.0, f64::min)
}
