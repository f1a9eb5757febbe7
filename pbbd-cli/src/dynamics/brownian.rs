//! The `brownian` stage.

use std::time::Instant;

use bd_integrate::{Distribution, Dynamics, Noise};
use pb_grid::Vector;
use pb_sim::{Simulation, Solver};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::observers::Spheres;
use super::{
    External, Integrator, Load, Mobility, Moment, Observation, Observer, Sampling, SavedSolver,
    Setup, integrator, mobility, save_solver, solver,
};
use crate::units::{Dimension, Time};
use crate::{
    At, AutoOr, Check, Configuration, Context, Environment, Interaction, Result, Stage, State,
    require,
};

/// The stiffness of fewer steps is too uncertain to interrupt the user with.
const FIRST_JUDGED_STEP: u64 = 16;

/// Moves the spheres by Brownian dynamics. A hard core keeps them from overlapping.
///
/// It reports `seconds_per_step`, which counts the observers and leaves out the first, cold solve.
///
/// ```yaml
/// type: brownian
/// steps: 1000
/// dt: 0.01
/// integrator: {type: leimkuhler-matthews}
/// observe:
///   - {type: msd, every: 10}
/// ```
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Brownian {
    /// The number of steps. Raise it and add `--resume` to extend a run.
    steps: u64,
    /// The length of a step. `auto` measures the stiffness in a trial run of 24 steps, and then
    /// keeps one step for the whole stage.
    #[serde(default)]
    dt: AutoOr<Time>,
    /// The rule for a step.
    #[serde(default = "integrator::default")]
    integrator: Box<dyn Integrator>,
    /// The distribution of the random displacements.
    #[serde(default)]
    noise: NoiseKind,
    /// How forces become velocities.
    #[serde(default = "mobility::default")]
    mobility: Box<dyn Mobility>,
    /// What acts on the spheres beside the interaction.
    #[serde(default)]
    external: Vec<Box<dyn External>>,
    /// What is measured or written along the way.
    #[serde(default)]
    observe: Vec<Box<dyn Observer>>,
    /// A step whose forces would move a sphere by more than this many of its radii is subdivided.
    /// The default is half a radius, or five random steps if that is more.
    max_move: Option<f64>,
    /// Writes a checkpoint after every so many steps, beside those by wall time.
    checkpoint_every: Option<u64>,
    /// Replaces the pipeline's interaction in this stage.
    interaction: Option<Box<dyn Interaction>>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
enum NoiseKind {
    #[default]
    Gaussian,
    Uniform,
}

/// What a checkpoint holds of this stage.
#[derive(Serialize, Deserialize)]
struct Saved {
    origins: Vec<Vector>,
    state: bd_integrate::State,
    solver: SavedSolver,
    observations: Vec<State>,
    seconds: f64,
    warned: bool,
}

crate::document!(Stage, "brownian", Brownian);

#[typetag::serde(name = "brownian")]
impl Stage for Brownian {
    fn check(&self, check: &mut Check) -> Result<()> {
        let start = check.configuration()?;
        let dynamics = self.dynamics(&start, check.seed())?;
        let dt = match &self.dt {
            AutoOr::Given(dt) => dynamics.check_dt(dt.get()).at("dt").map(|()| dt.get())?,
            AutoOr::Auto => 1.0,
        };
        require::within("steps", self.steps, 0..=1 << 53)?;
        require::positive(
            "checkpoint_every",
            self.checkpoint_every.unwrap_or(1) as f64,
        )?;
        check.memory("the dynamics", dynamics.bytes())?;
        self.mobility.check(check, &start).at("mobility")?;
        check.forces(self.interaction.as_deref())?;
        let setup = Setup {
            system: dynamics.system(),
            start: &start,
            dt,
            is_anchored: dynamics.is_anchored(),
            is_recorded: false,
        };
        for (index, observer) in self.observe.iter().enumerate() {
            (observer.sampling().check(self.steps))
                .and_then(|()| observer.check(check, &setup))
                .at(index)
                .at("observe")?;
        }
        Ok(())
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let mut run = self.open(context)?;
        let progress = context.progress(run.simulation.state().steps(), self.steps);
        let mut clock = Instant::now();
        while run.simulation.state().steps() < self.steps {
            if context.standby_due() {
                run.seconds += std::mem::replace(&mut clock, Instant::now())
                    .elapsed()
                    .as_secs_f64();
                context.stand_by(|context| run.save(context))?;
            }
            run.simulation.step()?;
            run.observe()?;
            progress.advance();
            let step = run.simulation.state().steps();
            if step >= FIRST_JUDGED_STEP && step.is_power_of_two() && step < self.steps {
                run.judge_early(context);
            }
            let asked = (self.checkpoint_every).is_some_and(|every| step.is_multiple_of(every));
            if step < self.steps && (asked || context.checkpoint_due()) {
                run.seconds += clock.elapsed().as_secs_f64();
                run.checkpoint(context)?;
                clock = Instant::now();
            }
        }
        run.seconds += clock.elapsed().as_secs_f64();
        drop(progress);
        run.checkpoint(context)?;
        run.close(context)
    }

    fn simulation(
        &self,
        environment: &Environment,
        start: &Configuration,
    ) -> Option<Result<Simulation>> {
        let remedy = "observers write the files of a run; remove them, or run the pipeline";
        let model = require::that("observe", self.observe.is_empty(), remedy)
            .and_then(|()| environment.build(self.interaction.as_deref()));
        Some(
            model.and_then(|model| {
                self.start(Solver::new(model, start.clone()), environment.seed())
            }),
        )
    }
}

impl Brownian {
    fn dynamics(&self, start: &Configuration, seed: u64) -> Result<Dynamics> {
        let noise = Noise::new(seed).with_distribution(match self.noise {
            NoiseKind::Gaussian => Distribution::Gaussian,
            NoiseKind::Uniform => Distribution::Uniform,
        });
        let Load { system, forces } = Load::new(&self.external, start)?;
        let mut dynamics = Dynamics::new(system, noise);
        dynamics.set_integrator(self.integrator.build().at("integrator")?);
        (dynamics.set_mobility(self.mobility.build().at("mobility")?)).at("mobility")?;
        for force in forces {
            dynamics.add_external(force);
        }
        if let Some(radii) = self.max_move {
            dynamics.set_max_move(radii).at("max_move")?;
        }
        Ok(dynamics)
    }

    fn start(&self, solver: Solver, seed: u64) -> Result<Simulation> {
        let dt = match &self.dt {
            AutoOr::Given(dt) => Some(dt.get()),
            AutoOr::Auto => None,
        };
        Simulation::start(self.dynamics(solver.configuration(), seed)?, solver, dt)
    }

    /// The run at its start, or as the checkpoint left it.
    fn open(&self, context: &mut Context) -> Result<Run> {
        let saved: Option<Saved> = context.resumed_state()?;
        let mut solver = solver(context, self.interaction.as_deref())?;
        let mut start = context.configuration()?.clone();
        let resumed = saved.is_some();
        let (simulation, sums, seconds, warned) = match saved {
            Some(saved) => {
                solver.restore(&start.positions(), saved.solver)?;
                start.move_to(&saved.origins);
                let dynamics = self.dynamics(&start, context.seed())?;
                let simulation = Simulation::resume(dynamics, solver, saved.origins, saved.state);
                (simulation, saved.observations, saved.seconds, saved.warned)
            }
            None => (self.start(solver, context.seed())?, Vec::new(), 0.0, false),
        };
        let setup = Setup {
            system: simulation.system(),
            start: &start,
            dt: simulation.state().dt(),
            is_anchored: simulation.dynamics().is_anchored(),
            is_recorded: false,
        };
        let mut observations = Vec::new();
        for (index, observer) in self.observe.iter().enumerate() {
            let observation = observer.begin(context, &setup, sums.get(index));
            observations.push((observer.sampling(), observation.at(index).at("observe")?));
        }
        let mut run = Run {
            simulation,
            observations,
            seconds,
            warned,
        };
        if !resumed {
            run.observe()?;
        }
        Ok(run)
    }
}

struct Run {
    simulation: Simulation,
    observations: Vec<(Sampling, Box<dyn Observation>)>,
    /// The wall time of the steps.
    seconds: f64,
    /// Whether the user has been told early that `dt` seems too large.
    warned: bool,
}

impl Run {
    fn observe(&mut self) -> Result<()> {
        let moment = Moment {
            system: self.simulation.system(),
            state: self.simulation.state(),
            origins: self.simulation.origins(),
            spheres: Spheres::Solved(self.simulation.solver()),
        };
        for (index, (sampling, observation)) in self.observations.iter_mut().enumerate() {
            if sampling.is_due(self.simulation.state().steps()) {
                observation.sample(&moment).at(index).at("observe")?;
            }
        }
        Ok(())
    }

    /// Tells the user while there is time to act. The start may be untypical, so the summary
    /// keeps only the verdict on the whole stage.
    fn judge_early(&mut self, context: &Context) {
        if let (false, Some(warning)) = (self.warned, self.simulation.step_warning()) {
            let steps = self.simulation.state().steps();
            (context.messages()).notify(format_args!(
                "warning: {warning} (judged from the first {steps} steps)"
            ));
            self.warned = true;
        }
    }

    fn checkpoint(&self, context: &mut Context) -> Result<()> {
        let saved = self.save(context)?;
        context.checkpoint(&saved)
    }

    fn save(&self, context: &mut Context) -> Result<Saved> {
        let observations = self.observations.iter().map(|(_, sums)| sums.save());
        Ok(Saved {
            origins: self.simulation.origins().to_vec(),
            state: self.simulation.state().clone(),
            solver: save_solver(self.simulation.solver(), context)?,
            observations: observations.collect::<Result<_>>()?,
            seconds: self.seconds,
            warned: self.warned,
        })
    }

    fn close(self, context: &mut Context) -> Result<()> {
        match (self.simulation.step_warning(), self.warned) {
            (Some(warning), false) => context.warn(warning.to_string()),
            (Some(warning), true) => drop(context.messages().keep(&warning.to_string())),
            (None, true) => {
                (context.messages()).notify("over the whole stage, `dt` was short enough")
            }
            (None, false) => {}
        }
        let state = self.simulation.state();
        context.set_configuration(self.simulation.configuration()?);
        context.result("steps", state.steps(), Dimension::None);
        context.result("dt", state.dt(), Dimension::Time);
        context.result("time", state.time(), Dimension::Time);
        let per_step = |total: f64| total / state.steps().max(1) as f64;
        context.result(
            "seconds_per_step",
            per_step(self.seconds),
            Dimension::Seconds,
        );
        if self.simulation.solver().iterations() > 0 {
            let iterations = per_step(self.simulation.solver().iterations() as f64);
            context.result("iterations_per_step", iterations, Dimension::None);
        }
        context.result(
            "stiffness_dt",
            state.stiffness() * state.dt(),
            Dimension::None,
        );
        for (name, count) in [
            ("force_evaluations", state.force_evaluations()),
            ("subdivided_steps", state.subdivided_steps()),
            ("collisions", state.collisions()),
        ] {
            context.result(name, count, Dimension::None);
        }
        if let Some(fitted) = self.simulation.solver().model().fitted() {
            super::fit::report(context, fitted)?;
        }
        (self.observations.iter()).try_for_each(|(_, observation)| observation.finish(context))
    }
}
