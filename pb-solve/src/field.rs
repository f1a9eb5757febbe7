//! A solved potential, whatever grids hold it.

use pb_grid::Vector;

use crate::Medium;

/// The potential and its gradient at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FieldSample {
    /// ψ, in kT/e.
    pub potential: f64,
    /// ∇ψ.
    pub gradient: Vector,
}

impl FieldSample {
    /// A sample, for a [`Field`] of your own.
    pub fn new(potential: f64, gradient: Vector) -> Self {
        Self {
            potential,
            gradient,
        }
    }

    /// P·n, the force per area that the liquid behind the unit `normal` exerts on that ahead of it.
    /// The pressure tensor is P = [(Π + ½|∇ψ|²) I − ∇ψ∇ψ] / (4πλ_B).
    #[inline]
    pub fn traction(&self, medium: &Medium, normal: Vector) -> Vector {
        let isotropic =
            medium.electrolyte.pressure(self.potential) + 0.5 * self.gradient.norm_squared();
        (isotropic * normal - self.gradient.dot(&normal) * self.gradient)
            * medium.coupling().recip()
    }
}

/// One node of a quadrature rule on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceElement {
    /// Unit normal, pointing away from the solid.
    pub normal: Vector,
    /// The node's share of the area.
    pub area: f64,
    /// The field at the node.
    pub field: FieldSample,
}

impl SurfaceElement {
    /// A node, for a [`Field`] of your own.
    pub fn new(normal: Vector, area: f64, field: FieldSample) -> Self {
        Self {
            normal,
            area,
            field,
        }
    }

    /// This node's part of the force −∮ P·n dS on the solid.
    #[inline]
    pub fn force(&self, medium: &Medium) -> Vector {
        -self.area * self.field.traction(medium, self.normal)
    }
}

/// A solid boundary of the liquid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// The sphere of this index.
    Sphere(usize),
    /// The wall of a slit at z = 0.
    LowerWall,
    /// The wall of a slit at z = Lz.
    UpperWall,
}

/// What a discretization leaves out of the integrals of its field, above all in narrow gaps. Of a
/// problem with a [`Part`](crate::Part), it is the share of the wanted spheres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Unresolved {
    /// In kT.
    pub free_energy: f64,
    /// Σ r ⊗ F, with F the force that is missing from the stress on the radical plane between two
    /// spheres, and r the vector between their centres.
    pub virial: nalgebra::Matrix3<f64>,
    /// The forces that are missing from the stress next to the lower and the upper wall.
    pub wall_forces: [f64; 2],
}

/// The solution of a [`Problem`](crate::Problem).
pub trait Field: Sync {
    /// The field at any image of `point`, or `None` inside a sphere or a wall.
    fn sample(&self, point: Vector) -> Option<FieldSample>;

    /// A [`sample`](Self::sample) at each of the `points`. It may be several times quicker, if those
    /// that follow each other lie close together.
    fn sample_cluster(&self, points: &[Vector]) -> Vec<Option<FieldSample>> {
        points.iter().map(|&point| self.sample(point)).collect()
    }

    /// Visits a quadrature rule on the closed surface round `sphere` alone on which this
    /// discretization gives the stress best.
    fn enclosing_surface(&self, sphere: usize, visit: &mut dyn FnMut(SurfaceElement));

    /// What the field leaves out where surfaces nearly touch.
    fn unresolved(&self) -> Unresolved {
        Unresolved::default()
    }

    /// The force on each sphere, if the solve has found it already: the sum of
    /// [`SurfaceElement::force`] over that surface, and what the field leaves out at contacts.
    fn forces(&self) -> Option<&[Vector]> {
        None
    }

    /// Visits a quadrature rule on a solid boundary. One that does not exist has no nodes.
    fn boundary(&self, boundary: Boundary, visit: &mut dyn FnMut(SurfaceElement));

    /// ∫ `integrand`(ψ) dV over the liquid. The sum does not depend on the number of threads.
    fn integrate(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> f64;

    /// The share of that integral that belongs to the problem's [`Part`](crate::Part), if the
    /// discretization can tell. The shares of parts that tile a box add up to its integral.
    fn integrate_part(&self, _integrand: &(dyn Fn(f64) -> f64 + Sync)) -> Option<f64> {
        None
    }
}
