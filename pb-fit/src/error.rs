//! Why a potential cannot be read or used.

use pb_grid::GeometryError;
use pb_solve::SolveError;

/// A potential that cannot be read or used, or a failed solve.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PotentialError {
    /// The problem is ill posed, or its field was not found.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The text is not a whole potential.
    #[error("the potential is damaged: {0}; copy it again, or fit a new one")]
    Damaged(String),
    /// The text is from a later release.
    #[error(
        "the potential has the format version {found}, and this release reads up to {known}; use \
         the release that wrote it, or fit a new one"
    )]
    Version {
        /// That of the text.
        found: u64,
        /// The latest that is understood.
        known: u32,
    },
    /// It was fitted in another medium.
    #[error(
        "the potential was fitted in another medium: it has {fitted}, and this is {given}; use the \
         same medium, or fit a new potential"
    )]
    OtherMedium {
        /// Its own medium, in words.
        fitted: String,
        /// That of the problem.
        given: String,
    },
    /// It was fitted without such a sphere or wall.
    #[error(
        "the potential was fitted to other spheres or walls: it knows {known}, and nothing like \
         {stranger}; use the same kinds, or fit a new potential"
    )]
    OtherKind {
        /// Its own kinds, in words.
        known: String,
        /// The first sphere or wall that is none of them.
        stranger: String,
    },
    /// The volume changed in a dynamics that cannot refit.
    #[error(
        "a fitted potential holds at one density, and the volume of the box has changed; keep the \
         volume, or solve for the field"
    )]
    OtherVolume,
    /// A force is far beyond any that two spheres have at contact.
    #[error(
        "the fitted force on sphere {sphere} is absurd, since its surroundings are far from all \
         that the potential has seen; fit it to such configurations"
    )]
    Absurd {
        /// The index of the sphere.
        sphere: usize,
    },
}

impl From<GeometryError> for PotentialError {
    fn from(error: GeometryError) -> Self {
        Self::Solve(error.into())
    }
}
