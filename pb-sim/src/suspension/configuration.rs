//! The spheres and their box.

use std::f64::consts::PI;
use std::sync::Arc;

use bd_integrate::System;
use pb_grid::{SimulationBox, Sphere, Vector, check_spheres};
use pb_solve::{Medium, Problem, Surface};
use serde::{Deserialize, Serialize};

use super::surface::build;
use crate::{Cause, Result, SurfaceModel, surface_area};

/// A kind of sphere.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Species {
    /// Its name in files and reports.
    pub name: String,
    /// The number that it has beside its name, as in a LAMMPS file with type labels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<String>,
    /// Its charging law; `None` for a constant charge.
    pub surface: Option<Arc<dyn SurfaceModel>>,
}

impl Species {
    /// A species with any charging law.
    pub fn new(name: impl Into<String>, surface: Option<Arc<dyn SurfaceModel>>) -> Self {
        Self {
            name: name.into(),
            number: None,
            surface,
        }
    }
}

/// A wall of a slit.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wall {
    /// In e/a².
    pub charge_density: f64,
    /// Its charging law; `None` for a constant charge.
    pub surface: Option<Arc<dyn SurfaceModel>>,
}

impl Wall {
    /// A wall with any charging law.
    pub fn new(charge_density: f64, surface: Option<Arc<dyn SurfaceModel>>) -> Self {
        Self {
            charge_density,
            surface,
        }
    }

    /// Whether the potential sets its charge.
    pub fn responds(&self) -> bool {
        self.surface.as_ref().is_some_and(|law| !law.takes_charge())
    }
}

/// Spheres in a box, in reduced units. The lists by sphere have one length and one order.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Configuration {
    /// The periodic box or slit.
    pub cell: SimulationBox,
    /// The radii and the unwrapped positions.
    pub spheres: Vec<Sphere>,
    /// The charge of each sphere. Where its surface sets the charge, the last one found.
    pub charges: Vec<f64>,
    /// For each sphere, an index into `species`.
    pub kinds: Vec<usize>,
    /// The kinds of sphere.
    pub species: Vec<Species>,
    /// The walls at z = 0 and z = Lz, if `cell` is a slit.
    pub walls: [Wall; 2],
    /// The forces at these positions, if known. Whoever moves a sphere renews or clears them.
    pub forces: Option<Vec<Vector>>,
}

impl Configuration {
    /// A box with neutral walls, no spheres, and one species of constant charge.
    pub fn new(cell: SimulationBox) -> Self {
        Self {
            cell,
            spheres: Vec::new(),
            charges: Vec::new(),
            kinds: Vec::new(),
            species: vec![Species::new("C", None)],
            walls: Default::default(),
            forces: None,
        }
    }

    /// Adds a sphere of the species with the index `kind`.
    pub fn push(&mut self, sphere: Sphere, charge: f64, kind: usize) {
        self.spheres.push(sphere);
        self.charges.push(charge);
        self.kinds.push(kind);
        self.forces = None;
    }

    /// The share of the box that the spheres fill.
    pub fn volume_fraction(&self) -> f64 {
        let cubes: f64 = self.spheres.iter().map(|s| s.radius.powi(3)).sum();
        4.0 / 3.0 * PI * cubes / self.cell.volume()
    }

    /// The centres.
    pub fn positions(&self) -> Vec<Vector> {
        self.spheres.iter().map(|sphere| sphere.position).collect()
    }

    /// Moves the spheres, and forgets their forces.
    pub fn move_to(&mut self, positions: &[Vector]) {
        for (sphere, &position) in self.spheres.iter_mut().zip(positions) {
            sphere.position = position;
        }
        self.forces = None;
    }

    /// The box and the radii, as a dynamics needs them.
    pub fn system(&self) -> Result<System> {
        let radii = self.spheres.iter().map(|sphere| sphere.radius);
        Ok(System::new(self.cell, radii.collect())?)
    }

    /// The index of the species that is called `name`, or else has that [number](Species::number).
    pub fn find_species(&self, name: &str) -> Option<usize> {
        (self.species.iter().position(|one| one.name == name))
            .or_else(|| (self.species.iter()).position(|one| one.number.as_deref() == Some(name)))
    }

    /// Whether the potential sets the charge of a sphere.
    pub fn responds(&self, sphere: usize) -> bool {
        (self.species[self.kinds[sphere]].surface.as_ref()).is_some_and(|law| !law.takes_charge())
    }

    /// The force of gravity on a sphere, if one of radius a has this `weight` less its buoyancy.
    pub fn gravity(&self, sphere: usize, weight: f64) -> Vector {
        -weight * self.spheres[sphere].radius.powi(3) * Vector::z()
    }

    /// Refuses more spheres than a file may hold. The count is a float so that no product overflows.
    #[doc(hidden)]
    pub fn check_count(count: f64) -> Result<()> {
        if count <= pb_files::MAX_PARTICLES as f64 {
            Ok(())
        } else {
            Err(Cause::TooManySpheres { count }.into())
        }
    }

    pub(crate) fn check_lists(&self) -> Result<()> {
        let count = self.spheres.len();
        if self.charges.len() != count
            || self.kinds.len() != count
            || self
                .forces
                .as_ref()
                .is_some_and(|forces| forces.len() != count)
            || self.kinds.iter().any(|&kind| kind >= self.species.len())
        {
            return Err(Cause::UnevenLists.into());
        }
        Ok(())
    }

    /// Checks that the lists agree, that nothing overlaps, and that the surfaces can be built.
    pub fn check(&self) -> Result<()> {
        let count = self.spheres.len();
        Self::check_count(count as f64)?;
        self.check_lists()?;
        if let Some(sphere) = self.charges.iter().position(|charge| !charge.is_finite()) {
            return Err(Cause::BadCharge { sphere }.into());
        }
        check_spheres(&self.cell, &self.spheres)?;
        (0..count).try_for_each(|index| self.surface(index).map(drop))?;
        self.wall_surfaces().map(drop)
    }

    /// The Poisson–Boltzmann problem of these spheres in `medium`.
    pub fn problem(&self, medium: &Medium) -> Result<Problem> {
        self.check_lists()?;
        let mut problem = Problem::new(self.cell, medium.clone());
        for (index, &sphere) in self.spheres.iter().enumerate() {
            problem.push(sphere, self.surface(index)?);
        }
        problem.walls = self.wall_surfaces()?;
        Ok(problem)
    }

    fn surface(&self, index: usize) -> Result<Arc<dyn Surface>> {
        let radius = self.spheres[index].radius;
        let density = self.charges[index] / surface_area(radius);
        build(
            &self.species[self.kinds[index]].surface,
            Some(radius),
            density,
        )
    }

    fn wall_surfaces(&self) -> Result<[Arc<dyn Surface>; 2]> {
        let [lower, upper] =
            (self.walls.each_ref()).map(|wall| build(&wall.surface, None, wall.charge_density));
        Ok([lower?, upper?])
    }
}
