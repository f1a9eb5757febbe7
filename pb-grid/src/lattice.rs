//! Cubic crystals.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use crate::{GeometryError, SimulationBox, Sphere, Vector};

/// A cubic Bravais lattice.
///
/// With n sites in the cubic cell, spheres of radius r fill the fraction η = n (4π/3) r³ / c³,
/// where c is the lattice constant.
///
/// ```
/// use pb_grid::Lattice;
///
/// let (cell, spheres) = Lattice::Fcc.crystal([3; 3], 0.03, 1.0)?;
/// assert_eq!(spheres.len(), 108);
/// assert!((cell.lengths()[0] - 24.705693).abs() < 1e-6);
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Lattice {
    /// Face-centred cubic.
    Fcc,
    /// Body-centred cubic.
    Bcc,
    /// Simple cubic.
    Sc,
}

impl Lattice {
    /// The sites of one cubic cell, in lattice constants. The first is the origin.
    pub fn basis(self) -> &'static [[f64; 3]] {
        match self {
            Self::Fcc => &[[0.0; 3], [0.5, 0.5, 0.0], [0.5, 0.0, 0.5], [0.0, 0.5, 0.5]],
            Self::Bcc => &[[0.0; 3], [0.5; 3]],
            Self::Sc => &[[0.0; 3]],
        }
    }

    /// The distance between nearest neighbours, in lattice constants.
    pub fn neighbour_distance(self) -> f64 {
        match self {
            Self::Fcc => FRAC_1_SQRT_2,
            Self::Bcc => 0.75_f64.sqrt(),
            Self::Sc => 1.0,
        }
    }

    /// The volume fraction at which equal spheres touch.
    pub fn close_packing(self) -> f64 {
        self.basis().len() as f64 * PI / 6.0 * self.neighbour_distance().powi(3)
    }

    /// The lattice constant at which spheres of `radius` fill `volume_fraction`.
    pub fn constant(self, volume_fraction: f64, radius: f64) -> f64 {
        radius * (self.basis().len() as f64 * 4.0 / 3.0 * PI / volume_fraction).cbrt()
    }

    /// The sites of a block of cubic cells, cell by cell with z running fastest.
    pub fn sites(self, cells: [usize; 3], constant: f64) -> impl Iterator<Item = Vector> {
        (0..cells[0])
            .flat_map(move |x| (0..cells[1]).map(move |y| (x, y)))
            .flat_map(move |(x, y)| {
                (0..cells[2]).map(move |z| Vector::from([x, y, z].map(|n| n as f64)))
            })
            .flat_map(move |corner| {
                let basis = self.basis().iter();
                basis.map(move |&site| (corner + Vector::from(site)) * constant)
            })
    }

    /// Equal spheres on the sites of a periodic block of cubic cells.
    pub fn crystal(
        self,
        cells: [usize; 3],
        volume_fraction: f64,
        radius: f64,
    ) -> Result<(SimulationBox, Vec<Sphere>), GeometryError> {
        let limit = self.close_packing();
        if !(volume_fraction > 0.0 && volume_fraction <= limit) {
            return Err(GeometryError::BadVolumeFraction {
                volume_fraction,
                limit,
            });
        }
        let constant = self.constant(volume_fraction, radius);
        let cell = SimulationBox::periodic(cells.map(|count| count as f64 * constant))?;
        let sites = self.sites(cells, constant);
        Ok((cell, sites.map(|site| Sphere::new(site, radius)).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CellList, check_spheres};

    const ALL: [(Lattice, usize); 3] = [(Lattice::Fcc, 12), (Lattice::Bcc, 8), (Lattice::Sc, 6)];

    #[test]
    fn crystals_have_their_volume_fraction_and_coordination() {
        for (lattice, coordination) in ALL {
            let (cell, spheres) = lattice.crystal([2, 3, 4], 0.2, 1.3).unwrap();
            let filled = spheres.len() as f64 * 4.0 / 3.0 * PI * 1.3_f64.powi(3);
            assert!((filled / cell.volume() - 0.2).abs() < 1e-12);

            let range = 1.001 * lattice.neighbour_distance() * lattice.constant(0.2, 1.3);
            let list = CellList::new(&cell, spheres.iter().map(|s| s.position), range);
            for sphere in &spheres {
                let mut found = 0;
                list.for_each_within(sphere.position, range, |_| found += 1);
                assert_eq!(found, coordination + 1);
            }
        }
    }

    #[test]
    fn close_packing_is_the_densest_crystal() {
        for (lattice, _) in ALL {
            let limit = lattice.close_packing();
            let (cell, mut spheres) = lattice.crystal([2; 3], limit, 0.7).unwrap();
            assert_eq!(check_spheres(&cell, &spheres), Ok(()));
            spheres[0].radius *= 1.0001;
            assert!(check_spheres(&cell, &spheres).is_err());
            assert!(lattice.crystal([2; 3], limit * 1.001, 0.7).is_err());
        }
    }
}
