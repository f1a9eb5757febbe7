//! The intermediate scattering function.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use super::origins::Origins;
use super::transform::is_affordable;
use super::waves::Waves;
use super::{BlockAverages, Estimate};
use crate::{DynamicsError, System};

/// The sample of a shell that has too many vectors to take them all.
const VECTORS_A_SHELL: usize = 96;
const MOST_WAVE_NUMBERS: usize = 64;

/// What dynamic light scattering measures, averaged over time origins and directions:
///
/// ```text
/// F(k, t)   = ⟨Σᵢ Σⱼ exp(ik·(xᵢ(t) − xⱼ(0)))⟩ / N
/// F_s(k, t) = ⟨Σᵢ exp(ik·(xᵢ(t) − xᵢ(0)))⟩ / N
/// ```
///
/// All spheres scatter alike. In a slit the wave vectors lie in its plane.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scattering {
    interval: f64,
    in_plane: bool,
    waves: Waves,
    at_rest: BlockAverages,
    origins: Origins<Snapshot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Snapshot {
    positions: Vec<Vector>,
    densities: Vec<[f64; 2]>,
}

/// The scattering functions at one wave number.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScatteringCurve {
    /// The mean length of the wave vectors that were used.
    pub wave_number: f64,
    /// The time, F and F_s. At time zero they are S(k) and 1.
    pub points: Vec<(f64, Estimate, Estimate)>,
}

impl Scattering {
    /// For samples that are `interval` apart in time. Each of the `wave_numbers` is served by the
    /// nearest shell of wave vectors that fit the box.
    pub fn new(
        system: &System,
        wave_numbers: &[f64],
        interval: f64,
    ) -> Result<Self, DynamicsError> {
        if !(1..=MOST_WAVE_NUMBERS).contains(&wave_numbers.len()) {
            return Err(DynamicsError::Invalid(format!(
                "`k` has {} wave numbers; give from 1 to {MOST_WAVE_NUMBERS}",
                wave_numbers.len()
            )));
        }
        let cell = system.cell();
        let mut waves = Waves::default();
        for &k in wave_numbers {
            Waves::check("k", cell, k)?;
            let mut shell = |width: f64| {
                let lengths = k * (1.0 - width)..k * (1.0 + width);
                let most = if is_affordable(cell, lengths.end, system.count()) {
                    usize::MAX
                } else {
                    VECTORS_A_SHELL
                };
                waves.add_shell(cell, lengths, most)
            };
            if ![0.02, 0.05, 0.1, 0.25].into_iter().any(&mut shell) {
                return Err(DynamicsError::Invalid(format!(
                    "`k` is {k}, and no wave near that fits the box; give at least {:.3}, or enlarge the box",
                    Waves::spacing(cell)
                )));
            }
        }
        waves.choose_transform(cell, system.count());
        Ok(Self {
            interval,
            in_plane: cell.is_slit(),
            waves,
            at_rest: BlockAverages::new(wave_numbers.len()),
            origins: Origins::new(2 * wave_numbers.len()),
        })
    }

    /// The first wave number that has so many vectors that only a sample is taken, which can miss
    /// Bragg peaks.
    pub fn first_sampled(&self) -> Option<f64> {
        self.waves.first_sampled()
    }

    /// The number of wave vectors. Each time origin that is kept holds 16 bytes for each.
    pub fn wave_vectors(&self) -> usize {
        self.waves.count()
    }

    /// Adds a configuration.
    ///
    /// # Panics
    /// If the number of spheres changes.
    pub fn sample(&mut self, positions: &[Vector]) {
        let now = Snapshot {
            positions: positions.to_vec(),
            densities: self.waves.densities(positions),
        };
        (self.at_rest).push(&self.waves.overlaps(&now.densities, &now.densities));
        // The mean of exp(ik·Δ) over all directions, in the plane or in space.
        let mean_phase = |k: f64, moved: Vector| match (self.in_plane, k * moved.norm()) {
            (true, _) => libm::j0(k * moved.xy().norm()),
            (false, 0.0) => 1.0,
            (false, angle) => libm::sin(angle) / angle,
        };
        self.origins.push(&now, |_, _, earlier, values| {
            assert_eq!(positions.len(), earlier.positions.len(), "the same spheres");
            let coherent = self.waves.overlaps(&now.densities, &earlier.densities);
            for (number, shell) in self.waves.shells.iter().enumerate() {
                let own = (positions.iter().zip(&earlier.positions))
                    .map(|(now, then)| mean_phase(shell.wave_number, now - then));
                values[2 * number] = coherent[number];
                values[2 * number + 1] = own.sum::<f64>() / positions.len() as f64;
            }
        });
    }

    /// One curve for each wave number.
    pub fn curves(&self) -> Vec<ScatteringCurve> {
        let one = Estimate {
            mean: 1.0,
            error: Some(0.0),
            reliable: true,
        };
        let curve = |number: usize, wave_number: f64| {
            let start = self.at_rest.estimate(number).map(|mean| (0.0, mean, one));
            let later = (self.origins.curve(2 * number).into_iter())
                .zip(self.origins.curve(2 * number + 1))
                .map(|((lag, coherent), (_, own))| (lag as f64 * self.interval, coherent, own));
            ScatteringCurve {
                wave_number,
                points: start.into_iter().chain(later).collect(),
            }
        };
        (self.waves.shells.iter().enumerate())
            .map(|(number, shell)| curve(number, shell.wave_number))
            .collect()
    }
}
