//! Brownian dynamics of charged colloids with Poisson-Boltzmann forces, run from a YAML pipeline.
//!
//! This is the program `pbbd` as a library. A crate that registers a [`Stage`], an [`Interaction`]
//! or any other typetag type, and then calls [`main`], is that program with one more `type`.
//! A [`Job`] runs a pipeline from a program, and [`Prepared`] turns its settings into the objects
//! of [`pb_sim`].
//!
//! ```
//! let pipeline = "
//! medium: {bjerrum_length: 0.012, kappa: 1.5}
//! stages:
//!   - {type: cell-model, charge: 3000, volume_fraction: 0.03}";
//! # let folder = tempfile::tempdir()?;
//! # let folder = folder.path();
//! let record = pbbd_cli::Job::from_text("cell", pipeline)?.output(folder).run()?;
//! assert!(record.stages[0].number("z_eff").is_some_and(|charge| charge < 1500.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod base;
mod command;
pub mod dynamics;
mod embedding;
mod engine;
mod interaction;
pub mod report;
mod results;
mod settings;
mod stages;
mod storage;
mod sweep;
pub mod units;
mod yaml;

use base::error::nearest_name;
pub use base::error::{At, Error, ErrorKind, Result};
pub use base::messages::{Event, Progress};
pub use base::stop::Stop;
pub use base::text;
pub use command::{main, main_with};
pub use embedding::{Job, Prepared, run_file};
use engine::pipeline::Pipeline;
pub use engine::{Check, Context, Environment, Forces, Stage};
pub use interaction::{Interaction, SolverChoice};
pub use pb_sim::{
    Configuration, FieldModel, Finding, ForceModel, Liquid, Species, State, SurfaceModel, Wall,
};
pub use results::figure;
pub use results::record::{RunRecord, StageRecord};
#[doc(hidden)]
pub use settings::registry;
pub use settings::{AutoOr, OneOrList, require};
pub use storage::outputs::OutputFile;
pub use {bd_integrate, pb_figures, pb_files, pb_force, pb_grid, pb_sim, pb_solve, serde_json};
