//! Spheres on a cubic lattice.

use pb_grid::{Lattice, SimulationBox, Vector};
use rand::Rng;
use rand_distr::StandardNormal;

use super::{Configuration, Population, Stream};
use crate::Result;

/// The sites of a block of cubic cells, with one at the origin.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Crystal {
    /// The lattice.
    pub lattice: Lattice,
    /// The number of cells along each axis.
    pub cells: [usize; 3],
    /// The side of a cell.
    pub constant: f64,
    /// The standard deviation along each axis by which the spheres are off their sites.
    pub displacement: f64,
    /// Whether there are walls, which then lie half a layer's spacing from the outer layers.
    pub is_slit: bool,
}

impl Crystal {
    /// A perfect crystal in a periodic box.
    pub fn new(lattice: Lattice, cells: [usize; 3], constant: f64) -> Self {
        Self {
            lattice,
            cells,
            constant,
            displacement: 0.0,
            is_slit: false,
        }
    }

    /// The box.
    pub fn cell(&self) -> Result<SimulationBox> {
        let make = if self.is_slit {
            SimulationBox::slit
        } else {
            SimulationBox::periodic
        };
        Ok(make(self.cells.map(|count| count as f64 * self.constant))?)
    }

    /// The positions, cell by cell.
    pub fn positions(self, seed: u64) -> impl Iterator<Item = Vector> {
        let top_layer = (self.lattice.basis().iter().map(|site| site[2])).fold(0.0, f64::max);
        let lift = if self.is_slit {
            (1.0 - top_layer) / 2.0 * self.constant
        } else {
            0.0
        };
        let mut random = Stream::Displacements.of(seed);
        self.lattice
            .sites(self.cells, self.constant)
            .map(move |site| {
                site + lift * Vector::z()
                    + Vector::from_fn(|_, _| {
                        self.displacement * random.sample::<f64, _>(StandardNormal)
                    })
            })
    }

    /// Whether the spheres are sure not to overlap, without a search.
    #[doc(hidden)]
    pub fn has_room_for(&self, population: &Population) -> bool {
        let widest = 2.0 * population.largest_radius();
        !self.is_slit
            && self.displacement == 0.0
            && widest <= self.constant * self.lattice.neighbour_distance()
    }
}

impl Configuration {
    /// A perfect crystal of equal spheres with a constant `charge`.
    pub fn crystal(
        lattice: Lattice,
        cells: [usize; 3],
        volume_fraction: f64,
        radius: f64,
        charge: f64,
    ) -> Result<Self> {
        let sites = cells.iter().map(|&count| count as f64).product::<f64>();
        Self::check_count(sites * lattice.basis().len() as f64)?;
        let (cell, spheres) = lattice.crystal(cells, volume_fraction, radius)?;
        let mut configuration = Self::new(cell);
        for sphere in spheres {
            configuration.push(sphere, charge, 0);
        }
        Ok(configuration)
    }
}
