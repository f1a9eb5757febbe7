//! Hydrodynamic interactions in a periodic box.

use pb_grid::Vector;

use super::Mobility;
use super::lanczos::Lanczos;
use super::real_space::RealSpace;
use super::wave_space::WaveSpace;
use crate::error::require_positive;
use crate::{Draw, DynamicsError, System};

/// ξ·d_m·N^(1/6) at which the two sums cost the least together, as measured.
const BALANCE: f64 = 3.3;
/// Up to this ξ·a the real-space part stays positive in the densest packings.
const LARGEST_SPLITTING: f64 = 0.5;
/// The most memory for the two sums.
const MOST_BYTES: f64 = 4e9;

/// The Rotne–Prager–Yamakawa mobility of spheres of any radii in a rectangular periodic box.
///
/// For two spheres that do not overlap, and c = (a₁² + a₂²)/6,
///
/// ```text
/// M₁₂ = (3/4r)(I + r̂r̂) + (3c/2r³)(I − 3r̂r̂),    M₁₁ = I/a₁
/// ```
///
/// The sum over images is split so that both parts are positive on their own. The smooth part is
///
/// ```text
/// (6π/V) Σ_{k≠0} (I − k̂k̂)/k² · (1 + k²/4ξ²) exp(−k²/4ξ²) · exp(−k²c) · exp(ik·r)
/// ```
///
/// Its last two factors are a product of one for each sphere, so its noise is drawn mode by mode.
/// The rest is short-ranged, sparse and close to diagonal, and its noise takes a few Lanczos
/// iterations. Time and memory grow as N^(3/2), and no dense matrix is formed.
///
/// Leaving out k = 0 fixes the frame in which the suspension as a whole is at rest.
#[derive(Clone, Debug)]
pub struct RotnePrager {
    tolerance: f64,
    splitting: Option<f64>,
    real: RealSpace,
    wave: WaveSpace,
    lanczos: Lanczos,
}

impl Default for RotnePrager {
    /// A tolerance of 10⁻⁴, and the fastest splitting.
    fn default() -> Self {
        Self {
            tolerance: 1e-4,
            splitting: None,
            real: RealSpace::default(),
            wave: WaveSpace::default(),
            lanczos: Lanczos::default(),
        }
    }
}

/// The parameters of the two sums.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Split {
    /// 1/4ξ².
    pub smoothing: f64,
    pub real_cutoff: f64,
    pub wave_cutoff: f64,
}

impl RotnePrager {
    /// Up to this volume fraction, the drag in a simple cubic array is within 5% of the exact
    /// values of Zick and Homsy. Beyond it the missing higher multipoles matter.
    pub const DILUTE_LIMIT: f64 = 0.125;

    /// Sets the error allowed in velocities and noise, relative to those of a lone sphere.
    pub fn with_tolerance(mut self, tolerance: f64) -> Result<Self, DynamicsError> {
        if !(1e-10..=1e-2).contains(&tolerance) {
            return Err(DynamicsError::Invalid(format!(
                "`tolerance` is {tolerance}; give a fraction from 1e-10 to 1e-2"
            )));
        }
        self.tolerance = tolerance;
        Ok(self)
    }

    /// Sets the Ewald parameter ξ, an inverse length. It changes the cost and not the mobility.
    pub fn with_splitting(mut self, splitting: f64) -> Result<Self, DynamicsError> {
        self.splitting = Some(require_positive("splitting", splitting)?);
        Ok(self)
    }

    fn split(&self, system: &System) -> Split {
        let largest = system.largest_radius();
        let fastest = BALANCE / (system.mean_distance() * (system.count() as f64).powf(1.0 / 6.0));
        let splitting = (self.splitting).unwrap_or(fastest.min(LARGEST_SPLITTING / largest));
        let smoothing = 0.25 / (splitting * splitting);
        // Both sums are cut where their Gaussians have fallen by e^−decay.
        let decay = 2.5 - self.tolerance.ln();
        // The tails of many spheres add up.
        let crowding = (50.0 * largest * smoothing / system.mean_distance().powi(3)).ln_1p();
        let smallest = system.radii().iter().copied().fold(largest, f64::min);
        Split {
            smoothing,
            real_cutoff: (4.0 * (decay + crowding) * (smoothing + largest * largest / 3.0)).sqrt(),
            wave_cutoff: (decay / (smoothing + smallest * smallest / 3.0)).sqrt(),
        }
    }
}

impl Mobility for RotnePrager {
    fn check(&self, system: &System) -> Result<(), DynamicsError> {
        let refusal = if system.cell().is_slit() {
            "the Rotne–Prager mobility is for periodic boxes and does not know the walls of a slit; use free draining there"
        } else if system.mobilities().contains(&0.0) {
            "the Rotne–Prager mobility cannot be combined with pinned spheres; hold them in stiff traps instead"
        } else if self.bytes(system) > MOST_BYTES {
            "the Ewald sums of the Rotne–Prager mobility would not fit in memory, of which they may take 4 GB; leave `splitting` to be chosen, or use fewer spheres or a less oblong box"
        } else {
            return Ok(());
        };
        Err(DynamicsError::Invalid(refusal.into()))
    }

    fn bytes(&self, system: &System) -> f64 {
        let split = self.split(system);
        RealSpace::bytes(system, split) + WaveSpace::bytes(system, split)
    }

    fn update(&mut self, system: &System, positions: &[Vector]) -> Result<(), DynamicsError> {
        self.check(system)?;
        system.check_count(positions)?;
        let split = self.split(system);
        self.real.update(system, positions, split)?;
        self.wave.update(system, positions, split);
        Ok(())
    }

    fn apply(&mut self, forces: &[Vector], velocities: &mut [Vector]) {
        self.real.apply(forces, velocities);
        self.wave.add_velocities(forces, velocities);
    }

    fn noise(&mut self, draw: &Draw, values: &mut [Vector]) -> Result<(), DynamicsError> {
        draw.fill(0, values);
        let multiply = |forces: &[Vector], velocities: &mut [Vector]| {
            self.real.apply(forces, velocities);
        };
        self.lanczos.apply_root(multiply, self.tolerance, values)?;
        self.wave.add_noise(draw, values);
        Ok(())
    }

    fn contact_coupling(&self, first_radius: f64, second_radius: f64) -> f64 {
        let distance = first_radius + second_radius;
        1.5 / distance - 0.5 * (first_radius.powi(2) + second_radius.powi(2)) / distance.powi(3)
    }
}
