//! What is to be solved.

use std::sync::Arc;

use pb_grid::{SimulationBox, Sphere, check_spheres};

use crate::electrolyte::PointIons;
use crate::surface::{Condition, ConstantCharge};
use crate::{Electrolyte, Method, Part, SolveError, Surface};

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

    /// The reservoir's inverse screening length, κ² = g′(0), or `None` without salt.
    pub fn kappa(&self) -> Option<f64> {
        (self.electrolyte.has_salt()).then(|| self.electrolyte.source(0.0).1.sqrt())
    }

    /// The number of ions of each species in a closed `volume` of liquid: this medium's salt, and
    /// the ions that balance the solids' `charge`. Those are of the first species of opposite sign.
    pub(crate) fn closed_amounts(&self, volume: f64, charge: f64) -> Vec<f64> {
        let (ions, valencies) = (&self.electrolyte, self.electrolyte.valencies());
        let salt = if ions.has_salt() { volume } else { 0.0 };
        let mut amounts: Vec<_> = (0..valencies.len())
            .map(|species| salt * ions.density(species, 0.0) / self.coupling())
            .collect();
        if let Some(species) = self.counterion(charge) {
            amounts[species] -= charge / valencies[species];
        }
        amounts
    }

    /// The first species whose sign is opposite to that of `charge`.
    pub(crate) fn counterion(&self, charge: f64) -> Option<usize> {
        (self.electrolyte.valencies().iter()).position(|z| z * charge < 0.0)
    }

    /// Checks that the ions can balance the solids' total `charge` in a `volume` of liquid. The
    /// charge is `None` where it responds to the potential.
    pub(crate) fn check_balance(&self, volume: f64, charge: Option<f64>) -> Result<(), SolveError> {
        let invalid = |message| Err(SolveError::Invalid(message));
        let salt_free = !self.electrolyte.has_salt();
        let Some(charge) = charge else {
            return match salt_free {
                true => Err(needs_reservoir("`salt_free`")),
                false => Ok(()),
            };
        };
        if salt_free && self.counterion(charge).is_none() {
            return invalid(format!(
                "`salt_free` needs a net charge opposite to the counterions' valency {:?}, and \
                 the net charge is {charge}; change the charge or the valency, or add salt",
                self.electrolyte.valencies()
            ));
        }
        // Ions of finite size saturate, where g of any other ions is astronomical.
        let largest = (self.electrolyte.valencies().iter()).fold(0.0, |z, v| v.abs().max(z));
        let (packed, slope) = (self.electrolyte).source(charge.signum() * 200.0 / largest);
        let room = packed.abs() * volume / self.coupling();
        if charge.abs() >= room && slope < 1e-9 * packed.abs() {
            return invalid(format!(
                "the counterions do not fit: packed, they balance a charge of {room:.4e}, and the \
                 net charge is {charge:.4e}; use smaller ions, less charge or a larger box"
            ));
        }
        Ok(())
    }
}

/// The refusal of a responsive surface by an `option` that leaves no reservoir.
pub(crate) fn needs_reservoir(option: &str) -> SolveError {
    SolveError::Invalid(format!(
        "{option} cannot be combined with a constant potential or with charge regulation, since \
         the potential and the pH are those of a reservoir; use constant charges, or a reservoir \
         of salt"
    ))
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
    /// What is wanted of it, if it was cut from a larger box.
    pub part: Option<Part>,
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
            part: None,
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
        check_spheres(&self.cell, &self.spheres)?;
        let salt_free = !self.medium.electrolyte.has_salt();
        for (index, (surface, _)) in self.boundaries().enumerate() {
            let name = || match index.checked_sub(self.spheres.len()) {
                None => format!("sphere {index}"),
                Some(_) => "a wall".to_owned(),
            };
            let (Condition::Charge { density: value, .. } | Condition::Potential(value)) =
                surface.condition(0.0);
            if !value.is_finite() {
                return Err(SolveError::Invalid(format!(
                    "the charge or potential of {} is {value}; give a finite number",
                    name()
                )));
            }
            let charged = surface
                .fixed_density()
                .is_some_and(|density| density != 0.0);
            if salt_free && charged && self.medium.counterion(value).is_none() {
                return Err(SolveError::Invalid(format!(
                    "`salt_free` has counterions of one sign alone, and {} has that sign too, so \
                     its own counterions are missing; give all charges one sign, opposite to the \
                     counterions', or use a closed box with a little salt",
                    name()
                )));
            }
        }
        (self.medium).check_balance(self.liquid_volume(), self.fixed_charge())
    }

    /// Refuses a list of `forces` that is not one for each sphere.
    #[doc(hidden)]
    pub fn check_forces(&self, forces: &[pb_grid::Vector]) -> Result<(), SolveError> {
        if forces.len() != self.spheres.len() {
            let message = "the forces and the spheres differ in number; give one force a sphere";
            return Err(SolveError::Invalid(message.into()));
        }
        Ok(())
    }

    /// Refuses a tilted cell, unless `method` [takes](Method::takes_tilt) it.
    pub fn check_tilt(&self, method: &dyn Method) -> Result<(), SolveError> {
        if !method.takes_tilt() {
            (self.cell).require_upright("`overset`, or any field method but `spectral`,")?;
        }
        Ok(())
    }

    /// The volume of the box less that of the spheres.
    pub fn liquid_volume(&self) -> f64 {
        let cubes: f64 = self.spheres.iter().map(|s| s.radius.powi(3)).sum();
        self.cell.volume() - 4.0 / 3.0 * std::f64::consts::PI * cubes
    }

    /// The net charge of the spheres and walls, or `None` if any responds to the potential.
    pub fn fixed_charge(&self) -> Option<f64> {
        self.boundaries()
            .map(|(surface, area)| Some(surface.fixed_density()? * area))
            .sum()
    }

    /// The number of ions of each species if the box is closed or has no salt: the medium's
    /// densities times the volume of the liquid, and counterions for the net charge. Those are of
    /// the first species of opposite sign. It is `None` if a surface responds to the potential.
    pub fn closed_amounts(&self) -> Option<Vec<f64>> {
        Some((self.medium).closed_amounts(self.liquid_volume(), self.fixed_charge()?))
    }

    /// The surface and area of each sphere, and then of each wall that exists.
    pub(crate) fn boundaries(&self) -> impl Iterator<Item = (&Arc<dyn Surface>, f64)> {
        let [x, y, _] = self.cell.lengths();
        let areas = (self.spheres.iter()).map(|s| 4.0 * std::f64::consts::PI * s.radius * s.radius);
        let walls = self.walls.iter().filter(|_| self.cell.is_slit());
        (self.surfaces.iter().zip(areas)).chain(walls.map(move |wall| (wall, x * y)))
    }
}
