//! The static structure factor.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use super::waves::Waves;
use super::{BlockAverages, Estimate};
use crate::{DynamicsError, System};

const MOST_SHELLS: f64 = 200.0;

/// S(k) = ⟨|Σ exp(ik·x)|²⟩/N, averaged in shells of the wave vectors that fit the box.
///
/// All spheres scatter alike. In a slit the vectors lie in its plane. A shell takes at most
/// 10⁵/N of its vectors, but no fewer than 64, so it can miss Bragg peaks of a large crystal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StructureFactor {
    waves: Waves,
    averages: BlockAverages,
}

impl StructureFactor {
    /// For wave numbers up to `k_max`, in shells half as wide as the spacing of the wave vectors,
    /// or in 200 shells if that makes fewer.
    pub fn new(system: &System, k_max: f64) -> Result<Self, DynamicsError> {
        let cell = system.cell();
        Waves::check("k_max", cell, k_max)?;
        let width = (0.5 * Waves::spacing(cell)).max(k_max / MOST_SHELLS);
        let most = (100_000 / system.count()).clamp(64, 1000);
        let mut waves = Waves::default();
        // The edges are set off from whole multiples, on which the vectors of a cube lie.
        let mut low = 0.0;
        while low < k_max {
            let high = k_max.min(if low == 0.0 { 0.5 * width } else { low + width });
            waves.add_shell(cell, low..high, most);
            low = high;
        }
        if waves.shells.is_empty() {
            return Err(DynamicsError::Invalid(format!(
                "`k_max` is {k_max}, and no wave that long fits the box; give at least {:.3}",
                1.01 * Waves::spacing(cell)
            )));
        }
        let averages = BlockAverages::new(waves.shells.len());
        Ok(Self { waves, averages })
    }

    /// Adds a configuration.
    pub fn sample(&mut self, positions: &[Vector]) {
        let densities = self.waves.densities(positions);
        (self.averages).push(&self.waves.overlaps(&densities, &densities));
    }

    /// S against the mean wave number of each shell.
    pub fn curve(&self) -> Vec<(f64, Estimate)> {
        (self.averages).curve(self.waves.shells.iter().map(|shell| shell.wave_number))
    }
}
