//! The paper's five results and the reference values, from the example pipelines.

mod blocks;
mod dynamics;
mod findings;
mod fitted;
mod lammps;
mod melting;
mod paper;
mod random;
mod references;
mod rows;
mod trace;
mod walls;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pbbd_cli::report::{Page, svg, write_csv};
use pbbd_cli::units::Units;
use serde_json::Value;

use crate::Outcome;
use crate::program::{Program, fresh_folder, measure, root};
use findings::Findings;

/// A part that can be run alone: its name, whether it runs by default, and its work.
type Section = (&'static str, bool, fn(&Runner, &mut Findings) -> Outcome);

const SECTIONS: &[Section] = &[
    ("pair-force", true, paper::pair_force),
    ("effective-force", true, paper::effective_force),
    ("many-body", true, paper::many_body),
    ("renormalization", true, paper::renormalization),
    ("potential", true, paper::potential),
    ("melting", true, melting::paper),
    ("cell-model", true, references::cell_model),
    ("pressure", true, references::pressure),
    ("boxes", true, references::boxes),
    ("pairs", true, references::pairs),
    ("chemistry", true, references::chemistry),
    ("yukawa", true, dynamics::yukawa),
    ("hard-spheres", true, dynamics::hard_spheres),
    ("hydrodynamics", true, dynamics::hydrodynamics),
    ("monolayer", true, walls::monolayer),
    ("sediment", true, walls::sediment),
    ("random", false, random::compare),
    ("fitted", true, fitted::all),
    ("fitted-averages", false, fitted::averages),
    ("fitted-changes", false, fitted::changes),
    ("fitted-large-box", false, fitted::large_box),
    ("blocks", true, blocks::compare),
    ("lammps-forces", false, lammps::forces),
    ("lammps-dynamics", false, lammps::dynamics),
    ("melting-line", false, melting::line),
];

#[derive(clap::Args)]
pub struct Options {
    /// The sections to run; by default all but `random`, `melting-line`, those with LAMMPS and the three parts of `fitted`
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(SECTIONS.iter().map(|s| s.0)))]
    sections: Vec<String>,
    /// Fewer melting runs, shorter ones with `fitted`, and the reference values with `spectral` alone
    #[arg(long)]
    quick: bool,
    /// A method for the sections `pressure`, `boxes`, `pairs` and `chemistry`; by default all
    #[arg(long, value_parser = ["spectral", "newton-multigrid", "sor"])]
    method: Vec<String>,
    /// The number of periodic boxes in the section `random`
    #[arg(long, default_value_t = 1000)]
    boxes: u64,
    /// The number of its slits
    #[arg(long, default_value_t = 300)]
    slits: u64,
    /// The seed of its first box and of its first slit, and of that of the section `blocks`
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Keep the runs of the last call, and go on where it stopped
    #[arg(long)]
    resume: bool,
    /// The threads of each run
    #[arg(long)]
    threads: Option<usize>,
    /// Check this binary instead of building one
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// For the sections with LAMMPS: use this Python, which has `pbbd[lammps]`, and install nothing
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
}

/// What a section works with.
struct Runner<'a> {
    program: &'a Program,
    folder: PathBuf,
    options: &'a Options,
}

impl Runner<'_> {
    /// Runs the pipeline `file` with some keys changed into the folder `name`, and returns that.
    /// A run that is already there is continued.
    fn run(&self, file: &Path, name: &str, changes: &[String]) -> Outcome<PathBuf> {
        let folder = self.folder.join(name);
        let mut command = Command::new(&self.program.path);
        command
            .arg(file)
            .args(["--quiet", "--resume", "--output"])
            .arg(&folder);
        command.args(changes.iter().flat_map(|change| ["--set", change]));
        if let Some(threads) = self.options.threads {
            command.args(["--threads", &threads.to_string()]);
        }
        measure(&mut command, &folder.with_added_extension("log"))?;
        rows::refuse_hand_overs(&folder)?;
        Ok(folder)
    }

    /// Runs `examples/paper/NAME.yaml` as it stands.
    fn example(&self, name: &str) -> Outcome<PathBuf> {
        self.run(
            &root().join(format!("examples/paper/{name}.yaml")),
            name,
            &[],
        )
    }

    /// Saves and runs a pipeline of the section's own.
    fn pipeline(&self, name: &str, pipeline: &Value) -> Outcome<PathBuf> {
        let file = self.folder.join(format!("{name}.yaml"));
        fs::write(&file, pipeline.to_string())?;
        self.run(&file, name, &[])
    }
}

pub fn run(options: &Options) -> Outcome {
    let program = match &options.program {
        Some(path) => Program { path: path.clone() },
        None => Program::build()?,
    };
    let output = root().join("out/validate");
    let mut page = Page::new("Validation");
    let mut failed = Vec::new();
    for &(name, by_default, work) in SECTIONS {
        if !(options.sections.iter().any(|asked| asked == name)
            || by_default && options.sections.is_empty())
        {
            continue;
        }
        eprintln!("validate: {name}");
        let folder = output.join(name);
        match options.resume {
            true => fs::create_dir_all(&folder)?,
            false => fresh_folder(&folder)?,
        }
        let runner = Runner {
            program: &program,
            folder,
            options,
        };
        let mut findings = Findings::default();
        if let Err(error) = work(&runner, &mut findings) {
            findings.fail(error);
        }
        for figure in &mut findings.figures {
            let file = format!("{}.csv", figure.name);
            write_csv(
                figure,
                &Units::default(),
                &mut fs::File::create(output.join(&file))?,
            )?;
            fs::write(
                output.join(&file).with_extension("svg"),
                svg(figure, &Units::default()),
            )?;
            figure.data_file = Some(file);
        }
        let text = findings.markdown(name);
        print!("{text}");
        fs::write(runner.folder.with_extension("md"), text)?;
        findings.add_to(page.heading(name));
        if !findings.passed() {
            failed.push(name);
        }
    }
    let report = output.join("report.html");
    fs::write(&report, page.finish())?;
    println!("The report is {}", report.display());
    match failed.is_empty() {
        true => Ok(()),
        false => Err(format!("these sections missed: {}", failed.join(", ")).into()),
    }
}
