//! Two parallel walls.

use std::f64::consts::PI;

use super::{Body, Interaction, solve};
use crate::{Accuracy, SolveError};

/// Where the layers meet at a weaker field than this, their sum is as good as a solution.
const WEAK: f64 = 1e-4;
/// The sphere that stands for a wall is so many times as large as every other length.
const FLATNESS: f64 = 3e4;
/// The step of the derivatives, as a share of the length over which the force changes.
const STEP: f64 = 0.01;

/// What two walls that are `gap` apart do to each other, with every result per area. It is good to
/// about 1e-4.
///
/// By Derjaguin's relation, which is exact for a large radius, the force on a sphere at a wall is
/// 2π times its radius times the energy per area of two walls.
pub fn plates(first: &Body, second: &Body, gap: f64) -> Result<Interaction, SolveError> {
    if first.radius().or(second.radius()).is_some() || !(gap > 0.0 && gap.is_finite()) {
        return Err(SolveError::Invalid(
            "a slit needs two walls and a positive, finite height".into(),
        ));
    }
    let (kappa, coupling) = (first.kappa(), first.radial.coupling);
    let halfway = [first, second].map(|wall| wall.field(0.5 * gap).0);
    let strongest = halfway[0].abs().max(halfway[1].abs());
    if strongest < WEAK && (kappa * gap > 20.0 || strongest == 0.0) {
        let energy = 2.0 * kappa * halfway[0] * halfway[1] / coupling;
        return Ok(Interaction {
            force: kappa * energy,
            energy,
            ..Interaction::default()
        });
    }
    let (radius, step) = (FLATNESS * gap.max(1.0 / kappa), STEP * gap.min(1.0 / kappa));
    let (surface, ambient) = (first.surface.clone(), first.radial.ions.ambient);
    let sphere = Body::in_ambient(&first.medium, surface, Some(radius), ambient)?;
    let girth = 2.0 * PI * radius;
    let accuracy = Accuracy::new(
        1e-5,
        1e-2 * girth * kappa * strongest.min(1.0).powi(2) / coupling,
    )?;
    let near = solve(&sphere, second, gap - step, accuracy)?;
    let far = solve(&sphere, second, gap + step, accuracy)?;
    let fall = |near: f64, far: f64| (near - far) / (2.0 * step * girth);
    Ok(Interaction {
        force: fall(near.force, far.force),
        energy: 0.5 * (near.force + far.force) / girth,
        induced_charges: [0, 1].map(|i| fall(near.induced_charges[i], far.induced_charges[i])),
        force_error: fall(near.force_error, -far.force_error),
        unknowns: near.unknowns,
    })
}
