//! A potential that learns from solved frames, and knows when it needs another.

use pb_grid::Vector;
use pb_solve::{Accuracy, Medium, Problem, rms, rms_difference};
use serde::{Deserialize, Serialize};

use crate::design::Frame;
use crate::potential::Liquid;
use crate::probe::pushed;
use crate::sampling::LARGE_BOX;
use crate::schedule::Schedule;
use crate::seen::Survey;
use crate::selection::{AIM, Candidate, Search, Size};
use crate::species::{Cast, Species};
use crate::{Evaluator, Potential, PotentialError};

/// With fewer frames, leaving one out says little.
const FEWEST_FRAMES: usize = 3;
/// The oldest frame goes when there are more than so many, or they hold more than so many spheres.
const MOST_FRAMES: usize = 32;
const MOST_STORED_SPHERES: usize = 2_000_000;
/// Each fit brings one more made-up frame, and the first brings two. So many are kept.
const MOST_PROBES: usize = 4;
/// Their errors count this much less than those of true frames.
const PROBE_DISCOUNT: f64 = 2.0;
/// Where exact pair forces are nearly right, what the fit adds is expected to be this much smaller.
/// Splines that follow the noise would else be off by 1% at the next closer pair.
const PAIRWISE_CAUTION: f64 = 100.0;
/// An audit that passes still causes a refit if its error is this share of the allowed one, and this
/// many times what the fit expected.
const DRIFT: [f64; 2] = [0.6, 1.4];
/// The older half of the frames is dropped if that cuts an error above the aim to this share.
const FORGETTING_GAIN: f64 = 0.8;
/// The error recorded of a fit whose forces were absurd, as if it had given none.
const ABSURD: f64 = 1.0;

/// One comparison of the fit with a field that it had not seen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Audit {
    /// The number of evaluations before it.
    pub evaluation: u64,
    /// The rms difference of the forces, over the rms force or its floor.
    pub error: f64,
    /// Whether the fit was driving the steps. If not, this was a trial, and the field drove them.
    pub was_in_use: bool,
    /// Whether the potential was fitted again after it.
    pub refitted: bool,
}

/// Why the field drives the steps after the start. The words for one cause are always the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Fallback {
    /// No form was good enough.
    #[error(
        "no fitted potential keeps the accuracy, since too much of the force depends on many \
         spheres at once, so the run solves the field at every step; it goes on trying, and a looser \
         accuracy would let it fit"
    )]
    Inaccurate,
    /// The fit failed an audit badly, or two in a row.
    #[error(
        "the fitted potential missed the accuracy in an audit, so the run returned to field solves \
         until a new fit had proved itself"
    )]
    Missed,
    /// The spheres are of too many kinds.
    #[error(
        "the spheres differ in too many ways for a fitted potential, so the run solves the field at \
         every step; use fewer kinds or a narrower spread"
    )]
    TooManyKinds,
    /// The exact pair forces were not found, for this reason.
    #[error(
        "a fitted potential starts from exact pair forces, and those were not found ({0}), so the \
         run solves the field at every step"
    )]
    NoPairForces(String),
}

/// What an evaluation needs beside the fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    Nothing,
    /// The field, since the fit is not trusted.
    Field,
    /// The field, to be given to [`Learner::learn`].
    Lesson,
}

/// A solved field.
pub struct Lesson<'a> {
    /// The spheres that it was solved for, if not all.
    pub spheres: Option<&'a [usize]>,
    /// The forces on those.
    pub forces: &'a [Vector],
    /// The medium that it refers to, or `None` if pair forces stood for it.
    pub medium: Option<&'a Medium>,
    pub unknowns: usize,
    /// Gives the forces of another configuration, unless that fails. They are on all spheres, or on the
    /// first so many of `spheres`.
    pub solve: &'a mut dyn FnMut(&Problem) -> Option<Vec<Vector>>,
}

impl Lesson<'_> {
    fn frame(&self, problem: &Problem, forces: &[Vector], scale: f64, turn: usize) -> Frame {
        match self.spheres {
            None => Frame::new(&problem.spheres, forces, scale, turn),
            Some(spheres) => Frame {
                spheres: problem.spheres.clone(),
                known: spheres
                    .iter()
                    .copied()
                    .zip(forces.iter().copied())
                    .collect(),
                scale,
            },
        }
    }
}

