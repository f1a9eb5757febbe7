//! Solves for two unlike spheres with each solver, and prints the potential between them.

use pb_grid::{SimulationBox, Sphere, Vector};
use pb_solve::overset::{NewtonMultigrid, Overset, Settings, Solver, Sor};
use pb_solve::{Medium, Method, Problem, SolveError};

fn main() -> Result<(), SolveError> {
    let mut problem = Problem::new(
        SimulationBox::periodic([16.0; 3])?,
        Medium::with_salt(0.012, 1.0)?,
    );
    problem.push_charged(Sphere::new([6.0, 8.0, 8.0], 1.0), 1000.0);
    problem.push_charged(Sphere::new([9.0, 8.0, 8.0], 0.5), -80.0);

    let solvers: [Box<dyn Solver>; 2] = [Box::new(Sor::new()), Box::new(NewtonMultigrid::new())];
    for solver in solvers {
        let name = solver.name().to_owned();
        let mut method = Overset::new(Settings::default(), solver)?;
        let report = method.solve(&problem)?;
        println!(
            "{name}: {} iterations, {} unknowns",
            report.iterations, report.unknowns
        );
        for x in [7.0, 7.5, 8.0, 8.5] {
            if let Some(sample) = method
                .field()
                .and_then(|field| field.sample(Vector::new(x, 8.0, 8.0)))
            {
                println!("  ψ = {:6.3} at x = {x}", sample.potential);
            }
        }
    }
    Ok(())
}
