//! Successive over-relaxation.

use super::newton::{Newton, norm};
use super::vectors::zeros;
use super::{Relaxation, Solver, System};
use crate::SolveError;

/// Successive over-relaxation, as in Dobnikar et al.: a few sweeps on every shell, then on the
/// Cartesian grid, and then the grids exchange values.
///
/// The sweeps act on the second-order equations, linearized afresh at each exchange. Where that
/// plain iteration stalls, as it can at contact, the same sweeps go on as the preconditioner of a
/// Newton–Krylov method. An iteration is one sweep.
#[derive(Debug, Default)]
pub struct Sor {
    omega: Option<f64>,
    step: Vec<f64>,
    /// Exchanges in a row that gained little.
    poor_exchanges: usize,
    rescue: Newton,
}

/// So many poor exchanges in a row are a stall.
const STALL: usize = 4;

/// The share of each step that is taken, since the true equations are up to 1.6 times as stiff as
/// the second-order ones that are relaxed.
const DAMPING: f64 = 0.8;

impl Sor {
    /// With the factor ω chosen for the grids.
    pub fn new() -> Self {
        Self::default()
    }

    /// With a fixed factor ω, between 0 and 2. The paper's is 1.5.
    pub fn with_omega(omega: f64) -> Result<Self, SolveError> {
        if !(omega > 0.0 && omega < 2.0) {
            return Err(SolveError::Invalid(format!(
                "`omega` is {omega}; give a number between 0 and 2, such as 1.5, or leave it out"
            )));
        }
        Ok(Self {
            omega: Some(omega),
            ..Self::default()
        })
    }
}

impl Solver for Sor {
    fn name(&self) -> &str {
        "sor"
    }

    fn start(&mut self, system: &System) {
        self.step = zeros(system.unknowns());
        self.poor_exchanges = 0;
        self.rescue.start(system);
    }

    fn iterate(&mut self, system: &mut System) -> Result<usize, SolveError> {
        let omega = self.omega.unwrap_or(system.relaxer.suited_omega);
        // Over-relaxation rings, by |ω − 1| a sweep. That must have died down before the exchange.
        let sweeps = (0.15f64.ln() / (omega - 1.0).abs().ln())
            .ceil()
            .clamp(2.0, 200.0) as usize;
        let relaxation = Relaxation::Sor { omega, sweeps };
        if self.poor_exchanges >= STALL {
            return Ok(sweeps * self.rescue.step(system, relaxation));
        }

        system.relax_on(relaxation, None, &mut self.step);
        let before = norm(system, system.residual());
        system.subtract(DAMPING, &self.step);
        let gain = norm(system, system.residual()) / before;
        // Who fixes ω wants to see what it does, so that iteration is given up later.
        if gain < if self.omega.is_some() { 0.97 } else { 0.8 } {
            self.poor_exchanges = 0;
        } else if gain < 2.0 {
            self.poor_exchanges += 1;
        } else {
            system.subtract(-DAMPING, &self.step);
            self.poor_exchanges = STALL;
        }
        Ok(sweeps)
    }

    fn iteration_limit(&self) -> usize {
        50_000
    }

    fn remedy(&self) -> &str {
        "leave out `omega`, try the solver `newton-multigrid`, or raise `accuracy` or `force_floor`"
    }
}
