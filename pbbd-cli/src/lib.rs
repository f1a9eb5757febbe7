//! Brownian dynamics of charged colloids with Poisson-Boltzmann forces, run from a YAML pipeline.
//!
//! This is the program `pbbd` as a library. A crate that registers a [`Stage`], an [`Interaction`]
//! or any other typetag type, and then calls [`main`], is that program with one more `type`.

mod checkpoint;
mod command;
mod configuration;
mod context;
pub mod dynamics;
mod error;
pub mod figure;
mod folder;
mod formats;
mod inputs;
mod interaction;
mod limits;
mod liquid;
mod listing;
mod medium;
mod pipeline;
mod platform;
mod record;
#[doc(hidden)]
pub mod registry;
pub mod report;
pub mod require;
mod run;
mod schema;
mod settings;
mod signals;
mod stages;
mod starters;
mod state;
mod stop;
mod summary;
mod surface;
mod sweep;
pub mod text;
pub mod units;
mod yaml;

pub use command::{main, main_with, run_file};
pub use configuration::{Configuration, Species, Wall};
pub use context::{Check, Context, Environment, Forces, OutputFile, Progress};
use error::nearest_name;
pub use error::{At, Error, ErrorKind, Result};
pub use interaction::{FieldModel, ForceModel, Interaction, SolverChoice};
pub use liquid::Liquid;
use pipeline::Pipeline;
pub use record::{Finding, RunRecord, StageRecord};
pub use settings::{AutoOr, OneOrList};
pub use stages::Stage;
pub use state::State;
pub use surface::SurfaceModel;
pub use {bd_integrate, pb_figures, pb_files, pb_force, pb_grid, pb_solve, serde_json};
