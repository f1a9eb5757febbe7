//! Files of particles (XYZ, LAMMPS dumps and data files, GSD, tables) and of fields (OpenDX, VTK).
//!
//! Readers stream: they hold one frame, whatever the length of the file, and never reserve memory
//! on the word of a header. Lengths are those of the file, and charges are in e.
//! [`read`] gives one frame and [`frames`] all in turn, and [`read_curve`] a measured scattering
//! curve. Any file may be compressed with gzip.
//!
//! ```
//! use pb_files::pb_grid::{SimulationBox, Sphere};
//! use pb_files::{Frame, ReadOptions};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("pair.gsd");
//! let spheres = [Sphere::new([2.0, 3.0, 4.0], 0.5), Sphere::new([14.0, 3.0, 4.0], 1.5)];
//! let mut frame = Frame::new(&SimulationBox::periodic([8.0, 10.0, 12.0])?, &spheres);
//! frame.charges = Some(vec![400.0, -100.0]);
//! pb_files::write(&path, &frame)?;
//!
//! let frame = pb_files::read(&path, &ReadOptions::default())?;
//! assert_eq!(frame.spheres(), spheres);
//! assert_eq!(frame.cell()?.lengths(), [8.0, 10.0, 12.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod columns;
mod comment;
mod curve;
mod data;
mod dump;
mod encoding;
mod error;
mod format;
mod frame;
mod gsd;
mod gzip;
mod lines;
mod names;
mod numbers;
mod outgoing;
mod reading;
mod rows;
mod sync;
mod table;
mod trajectory;
mod units;
mod volume;
mod xyz;

#[cfg(test)]
mod tests;

pub use curve::{Curve, CurveOptions, CurvePoint, WaveUnit, read_curve};
pub use data::AtomStyle;
pub use encoding::decode_text;
pub use error::{ErrorKind, FileError, Warning};
pub use format::Format;
pub use frame::{Frame, Remarks};
pub use pb_grid;
pub use reading::{Frames, MAX_PARTICLES, ReadOptions, frames, read};
pub use trajectory::{TrajectoryWriter, write, write_data};
pub use volume::{Volume, VolumeFormat};

// For `pbbd-cli`, which syncs files of its own.
#[doc(hidden)]
pub use sync::synced_if_possible;

use outgoing::Outgoing;
use reading::{MAX_PREAMBLE, check_count};
