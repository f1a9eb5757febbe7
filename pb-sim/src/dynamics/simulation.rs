//! Brownian dynamics under a force model.

use bd_integrate::{Dynamics, Noise, StepWarning, System};
use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use super::{SavedSolver, Solver};
use crate::{Cause, Configuration, ForceModel, Result, State, Warning};

/// Raised when the bytes of [`Simulation::save`] change their meaning.
const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize)]
struct Header {
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    format_version: u32,
    origins: Vec<Vector>,
    state: bd_integrate::State,
    solver: SavedSolver,
}

/// Spheres that move by Brownian dynamics, with a hard core. The forces are always those at the
/// present positions.
pub struct Simulation {
    dynamics: Dynamics,
    solver: Solver,
    origins: Vec<Vector>,
    state: bd_integrate::State,
}

impl Simulation {
    /// Euler steps without hydrodynamics or external forces; [`start`](Self::start) takes any
    /// others. Without a `dt`, a short trial run chooses one.
    pub fn new(
        configuration: Configuration,
        model: Box<dyn ForceModel>,
        dt: Option<f64>,
        seed: u64,
    ) -> Result<Self> {
        configuration.check()?;
        let dynamics = Dynamics::new(configuration.system()?, Noise::new(seed));
        Self::start(dynamics, Solver::new(model, configuration), dt)
    }

    /// Solves for the first forces. `dynamics` is made for the [`system`](Configuration::system) of
    /// the solver's spheres.
    pub fn start(mut dynamics: Dynamics, mut solver: Solver, dt: Option<f64>) -> Result<Self> {
        let origins = solver.configuration().positions();
        let dt = match dt {
            Some(dt) => dt,
            None => dynamics.choose_dt(&origins, &mut solver)?,
        };
        let state = dynamics.start(origins.clone(), dt, &mut solver)?;
        solver.restart_count();
        Ok(Self::resume(dynamics, solver, origins, state))
    }

    /// Goes on from parts that the caller has stored itself, with a [restored](Solver::restore)
    /// `solver`. It solves nothing.
    pub fn resume(
        dynamics: Dynamics,
        solver: Solver,
        origins: Vec<Vector>,
        state: bd_integrate::State,
    ) -> Self {
        Self {
            dynamics,
            solver,
            origins,
            state,
        }
    }

    /// Takes one step.
    pub fn step(&mut self) -> Result<()> {
        Ok(self.dynamics.step(&mut self.state, &mut self.solver)?)
    }

    /// Takes so many `steps`.
    pub fn run(&mut self, steps: u64) -> Result<()> {
        (0..steps).try_for_each(|_| self.step())
    }

    /// The unwrapped positions, the forces and the time.
    pub fn state(&self) -> &bd_integrate::State {
        &self.state
    }

    /// The positions at the start.
    pub fn origins(&self) -> &[Vector] {
        &self.origins
    }

    /// The box and the radii.
    pub fn system(&self) -> &System {
        self.dynamics.system()
    }

    /// The integrator, the mobility and the external forces.
    pub fn dynamics(&self) -> &Dynamics {
        &self.dynamics
    }

    /// The model, and the spheres that it has just solved.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// A copy of the spheres with their present charges and forces.
    pub fn configuration(&self) -> Result<Configuration> {
        self.solver.solved(self.state.forces())
    }

    /// The model's free energy. After a [`restore`](Self::restore) it needs a step first.
    pub fn free_energy(&self) -> Result<f64> {
        (self.solver.solved_model()?).free_energy(self.solver.configuration())
    }

    /// What the solves have warned of, each once.
    pub fn warnings(&self) -> &[Warning] {
        self.solver.warnings()
    }

    /// Whether the steps so far were too long for the forces that they met.
    pub fn step_warning(&self) -> Option<StepWarning> {
        self.dynamics.step_warning(&self.state)
    }

    /// All that has changed since the start, with a format version.
    pub fn save(&self) -> Result<Vec<u8>> {
        let saved = Saved {
            format_version: FORMAT_VERSION,
            origins: self.origins.clone(),
            state: self.state.clone(),
            solver: self.solver.save()?,
        };
        Ok(State::of(&saved)?.bytes().to_vec())
    }

    /// Takes over the [`save`](Self::save) of a simulation that was made with the same spheres,
    /// model, dynamics and seed. Later steps then give the same bits as that one's.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<()> {
        let stored = State::from(bytes.to_vec());
        let Header { format_version } = stored.get()?;
        if format_version > FORMAT_VERSION {
            let detail = format!("it has the later format {format_version}");
            return Err(Cause::BadState { detail }.into());
        }
        let saved: Saved = stored.get()?;
        let count = saved.state.positions().len();
        if [saved.origins.len(), saved.state.forces().len()] != [count; 2] {
            let detail = "its lists differ in length".into();
            return Err(Cause::BadState { detail }.into());
        }
        self.solver.restore(saved.state.positions(), saved.solver)?;
        (self.origins, self.state) = (saved.origins, saved.state);
        Ok(())
    }
}
