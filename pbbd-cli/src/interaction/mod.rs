//! Where the forces between spheres come from.

mod auto;
mod field_model;
mod overset;
mod pair_sum;
mod spectral;
mod yukawa;

use pb_force::Need;
use pb_grid::Vector;
use pb_solve::{Accuracy, Field, Medium, Plan, SolveReport};

pub use field_model::FieldModel;
pub(crate) use field_model::problem;
pub use overset::SolverChoice;

use crate::units::Force;
use crate::{At, Configuration, Finding, Liquid, Result, State, require};

/// The settings under `interaction`.
#[typetag::serde(tag = "type")]
pub trait Interaction: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes a model, without allocating anything large. `liquid` is an
    /// error, fit to be returned, if the pipeline has no `medium`.
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>>;

    /// The accuracy that it promises, or `None` if its forces are exact.
    fn accuracy(&self) -> Option<Accuracy> {
        None
    }

    /// The same settings with another accuracy, if they have one. The stages that measure a weak
    /// force among strong ones need this.
    fn with_accuracy(&self, _accuracy: Accuracy) -> Option<Box<dyn Interaction>> {
        None
    }

    /// Whether a stage that wants an isolated pair should solve it in two dimensions, without a box.
    fn uses_pair_solver(&self) -> bool {
        false
    }

    /// Words that name a far cheaper way to solve `configuration`, if there is one. `plan` is that
    /// of its own model, unless that refused.
    fn advice(
        &self,
        _liquid: &Liquid,
        _configuration: &Configuration,
        _plan: Option<&Plan>,
    ) -> Option<String> {
        None
    }
}

crate::family!(Interaction, "interaction");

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

    /// The force per area, in kT/a³, that pushes the lower and the upper wall outwards. It is
    /// `None` in a periodic box, and from a model that does not know it.
    fn wall_pressures(&self, _configuration: &Configuration) -> Result<Option<[f64; 2]>> {
        Ok(None)
    }

    /// The free energy, in kT, whose gradient is minus the forces.
    fn free_energy(&self, configuration: &Configuration) -> Result<f64>;

    /// The charge that each sphere carries.
    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        Ok(configuration.charges.clone())
    }

    /// Further results of the last solve, for the `forces` stage to report.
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

fn default_accuracy() -> f64 {
    Accuracy::default().relative
}

fn default_force_floor() -> Force {
    Force::new(Accuracy::default().force_floor)
}

fn checked_accuracy(relative: f64, force_floor: &Force) -> Result<Accuracy> {
    Accuracy::new(relative, require::positive("force_floor", force_floor)?).at("accuracy")
}
