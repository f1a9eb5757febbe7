//! The methods against each other on random boxes, from cold and at the end of a short run.

mod boxes;

use std::path::Path;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::references::rms;
use super::{Findings, Runner, rows};
use crate::Outcome;
use boxes::{CHEMISTRIES, RandomBox};

const ACCURACY: f64 = 1e-2;
const JUDGE_ACCURACY: f64 = 3e-3;
/// Below this gap `overset` makes no promise, and a finer `spectral` is the judge.
const NARROW: f64 = 0.05;
const MOST_SECONDS: f64 = 10.0;
const STEPS: usize = 5;
const HEADER: &[&str] = &[
    "Chemistry",
    "Boxes",
    "Judged by overset",
    "Warned",
    "Worst from cold",
    "Worst after a run",
    "Longest solve, s",
];

/// How the methods did on one box.
#[derive(Debug)]
struct Verdict {
    by_overset: bool,
    warned: bool,
    /// From cold, and after the run.
    errors: [f64; 2],
    /// Of the first solve, or of all steps together if that is more.
    seconds: f64,
}

pub fn compare(runner: &Runner, findings: &mut Findings) -> Outcome {
    compare_in(runner, findings, runner.options.boxes, false)?;
    compare_in(runner, findings, runner.options.slits, true)
}

fn compare_in(runner: &Runner, findings: &mut Findings, count: u64, is_slit: bool) -> Outcome {
    let (first, shape) = (runner.options.seed, if is_slit { "slit" } else { "box" });
    let seeds: Vec<u64> = (first..first.saturating_add(count)).collect();
    let threads = rayon::ThreadPoolBuilder::new().num_threads(runner.options.threads.unwrap_or(0));
    let judge = |&seed: &u64| {
        let case = RandomBox::new(seed, is_slit);
        let verdict = judge(runner, shape, seed, &case).map_err(|error| error.to_string());
        eprintln!("  {shape} {seed}, {}: {verdict:?}", case.chemistry);
        (seed, case.chemistry, verdict)
    };
    let outcomes: Vec<_> = (threads.build()?).install(|| seeds.par_iter().map(judge).collect());
    for chemistry in CHEMISTRIES {
        let mut verdicts = Vec::new();
        for (seed, _, outcome) in outcomes.iter().filter(|each| each.1 == chemistry) {
            match outcome {
                Ok(verdict) => {
                    let (errors, seconds) = (verdict.errors, verdict.seconds);
                    findings.require(
                        verdict.warned || errors.iter().all(|&error| error <= ACCURACY),
                        format!("{shape} {seed}: the errors are {errors:.4?}, without a warning"),
                    );
                    findings.require(
                        seconds <= MOST_SECONDS,
                        format!("{shape} {seed}: a solve took {seconds:.0} s"),
                    );
                    verdicts.push(verdict);
                }
                Err(error) => findings.fail(format!("{shape} {seed}: {error}")),
            }
        }
        let count =
            |is: fn(&Verdict) -> bool| verdicts.iter().filter(|v| is(v)).count().to_string();
        let worst = |of: fn(&Verdict) -> f64| verdicts.iter().map(|v| of(v)).fold(0.0, f64::max);
        let row = [
            format!("{chemistry}, {shape}"),
            count(|_| true),
            count(|verdict| verdict.by_overset),
            count(|verdict| verdict.warned),
            format!("{:.2}%", 100.0 * worst(|verdict| verdict.errors[0])),
            format!("{:.2}%", 100.0 * worst(|verdict| verdict.errors[1])),
            format!("{:.1}", worst(|verdict| verdict.seconds)),
        ];
        findings.row(HEADER, row);
    }
    Ok(())
}

