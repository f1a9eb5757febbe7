//! The settings under `observe`, and what they measure during a run.

mod bond_order;
mod hexatic_order;
mod intensity;
mod measured;
mod msd;
mod pressure_tensor;
mod series;
mod species;
mod structure;
mod thermodynamics;
mod trajectory;
mod transport;
mod wall_pressure;

use std::cell::Cell;

use bd_integrate::System;
use bd_integrate::observe::Estimate;
pub(crate) use measured::RESIDUALS;
use pb_grid::Vector;
use serde::de::{Deserialize, DeserializeOwned, Deserializer};

use super::Solver;
use super::replay::Unsolved;
use crate::figure::Curve;
use crate::units::Dimension;
use crate::{Check, Configuration, Context, ForceModel, Result, State, require};

/// One entry under `observe`. The implementing type holds its settings and nothing else.
#[typetag::serde(tag = "type")]
pub trait Observer: std::fmt::Debug + Send + Sync {
    /// At which steps it looks.
    fn sampling(&self) -> Sampling;

    /// What it needs of recorded frames.
    fn needs(&self) -> Needs {
        Needs::Forces
    }

    /// Refuses what is wrong with the settings, before any long work.
    fn check(&self, _check: &mut Check, _setup: &Setup) -> Result<()> {
        Ok(())
    }

    /// Begins to observe, or goes on from what an [`Observation::save`] gave.
    fn begin(
        &self,
        context: &mut Context,
        setup: &Setup,
        saved: Option<&State>,
    ) -> Result<Box<dyn Observation>>;
}

crate::family!(Observer, "observer");

/// What an observer needs of the frames of a trajectory file. A dynamics gives all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Needs {
    /// The positions of whatever spheres each frame has.
    Positions,
    /// Those, and the interaction solved for them.
    Forces,
    /// The positions of the same spheres in every frame.
    SameSpheres,
    /// Those, unwrapped and at even intervals of time.
    Tracks,
}

/// An [`Observer`] at work.
pub trait Observation {
    /// Looks at the spheres.
    fn sample(&mut self, moment: &Moment) -> Result<()>;

    /// All that it has gathered. Files that it opened through the [`Context`] are saved for it.
    fn save(&self) -> Result<State>;

    /// Records its results and figures.
    fn finish(&self, context: &mut Context) -> Result<()>;
}

/// The steps at which an observer looks. The start of a stage is step 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
    every: u64,
    skip: u64,
}

impl Sampling {
    /// The steps `skip`, `skip + every`, and so on.
    pub fn new(every: u64, skip: u64) -> Self {
        Self { every, skip }
    }

    pub(super) fn check(self, steps: u64) -> Result<()> {
        require::that(
            "every",
            self.every > 0,
            "0 is out of range; give a positive number of steps",
        )?;
        let remedy = format_args!(
            "{} leaves out all {steps} steps; lower it, or raise `steps`",
            self.skip
        );
        require::that("skip", self.skip <= steps, remedy)
    }

    /// The first step at which it looks.
    pub(crate) fn first(self) -> u64 {
        self.skip
    }

    pub(super) fn is_due(self, step: u64) -> bool {
        step >= self.skip && (step - self.skip).is_multiple_of(self.every)
    }
}

/// What is known of a run before its first step.
#[non_exhaustive]
pub struct Setup<'a> {
    /// The box and the radii.
    pub system: &'a System,
    /// The spheres as the stage found them.
    pub start: &'a Configuration,
    /// The length of a step. While a stage with `dt: auto` is checked, it is 1.
    pub dt: f64,
    /// Whether some spheres are trapped or pinned.
    pub is_anchored: bool,
    /// Whether the steps are the frames of a file, which show no collisions.
    pub is_recorded: bool,
}

impl Setup<'_> {
    /// Warns if the `observer` removes a drift that is part of what it measures.
    fn doubt_drift(&self, check: &mut Check, observer: &str, remove_drift: bool) {
        if remove_drift && self.is_anchored {
            check.warn(format!(
                "spheres are trapped or pinned, so the motion of their centre of mass is no drift, and \
                 removing it distorts `{observer}`; set `remove_drift: false`"
            ));
        }
    }
}

/// A run at the end of a step.
pub struct Moment<'a> {
    /// The box and the radii.
    pub system: &'a System,
    /// The positions, the forces and the time.
    pub state: &'a bd_integrate::State,
    /// The positions at the stage's start.
    pub origins: &'a [Vector],
    pub(super) spheres: Spheres<'a>,
}

pub(super) enum Spheres<'a> {
    Solved(&'a Solver),
    Recorded(&'a Configuration),
}

impl Moment<'_> {
    /// The interaction, and the configuration that it has just solved.
    pub fn model(&self) -> (&dyn ForceModel, &Configuration) {
        match self.spheres {
            Spheres::Solved(solver) => (solver.model(), solver.configuration()),
            Spheres::Recorded(configuration) => (&Unsolved, configuration),
        }
    }

    /// A copy of the spheres with their present charges and forces.
    pub fn configuration(&self) -> Result<Configuration> {
        match self.spheres {
            Spheres::Solved(solver) => solver.solved(self.state.forces()),
            Spheres::Recorded(configuration) => Ok(configuration.clone()),
        }
    }
}

thread_local! {
    /// Serde passes no context to a default, so those of `every` and `skip` look here.
    static COUNTS_FRAMES: Cell<bool> = const { Cell::new(false) };
}

/// Reads observers that by default look at every frame of a file.
pub(crate) fn frame_by_frame<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Box<dyn Observer>>, D::Error> {
    let outer = COUNTS_FRAMES.replace(true);
    let observers = Vec::deserialize(deserializer);
    COUNTS_FRAMES.set(outer);
    observers
}

/// The default of `every`.
fn every<const STEPS: u64>() -> u64 {
    if COUNTS_FRAMES.get() { 1 } else { STEPS }
}

/// The default of a `skip` that leaves out the start of a dynamics.
fn after_start() -> Option<u64> {
    COUNTS_FRAMES.get().then_some(0)
}

fn yes() -> bool {
    true
}

/// What was saved, or else a fresh start.
fn resume<T: DeserializeOwned>(
    saved: Option<&State>,
    fresh: impl FnOnce() -> Result<T>,
) -> Result<T> {
    saved.map_or_else(fresh, State::get)
}

/// Records a mean, with its error if there is one.
fn record(context: &mut Context, name: &str, estimate: Option<Estimate>, dimension: Dimension) {
    match estimate.map(|estimate| (estimate.mean, estimate.error)) {
        Some((mean, Some(error))) => context.result_with_error(name, mean, error, dimension),
        Some((mean, None)) => context.result(name, mean, dimension),
        None => {}
    }
}

/// [`record`], with a warning if the run was too short for the error to be trusted.
fn record_average(
    context: &mut Context,
    name: &str,
    estimate: Option<Estimate>,
    dimension: Dimension,
) {
    if !estimate.is_some_and(|estimate| estimate.reliable) {
        context.warn(format!(
            "`{name}` has too few independent samples, or is still drifting, for a sure error bar; \
             raise `steps`, or `skip` the transient"
        ));
    }
    record(context, name, estimate, dimension);
}

/// A curve with error bars.
fn curve(name: &str, label: &str, points: &[(f64, Estimate)]) -> Curve {
    Curve::new(name, label, points.iter().map(|(x, y)| (*x, y.mean)))
        .with_errors(points.iter().map(|(_, y)| y.error.unwrap_or(f64::NAN)))
}
