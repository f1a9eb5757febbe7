//! A frame on its way into a file.

use std::borrow::Cow;
use std::io;

use pb_grid::nalgebra::Matrix3;
use pb_grid::{SimulationBox, Sphere, Vector};

use crate::Frame;

/// A frame whose lists agree, with defaults for what it lacks. It dereferences to that frame.
#[derive(Clone)]
pub(crate) struct Outgoing<'a> {
    frame: &'a Frame,
    pub cell: SimulationBox,
    pub spheres: Vec<Sphere>,
    pub charges: Vec<f64>,
    pub forces: Option<Cow<'a, [Vector]>>,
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
            forces: frame.forces.as_deref().map(Cow::Borrowed),
            step: frame.step.unwrap_or(0),
            time: frame.time.unwrap_or(0.0),
        })
    }

    /// The frame as LAMMPS and HOOMD need it: turned so that the first edge runs along x and the
    /// second lies in the plane of x and y. A left-handed cell gets the opposite third edge.
    pub fn aligned(&self) -> io::Result<Cow<'_, Self>> {
        if !self.cell.is_tilted() {
            return Ok(Cow::Borrowed(self));
        }
        let [a, b, c] = self.cell.vectors().map(Vector::from);
        let (x, z) = (a.normalize(), a.cross(&b).normalize());
        let turn = Matrix3::from_columns(&[x, z.cross(&x), z]).transpose();
        let edges =
            (turn * Matrix3::from_columns(&[a, b, c * c.dot(&z).signum()])).upper_triangle();
        let mut aligned = self.clone();
        aligned.cell = SimulationBox::tilted(edges.into()).map_err(invalid)?;
        let positions = aligned
            .spheres
            .iter_mut()
            .map(|sphere| &mut sphere.position);
        let forces = aligned.forces.iter_mut().flat_map(|forces| forces.to_mut());
        positions
            .chain(forces)
            .for_each(|vector| *vector = turn * *vector);
        Ok(Cow::Owned(aligned))
    }

    /// The extents along x, y and z, and the tilts xy, xz and yz, of an [aligned](Self::aligned) frame.
    pub fn sides_and_tilts(&self) -> ([f64; 3], [f64; 3]) {
        let [a, b, c] = self.cell.vectors();
        ([a[0], b[1], c[2]], [b[0], c[0], c[1]])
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
        let inside = self.cell.wrap(position);
        let image = (self.cell.fractions(position - inside)).map(|turns| turns.round() as i64);
        (inside.into(), image.into())
    }
}

/// The error for what cannot be written as it is.
pub(crate) fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause.to_string())
}
