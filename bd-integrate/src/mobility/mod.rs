//! How forces become velocities, and the noise that belongs to it.

mod lanczos;
mod real_space;
mod rotne_prager;
mod wave_space;

use pb_grid::Vector;
pub use rotne_prager::RotnePrager;

use crate::{Draw, DynamicsError, System};

/// A symmetric, positive matrix M that turns forces into velocities.
///
/// Its divergence must vanish, since no integrator adds the drift ∇·M. Its results must depend on
/// the last [`update`](Self::update) alone, or a resumed run would differ.
pub trait Mobility: Send {
    /// Refuses a system that this mobility does not describe.
    fn check(&self, system: &System) -> Result<(), DynamicsError>;

    /// About how much memory M takes for `system`, beyond a few vectors for each sphere.
    fn bytes(&self, _system: &System) -> f64 {
        0.0
    }

    /// Prepares M for `positions`. The other methods take lists of the same length.
    fn update(&mut self, system: &System, positions: &[Vector]) -> Result<(), DynamicsError>;

    /// Writes M·`forces` to `velocities`.
    fn apply(&mut self, forces: &[Vector], velocities: &mut [Vector]);

    /// Fills `values` with random numbers of covariance M.
    fn noise(&mut self, draw: &Draw, values: &mut [Vector]) -> Result<(), DynamicsError>;

    /// Whether M differs from the diagonal of [`System::mobilities`].
    fn is_coupled(&self) -> bool {
        true
    }

    /// The speed that a unit force on one of two touching spheres, along their line, gives the
    /// other. The hard core finds the force of a collision from it.
    fn contact_coupling(&self, _first_radius: f64, _second_radius: f64) -> f64 {
        0.0
    }
}

/// No hydrodynamic interaction: each sphere has the mobility 1/radius.
#[derive(Clone, Debug, Default)]
pub struct FreeDraining {
    mobilities: Vec<f64>,
    roots: Vec<f64>,
}

impl Mobility for FreeDraining {
    fn check(&self, _system: &System) -> Result<(), DynamicsError> {
        Ok(())
    }

    fn update(&mut self, system: &System, _positions: &[Vector]) -> Result<(), DynamicsError> {
        if self.mobilities != system.mobilities() {
            self.mobilities = system.mobilities().to_vec();
            self.roots = self.mobilities.iter().map(|value| value.sqrt()).collect();
        }
        Ok(())
    }

    fn apply(&mut self, forces: &[Vector], velocities: &mut [Vector]) {
        for ((velocity, force), &mobility) in
            velocities.iter_mut().zip(forces).zip(&self.mobilities)
        {
            *velocity = mobility * force;
        }
    }

    fn noise(&mut self, draw: &Draw, values: &mut [Vector]) -> Result<(), DynamicsError> {
        draw.fill(0, values);
        for (value, &root) in values.iter_mut().zip(&self.roots) {
            *value *= root;
        }
        Ok(())
    }

    fn is_coupled(&self) -> bool {
        false
    }
}
