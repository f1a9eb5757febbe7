//! The force between two spheres, from APBS and from our methods.
//!
//! APBS works in ångströms. The radius is 10 Å there, and the solvent's permittivity is chosen to
//! give λ_B/a its value. The permittivity inside is 1000 times lower, so no field crosses a sphere.

use std::f64::consts::PI;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::case::Case;
use super::solvers::contenders;
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;
use crate::program::{Usage, columns, installed, measure, root};

const CHARGE: f64 = 3000.0;
const KAPPA: f64 = 2.0;
const DISTANCE: f64 = 3.0;
const BJERRUM_LENGTH: f64 = 0.012;
const SIDE: f64 = DISTANCE + 2.0 + 6.0 / KAPPA;
const TARGET_ERROR: f64 = 0.01;

const ANGSTROMS: f64 = 10.0;
/// e²/(4πε₀kT) at 298.15 K, in Å.
const VACUUM_BJERRUM_LENGTH: f64 = 560.459;
/// Particles in a cubic ångström at 1 mol/L.
const MOLAR: f64 = 6.022_140_76e-4;

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let pairs = columns(
        &root().join("tests/reference/pairs.csv"),
        ["charge_1", "charge_2", "kappa", "distance", "force"],
    )?;
    let pair = pairs
        .iter()
        .find(|row| row[..4] == [CHARGE, CHARGE, KAPPA, DISTANCE]);
    let reference = pair.ok_or("pairs.csv lacks the pair")?[4];
    let title =
        format!("The force in the pair Z = {CHARGE}, κa = {KAPPA}, r = {DISTANCE}, on one thread");
    let mut table = Table::new(
        title,
        &["method", "setting", "error", "seconds", "peak memory (MB)"],
    );
    // The time in which each side first meets the target.
    let mut times = [f64::INFINITY; 2];
    let mut record = |side: usize, name: &str, setting: String, force: f64, usage: Usage| {
        let error = force / reference - 1.0;
        table.row([
            name.into(),
            setting,
            format!("{:+.2}%", 100.0 * error),
            brief(usage.seconds),
            megabytes(usage),
        ]);
        if error.abs() <= TARGET_ERROR {
            times[side] = times[side].min(usage.seconds);
        }
    };

    let apbs = installed("apbs");
    for points in [65, 129, 257]
        .into_iter()
        .take(if bench.options.quick { 1 } else { 3 })
    {
        let Some(apbs) = &apbs else { break };
        let (force, usage) = with_apbs(apbs, &bench.folder, points)?;
        record(0, "APBS", format!("{points}³"), force, usage);
    }
    // Off the axes of our grids, and far enough from the images that they add under 1e-4.
    let direction = [0.8, 0.48, 0.36];
    let positions = [[1.3; 3], direction.map(|along| 1.3 + DISTANCE * along)];
    let start = json!({"type": "particles", "box": [10.0, 9.0, 9.0], "positions": positions, "charge": CHARGE});
    let case = Case {
        name: String::new(),
        kappa: KAPPA,
        start,
    };
    for contender in contenders(bench) {
        let (setting, interaction) = &contender.rungs[0];
        let solve = case.solve(bench, interaction, 1)?;
        let force = (0..3)
            .map(|axis| (solve.forces[1][axis] - solve.forces[0][axis]) / 2.0 * direction[axis])
            .sum();
        record(1, &contender.name, setting.clone(), force, solve.run.usage);
    }

    table.note("Our times are those of the whole process. APBS's are its set-up and solve, without writing the potential.");
    table.note(match times.map(f64::is_finite) {
        _ if apbs.is_none() => "APBS is not installed; on Debian, install `apbs`.".into(),
        [true, true] => format!(
            "Our fastest method reaches 1% {} times as fast as APBS.",
            brief(times[0] / times[1])
        ),
        [false, true] => "APBS did not reach 1% on these grids.".into(),
        [_, false] => "None of our methods reached 1%.".into(),
    });
    Ok(vec![table])
}

