//! The pass over the whole pipeline that comes before any long work.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pb_force::Need;
use pb_sim::models::{BlockSize, in_blocks};

use super::environment::fingerprint;
use super::{Environment, no_configuration};
use crate::base::limits;
use crate::storage::outputs;
use crate::{Configuration, Error, ForceModel, Interaction, Pipeline, Result};

/// With more spheres the search for overlaps takes long, and waits until all quicker faults are found.
const QUICKLY_SEARCHED: usize = 100_000;

/// No grid round a sphere is smaller. This refuses a huge box without the work of planning it.
pub(super) const LEAST_FIELD_BYTES: f64 = 8e3;

/// What the check of a pipeline found.
#[derive(Default)]
pub(crate) struct Checked {
    /// For each stage, the configuration that it made.
    pub configurations: Vec<Option<Arc<Configuration>>>,
    /// For each stage, what `--check` prints.
    pub notes: Vec<Vec<String>>,
    /// The names that the user chose for output files, each with its stage.
    pub claims: BTreeMap<String, usize>,
    pub inputs: Vec<PathBuf>,
    /// For each stage, the fingerprint of its spheres if they came from a file, and else 0.
    pub fingerprints: Vec<u64>,
    pub warnings: Vec<String>,
    /// The most memory that any stage needs.
    pub bytes: f64,
}

/// What [`Stage::check`](crate::Stage::check) works with.
pub struct Check {
    environment: Environment,
    configuration: Option<Arc<Configuration>>,
    /// Large configurations that are yet to be checked, each with its stage.
    postponed: Vec<(usize, Arc<Configuration>)>,
    /// The memory that this stage holds throughout, and that of the largest of its grids.
    held_bytes: f64,
    grid_bytes: f64,
    checked: Checked,
}

impl std::ops::Deref for Check {
    type Target = Environment;

    fn deref(&self) -> &Environment {
        &self.environment
    }
}

impl Check {
    /// Checks every stage of `pipeline`.
    pub(crate) fn all(pipeline: &Arc<Pipeline>) -> Result<Checked> {
        let mut check = Self {
            environment: Environment::new(pipeline.clone()),
            configuration: None,
            postponed: Vec::new(),
            held_bytes: 0.0,
            grid_bytes: 0.0,
            checked: Checked::default(),
        };
        if pipeline.liquid.is_some() && pipeline.source.tree.get("interaction").is_some() {
            check.build(None).map_err(Error::into_input)?;
        }
        pipeline
            .warnings()
            .into_iter()
            .for_each(|warning| check.warn(warning));
        let mut read = 0;
        for (index, stage) in pipeline.stages().iter().enumerate() {
            let inputs = check.checked.inputs.len();
            check.environment.stage = index;
            (check.held_bytes, check.grid_bytes) = (0.0, 0.0);
            check.checked.configurations.push(None);
            check.checked.notes.push(Vec::new());
            (crate::units::scope(pipeline.units, || stage.check(&mut check)))
                .map_err(|error| pipeline.place_in_stage(index, error.into_input()))?;
            if let Some(made) = &check.checked.configurations[index] {
                let is_read = check.checked.inputs.len() > inputs;
                read = if is_read { fingerprint(made) } else { 0 };
            }
            check.checked.fingerprints.push(read);
        }
        for (stage, configuration) in &check.postponed {
            (configuration.check())
                .map_err(|error| pipeline.place_in_stage(*stage, error.into_input()))?;
        }
        Ok(check.checked)
    }

    /// The configuration expected here: the last that was set, before any dynamics moved it.
    pub fn configuration(&self) -> Result<Arc<Configuration>> {
        let configuration = self.configuration.clone().ok_or_else(no_configuration)?;
        self.admit_tilt(&configuration)?;
        Ok(configuration)
    }

    /// Checks `configuration`, and sets it for the later stages. When this stage runs,
    /// [`Context::use_checked_configuration`](crate::Context::use_checked_configuration) takes it over.
    pub fn set_configuration(&mut self, configuration: Configuration) -> Result<()> {
        if configuration.spheres.len() <= QUICKLY_SEARCHED {
            configuration.check()?;
            return self.set_unchecked_configuration(configuration);
        }
        self.set_unchecked_configuration(configuration)?;
        self.postponed
            .push((self.environment.stage, self.configuration()?));
        Ok(())
    }

