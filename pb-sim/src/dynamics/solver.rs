//! A force model as the force of a dynamics.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use crate::models::{Listener, solve_checked};
use crate::{Cause, Configuration, Error, ForceModel, Result, State, Warning};

/// Warnings that quote a changing number must not fill the memory.
const MOST_WARNINGS: usize = 100;

/// A model with its spheres: the [`Force`](bd_integrate::Force) of a dynamics or a relaxation.
pub struct Solver {
    model: Box<dyn ForceModel>,
    /// At the positions of the last solve, with the charges of the start.
    configuration: Configuration,
    listener: Option<Listener>,
    warnings: Vec<Warning>,
    iterations: u64,
    /// A restored model has no field until it solves again, so its charges are kept for it.
    restored_charges: Option<Vec<f64>>,
}

/// All that the later solves of a [`Solver`] depend on, beside the positions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedSolver {
    model: State,
    iterations: u64,
    /// It is empty if they would have taken a solve.
    charges: Vec<f64>,
}

impl Solver {
    /// Gives the forces of `model` on the spheres of `configuration`, wherever they are moved.
    pub fn new(model: Box<dyn ForceModel>, configuration: Configuration) -> Self {
        Self {
            model,
            configuration,
            listener: None,
            warnings: Vec::new(),
            iterations: 0,
            restored_charges: None,
        }
    }

    /// Tells `listener` of every solve.
    #[must_use]
    pub fn with_listener(mut self, listener: Listener) -> Self {
        self.listener = Some(listener);
        self
    }

    /// The model.
    pub fn model(&self) -> &(dyn ForceModel + 'static) {
        &*self.model
    }

    /// The spheres at the positions of the last solve, as the model's methods want them.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// What the solves have warned of, each once.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The iterations of the solves, without those that started a [`Simulation`](crate::Simulation).
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub(super) fn restart_count(&mut self) {
        self.iterations = 0;
    }

    /// The model, unless it was restored and has not solved since.
    pub(crate) fn solved_model(&self) -> Result<&dyn ForceModel> {
        match self.restored_charges {
            Some(_) => Err(Cause::NotSolved.into()),
            None => Ok(self.model()),
        }
    }

    fn charges(&self) -> Result<Vec<f64>> {
        match &self.restored_charges {
            Some(charges) => Ok(charges.clone()),
            None => self.model.charges(&self.configuration),
        }
    }

    /// The spheres of the last solve, with the charges found there and with `forces`.
    pub fn solved(&self, forces: &[Vector]) -> Result<Configuration> {
        let mut configuration = self.configuration.clone();
        configuration.charges = self.charges()?;
        configuration.forces = Some(forces.to_vec());
        Ok(configuration)
    }

    /// Its state after a solve.
    pub fn save(&self) -> Result<SavedSolver> {
        let at_hand =
            self.restored_charges.is_some() || self.model.has_charges_at_hand(&self.configuration);
        Ok(SavedSolver {
            model: self.model.save(),
            iterations: self.iterations,
            charges: if at_hand { self.charges()? } else { Vec::new() },
        })
    }

    /// Takes over a [`save`](Self::save) that was made with the spheres at `positions`.
    pub fn restore(&mut self, positions: &[Vector], saved: SavedSolver) -> Result<()> {
        let count = self.configuration.spheres.len();
        if positions.len() != count || ![0, count].contains(&saved.charges.len()) {
            let detail = format!("it has {} spheres in place of {count}", positions.len());
            return Err(Cause::BadState { detail }.into());
        }
        self.configuration.move_to(positions);
        self.iterations = saved.iterations;
        self.restored_charges = (saved.charges.len() == count).then_some(saved.charges);
        self.model.restore(&self.configuration, &saved.model)
    }
}

impl bd_integrate::Force for Solver {
    type Error = Error;

    fn evaluate(&mut self, positions: &[Vector], forces: &mut [Vector]) -> Result<()> {
        self.configuration.move_to(positions);
        self.restored_charges = None;
        let listener = self.listener.as_ref();
        let report = solve_checked(&mut *self.model, &self.configuration, forces, listener)?;
        self.iterations += report.iterations as u64;
        for warning in report.warnings.iter().map(|words| Warning::of(words)) {
            if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Ok(())
    }
}
