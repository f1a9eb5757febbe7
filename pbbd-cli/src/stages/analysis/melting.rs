//! The crystal's place in the phase diagram of Yukawa particles.

use pb_force::{Dlvo, Renormalization, ScaledState};
use pb_grid::Lattice;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::units::{Dimension, InverseLength};
use crate::{Check, Configuration, Context, Error, Liquid, Result, Stage, require};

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
    /// The effective charge and the pair potential.
    fn law(&self, liquid: &Liquid, configuration: &Configuration) -> Result<(f64, Dlvo)> {
        let problem = crate::interaction::problem(liquid, configuration)?;
        let cells = Renormalization::new(&problem, liquid.is_closed())?;
        let (charges, spheres) = (cells.effective_charges(), &configuration.spheres);
        let alike = |i: usize| charges[i] == charges[0] && spheres[i].radius == spheres[0].radius;
        if spheres.is_empty() || !(0..spheres.len()).all(alike) {
            return Err(Error::input(
                "λ and T̃ are defined for equal spheres; give all of them one charge and one radius",
            ));
        }
        let charge = self.z_eff.unwrap_or(charges[0]);
        require::that(
            "z_eff",
            charge != 0.0,
            "uncharged spheres have no T̃; give a charge",
        )?;
        let kappa = match &self.kappa_eff {
            Some(kappa) => require::positive("kappa_eff", kappa)?,
            None => cells.effective_kappa(),
        };
        let length = problem.medium.bjerrum_length;
        Ok((
            charge,
            Dlvo::new(length, kappa, [charge; 2], [spheres[0].radius; 2]),
        ))
    }
}

#[typetag::serde(name = "melting-parameters")]
impl Stage for Melting {
    fn check(&self, check: &mut Check) -> Result<()> {
        self.law(check.liquid()?, &*check.configuration()?)
            .map(drop)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let configuration = context.configuration()?;
        let (charge, law) = self.law(context.liquid()?, configuration)?;
        let distance = (configuration.cell.volume() / configuration.spheres.len() as f64).cbrt();
        let lattice = match self.structure {
            Structure::Fcc => Lattice::Fcc,
            Structure::Bcc => Lattice::Bcc,
        };
        let state = ScaledState::new(lattice, &law, distance);
        let melting = ScaledState::melting_temperature(state.lambda);
        context.result("z_eff", charge, Dimension::Charge);
        context.result("kappa_eff", law.kappa(), Dimension::InverseLength);
        context.result("mean_distance", distance, Dimension::Length);
        context.result("lambda", state.lambda, Dimension::None);
        context.result("theta", state.theta, Dimension::None);
        context.result("t_tilde", state.temperature, Dimension::None);
        context.result("t_tilde_melting", melting, Dimension::None);
        context.result(
            "below_melting_line",
            state.temperature < melting,
            Dimension::None,
        );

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
