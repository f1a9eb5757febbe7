//! All that changes during a run.

use pb_grid::Vector;
use serde::{Deserialize, Serialize};

use crate::external::ExternalSums;

/// A run at the end of a step. A saved copy continues with the same bits, given a
/// [`Dynamics`](crate::Dynamics) with the same settings and the same forces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub(crate) dt: f64,
    pub(crate) steps: u64,
    pub(crate) point: Point,
    pub(crate) tally: Tally,
}

/// The spheres at one time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    pub positions: Vec<Vector>,
    pub forces: Vec<Vector>,
    /// The displacement that the integrator keeps for its next step.
    pub memory: Vec<Vector>,
    pub external: ExternalSums,
}

/// Sums over the steps so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub force_evaluations: u64,
    pub subdivided_steps: u64,
    pub collisions: u64,
    pub contact_virial: f64,
    #[serde(default)]
    pub wall_impulses: [f64; 2],
    /// −Σ ΔF·Δx over Σ Δx²/μ.
    pub stiffness: Ratio,
    /// Σ (μΔF)² over Σ |μΔF||Δx|: the stiffness where the forces change, however rarely they do.
    #[serde(default)]
    pub encounter_stiffness: Ratio,
    /// Σ μF², with F the force that presses a contact, over the number of contacts.
    pub contact_stiffness: Ratio,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ratio {
    above: f64,
    below: f64,
}

impl Ratio {
    pub fn add(&mut self, above: f64, below: f64) {
        self.above += above;
        self.below += below;
    }

    /// Zero while nothing has been added.
    pub fn value(&self) -> f64 {
        match self.below > 0.0 {
            true => self.above / self.below,
            false => 0.0,
        }
    }
}

impl State {
    /// The frame with the number `steps` of a recorded trajectory, whose frames are `dt` apart, for
    /// observers to look at. It knows of no collisions, and no dynamics can go on from it.
    pub fn recorded(positions: Vec<Vector>, forces: Vec<Vector>, dt: f64, steps: u64) -> Self {
        Self {
            dt,
            steps,
            point: Point {
                positions,
                forces,
                ..Point::default()
            },
            tally: Tally::default(),
        }
    }

    /// The unwrapped positions.
    pub fn positions(&self) -> &[Vector] {
        &self.point.positions
    }

    /// The forces at these positions, external ones included.
    pub fn forces(&self) -> &[Vector] {
        &self.point.forces
    }

    /// The energy and the virial of the external forces at these positions.
    pub fn external(&self) -> ExternalSums {
        self.point.external
    }

    /// The length of a step.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The steps done.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The time since the start.
    pub fn time(&self) -> f64 {
        self.steps as f64 * self.dt
    }

    /// How often the force was evaluated, the start included.
    pub fn force_evaluations(&self) -> u64 {
        self.tally.force_evaluations
    }

    /// How many steps had to be taken in parts.
    pub fn subdivided_steps(&self) -> u64 {
        self.tally.subdivided_steps
    }

    /// How often a sphere hit another or a wall.
    pub fn collisions(&self) -> u64 {
        self.tally.collisions
    }

    /// ∫ Σ r·F dt of the hard-core forces between spheres. Its rate of growth over 3V is their
    /// share of the pressure.
    pub fn contact_virial(&self) -> f64 {
        self.tally.contact_virial
    }

    /// ∫ F dt of the hard-core forces that push the lower and the upper wall of a slit outwards.
    pub fn wall_impulses(&self) -> [f64; 2] {
        self.tally.wall_impulses
    }

    /// The mean rate μk at which a displacement relaxes, from how the forces changed along the
    /// steps so far. In equilibrium it equals ⟨μF²⟩/3.
    pub fn stiffness(&self) -> f64 {
        self.tally.stiffness.value()
    }
}
