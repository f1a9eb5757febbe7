//! Where mean-field theory stops being a good description of the ions.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::electrolyte::{CorrelatedIons, PointIons};
use crate::radial::Radial;
use crate::root::increasing_root;
use crate::surface::Condition;
use crate::{CellModel, Electrolyte, Medium, Problem, Surface};

/// The relative change of a force or a pressure from which correlations matter. It is about the
/// local correction's own error against Monte Carlo.
const NOTABLE_CHANGE: f64 = 0.05;
/// The Ξ up to which the local correction is trusted. A cell's pressure is within 5% of Monte
/// Carlo at Ξ = 11, and 21% off at 25.
const CORRECTED_SURFACE_COUPLING: f64 = 15.0;
/// The z²κλ_B at which the local correction's logarithm stops being a series about the limiting law.
const CORRECTED_SALT_COUPLING: f64 = 3.0;

/// Why real ions may differ from the equation. The words for one cause are always the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StrongCoupling {
    /// Ξ is above 1, and [`CorrelatedIons`] would give notably other forces.
    #[error(
        "the coupling 2π z³ λ_B² σ of a surface to its counterions is above 1, and the \
         correlations between ions, which mean-field theory leaves out, change the forces or the \
         pressure by more than 5%"
    )]
    AtSurface,
    /// z²κλ_B is above 1.
    #[error(
        "the coupling z² κ λ_B of the salt is above 1, so the correlations between ions, which \
         mean-field theory leaves out, matter throughout the liquid"
    )]
    InSalt,
    /// The ions are correlated, and the coupling is too strong even for that.
    #[error(
        "the coupling 2π z³ λ_B² σ of a surface is above 15, or z² κ λ_B of the salt above 3, \
         where a local correction holds only part of the correlations between ions; the results \
         are those of the equation, and real ions may differ or even make like charges attract"
    )]
    BeyondCorrection,
}

/// The radius of a sphere and the share of its cell that it fills, or `None` for a lone plane.
type Cell = Option<(f64, f64)>;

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

    /// Says in words where the correlations between ions matter: at any of `surfaces`, each taken
    /// as a lone plane, or in the reservoir.
    pub fn coupling_warnings<'a>(
        &self,
        surfaces: impl IntoIterator<Item = &'a Arc<dyn Surface>>,
    ) -> Vec<String> {
        let planes = surfaces.into_iter().map(|surface| (surface, None));
        words(&self.strong_coupling(planes))
    }

    fn strong_coupling<'a>(
        &self,
        surfaces: impl Iterator<Item = (&'a Arc<dyn Surface>, Cell)>,
    ) -> Vec<StrongCoupling> {
        let mut previous = None;
        let strongest = surfaces
            .filter(|&(surface, _)| {
                !previous
                    .replace(surface)
                    .is_some_and(|p| Arc::ptr_eq(p, surface))
            })
            .map(|(surface, cell)| (self.surface_coupling(surface.as_ref()), surface, cell))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let valency = (self.electrolyte.valencies().iter()).fold(0.0, |z, v| v.abs().max(z));
        let salt = valency * valency * self.kappa().unwrap_or(0.0) * self.bjerrum_length;

        let mut found = Vec::new();
        if self.electrolyte.is_correlated() {
            if strongest.is_some_and(|(coupling, ..)| coupling > CORRECTED_SURFACE_COUPLING)
                || salt > CORRECTED_SALT_COUPLING
            {
                found.push(StrongCoupling::BeyondCorrection);
            }
            return found;
        }
        if let Some((coupling, surface, cell)) = strongest
            && coupling > 1.0
            && (self.change_by_correlations(surface.as_ref(), cell))
                .is_none_or(|change| change > NOTABLE_CHANGE)
        {
            found.push(StrongCoupling::AtSurface);
        }
        if salt > 1.0 {
            found.push(StrongCoupling::InSalt);
        }
        found
    }

    /// By what share the repulsion of `surface` differs between ideal and correlated point ions.
    fn change_by_correlations(&self, surface: &dyn Surface, cell: Cell) -> Option<f64> {
        let (ions, valencies) = (&self.electrolyte, self.electrolyte.valencies());
        let ideal = if ions.has_salt() {
            let salt: Vec<_> = (valencies.iter().enumerate())
                .map(|(species, &z)| (z, ions.density(species, 0.0) / self.coupling()))
                .collect();
            PointIons::mixture(self.bjerrum_length, &salt).ok()?
        } else {
            PointIons::counterions(*valencies.first()?).ok()?
        };
        let correlated = CorrelatedIons::new(ideal.clone(), self.bjerrum_length).ok()?;
        let repulsion = |ions: Arc<dyn Electrolyte>| {
            (Self::new(self.bjerrum_length, ions).ok()?).repulsion(surface, cell)
        };
        let change = repulsion(Arc::new(ideal))? / repulsion(Arc::new(correlated))? - 1.0;
        change.is_finite().then_some(change.abs())
    }

    /// What the forces are in proportion to: the square of the far field, or without salt the
    /// cell's pressure.
    fn repulsion(&self, surface: &dyn Surface, cell: Cell) -> Option<f64> {
        let Some((radius, fraction)) = cell else {
            self.kappa()?;
            let plane = Radial::lone(self, surface, None, 0.0).ok()?;
            return Some(plane.linear_amplitude().powi(2));
        };
        let cell = CellModel::solve(self, surface, radius, fraction).ok()?;
        Some(if self.electrolyte.has_salt() {
            cell.effective_charge().powi(2)
        } else {
            cell.pressure()
        })
    }
}

impl Problem {
    /// Where the correlations between ions matter. The most strongly coupled sphere is judged in a
    /// cell at the box's volume fraction, and a wall as a lone plane.
    pub fn strong_coupling(&self) -> Vec<StrongCoupling> {
        let fraction = 1.0 - self.liquid_volume() / self.cell.volume();
        let surfaces = self.boundaries().enumerate().map(|(index, (surface, _))| {
            let sphere = self.spheres.get(index);
            (surface, sphere.map(|sphere| (sphere.radius, fraction)))
        });
        self.medium.strong_coupling(surfaces)
    }

    /// [`strong_coupling`](Self::strong_coupling) in words.
    pub fn coupling_warnings(&self) -> Vec<String> {
        words(&self.strong_coupling())
    }
}

impl CellModel {
    /// Where the correlations between ions matter in this cell, which was solved for `surface`.
    pub fn strong_coupling(&self, surface: &Arc<dyn Surface>) -> Vec<StrongCoupling> {
        let fraction = (self.radius() / self.cell_radius()).powi(3);
        let sphere = (surface, Some((self.radius(), fraction)));
        self.medium().strong_coupling([sphere].into_iter())
    }
}

fn words(couplings: &[StrongCoupling]) -> Vec<String> {
    couplings.iter().map(ToString::to_string).collect()
}
