//! Measurements of a running [`Simulation`]. Those of structure and transport, which need the
//! positions alone, are in [`bd_integrate::observe`].

use bd_integrate::observe::{BlockAverages, Estimate, mean_square_displacement};
use bd_integrate::{State, System};
use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use crate::{Result, Simulation};

/// The root of the mean square length.
pub fn rms(vectors: &[Vector]) -> f64 {
    let squares: f64 = vectors.iter().map(Vector::norm_squared).sum();
    (squares / vectors.len().max(1) as f64).sqrt()
}

/// The rms displacement from the start over the mean distance (V/N)^⅓, without the drift of the
/// centre of mass.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lindemann {
    squares: BlockAverages,
    mean_distance: f64,
}

impl Default for Lindemann {
    fn default() -> Self {
        Self {
            squares: BlockAverages::new(1),
            mean_distance: 0.0,
        }
    }
}

impl Lindemann {
    /// A Yukawa crystal melts at this ratio.
    pub const LIMIT: f64 = 0.19;

    /// Looks at the spheres.
    pub fn sample(&mut self, simulation: &Simulation) {
        let positions = simulation.state().positions();
        self.squares.push(&[mean_square_displacement(
            simulation.origins(),
            positions,
            true,
        )]);
        self.mean_distance = simulation.system().mean_distance();
    }

    /// The ratio over the later half of the samples. It is `reliable` if that half was steady.
    pub fn ratio(&self) -> Option<Estimate> {
        Some(Self::of(self.squares.late_estimate(0)?, self.mean_distance))
    }

    /// The ratio for a `plateau` of the mean square displacement.
    pub fn of(mut plateau: Estimate, mean_distance: f64) -> Estimate {
        let root = plateau.mean.sqrt();
        plateau.error = (plateau.error.filter(|_| root > 0.0)).map(|error| 0.5 * error / root);
        plateau.mean = root;
        plateau.scaled(1.0 / mean_distance)
    }

    /// The mean square displacement at the [`LIMIT`](Self::LIMIT).
    #[doc(hidden)]
    pub fn limiting_square(mean_distance: f64) -> f64 {
        (Self::LIMIT * mean_distance).powi(2)
    }
}

/// The osmotic pressure at one moment, in kT/a³ above the reservoir's:
///
/// ```text
/// P = N/V + P_interaction + (virial of the collisions and the van der Waals forces)/3V
/// ```
///
/// Collisions are counted since the last sample, so a first sample lacks them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pressure {
    time: f64,
    /// Of all collisions so far.
    virial: f64,
    pressures: [f64; 3],
}

impl Pressure {
    /// The pressure of `simulation`, with the collisions since the `last` sample.
    pub fn of(simulation: &Simulation, last: Option<Self>) -> Result<Self> {
        let solver = simulation.solver();
        let interaction = solver.solved_model()?.pressure(solver.configuration())?;
        Ok(Self::new(
            simulation.system(),
            simulation.state(),
            interaction,
            last,
        ))
    }

    /// The same from its parts. `interaction` is the model's [pressure](crate::ForceModel::pressure).
    pub fn new(system: &System, state: &State, interaction: f64, last: Option<Self>) -> Self {
        let (time, virial) = (state.time(), state.contact_virial());
        let collisions = (last.filter(|last| last.time < time))
            .map_or(0.0, |last| (virial - last.virial) / (time - last.time));
        let volume = system.cell().volume();
        let contact = (collisions + state.external().virial) / (3.0 * volume);
        let total = system.count() as f64 / volume + interaction + contact;
        Self {
            time,
            virial,
            pressures: [total, interaction, contact],
        }
    }

    /// The total, the interaction's part, and that of collisions and van der Waals forces.
    pub fn parts(&self) -> [f64; 3] {
        self.pressures
    }
}

/// The force per area on the walls of a slit at one moment, with collisions as for [`Pressure`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WallPressure {
    time: f64,
    /// Of all collisions so far.
    impulses: [f64; 2],
    pressures: [f64; 2],
}

impl WallPressure {
    /// `interaction` is the model's [part](crate::ForceModel::wall_pressures).
    pub fn new(system: &System, state: &State, interaction: [f64; 2], last: Option<Self>) -> Self {
        let (time, impulses) = (state.time(), state.wall_impulses());
        let [x, y, _] = system.cell().lengths();
        let pressures = [0, 1].map(|wall| {
            let collisions = (last.filter(|last| last.time < time)).map_or(0.0, |last| {
                (impulses[wall] - last.impulses[wall]) / (time - last.time)
            });
            interaction[wall] + (collisions + state.external().wall_forces[wall]) / (x * y)
        });
        Self {
            time,
            impulses,
            pressures,
        }
    }

    /// On the lower and on the upper wall.
    pub fn parts(&self) -> [f64; 2] {
        self.pressures
    }
}
