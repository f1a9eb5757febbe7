//! How reading and writing grow with the number of particles and of frames.

use serde_json::json;

use super::case::{Case, brownian, with};
use super::table::{brief, megabytes};
use super::{Bench, Table};
use crate::Outcome;

const EXTENSIONS: [&str; 3] = ["xyz", "lammpstrj", "gsd"];

pub fn run(bench: &Bench) -> Outcome<Vec<Table>> {
    let header = [
        "spheres",
        "frames",
        "what",
        "seconds",
        "time / that of the first size",
        "peak memory (MB)",
    ];
    let mut table = Table::new(
        "Writing trajectories, and reading their last frame",
        &header,
    );
    let (cells, frames) = if bench.options.quick {
        (3, 10)
    } else {
        (15, 500)
    };
    // Each pair of sizes differs tenfold: first in spheres, then in frames.
    for sizes in [
        [([cells; 3], 1), ([10 * cells, cells, cells], 1)],
        [([3; 3], frames), ([3; 3], 10 * frames)],
    ] {
        let mut first_times = Vec::new();
        for (cells, frames) in sizes {
            let crystal = Case::crystal(1, 0.0, 1.0);
            let case = Case {
                start: with(&crystal.start, "cells", cells.to_vec()),
                ..crystal
            };
            let observers = EXTENSIONS.map(|extension| json!({"type": "trajectory", "every": 1, "file": format!("frames.{extension}")}));
            let stage = with(&brownian(frames - 1), "observe", observers.to_vec());
            let written = case.run(bench, &json!({"type": "yukawa"}), &[stage], 1)?;
            let mut usages = vec![("run, and write all three".to_owned(), written.usage)];
            for extension in EXTENSIONS {
                let file = written.folder.join("frames").with_extension(extension);
                let reading = Case {
                    start: json!({"type": "read", "file": file}),
                    ..case.clone()
                };
                usages.push((
                    format!("read .{extension}"),
                    reading
                        .run(bench, &json!({"type": "yukawa"}), &[], 1)?
                        .usage,
                ));
                std::fs::remove_file(file)?;
            }
            first_times.extend(usages.iter().map(|(_, usage)| usage.seconds));
            for ((what, usage), first) in usages.into_iter().zip(&first_times) {
                let sizes =
                    [4 * cells.iter().product::<usize>(), frames].map(|number| number.to_string());
                table.row(sizes.into_iter().chain([
                    what,
                    brief(usage.seconds),
                    brief(usage.seconds / first),
                    megabytes(usage),
                ]));
            }
        }
    }
    Ok(vec![table])
}
