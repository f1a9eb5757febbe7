//! Suspensions as laboratories have them, from `tests/reference/systems`, with `auto`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::case::{force_error, same_bytes, spectral, with, xyz_forces};
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;
use crate::program::{Program, Run, root};

/// Each system, and the most that a step may cost a sphere, in units.
pub const SYSTEMS: [(&str, f64); 16] = [
    ("standard", 1.3),
    ("low_salt_crystal", 1.3),
    ("deionized_latex", 1.4),
    ("regulated_silica", 3.0),
    ("size_mixture", 3.0),
    ("pmma_in_oil", 3.0),
    ("micelles", 3.0),
    ("ludox", 10.0),
    ("protein", 10.0),
    ("dense_crystal", 20.0),
    ("ionic_crystal", 20.0),
    ("dilute_latex", 0.2),
    ("salted_latex", 0.2),
    ("micron_latex", 0.2),
    ("layered_slit", 3.0),
    ("thin_cell", 3.0),
];

/// A pipeline that reads spheres, solves them once, moves them, and writes them to `end.xyz`.
#[derive(Clone)]
pub struct System(pub Value);

impl System {
    fn file(name: &str) -> PathBuf {
        root()
            .join("tests/reference/systems")
            .join(name)
            .with_extension("xyz")
    }

    pub fn load(bench: &Bench, name: &str) -> Outcome<Self> {
        let text = fs::read_to_string(Self::file(name).with_extension("yaml"))?;
        let mut pipeline: Value = serde_yaml::from_str(&text)?;
        let stages = pipeline["stages"]
            .as_array_mut()
            .ok_or("a system needs stages")?;
        stages.push(json!({"type": "write", "file": "end.xyz"}));
        let system = Self(pipeline).starting_from(&Self::file(name));
        Ok(if bench.options.quick {
            system.with_steps(4)
        } else {
            system
        })
    }

    pub fn starting_from(mut self, file: &Path) -> Self {
        self.0["stages"][0]["file"] = json!(file);
        self
    }

    pub fn with_steps(mut self, steps: usize) -> Self {
        self.0["stages"][2]["steps"] = json!(steps);
        self
    }

    pub fn with_interaction(self, interaction: Value) -> Self {
        Self(with(&self.0, "interaction", interaction))
    }

    /// The same with its spheres repeated `times` along each axis.
    fn tiled(self, bench: &Bench, name: &str, times: [usize; 3]) -> Outcome<Self> {
        let text = fs::read_to_string(Self::file(name))?;
        let lattice = text.split('"').nth(1).ok_or("the system has no box")?;
        let sides: Vec<f64> =
            (lattice.split(' ').step_by(4).map(str::parse)).collect::<Result<_, _>>()?;
        let mut rows = Vec::new();
        for copy in 0..times.iter().product() {
            let place = [
                copy % times[0],
                copy / times[0] % times[1],
                copy / (times[0] * times[1]),
            ];
            for row in text.lines().skip(2) {
                let mut words: Vec<String> =
                    row.split_whitespace().take(6).map(String::from).collect();
                for axis in 0..3 {
                    let x = words[1 + axis].parse::<f64>()? + place[axis] as f64 * sides[axis];
                    words[1 + axis] = x.to_string();
                }
                // No two radii of a real sample are equal.
                if name == "ludox" {
                    words[4] = (words[4].parse::<f64>()? * (1.0 - 1e-5 * copy as f64)).to_string();
                }
                rows.push(words.join(" "));
            }
        }
        let [x, y, z] = [0, 1, 2].map(|axis| times[axis] as f64 * sides[axis]);
        let columns = "species:S:1:pos:R:3:radius:R:1:charge:R:1";
        let header = format!(
            "{}\nLattice=\"{x} 0 0 0 {y} 0 0 0 {z}\" Properties={columns}",
            rows.len()
        );
        let file = bench.folder.join(format!("{name}-{}.xyz", rows.len()));
        fs::write(&file, format!("{header}\n{}\n", rows.join("\n")))?;
        Ok(self.starting_from(&file))
    }

    pub fn run_with(&self, bench: &Bench, program: &Program, threads: usize) -> Outcome<Run> {
        static RUNS: AtomicUsize = AtomicUsize::new(0);
        let folder = bench
            .folder
            .join(format!("run-{}", RUNS.fetch_add(1, Ordering::Relaxed)));
        program.run(
            format!("{:#}", self.0),
            &folder,
            &["--threads", &threads.to_string()],
        )
    }

    pub fn run(&self, bench: &Bench) -> Outcome<Run> {
        self.run_with(bench, bench.program, 1)
    }

