//! The search for the cheapest form that keeps the accuracy.

use pb_grid::{NeighbourList, SimulationBox};
use serde::{Deserialize, Serialize};

use crate::design::{Design, Frame};
use crate::form::{Form, LADDER, Partner, WALL_RANGE};
use crate::least_squares::{Fit, Normal};
use crate::species::{Cast, Species};

/// The share of the accuracy that a fit aims at. Single frames are off by up to twice the mean.
pub const AIM: f64 = 0.5;
/// A form is given up for a cheaper one only if that has this much to spare.
const SPARE: f64 = 0.75;
/// A dearer form must cut the error to the first share, or to the second once it is below the third
/// share of the accuracy.
const GAIN: [f64; 3] = [0.94, 0.85, 0.7];
/// The work of a listed neighbour, and what each moment adds to it, as ratios of the kernel's times.
const WORK: [f64; 2] = [10.0, 0.3];
/// A form with more work a sphere takes about a twentieth of a field step. It is chosen only while
/// true frames are off by more than this share of the accuracy.
const DEAR: [f64; 2] = [1900.0, 0.65];
/// Pair terms cost little beside the rest of a step, so alone they aim at this share.
const PAIR_AIM: f64 = 0.04;
/// Each longer cut-off is this factor beyond the last, which is about a third more neighbours.
const STRETCH: f64 = 1.12;
/// The search starts where the strongest pair force is the first of these shares of the allowed
/// error, and stays between the other two.
const FORCES_AT_CUTOFF: [f64; 3] = [0.3, 3.0, 0.003];
/// A cut-off that holds more neighbours leaves little gain over the field.
const MOST_NEIGHBOURS: f64 = 600.0;

/// A place in the search.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub rung: usize,
    /// The cut-off is [`STRETCH`] to this power, in screening lengths.
    pub stretches: i32,
}

pub struct Candidate {
    pub size: Size,
    pub form: Form,
    pub fit: Fit,
    /// The worst of its errors in all frames, in the latest and in the probes.
    pub error: f64,
    /// Whether it is good enough for true frames to make a dear form needless.
    suffices: bool,
    normal: Normal,
}

impl Candidate {
    /// The best fit with pair terms alone.
    pub fn pairs_alone(&self, caution: f64) -> Option<Fit> {
        Some(self.normal.fit(self.form.pair_columns(), caution)?.fit)
    }
}

pub struct Search<'a> {
    pub cell: &'a SimulationBox,
    pub species: &'a Species,
    pub cast: &'a Cast,
    pub frames: &'a [Frame],
    pub probes: &'a [Frame],
    pub accuracy: f64,
    /// How strongly the coefficients are held to zero. It is the accuracy, unless they must be tiny.
    pub caution: f64,
}

