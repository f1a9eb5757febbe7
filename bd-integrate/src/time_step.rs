//! Choosing the step from the measured stiffness, and judging a step that was chosen by hand.

use pb_grid::Vector;

use crate::force::{AnyForce, Halt, with_any_force};
use crate::state::{Point, Ratio, Tally};
use crate::{Dynamics, Force, State, StepError, System};

/// The steps of the trial run. The first half warms up, and the second measures.
const TRIAL_STEPS: u64 = 24;
/// The trial run takes its noise from step numbers that no run reaches.
const FIRST_TRIAL_STEP: u64 = u64::MAX / 2;
/// Without any force, the random step along an axis is a quarter of the smallest radius.
const LONGEST_STEP: f64 = 0.03;
/// The rms drift of a step, in radii.
const LONGEST_DRIFT: f64 = 0.1;
/// For an external force that oscillates.
const STEPS_A_PERIOD: f64 = 50.0;
/// Fractions of the integrator's limit.
const CHOSEN: f64 = 0.75;
const TOLERATED: f64 = 1.5;
/// The share of the steps that may be subdivided.
const RARELY: f64 = 0.05;
/// A start far from equilibrium subdivides a few steps, which says nothing about the others.
const FEW_SUBDIVIDED: u64 = 8;

/// A sign that `dt` is too long for the forces that a run has met.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepWarning {
    /// The forces change too much within a step.
    #[non_exhaustive]
    Stiff {
        /// The mean stiffness times `dt`.
        product: f64,
        /// A step that would do.
        advised: f64,
    },
    /// Forces press spheres together, or to a wall, at gaps finer than a random step.
    #[non_exhaustive]
    PressedContacts {
        /// A step that would do.
        advised: f64,
    },
    /// Spheres now and then run into forces that are much steeper than the mean.
    #[non_exhaustive]
    SteepEncounters {
        /// A step that would do.
        advised: f64,
    },
    /// Many steps had to be subdivided.
    #[non_exhaustive]
    OftenSubdivided {
        /// Their share of all steps.
        fraction: f64,
    },
    /// An external force oscillates within a few steps.
    #[non_exhaustive]
    FastDrive {
        /// A step that would do.
        advised: f64,
    },
}

impl std::fmt::Display for StepWarning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "`dt` is too large for the forces met: ")?;
        match self {
            Self::Stiff { product, advised } => write!(
                formatter,
                "stiffness × dt is {product:.2}, which biases averages; use `dt: {advised}`"
            ),
            Self::PressedContacts { advised } => write!(
                formatter,
                "touching spheres are pressed so hard that their gaps come out too wide; use `dt: {advised}` to resolve them"
            ),
            Self::SteepEncounters { advised } => write!(
                formatter,
                "the steps do not resolve the steepest forces, as in close encounters, which biases energies and pressures; use `dt: {advised}`"
            ),
            Self::OftenSubdivided { fraction } => write!(
                formatter,
                "{:.0}% of the steps had to be subdivided; reduce it",
                100.0 * fraction
            ),
            Self::FastDrive { advised } => write!(
                formatter,
                "an external force oscillates too fast for the steps to follow; use `dt: {advised}`"
            ),
        }
    }
}

impl Dynamics {
    /// Chooses `dt` from a trial run of 24 steps from `positions`, which is then thrown away.
    ///
    /// The step is three quarters of the integrator's limit over the stiffness. That is the largest
    /// of the mean stiffness, that of single spheres in traps, and that of contacts and encounters.
    /// The forces also move a typical sphere by at most a tenth of its radius, and an oscillating
    /// force gets 50 steps a period. The step then stays as it is, since one that followed the
    /// configuration would bias equilibrium averages.
    pub fn choose_dt<F: Force + ?Sized>(
        &mut self,
        positions: &[Vector],
        force: &mut F,
    ) -> Result<f64, StepError<F::Error>> {
        with_any_force(force, |force| self.trial_run(positions, force))
    }

    /// Whether the steps so far show that `dt` is too long.
    pub fn step_warning(&self, state: &State) -> Option<StepWarning> {
        let limit = self.integrator.stiffness_limit();
        let contact_limit = self.integrator.contact_limit();
        let product = state.stiffness() * state.dt;
        let contacts = state.tally.contact_stiffness.value();
        let encounters = rare_stiffness(&state.tally);
        let fraction = state.subdivided_steps() as f64 / state.steps as f64;
        if state.dt > 4.0 * self.driven_step() {
            let advised = round_down(self.driven_step());
            Some(StepWarning::FastDrive { advised })
        } else if product > TOLERATED * limit {
            let advised = round_down(CHOSEN * limit / state.stiffness());
            Some(StepWarning::Stiff { product, advised })
        } else if fraction > RARELY && (state.subdivided_steps() > FEW_SUBDIVIDED || fraction > 0.5)
        {
            Some(StepWarning::OftenSubdivided { fraction })
        } else if contacts * state.dt > TOLERATED * contact_limit {
            let advised = round_down(CHOSEN * contact_limit / contacts);
            Some(StepWarning::PressedContacts { advised })
        } else if encounters * state.dt > TOLERATED * contact_limit {
            let advised = round_down(CHOSEN * contact_limit / encounters);
            Some(StepWarning::SteepEncounters { advised })
        } else {
            None
        }
    }

