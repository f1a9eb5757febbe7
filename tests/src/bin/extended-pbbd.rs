//! pbbd with one more stage and one more solver, as any downstream crate would build it.

use pb_solve::SolveError;
use pb_solve::overset::{Relaxation, Solver, System};
use pbbd_cli::units::{Dimension, Length};
use pbbd_cli::{Check, Context, Result, SolverChoice, Stage, require};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Counts the pairs of spheres whose surfaces are close.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Contacts {
    /// The widest gap that counts.
    gap: Length,
}

pbbd_cli::document!(Stage, "contacts", Contacts);

#[typetag::serde(name = "contacts")]
impl Stage for Contacts {
    fn check(&self, check: &mut Check) -> Result<()> {
        require::positive("gap", &self.gap)?;
        check.configuration().map(drop)
    }

    fn run(&self, context: &mut Context) -> Result<()> {
        let configuration = context.configuration()?;
        let mut pairs = 0;
        for (index, first) in configuration.spheres.iter().enumerate() {
            for second in &configuration.spheres[..index] {
                let offset = configuration
                    .cell
                    .nearest_image(first.position - second.position);
                pairs += usize::from(offset.norm() - first.radius - second.radius < self.gap.get());
            }
        }
        context.result("pairs", pairs, Dimension::None);
        Ok(())
    }
}

/// Multigrid cycles, of whose steps only a share is taken.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DampedMultigrid {
    damping: f64,
}

#[typetag::serde(name = "damped-multigrid")]
impl SolverChoice for DampedMultigrid {
    fn build(&self) -> Result<Box<dyn Solver>> {
        require::within("damping", self.damping, 0.0..=1.0)?;
        Ok(Box::new(self.clone()))
    }
}

impl Solver for DampedMultigrid {
    fn name(&self) -> &str {
        "damped-multigrid"
    }

    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
        let (residual, mut step) = (system.residual().to_vec(), vec![0.0; system.unknowns()]);
        system.relax(Relaxation::Multigrid, &residual, &mut step);
        system.subtract(self.damping, &step);
        Ok(1)
    }

    fn iteration_limit(&self) -> usize {
        200
    }

    fn remedy(&self) -> &str {
        "raise `damping`"
    }
}

fn main() -> std::process::ExitCode {
    pbbd_cli::main()
}