    /// The forces of one cold solve with another `interaction`.
    pub fn forces(&self, bench: &Bench, interaction: Value) -> Outcome<Vec<[f64; 3]>> {
        let mut once = self.clone().with_interaction(interaction);
        once.0["stages"] = json!([self.0["stages"][0], {"type": "forces"}]);
        once.run(bench)?.columns("forces.csv", ["fx", "fy", "fz"])
    }
}

/// The seconds of a step for each sphere.
pub fn cost(run: &Run) -> f64 {
    let each = || Outcome::Ok(run.number(2, "seconds_per_step")? / run.number(0, "particles")?);
    each().unwrap_or(f64::NAN)
}

fn trials(bench: &Bench) -> usize {
    if bench.options.quick {
        1
    } else {
        bench.options.trials.max(1)
    }
}

/// Runs each in turn, several times, and keeps the fastest run of each.
fn fastest<const N: usize>(
    bench: &Bench,
    each: [&dyn Fn() -> Outcome<Run>; N],
) -> Outcome<[Run; N]> {
    let mut best: Vec<Run> = each.iter().map(|run| run()).collect::<Outcome<_>>()?;
    for _ in 1..trials(bench) {
        for (run, best) in each.iter().zip(&mut best) {
            let run = run()?;
            if cost(&run) < cost(best) {
                *best = run;
            }
        }
    }
    best.try_into().map_err(|_| "a run is missing".into())
}

pub fn percent(share: Outcome<f64>) -> String {
    share.map_or_else(
        |_| "failed".into(),
        |share| format!("{:.2}%", 100.0 * share),
    )
}

pub fn solves(run: &Run) -> String {
    let counts = run.summary["solves"].as_object().into_iter().flatten();
    let words: Vec<String> = counts
        .map(|(method, count)| format!("{count} {method}"))
        .collect();
    words.join(", ")
}

/// The binary whose step is the unit, if that is not the one measured.
pub fn unit_program(bench: &Bench) -> Option<Program> {
    (bench.options.unit_program.clone()).map(|path| Program { path })
}

/// The systems that were asked for.
pub fn chosen(bench: &Bench) -> impl Iterator<Item = (&'static str, f64)> {
    let only = &bench.options.only;
    (SYSTEMS.into_iter())
        .filter(move |system| only.is_empty() || only.iter().any(|name| name == system.0))
}

pub fn table(bench: &Bench) -> Outcome<Vec<Table>> {
    let other = unit_program(bench);
    let standard = System::load(bench, "standard")?.with_interaction(spectral());
    let unit_run = || standard.run_with(bench, other.as_ref().unwrap_or(bench.program), 1);
    let (mut unit, mut runs) = (f64::INFINITY, Vec::new());
    for (name, limit) in chosen(bench) {
        eprintln!("  {name}");
        let system = System::load(bench, name)?;
        let found = fastest(bench, [&unit_run, &|| system.run(bench)]).map(|[unit_run, run]| {
            unit = unit.min(cost(&unit_run));
            run
        });
        runs.push((name, limit, system, found));
    }
    let header = [
        "system",
        "κa",
        "η",
        "solves",
        "units",
        "limit",
        "first solve, s",
        "peak MB",
        "error at the start",
        "error at the end",
        "error of renormalized Yukawa",
        "warnings",
    ];
    let (mut table, mut notes) = (
        Table::new("Laboratory systems with `auto`, on one thread", &header),
        Vec::new(),
    );
    for (name, limit, system, found) in runs {
        let run = match found {
            Ok(run) => run,
            Err(error) => {
                table.row([name.into(), String::new(), String::new(), "failed".into()]);
                notes.push(format!("`{name}`: {error}"));
                continue;
            }
        };
        let reference = xyz_forces(&fs::read_to_string(System::file(name))?)?;
        let against_reference = |forces: Vec<[f64; 3]>| force_error(&forces, &reference);
        let end = run.folder.join("end.xyz");
        let last = xyz_forces(&fs::read_to_string(&end)?)?;
        let cold = system
            .clone()
            .starting_from(&end)
            .forces(bench, json!({"type": "auto", "accuracy": 3e-3}));
        let warnings = run.summary["warnings"]
            .as_array()
            .cloned()
            .unwrap_or_default();
        table.row([
            name.into(),
            system.0["medium"]["kappa"]
                .as_f64()
                .map_or("no salt".into(), brief),
            brief(run.number(0, "volume_fraction")?),
            solves(&run),
            brief(cost(&run) / unit),
            limit.to_string(),
            brief(run.number(1, "solve_seconds")?),
            megabytes(run.usage),
            percent(
                run.columns("forces.csv", ["fx", "fy", "fz"])
                    .map(against_reference),
            ),
            percent(cold.map(|cold| force_error(&last, &cold))),
            percent(
                system
                    .forces(bench, json!({"type": "yukawa", "renormalize": true}))
                    .map(against_reference),
            ),
            warnings.len().to_string(),
        ]);
        notes.extend(
            warnings
                .iter()
                .map(|warning| format!("`{name}` warns: {warning}")),
        );
    }
    table.note(format!(
        "A unit is what a `spectral` step of `standard` costs a sphere in {}: {} µs. Each time is the least of {} interleaved runs. \
         The start is compared with the reference forces, and the end with a cold solve at an accuracy of 3e-3.",
        other.map_or("this build".into(), |program| program.path.display().to_string()),
        brief(1e6 * unit),
        trials(bench),
    ));
    notes.into_iter().for_each(|note| table.note(note));
    Ok(vec![table])
}

