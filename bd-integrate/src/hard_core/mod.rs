//! Keeping spheres apart without disturbing their equilibrium.
//!
//! A displacement is flown as a straight line, with elastic collisions between spheres of mass
//! 1/mobility. Gaussian displacements then play the part of Maxwellian velocities, and the flight
//! is hard-sphere molecular dynamics, which leaves the uniform distribution exactly as it is for
//! any `dt`. With forces the error is of first order in `dt`, where rejecting overlaps would leave
//! √dt. No sphere is ever held up by another's collision.

mod candidates;
mod flight;
mod support;

use candidates::Candidates;
pub(crate) use flight::Collision;
pub(crate) use support::Support;

/// Spheres collide this fraction beyond contact, so that rounding never makes an overlap.
const CLEARANCE: f64 = 1e-9;

/// Only buffers: no result depends on what was done before.
#[derive(Default)]
pub(crate) struct HardCore {
    candidates: Candidates,
    flight: flight::Buffers,
    contacts: Vec<support::Contact>,
}
