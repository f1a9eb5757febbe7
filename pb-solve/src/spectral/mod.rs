//! Spectral shells: the fast method.
//!
//! The equation is split as (∇² − k²)ψ = s(ψ), with k the screening between the spheres, so that
//! the excess source s is small except near the surfaces. As in an Ewald sum, the field is then
//!
//! ```text
//! ψ = u + Σ_p (Φ_p − Φ̃_p)
//! ```
//!
//! - Φ_p is the field of sphere p and of its share of s. It lives in a shell, in spherical harmonics
//!   times one Galerkin element along the radius, and is a sum of screened multipoles beyond.
//! - Φ̃_p has the same multipoles but a smooth source, so Φ_p − Φ̃_p ends with the shell.
//! - u is the field of those smooth sources and of what is left of s. One FFT on a coarse periodic
//!   grid gives it.
//!
//! A sweep sends the multipoles to the grid, solves for u, lets each shell read the field of all
//! the others, and takes a Newton step in each shell. Anderson mixing joins the sweeps. Spheres
//! that reach into each other's shells exchange their fields directly and get a higher degree.
//! Where they nearly touch, the exact [pair](crate::pair) solver adds what that degree leaves out.

mod background;
mod calibration;
mod coarser;
mod contact;
mod demand;
mod field;
mod grid;
mod iteration;
mod layout;
mod link;
mod method;
mod neighbourhood;
mod numerics;
mod partition;
mod patch;
mod probe;
mod resolution;
mod sampler;
mod scratch;
mod shell;
mod skew;
mod snapshot;
mod system;
mod template;
mod trust;
mod walls;
mod window;

pub use method::Spectral;

pub(crate) use numerics::polynomial::Lobatto;
