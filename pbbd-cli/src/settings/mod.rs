//! What settings are made of, and those of the medium and the surfaces.

pub(crate) mod families;
pub(crate) mod medium;
mod per_sphere;
pub(crate) mod range;
pub mod registry;
pub mod require;
mod shapes;
pub(crate) mod surface;
mod type_name;

pub(crate) use per_sphere::{PerSphere, Types};
pub use shapes::{AutoOr, OneOrList};
pub(crate) use type_name::TypeName;
