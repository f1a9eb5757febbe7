//! One frame to be written.

use crate::Configuration;

/// A configuration at one moment, to which it dereferences.
pub(super) struct Frame<'a> {
    pub configuration: &'a Configuration,
    pub step: u64,
    pub time: f64,
}

impl std::ops::Deref for Frame<'_> {
    type Target = Configuration;

    fn deref(&self) -> &Configuration {
        self.configuration
    }
}

impl Frame<'_> {
    pub fn type_names(&self) -> impl Iterator<Item = &String> {
        self.species.iter().map(|species| &species.name)
    }

    /// Of the lower and the upper wall of a slit, if the charge of both is fixed.
    pub fn wall_charge_density(&self) -> Option<[f64; 2]> {
        let fixed = |wall: &crate::Wall| {
            wall.surface
                .as_ref()
                .is_none_or(|surface| surface.takes_charge())
        };
        (self.cell.is_slit() && self.walls.iter().all(fixed))
            .then(|| self.walls.each_ref().map(|wall| wall.charge_density))
    }

    /// The position of a sphere inside the box, and the periodic image that it is in.
    pub fn wrapped(&self, index: usize) -> ([f64; 3], [i64; 3]) {
        let position = self.spheres[index].position;
        let (inside, sides) = (self.cell.wrap(position), self.cell.lengths());
        let image = |axis: usize| ((position[axis] - inside[axis]) / sides[axis]).round() as i64;
        (inside.into(), [0, 1, 2].map(image))
    }

    /// The types' names as numbers, if they are small numbers, as in LAMMPS.
    pub fn own_type_numbers(&self) -> Option<Vec<usize>> {
        let number = |name: &String| {
            let plain =
                |number: &usize| (1..=10_000).contains(number) && number.to_string() == *name;
            name.parse().ok().filter(plain)
        };
        self.type_names().map(number).collect()
    }

    /// A number from 1 for each type.
    pub fn type_numbers(&self) -> Vec<usize> {
        self.own_type_numbers()
            .unwrap_or_else(|| (1..=self.species.len()).collect())
    }
}
