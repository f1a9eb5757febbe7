//! The driver: draws the noise, takes a step, and subdivides it if it has to.

use pb_grid::Vector;

use crate::error::require_positive;
use crate::external::ExternalForce;
use crate::force::{AnyForce, Halt, with_any_force};
use crate::hard_core::HardCore;
use crate::mobility::{FreeDraining, Mobility};
use crate::state::{Point, Tally};
use crate::step::{Buffers, Interval, Machinery, Reach};
use crate::vigil::Vigil;
use crate::{DynamicsError, Euler, Force, Integrator, Noise, State, StepError, System, shares};

/// A step is halved at most this often.
const DEEPEST: u32 = 16;
/// A whole step may drift this far, so that a large step in a soft potential is left alone.
const DEFAULT_REACH: Reach = Reach {
    radii: 0.5,
    random_steps: 5.0,
};
/// A random step longer than this many mean distances is surely a mistake of units.
const LONGEST_RANDOM_STEP: f64 = 50.0;

/// Brownian dynamics of a [`System`]. All that a run remembers is in its [`State`].
///
/// The defaults are [`Euler`], [`FreeDraining`] and a hard core.
///
/// A step whose forces, at its start or its end, would move a sphere by more than half its radius
/// and five random steps is halved until they move none by more than half its radius. The noise is
/// never drawn again: the halves follow a Brownian bridge through the same random displacement,
/// with the mobility of the step's start.
pub struct Dynamics {
    pub(crate) integrator: Box<dyn Integrator>,
    pub(crate) machinery: Machinery,
    noise: Noise,
    reach: Reach,
    displacements: Vec<Vector>,
    next: Point,
    vigil: Vigil,
}

impl Dynamics {
    /// A dynamics with the defaults.
    pub fn new(system: System, noise: Noise) -> Self {
        Self {
            integrator: Box::new(Euler),
            noise,
            reach: DEFAULT_REACH,
            displacements: system.zeros(),
            next: Point::default(),
            vigil: Vigil::default(),
            machinery: Machinery {
                mobility: Box::new(FreeDraining::default()),
                external: Vec::new(),
                hard_core: Some(HardCore::default()),
                buffers: Buffers::new(&system),
                system,
            },
        }
    }

    /// The box and the spheres.
    pub fn system(&self) -> &System {
        &self.machinery.system
    }

    /// About how much memory a run takes, apart from that of its force.
    pub fn bytes(&self) -> f64 {
        1e3 * self.system().count() as f64 + self.machinery.mobility.bytes(self.system())
    }

    /// Whether some spheres are pinned or trapped. The motion of the centre of mass is then part
    /// of the spheres' displacements, and no drift to be removed.
    pub fn is_anchored(&self) -> bool {
        self.system().mobilities().contains(&0.0)
            || self.machinery.external.iter().any(|force| force.anchors())
    }

    /// Chooses the integrator.
    pub fn set_integrator(&mut self, integrator: Box<dyn Integrator>) {
        self.integrator = integrator;
    }

    /// Chooses the mobility, if it accepts the system.
    pub fn set_mobility(&mut self, mobility: Box<dyn Mobility>) -> Result<(), DynamicsError> {
        mobility.check(self.system())?;
        self.machinery.mobility = mobility;
        Ok(())
    }

    /// Adds a force to the caller's.
    pub fn add_external(&mut self, force: Box<dyn ExternalForce>) {
        self.machinery.external.push(force);
    }

    /// Subdivides the steps whose forces would move a sphere by more than `radii` times its radius.
    pub fn set_max_move(&mut self, radii: f64) -> Result<(), DynamicsError> {
        self.reach = Reach {
            radii: require_positive("max_move", radii)?,
            random_steps: 0.0,
        };
        Ok(())
    }

    /// Lets the spheres pass through each other and the walls.
    pub fn remove_hard_core(&mut self) {
        self.machinery.hard_core = None;
    }

    /// Checks that `dt` is positive and not absurdly long for the box.
    pub fn check_dt(&self, dt: f64) -> Result<(), DynamicsError> {
        require_positive("dt", dt)?;
        let fastest = self
            .system()
            .mobilities()
            .iter()
            .fold(0.0, |a, &b| b.max(a));
        let random_step = (2.0 * fastest * dt).sqrt();
        let absurd = random_step > LONGEST_RANDOM_STEP * self.system().mean_distance();
        match absurd && self.machinery.hard_core.is_some() {
            true => Err(DynamicsError::Invalid(format!(
                "`dt` is {dt}, in which a sphere diffuses {random_step:.2e} and passes many others; give it in Brownian times, such as 0.01"
            ))),
            false => Ok(()),
        }
    }

    /// Begins a run at `positions` with steps of `dt`. It evaluates the force once.
    pub fn start<F: Force + ?Sized>(
        &mut self,
        positions: Vec<Vector>,
        dt: f64,
        force: &mut F,
    ) -> Result<State, StepError<F::Error>> {
        with_any_force(force, |force| self.begin(positions, dt, 0, force))
    }

