//! Spheres, and whether they fit in a box.

use crate::{CellList, GeometryError, SimulationBox, Vector};

/// Touching spheres whose positions were rounded must not count as overlapping.
pub(crate) const CONTACT_SLACK: f64 = 1e-9;

/// A sphere. Its position may lie in any periodic image of the box.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Sphere {
    /// The centre.
    pub position: Vector,
    /// The radius.
    pub radius: f64,
}

impl Sphere {
    /// A sphere of `radius` centred on `position`.
    pub fn new(position: impl Into<Vector>, radius: f64) -> Self {
        Self {
            position: position.into(),
            radius,
        }
    }
}

/// Checks that the spheres are finite and overlap neither each other nor a wall.
pub fn check_spheres(cell: &SimulationBox, spheres: &[Sphere]) -> Result<(), GeometryError> {
    let lengths = cell.reduced().lengths();
    let narrowest = lengths.into_iter().fold(f64::INFINITY, f64::min);
    for (index, sphere) in spheres.iter().enumerate() {
        let finite = sphere.position.iter().all(|x| x.is_finite()) && sphere.radius.is_finite();
        if !finite || sphere.radius <= 0.0 {
            return Err(GeometryError::BadSphere { index });
        }
        if 2.0 * sphere.radius > narrowest {
            return Err(GeometryError::WiderThanBox { index });
        }
        let depth = sphere.radius - sphere.position.z.min(lengths[2] - sphere.position.z);
        if cell.is_slit() && depth > CONTACT_SLACK * sphere.radius {
            return Err(GeometryError::InWall { index, depth });
        }
    }

    let largest = spheres.iter().map(|s| s.radius).fold(0.0, f64::max);
    let cells = CellList::new(cell, spheres.iter().map(|s| s.position), 2.0 * largest);
    for (first, sphere) in spheres.iter().enumerate() {
        let mut overlap = None;
        cells.for_each_within(sphere.position, sphere.radius + largest, |other| {
            let contact = sphere.radius + spheres[other.index].radius;
            let depth = contact - other.offset.norm();
            if other.index > first && depth > CONTACT_SLACK * contact {
                overlap.get_or_insert((other.index, depth));
            }
        });
        if let Some((second, depth)) = overlap {
            return Err(GeometryError::Overlap {
                first,
                second,
                depth,
            });
        }
    }
    Ok(())
}
