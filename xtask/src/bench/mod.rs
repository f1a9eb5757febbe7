//! Speed and memory, as ratios of things measured side by side in one run.

mod apbs;
mod case;
mod fitted;
mod hydrodynamics;
mod integrators;
mod lammps;
mod large;
mod multigrid;
mod paper;
mod reading;
mod solvers;
mod step;
mod structure_factor;
mod sweep;
mod systems;
mod table;
mod walls;

use std::fs;
use std::path::PathBuf;

use crate::Outcome;
use crate::program::{Program, fresh_folder, root};
use table::Table;

/// One measurement that can be run alone.
struct Section {
    name: &'static str,
    run: fn(&Bench) -> Outcome<Vec<Table>>,
}

const SECTIONS: &[Section] = &[
    Section {
        name: "step",
        run: step::standard,
    },
    Section {
        name: "scaling",
        run: step::scaling,
    },
    Section {
        name: "systems",
        run: systems::table,
    },
    Section {
        name: "systems-scaling",
        run: systems::scaling,
    },
    Section {
        name: "fitted",
        run: fitted::table,
    },
    Section {
        name: "held-pair",
        run: systems::held_pair,
    },
    Section {
        name: "walls",
        run: walls::run,
    },
    Section {
        name: "solvers",
        run: solvers::run,
    },
    Section {
        name: "paper-scheme",
        run: paper::scheme,
    },
    Section {
        name: "multigrid",
        run: multigrid::run,
    },
    Section {
        name: "apbs",
        run: apbs::run,
    },
    Section {
        name: "default-method",
        run: paper::default_method,
    },
    Section {
        name: "integrators",
        run: integrators::run,
    },
    Section {
        name: "hydrodynamics",
        run: hydrodynamics::run,
    },
    Section {
        name: "structure-factor",
        run: structure_factor::run,
    },
    Section {
        name: "lammps",
        run: lammps::run,
    },
    Section {
        name: "blocks",
        run: large::blocks,
    },
    Section {
        name: "ranks-fitted",
        run: large::fitted_ranks,
    },
    Section {
        name: "ranks-spectral",
        run: large::spectral_ranks,
    },
    Section {
        name: "reading",
        run: reading::run,
    },
    Section {
        name: "sweep",
        run: sweep::run,
    },
];

#[derive(clap::Args)]
pub struct Options {
    /// The sections to run; all by default
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(SECTIONS.iter().map(|s| s.name)))]
    sections: Vec<String>,
    /// Few steps and small cases: shows that the benchmark works, and measures little
    #[arg(long)]
    quick: bool,
    /// Measure this binary, such as your own build of pbbd with more registered types
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// For the sections `ranks-*`: use this Python, which has `pbbd[lammps]`, and install nothing
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
    /// The systems that the sections `systems` and `fitted` run, with commas between them; all by default
    #[arg(long, value_name = "NAMES", value_delimiter = ',',
        value_parser = clap::builder::PossibleValuesParser::new(systems::SYSTEMS.map(|system| system.0)))]
    only: Vec<String>,
    /// The binary whose step is the unit of those sections, such as an earlier release
    #[arg(long, value_name = "PATH")]
    unit_program: Option<PathBuf>,
    /// The steps of each system in the section `fitted`
    #[arg(long, default_value_t = 100_000)]
    steps: usize,
    /// The interleaved runs of each laboratory system, of which the fastest counts
    #[arg(long, default_value_t = 3)]
    trials: usize,
    /// One more interaction for the sections `solvers` and `apbs`, such as
    /// '{type: overset, solver: {type: mine}}'. It must take `accuracy`
    #[arg(long, value_name = "YAML", value_parser = parse_interaction)]
    interaction: Vec<serde_json::Value>,
    /// Multiplies the time after which a slow method is refined no further
    #[arg(long, default_value_t = 1.0)]
    patience: f64,
}

fn parse_interaction(text: &str) -> Outcome<serde_json::Value> {
    let interaction: serde_json::Value = serde_yaml::from_str(text)?;
    match interaction["type"].is_string() {
        true => Ok(interaction),
        false => Err("an interaction needs a `type`".into()),
    }
}

/// What a section works with.
struct Bench<'a> {
    program: &'a Program,
    /// The section's own folder, empty at its start.
    folder: PathBuf,
    options: &'a Options,
}

pub fn run(options: &Options) -> Outcome {
    let program = match &options.program {
        Some(path) => Program { path: path.clone() },
        None => Program::build()?,
    };
    let mut failed = Vec::new();
    for section in SECTIONS {
        if !options.sections.is_empty() && !options.sections.iter().any(|name| name == section.name)
        {
            continue;
        }
        let folder = root().join("out/bench").join(section.name);
        fresh_folder(&folder)?;
        let bench = Bench {
            program: &program,
            folder,
            options,
        };
        eprintln!("bench: {}", section.name);
        match (section.run)(&bench) {
            Ok(tables) => {
                let text: String = tables.iter().map(|table| format!("{table}\n")).collect();
                print!("{text}");
                fs::write(bench.folder.with_extension("md"), text)?;
            }
            Err(error) => {
                eprintln!("error: {error}");
                failed.push(section.name);
            }
        }
    }
    match failed.is_empty() {
        true => Ok(()),
        false => Err(format!("these sections failed: {}", failed.join(", ")).into()),
    }
}
