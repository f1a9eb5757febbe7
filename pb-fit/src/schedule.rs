//! When to solve the field, and whether the fit may drive the steps between. It only counts and
//! compares; errors come as shares of the allowed one.

use serde::{Deserialize, Serialize};

/// The evaluations between two lessons of a fit that is not trusted: at first, and at most.
const LAGS: [f64; 2] = [3.0, 4096.0];
const LAG_GROWTH: f64 = 1.3;
/// A fit earns trust with errors below these, on a new frame and on those left out of it.
const ENTRY: [f64; 2] = [0.7, 0.8];
/// After so many lessons without trust the user is told, and the lessons grow rare sooner.
const PATIENCE: u32 = 16;
/// The factor on the interval after an audit whose error was below each bound.
const GROWTH: [(f64, f64); 3] = [(0.65, 2.0), (0.85, 1.4), (1.0, 1.0)];
/// A miss shortens the interval by this factor.
const SETBACK: f64 = 3.0;
/// A miss beyond this in familiar surroundings ends the trust at once, and so do any two in a row.
const GROSS: f64 = 2.0;
/// A potential that has been through a run starts with this interval.
const PROVEN_INTERVAL: f64 = 200.0;
/// In so many steps the spheres of a lattice have reached much of their thermal motion.
const SOON: f64 = 20.0;
/// The longest interval is this many evaluations for each unknown that the field has a sphere, within
/// these bounds. Audits then take about a tenth of a settled run.
const STEPS_PER_UNKNOWN: f64 = 10.0;
const LONGEST: [f64; 2] = [2e3, 3e4];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Schedule {
    is_trusted: bool,
    interval: f64,
    /// The evaluations since the last lesson, or `None` if one is due whatever the interval.
    elapsed: Option<u64>,
    /// Since trust was last lost: the lessons, and how many in a row have passed.
    lessons: u32,
    passes: u32,
    /// How often it was lost. Each time it takes one more pass to regain.
    losses: u32,
    has_missed: bool,
}

impl Schedule {
    /// For a run without a potential, or with one that `is_proven` in an earlier run.
    pub fn new(is_proven: bool) -> Self {
        Self {
            is_trusted: is_proven,
            interval: if is_proven { PROVEN_INTERVAL } else { LAGS[0] },
            elapsed: None,
            lessons: 0,
            passes: 0,
            losses: 0,
            has_missed: false,
        }
    }

    pub fn is_trusted(&self) -> bool {
        self.is_trusted
    }

    /// Whether the fit has had a fair chance and is still not trusted.
    pub fn has_given_up(&self) -> bool {
        !self.is_trusted && self.lessons >= PATIENCE
    }

    /// Counts an evaluation, and says whether a lesson is due at it.
    pub fn advance(&mut self) -> bool {
        self.elapsed = self.elapsed.map(|elapsed| elapsed + 1);
        self.is_due()
    }

    fn is_due(&self) -> bool {
        (self.elapsed).is_none_or(|elapsed| elapsed as f64 >= self.interval)
    }

    /// After a lesson at which the fit had this `error`, if there was a fit. `expected` is the error
    /// on left-out frames of the fit that goes on from here.
    pub fn learn(&mut self, error: Option<f64>, expected: f64, unknowns_a_sphere: f64) {
        let error = error.filter(|error| !error.is_nan());
        if self.is_trusted {
            self.audit(error.unwrap_or(f64::INFINITY), expected);
        } else if let Some(error) = error {
            let passed = error <= ENTRY[0] && expected <= ENTRY[1];
            self.passes = if passed { self.passes + 1 } else { 0 };
            self.lessons += 1;
            self.is_trusted = self.passes > self.losses.min(3);
            let growth = LAG_GROWTH.powi(1 + i32::from(self.has_given_up()));
            self.interval = (self.interval * growth).min(LAGS[1]);
        }
        let longest = (STEPS_PER_UNKNOWN * unknowns_a_sphere).clamp(LONGEST[0], LONGEST[1]);
        (self.interval, self.elapsed) = (self.interval.min(longest), Some(0));
    }

    /// After an audit that could show nothing.
    pub fn audit_soon(&mut self) {
        self.interval = self.interval.min(SOON);
    }

    fn audit(&mut self, error: f64, expected: f64) {
        let growth = GROWTH.iter().find(|(bound, _)| error <= *bound);
        match growth {
            // An audit that the spheres called for says nothing of how long the fit lasts.
            Some((_, growth)) if self.is_due() => self.interval *= growth,
            Some(_) => {}
            None if (error > GROSS && self.is_due()) || self.has_missed || expected > 1.0 => {
                *self = Self {
                    losses: self.losses + 1,
                    ..Self::new(false)
                };
            }
            None => self.interval = (self.interval / SETBACK).max(LAGS[0]),
        }
        self.has_missed = self.is_trusted && growth.is_none();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The evaluations at which lessons fall, and how many the fit drove.
    fn follow(evaluations: u64, error: impl Fn(u64) -> f64) -> (Vec<u64>, u64, Schedule) {
        let (mut schedule, mut lessons, mut driven) = (Schedule::new(false), Vec::new(), 0);
        for evaluation in 0..evaluations {
            if schedule.advance() {
                lessons.push(evaluation);
                schedule.learn(Some(error(evaluation)), 0.5, 1e3);
            } else {
                driven += u64::from(schedule.is_trusted());
            }
        }
        (lessons, driven, schedule)
    }

    #[test]
    fn a_good_fit_is_audited_ever_more_rarely_but_never_not_at_all() {
        let (lessons, driven, _) = follow(100_000, |_| 0.4);
        assert!(lessons.len() < 25 && driven > 99_970, "{lessons:?}");
        assert!(lessons.windows(2).all(|two| two[1] - two[0] <= 10_000));
    }

    #[test]
    fn a_poor_fit_drives_no_step_and_is_given_up() {
        let (lessons, driven, schedule) = follow(2_000, |_| 0.9);
        assert!(driven == 0 && schedule.has_given_up() && lessons.len() < 25);
    }

    #[test]
    fn misses_end_the_trust_until_it_is_earned_again() {
        let spell = |evaluation| [0.4, 1.3][usize::from((400..1000).contains(&evaluation))];
        assert!(!follow(900, spell).2.is_trusted());
        assert!(follow(2_000, spell).2.is_trusted());
    }
}
