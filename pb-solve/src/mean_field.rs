//! Where mean-field theory stops being a good description of the ions.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::root::increasing_root;
use crate::surface::Condition;
use crate::{Medium, Problem, Surface};

impl Medium {
    /// The coupling Ξ = 2π z³ λ_B² |σ| of `surface` to its counterions of highest valency z.
    /// Mean-field theory is exact as Ξ → 0. A responsive surface has the σ of a lone plane.
    pub fn surface_coupling(&self, surface: &dyn Surface) -> f64 {
        // Grahame's equation.
        let planar = |potential: f64| {
            let pressure = self.electrolyte.pressure(potential).max(0.0);
            (2.0 * pressure).sqrt().copysign(potential) / self.coupling()
        };
        let density_at = |potential| match surface.condition(potential) {
            Condition::Charge { density, .. } => density,
            Condition::Potential(held) => planar(held),
        };
        let density = surface.fixed_density().unwrap_or_else(|| {
            let excess = |potential| (planar(potential) - density_at(potential)).atan();
            density_at(increasing_root(0.0, 1e-6, excess).unwrap_or(0.0))
        });
        let counterions = (self.electrolyte.valencies().iter()).filter(|&z| z * density < 0.0);
        let valency = counterions.fold(0.0, |z, v| v.abs().max(z));
        2.0 * PI * valency.powi(3) * self.bjerrum_length.powi(2) * density.abs()
    }

    /// Says where the correlations between ions, which the equation leaves out, matter: at any of
    /// `surfaces` or in the reservoir. The words for one cause are always the same.
    pub fn coupling_warnings<'a>(
        &self,
        surfaces: impl IntoIterator<Item = &'a Arc<dyn Surface>>,
    ) -> Vec<String> {
        let mut warnings = Vec::new();
        let mut previous = None;
        let mut distinct = (surfaces.into_iter()).filter(|&surface| {
            !previous
                .replace(surface)
                .is_some_and(|p| Arc::ptr_eq(p, surface))
        });
        if distinct.any(|surface| self.surface_coupling(surface.as_ref()) > 1.0) {
            warnings.push(
                "the coupling 2π z³ λ_B² σ of a surface to its counterions is above 1, so the \
                 correlations between ions, which mean-field theory leaves out, matter there; the \
                 results are those of the equation, and real ions may differ"
                    .into(),
            );
        }
        let valency = (self.electrolyte.valencies().iter()).fold(0.0, |z, v| v.abs().max(z));
        if (self.kappa()).is_some_and(|k| valency * valency * k * self.bjerrum_length > 1.0) {
            warnings.push(
                "the coupling z² κ λ_B of the salt is above 1, so the correlations between ions, \
                 which mean-field theory leaves out, matter throughout the liquid; the results \
                 are those of the equation, and real ions may differ"
                    .into(),
            );
        }
        warnings
    }
}

impl Problem {
    /// [`Medium::coupling_warnings`] for the spheres and walls.
    pub fn coupling_warnings(&self) -> Vec<String> {
        (self.medium).coupling_warnings(self.boundaries().map(|(surface, _)| surface))
    }
}
