//! The ways in which others get pbbd, tried outside the checkout.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::program::{Program, cargo, fresh_folder, root, succeed};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: &[&str] = &[
    "pb-grid",
    "pb-overset",
    "pb-solve",
    "pb-force",
    "pb-fit",
    "pb-fit",
    "bd-integrate",
    "pb-files",
    "pb-figures",
    "pb-sim",
];

#[derive(clap::Args)]
pub struct Options {
    /// Build without optimization, which takes a fraction of the time
    #[arg(long)]
    quick: bool,
}

/// Everything happens in one folder outside the checkout, with one folder for all builds.
struct Trial<'a> {
    folder: PathBuf,
    options: &'a Options,
}

pub fn run(options: &Options) -> Outcome {
    let folder = std::env::temp_dir().join(format!("pbbd-install-{}", std::process::id()));
    fresh_folder(&folder)?;
    let trial = Trial { folder, options };

    eprintln!("install: from the last commit");
    let url = format!("file://{}", root().display());
    trial.install("from-git", &["--locked", "--git", &url, "pbbd-cli"])?;

    eprintln!("install: from the packaged crates");
    trial.unpack_crates()?;
    trial.install("from-crates", &["--path", &format!("pbbd-cli-{VERSION}")])?;

    for library in [
        "bd-integrate",
        "pb-force",
        "pb-files",
        "pb-figures",
        "pb-sim",
    ] {
        eprintln!("install: a project that depends on {library} alone");
        trial.use_alone(library)?;
    }
    fs::remove_dir_all(&trial.folder)?;
    println!("both installs ran a pipeline, and each library that was tried works alone");
    Ok(())
}

impl Trial<'_> {
    fn cargo(&self) -> Command {
        let mut command = cargo();
        command
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", root().join("target/install"));
        command.envs([
            ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
            ("CARGO_PROFILE_DEV_DEBUG", "false"),
        ]);
        command
    }

    fn install(&self, name: &str, source: &[&str]) -> Outcome {
        let place = self.folder.join(name);
        let mut command = self.cargo();
        command
            .args(["install", "--quiet"])
            .args(source)
            .arg("--root")
            .arg(&place);
        if name == "from-crates" {
            command.args(self.patches());
        }
        succeed(command.args(self.options.quick.then_some("--debug")))?;

        let program = Program {
            path: place.join("bin/pbbd"),
        };
        let starter = Command::new(&program.path)
            .args(["--example", "pair"])
            .current_dir(&place)
            .output()?;
        let run = program.run(
            String::from_utf8(starter.stdout)?,
            &place.join("pair"),
            &["--set", "interaction.accuracy=1e-2"],
        )?;
        match run.columns("forces.csv", ["fx"])?[..] {
            [[left], [right]] if left > 0.0 && (left + right).abs() < 0.05 * left => Ok(()),
            ref forces => Err(format!(
                "{name}: unlike spheres should attract each other, and feel {forces:?}"
            )
            .into()),
        }
    }

    fn unpack_crates(&self) -> Outcome {
        let target = self.folder.join("packaging");
        // Installing them is the verification.
        succeed(
            cargo()
                .args([
                    "package",
                    "--quiet",
                    "--workspace",
                    "--no-verify",
                    "--allow-dirty",
                    "--target-dir",
                ])
                .arg(&target),
        )?;
        LIBRARIES.iter().chain(&["pbbd-cli"]).try_for_each(|name| {
            let archive = target.join(format!("package/{name}-{VERSION}.crate"));
            // Cargo dates all files alike, which would pass for unchanged in a later build.
            succeed(
                Command::new("tar")
                    .arg("-xmzf")
                    .arg(archive)
                    .current_dir(&self.folder),
            )
        })
    }

    fn unpacked(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}-{VERSION}"))
    }

    /// Arguments that put the unpacked crates in the registry's place.
    fn patches(&self) -> impl Iterator<Item = String> {
        (LIBRARIES.iter()).map(|name| {
            format!(
                "--config=patch.crates-io.{name}.path={:?}",
                self.unpacked(name)
            )
        })
    }

    /// Runs the library's first example in a project that depends on nothing else. A GSD file
    /// beside it is its argument.
    fn use_alone(&self, library: &str) -> Outcome {
        let project = self.folder.join(format!("uses-{library}"));
        fs::create_dir_all(project.join("src/bin"))?;
        let manifest = format!(
            "[package]\nname = \"outside\"\nedition = \"2024\"\n\n[dependencies]\n{library} = \"{VERSION}\"\n"
        );
        fs::write(project.join("Cargo.toml"), manifest)?;
        let examples = self.unpacked(library).join("examples");
        let example =
            first_file(&examples, "rs").ok_or_else(|| format!("{library} has no example"))?;
        fs::copy(example, project.join("src/bin/outside.rs"))?;
        succeed(
            self.cargo()
                .current_dir(&project)
                .args(["run", "--quiet"])
                .args(self.patches())
                .arg("--")
                .args(first_file(&examples, "gsd")),
        )
    }
}

fn first_file(folder: &Path, extension: &str) -> Option<PathBuf> {
    let files = fs::read_dir(folder)
        .ok()?
        .flatten()
        .map(|entry| entry.path());
    files
        .filter(|file| file.extension().is_some_and(|own| own == extension))
        .min()
}
