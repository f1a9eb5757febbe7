//! The crystal's place in the phase diagram of Yukawa particles.

use pb_force::ScaledState;
use pb_grid::Lattice;
use pb_sim::{Cause, analysis};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::base::error::at_cause;
use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::{Dimension, InverseLength};
use crate::{Check, Configuration, Context, Liquid, Result, Stage, require};

/// λ and T̃ of the configuration's equal spheres, beside the melting line of Robbins, Kremer and
/// Grest.
///
/// ```yaml
/// {type: melting-parameters, structure: fcc}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Melting {
    /// The lattice whose Einstein frequency scales the temperature.
    #[serde(default)]
    structure: Structure,
    /// The effective charge, as from a fit. The default is the cell model's.
    z_eff: Option<f64>,
    /// The effective screening constant. The default is the cell model's.
    kappa_eff: Option<InverseLength>,
}

/// A lattice on which Yukawa particles freeze.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
enum Structure {
    #[default]
    Fcc,
    Bcc,
}

crate::document!(Stage, "melting-parameters", Melting);

impl Melting {
    fn solve(&self, liquid: &Liquid, configuration: &Configuration) -> Result<analysis::Melting> {
        let lattice = match self.structure {
            Structure::Fcc => Lattice::Fcc,
            Structure::Bcc => Lattice::Bcc,
        };
        let kappa = (self.kappa_eff.as_ref()).map(|kappa| require::positive("kappa_eff", kappa));
        analysis::Melting::new(
            liquid,
            configuration,
            lattice,
            self.z_eff,
            kappa.transpose()?,
        )
        .map_err(|error| at_cause(error, "z_eff", |cause| *cause == Cause::Uncharged))
    }
}

#[typetag::serde(name = "melting-parameters")]
impl Stage for Melting {
    fn check(&self, check: &mut Check) -> Result<()> {
        self.solve(check.liquid()?, &*check.configuration()?)
            .map(drop)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let found = self.solve(context.liquid()?, context.configuration()?)?;
        let (state, melting) = (found.state, found.melting_temperature);
        context.result("z_eff", found.effective_charge, Dimension::Charge);
        context.result("kappa_eff", found.effective_kappa, Dimension::InverseLength);
        context.result("mean_distance", found.mean_distance, Dimension::Length);
        context.result("lambda", state.lambda, Dimension::None);
        context.result("theta", state.theta, Dimension::None);
        context.result("t_tilde", state.temperature, Dimension::None);
        context.result("t_tilde_melting", melting, Dimension::None);
        context.result("below_melting_line", found.is_crystal(), Dimension::None);

        let line = (0..=40)
            .map(|step| f64::from(step) * state.lambda.max(8.0) / 32.0)
            .map(|lambda| (lambda, ScaledState::melting_temperature(lambda)));
        let curves = vec![
            Curve::new(
                "melting_line",
                "melting line of point Yukawa particles",
                line,
            ),
            Curve::new(
                "t_tilde",
                "this system",
                [(state.lambda, state.temperature)],
            )
            .with_style(Style::Points),
        ];
        let figure = Figure::new(
            "melting_parameters",
            "Scaled temperature",
            Axis::new("lambda", "λ = κ_eff d", Dimension::None),
            Axis::new("t_tilde", "scaled temperature T̃", Dimension::None).logarithmic(),
            Content::Curves(curves),
        );
        context.figure(figure.with_caption("Below the line a Yukawa system is a crystal."))
    }
}
