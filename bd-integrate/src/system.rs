//! What stays the same while spheres move.

use pb_grid::{SimulationBox, Sphere, Vector, check_spheres};

use crate::DynamicsError;
use crate::error::require_positive;

/// A box and the spheres in it, without their positions.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    cell: SimulationBox,
    radii: Vec<f64>,
    mobilities: Vec<f64>,
    largest_radius: f64,
}

impl System {
    /// One sphere for each radius, all free to move.
    pub fn new(cell: SimulationBox, radii: Vec<f64>) -> Result<Self, DynamicsError> {
        cell.require_upright("Brownian dynamics")?;
        if radii.is_empty() {
            return Err(DynamicsError::Invalid(
                "there are no spheres to move; add at least one".into(),
            ));
        }
        for &radius in &radii {
            require_positive("radius", radius)?;
        }
        Ok(Self {
            cell,
            mobilities: radii.iter().map(|radius| 1.0 / radius).collect(),
            largest_radius: radii.iter().copied().fold(0.0, f64::max),
            radii,
        })
    }

    /// Holds `sphere` where it is. It still pushes and blocks the others.
    pub fn pin(&mut self, sphere: usize) -> Result<(), DynamicsError> {
        self.check_index(sphere)?;
        self.mobilities[sphere] = 0.0;
        Ok(())
    }

    /// The box.
    pub fn cell(&self) -> &SimulationBox {
        &self.cell
    }

    /// The radius of each sphere.
    pub fn radii(&self) -> &[f64] {
        &self.radii
    }

    /// The mobility of each sphere on its own: 1/radius, or 0 if it is pinned.
    pub fn mobilities(&self) -> &[f64] {
        &self.mobilities
    }

    /// The number of spheres.
    pub fn count(&self) -> usize {
        self.radii.len()
    }

    /// The mean distance d_m = (V/N)^⅓.
    pub fn mean_distance(&self) -> f64 {
        (self.cell.volume() / self.count() as f64).cbrt()
    }

    pub(crate) fn largest_radius(&self) -> f64 {
        self.largest_radius
    }

    pub(crate) fn zeros(&self) -> Vec<Vector> {
        vec![Vector::zeros(); self.count()]
    }

    pub(crate) fn check_index(&self, sphere: usize) -> Result<(), DynamicsError> {
        match sphere < self.count() {
            true => Ok(()),
            false => Err(DynamicsError::Invalid(format!(
                "there is no sphere {sphere}; the spheres are numbered from 0 to {}",
                self.count() - 1
            ))),
        }
    }

    /// Checks that a list has one entry a sphere.
    pub(crate) fn check_count(&self, list: &[Vector]) -> Result<(), DynamicsError> {
        match list.len() == self.count() {
            true => Ok(()),
            false => Err(DynamicsError::Invalid(format!(
                "there are {} spheres and values for {}; give one a sphere",
                self.count(),
                list.len()
            ))),
        }
    }

    pub(crate) fn check_overlaps(&self, positions: &[Vector]) -> Result<(), DynamicsError> {
        self.check_count(positions)?;
        let spheres: Vec<_> = (positions.iter().zip(&self.radii))
            .map(|(&position, &radius)| Sphere::new(position, radius))
            .collect();
        Ok(check_spheres(&self.cell, &spheres)?)
    }
}