    /// The step that follows the fastest external force.
    fn driven_step(&self) -> f64 {
        let periods = self
            .machinery
            .external
            .iter()
            .filter_map(|force| force.period());
        periods.fold(f64::INFINITY, f64::min) / STEPS_A_PERIOD
    }

    fn trial_run(&mut self, positions: &[Vector], force: &mut dyn AnyForce) -> Result<f64, Halt> {
        let system = self.system().clone();
        let longest = (system.radii().iter().zip(system.mobilities()))
            .map(|(radius, mobility)| LONGEST_STEP * radius * radius / mobility)
            .reduce(f64::min)
            .filter(|step| step.is_finite())
            .unwrap_or(LONGEST_STEP)
            .min(self.driven_step());
        let product = CHOSEN * self.integrator.stiffness_limit();
        let contact_product = CHOSEN * self.integrator.contact_limit();
        let step_for = |gauge: &Gauge, tally: &Tally| {
            let drifting = LONGEST_DRIFT / gauge.speed_squares.value().sqrt();
            (longest.min(drifting))
                .min(product / gauge.stiffness(tally))
                .min(contact_product / gauge.contact_stiffness(tally))
        };

        let mut state = self.begin(positions.to_vec(), 0.01 * longest, FIRST_TRIAL_STEP, force)?;
        let mut gauge = Gauge::new(&system);
        gauge.add_forces(&system, state.forces());
        state.dt = state.dt.min(step_for(&gauge, &state.tally));
        for trial in 0..TRIAL_STEPS {
            if trial == TRIAL_STEPS / 2 {
                (gauge, state.tally) = (Gauge::new(&system), Tally::default());
            }
            let before = state.point.clone();
            self.advance(&mut state, 0.0, force)?;
            gauge.add_step(&system, &before, &state.point);
            state.dt = step_for(&gauge, &state.tally);
        }
        Ok(round_down(state.dt))
    }
}

/// The measures of stiffness that only the trial run takes.
struct Gauge {
    /// Of the drift speed in radii.
    speed_squares: Ratio,
    /// √μ F across a slit. Its mean will come to rest on a wall.
    weight: Ratio,
    /// For each sphere, Σ(μΔF)² over ΣΔx², and the least value of that ratio in any one step.
    spheres: Vec<(Ratio, Option<f64>)>,
}

impl Gauge {
    fn new(system: &System) -> Self {
        Self {
            speed_squares: Ratio::default(),
            weight: Ratio::default(),
            spheres: vec![(Ratio::default(), None); system.count()],
        }
    }

    fn add_forces(&mut self, system: &System, forces: &[Vector]) {
        for ((force, &mobility), radius) in
            forces.iter().zip(system.mobilities()).zip(system.radii())
        {
            if mobility > 0.0 {
                (self.speed_squares).add((mobility / radius * force).norm_squared(), 1.0);
                let across = if system.cell().is_slit() {
                    force.z
                } else {
                    0.0
                };
                self.weight.add(mobility.sqrt() * across, 1.0);
            }
        }
    }

    fn add_step(&mut self, system: &System, before: &Point, after: &Point) {
        self.add_forces(system, &after.forces);
        for (sphere, (mean, least)) in self.spheres.iter_mut().enumerate() {
            let moved = (after.positions[sphere] - before.positions[sphere]).norm_squared();
            let change =
                system.mobilities()[sphere] * (after.forces[sphere] - before.forces[sphere]);
            if moved > 0.0 {
                mean.add(change.norm_squared(), moved);
                let ratio = change.norm_squared() / moved;
                *least = Some(least.map_or(ratio, |least| least.min(ratio)));
            }
        }
    }

    /// A trap is stiff at every step and counts in full. A close encounter passes, and only has to
    /// stay stable.
    fn stiffness(&self, tally: &Tally) -> f64 {
        let single = |(mean, least): &(Ratio, Option<f64>)| {
            (0.25 * mean.value().sqrt()).max(least.unwrap_or(0.0).sqrt())
        };
        (self.spheres.iter().map(single)).fold(tally.stiffness.value(), f64::max)
    }

    /// Of the contacts and encounters so far, or of the contacts that the spheres' weight will make
    /// on a wall.
    fn contact_stiffness(&self, tally: &Tally) -> f64 {
        (self.weight.value().powi(2))
            .max(tally.contact_stiffness.value())
            .max(rare_stiffness(tally))
    }
}

/// Half of the encounters' stiffness, beyond the mean. It is negative where the mean tells all, as
/// in a crystal.
fn rare_stiffness(tally: &Tally) -> f64 {
    0.5 * tally.encounter_stiffness.value() - tally.stiffness.value().abs()
}

/// To two significant digits.
fn round_down(step: f64) -> f64 {
    let exponent = step.log10().floor() - 1.0;
    let digits = (step / 10_f64.powf(exponent) + 1e-9).floor();
    format!("{digits}e{exponent}").parse().unwrap_or(step)
}