    /// Advances `state` by one step. After an error it is as it was.
    pub fn step<F: Force + ?Sized>(
        &mut self,
        state: &mut State,
        force: &mut F,
    ) -> Result<(), StepError<F::Error>> {
        let time = state.time();
        with_any_force(force, |force| self.advance(state, time, force))
    }

    /// A state whose noise begins with that of step number `steps`.
    pub(crate) fn begin(
        &mut self,
        positions: Vec<Vector>,
        dt: f64,
        steps: u64,
        force: &mut dyn AnyForce,
    ) -> Result<State, Halt> {
        self.check_dt(dt)?;
        let system = &self.machinery.system;
        match self.machinery.hard_core {
            Some(_) => system.check_overlaps(&positions)?,
            None => system.check_count(&positions)?,
        }
        self.machinery.mobility.update(system, &positions)?;
        let mut point = Point {
            positions,
            forces: system.zeros(),
            memory: system.zeros(),
            ..Point::default()
        };
        self.draw(steps, 0, 0.5 * dt, &mut point.memory)?;
        point.external = self.machinery.evaluate(force, &mut point, 0.0)?;
        let tally = Tally {
            force_evaluations: 1,
            ..Tally::default()
        };
        Ok(State {
            dt,
            steps,
            point,
            tally,
        })
    }

    pub(crate) fn advance(
        &mut self,
        state: &mut State,
        time: f64,
        force: &mut dyn AnyForce,
    ) -> Result<(), Halt> {
        let (system, point) = (&self.machinery.system, &state.point);
        for list in [&point.positions, &point.forces, &point.memory] {
            system.check_count(list)?;
        }
        require_positive("dt", state.dt)?;
        self.vigil.renew();
        (self.machinery.mobility).update(&self.machinery.system, &point.positions)?;

        let mut noise = std::mem::take(&mut self.displacements);
        let mut next = std::mem::take(&mut self.next);
        let mut tally = state.tally;
        let result = self.draw(state.steps, 1, 2.0 * state.dt, &mut noise);
        let result = result.and_then(|()| {
            let interval = Interval {
                end_time: time + state.dt,
                dt: state.dt,
                noise: &noise,
                reach: self.reach,
            };
            let part = (state.steps, 1);
            self.cross(interval, part, (point, &mut next), &mut tally, force)
        });
        if result.is_ok() {
            std::mem::swap(&mut state.point, &mut next);
            state.tally = tally;
            state.steps += 1;
        }
        (self.displacements, self.next) = (noise, next);
        result
    }

    /// Crosses an interval, in halves if need be. The whole step is part 1, and the halves of
    /// part n are the parts 2n and 2n + 1.
    fn cross(
        &mut self,
        interval: Interval,
        (step, part): (u64, u64),
        (from, to): (&Point, &mut Point),
        tally: &mut Tally,
        force: &mut dyn AnyForce,
    ) -> Result<(), Halt> {
        let rules: (_, &mut dyn AnyForce) = (&*self.integrator, &mut *force);
        let deepest = part.ilog2() == DEEPEST;
        match self.machinery.attempt(rules, interval, (from, to), tally) {
            Err(Halt::TooFar) if deepest => {
                let shortest = interval.dt;
                return Err(DynamicsError::StepTooLong { shortest }.into());
            }
            Err(Halt::TooFar | Halt::Jammed) if !deepest => {}
            outcome => return outcome,
        }
        tally.subdivided_steps += u64::from(part == 1);

        // Given its ends, a Brownian path's middle has a quarter of the whole variance.
        let mut bridge = self.system().zeros();
        self.draw(step, 2 * part, 0.5 * interval.dt, &mut bridge)?;
        let [first, second] = [1.0, -1.0].map(|sign| -> Vec<Vector> {
            let terms = interval.noise.iter().zip(&bridge);
            terms.map(|(whole, bow)| 0.5 * whole + sign * bow).collect()
        });
        let half = |noise, end_time| Interval {
            end_time,
            dt: 0.5 * interval.dt,
            noise,
            reach: Reach {
                random_steps: 0.0,
                ..interval.reach
            },
        };
        let mut middle = Point::default();
        let early = half(&first, interval.end_time - 0.5 * interval.dt);
        self.cross(early, (step, 2 * part), (from, &mut middle), tally, force)?;
        let late = half(&second, interval.end_time);
        self.cross(late, (step, 2 * part + 1), (&middle, to), tally, force)
    }

    /// Random displacements with the covariance `time` × M.
    fn draw(&mut self, step: u64, part: u64, time: f64, values: &mut [Vector]) -> Result<(), Halt> {
        let draw = self.noise.draw_part(step, part);
        self.machinery.mobility.noise(&draw, values)?;
        let scale = time.sqrt();
        shares::update(values, |_, value| *value *= scale);
        Ok(())
    }
}
