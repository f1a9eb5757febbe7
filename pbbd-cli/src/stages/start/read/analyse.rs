//! The stage `analyse`.

use std::sync::{Arc, OnceLock};

use pb_files::{AtomStyle, Format};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::recording::{Opening, Recording};
use super::{FormatName, OverlapRule, PerSphere, Read, SpeciesSettings, Walls};
use crate::dynamics::{Needs, Observer, Replay, frame_by_frame};
use crate::units::{Dimension, Length, Time};
use crate::{
    Check, Context, Error, Interaction, OneOrList, Result, Stage, SurfaceModel, require, yaml,
};

with_reading_keys! {
    /// Runs observers over the frames of a trajectory: XYZ, a LAMMPS dump, GSD, or a table of tracks.
    ///
    /// It takes the keys of `read`. Each frame counts as one step, and by default every observer
    /// samples every frame. Forces are found only for `pressure`, `energy` and `trajectory`.
    /// Later stages keep the spheres that they had before.
    ///
    /// ```yaml
    /// {type: analyse, file: run.lammpstrj, radius: 1, charge: 400, observe: [{type: pair-distribution}, {type: pressure}]}
    /// ```
    struct Analyse {
        /// The first frame, counted from 0, or from the end if negative.
        #[serde(default)]
        frame: i64,
        /// What is measured.
        #[serde(deserialize_with = "frame_by_frame")]
        observe: Vec<Box<dyn Observer>>,
        /// The time between two frames. The default is that of the file, taken to be in a²/D₀, or else 1.
        dt: Option<Time>,
        /// Replaces the pipeline's interaction in this stage.
        interaction: Option<Box<dyn Interaction>>,
        /// What the check found in the file, and the time between frames.
        #[serde(skip)]
        opened: OnceLock<(Opening, f64)>,
    }
}

impl Analyse {
    /// The keys that it shares with `read`.
    fn reading(&self) -> Result<Read> {
        let mut keys = serde_json::to_value(self).map_err(Error::failure)?;
        if let Some(keys) = keys.as_object_mut() {
            keys.retain(|key, _| !["observe", "dt", "interaction"].contains(&key.as_str()));
        }
        yaml::read(&keys, |reader| Read::deserialize(reader))
    }

    fn needs(&self, needs: Needs) -> bool {
        self.observe
            .iter()
            .any(|observer| observer.needs() == needs)
    }

    fn interval(&self, check: &mut Check, recording: &Recording) -> Result<f64> {
        if let Some(dt) = &self.dt {
            return require::positive("dt", dt);
        }
        if self.needs(Needs::Tracks) {
            match recording.interval() {
                None => check.warn(format!("{}: it gives no times, so its frames are taken to be 1 a²/D₀ apart; `dt` says otherwise", self.file)),
                Some(dt) => check.note(format!("the file's times put its frames {} a²/D₀ apart", crate::text::number(dt))),
            }
        }
        Ok(recording.interval().unwrap_or(1.0))
    }
}

crate::document!(Stage, "analyse", Analyse);

#[typetag::serde(name = "analyse")]
impl Stage for Analyse {
    fn check(&self, check: &mut Check) -> Result<()> {
        let remedy = "the list is empty; give an observer, such as {type: pair-distribution}";
        require::that("observe", !self.observe.is_empty(), remedy)?;
        let needs = self
            .observe
            .iter()
            .map(|observer| observer.needs())
            .collect();
        let opening = Opening::new(self.reading()?, needs, check)?;
        let mut recording = Recording::new(&opening)?;
        let start = recording.first()?;
        // The frames are counted only as far as an observer skips them.
        let skipped = self
            .observe
            .iter()
            .map(|observer| observer.sampling().first());
        let (wanted, mut last) = (skipped.fold(1, u64::max), 0);
        while last < wanted && recording.next()?.is_some() {
            last += 1;
        }
        recording
            .doubts()
            .into_iter()
            .for_each(|doubt| check.warn(doubt));
        let dt = self.interval(check, &recording)?;
        if self.needs(Needs::Forces) {
            check.forces_on(self.interaction.as_deref(), &start)?;
        }
        Replay::check(check, &self.observe, &start, dt, last + 1)?;
        drop(recording);
        self.opened.get_or_init(|| (opening, dt));
        Ok(())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let (opening, dt) =
            (self.opened.get()).ok_or_else(|| Error::failure("the stage was not checked"))?;
        let mut recording = Recording::new(opening)?;
        let start = recording.first()?;
        let mut replay = Replay::begin(
            context,
            &self.observe,
            self.interaction.as_deref(),
            &start,
            *dt,
        )?;
        let (mut next, mut frames) = (Some(start), 0);
        while let Some(configuration) = next {
            context.stop_if_asked()?;
            replay.look(context, frames, configuration)?;
            (next, frames) = (recording.next()?, frames + 1);
        }
        recording
            .doubts()
            .iter()
            .for_each(|doubt| context.warn(doubt));
        context.result("frames", frames, Dimension::None);
        context.result("dt", *dt, Dimension::Time);
        replay.finish(context)
    }
}
