//! The field on the sphere's surface, and its stress.

use pb_grid::Vector;

use super::{Equation, Shell};
use crate::spectral::scratch::Scratch;
use crate::surface::Condition;
use crate::{FieldSample, SurfaceElement};

impl Shell {
    /// Visits the nodes on the sphere's surface.
    pub fn visit_surface(
        &self,
        equation: Equation,
        scratch: &mut Vec<f64>,
        mut visit: impl FnMut(SurfaceElement),
    ) {
        let template = &*self.template;
        let (angular, radius) = (template.angular, template.stretch.inner);
        let mut held_slopes = Vec::new();
        if template.held.is_some() {
            held_slopes.resize(angular.len(), 0.0);
            angular.with_gradient(
                |at| self.surface_slopes[at],
                scratch,
                |node, slope, _| held_slopes[node] = slope,
            );
        }
        let coefficient = |harmonic: usize| {
            let at = harmonic * template.lanes();
            self.state.own[at] + self.environment[at] + self.near.rows.get(at).unwrap_or(&0.0)
        };
        angular.with_gradient(coefficient, scratch, |node, value, tangent| {
            let (potential, normal) =
                (equation.background.origin + value, angular.directions[node]);
            let slope = match self.surface.condition(potential) {
                Condition::Charge { density, .. } => -equation.medium.coupling() * density,
                Condition::Potential(_) => held_slopes.get(node).copied().unwrap_or(f64::NAN),
            };
            visit(SurfaceElement {
                normal,
                area: radius * radius * angular.weights[node],
                field: FieldSample {
                    potential,
                    gradient: slope * normal + tangent * radius.recip(),
                },
            });
        });
    }

    /// The force on the sphere, by which the iteration and the resolution are judged.
    pub fn force(&self, equation: Equation, scratch: &mut Scratch) -> Vector {
        let mut force = Vector::zeros();
        self.visit_surface(equation, &mut scratch.spare, |element| {
            force += element.force(equation.medium)
        });
        force
    }
}
