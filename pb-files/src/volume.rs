//! Fields on a regular grid, as OpenDX and legacy VTK.

use std::io::{self, Write};
use std::path::Path;

use crate::format::extension;
use crate::outgoing::invalid;

/// A format of field files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VolumeFormat {
    /// OpenDX, which holds one field.
    OpenDx,
    /// Legacy binary VTK.
    Vtk,
}

impl VolumeFormat {
    /// The format of a name that ends in .dx or .vtk.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "dx" => Some(Self::OpenDx),
            "vtk" => Some(Self::Vtk),
            _ => None,
        }
    }
}

/// Values at the points `origin + (i, j, k) * spacing`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volume {
    /// The number of points along each axis.
    pub shape: [usize; 3],
    /// The first point.
    pub origin: [f64; 3],
    /// The distance between points along each axis.
    pub spacing: [f64; 3],
    /// Names without spaces, each with its values, k running fastest.
    pub fields: Vec<(String, Vec<f32>)>,
}

impl Volume {
    /// A grid without fields.
    pub fn new(shape: [usize; 3], origin: [f64; 3], spacing: [f64; 3]) -> Self {
        Self {
            shape,
            origin,
            spacing,
            fields: Vec::new(),
        }
    }

    /// Writes a file in the format of its extension. OpenDX gets the first field alone.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let format = VolumeFormat::from_extension(path.as_ref()).ok_or_else(|| {
            invalid("the extension names no format of fields; end the name in .dx or .vtk")
        })?;
        let points = self.shape.into_iter().try_fold(1, usize::checked_mul);
        if self.fields.is_empty()
            || self
                .fields
                .iter()
                .any(|(_, values)| Some(values.len()) != points)
        {
            return Err(invalid(
                "the volume needs a field, and each field one value a point",
            ));
        }
        crate::gzip::create(path.as_ref(), |out| match format {
            VolumeFormat::OpenDx => self.write_open_dx(out),
            VolumeFormat::Vtk => self.write_vtk(out),
        })
    }

    /// Writes the first field, which is all that readers of OpenDX expect in a file.
    fn write_open_dx(&self, out: &mut dyn Write) -> io::Result<()> {
        let (name, values) = &self.fields[0];
        let ([nx, ny, nz], [x, y, z], [dx, dy, dz]) = (self.shape, self.origin, self.spacing);
        writeln!(out, "# {name} from pbbd; lengths in a")?;
        writeln!(out, "object 1 class gridpositions counts {nx} {ny} {nz}")?;
        writeln!(out, "origin {x:e} {y:e} {z:e}")?;
        writeln!(out, "delta {dx:e} 0 0\ndelta 0 {dy:e} 0\ndelta 0 0 {dz:e}")?;
        writeln!(out, "object 2 class gridconnections counts {nx} {ny} {nz}")?;
        writeln!(
            out,
            "object 3 class array type double rank 0 items {} data follows",
            values.len()
        )?;
        // VMD wants three values a line.
        for line in values.chunks(3) {
            line.iter()
                .try_for_each(|value| write!(out, "{value:.6e} "))?;
            writeln!(out)?;
        }
        writeln!(out, "attribute \"dep\" string \"positions\"")?;
        writeln!(out, "object \"{name}\" class field")?;
        for (number, component) in ["positions", "connections", "data"].iter().enumerate() {
            writeln!(out, "component \"{component}\" value {}", number + 1)?;
        }
        Ok(())
    }

    /// Writes all fields as binary structured points, big-endian and with i running fastest.
    fn write_vtk(&self, out: &mut dyn Write) -> io::Result<()> {
        let ([nx, ny, nz], [x, y, z], [dx, dy, dz]) = (self.shape, self.origin, self.spacing);
        writeln!(
            out,
            "# vtk DataFile Version 3.0\nFields from pbbd; lengths in a\nBINARY"
        )?;
        writeln!(out, "DATASET STRUCTURED_POINTS\nDIMENSIONS {nx} {ny} {nz}")?;
        writeln!(
            out,
            "ORIGIN {x:?} {y:?} {z:?}\nSPACING {dx:?} {dy:?} {dz:?}"
        )?;
        writeln!(out, "POINT_DATA {}", nx * ny * nz)?;
        for (name, values) in &self.fields {
            writeln!(out, "SCALARS {name} float 1\nLOOKUP_TABLE default")?;
            for point in 0..values.len() {
                let (i, j, k) = (point % nx, point / nx % ny, point / (nx * ny));
                out.write_all(&values[(i * ny + j) * nz + k].to_be_bytes())?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
