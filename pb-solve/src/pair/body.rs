//! A sphere or a wall with the double layer that it has alone.

use std::sync::Arc;

use crate::radial::{Node, Radial};
use crate::{Medium, SolveError, Surface};

/// A sphere or a wall with the double layer that it has alone. Make it once for many gaps.
#[derive(Clone, Debug)]
pub struct Body {
    pub(super) medium: Medium,
    pub(super) surface: Arc<dyn Surface>,
    pub(super) radial: Radial,
    /// The shortest screening length in the layer.
    pub(super) thinnest: f64,
}

impl Body {
    /// A sphere in a reservoir.
    pub fn sphere(
        medium: &Medium,
        surface: Arc<dyn Surface>,
        radius: f64,
    ) -> Result<Self, SolveError> {
        Self::in_ambient(medium, surface, Some(radius), reservoir(medium)?)
    }

    /// A flat wall in a reservoir.
    pub fn wall(medium: &Medium, surface: Arc<dyn Surface>) -> Result<Self, SolveError> {
        Self::in_ambient(medium, surface, None, reservoir(medium)?)
    }

    /// A sphere, or without a `radius` a wall, in the potential ψ̄ between the spheres of a
    /// suspension: ∇²ψ = g(ψ) − g(ψ̄), and ψ → ψ̄ far away. This exists without salt too. The ions'
    /// pressure is then Π(ψ) − Π(ψ̄) − g(ψ̄)(ψ − ψ̄).
    pub fn in_ambient(
        medium: &Medium,
        surface: Arc<dyn Surface>,
        radius: Option<f64>,
        ambient: f64,
    ) -> Result<Self, SolveError> {
        if let Some(radius) = radius.filter(|a| !(*a > 0.0 && a.powi(3).is_normal())) {
            return Err(SolveError::Invalid(format!(
                "the radius is {radius}; give a positive, finite length"
            )));
        }
        let radial = Radial::lone(medium, &*surface, radius, ambient)?;
        let fields: Vec<f64> = radial.nodes().iter().map(|node| node.field).collect();
        let stiffest = (radial.ions.sources(&fields).1.into_iter()).fold(0.0, f64::max);
        Ok(Self {
            medium: medium.clone(),
            thinnest: stiffest.sqrt().max(radial.ions.k).recip(),
            surface,
            radial,
        })
    }

    /// The radius, or `None` for a wall.
    pub fn radius(&self) -> Option<f64> {
        self.radial.radius
    }

    /// The inverse screening length far away, √g′(ψ̄).
    pub fn kappa(&self) -> f64 {
        self.radial.ions.k
    }

    /// ψ − ψ̄ at `distance` from the surface, and its derivative by that distance.
    pub fn field(&self, distance: f64) -> (f64, f64) {
        let node = self.radial.at(self.radial.surface() + distance);
        (node.field, node.slope)
    }

    /// The surface potential above ψ̄ that gives the same far field in the linear equation.
    pub fn effective_potential(&self) -> f64 {
        self.radial.linear_amplitude()
    }

    /// The charge of a sphere, or the charge density of a wall.
    pub fn charge(&self) -> f64 {
        let area = self.radial.area(self.radial.surface());
        (self.surface.fixed_density()).map_or_else(|| self.radial.charge(), |fixed| fixed * area)
    }

    /// The free energy of the surface and its layer, in kT, or for a wall in kT/a².
    pub fn free_energy(&self) -> f64 {
        let (radial, length) = (&self.radial, self.kappa().recip());
        let end = radial.surface() + 12.0 * length;
        let liquid = radial.integrate(end, 0.05 * length, &|node| self.energy_density(node));
        let potential = radial.ions.ambient + self.field(0.0).0;
        radial.area(radial.surface()) * self.surface.free_energy(potential)
            - liquid / radial.coupling
    }

    /// ½|∇φ|² + Π(φ).
    pub(super) fn energy_density(&self, node: Node) -> f64 {
        0.5 * node.slope * node.slope + self.radial.ions.pressure(node.field)
    }

    pub(super) fn shares_liquid_with(&self, other: &Self) -> bool {
        let liquid = |body: &Self| (body.radial.ions.ambient, body.kappa(), body.radial.coupling);
        liquid(self) == liquid(other)
    }
}

/// The potential far from a body in a reservoir.
fn reservoir(medium: &Medium) -> Result<f64, SolveError> {
    if medium.electrolyte.has_salt() {
        Ok(0.0)
    } else {
        Err(SolveError::Invalid(
            "without salt a body has no double layer of its own, so there is no isolated pair; \
             add salt, or solve the whole box"
                .into(),
        ))
    }
}
