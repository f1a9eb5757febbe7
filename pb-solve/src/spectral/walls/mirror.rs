//! Reflections in the walls, and the walls' claim on the source.

use pb_grid::{SimulationBox, Sphere, Vector};
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::spectral::template::odds_at_depth;

/// The copy of the slit that lies this many heights above it. Every odd one is mirrored.
#[derive(Clone, Copy, PartialEq)]
pub struct Image(pub i32);

impl Image {
    /// The copy in which `z` lies.
    pub fn holding(z: f64, height: f64) -> Self {
        Self((z / height).floor() as i32)
    }

    pub fn is_mirrored(self) -> bool {
        self.0 % 2 != 0
    }

    /// Which copy `other` is to those who live in this one.
    pub fn relative(self, other: Self) -> Self {
        Self(self.sign() as i32 * (other.0 - self.0))
    }

    /// The wall that it shares with the slit, the lower being 0.
    pub fn wall(self) -> Option<usize> {
        [-1, 1].iter().position(|&number| number == self.0)
    }

    /// dz′/dz.
    pub fn sign(self) -> f64 {
        if self.is_mirrored() { -1.0 } else { 1.0 }
    }

    /// The height in the slit of which `z` is the copy.
    pub fn fold(self, z: f64, height: f64) -> f64 {
        self.sign() * (z - f64::from(self.0 + i32::from(self.is_mirrored())) * height)
    }

    /// A direction as it is in the copy, or the other way round.
    pub fn turn(self, vector: Vector) -> Vector {
        Vector::new(vector.x, vector.y, self.sign() * vector.z)
    }
}

/// The copies of `cell` that come within `reach` of `centre`, each with the point from which the
/// cell looks as that copy does from `centre`. A periodic box has only itself.
pub fn images(
    cell: &SimulationBox,
    centre: Vector,
    reach: f64,
) -> impl Iterator<Item = (Image, Vector)> + use<> {
    let height = cell.lengths()[2];
    let number = |z: f64| i32::from(cell.is_slit()) * Image::holding(z, height).0;
    (number(centre.z - reach)..=number(centre.z + reach))
        .map(Image)
        .map(move |image| {
            (
                image,
                Vector::new(centre.x, centre.y, image.fold(centre.z, height)),
            )
        })
}

/// The walls that are more than mirrors.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Walls {
    pub height: f64,
    pub are_charged: [bool; 2],
}

impl Walls {
    pub fn of(problem: &Problem) -> Self {
        let is_slit = problem.cell.is_slit();
        Self {
            height: problem.cell.lengths()[2],
            are_charged: (problem.walls.each_ref())
                .map(|wall| is_slit && wall.fixed_density() != Some(0.0)),
        }
    }

    /// From the height `z` in the slit to each charged wall.
    fn distances(&self, z: f64) -> impl Iterator<Item = f64> {
        let both = [z, self.height - z].into_iter().zip(self.are_charged);
        both.filter_map(|(distance, is_charged)| is_charged.then_some(distance))
    }

    /// Between `sphere` and the nearest charged wall. It is infinite if there is none.
    pub fn gap(&self, sphere: &Sphere) -> f64 {
        let distance = (self.distances(sphere.position.z)).fold(f64::INFINITY, f64::min);
        (distance - sphere.radius).max(0.0)
    }

    /// The wall in which a sphere sees its own `image` first, if that wall is charged.
    pub fn behind(&self, image: Image) -> Option<usize> {
        image.wall().filter(|&wall| self.are_charged[wall])
    }

    /// Their claim on the source at any `z`, against 1 for the rest of the grid. It is that of a
    /// shell of the same `width`, whose surface lies a `recess` behind the wall's.
    pub fn odds(&self, z: f64, Claim { width, recess }: Claim) -> f64 {
        let z = Image::holding(z, self.height).fold(z, self.height);
        (self.distances(z))
            .map(|distance| odds_at_depth(((distance + recess) / (width + recess)).min(1.0)))
            .sum()
    }
}

/// How far a charged wall's claim on the source reaches into the liquid, and behind the wall.
///
/// With the `recess`, a sphere on the wall takes all the source in their gap. The grid could not
/// resolve its half there, and the force would swing by 10% with the sphere's place on the grid.
#[derive(Clone, Copy)]
pub struct Claim {
    pub width: f64,
    pub recess: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_reach_meets_the_images_of_images() {
        let cell = SimulationBox::slit([5.0, 6.0, 2.5]).unwrap();
        let (centre, point) = (Vector::new(1.0, 2.0, 1.1), Vector::new(1.0, 2.0, 0.4));
        let heights: Vec<f64> = images(&cell, centre, 4.0)
            .map(|(image, from)| (centre + image.turn(point - from)).z)
            .collect();
        let expected = [-4.6, -0.4, 0.4, 4.6, 5.4];
        assert_eq!(heights.len(), expected.len());
        assert!((0..5).all(|i| (heights[i] - expected[i]).abs() < 1e-12));
    }
}
