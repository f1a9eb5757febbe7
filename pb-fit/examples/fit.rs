//! Moves a crystal at low salt with a fitted potential, and prints its audits.

use bd_integrate::{Dynamics, Noise, System};
use pb_fit::Fitted;
use pb_grid::{Lattice, Vector};
use pb_solve::overset::Overset;
use pb_solve::spectral::Spectral;
use pb_solve::{Accuracy, Medium, Problem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (cell, sites) = Lattice::Fcc.crystal([3; 3], 0.03, 1.0)?;
    let mut problem = Problem::new(cell, Medium::with_salt(0.012, 0.2)?);
    (sites.iter()).for_each(|&site| problem.push_charged(site, 1000.0));
    let accuracy = Accuracy::default();
    let mut fitted = Fitted::new(accuracy, false, move || {
        Ok(Box::new(Spectral::new(
            accuracy,
            Box::new(Overset::default()),
        )))
    });

    let mut force = |positions: &[Vector], forces: &mut [Vector]| {
        for (sphere, &position) in problem.spheres.iter_mut().zip(positions) {
            sphere.position = position;
        }
        fitted.solve(&problem, forces).map(drop)
    };
    let mut dynamics = Dynamics::new(System::new(cell, vec![1.0; sites.len()])?, Noise::new(7));
    let start = sites.iter().map(|site| site.position).collect();
    let mut state = dynamics.start(start, 0.002, &mut force)?;
    for _ in 0..10_000 {
        dynamics.step(&mut state, &mut force)?;
    }
    for audit in fitted.audits().iter().filter(|audit| audit.was_in_use) {
        println!(
            "step {:5}: off by {:.2}%",
            audit.evaluation,
            100.0 * audit.error
        );
    }
    Ok(())
}