fn judge(runner: &Runner, shape: &str, seed: u64, case: &RandomBox) -> Outcome<Verdict> {
    // Unlike the stage `forces`, a dynamics finds no pressure, which would double the time.
    let run = |name: &str, interaction: Value, spheres: &Value, steps: usize, dt: f64| {
        let observe = json!([{"type": "trajectory", "every": steps.max(1)}]);
        let moves = json!({"type": "brownian", "steps": steps, "dt": dt, "observe": observe});
        let pipeline = json!({
            "seed": seed, "medium": case.medium, "interaction": interaction,
            "stages": [spheres, moves],
        });
        let folder = runner.folder.join(format!("{shape}-{seed}-{name}"));
        let run = runner.program.run(pipeline, &folder, &["--threads", "1"])?;
        rows::refuse_hand_overs(&folder)?;
        Outcome::Ok((frames(&folder.join("trajectory.xyz"))?, run))
    };
    let solve = |name: &str, interaction: Value, spheres: &Value| -> Outcome<Vectors> {
        let (mut frames, _) = run(name, interaction, spheres, 0, 1e-9)?;
        Ok(frames.pop().ok_or("no frame was written")?.forces)
    };
    let by_overset = !runner.options.quick && case.gap >= NARROW;
    let fine = json!({"type": "spectral", "accuracy": JUDGE_ACCURACY});
    let judge = if by_overset {
        json!({"type": "overset", "solver": {"type": "newton-multigrid"}})
    } else {
        fine.clone()
    };
    let cold = solve("judge", judge, &case.spheres)?;

    // Steps that move a sphere by a few hundredths of a radius, unless the forces are huge.
    let dt = (0.02 / rms(cold.iter().copied())).min(3e-4);
    // The method changes once all chemistries have had their turn.
    let method = ["spectral", "auto"][(seed / CHEMISTRIES.len() as u64 % 2) as usize];
    let (frames, tried) = run(method, json!({"type": method}), &case.spheres, STEPS, dt)?;
    let [first, last] = &frames[..] else {
        return Err("the run wrote other than two frames".into());
    };
    let mut moved = case.spheres.clone();
    moved["positions"] = json!(last.positions);
    let after = solve("after", fine, &moved)?;

    let in_steps = STEPS as f64 * tried.number(1, "seconds_per_step")?;
    let is_about_accuracy = |warning: &Value| warning.to_string().contains("accura");
    let warnings = tried.summary["warnings"].as_array();
    Ok(Verdict {
        by_overset,
        warned: warnings.is_some_and(|all| all.iter().any(is_about_accuracy)),
        errors: [error(&first.forces, &cold), error(&last.forces, &after)],
        seconds: in_steps.max(tried.number(1, "seconds")? - in_steps),
    })
}

fn error(found: &[[f64; 3]], expected: &[[f64; 3]]) -> f64 {
    let misses = (found.iter().zip(expected)).map(|(a, b)| [0, 1, 2].map(|i| a[i] - b[i]));
    rms(misses) / rms(expected.iter().copied()).max(1.0)
}

type Vectors = Vec<[f64; 3]>;

struct Frame {
    positions: Vectors,
    forces: Vectors,
}

/// Those of one of our own XYZ files.
fn frames(file: &Path) -> Outcome<Vec<Frame>> {
    let text = std::fs::read_to_string(file)?;
    let lines: Vec<&str> = text.lines().collect();
    let count: usize = lines.first().ok_or("the file is empty")?.trim().parse()?;
    let properties = (text.split_whitespace())
        .find_map(|word| word.strip_prefix("Properties="))
        .ok_or("the frame names no columns")?;
    let column = |frame: &[&str], name: &str| -> Outcome<Vectors> {
        let parts: Vec<_> = properties.split(':').collect();
        let before = parts.chunks_exact(3).take_while(|part| part[0] != name);
        let first = before
            .map(|part| part[2].parse::<usize>())
            .sum::<Result<usize, _>>()?;
        let vector = |line: &&str| -> Outcome<[f64; 3]> {
            let words = line.split_whitespace().skip(first).take(3);
            let numbers = words.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            Ok(numbers
                .try_into()
                .map_err(|_| format!("no column `{name}`"))?)
        };
        frame.iter().skip(2).map(vector).collect()
    };
    let frame = |lines: &[&str]| {
        Ok(Frame {
            positions: column(lines, "pos")?,
            forces: column(lines, "forces")?,
        })
    };
    lines.chunks(count + 2).map(frame).collect()
}
