//! A frame on its way into a file.

use std::io;

use pb_grid::{SimulationBox, Sphere};

use crate::Frame;

/// A frame whose lists agree, with defaults for what it lacks. It dereferences to that frame.
pub(crate) struct Outgoing<'a> {
    frame: &'a Frame,
    pub cell: SimulationBox,
    pub spheres: Vec<Sphere>,
    pub charges: Vec<f64>,
    pub step: u64,
    pub time: f64,
}

impl std::ops::Deref for Outgoing<'_> {
    type Target = Frame;

    fn deref(&self) -> &Frame {
        self.frame
    }
}

impl<'a> Outgoing<'a> {
    pub fn new(frame: &'a Frame) -> io::Result<Self> {
        let count = frame.positions.len();
        let lengths = [
            Some(frame.types.len()),
            frame.radii.as_ref().map(Vec::len),
            frame.charges.as_ref().map(Vec::len),
            frame.forces.as_ref().map(Vec::len),
        ];
        if lengths.into_iter().flatten().any(|length| length != count)
            || frame
                .types
                .iter()
                .any(|&kind| kind >= frame.type_names.len())
        {
            return Err(invalid(
                "each list of the frame needs one value a particle, and each type a name",
            ));
        }
        Ok(Self {
            frame,
            cell: frame.cell().map_err(invalid)?,
            spheres: frame.spheres(),
            charges: frame.charges.clone().unwrap_or_else(|| vec![0.0; count]),
            step: frame.step.unwrap_or(0),
            time: frame.time.unwrap_or(0.0),
        })
    }

    pub fn type_names(&self) -> impl Iterator<Item = &String> {
        self.frame.type_names.iter()
    }

    /// Of the lower and the upper wall of a slit.
    pub fn wall_charge_density(&self) -> Option<[f64; 2]> {
        self.remarks
            .wall_charge_density
            .filter(|_| self.cell.is_slit())
    }

    /// The position of a sphere inside the box, and the periodic image that it is in.
    pub fn wrapped(&self, index: usize) -> ([f64; 3], [i64; 3]) {
        let position = self.spheres[index].position;
        let (inside, sides) = (self.cell.wrap(position), self.cell.lengths());
        let image = |axis: usize| ((position[axis] - inside[axis]) / sides[axis]).round() as i64;
        (inside.into(), [0, 1, 2].map(image))
    }
}

/// The error for what cannot be written as it is.
pub(crate) fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause.to_string())
}
