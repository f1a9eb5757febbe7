//! Why spheres could not be moved or observed.

use pb_grid::GeometryError;

/// A fault that does not come from the caller's [`Force`](crate::Force).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DynamicsError {
    /// The spheres do not fit in the box.
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    /// A value is out of range, or options were combined that have no meaning together.
    #[error("{0}")]
    Invalid(String),
    /// A force is infinite or not a number.
    #[error("the force on sphere {sphere} is not finite; check the parameters of the forces")]
    ForceNotFinite {
        /// Index of the sphere.
        sphere: usize,
    },
    /// Even the shortest part of a subdivided step moves a sphere too far.
    #[error("the forces throw a sphere too far even in a step of {shortest:.2e}; reduce `dt`")]
    StepTooLong {
        /// The shortest step tried.
        shortest: f64,
    },
    /// Spheres touch each other or the walls so that they collide without end.
    #[error(
        "the spheres are jammed against each other or the walls; leave them room with a larger box or smaller radii"
    )]
    Jammed,
    /// The noise that belongs to the mobility could not be drawn.
    #[error(
        "the hydrodynamic noise did not converge; reduce `splitting`, or leave it to be chosen"
    )]
    NoiseNotConverged,
}

/// Why a step failed. `E` is the error of the caller's [`Force`](crate::Force).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError<E> {
    /// The force could not be evaluated.
    #[error(transparent)]
    Force(E),
    /// Anything else.
    #[error(transparent)]
    Dynamics(#[from] DynamicsError),
}

pub(crate) fn require_positive(key: &str, value: f64) -> Result<f64, DynamicsError> {
    match value > 0.0 && value.is_finite() {
        true => Ok(value),
        false => Err(DynamicsError::Invalid(format!(
            "`{key}` is {value}; give a positive, finite number"
        ))),
    }
}

pub(crate) fn require_finite(key: &str, values: &[f64]) -> Result<(), DynamicsError> {
    match values.iter().all(|value| value.is_finite()) {
        true => Ok(()),
        false => Err(DynamicsError::Invalid(format!(
            "`{key}` is {values:?}; give finite numbers"
        ))),
    }
}
