//! Moving spheres down to the nearest configuration without forces.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use crate::error::require_positive;
use crate::external::ExternalForce;
use crate::force::{AnyForce, Halt, total_force, with_any_force};
use crate::hard_core::HardCore;
use crate::{DynamicsError, Force, StepError, System};

/// Descent along the forces with the step lengths of Barzilai and Borwein, which needs no energy
/// and one force evaluation a step:
///
/// ```text
/// x' = x + τ μ F,    τ = −Δx·ΔF / ΔF·μΔF   from the step before
/// ```
///
/// Contacts and walls bear what presses on them, so `F` is the force that is left. No sphere moves
/// more than `max_move` in a step, so that the descent stays in its valley. External forces are
/// those of time zero.
pub struct Relaxation {
    system: System,
    external: Vec<Box<dyn ExternalForce>>,
    hard_core: HardCore,
    max_move: f64,
    rest_gap: f64,
}

/// A relaxation at the end of a step. A saved copy continues with the same bits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Descent {
    positions: Vec<Vector>,
    forces: Vec<Vector>,
    step_time: f64,
    residual: f64,
    steps: u64,
}

impl Descent {
    /// The unwrapped positions.
    pub fn positions(&self) -> &[Vector] {
        &self.positions
    }

    /// The forces at these positions, with the external ones and without those of contacts.
    pub fn forces(&self) -> &[Vector] {
        &self.forces
    }

    /// The largest force on a movable sphere that no contact bears.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The steps done.
    pub fn steps(&self) -> u64 {
        self.steps
    }
}

impl Relaxation {
    /// Steps of at most 0.2, and resting gaps of 10⁻³, times the smallest radius.
    pub fn new(system: System) -> Self {
        let smallest = system.radii().iter().copied().fold(f64::INFINITY, f64::min);
        Self {
            system,
            external: Vec::new(),
            hard_core: HardCore::default(),
            max_move: 0.2 * smallest,
            rest_gap: 1e-3 * smallest,
        }
    }

    /// Adds a force to the caller's.
    pub fn add_external(&mut self, force: Box<dyn ExternalForce>) {
        self.external.push(force);
    }

    /// Sets the gap at which spheres come to rest on each other and on walls.
    pub fn set_rest_gap(&mut self, gap: f64) -> Result<(), DynamicsError> {
        if require_positive("rest_gap", gap)? > self.system.largest_radius() {
            return Err(DynamicsError::Invalid(format!(
                "`rest_gap` is {gap}; give a gap below the radius, such as 0.01"
            )));
        }
        self.rest_gap = gap;
        Ok(())
    }

    /// Begins at `positions`. It evaluates the force once.
    pub fn start<F: Force + ?Sized>(
        &mut self,
        positions: Vec<Vector>,
        force: &mut F,
    ) -> Result<Descent, StepError<F::Error>> {
        self.system.check_overlaps(&positions)?;
        with_any_force(force, |force| self.arrive(positions, 0.01, 0, force))
    }

    /// Takes one step. The caller stops when the [`residual`](Descent::residual) is small enough.
    pub fn step<F: Force + ?Sized>(
        &mut self,
        descent: &mut Descent,
        force: &mut F,
    ) -> Result<(), StepError<F::Error>> {
        self.system.check_count(&descent.positions)?;
        self.system.check_count(&descent.forces)?;
        *descent = with_any_force(force, |force| self.descend(descent, force))?;
        Ok(())
    }

    fn descend(&mut self, from: &Descent, force: &mut dyn AnyForce) -> Result<Descent, Halt> {
        let before =
            self.net_forces(&from.positions, &from.forces, from.step_time, self.rest_gap)?;
        let mut flights: Vec<Vector> = (before.iter().zip(self.system.mobilities()))
            .map(|(force, mobility)| mobility * from.step_time * force)
            .collect();
        let longest = flights.iter().map(Vector::norm).fold(0.0, f64::max);
        let shortening = (self.max_move / longest).min(1.0);
        flights.iter_mut().for_each(|flight| *flight *= shortening);
        let mut positions = from.positions.clone();
        (self.hard_core).fly(&self.system, &mut positions, &mut flights)?;
        let mut to = self.arrive(positions, from.step_time, from.steps + 1, force)?;

        let after = self.net_forces(&to.positions, &to.forces, from.step_time, self.rest_gap)?;
        let (mut work, mut change) = (0.0, 0.0);
        for (sphere, mobility) in self.system.mobilities().iter().enumerate() {
            let drop = before[sphere] - after[sphere];
            work += drop.dot(&(to.positions[sphere] - from.positions[sphere]));
            change += mobility * drop.norm_squared();
        }
        // Where the curvature is not positive, only `max_move` limits the step.
        to.step_time = match work > 0.0 && (work / change).is_normal() {
            true => (work / change).max(0.1 * shortening * from.step_time),
            false => 2.0 * shortening * from.step_time,
        }
        .min(1e6);
        Ok(to)
    }

    fn arrive(
        &mut self,
        positions: Vec<Vector>,
        step_time: f64,
        steps: u64,
        force: &mut dyn AnyForce,
    ) -> Result<Descent, Halt> {
        let mut forces = self.system.zeros();
        let sources = (force, &mut self.external[..]);
        total_force(&self.system, sources, &positions, 0.0, &mut forces)?;
        // So short a step closes only the gaps that are within a hundredth of their rest.
        let strongest = forces.iter().map(Vector::norm).fold(1.0, f64::max);
        let instant = 1e-2 * self.rest_gap * self.max_move / strongest;
        let net = self.net_forces(&positions, &forces, instant, 1.01 * self.rest_gap)?;
        let residual = (net.iter().zip(self.system.mobilities()))
            .filter(|&(_, &mobility)| mobility > 0.0)
            .map(|(force, _)| force.norm())
            .fold(0.0, f64::max);
        Ok(Descent {
            positions,
            forces,
            step_time,
            residual,
            steps,
        })
    }

    fn net_forces(
        &mut self,
        positions: &[Vector],
        forces: &[Vector],
        step_time: f64,
        rest_gap: f64,
    ) -> Result<Vec<Vector>, Halt> {
        let mut net = forces.to_vec();
        let limits = (step_time, self.max_move, rest_gap);
        (self.hard_core).rest(&self.system, positions, limits, &mut net)?;
        Ok(net)
    }
}
