//! What follows from one solved field.

use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::surface::Condition;
use pb_solve::{
    Accuracy, Boundary, Field, Medium, Method, Problem, SolveError, Surface, SurfaceElement,
};
use rayon::prelude::*;

use crate::BlockStress;
use crate::pressure::Stress;

/// A problem with its field: the forces, charges and thermodynamics.
///
/// With a reservoir, the free energy is the grand potential above that of the same volume of
/// reservoir,
///
/// ```text
/// Ω = ∮ f(ψ) dS − 1/(4πλ_B) ∫ (½|∇ψ|² + Π(ψ)) dV
/// ```
///
/// with f from each [`Surface`] and Π from the electrolyte. In a closed box, and without salt, it
/// is Helmholtz's, Ω − p_reservoir V + Σ N μ, and the pressure is that above pure solvent. Either
/// way the forces are minus its gradient, and the pressure is minus its derivative by the volume.
/// The spheres' own ideal gas is left out of both.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    problem: &'a Problem,
    field: &'a dyn Field,
    coarser_field: Option<&'a dyn Field>,
    /// The reservoir in equilibrium with a closed box.
    reservoir: Option<&'a Medium>,
}

impl<'a> Solution<'a> {
    /// The field of `method`, if it has one. `problem` must be the one that it last solved.
    pub fn new(problem: &'a Problem, method: &'a dyn Method) -> Option<Self> {
        Some(Self {
            problem,
            field: method.field()?,
            coarser_field: method.coarser_field(),
            reservoir: method.effective_medium(),
        })
    }

    /// [`new`](Self::new) for whoever wants errors, and will wait while the method
    /// [solves again](Method::recover_coarser_field) on its coarser grids.
    pub fn with_errors(problem: &'a Problem, method: &'a dyn Method) -> Option<Self> {
        Some(Self {
            coarser_field: method.recover_coarser_field(),
            ..Self::new(problem, method)?
        })
    }

