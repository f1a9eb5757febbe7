//! The part of a problem whose results are wanted, where the rest only surrounds it.

use pb_grid::{SimulationBox, Vector};

use crate::{Problem, SolveError};

/// A box within a cell, between two fractions of each edge. Along a periodic edge they may lie in
/// any image.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Where it begins along each edge.
    pub lower: [f64; 3],
    /// Where it ends.
    pub upper: [f64; 3],
}

impl Region {
    /// All of a cell.
    pub const WHOLE: Self = Self {
        lower: [0.0; 3],
        upper: [1.0; 3],
    };

    /// Checks that each `upper` is above its `lower`, by no more than 1.
    pub fn new(lower: [f64; 3], upper: [f64; 3]) -> Result<Self, SolveError> {
        let is_sound =
            |axis: usize| lower[axis] < upper[axis] && upper[axis] - lower[axis] <= 1.0 + 1e-9;
        if (0..3).all(is_sound) {
            Ok(Self { lower, upper })
        } else {
            Err(SolveError::Invalid(format!(
                "{lower:?} to {upper:?} is no region; give rising fractions of the box's edges"
            )))
        }
    }

    /// Its share of the cell's volume.
    pub fn share(&self) -> f64 {
        (0..3).map(|axis| self.width(axis)).product()
    }

    pub(crate) fn width(&self, axis: usize) -> f64 {
        self.upper[axis] - self.lower[axis]
    }

    /// How much of an interval of this `size` round `place` lies in it, both as fractions of an edge.
    pub(crate) fn overlap(&self, cell: &SimulationBox, axis: usize, place: f64, size: f64) -> f64 {
        let ramp = |inside: f64| (inside / size + 0.5).clamp(0.0, 1.0);
        let (lower, upper) = (self.lower[axis], self.upper[axis]);
        if cell.is_periodic(axis) {
            let place = place - (place - 0.5 * (lower + upper)).round();
            let images = [place - 1.0, place, place + 1.0].into_iter();
            return images.map(|x| ramp(x - lower) - ramp(x - upper)).sum();
        }
        // What lies in a wall belongs to the region that touches it.
        let above = |end: f64| match end {
            ..1e-9 => 1.0,
            0.999_999_999.. => 0.0,
            _ => ramp(place - end),
        };
        above(lower) - above(upper)
    }

    /// The same for a box with these `sides` round `point`, in a cell that is not tilted.
    pub(crate) fn weight(&self, cell: &SimulationBox, point: Vector, sides: [f64; 3]) -> f64 {
        let (place, size) = (cell.fractions(point), cell.fractions(sides.into()));
        (0..3)
            .map(|axis| self.overlap(cell, axis, place[axis], size[axis]))
            .product()
    }
}

/// What is wanted of a [`Problem`] that was cut from a larger box.
///
/// A method then keeps its accuracy for the wanted spheres alone, relative to their forces. The
/// medium is taken as the reservoir of the larger box, even if that is closed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The number of wanted spheres, which come first.
    pub spheres: usize,
    /// The liquid that counts in [`Field::integrate_part`](crate::Field::integrate_part).
    pub region: Region,
}

impl Part {
    /// The first so many `spheres`, and the liquid in `region`.
    pub fn new(spheres: usize, region: Region) -> Self {
        Self { spheres, region }
    }
}

impl Problem {
    /// The number of spheres whose forces are wanted: those of its [`part`](Self::part), or all.
    pub fn wanted(&self) -> usize {
        let count = self.spheres.len();
        self.part.map_or(count, |part| part.spheres.min(count))
    }

    /// The volume of the part's region, less that of the wanted spheres.
    pub(crate) fn wanted_liquid(&self) -> f64 {
        let region = self.part.map_or(Region::WHOLE, |part| part.region);
        let cubes = self.spheres[..self.wanted()]
            .iter()
            .map(|s| s.radius.powi(3));
        region.share() * self.cell.volume() - 4.0 / 3.0 * std::f64::consts::PI * cubes.sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_that_tile_a_box_share_out_every_point() {
        let cell = SimulationBox::slit([7.0, 9.0, 4.0]).unwrap();
        let ends = [[-0.2, 0.45, 0.8], [0.3, 1.25, 1.3], [0.0, 0.37, 1.0]];
        let region = |index: usize| {
            let side = |axis: usize, end: usize| ends[axis][(index >> axis & 1) + end];
            Region::new([0, 1, 2].map(|a| side(a, 0)), [0, 1, 2].map(|a| side(a, 1))).unwrap()
        };
        for step in 0..200 {
            let x = f64::from(step);
            let point = Vector::new(0.31 * x, -0.17 * x, 0.021 * x - 0.1);
            let weights = (0..8).map(|index| region(index).weight(&cell, point, [0.5, 0.9, 0.3]));
            assert!((weights.sum::<f64>() - 1.0).abs() < 1e-12, "{point}");
        }
        assert!(Region::new([0.2; 3], [0.4, 0.1, 0.4]).is_err());
    }
}
