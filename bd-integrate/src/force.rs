//! The one thing that a dynamics needs from outside.

use pb_grid::Vector;

use crate::external::{ExternalForce, ExternalSums};
use crate::{DynamicsError, StepError, System};

/// The forces between the spheres. Any closure of the same signature is one.
pub trait Force {
    /// What can go wrong. It comes back unchanged as [`StepError::Force`].
    type Error;

    /// Overwrites `forces` with the force on each sphere.
    ///
    /// The spheres never overlap, unless the hard core was switched off. The last call of a
    /// successful step is made at the step's final positions.
    fn evaluate(&mut self, positions: &[Vector], forces: &mut [Vector]) -> Result<(), Self::Error>;
}

impl<E, F: FnMut(&[Vector], &mut [Vector]) -> Result<(), E>> Force for F {
    type Error = E;

    fn evaluate(&mut self, positions: &[Vector], forces: &mut [Vector]) -> Result<(), E> {
        self(positions, forces)
    }
}

/// Why a step ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    /// Shorter steps may succeed.
    TooFar,
    /// There were too many collisions. Shorter steps may succeed here too.
    Jammed,
    /// The caller's force failed, and [`Erased`] holds its error.
    Force,
    Failed(DynamicsError),
}

impl From<DynamicsError> for Halt {
    fn from(error: DynamicsError) -> Self {
        Self::Failed(error)
    }
}

/// A [`Force`] without its error type, so that integrators can be trait objects.
pub(crate) trait AnyForce {
    fn evaluate(&mut self, positions: &[Vector], forces: &mut [Vector]) -> Result<(), Halt>;
}

struct Erased<'a, F: Force + ?Sized> {
    force: &'a mut F,
    error: Option<F::Error>,
}

impl<F: Force + ?Sized> AnyForce for Erased<'_, F> {
    fn evaluate(&mut self, positions: &[Vector], forces: &mut [Vector]) -> Result<(), Halt> {
        self.force.evaluate(positions, forces).map_err(|error| {
            self.error = Some(error);
            Halt::Force
        })
    }
}

/// Runs `work` with the force's error type hidden, and gives the error back afterwards.
pub(crate) fn with_any_force<F: Force + ?Sized, T>(
    force: &mut F,
    work: impl FnOnce(&mut dyn AnyForce) -> Result<T, Halt>,
) -> Result<T, StepError<F::Error>> {
    let mut erased = Erased { force, error: None };
    work(&mut erased).map_err(|halt| match (erased.error, halt) {
        (Some(error), _) => StepError::Force(error),
        (None, Halt::Failed(error)) => error.into(),
        (None, _) => DynamicsError::Jammed.into(),
    })
}

/// Writes the sum of the caller's and the external forces to `forces`.
pub(crate) fn total_force(
    system: &System,
    (force, external): (&mut dyn AnyForce, &mut [Box<dyn ExternalForce>]),
    positions: &[Vector],
    time: f64,
    forces: &mut [Vector],
) -> Result<ExternalSums, Halt> {
    force.evaluate(positions, forces)?;
    let mut sums = ExternalSums::default();
    for external in external {
        let part = external.add(system, positions, time, forces)?;
        sums.energy += part.energy;
        sums.virial += part.virial;
        sums.wall_forces = [0, 1].map(|wall| sums.wall_forces[wall] + part.wall_forces[wall]);
    }
    match forces.iter().position(|f| !f.norm_squared().is_finite()) {
        Some(sphere) => Err(DynamicsError::ForceNotFinite { sphere }.into()),
        None => Ok(sums),
    }
}
