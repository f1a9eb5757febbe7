//! What the spheres of a slit find round them: the room that they fill, and the walls' ions.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::mirror::Walls;
use super::profile::Profile;
use super::strata::bands;
use crate::spectral::numerics::polynomial::evaluate;
use crate::surface::Condition;
use crate::{Problem, Surface};

/// The ranges of z within half a mean distance of a centre, that distance being the one in them.
pub fn occupied(problem: &Problem) -> Vec<[f64; 2]> {
    let [x, y, height] = problem.cell.lengths();
    let mut ranges = vec![[0.0, height]];
    // Each round leaves the cube root of the ratio by which the volume is too large.
    for _ in 0..5 {
        let distance = (x * y * thickness(&ranges) / problem.spheres.len() as f64).cbrt();
        ranges = bands(problem, |radius| radius.max(0.5 * distance), 0.0);
        (ranges.iter_mut().flatten()).for_each(|z| *z = z.clamp(0.0, height));
    }
    ranges
}

fn thickness(ranges: &[[f64; 2]]) -> f64 {
    ranges.iter().map(|[low, high]| high - low).sum()
}

/// The volume of the box, less the empty heights of a slit.
pub fn occupied_volume(problem: &Problem) -> f64 {
    let [x, y, _] = problem.cell.lengths();
    if problem.cell.is_slit() {
        x * y * thickness(&occupied(problem))
    } else {
        problem.cell.volume()
    }
}

/// The widest step along the walls at the first resolution is this many times √(radius × gap), the
/// size of the spot beneath a sphere. Spurious forces along a wall were then 0.1% of its push.
const SPOT_STEPS: f64 = 1.3;
/// There every gap counts as wider by this share of the radius, since the pair solver has the rest.
const LEAST_GAP: f64 = 0.1;

/// What the walls would make of the liquid without the spheres.
#[derive(Clone, Serialize, Deserialize)]
pub struct Surroundings {
    pub walls: Walls,
    /// The mean of g at the centres: the ions there that belong to the walls.
    pub source: f64,
    /// The thickness of each wall's double layer, and the potential across it.
    pub layers: [f64; 2],
    pub drops: [f64; 2],
    /// The step along the walls that the sphere nearest to a charged one calls for.
    pub spot_step: f64,
    laws: Option<[[Option<f64>; 3]; 2]>,
}

/// What tells the walls of one slit from those of another.
fn laws(problem: &Problem) -> Option<[[Option<f64>; 3]; 2]> {
    let law = |wall: &Arc<dyn Surface>| match [-1.0, 1.0].map(|psi| wall.condition(psi)) {
        [Condition::Potential(held), _] | [_, Condition::Potential(held)] => {
            [None, None, Some(held)]
        }
        [
            Condition::Charge { density: low, .. },
            Condition::Charge { density: high, .. },
        ] => [Some(low), Some(high), None],
    };
    problem
        .cell
        .is_slit()
        .then(|| problem.walls.each_ref().map(law))
}

impl Surroundings {
    pub fn of(problem: &Problem) -> Self {
        let walls = Walls::of(problem);
        let spots = (problem.spheres.iter())
            .map(|sphere| sphere.radius * (walls.gap(sphere) + LEAST_GAP * sphere.radius));
        let mut found = Self {
            walls,
            source: 0.0,
            layers: [f64::INFINITY; 2],
            drops: [0.0; 2],
            spot_step: SPOT_STEPS * spots.fold(f64::INFINITY, f64::min).sqrt(),
            laws: laws(problem),
        };
        let profile = (walls.are_charged != [false; 2]).then(|| Profile::rough(problem));
        if let Some(profile) = profile.flatten() {
            let series = profile.heights.rule.series(&profile.potentials);
            let potential = |z: f64| evaluate(&series, profile.heights.coordinate(z));
            let sources = (problem.spheres.iter()).map(|sphere| {
                problem
                    .medium
                    .electrolyte
                    .source(potential(sphere.position.z))
                    .0
            });
            found.source = sources.sum::<f64>() / problem.spheres.len() as f64;
            let (layers, middle) = (profile.layers(problem), potential(0.5 * walls.height));
            for wall in (0..2).filter(|&wall| walls.are_charged[wall]) {
                found.layers[wall] = layers[wall];
                found.drops[wall] = potential(wall as f64 * walls.height) - middle;
            }
        }
        found
    }

    /// Whether `problem` has the same walls, or likewise none.
    pub fn suit(&self, problem: &Problem) -> bool {
        self.laws == laws(problem)
    }
}
