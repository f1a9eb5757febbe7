//! The potential on the grids, as a [`Field`].

use std::sync::Arc;

use pb_grid::{Order, Vector};
use pb_overset::{Blending, Composite, HoleCutting, Meeting};
use rayon::prelude::*;

use super::background::Background;
use super::integral;
use super::layout::{Layout, unfit};
use crate::surface::Condition;
use crate::{Boundary, Field, FieldSample, Problem, SolveError, Surface, SurfaceElement};

pub(super) struct Solution {
    pub problem: Problem,
    pub layout: Layout,
    pub background: Arc<Background>,
    pub grids: Arc<Composite>,
    /// Only in the paper's scheme.
    pub holes: Option<Arc<HoleCutting>>,
    pub unknowns: Vec<f64>,
    /// ψ at the nodes that have a share of the liquid.
    pub potentials: Vec<f64>,
    /// Once the unknowns have converged.
    pub forces: Vec<Vector>,
    /// Where each sphere of the next problem is among these, if they are others.
    pub origins: Option<Vec<Option<usize>>>,
}

impl Solution {
    /// Builds the grids, as yet without values.
    pub fn new(
        problem: &Problem,
        layout: Layout,
        background: Arc<Background>,
    ) -> Result<Self, SolveError> {
        let grids = layout.grids(problem)?;
        let holes = layout
            .holes
            .then(|| HoleCutting::new(&grids))
            .transpose()
            .map_err(unfit)?;
        Ok(Self {
            problem: problem.clone(),
            layout,
            background,
            grids: Arc::new(grids),
            holes: holes.map(Arc::new),
            unknowns: Vec::new(),
            potentials: Vec::new(),
            forces: Vec::new(),
            origins: None,
        })
    }

    /// The surface of a sphere or, beyond the spheres, of a wall.
    pub fn surface(&self, body: usize) -> &Arc<dyn Surface> {
        let surfaces = &self.problem.surfaces;
        surfaces
            .get(body)
            .unwrap_or_else(|| &self.problem.walls[body - surfaces.len()])
    }

    /// How far from a surface the stress is taken: on the last layer of nodes within the layout's choice.
    pub fn force_distance(&self, body: usize) -> f64 {
        let layers = self.grids.patches()[body].grid.radial.distances();
        let wanted = self.layout.shells[body].force_distance * (1.0 + 1e-9);
        layers[..layers.len() - 1]
            .iter()
            .copied()
            .rfind(|&d| d <= wanted)
            .unwrap_or(0.0)
    }

    /// The force on each sphere with the present unknowns.
    pub fn integrate_stress(&self) -> Vec<Vector> {
        let medium = &self.problem.medium;
        let force = |sphere| {
            let mut force = Vector::zeros();
            self.enclosing_surface(sphere, &mut |element| force += element.force(medium));
            force
        };
        (0..self.problem.spheres.len())
            .into_par_iter()
            .map(force)
            .collect()
    }

    /// The field at a point, given the bodies within the background's range of it.
    fn sample_liquid(&self, point: Vector, nearby: &[Meeting]) -> FieldSample {
        let (base, (potential, gradient)) = match &self.holes {
            Some(holes) => (
                FieldSample::default(),
                holes.sample(&self.grids, &self.unknowns, point, nearby),
            ),
            None => (
                self.background.sample(&self.grids, nearby),
                Blending::sample(&self.grids, &self.unknowns, point, nearby),
            ),
        };
        FieldSample {
            potential: base.potential + potential,
            gradient: base.gradient + gradient,
        }
    }

    fn quadrature_order(&self) -> Order {
        if self.layout.holes {
            Order::Second
        } else {
            Order::Sixth
        }
    }

    /// Visits the nodes of a shell's mesh at `distance` from the surface.
    fn visit_layer(&self, body: usize, distance: f64, visit: &mut dyn FnMut(SurfaceElement)) {
        let (grids, range) = (&self.grids, self.background.range);
        let patch = &grids.patches()[body];
        // One search serves all points round a sphere.
        let around = (patch.grid.mesh.is_spherical())
            .then(|| grids.near(patch.origin(), patch.radius() + distance + range));
        let mut nearby = Vec::new();
        for (column, area) in patch
            .grid
            .mesh
            .areas(self.quadrature_order())
            .into_iter()
            .enumerate()
        {
            let (normal, offset) = (patch.direction(column), patch.offset(column, distance));
            nearby.clear();
            match &around {
                Some(around) => nearby.extend(
                    (around.iter())
                        .map(|near| grids.meeting(near.patch, near.offset + offset))
                        .filter(|near| near.distance < range),
                ),
                None => nearby = grids.near(patch.origin() + offset, range),
            }
            let mut field = self.sample_liquid(patch.origin() + offset, &nearby);
            // On the surface the boundary condition is better than a one-sided difference.
            if distance == 0.0
                && let Condition::Charge { density, .. } =
                    self.surface(body).condition(field.potential)
            {
                let slope = -self.problem.medium.coupling() * density;
                field.gradient += (slope - field.gradient.dot(&normal)) * normal;
            }
            visit(SurfaceElement {
                normal,
                area: area * patch.grid.radial.area(distance),
                field,
            });
        }
    }
}

impl Field for Solution {
    fn sample(&self, point: Vector) -> Option<FieldSample> {
        if !point.iter().all(|x| x.is_finite()) {
            return None;
        }
        let point = self.problem.cell.wrap(point);
        let nearby = self.grids.near(point, self.background.range);
        (nearby.iter().all(|near| near.distance > -1e-9))
            .then(|| self.sample_liquid(point, &nearby))
    }

    fn enclosing_surface(&self, sphere: usize, visit: &mut dyn FnMut(SurfaceElement)) {
        if sphere < self.problem.spheres.len() {
            self.visit_layer(sphere, self.force_distance(sphere), visit);
        }
    }

    fn forces(&self) -> Option<&[Vector]> {
        Some(&self.forces)
    }

    fn boundary(&self, boundary: Boundary, visit: &mut dyn FnMut(SurfaceElement)) {
        let (spheres, slit) = (self.problem.spheres.len(), self.problem.cell.is_slit());
        match boundary {
            Boundary::Sphere(sphere) if sphere < spheres => self.visit_layer(sphere, 0.0, visit),
            Boundary::LowerWall if slit => self.visit_layer(spheres, 0.0, visit),
            Boundary::UpperWall if slit => self.visit_layer(spheres + 1, 0.0, visit),
            _ => {}
        }
    }

    fn integrate(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> f64 {
        integral::integrate(self, integrand, None)
    }

    fn integrate_part(&self, integrand: &(dyn Fn(f64) -> f64 + Sync)) -> Option<f64> {
        Some(integral::integrate(
            self,
            integrand,
            Some(self.problem.part?),
        ))
    }
}
