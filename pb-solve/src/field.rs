//! A solved potential, whatever grids hold it.

use pb_grid::Vector;

/// The potential and its gradient at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FieldSample {
    /// ψ, in kT/e.
    pub potential: f64,
    /// ∇ψ.
    pub gradient: Vector,
}

/// One node of a quadrature rule on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfaceElement {
    /// Unit normal, pointing away from the solid.
    pub normal: Vector,
    /// The node's share of the area.
    pub area: f64,
    /// The field at the node.
    pub field: FieldSample,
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

/// The solution of a [`Problem`](crate::Problem).
pub trait Field: Sync {
    /// The field at any image of `point`, or `None` inside a sphere or a wall.
    fn sample(&self, point: Vector) -> Option<FieldSample>;

    /// Visits a quadrature rule on the closed surface round `sphere` alone on which this
    /// discretization gives the stress best.
    fn enclosing_surface(&self, sphere: usize, visit: &mut dyn FnMut(SurfaceElement));

    /// Visits a quadrature rule on a solid boundary. One that does not exist has no nodes.
    fn boundary(&self, boundary: Boundary, visit: &mut dyn FnMut(SurfaceElement));

    /// ∫ `integrand`(ψ) dV over the liquid. The sum does not depend on the number of threads.
    fn integrate(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> f64;
}
