//! The stages that move spheres, and the types that plug into them.

mod brownian;
mod external;
mod integrator;
mod mobility;
mod observers;
mod relax;
mod replay;

use bd_integrate::{DynamicsError, Force, StepError};
pub use external::External;
use external::Load;
pub(crate) use external::add_external;
pub use integrator::Integrator;
pub use mobility::Mobility;
pub use observers::{Moment, Needs, Observation, Observer, Sampling, Setup};
pub(crate) use observers::{RESIDUALS, frame_by_frame};
use pb_grid::Vector;
pub(crate) use replay::Replay;
use serde::{Deserialize, Serialize};

use crate::{Configuration, Context, Error, Forces, Interaction, Result, State};

impl From<DynamicsError> for Error {
    fn from(error: DynamicsError) -> Self {
        Self::failure(error)
    }
}

impl From<StepError<Error>> for Error {
    fn from(error: StepError<Error>) -> Self {
        match error {
            StepError::Force(error) => error,
            other => Self::failure(other),
        }
    }
}

/// A stage's interaction, as the force of a dynamics.
struct Solver {
    model: Forces,
    /// At the positions of the last solve, with the charges of the stage's start.
    configuration: Configuration,
    iterations: u64,
    /// A restored model has no field until it solves again, so its charges come from the checkpoint.
    restored_charges: Option<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
struct SavedSolver {
    model: State,
    iterations: u64,
    charges: Vec<f64>,
}

impl Solver {
    fn new(context: &Context, own: Option<&dyn Interaction>) -> Result<Self> {
        Ok(Self::of(
            context.forces(own)?,
            context.configuration()?.clone(),
        ))
    }

    fn of(model: Forces, configuration: Configuration) -> Self {
        Self {
            model,
            configuration,
            iterations: 0,
            restored_charges: None,
        }
    }

    fn charges(&self) -> Result<Vec<f64>> {
        match &self.restored_charges {
            Some(charges) => Ok(charges.clone()),
            None => self.model.charges(&self.configuration),
        }
    }

    /// The spheres of the last solve, with the charges found there and with `forces`.
    fn solved(&self, forces: &[Vector]) -> Result<Configuration> {
        let mut configuration = self.configuration.clone();
        configuration.charges = self.charges()?;
        configuration.forces = Some(forces.to_vec());
        Ok(configuration)
    }

    /// Puts the positions into `context`, where a checkpoint finds them, and returns the rest.
    fn save(&self, context: &mut Context) -> Result<SavedSolver> {
        context.set_configuration(self.configuration.clone());
        Ok(SavedSolver {
            model: self.model.save(),
            iterations: self.iterations,
            charges: self.charges()?,
        })
    }

    fn restore(&mut self, saved: SavedSolver) -> Result<()> {
        (self.iterations, self.restored_charges) = (saved.iterations, Some(saved.charges));
        self.model.restore(&self.configuration, &saved.model)
    }
}

impl Force for Solver {
    type Error = Error;

    fn evaluate(&mut self, positions: &[Vector], forces: &mut [Vector]) -> Result<()> {
        place(&mut self.configuration, positions);
        self.restored_charges = None;
        self.iterations += self.model.solve(&self.configuration, forces)?.iterations as u64;
        Ok(())
    }
}

fn positions(configuration: &Configuration) -> Vec<Vector> {
    let spheres = configuration.spheres.iter();
    spheres.map(|sphere| sphere.position).collect()
}

fn place(configuration: &mut Configuration, positions: &[Vector]) {
    for (sphere, &position) in configuration.spheres.iter_mut().zip(positions) {
        sphere.position = position;
    }
    configuration.forces = None;
}
