//! Files that grow by a frame at a time and can be cut back when a run resumes.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::{AtomStyle, Format, Frame, data, dump, gsd, xyz};
use crate::{Configuration, Error, OutputFile, Result};

/// Appends frames to a file, in the format of its extension.
///
/// After each frame the file is whole. Cut back to the length that it then had and opened anew,
/// it grows to the same bytes again.
pub(crate) struct TrajectoryWriter {
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    Xyz(BufWriter<File>),
    Dump(BufWriter<File>),
    Gsd(gsd::Writer),
}

impl TrajectoryWriter {
    /// Refuses a name whose extension is not that of a format with frames.
    pub(crate) fn check(file: impl AsRef<Path>) -> Result<Format> {
        let advice = "end the name in .xyz, .extxyz, .lammpstrj, .dump or .gsd";
        match Format::from_extension(file.as_ref()) {
            Some(Format::LammpsData) => Err(Error::input(format!(
                "a LAMMPS data file holds only one frame; {advice}"
            ))),
            Some(format) => Ok(format),
            None => Err(Error::input(format!(
                "the extension names no format of trajectories; {advice}"
            ))),
        }
    }

    /// Writes at the end of `file`, which is new or was cut back to a checkpoint.
    pub(crate) fn new(file: &OutputFile) -> Result<Self> {
        Self::open(file.path())
    }

    pub(super) fn open(path: &Path) -> Result<Self> {
        let format = Self::check(path)?;
        let open = || {
            let mut file = File::options().read(true).write(true).open(path)?;
            file.seek(SeekFrom::End(0))?;
            io::Result::Ok(match format {
                Format::Gsd => Sink::Gsd(gsd::open(file)?),
                Format::Xyz => Sink::Xyz(BufWriter::new(file)),
                _ => Sink::Dump(BufWriter::new(file)),
            })
        };
        let sink = open().map_err(|cause| Error::writing(path, cause))?;
        Ok(Self {
            path: path.into(),
            sink,
        })
    }

    pub(crate) fn append(
        &mut self,
        configuration: &Configuration,
        step: u64,
        time: f64,
    ) -> Result<()> {
        let frame = &Frame {
            configuration,
            step,
            time,
        };
        match &mut self.sink {
            Sink::Xyz(out) => xyz::write(out, frame).and_then(|()| out.flush()),
            Sink::Dump(out) => dump::write(out, frame).and_then(|()| out.flush()),
            Sink::Gsd(writer) => gsd::append(writer, frame),
        }
        .map_err(|cause| Error::writing(&self.path, cause))
    }
}

/// Writes a LAMMPS data file, the one format without frames.
pub(crate) fn write_data(
    out: &mut impl Write,
    configuration: &Configuration,
    style: &AtomStyle,
) -> io::Result<()> {
    data::write(
        out,
        &Frame {
            configuration,
            step: 0,
            time: 0.0,
        },
        style,
    )
}
