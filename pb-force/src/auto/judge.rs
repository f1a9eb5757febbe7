//! When pair forces may stand for the field, and when to ask again. It only counts and compares.

use pb_solve::Accuracy;
use serde::{Deserialize, Serialize};

use crate::{ManyBody, PairTotals};

/// The share of the allowed error that is left to many-body terms. The tables have the rest.
const MANY_BODY_SHARE: f64 = 0.7;
/// To leave the field they must be this much smaller still, since coming back costs a cold solve.
const HYSTERESIS: f64 = 0.7;
/// A field solve vouches for pair forces that differ from it by at most this share of the allowed
/// error, for so many solves, and lowers the estimate by at most this factor.
const VOUCHING_SHARE: f64 = 0.4;
const VOUCHED_SOLVES: usize = 64;
const LEAST_TRUST: f64 = 0.2;
/// The field solves between two looks at the pairs double from the one to the other.
const PAUSES: [usize; 2] = [16, 256];
/// Looks may add this share to the work of the field solves.
const LOOKING_SHARE: f64 = 0.01;
/// Pressures below this share of the spheres' ideal pressure count as that large.
const PRESSURE_FLOOR: f64 = 0.05;

/// Estimated many-body terms over the errors allowed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Excess {
    pub forces: f64,
    /// The worst of the free energy and the pressures.
    pub thermodynamics: f64,
}

impl Excess {
    pub fn new(
        left_out: &ManyBody,
        totals: &PairTotals,
        rms_force: f64,
        [count, volume]: [f64; 2],
        accuracy: Accuracy,
    ) -> Self {
        // Who raises the floor of the forces has said nothing of the pressure.
        let scale = accuracy.force_floor.min(1.0);
        let over = |error: f64, value: f64, floor: f64| {
            error / (accuracy.relative * value.abs().max(floor * scale))
        };
        let count = count.max(1.0);
        let pressure = |error, value| over(error, value, PRESSURE_FLOOR * count / volume);
        let walls = totals
            .wall_pressures
            .iter()
            .flatten()
            .zip(left_out.wall_pressures);
        let bulk = pressure(left_out.pressure, totals.pressure).max(over(
            left_out.free_energy,
            totals.pair_energy,
            count,
        ));
        Self {
            forces: left_out.force / accuracy.allowed_error(rms_force),
            thermodynamics: walls
                .map(|(&value, error)| pressure(error, value))
                .fold(bulk, f64::max),
        }
    }

    pub fn thermodynamics_hold(&self) -> bool {
        self.thermodynamics <= MANY_BODY_SHARE
    }
}

/// What earlier solves have shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Judge {
    /// Whether the last solve was of the field; `None` before the first.
    on_field: Option<bool>,
    /// The field solves before the next look, and the longest such pause so far.
    wait: usize,
    pause: usize,
    /// The measured error over the estimated one, and for how many more solves that counts.
    trust: f64,
    vouched: usize,
}

impl Judge {
    pub fn looks_at_pairs(&self) -> bool {
        self.wait == 0
    }

    pub fn is_on_pairs(&self) -> bool {
        self.on_field == Some(false)
    }

    /// Whether pair forces with this estimated `excess` keep the accuracy.
    pub fn accepts(&self, excess: f64) -> bool {
        match (self.vouched, self.on_field) {
            (1.., _) => self.trust * excess <= MANY_BODY_SHARE,
            (0, Some(true)) => excess <= HYSTERESIS * MANY_BODY_SHARE,
            (0, _) => excess <= MANY_BODY_SHARE,
        }
    }

    pub fn took_pairs(&mut self) {
        *self = Self {
            on_field: Some(false),
            trust: self.trust,
            vouched: self.vouched.saturating_sub(1),
            ..Self::default()
        };
    }

    /// After a field solve. `look` is the work of a look at the pairs over that of the solve, if
    /// it is known.
    pub fn took_field(&mut self, look: Option<f64>) {
        (self.on_field, self.vouched) = (Some(true), 0);
        if self.wait > 0 {
            self.wait -= 1;
            return;
        }
        self.pause = self.pause.saturating_mul(2).clamp(PAUSES[0], PAUSES[1]);
        self.wait = look.map_or(self.pause, |look| {
            self.pause.min((look / LOOKING_SHARE) as usize)
        });
    }

    /// After [`took_field`](Self::took_field): the pair forces were `measured` to be so far from the
    /// field's, and had been `estimated` to be so far, both over the allowed error.
    pub fn compare(&mut self, measured: f64, estimated: f64) {
        if measured <= VOUCHING_SHARE {
            self.trust = (measured / estimated).clamp(LEAST_TRUST, 1.0);
            if self.trust * estimated <= VOUCHING_SHARE {
                (self.vouched, self.wait) = (VOUCHED_SOLVES, 0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looks_grow_rare_while_the_field_is_needed() {
        let (mut judge, mut looks) = (Judge::default(), Vec::new());
        for solve in 0..800 {
            looks.extend(judge.looks_at_pairs().then_some(solve));
            judge.took_field(None);
        }
        assert_eq!(looks, [0, 17, 50, 115, 244, 501, 758]);
    }

    #[test]
    fn a_dear_field_is_left_at_the_first_chance_but_not_on_the_brink() {
        let mut judge = Judge::default();
        assert!(judge.accepts(0.6) && !judge.accepts(0.8) && !judge.accepts(f64::NAN));
        judge.took_field(Some(1e-3));
        assert!(judge.looks_at_pairs() && !judge.accepts(0.6) && judge.accepts(0.4));
    }

    #[test]
    fn a_field_solve_vouches_only_for_what_it_confirmed_and_not_for_ever() {
        let mut judge = Judge::default();
        judge.took_field(None);
        judge.compare(0.6, 1.2);
        assert!(!judge.looks_at_pairs());
        judge.compare(0.3, 1.2);
        assert!(judge.looks_at_pairs() && !judge.accepts(3.0));
        let mut solves = 0;
        while judge.accepts(1.2) {
            judge.took_pairs();
            solves += 1;
        }
        assert_eq!(solves, VOUCHED_SOLVES);
    }
}
