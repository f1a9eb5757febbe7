//! The range of surroundings that a potential was fitted to or audited in.

use pb_force::Sum;
use pb_grid::Vector;
use pb_solve::pair::SMALLEST_GAP;
use pb_solve::{Accuracy, SolveError};
use serde::{Deserialize, Serialize};

use crate::Evaluator;
use crate::species::Species;

/// A gap is new if it is below the smallest by this many screening lengths, or by this share.
const GAP_MARGINS: [f64; 2] = [0.35, 0.6];
/// A crowding is new if it is outside its range by a share of the width, but at most a share of the
/// top, and by a further share of the top and a constant.
const CROWDING_MARGINS: [f64; 4] = [0.5, 0.15, 0.02, 0.02];
const FORCE_MARGIN: f64 = 1.6;
/// The error presumed of the force on a sphere in new surroundings. One such sphere among a hundred
/// calls for an audit, and in a large box only as many as could spoil the rms error.
const PRESUMED_ERROR: f64 = 0.2;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seen {
    /// For each group of nodes that has had a sphere.
    groups: Vec<Option<Surroundings>>,
    mean_crowding: Option<[f64; 2]>,
    rms_force: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Surroundings {
    /// To a sphere and to a wall.
    smallest_gaps: [f64; 2],
    crowding: [f64; 2],
}

fn widened(range: Option<[f64; 2]>, value: f64) -> [f64; 2] {
    range.map_or([value; 2], |[low, high]| [low.min(value), high.max(value)])
}

fn with_margins([low, high]: [f64; 2]) -> [f64; 2] {
    let [of_width, most, of_top, least] = CROWDING_MARGINS;
    let margin = (of_width * (high - low)).min(most * high) + of_top * high + least;
    [low - margin, high + margin]
}

fn holds([low, high]: [f64; 2], value: f64) -> bool {
    low <= value && value <= high
}

/// Sums over the spheres of one configuration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    count: f64,
    squares: f64,
    crowding: f64,
    /// The squares of the forces in new surroundings.
    doubts: f64,
    /// The sphere that adds most to those.
    pub doubtful_sphere: Option<usize>,
}

impl Survey {
    fn strength(&self) -> f64 {
        (self.squares / self.count.max(1.0)).sqrt()
    }

    /// The rms force or its floor.
    pub fn scale(&self, accuracy: Accuracy) -> f64 {
        self.strength().max(accuracy.force_floor)
    }

    pub fn over_all_blocks(self, sum: Sum) -> Result<Self, SolveError> {
        let mut numbers = [self.count, self.squares, self.crowding, self.doubts];
        sum(&mut numbers)?;
        let [count, squares, crowding, doubts] = numbers;
        Ok(Self {
            count,
            squares,
            crowding,
            doubts,
            ..self
        })
    }
}

impl Seen {
    /// Adds the surroundings of some `spheres` of the configuration that `evaluator` has just had.
    pub fn add_spheres(
        &mut self,
        species: &Species,
        evaluator: &Evaluator,
        spheres: impl Iterator<Item = usize>,
    ) {
        self.groups.resize(species.group_count(), None);
        for sphere in spheres {
            let site = evaluator.sites()[sphere];
            let node = species.exact.nodes()[evaluator.cast().of(sphere).first];
            let old = self.groups[node.group];
            let gaps = old.map_or(site.gaps, |old| old.smallest_gaps);
            self.groups[node.group] = Some(Surroundings {
                smallest_gaps: [0, 1].map(|partner| gaps[partner].min(site.gaps[partner])),
                crowding: widened(old.map(|old| old.crowding), site.crowding),
            });
        }
    }

    /// Adds the means of a configuration.
    pub fn add_means(&mut self, survey: &Survey) {
        let crowding = survey.crowding / survey.count.max(1.0);
        self.mean_crowding = Some(widened(self.mean_crowding, crowding));
        self.rms_force = Some(widened(self.rms_force, survey.strength()));
    }

    /// Looks at some `spheres`, each with its index in the `forces` that `evaluator` has just given.
    pub fn survey(
        &self,
        species: &Species,
        evaluator: &Evaluator,
        spheres: impl Iterator<Item = (usize, usize)>,
        forces: &[Vector],
        accuracy: Accuracy,
    ) -> Survey {
        let narrowest = |gap: f64| {
            let margin = (GAP_MARGINS[0] / species.exact.kappa()).min(GAP_MARGINS[1] * gap);
            if gap > 4.0 * SMALLEST_GAP {
                gap - margin
            } else {
                f64::MIN
            }
        };
        let limits = |seen: &Surroundings| {
            let gaps = seen.smallest_gaps.map(narrowest);
            (gaps, with_margins(seen.crowding))
        };
        let limits: Vec<_> = (species.exact.nodes().iter())
            .map(|node| self.groups.get(node.group)?.as_ref().map(limits))
            .collect();
        let (mut survey, mut strangers) = (Survey::default(), Vec::new());
        for (sphere, index) in spheres {
            let (site, square) = (&evaluator.sites()[index], forces[index].norm_squared());
            let is_familiar =
                limits[evaluator.cast().of(index).first].is_some_and(|(gaps, range)| {
                    site.gaps[0] >= gaps[0]
                        && site.gaps[1] >= gaps[1]
                        && holds(range, site.crowding)
                });
            if !is_familiar {
                strangers.push((square, sphere));
            }
            survey.count += 1.0;
            survey.squares += square;
            survey.crowding += site.crowding;
        }
        let least = survey.scale(accuracy).powi(2);
        survey.doubts = strangers.iter().map(|stranger| stranger.0.max(least)).sum();
        survey.doubtful_sphere =
            (strangers.iter().max_by(|a, b| a.0.total_cmp(&b.0))).map(|worst| worst.1);
        survey
    }

    /// Whether the surveyed configuration is like those that were added.
    pub fn accepts(&self, survey: &Survey, accuracy: Accuracy) -> bool {
        let (Some(crowding), Some([weakest, strongest])) = (self.mean_crowding, self.rms_force)
        else {
            return false;
        };
        let floored = |force: f64| force.max(accuracy.force_floor);
        let (scale, count) = (survey.scale(accuracy), survey.count.max(1.0));
        let strengths = [
            floored(weakest) / FORCE_MARGIN,
            floored(strongest) * FORCE_MARGIN,
        ];
        PRESUMED_ERROR * (survey.doubts / count).sqrt() <= accuracy.relative * scale
            && holds(with_margins(crowding), survey.crowding / count)
            && holds(strengths, scale)
    }

    /// The narrowest gap that a sphere of `group` has had to another.
    pub fn smallest_gap(&self, group: usize) -> Option<f64> {
        Some(self.groups.get(group)?.as_ref()?.smallest_gaps[0])
    }
}
