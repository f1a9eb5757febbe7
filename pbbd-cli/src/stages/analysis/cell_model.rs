//! One sphere in a spherical cell.

use std::sync::{Arc, OnceLock};

use pb_solve::surface::ConstantCharge;
use pb_solve::{CellModel, Surface};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::field::density_curves;
use crate::figure::{Axis, Content, Curve, Figure};
use crate::units::{Dimension, Length};
use crate::{At, Check, Context, Error, Liquid, Result, Stage, SurfaceModel, require};

const PROFILE_STEPS: u32 = 80;

/// Solves the nonlinear cell model of one sphere: its profile, Z_eff, κ_eff and the pressure.
///
/// It needs no configuration. Without salt, ψ is measured from the cell's edge.
///
/// ```yaml
/// {type: cell-model, charge: 3000, volume_fraction: 0.03}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Cell {
    /// The signed charge.
    charge: Option<f64>,
    /// The share of the cell that the sphere fills.
    volume_fraction: f64,
    /// The radius.
    #[serde(default = "super::unit_radius")]
    radius: Length,
    /// The charging law. The default is a constant charge.
    surface: Option<Arc<dyn SurfaceModel>>,
    /// The cell that the check solved.
    #[serde(skip)]
    solved: OnceLock<CellModel>,
}

crate::document!(Stage, "cell-model", Cell);

impl Cell {
    fn solve(&self, liquid: &Liquid) -> Result<(CellModel, Arc<dyn Surface>)> {
        let radius = require::positive("radius", &self.radius)?;
        let fraction = self.volume_fraction;
        require::that(
            "volume_fraction",
            fraction > 0.0 && fraction < 1.0,
            format_args!("{fraction} is out of range; give a number between 0 and 1"),
        )?;
        let charge = super::given_charge(self.charge, self.surface.as_ref())?;
        let density = charge / (4.0 * std::f64::consts::PI * radius * radius);
        let surface = match &self.surface {
            Some(law) => law.build(Some(radius), density).at("surface")?,
            None => Arc::new(ConstantCharge::per_area(density)),
        };
        let solve = match liquid.is_closed() {
            true => CellModel::solve_closed,
            false => CellModel::solve,
        };
        let cell = solve(
            liquid.medium_for(charge),
            surface.as_ref(),
            radius,
            fraction,
        )?;
        Ok((cell, surface))
    }
}

#[typetag::serde(name = "cell-model")]
impl Stage for Cell {
    fn check(&self, check: &mut Check) -> Result<()> {
        let (cell, surface) = self.solve(check.liquid()?)?;
        for warning in crate::medium::coupling_warnings(cell.strong_coupling(&surface)) {
            check.warn(warning);
        }
        self.solved.get_or_init(|| cell);
        Ok(())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let liquid = context.liquid()?.clone();
        let cell = self
            .solved
            .get()
            .ok_or_else(|| Error::failure("the stage was not checked"))?;
        let medium = cell.medium();
        let zero = if liquid.is_salt_free() {
            cell.edge_potential()
        } else {
            0.0
        };
        let closing = match liquid.is_closed() {
            true => medium.electrolyte.reservoir_pressure() / medium.coupling(),
            false => 0.0,
        };
        context.result(
            "psi_surface",
            cell.surface_potential() - zero,
            Dimension::Potential,
        );
        context.result(
            "psi_edge",
            cell.edge_potential() - zero,
            Dimension::Potential,
        );
        context.result("z_eff", cell.effective_charge(), Dimension::Charge);
        context.result(
            "kappa_eff",
            cell.effective_kappa(),
            Dimension::InverseLength,
        );
        context.result("pressure", cell.pressure() + closing, Dimension::Pressure);
        if self.charge.is_none() {
            context.result("charge", cell.charge(), Dimension::Charge);
        }
        if let Some(kappa) = medium.kappa().filter(|_| liquid.is_closed()) {
            let donnan = cell.integrate(&|psi| psi) / cell.integrate(&|_| 1.0);
            context.result("donnan_potential", donnan, Dimension::Potential);
            context.result("reservoir_kappa", kappa, Dimension::InverseLength);
            context.result("reservoir_pressure", closing, Dimension::Pressure);
        }

        // The points crowd at the surface, where the profile is steep.
        let (radius, edge) = (self.radius.get(), cell.cell_radius());
        let profile: Vec<_> = (0..=PROFILE_STEPS)
            .map(|step| (f64::from(step) / f64::from(PROFILE_STEPS)).powi(2))
            .map(|share| radius * (edge / radius).powf(share))
            .map(|r| (r, cell.potential(r)))
            .collect();
        let distance = Axis::new("r", "distance from the centre", Dimension::Length);
        let shifted = profile.iter().map(|&(r, psi)| (r, psi - zero));
        context.figure(Figure::new(
            "cell_potential",
            "Potential in the cell",
            distance.clone(),
            Axis::new("psi", "potential ψ", Dimension::Potential),
            Content::Curves(vec![Curve::new("psi", "cell model", shifted)]),
        ))?;
        context.figure(density_curves(
            "cell_ions",
            "Ions in the cell",
            distance,
            medium,
            &profile,
        ))
    }
}
