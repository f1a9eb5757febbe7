//! The `relax` stage.

use bd_integrate::observe::mean_square_displacement;
use bd_integrate::{Descent, Relaxation};
use pb_grid::Vector;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{External, Load, SavedSolver, Solver, save_solver, solver};
use crate::figure::{Axis, Content, Curve, Figure};
use crate::text::number;
use crate::units::{Dimension, Force, Length};
use crate::{
    At, AutoOr, Check, Configuration, Context, Error, Interaction, Result, Stage, require,
};

/// Moves the spheres, without noise, down to the nearest configuration that is free of forces.
///
/// Contacts and walls act as rigid constraints. Moving traps stay where they start. A descent
/// that does not reach its tolerance is an error.
///
/// ```yaml
/// {type: relax, tolerance: 0.01}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Relax {
    /// It stops when no sphere feels a larger force. `auto` is 0.03 kT/a for forces from a field,
    /// whose error is a third of that while they are weak, and 1e-4 for pair forces.
    #[serde(default)]
    tolerance: AutoOr<Force>,
    /// The most steps, of one solve each.
    #[serde(default = "default_max_steps")]
    max_steps: u64,
    /// The gap at which spheres come to rest on each other and on walls. The default is 0.001 of
    /// the smallest radius.
    rest_gap: Option<Length>,
    /// What acts on the spheres beside the interaction.
    #[serde(default)]
    external: Vec<Box<dyn External>>,
    /// Replaces the pipeline's interaction in this stage.
    interaction: Option<Box<dyn Interaction>>,
}

fn default_max_steps() -> u64 {
    5000
}

/// The state of the stage, as it also goes into a checkpoint.
#[derive(Serialize, Deserialize)]
struct Path {
    origins: Vec<Vector>,
    descent: Descent,
    residuals: Vec<f64>,
}

crate::document!(Stage, "relax", Relax);

#[typetag::serde(name = "relax")]
impl Stage for Relax {
    fn check(&self, check: &mut Check) -> Result<()> {
        if let AutoOr::Given(tolerance) = &self.tolerance {
            require::positive("tolerance", tolerance)?;
        }
        require::within("max_steps", self.max_steps, 1..=1_000_000)?;
        self.relaxation(&*check.configuration()?)?;
        check.forces(self.interaction.as_deref()).map(drop)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let mut solver = solver(context, self.interaction.as_deref())?;
        let (mut relaxation, mut path) = self.open(context, &mut solver)?;
        let tolerance = match (&self.tolerance, solver.model().has_field()) {
            (AutoOr::Given(tolerance), _) => tolerance.get(),
            (AutoOr::Auto, true) => 0.03,
            (AutoOr::Auto, false) => 1e-4,
        };
        let progress = context.progress(path.descent.steps(), self.max_steps);
        while path.descent.residual() > tolerance {
            if path.descent.steps() >= self.max_steps {
                let least = path.residuals.iter().copied().fold(f64::INFINITY, f64::min);
                return Err(Error::failure(format!(
                    "the largest force did not fall below {} kT/a in {} steps, but only to {}; \
                     raise `tolerance` or `max_steps`, or make the forces more accurate",
                    number(tolerance),
                    self.max_steps,
                    number(least)
                )));
            }
            if context.standby_due() {
                context.stand_by(|context| Ok((&path, save_solver(&solver, context)?)))?;
            }
            relaxation.step(&mut path.descent, &mut solver)?;
            path.residuals.push(path.descent.residual());
            progress.advance();
            if context.checkpoint_due() {
                let saved = save_solver(&solver, context)?;
                context.checkpoint(&(&path, saved))?;
            }
        }
        drop(progress);
        context.set_configuration(solver.solved(path.descent.forces())?);
        if let Some(fitted) = solver.model().fitted() {
            super::fit::report(context, fitted)?;
        }
        path.report(context)
    }
}

impl Relax {
    fn relaxation(&self, start: &Configuration) -> Result<Relaxation> {
        let Load { system, forces } = Load::new(&self.external, start)?;
        let mut relaxation = Relaxation::new(system);
        for force in forces {
            relaxation.add_external(force);
        }
        if let Some(gap) = &self.rest_gap {
            relaxation.set_rest_gap(gap.get()).at("rest_gap")?;
        }
        Ok(relaxation)
    }

    fn open(&self, context: &mut Context, solver: &mut Solver) -> Result<(Relaxation, Path)> {
        let mut start = context.configuration()?.clone();
        if let Some((path, saved)) = context.resumed_state::<(Path, SavedSolver)>()? {
            solver.restore(&start.positions(), saved)?;
            start.move_to(&path.origins);
            return Ok((self.relaxation(&start)?, path));
        }
        let (mut relaxation, origins) = (self.relaxation(&start)?, start.positions());
        let descent = relaxation.start(origins.clone(), solver)?;
        let path = Path {
            origins,
            residuals: vec![descent.residual()],
            descent,
        };
        Ok((relaxation, path))
    }
}

impl Path {
    fn report(&self, context: &mut Context) -> Result<()> {
        let moved = mean_square_displacement(&self.origins, self.descent.positions(), false);
        context.result("steps", self.descent.steps(), Dimension::None);
        context.result("largest_force", self.descent.residual(), Dimension::Force);
        context.result("rms_displacement", moved.sqrt(), Dimension::Length);
        let points = (0..).map(f64::from).zip(self.residuals.iter().copied());
        context.figure(Figure::new(
            "relaxation",
            "Descent to the force-free configuration",
            Axis::new("step", "step", Dimension::None),
            Axis::new("largest_force", "largest force", Dimension::Force).logarithmic(),
            Content::Curves(vec![Curve::new("largest_force", "largest force", points)]),
        ))
    }
}
