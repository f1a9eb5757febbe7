//! One sphere in a spherical cell.

use std::f64::consts::PI;

use crate::radial::{LINEAR, Radial, damped_hyperbolics};
use crate::reservoir::ReservoirSearch;
use crate::{Medium, SolveError, Surface};

/// The nonlinear cell model: a sphere of radius a at the centre of a neutral cell of radius
/// R = a η^(−1/3).
///
/// The effective parameters are those of the linear equation that has the same solution near the
/// edge. With k² = g′(ψ_R),
///
/// ```text
/// Z_eff = g(ψ_R)/(k³ λ_B) · [(k² a R − 1) sinh k(R − a) + k(R − a) cosh k(R − a)]
/// ```
///
/// Results are good to about 1e-7.
///
/// ```
/// use pb_solve::{CellModel, Medium, surface::ConstantCharge};
///
/// let medium = Medium::with_salt(0.012, 2.0)?;
/// let cell = CellModel::solve(&medium, &ConstantCharge::on_sphere(3000.0, 1.0), 1.0, 0.03)?;
/// assert_eq!(cell.effective_charge().round(), 1005.0);
/// # Ok::<(), pb_solve::SolveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct CellModel {
    medium: Medium,
    radial: Radial,
}

impl CellModel {
    /// Solves the cell of a sphere of `radius` that fills `volume_fraction` of it.
    pub fn solve(
        medium: &Medium,
        surface: &dyn Surface,
        radius: f64,
        volume_fraction: f64,
    ) -> Result<Self, SolveError> {
        let (volume, charge) = check(surface, radius, volume_fraction)?;
        medium.check_balance(volume, charge)?;
        Ok(Self {
            medium: medium.clone(),
            radial: Radial::cell(medium, surface, radius, radius / volume_fraction.cbrt())?,
        })
    }

    /// Solves a cell that holds the medium's salt and the sphere's counterions, and has no
    /// reservoir. [`medium`](Self::medium) is then the reservoir in equilibrium with it.
    pub fn solve_closed(
        medium: &Medium,
        surface: &dyn Surface,
        radius: f64,
        volume_fraction: f64,
    ) -> Result<Self, SolveError> {
        let (volume, charge) = check(surface, radius, volume_fraction)?;
        let mut search = ReservoirSearch::new(medium, volume, charge)?;
        loop {
            let reservoir = search.medium()?;
            let cell = Self::solve(&reservoir, surface, radius, volume_fraction)?;
            if search.settle(&reservoir, &|f| cell.integrate(f), 1e-7)? {
                return Ok(cell);
            }
        }
    }

    /// The medium that ψ refers to.
    pub fn medium(&self) -> &Medium {
        &self.medium
    }

    /// a.
    pub(crate) fn radius(&self) -> f64 {
        self.radial.surface()
    }

    /// R.
    pub fn cell_radius(&self) -> f64 {
        self.radial.edge()
    }

    /// ψ at the distance `r` from the centre, which is brought into the range from a to R.
    pub fn potential(&self, r: f64) -> f64 {
        self.radial.at(r).field
    }

    /// ψ(a).
    pub fn surface_potential(&self) -> f64 {
        self.potential(self.radial.surface())
    }

    /// ψ(R).
    pub fn edge_potential(&self) -> f64 {
        self.potential(self.cell_radius())
    }

    /// The sphere's bare charge.
    pub fn charge(&self) -> f64 {
        self.radial.charge()
    }

    /// k.
    pub fn effective_kappa(&self) -> f64 {
        self.radial.ions.source(self.edge_potential()).1.sqrt()
    }

    /// Z_eff.
    pub fn effective_charge(&self) -> f64 {
        let (a, edge, k) = (
            self.radial.surface(),
            self.cell_radius(),
            self.effective_kappa(),
        );
        let (depth, potential) = (k * (edge - a), self.edge_potential());
        // g(ψ_R) e^depth, whose factors underflow and overflow in a wide cell.
        let amplitude = if self.radial.ions.k > 0.0 && potential.abs() < LINEAR {
            k * k * self.radial.linear_amplitude() / self.radial.shape(a).0
        } else {
            self.radial.ions.source(potential).0 * depth.exp()
        };
        let (sinh, cosh) = damped_hyperbolics(depth);
        amplitude * ((k * k * a * edge - 1.0) * sinh + depth * cosh)
            / (k.powi(3) * self.medium.bjerrum_length)
    }

    /// The osmotic pressure above that of the [`medium`](Self::medium)'s reservoir, in kT/a³.
    pub fn pressure(&self) -> f64 {
        self.radial.ions.pressure(self.edge_potential()) / self.medium.coupling()
    }

    /// ∫ `integrand`(ψ) dV over the liquid.
    pub fn integrate(&self, integrand: &dyn Fn(f64) -> f64) -> f64 {
        let edge = self.cell_radius();
        (self.radial).integrate(edge, edge, &|node| integrand(node.field))
    }
}

/// The volume of the cell's liquid, and the sphere's charge if that is fixed.
fn check(
    surface: &dyn Surface,
    radius: f64,
    volume_fraction: f64,
) -> Result<(f64, Option<f64>), SolveError> {
    if !(radius > 0.0 && radius.powi(3).is_normal()) {
        return Err(SolveError::Invalid(format!(
            "`radius` is {radius}; give a positive, finite length"
        )));
    }
    if !(volume_fraction > 0.0 && volume_fraction < 1.0 && volume_fraction.is_normal()) {
        return Err(SolveError::Invalid(format!(
            "`volume_fraction` is {volume_fraction}; give a number between 0 and 1"
        )));
    }
    let area = 4.0 * PI * radius * radius;
    let volume = area * radius / 3.0 * (1.0 / volume_fraction - 1.0);
    Ok((volume, surface.fixed_density().map(|d| d * area)))
}
