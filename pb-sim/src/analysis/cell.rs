//! One sphere in a spherical cell.

use pb_solve::{CellModel, Medium, StrongCoupling};

use crate::error::{in_range, positive};
use crate::{Colloid, Liquid, Result};

/// The nonlinear cell model of one sphere. Without salt, ψ is measured from the cell's edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// ψ at the sphere.
    pub surface_potential: f64,
    /// ψ at the cell's edge.
    pub edge_potential: f64,
    /// The charge that the sphere carries.
    pub charge: f64,
    /// Z_eff.
    pub effective_charge: f64,
    /// κ_eff.
    pub effective_kappa: f64,
    /// The osmotic pressure: above the reservoir's, or the whole of it where there is none.
    pub pressure: f64,
    /// What would be in equilibrium with a closed cell.
    pub reservoir: Option<Reservoir>,
    /// Why real ions may differ.
    pub couplings: Vec<StrongCoupling>,
    /// The potential of the [`profile`](Self::profile) that counts as zero.
    pub zero: f64,
    model: CellModel,
    radius: f64,
}

/// The reservoir that would be in equilibrium with a closed [`Cell`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reservoir {
    /// The cell's mean potential above the reservoir's.
    pub donnan_potential: f64,
    /// Its inverse screening length.
    pub kappa: f64,
    /// Its osmotic pressure.
    pub pressure: f64,
}

impl Cell {
    /// Solves the cell of which `colloid` fills `volume_fraction`.
    pub fn solve(liquid: &Liquid, colloid: &Colloid, volume_fraction: f64) -> Result<Self> {
        let radius = positive("the radius", colloid.radius)?;
        let is_fraction = volume_fraction > 0.0 && volume_fraction < 1.0;
        in_range("the volume fraction", volume_fraction, is_fraction)?;
        let surface = colloid.boundary()?;
        let solve = if liquid.is_closed() {
            CellModel::solve_closed
        } else {
            CellModel::solve
        };
        let model = solve(
            liquid.medium_for(colloid.charge),
            surface.as_ref(),
            radius,
            volume_fraction,
        )?;
        let medium = model.medium();
        let zero = if liquid.is_salt_free() {
            model.edge_potential()
        } else {
            0.0
        };
        let reservoir = medium
            .kappa()
            .filter(|_| liquid.is_closed())
            .map(|kappa| Reservoir {
                donnan_potential: model.integrate(&|psi| psi) / model.integrate(&|_| 1.0),
                kappa,
                pressure: medium.electrolyte.reservoir_pressure() / medium.coupling(),
            });
        Ok(Self {
            surface_potential: model.surface_potential() - zero,
            edge_potential: model.edge_potential() - zero,
            charge: model.charge(),
            effective_charge: model.effective_charge(),
            effective_kappa: model.effective_kappa(),
            pressure: model.pressure() + reservoir.map_or(0.0, |reservoir| reservoir.pressure),
            reservoir,
            couplings: model.strong_coupling(&surface),
            zero,
            model,
            radius,
        })
    }

    /// The medium that gives the [densities](super::ion_density) along the profile.
    pub fn medium(&self) -> &Medium {
        self.model.medium()
    }

    /// Distances from the centre with their potentials, from the surface to the edge in so many
    /// `steps`. The points crowd at the surface, where the profile is steep.
    pub fn profile(&self, steps: u32) -> Vec<(f64, f64)> {
        let ratio = self.model.cell_radius() / self.radius;
        (0..=steps)
            .map(|step| (f64::from(step) / f64::from(steps.max(1))).powi(2))
            .map(|power| self.radius * ratio.powf(power))
            .map(|r| (r, self.model.potential(r)))
            .collect()
    }
}
