//! What a stage can ask both while it is checked and while it runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pb_sim::models::{BlockSize, in_blocks, pairs_look_cheaper};

use super::check::LEAST_FIELD_BYTES;
use super::no_tilt;
use crate::base::error::{in_keys, is_of_memory};
use crate::base::limits;
use crate::units::Units;
use crate::{Configuration, ForceModel, Interaction, Liquid, Pipeline, Result};

/// The pipeline as one stage sees it. [`Check`](crate::Check) and [`Context`](crate::Context)
/// both dereference to it.
#[derive(Clone)]
pub struct Environment {
    pub(crate) pipeline: Arc<Pipeline>,
    pub(crate) stage: usize,
    /// The [`fingerprint`] of the spheres if a running stage has them from a file, and else 0.
    pub(crate) fingerprint: u64,
}

impl Environment {
    pub(crate) fn new(pipeline: Arc<Pipeline>) -> Self {
        Self {
            pipeline,
            stage: 0,
            fingerprint: 0,
        }
    }

    /// The sizes of the reduced units.
    pub fn units(&self) -> Units {
        self.pipeline.units
    }

    /// The pipeline's `medium`, or an error that asks for one.
    pub fn liquid(&self) -> Result<&Liquid> {
        (self.pipeline.liquid.as_ref()).ok_or_else(|| in_keys(pb_sim::Cause::NoLiquid.into()))
    }

    /// This stage's seed. No other stage, seed or replica shares it.
    ///
    /// While the stage runs on spheres that were read from a file, it also depends on the
    /// positions that were read. Jobs that are chained through files thus get fresh noise.
    pub fn seed(&self) -> u64 {
        derive_seed(self.pipeline.seed() ^ self.fingerprint, self.stage as u64)
    }

    /// The path of an input `file`, which is relative to the pipeline's file.
    pub fn input_path(&self, file: impl AsRef<Path>) -> PathBuf {
        self.pipeline.source.folder().join(file)
    }

    /// The stage's `own` interaction if it has one, or else the pipeline's.
    pub fn interaction<'a>(&'a self, own: Option<&'a dyn Interaction>) -> &'a dyn Interaction {
        own.unwrap_or(self.pipeline.interaction())
    }

    /// Refuses a tilted cell, unless this stage takes it.
    pub(crate) fn admit_tilt(&self, configuration: &Configuration) -> Result<()> {
        match self.pipeline.stages().get(self.stage) {
            Some(stage) if configuration.cell.is_tilted() && !stage.takes_tilt() => {
                Err(no_tilt(&format!("the stage `{}`", stage.typetag_name())))
            }
            _ => Ok(()),
        }
    }

    /// Whether the whole of `configuration` is beyond the memory, and its blocks are not.
    pub(crate) fn needs_blocks(
        &self,
        own: Option<&dyn Interaction>,
        configuration: &Configuration,
    ) -> Result<bool> {
        let mut model = self.build(own)?;
        let (Ok(liquid), Some(accuracy)) = (self.liquid(), self.interaction(own).accuracy()) else {
            return Ok(false);
        };
        // `auto` would settle for doubtful pair forces where the field does not fit.
        if model.chooses_method() && !pairs_look_cheaper(liquid, configuration, accuracy, None) {
            model.expect(pb_force::Need::Field);
        }
        let is_field = model.has_field() && !model.chooses_method();
        let least = f64::from(is_field) * LEAST_FIELD_BYTES * configuration.spheres.len() as f64;
        let is_too_large = least > limits::memory()
            || match model.plan(configuration) {
                Ok(plan) => plan.bytes > limits::memory(),
                Err(error) => is_of_memory(&error),
            };
        let plan =
            || in_blocks(model, liquid, BlockSize::Memory(limits::memory()))?.plan(configuration);
        Ok(is_too_large && plan().is_ok())
    }

    pub(crate) fn build(&self, own: Option<&dyn Interaction>) -> Result<Box<dyn ForceModel>> {
        self.interaction(own)
            .build_in(self.pipeline.source.folder(), self.liquid())
            .map_err(|error| match own {
                Some(_) => error.at("interaction"),
                None => self.pipeline.source.place(error.at("interaction")),
            })
    }
}

/// A number that follows from the positions alone, whatever the format that they were read from.
pub(super) fn fingerprint(configuration: &Configuration) -> u64 {
    let coordinates = (configuration.spheres.iter()).flat_map(|sphere| sphere.position.iter());
    // Adding zero turns −0 into 0.
    coordinates.fold(0, |sum, x| derive_seed(sum, (x + 0.0).to_bits()))
}

/// The first word of stream `index` of the generator seeded with `seed`.
pub(crate) fn derive_seed(seed: u64, index: u64) -> u64 {
    use rand::{RngCore, SeedableRng};
    let mut generator = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(index);
    generator.next_u64()
}
