//! What is to be solved.

use std::sync::Arc;

use pb_grid::{SimulationBox, Sphere, check_spheres};

use crate::electrolyte::PointIons;
use crate::surface::ConstantCharge;
use crate::{Electrolyte, SolveError, Surface};

/// The solvent and its small ions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Medium {
    /// λ_B, in units of `a`.
    pub bjerrum_length: f64,
    /// The small ions.
    pub electrolyte: Arc<dyn Electrolyte>,
}

impl Medium {
    /// A medium with any electrolyte.
    pub fn new(bjerrum_length: f64, electrolyte: Arc<dyn Electrolyte>) -> Result<Self, SolveError> {
        if !(bjerrum_length > 0.0 && bjerrum_length.is_finite()) {
            return Err(SolveError::Invalid(format!(
                "`bjerrum_length` is {bjerrum_length}; give a positive length, such as 0.012"
            )));
        }
        Ok(Self {
            bjerrum_length,
            electrolyte,
        })
    }

    /// A reservoir of 1:1 salt with the inverse screening length `kappa`.
    pub fn with_salt(bjerrum_length: f64, kappa: f64) -> Result<Self, SolveError> {
        Self::new(bjerrum_length, Arc::new(PointIons::monovalent(kappa)?))
    }

    /// 4πλ_B, which turns a charge density into a source of ψ.
    pub fn coupling(&self) -> f64 {
        4.0 * std::f64::consts::PI * self.bjerrum_length
    }
}

/// Charged spheres in a medium.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The box.
    pub cell: SimulationBox,
    /// The solvent and its ions.
    pub medium: Medium,
    /// The spheres.
    pub spheres: Vec<Sphere>,
    /// The surface of each sphere.
    pub surfaces: Vec<Arc<dyn Surface>>,
    /// The walls at z = 0 and z = Lz. They matter only in a slit, and are neutral by default.
    pub walls: [Arc<dyn Surface>; 2],
}

impl Problem {
    /// A box without spheres.
    pub fn new(cell: SimulationBox, medium: Medium) -> Self {
        let neutral: Arc<dyn Surface> = Arc::new(ConstantCharge::per_area(0.0));
        Self {
            cell,
            medium,
            spheres: Vec::new(),
            surfaces: Vec::new(),
            walls: [neutral.clone(), neutral],
        }
    }

    /// Adds a sphere with any surface.
    pub fn push(&mut self, sphere: Sphere, surface: Arc<dyn Surface>) {
        self.spheres.push(sphere);
        self.surfaces.push(surface);
    }

    /// Adds a sphere that carries the fixed, signed `charge`.
    pub fn push_charged(&mut self, sphere: Sphere, charge: f64) {
        self.push(
            sphere,
            Arc::new(ConstantCharge::on_sphere(charge, sphere.radius)),
        );
    }

    /// Checks that the problem has a solution. Every method does this first.
    pub fn check(&self) -> Result<(), SolveError> {
        if self.surfaces.len() != self.spheres.len() {
            return Err(SolveError::Invalid(format!(
                "there are {} spheres and {} surfaces; give one surface a sphere",
                self.spheres.len(),
                self.surfaces.len()
            )));
        }
        Ok(check_spheres(&self.cell, &self.spheres)?)
    }
}