    /// The potential.
    pub fn field(&self) -> &'a dyn Field {
        self.field
    }

    /// The same on the method's [coarser field](Method::coarser_field), if it has one. What a result
    /// differs by between the two is a generous estimate of its error.
    pub fn coarser(&self) -> Option<Self> {
        Some(Self {
            field: self.coarser_field?,
            ..*self
        })
    }

    /// The medium that the potential refers to.
    pub fn medium(&self) -> &'a Medium {
        self.reservoir.unwrap_or(&self.problem.medium)
    }

    /// The force on each sphere.
    pub fn forces(&self) -> Vec<Vector> {
        let mut forces = vec![Vector::zeros(); self.problem.spheres.len()];
        crate::forces(self.medium(), self.field, &mut forces);
        forces
    }

    /// The charge of each sphere.
    pub fn charges(&self) -> Vec<f64> {
        (self.problem.spheres.par_iter().enumerate())
            .map(|(index, sphere)| {
                let area = 4.0 * std::f64::consts::PI * sphere.radius * sphere.radius;
                let surface = self.problem.surfaces[index].as_ref();
                area * self.mean_density(Boundary::Sphere(index), surface)
            })
            .collect()
    }

    /// The mean charge densities of the lower and the upper wall, if the box is a slit.
    pub fn wall_charge_densities(&self) -> Option<[f64; 2]> {
        (self.problem.cell.is_slit())
            .then(|| (self.walls()).map(|(wall, surface)| self.mean_density(wall, surface)))
    }

    /// The force per area with which the liquid pushes the lower and the upper wall outwards, if
    /// the box is a slit. It is measured from the same level as the [`pressure`](Self::pressure).
    pub fn wall_pressures(&self) -> Option<[f64; 2]> {
        (self.problem.cell.is_slit()).then(|| {
            crate::walls::pressures(self.problem, self.medium(), self.field, &self.forces())
                .map(|pressure| pressure + self.closing_pressure())
        })
    }

    /// Estimates of the errors of the [`wall_pressures`](Self::wall_pressures), if the method has
    /// a coarser field. The promise on forces does not cover a wall that is far from all spheres.
    pub fn wall_pressure_errors(&self) -> Option<[f64; 2]> {
        let (fine, coarse) = (self.wall_pressures()?, self.coarser()?.wall_pressures()?);
        Some([0, 1].map(|wall| (fine[wall] - coarse[wall]).abs()))
    }

    /// The osmotic pressure. In a slit it is the pressure along z.
    pub fn pressure(&self) -> f64 {
        if self.problem.cell.is_slit() {
            self.stress(false).tensor().m33 + self.closing_pressure()
        } else {
            self.pressure_tensor().trace() / 3.0
        }
    }

    /// The [`pressure`](Self::pressure), and a generous estimate of its error if the method has one.
    /// The promise on forces does not cover a pressure that is weak beside the surfaces' fields.
    pub fn pressure_with_error(&self) -> (f64, Option<f64>) {
        let pressure = self.pressure();
        (
            pressure,
            (self.coarser()).map(|coarser| (pressure - coarser.pressure()).abs()),
        )
    }

    /// Minus the derivative of the free energy by the strain of the box and the centres, per volume.
    /// The walls of a slit grow with it, and keep their charge per area or their charging law.
    pub fn pressure_tensor(&self) -> Matrix3<f64> {
        self.stress(true).tensor() + self.tensor_of_fixed_ions()
    }

    /// What a box without a reservoir adds to the stress.
    fn tensor_of_fixed_ions(&self) -> Matrix3<f64> {
        let along_walls = -self.energy_of_wall_ions() / self.problem.cell.volume();
        let diagonal =
            Vector::new(along_walls, along_walls, 0.0).add_scalar(self.closing_pressure());
        Matrix3::from_diagonal(&diagonal)
    }

    /// The share of the pressure that belongs to the problem's wanted spheres.
    pub(crate) fn stress_of_part(&self) -> Result<BlockStress, SolveError> {
        let mut bare = Matrix3::zeros();
        let is_charged = |wall: &std::sync::Arc<dyn Surface>| wall.fixed_density() != Some(0.0);
        let has_layers = self.problem.cell.is_slit() && self.problem.walls.iter().any(is_charged);
        if has_layers && self.medium().electrolyte.has_salt() {
            let mut empty = Problem::new(self.problem.cell, self.medium().clone());
            empty.walls.clone_from(&self.problem.walls);
            let mut method = crate::block::standard_method(Accuracy::default())?;
            method.solve(&empty)?;
            bare = (Solution::new(&empty, method.as_ref()).ok_or(SolveError::BadState)?)
                .pressure_tensor();
        }
        let mut stress = self.stress(true).of_part(bare);
        stress.uniform += self.tensor_of_fixed_ions();
        Ok(stress)
    }

    /// The [`pressure_tensor`](Self::pressure_tensor), and a generous estimate of the error of its
    /// worst component if the method has a coarser field.
    pub fn pressure_tensor_with_error(&self) -> (Matrix3<f64>, Option<f64>) {
        let tensor = self.pressure_tensor();
        let error = |coarser: Self| {
            ((tensor - coarser.pressure_tensor()).abs() + self.stress(true).quadrature_error())
                .max()
        };
        (tensor, self.coarser().map(error))
    }

    fn stress(&self, along_walls: bool) -> Stress<'a> {
        Stress {
            problem: self.problem,
            medium: self.medium(),
            field: self.field,
            along_walls,
        }
    }

    /// Σ N μ of the counterions that the walls have brought into a box without a reservoir.
    fn energy_of_wall_ions(&self) -> f64 {
        let energy = || {
            let (medium, [x, y, _]) = (self.medium(), self.problem.cell.lengths());
            self.fixed_amounts()
                .filter(|_| self.problem.cell.is_slit())?;
            let on_walls = x * y * self.wall_charge_densities()?.iter().sum::<f64>();
            let (ions, net) = (medium.electrolyte.as_ref(), self.problem.fixed_charge()?);
            let species = ions.valencies().iter().position(|z| z * net < 0.0)?;
            Some(
                -on_walls / ions.valencies()[species]
                    * (ions.activity(species) / medium.coupling()).ln(),
            )
        };
        energy().unwrap_or(0.0)
    }

    /// The free energy.
    pub fn free_energy(&self) -> f64 {
        let (medium, ions) = (self.medium(), self.medium().electrolyte.as_ref());
        let chemical: f64 = (self.fixed_amounts().iter().flatten().enumerate())
            .map(|(species, amount)| amount * (ions.activity(species) / medium.coupling()).ln())
            .sum();
        pb_solve::grand_potential(self.problem, medium, self.field) + chemical
            - self.closing_pressure() * self.problem.liquid_volume()
    }

    /// The Donnan potential: the mean of ψ over the liquid. Without salt its zero is arbitrary.
    pub fn donnan_potential(&self) -> f64 {
        self.field.integrate(&|psi| psi) / self.problem.liquid_volume()
    }

    /// The salt in the liquid, as the mean density of the positive or the negative charge of the
    /// ions, whichever is less. For a 1:1 salt that is the density of the co-ions, in 1/a³.
    pub fn salt_inside(&self) -> f64 {
        let (medium, ions) = (self.medium(), self.medium().electrolyte.as_ref());
        let charge = |sign: f64| {
            self.field.integrate(&|psi| {
                let species = ions.valencies().iter().enumerate();
                (species.filter(|&(_, z)| z * sign > 0.0))
                    .map(|(species, z)| z.abs() * ions.density(species, psi))
                    .sum()
            })
        };
        charge(1.0).min(charge(-1.0)) / (medium.coupling() * self.problem.liquid_volume())
    }

    /// The reservoir's pressure, which a closed box adds to the stress.
    fn closing_pressure(&self) -> f64 {
        (self.reservoir).map_or(0.0, |m| m.electrolyte.reservoir_pressure() / m.coupling())
    }

    fn fixed_amounts(&self) -> Option<Vec<f64>> {
        let fixed = self.reservoir.is_some() || !self.problem.medium.electrolyte.has_salt();
        fixed.then(|| self.problem.closed_amounts())?
    }

    fn walls(&self) -> [(Boundary, &'a dyn Surface); 2] {
        let [lower, upper] = &self.problem.walls;
        [
            (Boundary::LowerWall, lower.as_ref()),
            (Boundary::UpperWall, upper.as_ref()),
        ]
    }

    fn density(&self, surface: &dyn Surface, element: &SurfaceElement) -> f64 {
        match surface.condition(element.field.potential) {
            Condition::Charge { density, .. } => density,
            Condition::Potential(_) => {
                -element.field.gradient.dot(&element.normal) / self.medium().coupling()
            }
        }
    }

    fn mean_density(&self, boundary: Boundary, surface: &dyn Surface) -> f64 {
        surface.fixed_density().unwrap_or_else(|| {
            let (mut charge, mut area) = (0.0, 0.0);
            self.field.boundary(boundary, &mut |element| {
                charge += element.area * self.density(surface, &element);
                area += element.area;
            });
            charge / area
        })
    }
}