/// The force on a grid of `points`³, and what APBS used for it.
fn with_apbs(apbs: &Path, folder: &Path, points: usize) -> Outcome<(f64, Usage)> {
    let atom = |id, x: f64| {
        format!(
            "ATOM {id} C COL {id} {} 0 0 {CHARGE} {ANGSTROMS}\n",
            x * ANGSTROMS
        )
    };
    fs::write(
        folder.join("pair.pqr"),
        atom(1, -DISTANCE / 2.0) + &atom(2, DISTANCE / 2.0),
    )?;
    let permittivity = VACUUM_BJERRUM_LENGTH / (BJERRUM_LENGTH * ANGSTROMS);
    let salt = KAPPA * KAPPA / (8.0 * PI * BJERRUM_LENGTH) / ANGSTROMS.powi(3) / MOLAR;
    let (side, inside) = (SIDE * ANGSTROMS, permittivity / 1000.0);
    let input = format!(
        "read\n mol pqr pair.pqr\nend\nelec\n mg-manual\n dime {points} {points} {points}\n glen {side} {side} {side}\n \
         gcent 0 0 0\n mol 1\n npbe\n bcfl zero\n ion charge 1 conc {salt} radius 0\n ion charge -1 conc {salt} radius 0\n \
         pdie {inside}\n sdie {permittivity}\n srfm mol\n chgm spl2\n sdens 10\n srad 0\n swin 0.3\n temp 298.15\n \
         calcenergy no\n calcforce no\n write pot dx potential\nend\nquit\n"
    );
    fs::write(folder.join("pair.in"), input)?;
    let mut command = Command::new(apbs);
    command
        .arg("pair.in")
        .current_dir(folder)
        .env("OMP_NUM_THREADS", "1");
    let usage = measure(&mut command, &folder.join(format!("apbs-{points}.log")))?;

    let timers = fs::read_to_string(folder.join("io.mc"))?;
    let timer = |name: &str| {
        let line = timers
            .lines()
            .rfind(|line| line.contains(name) && line.contains("CPU TIME"));
        line.and_then(|line| line.rsplit('=').next()?.trim().parse::<f64>().ok())
            .ok_or("APBS reported no time")
    };
    let seconds = timer("Setup timer")? + timer("Solver timer")?;
    let potential = fs::read_dir(folder)?
        .flatten()
        .map(|entry| entry.path())
        .find(|path| path.extension().is_some_and(|end| end == "dx"));
    let potential = potential.ok_or("APBS wrote no potential")?;
    let plane = mid_plane(&potential, points)?;
    fs::remove_file(potential)?;
    Ok((stress_force(&plane, points), Usage { seconds, ..usage }))
}

/// ψ on the plane between the spheres, from an OpenDX file with three values a line.
fn mid_plane(file: &Path, points: usize) -> Outcome<Vec<f64>> {
    let (first, count) = (points / 2 * points * points, points * points);
    let lines = BufReader::new(File::open(file)?)
        .lines()
        .map_while(Result::ok);
    let data = lines
        .skip_while(|line| !line.contains("data follows"))
        .skip(1 + first / 3);
    let text = data.take(count / 3 + 2).collect::<Vec<_>>().join(" ");
    let values = text
        .split_whitespace()
        .skip(first % 3)
        .take(count)
        .map(str::parse);
    let plane = values.collect::<Result<Vec<f64>, _>>()?;
    if plane.len() == count {
        Ok(plane)
    } else {
        Err("APBS's potential is cut short".into())
    }
}

/// ∫ [κ²(cosh ψ − 1) + ½|∇ψ|²] dA / (4πλ_B) over the plane, across which ψ has no slope.
fn stress_force(plane: &[f64], points: usize) -> f64 {
    let step = SIDE / (points - 1) as f64;
    let inner =
        (1..points - 1).flat_map(|row| (1..points - 1).map(move |column| row * points + column));
    let stress = |at: usize| {
        let slope = |stride: usize| (plane[at + stride] - plane[at - stride]) / (2.0 * step);
        KAPPA * KAPPA * (plane[at].cosh() - 1.0) + (slope(1).powi(2) + slope(points).powi(2)) / 2.0
    };
    inner.map(stress).sum::<f64>() * step * step / (4.0 * PI * BJERRUM_LENGTH)
}
