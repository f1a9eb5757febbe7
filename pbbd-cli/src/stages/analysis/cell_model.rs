//! One sphere in a spherical cell.

use std::sync::{Arc, OnceLock};

use pb_sim::{Colloid, Warning, analysis};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::field::density_curves;
use crate::base::error::advise;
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
    /// The fraction of the cell that the sphere fills.
    volume_fraction: f64,
    /// The radius.
    #[serde(default = "super::unit_radius")]
    radius: Length,
    /// The charging law. The default is a constant charge.
    surface: Option<Arc<dyn SurfaceModel>>,
    /// The cell that the check solved.
    #[serde(skip)]
    solved: OnceLock<analysis::Cell>,
}

crate::document!(Stage, "cell-model", Cell);

impl Cell {
    fn solve(&self, liquid: &Liquid) -> Result<analysis::Cell> {
        let radius = require::positive("radius", &self.radius)?;
        let fraction = self.volume_fraction;
        require::that(
            "volume_fraction",
            fraction > 0.0 && fraction < 1.0,
            format_args!("{fraction} is out of range; give a number between 0 and 1"),
        )?;
        let charge = super::given_charge(self.charge, self.surface.as_ref())?;
        let colloid = Colloid::new(radius, charge, self.surface.clone());
        colloid.boundary().at("surface")?;
        analysis::Cell::solve(liquid, &colloid, fraction)
    }
}

#[typetag::serde(name = "cell-model")]
impl Stage for Cell {
    fn check(&self, check: &mut Check) -> Result<()> {
        let cell = self.solve(check.liquid()?)?;
        for &coupling in &cell.couplings {
            check.warn(advise(&Warning::Coupling(coupling)));
        }
        self.solved.get_or_init(|| cell);
        Ok(())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let cell = self
            .solved
            .get()
            .ok_or_else(|| Error::failure("the stage was not checked"))?;
        context.result("psi_surface", cell.surface_potential, Dimension::Potential);
        context.result("psi_edge", cell.edge_potential, Dimension::Potential);
        context.result("z_eff", cell.effective_charge, Dimension::Charge);
        context.result("kappa_eff", cell.effective_kappa, Dimension::InverseLength);
        context.result("pressure", cell.pressure, Dimension::Pressure);
        if self.charge.is_none() {
            context.result("charge", cell.charge, Dimension::Charge);
        }
        if let Some(reservoir) = cell.reservoir {
            context.result(
                "donnan_potential",
                reservoir.donnan_potential,
                Dimension::Potential,
            );
            context.result("reservoir_kappa", reservoir.kappa, Dimension::InverseLength);
            context.result(
                "reservoir_pressure",
                reservoir.pressure,
                Dimension::Pressure,
            );
        }

        let profile = cell.profile(PROFILE_STEPS);
        let distance = Axis::new("r", "distance from the centre", Dimension::Length);
        let shifted = profile.iter().map(|&(r, psi)| (r, psi - cell.zero));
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
            cell.medium(),
            &profile,
        ))
    }
}