/// Two threads, and large boxes.
pub fn scaling(bench: &Bench) -> Outcome<Vec<Table>> {
    let header = [
        "system",
        "spheres",
        "threads",
        "solves",
        "µs a step and sphere",
        "over the first",
        "peak MB",
        "MB a sphere",
    ];
    let mut table = Table::new(
        "Laboratory systems on two threads and in large boxes",
        &header,
    );
    for (name, times) in [("ludox", [3, 3, 3]), ("micron_latex", [10, 10, 10])] {
        let small = System::load(bench, name)?;
        let (times, steps) = if bench.options.quick {
            ([2, 1, 1], 2)
        } else {
            (times, 20)
        };
        let large = small.clone().with_steps(steps).tiled(bench, name, times)?;
        let [one, two] = fastest(
            bench,
            [&|| small.run(bench), &|| {
                small.run_with(bench, bench.program, 2)
            }],
        )?;
        for (run, threads) in [(&one, 1), (&two, 2), (&large.run(bench)?, 1)] {
            let count = run.number(0, "particles")?;
            table.row([
                name.into(),
                count.to_string(),
                threads.to_string(),
                solves(run),
                brief(1e6 * cost(run)),
                brief(cost(run) / cost(&one)),
                megabytes(run.usage),
                run.usage
                    .peak_bytes
                    .map(|bytes| brief(bytes / 1e6 / count))
                    .unwrap_or_default(),
            ]);
        }
        table.note(format!(
            "On `{name}` two threads are {} times as fast as one, and write {}.",
            brief(cost(&one) / cost(&two)),
            same_bytes([&one, &two], "end.xyz")?
        ));
    }
    Ok(vec![table])
}

/// `standard` with two neighbours moved together and pinned there.
pub fn held_pair(bench: &Bench) -> Outcome<Vec<Table>> {
    const GAP: f64 = 0.005;
    let free = System::load(bench, "standard")?.with_interaction(spectral());
    let start = free.clone().with_steps(0).run(bench)?;
    let mut positions = start.columns("forces.csv", ["x", "y", "z"])?;
    let first = positions[0];
    let distance = |other: &[f64; 3]| {
        (0..3)
            .map(|axis| (other[axis] - first[axis]).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    let nearest = (1..positions.len())
        .min_by(|&a, &b| distance(&positions[a]).total_cmp(&distance(&positions[b])));
    let nearest = nearest.ok_or("the system has one sphere")?;
    let (second, half) = (
        positions[nearest],
        (1.0 + 0.5 * GAP) / distance(&positions[nearest]),
    );
    for (sphere, along) in [(0, 0.5 - half), (nearest, 0.5 + half)] {
        positions[sphere] =
            [0, 1, 2].map(|axis| first[axis] + along * (second[axis] - first[axis]));
    }
    let mut held = free.clone();
    let sides = &start.summary["stages"][0]["box"];
    held.0["stages"][0] =
        json!({"type": "particles", "box": sides, "positions": positions, "charge": 2000});
    held.0["stages"][2]["external"] = json!([{"type": "pin", "spheres": [0, nearest]}]);
    let [free, held] = fastest(bench, [&|| free.run(bench), &|| held.run(bench)])?;
    let header = ["case", "solves", "µs a step and sphere", "over the first"];
    let mut table = Table::new(
        "A `spectral` step of `standard` with one close pair",
        &header,
    );
    for (name, run) in [
        ("as it is".into(), &free),
        (format!("one pair held at a gap of {GAP}"), &held),
    ] {
        table.row([
            name,
            solves(run),
            brief(1e6 * cost(run)),
            brief(cost(run) / cost(&free)),
        ]);
    }
    Ok(vec![table])
}