/// The rms difference between the `predicted` forces on some `spheres` and their true `forces`.
pub fn difference(predicted: &[Vector], spheres: &[usize], forces: &[Vector]) -> f64 {
    rms(spheres
        .iter()
        .zip(forces)
        .map(|(&sphere, force)| predicted[sphere] - force))
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Learner {
    is_closed: bool,
    schedule: Schedule,
    pub potential: Option<Potential>,
    /// It is `None` until this run has fitted, and then its species are the potential's.
    size: Option<Size>,
    frames: Vec<Frame>,
    probes: Vec<Frame>,
    /// How many frames the potential was not fitted to.
    fresh: usize,
    evaluations: u64,
    pub audits: Vec<Audit>,
    /// What makes any fit impossible.
    obstacle: Option<Fallback>,
    #[serde(skip)]
    evaluator: Option<Evaluator>,
    /// Of the prediction that the forces of this evaluation hold, if they hold one.
    #[serde(skip)]
    pub survey: Option<Survey>,
}

impl Learner {
    pub fn new(is_closed: bool, potential: Option<Potential>, accuracy: Accuracy) -> Self {
        let is_proven = (potential.as_ref()).is_some_and(|known| known.error() < accuracy.relative);
        Self {
            is_closed,
            schedule: Schedule::new(is_proven),
            potential,
            size: None,
            frames: Vec::new(),
            probes: Vec::new(),
            fresh: 0,
            evaluations: 0,
            audits: Vec::new(),
            obstacle: None,
            evaluator: None,
            survey: None,
        }
    }

    /// Turns to another box or other spheres. The potential stays if it knows them and was trusted.
    pub fn start_over(&mut self, problem: &Problem, accuracy: Accuracy) {
        let suits = |known: &Potential| self.schedule.is_trusted() && known.cast(problem).is_ok();
        let potential = self.potential.take().filter(suits);
        *self = Self {
            evaluations: self.evaluations,
            audits: std::mem::take(&mut self.audits),
            ..Self::new(self.is_closed, potential, accuracy)
        };
    }

    pub fn is_trusted(&self) -> bool {
        self.schedule.is_trusted()
    }

    pub fn fallback(&self) -> Option<Fallback> {
        if self.obstacle.is_some() || self.is_trusted() {
            self.obstacle.clone()
        } else if self.schedule.has_given_up() {
            Some(Fallback::Inaccurate)
        } else {
            (self.audits.iter().any(|audit| audit.was_in_use)).then_some(Fallback::Missed)
        }
    }

    /// Writes the fit's forces, unless they would be of no use.
    pub fn predict(
        &mut self,
        problem: &Problem,
        accuracy: Accuracy,
        forces: &mut [Vector],
    ) -> Result<Want, PotentialError> {
        (self.evaluations, self.survey) = (self.evaluations + 1, None);
        let is_due = self.schedule.advance();
        if self.obstacle.is_some() || problem.spheres.is_empty() || !(is_due || self.is_trusted()) {
            return Ok(Want::Field);
        }
        let Some(potential) = &self.potential else {
            return Ok(Want::Lesson);
        };
        let evaluator = match &mut self.evaluator {
            Some(evaluator) => evaluator,
            none => none.insert(Evaluator::new(potential, problem)?),
        };
        match evaluator.forces(&problem.cell, &problem.spheres, forces) {
            Err(PotentialError::Absurd { .. }) => return Ok(Want::Lesson),
            other => other?,
        }
        let survey = self
            .survey
            .insert(survey(potential, evaluator, forces, accuracy));
        let stands = !is_due && potential.seen.accepts(survey, accuracy);
        Ok(if stands { Want::Nothing } else { Want::Lesson })
    }

    /// Writes the forces of a potential that was just refitted, if there is one and it is trusted.
    pub fn predict_again(&mut self, problem: &Problem, forces: &mut [Vector]) -> bool {
        let is_new = self.is_trusted() && self.audits.last().is_some_and(|audit| audit.refitted);
        self.evaluator = (self.potential.as_ref().filter(|_| is_new))
            .and_then(|potential| Evaluator::new(potential, problem).ok());
        (self.evaluator.as_mut()).is_some_and(|evaluator| {
            evaluator
                .forces(&problem.cell, &problem.spheres, forces)
                .is_ok()
        })
    }

    /// Compares the `predicted` forces with the lesson's, and only then learns from it. It says
    /// whether they passed an audit, and so may drive this step too.
    pub fn learn(
        &mut self,
        problem: &Problem,
        accuracy: Accuracy,
        predicted: &[Vector],
        lesson: &mut Lesson,
    ) -> Result<bool, PotentialError> {
        let (allowed, was_in_use) = (accuracy.relative, self.is_trusted());
        // A block knows the forces of the whole box only from the fit.
        let scale = match self.survey.filter(|_| lesson.spheres.is_some()) {
            Some(survey) => survey.scale(accuracy),
            None => rms(lesson.forces.iter().copied()).max(accuracy.force_floor),
        };
        let measured = self.survey.map(|_| match lesson.spheres {
            Some(spheres) => difference(predicted, spheres, lesson.forces) / scale,
            None => rms_difference(predicted, lesson.forces) / scale,
        });
        let error = (self.potential.as_ref()).map(|_| measured.unwrap_or(ABSURD));
        let passed = error.is_some_and(|error| error <= allowed);
        // On a perfect lattice all forces vanish, whatever the potential.
        let is_blind = was_in_use && self.audits.is_empty() && scale <= accuracy.force_floor;
        if let (true, Some(Potential { seen, kinds, .. }), Some(evaluator), Some(survey)) = (
            passed && !is_blind,
            &mut self.potential,
            &self.evaluator,
            &self.survey,
        ) {
            match lesson.spheres {
                Some(spheres) => seen.add_spheres(kinds, evaluator, spheres.iter().copied()),
                None => seen.add_spheres(kinds, evaluator, 0..predicted.len()),
            }
            seen.add_means(survey);
        }
        self.keep(lesson.frame(problem, lesson.forces, scale, self.evaluations as usize));
        let refitted = self.frames.len() >= FEWEST_FRAMES
            && self.wants_refit(error, allowed)
            && self.refit(problem, accuracy, lesson)?;
        self.audits.extend(error.map(|error| Audit {
            evaluation: self.evaluations - 1,
            error,
            was_in_use,
            refitted,
        }));
        // A loaded potential that has missed cannot be mended before there are frames enough.
        let expected = match &self.potential {
            Some(potential) if refitted || (passed && self.size.is_some()) => potential.error(),
            _ => error.unwrap_or(f64::INFINITY),
        };
        self.schedule.learn(
            error.map(|error| error / allowed),
            expected / allowed,
            lesson.unknowns as f64 / problem.spheres.len() as f64,
        );
        if is_blind {
            self.schedule.audit_soon();
        }
        Ok(was_in_use && passed)
    }

    fn keep(&mut self, frame: Frame) {
        let count = frame.spheres.len();
        self.frames.push(frame);
        if self.frames.len() > (MOST_STORED_SPHERES / count).clamp(FEWEST_FRAMES + 1, MOST_FRAMES) {
            self.frames.remove(0);
        }
        self.fresh += 1;
    }

    fn wants_refit(&self, error: Option<f64>, allowed: f64) -> bool {
        let (Some(error), Some(potential)) = (error, &self.potential) else {
            return true;
        };
        if !self.is_trusted() {
            return 5 * self.fresh >= self.frames.len() || self.size.is_none();
        }
        let has_drifted = error > (DRIFT[0] * allowed).max(DRIFT[1] * potential.error());
        // Once the oldest frames are being dropped, more of the same teach nothing.
        let has_doubled = 2 * self.fresh >= self.frames.len() && self.frames.len() < MOST_FRAMES;
        error > allowed || (self.size.is_some() && (has_drifted || has_doubled))
    }

    /// It says whether there is a new potential.
    fn refit(
        &mut self,
        problem: &Problem,
        accuracy: Accuracy,
        lesson: &mut Lesson,
    ) -> Result<bool, PotentialError> {
        let own = self.size.and(self.potential.as_ref());
        let species = own.map_or_else(
            || Species::new(problem, lesson.medium, accuracy),
            |potential| Ok(Some(potential.kinds.clone())),
        );
        let species = match species {
            Ok(Some(species)) => species,
            Ok(None) => return Ok(self.give_up(Fallback::TooManyKinds)),
            Err(error) => return Ok(self.give_up(Fallback::NoPairForces(error.to_string()))),
        };
        let cast = species.cast(problem)?;
        // Where pair forces stand for the field, the exact ones that the fit starts from are enough.
        if lesson.medium.is_some() {
            for turn in 0..1 + usize::from(self.probes.is_empty()) {
                self.probe(problem, accuracy, (&species, &cast), turn, lesson);
            }
        }
        let is_pairwise = lesson.medium.is_none() && self.probes.is_empty();
        let caution = accuracy.relative * if is_pairwise { PAIRWISE_CAUTION } else { 1.0 };
        let search = Search {
            caution,
            cell: &problem.cell,
            species: &species,
            cast: &cast,
            frames: &self.frames,
            probes: &self.probes,
            accuracy: accuracy.relative,
        };
        let Some(mut best) = search.run(self.size) else {
            return Ok(self.give_up(Fallback::Inaccurate));
        };
        if let Some(recent) = without_older_half(&search, &best) {
            best = recent;
            self.frames.drain(..self.frames.len() / 2);
            self.probes.drain(..self.probes.len() / 2);
        }
        let Some(pairs) = best.pairs_alone(caution) else {
            return Ok(self.give_up(Fallback::Inaccurate));
        };
        let liquid = Liquid::new(&problem.medium, self.is_closed);
        let mut potential = Potential::new(liquid, species, best.form, [best.fit, pairs]);
        let mut evaluator = Evaluator::new(&potential, problem)?;
        let mut forces = vec![Vector::zeros(); problem.spheres.len()];
        for frame in &self.frames {
            if (evaluator.forces(&problem.cell, &frame.spheres, &mut forces)).is_ok() {
                let survey = survey(&potential, &evaluator, &forces, accuracy);
                let Potential { seen, kinds, .. } = &mut potential;
                if forces.len() > LARGE_BOX {
                    seen.add_spheres(kinds, &evaluator, frame.known.iter().map(|known| known.0));
                } else {
                    seen.add_spheres(kinds, &evaluator, 0..forces.len());
                }
                seen.add_means(&survey);
            }
        }
        (self.potential, self.evaluator) = (Some(potential), None);
        (self.size, self.fresh) = (Some(best.size), 0);
        Ok(true)
    }

    fn probe(
        &mut self,
        problem: &Problem,
        accuracy: Accuracy,
        kinds: (&Species, &Cast),
        turn: usize,
        lesson: &mut Lesson,
    ) {
        let (mut probe, turn) = (
            problem.clone(),
            turn + self.audits.len() + self.probes.len(),
        );
        probe.spheres = pushed(&problem.cell, &problem.spheres, kinds, turn);
        if let Some(forces) = (lesson.solve)(&probe) {
            let scale = PROBE_DISCOUNT * rms(forces.iter().copied()).max(accuracy.force_floor);
            (self.probes).push(lesson.frame(&probe, &forces, scale, turn));
            (self.probes).drain(..self.probes.len().saturating_sub(MOST_PROBES));
        }
    }

    fn give_up(&mut self, obstacle: Fallback) -> bool {
        (self.obstacle, self.frames) = (Some(obstacle), Vec::new());
        (self.potential, self.evaluator) = (None, None);
        false
    }

    /// Whether what was deserialized can be used for `count` spheres.
    pub fn is_whole(&self, count: usize) -> bool {
        let is_whole = |frame: &Frame| {
            frame.spheres.len() == count && frame.known.iter().all(|known| known.0 < count)
        };
        self.frames.iter().chain(&self.probes).all(is_whole)
            && (self.potential.as_ref()).is_none_or(|potential| potential.check().is_ok())
    }
}

fn survey(
    potential: &Potential,
    evaluator: &Evaluator,
    forces: &[Vector],
    accuracy: Accuracy,
) -> Survey {
    let spheres = (0..forces.len()).map(|sphere| (sphere, sphere));
    (potential.seen).survey(&potential.kinds, evaluator, spheres, forces, accuracy)
}

/// A better fit to the recent frames, where the spheres have left the state of the older ones.
fn without_older_half(search: &Search, best: &Candidate) -> Option<Candidate> {
    let recent = &search.frames[search.frames.len() / 2..];
    if best.error <= AIM * search.accuracy || recent.len() < 2 * FEWEST_FRAMES {
        return None;
    }
    let search = Search {
        frames: recent,
        probes: &search.probes[search.probes.len() / 2..],
        ..*search
    };
    (search.attempt(best.size)).filter(|found| found.error < FORGETTING_GAIN * best.error)
}
