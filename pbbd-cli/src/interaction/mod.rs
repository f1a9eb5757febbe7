//! Where the forces between spheres come from.

use pb_grid::Vector;
use pb_solve::{Field, Medium, Plan, SolveReport};

use crate::{Configuration, Liquid, Result, State};

/// The settings under `interaction`.
#[typetag::serde(tag = "type")]
pub trait Interaction: std::fmt::Debug + Send + Sync {
    /// Checks the settings and makes a model, without allocating anything large. `liquid` is an
    /// error, fit to be returned, if the pipeline has no `medium`.
    fn build(&self, liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>>;
}

crate::family!(Interaction, "interaction");

/// Computes forces. It may start each solve from the last.
///
/// The methods that take a configuration beside `&self` need that of the last solve.
pub trait ForceModel: Send {
    /// Refuses what it cannot solve, and says what a solve would need. It is quick.
    fn plan(&self, configuration: &Configuration) -> Result<Plan>;

    /// Writes the force on each sphere to `forces`.
    fn solve(
        &mut self,
        configuration: &Configuration,
        forces: &mut [Vector],
    ) -> Result<SolveReport>;

    /// The osmotic pressure, in kT/a³, without the spheres' ideal part.
    fn pressure(&self, configuration: &Configuration) -> Result<f64>;

    /// The free energy, in kT, whose gradient is minus the forces.
    fn free_energy(&self, configuration: &Configuration) -> Result<f64>;

    /// The charge that each sphere carries.
    fn charges(&self, configuration: &Configuration) -> Result<Vec<f64>> {
        Ok(configuration.charges.clone())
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

/// Finite differences on overset grids.
#[derive(Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
struct Overset {}

crate::document!(Interaction, "overset", Overset);

#[typetag::serde(name = "overset")]
impl Interaction for Overset {
    fn build(&self, _liquid: Result<&Liquid>) -> Result<Box<dyn ForceModel>> {
        Err(crate::Error::input("this build has no overset method"))
    }
}
