//! Two spheres, or a sphere and a wall, alone in the liquid: a problem in two dimensions.
//!
//! Each [`Body`] brings the field φ that it has alone, and [`solve`] finds the rest,
//! w = ψ − ψ̄ − φ₁ − φ₂, with spectral elements in bispherical coordinates. That rest lives only
//! where the double layers meet, so thin layers cost no more than thick ones, and weak forces keep
//! their relative accuracy. The degree of the elements rises until two results agree.
//!
//! ```
//! use std::sync::Arc;
//!
//! use pb_solve::pair::{self, Body};
//! use pb_solve::{Accuracy, Medium, surface::ConstantCharge};
//!
//! let medium = Medium::with_salt(0.012, 50.0)?;
//! let sphere = Body::sphere(&medium, Arc::new(ConstantCharge::on_sphere(25e3, 1.0)), 1.0)?;
//! let found = pair::solve(&sphere, &sphere, 0.02, Accuracy::default())?;
//! assert!((found.force / 5996.6 - 1.0).abs() < 1e-2);
//! # Ok::<(), pb_solve::SolveError>(())
//! ```

mod axis;
mod body;
mod equations;
mod integrals;
mod mesh;
mod plates;
mod skyline;

pub use body::Body;
pub use plates::plates;

use crate::{Accuracy, SolveError};
use equations::Equations;
use mesh::{Frame, Mesh};

/// Below this gap, in units of `a`, the force keeps the value that it has here, and the free energy
/// goes on linearly. In the equation itself the force of most surfaces has no limit at contact.
pub const SMALLEST_GAP: f64 = 5e-4;

/// The degree of the elements, into how many each is cut, and the least relative error that they
/// are credited with, since two results can agree by chance. That is about the worst seen in the
/// reference pairs. The first step supplies a guess cheaply, and the last few are for the sharp edge
/// of a packed layer of finite ions.
const LADDER: [(usize, usize, f64); 8] = [
    (2, 1, 1e-2),
    (3, 1, 3e-3),
    (4, 1, 1e-4),
    (6, 1, 1e-6),
    (8, 1, 1e-7),
    (6, 2, 1e-7),
    (6, 3, 1e-7),
    (6, 4, 1e-7),
];

/// What two bodies do to each other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Interaction {
    /// In kT/a. It is positive where they repel.
    pub force: f64,
    /// The free energy above that of the two far apart, in kT.
    pub energy: f64,
    /// The charge that each has gained, in e. It is zero for a constant charge.
    pub induced_charges: [f64; 2],
    /// A generous estimate of the force's error, from what the next coarser elements gave.
    pub force_error: f64,
    /// The number of unknowns of the finest elements used.
    pub unknowns: usize,
}

/// Solves for two bodies whose surfaces are `gap` apart, with the force to within `accuracy`. They
/// must have been made in the same medium and ambient potential, and at most one may be a wall.
pub fn solve(
    first: &Body,
    second: &Body,
    gap: f64,
    accuracy: Accuracy,
) -> Result<Interaction, SolveError> {
    if !gap.is_finite() {
        return Err(SolveError::Invalid(format!(
            "the gap between two surfaces is {gap}; give a finite length"
        )));
    }
    if !first.shares_liquid_with(second) {
        return Err(SolveError::Invalid(
            "the two bodies of a pair lie in different liquids; make both with one medium and \
             one ambient potential"
                .into(),
        ));
    }
    let solved = gap.max(SMALLEST_GAP);
    let mut found = match (first.radius(), second.radius()) {
        (Some(_), _) => refine([first, second], solved, accuracy)?,
        (None, Some(_)) => {
            let mut found = refine([second, first], solved, accuracy)?;
            found.induced_charges.reverse();
            found
        }
        (None, None) => {
            return Err(SolveError::Invalid(
                "a pair of two walls has no finite force; make one body a sphere".into(),
            ));
        }
    };
    found.energy += found.force * (solved - gap);
    Ok(found)
}

fn refine(bodies: [&Body; 2], gap: f64, accuracy: Accuracy) -> Result<Interaction, SolveError> {
    let frame = Frame::new(bodies, gap);
    let mut last: Option<(Mesh, Vec<f64>, Interaction)> = None;
    let mut shortfall = f64::INFINITY;
    for (degree, cuts, least_error) in LADDER {
        let mesh = Mesh::new(&frame, degree, cuts);
        let equations = Equations::new(bodies, &mesh);
        let mut rest = match &last {
            Some((coarse, rest, _)) => mesh.interpolate(coarse, rest),
            None => equations.first_guess(),
        };
        equations.solve(&mut rest, accuracy.relative)?;
        let mut found = integrals::interaction(&equations, &rest, gap);
        if let Some((_, _, coarse)) = &last {
            found.force_error = (found.force - coarse.force)
                .abs()
                .max(least_error * found.force.abs());
            // The energy is judged as the work of the allowed force over the range of the force.
            let allowed = accuracy.allowed_error(found.force.abs());
            let allowed_work = (allowed * frame.range).max(accuracy.relative * found.energy.abs());
            let energy_error = (found.energy - coarse.energy).abs();
            shortfall = (found.force_error / allowed).max(energy_error / allowed_work);
            if shortfall <= 1.0 && found.force.is_finite() && found.energy.is_finite() {
                return Ok(found);
            }
        }
        last = Some((mesh, rest, found));
    }
    Err(SolveError::NotConverged {
        solver: "the pair solver".into(),
        iterations: LADDER.len(),
        residual: shortfall * accuracy.relative,
        remedy: "ask for less accuracy, or check the charges and the salt against the units".into(),
    })
}
