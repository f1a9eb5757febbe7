//! A pipeline with its settings typed.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::settings::medium::MediumSettings;
use crate::units::Units;
use crate::yaml::{self, Source, Spellings};
use crate::{At, Error, Finding, Interaction, Liquid, Result, Stage, require};

const DEFAULT_INTERACTION: &str = "overset";
const DEFAULT_SOLVER: &str = "sor";

/// A pipeline of pbbd.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// All random numbers follow from this.
    #[serde(default)]
    seed: u64,
    /// The folder for all results, relative to the working directory. The default is `out/NAME`
    /// for the file `NAME.yaml`.
    output: Option<PathBuf>,
    /// The solvent and its ions. Only stages that need forces or a cell model need it.
    medium: Option<MediumSettings>,
    /// Where the forces come from, unless a stage has its own. The default is `{type: overset}`.
    #[schemars(with = "Option<Box<dyn Interaction>>")]
    interaction: Box<dyn Interaction>,
    /// The wall time between checkpoints, in seconds.
    #[serde(default = "five_minutes")]
    checkpoint_seconds: f64,
    /// The steps, which run in order.
    stages: Vec<Box<dyn Stage>>,
    /// Runs the pipeline for every combination of these values.
    #[serde(default, skip_serializing)]
    #[schemars(schema_with = "crate::settings::range::schema")]
    #[expect(
        dead_code,
        reason = "a sweep is taken off the tree before each of its runs is read"
    )]
    sweep: (),
}

fn five_minutes() -> f64 {
    300.0
}

/// One run's worth of settings.
#[derive(Debug)]
pub(crate) struct Pipeline {
    pub source: Source,
    pub units: Units,
    pub liquid: Option<Liquid>,
    settings: Settings,
}

impl Pipeline {
    pub fn new(source: Source) -> Result<Self> {
        let pipeline = Self::perhaps_empty(source)?;
        let remedy = "there are no stages; `pbbd --list` shows the choice";
        require::that("stages", !pipeline.stages().is_empty(), remedy)
            .map_err(|error| pipeline.source.place(error))?;
        Ok(pipeline)
    }

    /// [`new`](Self::new) for settings that need have no stages.
    pub fn perhaps_empty(source: Source) -> Result<Self> {
        let (units, liquid, settings) = read(&source.tree, &source.spellings)
            .map_err(|error| source.place(error.into_input()))?;
        Ok(Self {
            source,
            units,
            liquid,
            settings,
        })
    }

    pub fn seed(&self) -> u64 {
        self.settings.seed
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.settings.seed = seed;
    }

    pub fn stages(&self) -> &[Box<dyn Stage>] {
        &self.settings.stages
    }

    pub fn interaction(&self) -> &dyn Interaction {
        &*self.settings.interaction
    }

    pub fn checkpoint_seconds(&self) -> f64 {
        self.settings.checkpoint_seconds
    }

    /// The output folder that the file names, or else the default.
    pub fn output(&self) -> PathBuf {
        let stem = self.source.path().file_stem().unwrap_or_default();
        self.settings
            .output
            .clone()
            .unwrap_or_else(|| Path::new("out").join(stem))
    }

    /// The name of the file.
    pub fn title(&self) -> String {
        self.source
            .path()
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    /// The settings with all defaults filled in, as a pipeline that gives the same run in `output`.
    pub fn filled(&self, output: &Path) -> Result<Value> {
        let mut filled = fill(&self.settings)?;
        filled["output"] = output.to_string_lossy().into();
        Ok(filled)
    }

    /// The numbers that follow from the medium and the units.
    pub fn derived(&self) -> Vec<Finding> {
        use crate::units::Dimension::{Diffusivity, Energy, Length, Time};
        let scales = [
            ("reference_radius", Length),
            ("thermal_energy", Energy),
            ("brownian_time", Time),
            ("diffusion_constant", Diffusivity),
        ];
        let known = scales
            .into_iter()
            .filter(|scale| self.units.laboratory(scale.1).is_some());
        (self.liquid.iter().flat_map(Liquid::derived))
            .chain(known.map(|(name, dimension)| Finding::new(name, 1.0, dimension)))
            .collect()
    }

    /// What is doubtful about the medium, and about the surfaces in it.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(crate::settings::medium::doubt_temperature(&self.units));
        if let Some(liquid) = &self.liquid {
            crate::settings::surface::doubt_ph(
                &self.source.tree["stages"],
                liquid,
                &self.units,
                &mut warnings,
            );
        }
        warnings
    }

    pub fn place_in_stage(&self, stage: usize, error: Error) -> Error {
        self.source.place(error.at(stage).at("stages"))
    }
}

/// Lets `--set` reach into settings that the file leaves to their defaults.
fn default_type(settings: &mut Value, name: &str) {
    if (settings.is_null() || settings.is_object()) && settings["type"].is_null() {
        settings["type"] = name.into();
    }
}

fn read(tree: &Value, spellings: &Spellings) -> Result<(Units, Option<Liquid>, Settings)> {
    let units = crate::units::stated_in(tree)?;
    let mut tree = tree.clone();
    default_type(&mut tree["interaction"], DEFAULT_INTERACTION);
    if tree["interaction"]["type"] == DEFAULT_INTERACTION
        && let Some(solver) = tree.pointer_mut("/interaction/solver")
    {
        default_type(solver, DEFAULT_SOLVER);
    }
    let typed = |units: Units| {
        crate::units::scope(units, || {
            yaml::read_as_typed(&tree, spellings, |reader| Settings::deserialize(reader))
        })
    };
    // A scale may be missing only because its key is misspelt further down, which is the true cause.
    let settings = typed(units)
        .map_err(|error| typed(crate::units::completed(units)).err().unwrap_or(error))?;
    require::positive("checkpoint_seconds", settings.checkpoint_seconds)?;
    let named = settings
        .output
        .as_ref()
        .is_none_or(|output| !output.as_os_str().is_empty());
    require::that("output", named, "the name is empty; give a folder")?;
    let liquid = settings
        .medium
        .as_ref()
        .map(|medium| medium.liquid(&units))
        .transpose()
        .at("medium")?;
    Ok((units, liquid, settings))
}

fn fill(settings: &Settings) -> Result<Value> {
    serde_json::to_value(settings)
        .map(without_unset)
        .map_err(Error::failure)
}

/// A stored pipeline with today's defaults filled in.
pub(crate) fn refill(stored: &Value) -> Result<Value> {
    match stored.is_object() {
        true => fill(&read(stored, &Spellings::default())?.2),
        false => Err(Error::input("this is no pipeline")),
    }
}

/// `value` without its null keys, at any depth.
pub(crate) fn without_unset(value: Value) -> Value {
    match value {
        Value::Object(map) => (map.into_iter().filter(|(_, value)| !value.is_null()))
            .map(|(key, value)| (key, without_unset(value)))
            .collect(),
        Value::Array(items) => items.into_iter().map(without_unset).collect(),
        other => other,
    }
}
