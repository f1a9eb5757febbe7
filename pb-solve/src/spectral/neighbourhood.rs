//! Which shells overlap, and which spheres are so close that they must be linked.

use pb_grid::{CellList, Vector};
use rayon::prelude::*;

use super::walls::{Image, images};
use crate::Problem;

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub sphere: usize,
    pub offset: Vector,
    /// Between the surfaces.
    pub gap: f64,
    /// In a slit, the copy in which it lies.
    pub image: Image,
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
            let range = this.radius + largest + reach;
            for (image, from) in images(&problem.cell, this.position, range) {
                cells.for_each_within(from, range, |other| {
                    let distance = other.offset.norm();
                    let gap = (distance - this.radius - spheres[other.index].radius).max(0.0);
                    if gap < reach && (other.index != index || distance > this.radius) {
                        found.push(Neighbour {
                            sphere: other.index,
                            offset: image.turn(other.offset),
                            image,
                            gap,
                        });
                    }
                });
            }
            found
        })
        .collect()
}

/// The narrowest of each sphere's listed gaps, in units of its radius, and at most 2.
pub fn closest_gaps(problem: &Problem, neighbours: &[Vec<Neighbour>]) -> impl Iterator<Item = f64> {
    (problem.spheres.iter().zip(neighbours)).map(|(sphere, others)| {
        (others.iter().map(|other| other.gap / sphere.radius)).fold(2.0, f64::min)
    })
}
