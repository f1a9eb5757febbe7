//! Converts the last frame of a particle file: `cargo run --example convert -- IN OUT`.
//!
//! Without arguments it writes a small crystal as GSD, and converts that to XYZ.

use std::error::Error;
use std::path::PathBuf;

use pb_files::pb_grid::{SimulationBox, Sphere};
use pb_files::{Frame, ReadOptions};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [from, to] = match <[PathBuf; 2]>::try_from(arguments) {
        Ok(paths) => paths,
        Err(arguments) if arguments.is_empty() => {
            let paths = ["crystal.gsd", "crystal.xyz"].map(PathBuf::from);
            let sites = [[1.0; 3], [4.0; 3]].map(|site| Sphere::new(site, 0.75));
            pb_files::write(
                &paths[0],
                &Frame::new(&SimulationBox::periodic([6.0; 3])?, &sites),
            )?;
            paths
        }
        Err(_) => return Err("give the file to read and the file to write".into()),
    };
    let frame = pb_files::read(&from, &ReadOptions::default())?;
    for warning in &frame.warnings {
        eprintln!("warning: {warning}");
    }
    pb_files::write(&to, &frame)?;
    println!(
        "{} spheres in a box of {:?} went to {}",
        frame.positions.len(),
        frame.lengths,
        to.display()
    );
    Ok(())
}
