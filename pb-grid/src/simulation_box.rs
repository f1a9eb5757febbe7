//! The rectangular box that holds the spheres.

use crate::{GeometryError, Vector};

/// A rectangular box with a corner at the origin.
///
/// It is periodic in x and y. In z it is periodic too, or a slit with walls at 0 and `Lz`.
///
/// ```
/// use pb_grid::{SimulationBox, Vector};
///
/// let cell = SimulationBox::periodic([10.0, 8.0, 6.0])?;
/// assert_eq!(cell.nearest_image(Vector::new(9.0, 1.0, -5.0)), Vector::new(-1.0, 1.0, 1.0));
/// # Ok::<(), pb_grid::GeometryError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SimulationBox {
    lengths: [f64; 3],
    slit: bool,
}

impl SimulationBox {
    /// A box that is periodic in all three directions.
    pub fn periodic(lengths: [f64; 3]) -> Result<Self, GeometryError> {
        Self::new(lengths, false)
    }

    /// A box with walls at z = 0 and z = `lengths[2]`.
    pub fn slit(lengths: [f64; 3]) -> Result<Self, GeometryError> {
        Self::new(lengths, true)
    }

    fn new(lengths: [f64; 3], slit: bool) -> Result<Self, GeometryError> {
        let volume: f64 = lengths.iter().product();
        if lengths.iter().all(|&side| side > 0.0) && volume.is_normal() {
            Ok(Self { lengths, slit })
        } else {
            Err(GeometryError::BadBox { lengths })
        }
    }

    /// The three sides.
    pub fn lengths(&self) -> [f64; 3] {
        self.lengths
    }

    /// The volume, spheres included.
    pub fn volume(&self) -> f64 {
        self.lengths.iter().product()
    }

    /// Whether walls close the box in z.
    pub fn is_slit(&self) -> bool {
        self.slit
    }

    /// Whether the box repeats along `axis` (0, 1 or 2).
    pub fn is_periodic(&self, axis: usize) -> bool {
        axis < 2 || !self.slit
    }

    /// The image of `position` that lies in `[0, L)` along each periodic axis.
    pub fn wrap(&self, position: Vector) -> Vector {
        self.map_periodic(position, |x, side| {
            let wrapped = x.rem_euclid(side);
            // A tiny negative x rounds up to the side itself.
            if wrapped < side { wrapped } else { 0.0 }
        })
    }

    /// The shortest periodic image of `displacement`.
    pub fn nearest_image(&self, displacement: Vector) -> Vector {
        self.map_periodic(displacement, |x, side| x - side * (x / side).round())
    }

    fn map_periodic(&self, vector: Vector, map: impl Fn(f64, f64) -> f64) -> Vector {
        Vector::from_fn(|axis, _| match self.is_periodic(axis) {
            true => map(vector[axis], self.lengths[axis]),
            false => vector[axis],
        })
    }
}
