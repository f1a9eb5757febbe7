//! Observers that look at recorded frames, and not at a running dynamics.

use bd_integrate::{Force, System};
use pb_grid::{Sphere, Vector, check_spheres};
use pb_solve::{Plan, SolveReport};

use super::observers::Spheres;
use super::{Moment, Needs, Observation, Observer, Setup, Solver};
use crate::{At, Check, Configuration, Context, Error, ForceModel, Interaction, Result, require};

/// Spheres collide often enough to add to the pressure if their gaps get below this share of their
/// distance.
const NEAR_CONTACT: f64 = 0.01;

pub(crate) struct Replay<'a> {
    observers: &'a [Box<dyn Observer>],
    interaction: Option<&'a dyn Interaction>,
    observations: Vec<Box<dyn Observation>>,
    origins: Vec<Vector>,
    dt: f64,
    solver: Option<Solver>,
}

fn setup<'a>(system: &'a System, start: &'a Configuration, dt: f64) -> Setup<'a> {
    Setup {
        system,
        start,
        dt,
        is_anchored: false,
        is_recorded: true,
    }
}

impl<'a> Replay<'a> {
    /// Checks the `observers` for a file of at least so many `frames`.
    pub fn check(
        check: &mut Check,
        observers: &[Box<dyn Observer>],
        start: &Configuration,
        dt: f64,
        frames: u64,
    ) -> Result<()> {
        let system = start.system()?;
        for (index, observer) in observers.iter().enumerate() {
            let (sampling, skip) = (observer.sampling(), observer.sampling().first());
            let remedy = format_args!("{skip} leaves out all {frames} frames; lower it");
            (require::that("skip", skip < frames, remedy))
                .and_then(|()| sampling.check(frames))
                .and_then(|()| observer.check(check, &setup(&system, start, dt)))
                .at(index)
                .at("observe")?;
        }
        Ok(())
    }

    pub fn begin(
        context: &mut Context,
        observers: &'a [Box<dyn Observer>],
        interaction: Option<&'a dyn Interaction>,
        start: &Configuration,
        dt: f64,
    ) -> Result<Self> {
        let (system, mut observations) = (start.system()?, Vec::new());
        for (index, observer) in observers.iter().enumerate() {
            let observation = observer.begin(context, &setup(&system, start, dt), None);
            observations.push(observation.at(index).at("observe")?);
        }
        Ok(Self {
            observers,
            interaction,
            observations,
            origins: start.positions(),
            dt,
            solver: None,
        })
    }

    /// Shows the frame with the number `frame` to the observers that are due.
    pub fn look(
        &mut self,
        context: &Context,
        frame: u64,
        configuration: Configuration,
    ) -> Result<()> {
        let due =
            || (self.observers.iter().enumerate()).filter(|(_, one)| one.sampling().is_due(frame));
        let mut forces = vec![Vector::zeros(); configuration.spheres.len()];
        let mut spheres = Spheres::Recorded(&configuration);
        if due().any(|(_, observer)| observer.needs() == Needs::Forces) {
            // A model may keep what it has prepared for the spheres of its last solve.
            let kept =
                (self.solver.take()).filter(|last| are_alike(last.configuration(), &configuration));
            let mut solver = match kept {
                Some(last) => last,
                None => (context.forces(self.interaction)?).into_solver(configuration.clone()),
            };
            solver.evaluate(&configuration.positions(), &mut forces)?;
            spheres = Spheres::Solved(self.solver.insert(solver));
        }
        if due().any(|(_, observer)| observer.typetag_name() == "pressure")
            && touches(&configuration)
        {
            context.warn("spheres come near contact, and frames do not show their collisions, so `pressure` lacks the share of the hard cores");
        }
        let moment = Moment {
            system: &configuration.system()?,
            state: &bd_integrate::State::recorded(
                configuration.positions(),
                forces,
                self.dt,
                frame,
            ),
            origins: &self.origins,
            spheres,
        };
        due().try_for_each(|(index, _)| {
            self.observations[index]
                .sample(&moment)
                .at(index)
                .at("observe")
        })
    }

    pub fn finish(self, context: &mut Context) -> Result<()> {
        (self.observations.iter()).try_for_each(|observation| observation.finish(context))
    }
}

/// Whether the spheres differ in their positions alone.
fn are_alike(first: &Configuration, second: &Configuration) -> bool {
    let radius = |sphere: &Sphere| sphere.radius;
    (first.spheres.iter().map(radius)).eq(second.spheres.iter().map(radius))
        && first.cell == second.cell
        && (first.walls.iter().zip(&second.walls))
            .all(|(a, b)| a.charge_density == b.charge_density)
        && (first.species.iter().map(|one| &one.name))
            .eq(second.species.iter().map(|one| &one.name))
        && (&first.charges, &first.kinds) == (&second.charges, &second.kinds)
}

fn touches(configuration: &Configuration) -> bool {
    let swollen: Vec<_> = (configuration.spheres.iter())
        .map(|sphere| Sphere::new(sphere.position, (1.0 + NEAR_CONTACT) * sphere.radius))
        .collect();
    check_spheres(&configuration.cell, &swollen).is_err()
}

/// The model of a frame for which no observer needs forces.
pub(super) struct Unsolved;

fn unsolved<T>() -> Result<T> {
    Err(Error::failure(
        "the observer asks for forces, though its `needs` do not",
    ))
}

impl ForceModel for Unsolved {
    fn plan(&self, _: &Configuration) -> Result<Plan> {
        unsolved()
    }

    fn solve(&mut self, _: &Configuration, _: &mut [Vector]) -> Result<SolveReport> {
        unsolved()
    }

    fn pressure(&self, _: &Configuration) -> Result<f64> {
        unsolved()
    }

    fn free_energy(&self, _: &Configuration) -> Result<f64> {
        unsolved()
    }
}
