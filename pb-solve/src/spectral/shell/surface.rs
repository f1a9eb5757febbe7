//! The field on the sphere's surface, and its stress.

use pb_grid::Vector;

use super::{Equation, Shell};
use crate::spectral::numerics::lanes::BLOCK;
use crate::spectral::numerics::rotation::Frame;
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
        let to_box = self.frame.map(Frame::to_box);
        self.visit_in_frame(equation, scratch, |mut element| {
            if let Some(matrix) = &to_box {
                element.normal = matrix * element.normal;
                element.field.gradient = matrix * element.field.gradient;
            }
            visit(element);
        });
    }

    /// The same, with directions in the shell's own frame.
    #[inline(always)]
    fn visit_in_frame(
        &self,
        equation: Equation,
        scratch: &mut Vec<f64>,
        mut visit: impl FnMut(SurfaceElement),
    ) {
        let template = &*self.template;
        let (angular, radius) = (template.angular, template.stretch.inner);
        // The potential and the held slope, as two lanes of rows that can be turned.
        let width = if self.frame.is_some() { BLOCK } else { 2 };
        let mut rows = vec![0.0; self.surface_slopes.len() * width];
        for (harmonic, row) in rows.chunks_exact_mut(width).enumerate() {
            let at = harmonic * template.lanes();
            let near = self.near.rows.get(at).unwrap_or(&0.0);
            row[0] = self.state.own[at] + self.environment[at] + near;
            row[1] = self.surface_slopes[harmonic];
        }
        if let Some(frame) = &self.frame {
            frame.enter(&mut rows, template.detail.degree, scratch);
        }
        let mut held_slopes = Vec::new();
        if template.held.is_some() {
            held_slopes.resize(angular.len(), 0.0);
            angular.with_gradient(
                |at| rows[at * width + 1],
                scratch,
                |node, slope, _| held_slopes[node] = slope,
            );
        }
        let coupling = equation.medium.coupling();
        let fixed_slope = (self.surface.fixed_density()).map(|density| -coupling * density);
        let curvature = radius.recip();
        angular.with_gradient(
            |at| rows[at * width],
            scratch,
            |node, value, tangent| {
                let potential = equation.background.origin + value;
                let normal = angular.directions[node];
                let slope =
                    fixed_slope.unwrap_or_else(|| match self.surface.condition(potential) {
                        Condition::Charge { density, .. } => -coupling * density,
                        Condition::Potential(_) => {
                            held_slopes.get(node).copied().unwrap_or(f64::NAN)
                        }
                    });
                visit(SurfaceElement {
                    normal,
                    area: radius * radius * angular.weights[node],
                    field: FieldSample {
                        potential,
                        gradient: slope * normal + tangent * curvature,
                    },
                });
            },
        );
    }

    /// The force on the sphere, by which the iteration and the resolution are judged.
    pub fn force(&self, equation: Equation, scratch: &mut Scratch) -> Vector {
        let mut force = Vector::zeros();
        self.visit_in_frame(equation, &mut scratch.spare, |element| {
            force += element.force(equation.medium)
        });
        self.frame.map_or(force, |frame| frame.to_box() * force)
    }
}