    /// The `type` of each stage after this one.
    pub(crate) fn later_stages(&self) -> impl Iterator<Item = &'static str> {
        self.pipeline.stages()[self.environment.stage + 1..]
            .iter()
            .map(|stage| stage.typetag_name())
    }

    /// For spheres that cannot overlap, or that may because they are only converted to another format.
    pub(crate) fn set_unchecked_configuration(
        &mut self,
        configuration: Configuration,
    ) -> Result<()> {
        self.room_for_spheres(configuration.spheres.len() as f64)?;
        self.describe_spheres(&configuration);
        self.configuration = Some(Arc::new(configuration));
        self.checked.configurations[self.environment.stage] = self.configuration.clone();
        Ok(())
    }

    fn describe_spheres(&mut self, configuration: &Configuration) {
        use crate::text::number;
        let mut note = format!(
            "{} spheres in a {} of {}, volume fraction {}",
            configuration.spheres.len(),
            if configuration.cell.is_slit() {
                "slit"
            } else if configuration.cell.is_tilted() {
                "tilted cell with edges"
            } else {
                "box"
            },
            configuration.cell.lengths().map(number).join(" × "),
            number(configuration.volume_fraction()),
        );
        if let Ok(liquid) = self.liquid()
            && let Some(strongest) = liquid.strongest_reduced_charge(configuration)
        {
            note += &format!(", Zλ_B/a = {}", number(strongest));
        }
        self.note(note);
    }

    /// Checks that the stage's `own` interaction, or else the pipeline's, can solve the expected
    /// configuration within the memory, and notes its grids.
    pub fn forces(&mut self, own: Option<&dyn Interaction>) -> Result<Box<dyn ForceModel>> {
        self.forces_for(own, Need::Forces)
    }

    /// [`forces`](Self::forces) for a stage that will [`expect`](ForceModel::expect) more of them.
    pub(crate) fn forces_for(
        &mut self,
        own: Option<&dyn Interaction>,
        need: Need,
    ) -> Result<Box<dyn ForceModel>> {
        let (configuration, mut model) = (self.configuration()?, self.build_with_input(own)?);
        model.expect(need);
        self.admit(own, model.as_ref(), &configuration)?;
        let plan = self.plan(model.as_ref(), &configuration);
        let liquid = self.liquid().ok().filter(|_| need < Need::Field);
        let advice = liquid.and_then(|liquid| {
            self.interaction(own)
                .advice(liquid, &configuration, plan.as_ref().ok())
        });
        match (plan, advice) {
            (Err(error), Some(advice)) => return Err(error.adding(&advice)),
            (Err(error), None) => return Err(error),
            (Ok(_), Some(advice)) => self.warn(advice),
            (Ok(_), None) => {}
        }
        Ok(model)
    }

    /// [`forces`](Self::forces) for a stage that solves in blocks of this `size`.
    pub(crate) fn forces_in_blocks(
        &mut self,
        own: Option<&dyn Interaction>,
        size: BlockSize,
    ) -> Result<()> {
        let (configuration, model) = (self.configuration()?, self.build_with_input(own)?);
        let model = in_blocks(model, self.liquid()?, size)?;
        self.admit(own, model.as_ref(), &configuration)?;
        self.plan(model.as_ref(), &configuration).map(drop)
    }

    /// [`forces`](Self::forces) for a configuration of the stage's own making.
    pub fn forces_on(
        &mut self,
        own: Option<&dyn Interaction>,
        configuration: &Configuration,
    ) -> Result<Box<dyn ForceModel>> {
        let model = self.build_with_input(own)?;
        self.admit(own, model.as_ref(), configuration)?;
        self.plan(model.as_ref(), configuration)?;
        Ok(model)
    }

    fn build_with_input(&mut self, own: Option<&dyn Interaction>) -> Result<Box<dyn ForceModel>> {
        if let Some(file) = self.interaction(own).input().map(String::from) {
            self.input(file);
        }
        self.build(own)
    }

    /// The checks that take no time.
    fn admit(
        &mut self,
        own: Option<&dyn Interaction>,
        model: &dyn ForceModel,
        configuration: &Configuration,
    ) -> Result<()> {
        if configuration.cell.is_tilted() && !model.takes_tilt() {
            let name = self.interaction(own).typetag_name();
            return Err(Error::input(format!(
                "the interaction `{name}` does not take a tilted cell; use `auto`, `spectral`, `pair-sum` or `yukawa`"
            )));
        }
        self.doubt_the_unit(configuration);
        if model.has_field() && !model.chooses_method() {
            let least = LEAST_FIELD_BYTES * configuration.spheres.len() as f64;
            self.room_for("even the coarsest grids", least)?;
        }
        Ok(())
    }

    fn plan(
        &mut self,
        model: &dyn ForceModel,
        configuration: &Configuration,
    ) -> Result<pb_solve::Plan> {
        let plan = model.plan(configuration)?;
        self.room_for("the grids", plan.bytes)?;
        self.grid_bytes = self.grid_bytes.max(plan.bytes);
        self.note(match plan.unknowns {
            0 => plan.description.clone(),
            unknowns => format!(
                "{}; {unknowns} unknowns, {}",
                plan.description,
                crate::text::bytes(plan.bytes)
            ),
        });
        Ok(plan)
    }

    fn doubt_the_unit(&mut self, configuration: &Configuration) {
        let radii = || configuration.spheres.iter().map(|sphere| sphere.radius);
        if radii().next().is_some() && (radii().all(|a| a > 10.0) || radii().all(|a| a < 0.1)) {
            self.warn(
                "all radii are far from the unit of length a, and defaults such as `force_floor`, \
                 `tolerance` and `gap_offset` suit radii near 1; choose a unit near the radii, or set those keys",
            );
        }
    }

    /// Adds `bytes` to the memory that this stage needs, and refuses to go beyond what there is.
    /// `what` names the things that need them.
    pub fn memory(&mut self, what: &str, bytes: f64) -> Result<()> {
        self.room_for(what, bytes + self.grid_bytes)?;
        self.held_bytes += bytes;
        Ok(())
    }

    pub(crate) fn room_for_spheres(&mut self, count: f64) -> Result<()> {
        // The check and the run each hold a copy, with forces and work space beside it.
        self.room_for("the spheres", 256.0 * count)
    }

    /// Refuses `bytes` that do not fit beside those that this stage holds.
    fn room_for(&mut self, what: &str, bytes: f64) -> Result<()> {
        let total = self.held_bytes + bytes;
        self.checked.bytes = self.checked.bytes.max(total);
        match total <= limits::memory() {
            true => Ok(()),
            false => Err(Error::input(format!(
                "{what} need {} of memory with the rest of the stage, and there are {}; ask for a smaller system or less accuracy",
                crate::text::bytes(total),
                crate::text::bytes(limits::memory()),
            ))),
        }
    }

    /// Reserves the name that the user gave to an output file, and refuses one that is taken or
    /// that leaves the output folder. Default names need no claim.
    pub fn claim(&mut self, file: &str) -> Result<()> {
        let name = outputs::clean_name(file)?;
        let clash = self
            .checked
            .claims
            .iter()
            .find(|(other, _)| outputs::clash(other, &name));
        if let Some((other, stage)) = clash {
            return Err(Error::input(format!(
                "stage {stage} already writes `{other}`, and no file is overwritten; choose another name"
            )));
        }
        self.checked.claims.insert(name, self.environment.stage);
        Ok(())
    }

    /// The path of an input `file`. No run moves it aside or writes over it.
    pub fn input(&mut self, file: impl AsRef<Path>) -> PathBuf {
        let path = self.input_path(file);
        self.checked.inputs.push(path.clone());
        path
    }

    /// Adds a line to what `--check` prints about this stage.
    pub fn note(&mut self, line: impl Into<String>) {
        let (notes, line) = (&mut self.checked.notes[self.environment.stage], line.into());
        if !notes.contains(&line) {
            notes.push(line);
        }
    }

    /// Warns the user, once for the same words.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.checked.warnings.contains(&warning) {
            self.checked.warnings.push(warning);
        }
    }
}
