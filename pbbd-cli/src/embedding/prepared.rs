//! The library's objects, from the settings of a pipeline.

use std::path::Path;
use std::sync::Arc;

use pb_sim::analysis::{EnergyDifference, free_energy_difference};
use pb_sim::{Simulation, Warning};
use serde_json::Value;

use crate::base::error::{advise, in_keys};
use crate::engine::Checked;
use crate::units::Units;
use crate::yaml::Source;
use crate::{Check, Configuration, Environment, Error, ForceModel, Liquid, Pipeline, Result};

/// A checked pipeline that hands out its medium, spheres, forces and dynamics, for a caller that
/// drives them itself. It writes and prints nothing.
///
/// Its `stages` may be left out. Otherwise they are one that makes spheres, such as `particles`,
/// and then perhaps a `brownian`, which needs no `steps`.
///
/// ```
/// use pbbd_cli::{Prepared, serde_json::json};
///
/// let prepared = Prepared::new(json!({
///     "medium": {"permittivity": 78.4, "temperature": "298 K", "salt": "0.1 mM"},
///     "interaction": {"type": "yukawa"},
///     "stages": [
///         {"type": "particles", "box": [20, 20, 20], "positions": [[8, 9, 9], [11, 9, 9]],
///          "radius": "50 nm", "charge": 400},
///         {"type": "brownian", "dt": 0.01},
///     ],
/// }))?;
/// let mut simulation = prepared.simulation()?;
/// assert!(simulation.state().forces()[1].x > 0.0);
/// simulation.run(10)?;
/// # Ok::<(), pbbd_cli::Error>(())
/// ```
pub struct Prepared {
    /// That of the last stage.
    environment: Environment,
    checked: Checked,
}

impl Prepared {
    /// Reads and checks the `settings`, as a run would. Input files are relative to the working
    /// directory.
    pub fn new(settings: Value) -> Result<Self> {
        let mut source = Source::of_tree(Path::new("settings"), settings)?;
        if source.tree["stages"].is_null() {
            source.tree["stages"] = Value::Array(Vec::new());
        }
        for stage in source.tree["stages"].as_array_mut().into_iter().flatten() {
            if stage["type"] == "brownian" && stage["steps"].is_null() {
                stage["steps"] = 0.into();
            }
        }
        let pipeline = Arc::new(Pipeline::perhaps_empty(source)?);
        let checked = Check::all(&pipeline)?;
        let last = pipeline.stages().len().saturating_sub(1);
        if let Some(idle) = checked.configurations[..last]
            .iter()
            .position(Option::is_none)
        {
            let message = "no stage is run here, so this one would do nothing; remove it, or run the pipeline";
            return Err(pipeline.place_in_stage(idle, Error::input(message)));
        }
        let mut environment = Environment::new(pipeline);
        environment.stage = last;
        environment.fingerprint = checked.fingerprints.last().copied().unwrap_or(0);
        Ok(Self {
            environment,
            checked,
        })
    }

    /// The sizes of the reduced units.
    pub fn units(&self) -> Units {
        self.environment.units()
    }

    /// The `medium`.
    pub fn liquid(&self) -> Result<&Liquid> {
        self.environment.liquid()
    }

    /// The spheres, with their surfaces and walls.
    pub fn configuration(&self) -> Result<&Configuration> {
        let last = self.checked.configurations.iter().flatten().last();
        last.map(Arc::as_ref)
            .ok_or_else(crate::engine::no_configuration)
    }

    /// A new model of the `interaction`.
    pub fn force_model(&self) -> Result<Box<dyn ForceModel>> {
        self.environment.build(None)
    }

    /// The free energy per sphere of `other` less that of these spheres, with its error, in this
    /// medium and by this interaction.
    pub fn free_energy_difference(&self, other: &Configuration) -> Result<EnergyDifference> {
        let interaction = self.environment.interaction(None);
        let models = |accuracy| {
            let own = interaction.with_accuracy(accuracy);
            self.environment.build(own.as_deref())
        };
        let accuracy = interaction.accuracy().unwrap_or_default();
        free_energy_difference(models, accuracy, self.configuration()?, other)
    }

    /// The last stage's dynamics at its start. It takes the same steps as a run of the pipeline.
    pub fn simulation(&self) -> Result<Simulation> {
        let (environment, start) = (&self.environment, self.configuration()?);
        let pipeline = &environment.pipeline;
        let stage = pipeline.stages().last();
        (stage.and_then(|stage| stage.simulation(environment, start)))
            .unwrap_or_else(|| {
                Err(Error::input(
                    "this stage takes no steps; end `stages` with a `brownian`",
                ))
            })
            .map_err(|error| pipeline.place_in_stage(environment.stage, error))
    }

    /// What is doubtful about the settings.
    pub fn warnings(&self) -> &[String] {
        &self.checked.warnings
    }

    /// A later `error` of the library's objects, in the words that a run would use.
    pub fn explain(error: Error) -> Error {
        in_keys(error)
    }

    /// The same for a `warning`.
    pub fn advise(warning: &Warning) -> String {
        advise(warning)
    }
}
