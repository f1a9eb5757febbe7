//! The `trajectory` observer.

use std::path::PathBuf;

use pb_files::TrajectoryWriter;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Moment, Observation, Observer, Sampling, Setup, every};
use crate::{At, Check, Context, Error, Result, State};

/// Writes frames with positions, radii, charges, forces and image counts.
///
/// ```yaml
/// {type: trajectory, every: 100, file: trajectory.gsd}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Trajectory {
    /// The steps between frames.
    #[serde(default = "every::<100>")]
    every: u64,
    /// The step of the first frame.
    #[serde(default)]
    skip: u64,
    /// Its extension chooses the format: .xyz, .extxyz, .lammpstrj, .dump or .gsd. With .gz after it, a
    /// text file is compressed. The default is `trajectory.xyz`.
    file: Option<String>,
}

crate::document!(Observer, "trajectory", Trajectory);

#[typetag::serde(name = "trajectory")]
impl Observer for Trajectory {
    fn sampling(&self) -> Sampling {
        Sampling::new(self.every, self.skip)
    }

    fn check(&self, check: &mut Check, _: &Setup) -> Result<()> {
        match &self.file {
            Some(file) => TrajectoryWriter::format(file)
                .map_err(Error::input)
                .and(check.claim(file))
                .at("file"),
            None => Ok(()),
        }
    }

    fn begin(
        &self,
        context: &mut Context,
        _: &Setup,
        _: Option<&State>,
    ) -> Result<Box<dyn Observation>> {
        let file = context.create(self.file.as_deref().unwrap_or("trajectory.xyz"))?;
        let path = file.path().to_owned();
        let writer = TrajectoryWriter::open(&path).map_err(|cause| Error::writing(&path, cause))?;
        Ok(Box::new(Recording { path, writer }))
    }
}

struct Recording {
    path: PathBuf,
    writer: TrajectoryWriter,
}

impl Observation for Recording {
    fn sample(&mut self, moment: &Moment) -> Result<()> {
        let mut frame = moment.configuration()?.to_frame();
        (frame.step, frame.time) = (Some(moment.state.steps()), Some(moment.state.time()));
        (self.writer.append(&frame)).map_err(|cause| Error::writing(&self.path, cause))
    }

    fn save(&self) -> Result<State> {
        Ok(State::default())
    }

    fn finish(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}
