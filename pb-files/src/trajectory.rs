//! Writing particle files: single frames, and files that grow by a frame at a time.

use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use crate::gzip::Growing;
use crate::outgoing::invalid;
use crate::{AtomStyle, Format, Frame, Outgoing, data, dump, gsd, gzip, xyz};

/// Appends frames to a file, in the format of its extension, and compressed if .gz follows that.
///
/// After each frame the file is whole. Cut back to the length that it then had and opened anew,
/// it grows to the same bytes again.
pub struct TrajectoryWriter(Sink);

enum Sink {
    Xyz(Growing, xyz::Layout),
    Dump(Growing),
    Gsd(gsd::Writer),
}

impl TrajectoryWriter {
    /// The format that the name stands for. One that has no frames is refused.
    pub fn format(path: impl AsRef<Path>) -> io::Result<Format> {
        let cause = match Format::from_extension(path.as_ref()) {
            Some(Format::LammpsData) => "a LAMMPS data file holds only one frame",
            Some(Format::Gsd) if gzip::is_named(path.as_ref()) => {
                return Err(invalid(
                    "a GSD file cannot grow while it is compressed; leave out .gz",
                ));
            }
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

    /// Goes on at the end of a file that is empty, or that a `TrajectoryWriter` wrote, whose
    /// columns it keeps.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let format = Self::format(&path)?;
        let file = File::options().read(true).write(true).open(&path)?;
        let compress = gzip::is_named(path.as_ref());

        Ok(Self(match format {
            Format::Gsd => Sink::Gsd(gsd::open(file)?),
            Format::Xyz => Sink::Xyz(
                Growing::open(file, compress)?,
                xyz::Layout::of_file(path.as_ref()).map_err(invalid)?,
            ),
            _ => Sink::Dump(Growing::open(file, compress)?),
        }))
    }

    /// Adds a frame.
    pub fn append(&mut self, frame: &Frame) -> io::Result<()> {
        let frame = &Outgoing::new(frame)?;
        match &mut self.0 {
            Sink::Xyz(file, layout) => file.append(|out| xyz::write(out, frame, *layout)),
            Sink::Dump(file) => file.append(|out| dump::write(out, frame)),
            Sink::Gsd(writer) => gsd::append(writer, frame),
        }
    }
}

/// Writes a file of one frame, in the format of its extension.
pub fn write(path: impl AsRef<Path>, frame: &Frame) -> io::Result<()> {
    match Format::from_extension(path.as_ref()) {
        Some(Format::LammpsData) => write_data(path, frame, &AtomStyle::default()),
        Some(Format::Gsd) if gzip::is_named(path.as_ref()) => {
            let mut plain = tempfile::tempfile()?;
            gsd::append(&mut gsd::open(plain.try_clone()?)?, &Outgoing::new(frame)?)?;
            plain.rewind()?;
            gzip::create(path.as_ref(), |out| io::copy(&mut plain, out).map(drop))
        }
        _ => TrajectoryWriter::create(path)?.append(frame),
    }
}

/// Writes a LAMMPS data file in the given style.
pub fn write_data(path: impl AsRef<Path>, frame: &Frame, style: &AtomStyle) -> io::Result<()> {
    let frame = Outgoing::new(frame)?;
    gzip::create(path.as_ref(), |out| data::write(out, &frame, style))
}