impl Search<'_> {
    /// Climbs from `start` until the aim is met or nothing helps, or descends while it is kept.
    pub fn run(&self, start: Option<Size>) -> Option<Candidate> {
        let [usual, shortest, longest] = FORCES_AT_CUTOFF.map(|share| self.stretches_for(share));
        let start = start.map_or((0, usual), |size| (size.rung, size.stretches));
        let attempt = |rung: usize, stretches: i32| {
            let allowed = rung < LADDER.len() && (shortest..=longest).contains(&stretches);
            allowed.then(|| self.attempt(Size { rung, stretches }))?
        };
        let better = |a: Option<Candidate>, b: Option<Candidate>| {
            (a.into_iter().chain(b)).min_by(|a, b| a.error.total_cmp(&b.error))
        };
        let (aim, mut best) = (
            AIM * self.accuracy,
            attempt(start.0, start.1.clamp(shortest, longest))?,
        );
        while self.is_dear(best.size) && best.suffices {
            let shorter = attempt(best.size.rung, best.size.stretches - 1);
            match shorter.filter(|found| found.suffices) {
                Some(next) => best = next,
                None => break,
            }
        }
        let climbs = best.error > aim;
        while best.error > aim {
            let (Size { rung, stretches }, error) = (best.size, best.error);
            let attempt = |rung: usize, stretches: i32| {
                let is_needless = best.suffices && self.is_dear(Size { rung, stretches });
                (!is_needless).then(|| attempt(rung, stretches))?
            };
            let gain = GAIN[usize::from(error < GAIN[2] * self.accuracy)];
            let gains = |found: &Candidate| found.error < (gain * error).max(aim);
            let next = better(attempt(rung + 1, stretches), attempt(rung, stretches + 1));
            let further = || attempt(rung + 2, stretches).filter(gains);
            match next.filter(gains).or_else(further) {
                Some(next) => best = next,
                None => break,
            }
        }
        while !climbs && best.size.rung > 0 && best.error < SPARE * aim {
            let Size { rung, stretches } = best.size;
            let keeps = |found: &Candidate| found.error < SPARE * aim;
            let lower = attempt(rung - 1, stretches).filter(keeps);
            match lower.or_else(|| attempt(rung, stretches - 1).filter(keeps)) {
                Some(next) => best = next,
                None => break,
            }
        }
        while best.size.rung == 0 && best.error > PAIR_AIM * self.accuracy {
            let longer = attempt(0, best.size.stretches + 1);
            match longer.filter(|found| found.error < GAIN[1] * best.error) {
                Some(next) => best = next,
                None => break,
            }
        }
        Some(best)
    }

    pub fn attempt(&self, size: Size) -> Option<Candidate> {
        let form = Form::new(
            &LADDER[size.rung],
            self.cutoff(size.stretches),
            self.species,
        );
        let design = Design::new(self.cell, self.species, self.cast, &form);
        let normal = Normal::new(&design, &form, self.frames, self.probes);
        let trial = normal.fit(form.columns(), self.caution)?;
        let in_frames = trial.fit.error.max(trial.recent_error);
        Some(Candidate {
            size,
            error: in_frames.max(trial.probe_error),
            suffices: in_frames <= DEAR[1] * self.accuracy,
            fit: trial.fit,
            form,
            normal,
        })
    }

    fn is_dear(&self, size: Size) -> bool {
        LADDER.get(size.rung).is_none_or(|rung| {
            let form = Form::new(rung, self.cutoff(size.stretches), self.species);
            let moments = form.channels[0].len() * (rung.degree + 1).pow(2);
            let spheres = &self.frames[0].spheres;
            let listed = NeighbourList::expected_candidates(self.cell, spheres, form.cutoff);
            listed * (WORK[0] + WORK[1] * moments as f64) > DEAR[0]
        })
    }

    fn cutoff(&self, stretches: i32) -> f64 {
        STRETCH.powi(stretches) / self.species.exact.kappa()
    }

    /// The shortest cut-off at which no pair force is above `share` of the allowed error.
    pub fn stretches_for(&self, share: f64) -> i32 {
        let scales = self.frames.iter().map(|frame| frame.scale);
        let weak = share * self.accuracy * scales.sum::<f64>() / self.frames.len() as f64;
        let density = self.frames[0].spheres.len() as f64 / self.cell.volume();
        let suffices = |&stretches: &i32| {
            let (cutoff, next) = (self.cutoff(stretches), self.cutoff(stretches + 1));
            let range = next + 2.0 * self.species.radii()[0];
            let is_weak = |partner, gap| self.species.strongest(partner, gap) <= weak;
            // The force of unlike spheres can pass through zero, so two gaps are tried.
            [cutoff, next]
                .iter()
                .all(|&gap| is_weak(Partner::Sphere, gap))
                && is_weak(Partner::Wall, WALL_RANGE * cutoff)
                || 4.0 / 3.0 * std::f64::consts::PI * range.powi(3) * density > MOST_NEIGHBOURS
        };
        // From a fifth of a screening length to fifty.
        (-14..35).find(suffices).unwrap_or(35)
    }
}
