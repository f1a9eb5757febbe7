//! Configurations as the frames of particle files.

use pb_files::Frame;

use super::{Configuration, Species, Wall};
use crate::{Cause, Result};

impl Configuration {
    /// The spheres of a `frame` whose lengths are in a, each with a constant charge. Without sizes
    /// they have the radius 1. Overlaps that the file's rounding explains are removed.
    ///
    /// A frame without charges is refused: set its `charges` first, and [scale](Frame::scale) one in
    /// other units.
    pub fn from_frame(frame: &Frame) -> Result<Self> {
        let mut configuration = Self::new(frame.cell()?);
        configuration.spheres = frame.spheres();
        configuration.charges = (frame.charges.clone()).ok_or(Cause::BadCharge { sphere: 0 })?;
        configuration.kinds = frame.types.clone();
        let species = |(kind, name): (usize, &String)| Species {
            number: frame.type_numbers.get(kind).cloned(),
            ..Species::new(name, None)
        };
        configuration.species = frame.type_names.iter().enumerate().map(species).collect();
        let densities = frame.remarks.wall_charge_density.unwrap_or_default();
        configuration.walls = densities.map(|density| Wall::new(density, None));
        configuration.mend_rounding(frame.resolution);
        configuration.check()?;
        Ok(configuration)
    }

    /// The frame that holds these spheres.
    pub fn to_frame(&self) -> Frame {
        let mut frame = Frame::new(&self.cell, &self.spheres);
        frame.charges = Some(self.charges.clone());
        frame.forces = self.forces.clone();
        frame.types = self.kinds.clone();
        frame.type_names = self.species.iter().map(|one| one.name.clone()).collect();
        frame.remarks.wall_charge_density = (!self.walls.iter().any(Wall::responds))
            .then(|| self.walls.each_ref().map(|wall| wall.charge_density));
        frame
    }
}
