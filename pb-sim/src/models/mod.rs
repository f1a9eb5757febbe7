//! Where the forces between spheres come from.
//!
//! | Model | Forces |
//! |---|---|
//! | [`fitted`] | A many-body potential, fitted to the solves of the next and audited against them |
//! | [`auto()`] | The cheapest of the next three that keeps the accuracy |
//! | [`pair_sum()`] | The exact force of each pair alone, summed |
//! | [`spectral`] | From the field, by spherical harmonics and Fourier modes |
//! | [`overset`] | From the field, by finite differences |
//! | [`yukawa()`] | DLVO theory, with bare or effective charges |
//!
//! [`in_blocks()`] lets any but the last solve a box that is beyond the memory.

mod auto;
mod field_model;
mod in_blocks;
mod methods;
mod pair_sum;
mod yukawa;

use std::sync::Arc;

pub use auto::{auto, fitted};
pub use field_model::FieldModel;
pub use in_blocks::{BlockSize, in_blocks};
pub use methods::{Budget, overset, pairs_look_cheaper, spectral};
pub use pair_sum::pair_sum;
use pb_force::{Block, Need};
use pb_grid::Vector;
use pb_grid::nalgebra::Matrix3;
use pb_solve::{Field, Medium, Plan, Problem, SolveReport};
pub use yukawa::{YukawaOptions, yukawa};

use crate::{Cause, Configuration, Finding, Result, State};

/// Computes forces. It may start each solve from the last.
///
/// The methods that take a configuration beside `&self` need that of the last solve.
pub trait ForceModel: Send {
    /// Says what will be wanted of every solve. A model that chooses its method must give right
    /// results without this, but can give them sooner with it.
    fn expect(&mut self, _need: Need) {}

    /// Whether the method may change from solve to solve, so that the user is told which it is.
    fn chooses_method(&self) -> bool {
        false
    }

    /// Whether it solves [tilted](pb_grid::SimulationBox::tilted) cells. One that does not must not
    /// be given any; [`check_tilt`] and [`solve_checked`] see to that.
    fn takes_tilt(&self) -> bool {
        false
    }

    /// Refuses what it cannot solve, and says what a solve would need. It is quick.
    fn plan(&self, configuration: &Configuration) -> Result<Plan>;

    /// Writes the force on each sphere to `forces`.
    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport>;

    /// Says that the next solve is of `whole` without the sphere `absent`, for a difference of
    /// forces. A model that takes its parameters from all the spheres must use those of `whole`.
    fn leave_out(&mut self, _whole: &Configuration, _absent: usize) -> Result<()> {
        Ok(())
    }

    /// The osmotic pressure, in kT/a³, without the spheres' ideal part.
    fn pressure(&self, configuration: &Configuration) -> Result<f64>;

    /// The pressure, and an estimate of its error if it has one.
    fn pressure_with_error(&self, configuration: &Configuration) -> Result<(f64, Option<f64>)> {
        Ok((self.pressure(configuration)?, None))
    }

    /// The pressure tensor, in kT/a³, and an estimate of the error of its worst component if there
    /// is one. It is `None` from a model that has no tensor.
    ///
    /// It is minus the derivative of the free energy by the strain of the box and the centres, per
    /// volume. In a periodic box a third of its trace is the [`pressure`](Self::pressure).
    fn pressure_tensor(
        &self,
        _configuration: &Configuration,
    ) -> Result<Option<(Matrix3<f64>, Option<f64>)>> {
        Ok(None)
    }

    /// The force per area, in kT/a³, that pushes the lower and the upper wall outwards. It is
    /// `None` in a periodic box, and from a model that does not know it.
    fn wall_pressures(&self, _configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        Ok(None)
    }

    /// The free energy, in kT, whose gradient is minus the forces.
    fn free_energy(&self, configuration: &Configuration) -> Result<f64>;

    /// The free energy on coarser grids, if the last solve was checked against such.
    fn coarser_free_energy(&self, _configuration: &Configuration) -> Result<Option<f64>> {
        Ok(None)
    }

    /// The charge that each sphere carries.
    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        Ok(configuration.charges.clone())
    }

    /// Whether the [`charges`](Self::charges) take no further solve. A model that denies it is saved
    /// without them, and must be able to give them after a [`restore`](Self::restore).
    fn has_charges_at_hand(&self, _configuration: &Configuration) -> bool {
        true
    }

    /// The fit behind the forces, with its audits and its potential, if there is one.
    fn fitted(&self) -> Option<&pb_fit::Fitted> {
        None
    }

    /// What gives its forces on a part of a box, if it has such a thing.
    fn into_block(self: Box<Self>) -> Option<Block> {
        None
    }

    /// Further results of the last solve.
    fn findings(&self, _configuration: &Configuration) -> Result<Vec<Finding>> {
        Ok(Vec::new())
    }

    /// Whether a solve leaves a [`field`](Self::field).
    fn has_field(&self) -> bool {
        false
    }

    /// The potential of the last solve, and the medium that it solves.
    fn field(&self) -> Option<(&dyn Field, &Medium)> {
        None
    }

    /// All that later solves depend on.
    fn save(&self) -> State {
        State::default()
    }

    /// Takes over a [`save`](Self::save). `configuration` is the last one that was solved before it.
    fn restore(&mut self, _configuration: &Configuration, _state: &State) -> Result<()> {
        Ok(())
    }
}

/// Hears of each solve, as to count them or to show their warnings.
pub type Listener = Arc<dyn Fn(&dyn ForceModel, &SolveReport) + Send + Sync>;

/// Refuses a tilted cell, unless `model` [takes](ForceModel::takes_tilt) it.
pub fn check_tilt(model: &dyn ForceModel, configuration: &Configuration) -> Result<()> {
    if !model.takes_tilt() {
        (configuration.cell).require_upright(
            "this interaction, unlike `auto`, `spectral`, `pair-sum` and `yukawa`,",
        )?;
    }
    Ok(())
}

/// [`ForceModel::solve`], which also tells the `listener`, and refuses a tilt that the model does
/// not take and a force that is not finite.
pub fn solve_checked(
    model: &mut dyn ForceModel,
    configuration: &Configuration,
    forces: &mut [Vector],
    listener: Option<&Listener>,
) -> Result<SolveReport> {
    check_tilt(model, configuration)?;
    let report = model.solve(configuration, forces)?;
    if let Some(listener) = listener {
        listener(model, &report);
    }
    match forces
        .iter()
        .position(|force| !(force.x + force.y + force.z).is_finite())
    {
        None => Ok(report),
        Some(sphere) => Err(Cause::BadForce { sphere }.into()),
    }
}

/// Why real ions may differ, in the words that [`Warning::of`](crate::Warning::of) knows.
pub(crate) fn coupling_warnings(problem: &Problem) -> Vec<String> {
    problem
        .strong_coupling()
        .iter()
        .map(ToString::to_string)
        .collect()
}
