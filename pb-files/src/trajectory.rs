//! Writing particle files: single frames, and files that grow by a frame at a time.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use crate::outgoing::invalid;
use crate::{AtomStyle, Format, Frame, Outgoing, data, dump, gsd, xyz};

/// Appends frames to a file, in the format of its extension.
///
/// After each frame the file is whole. Cut back to the length that it then had and opened anew,
/// it grows to the same bytes again.
pub struct TrajectoryWriter(Sink);

enum Sink {
    Xyz(BufWriter<File>),
    Dump(BufWriter<File>),
    Gsd(gsd::Writer),
}

impl TrajectoryWriter {
    /// The format that the name stands for. One that has no frames is refused.
    pub fn format(path: impl AsRef<Path>) -> io::Result<Format> {
        let cause = match Format::from_extension(path.as_ref()) {
            Some(Format::LammpsData) => "a LAMMPS data file holds only one frame",
            Some(format) => return Ok(format),
            None => "the extension names no format of trajectories",
        };
        Err(invalid(format!(
            "{cause}; end the name in .xyz, .extxyz, .lammpstrj, .dump or .gsd"
        )))
    }

    /// Starts an empty file, in place of any that has this name.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        Self::format(&path)?;
        File::create(&path)?;
        Self::open(path)
    }

    /// Goes on at the end of a file that is empty, or that a `TrajectoryWriter` wrote.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let format = Self::format(&path)?;
        let mut file = File::options().read(true).write(true).open(path)?;
        file.seek(SeekFrom::End(0))?;
        Ok(Self(match format {
            Format::Gsd => Sink::Gsd(gsd::open(file)?),
            Format::Xyz => Sink::Xyz(BufWriter::new(file)),
            _ => Sink::Dump(BufWriter::new(file)),
        }))
    }

    /// Adds a frame.
    pub fn append(&mut self, frame: &Frame) -> io::Result<()> {
        let frame = &Outgoing::new(frame)?;
        match &mut self.0 {
            Sink::Xyz(out) => xyz::write(out, frame).and_then(|()| out.flush()),
            Sink::Dump(out) => dump::write(out, frame).and_then(|()| out.flush()),
            Sink::Gsd(writer) => gsd::append(writer, frame),
        }
    }
}

/// Writes a file of one frame, in the format of its extension.
pub fn write(path: impl AsRef<Path>, frame: &Frame) -> io::Result<()> {
    match Format::from_extension(path.as_ref()) {
        Some(Format::LammpsData) => write_data(path, frame, &AtomStyle::default()),
        _ => TrajectoryWriter::create(path)?.append(frame),
    }
}

/// Writes a LAMMPS data file in the given style.
pub fn write_data(path: impl AsRef<Path>, frame: &Frame, style: &AtomStyle) -> io::Result<()> {
    let frame = Outgoing::new(frame)?;
    let mut out = BufWriter::new(File::create(path)?);
    data::write(&mut out, &frame, style)?;
    out.flush()
}
