//! Hamaker's attraction.

use pb_grid::{PairSearch, Vector};

use super::{ExternalForce, ExternalSums};
use crate::error::{require_finite, require_positive};
use crate::{DynamicsError, System};

/// Pairs are left out beyond a gap of this many times the sum of their radii. The energy there is
/// about 10⁻⁵ of the Hamaker constant.
const WIDEST_GAP: f64 = 3.0;

/// The unretarded van der Waals attraction of spheres of radii `a` and `b`, and of a sphere and
/// the walls of a slit:
///
/// ```text
/// U = −(A/6) [2ab/p + 2ab/q + ln(p/q)],         p = r² − (a + b)²,  q = r² − (a − b)²
/// U = −(A/6) [a/h + a/(h + 2a) + ln(h/(h + 2a))]    at the gap h to a wall
/// ```
///
/// Both diverge at contact. So every gap counts as wider by `gap_offset`, as if the surfaces were
/// rough or coated, and two equal spheres bind with about A·a/(12·`gap_offset`).
#[derive(Clone, Debug)]
pub struct VanDerWaals {
    hamaker: f64,
    wall_hamaker: f64,
    gap_offset: f64,
    search: PairSearch,
}

impl VanDerWaals {
    /// The attraction between spheres, with the Hamaker constant in kT.
    pub fn new(hamaker: f64, gap_offset: f64) -> Result<Self, DynamicsError> {
        require_finite("hamaker", &[hamaker])?;
        Ok(Self {
            hamaker,
            wall_hamaker: 0.0,
            gap_offset: require_positive("gap_offset", gap_offset)?,
            search: PairSearch::default(),
        })
    }

    /// Adds the attraction to the walls of a slit.
    pub fn with_walls(mut self, wall_hamaker: f64) -> Result<Self, DynamicsError> {
        require_finite("wall_hamaker", &[wall_hamaker])?;
        self.wall_hamaker = wall_hamaker;
        Ok(self)
    }
}

impl ExternalForce for VanDerWaals {
    fn add(
        &mut self,
        system: &System,
        positions: &[Vector],
        _time: f64,
        forces: &mut [Vector],
    ) -> Result<ExternalSums, DynamicsError> {
        let (cell, radii) = (system.cell(), system.radii());
        let mut sums = ExternalSums::default();
        let range = 2.0 * system.largest_radius() * (1.0 + WIDEST_GAP);
        self.search.sort(cell, positions, range)?;
        self.search.for_each(|pair| {
            let (first, second) = (pair.first as usize, pair.second as usize);
            let (a, b, distance) = (radii[first], radii[second], pair.offset.norm());
            if distance < (a + b) * (1.0 + WIDEST_GAP) {
                let r = distance + self.gap_offset;
                let (p, q) = (r * r - (a + b).powi(2), r * r - (a - b).powi(2));
                let shape = 2.0 * a * b * (1.0 / p + 1.0 / q) + libm::log(p / q);
                let pull = 32.0 / 3.0 * self.hamaker * (a * b).powi(3) * r / (p * q).powi(2);
                forces[first] += pull / distance * pair.offset;
                forces[second] -= pull / distance * pair.offset;
                sums.energy -= self.hamaker / 6.0 * shape;
                sums.virial -= pull * distance;
            }
        });
        if cell.is_slit() && self.wall_hamaker != 0.0 {
            for ((position, &a), force) in positions.iter().zip(radii).zip(forces) {
                for (height, side) in [(position.z, -1.0), (cell.lengths()[2] - position.z, 1.0)] {
                    let (near, far) = (height - a + self.gap_offset, height + a + self.gap_offset);
                    let shape = a / near + a / far + libm::log(near / far);
                    let pull = self.wall_hamaker * a.powi(3) / (1.5 * (near * far).powi(2));
                    force.z += side * pull;
                    sums.wall_forces[usize::from(side > 0.0)] -= pull;
                    sums.energy -= self.wall_hamaker / 6.0 * shape;
                }
            }
        }
        Ok(sums)
    }
}
