//! Moves one sphere of a crystal, and prints how the spectral solves start from each other.

use pb_grid::{Lattice, Vector};
use pb_solve::overset::Overset;
use pb_solve::spectral::Spectral;
use pb_solve::{Accuracy, Medium, Method, Problem, SolveError};

fn main() -> Result<(), SolveError> {
    let (cell, spheres) = Lattice::Fcc.crystal([2; 3], 0.03, 1.0)?;
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 1.5)?);
    for sphere in spheres {
        problem.push_charged(sphere, 2000.0);
    }

    let between = 0.5 * (problem.spheres[0].position + problem.spheres[1].position);
    let mut method = Spectral::new(Accuracy::default(), Box::new(Overset::default()));
    for _ in 0..5 {
        let report = method.solve(&problem)?;
        if let Some(sample) = method.field().and_then(|field| field.sample(between)) {
            println!(
                "{} sweeps: ψ = {:.4} between the first two sites",
                report.iterations, sample.potential
            );
        }
        problem.spheres[0].position += Vector::new(0.1, 0.1, 0.0);
    }
    Ok(())
}
