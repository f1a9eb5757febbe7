//! How densely the planes of a slit's grid lie.

use pb_grid::Sphere;
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::spectral::numerics::polynomial::gauss;

/// A band reaches this many steps beyond its shells, so that they can move.
const SLACK: f64 = 1.0;
/// The source passes from a charged wall to a sphere across their gap, so the planes must resolve
/// this share of it. Without that the force at a gap of 0.2 was 1.5% off at the second level.
const GAP_SHARE: f64 = 0.3;
/// Every gap counts as wider by this share of the radius. A narrower one holds little source.
const LEAST_GAP: f64 = 0.05;

/// The planes lie a `step` apart where there are shells. Away from those, and from each wall, their
/// spacing grows in proportion to the distance. The densities add in squares:
///
/// ```text
/// ρ² = Σ_bands 1/(step² + (d/m)²) + Σ_walls m²/(z (z + layer))
/// ```
///
/// with d the smoothed distance from the band, and m the `grading`. At a wall the second term
/// crowds the planes as Lobatto's nodes crowd at the end of an interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strata {
    pub height: f64,
    pub step: f64,
    /// The planes over which the spacing grows by a factor of e.
    pub grading: f64,
    layers: [f64; 2],
    bands: Vec<[f64; 2]>,
}

impl Strata {
    /// For walls alone, whose double layers are `layers` thick.
    pub fn bare(height: f64, grading: f64, layers: [f64; 2]) -> Self {
        Self {
            height,
            step: height,
            grading,
            layers: layers.map(|layer| layer.min(height)),
            bands: Vec::new(),
        }
    }

    /// For shells of `width` round the spheres of `problem`.
    pub fn new(problem: &Problem, width: f64, step: f64, grading: f64, layers: [f64; 2]) -> Self {
        let (height, transition) = (problem.cell.lengths()[2], grading * step);
        let slack = SLACK * step;
        let bands = bands(problem, |radius| radius + width + slack, 4.0 * transition);
        let clear = [
            bands.first().map_or(height, |band| band[0]),
            bands.last().map_or(height, |band| height - band[1]),
        ];
        // A wall's term must give way to the band's gradually, or the map would have a corner.
        let layer = |wall: usize| {
            let gap = |sphere: &Sphere| {
                (sphere.position.z - wall as f64 * height).abs() - (1.0 - LEAST_GAP) * sphere.radius
            };
            let gaps = problem
                .spheres
                .iter()
                .map(gap)
                .filter(|&gap| gap < width && layers[wall].is_finite());
            let narrowest = GAP_SHARE * gaps.fold(f64::INFINITY, f64::min);
            let scales = [layers[wall], transition + clear[wall].max(0.0), narrowest];
            scales
                .iter()
                .map(|scale| scale.recip())
                .sum::<f64>()
                .recip()
        };
        Self {
            height,
            step,
            grading,
            layers: [layer(0), layer(1)],
            bands,
        }
    }

    /// Whether all shells of `width` lie within the bands.
    pub fn covers(&self, problem: &Problem, width: f64) -> bool {
        problem.spheres.iter().all(|sphere| {
            let (z, reach) = (sphere.position.z, sphere.radius + width);
            let (low, high) = ((z - reach).max(0.0), (z + reach).min(self.height));
            (self.bands.iter()).any(|band| band[0] <= low && high <= band[1])
        })
    }

    /// Whether the numbers can be used, as stored ones need not.
    pub fn is_valid(&self) -> bool {
        let lengths = [self.height, self.step, self.layers[0], self.layers[1]];
        lengths.iter().all(|&x| x.is_normal() && x > 0.0)
            && (0.5..100.0).contains(&self.grading)
            && self.bands.iter().flatten().all(|z| z.is_finite())
    }

    /// The planes per unit of the angle φ, with z = height × sin²(φ/2). Unlike ρ it is finite.
    pub fn rate(&self, angle: f64) -> f64 {
        let (sine, cosine) = (0.5 * angle).sin_cos();
        let (below, above) = (self.height * sine * sine, self.height * cosine * cosine);
        let ramp = |distance: f64| {
            let x = distance / (self.grading * self.step);
            x.max(0.0) + (-x.abs()).exp().ln_1p()
        };
        let bands: f64 = (self.bands.iter())
            .map(|band| 1.0 / (1.0 + (ramp(band[0] - below) + ramp(below - band[1])).powi(2)))
            .sum();
        let walls = above / (below + self.layers[0]) + below / (above + self.layers[1]);
        (bands * below * above / self.step.powi(2) + self.grading.powi(2) * walls).sqrt()
    }

    /// Rising angles from 0 to π, about `stride` planes apart, each with the planes below it.
    pub fn tabulate(&self, stride: f64) -> Vec<(f64, f64)> {
        let rule = gauss(2);
        let mut table = vec![(0.0, 0.0)];
        let (mut angle, mut planes) = (0.0, 0.0);
        while angle < std::f64::consts::PI {
            let next = (angle + stride / self.rate(angle)).min(std::f64::consts::PI);
            let half = 0.5 * (next - angle);
            planes += (rule.iter())
                .map(|(node, weight)| half * weight * self.rate(angle + half * (1.0 + node)))
                .sum::<f64>();
            angle = next;
            table.push((angle, planes));
        }
        table
    }

    /// The number of planes.
    pub fn count(&self) -> usize {
        let planes = self.tabulate(1.0).last().map_or(0.0, |last| last.1);
        planes.ceil() as usize + 1
    }
}

/// The ranges of z within `reach`(radius) of a centre, rising. Those less than `apart` are joined.
pub fn bands(problem: &Problem, reach: impl Fn(f64) -> f64, apart: f64) -> Vec<[f64; 2]> {
    let mut ranges: Vec<[f64; 2]> = (problem.spheres.iter())
        .map(|sphere| [-1.0, 1.0].map(|side| sphere.position.z + side * reach(sphere.radius)))
        .collect();
    ranges.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    ranges.dedup_by(|next, band| {
        let joins = next[0] <= band[1] + apart;
        if joins {
            band[1] = band[1].max(next[1]);
        }
        joins
    });
    ranges
}
