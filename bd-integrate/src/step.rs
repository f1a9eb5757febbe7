//! The moves from which an integrator builds a step.

use pb_grid::Vector;

use crate::external::{ExternalForce, ExternalSums};
use crate::force::{AnyForce, Halt, total_force};
use crate::hard_core::{Collision, HardCore, Support};
use crate::mobility::Mobility;
use crate::state::{Point, Tally};
use crate::{Integrator, System, shares};

/// With hydrodynamics a flight is cut into legs with about this many collisions a sphere.
const COLLISIONS_A_LEG: f64 = 0.03;
const MOST_LEGS: f64 = 16.0;

/// A step cannot go on as planned. An [`Integrator`](crate::Integrator) just passes this on.
#[derive(Debug)]
pub struct Interrupted(pub(crate) Halt);

/// The displacements of one sphere that an integrator can combine.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Terms {
    /// M F dt at the start of the step.
    pub drift: Vector,
    /// M F dt with the forces of [`Step::use_as_prediction`]; before that, the same as `drift`.
    pub predicted_drift: Vector,
    /// The random displacement of the whole step, with covariance 2 M dt.
    pub noise: Vector,
    /// What [`Step::remember_flight`] last kept. It starts as half an independent `noise`.
    pub memory: Vector,
}

/// The parts of a dynamics that a step uses.
pub(crate) struct Machinery {
    pub system: System,
    pub mobility: Box<dyn Mobility>,
    pub external: Vec<Box<dyn ExternalForce>>,
    pub hard_core: Option<HardCore>,
    pub buffers: Buffers,
}

pub(crate) struct Buffers {
    drift: Vec<Vector>,
    predicted_drift: Vec<Vector>,
    forces: Vec<Vector>,
    flight: Vec<Vector>,
    /// The positions and the flights at the start of a leg.
    takeoff: [Vec<Vector>; 2],
    /// What the liquid carried over to other spheres from the collisions of the last flight.
    carried: Vec<Vector>,
}

impl Buffers {
    pub fn new(system: &System) -> Self {
        Self {
            drift: system.zeros(),
            predicted_drift: system.zeros(),
            forces: system.zeros(),
            flight: system.zeros(),
            takeoff: [system.zeros(), system.zeros()],
            carried: system.zeros(),
        }
    }

    fn add_carried(&mut self, factor: f64) {
        add(&mut self.flight, &self.carried, factor);
    }
}

/// How far the forces may move a sphere in one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// In radii of the sphere.
    pub radii: f64,
    /// In random steps √(2μ dt). The larger of the two holds.
    pub random_steps: f64,
}

/// One step, or a part of one.
#[derive(Clone, Copy)]
pub(crate) struct Interval<'a> {
    pub end_time: f64,
    pub dt: f64,
    pub noise: &'a [Vector],
    pub reach: Reach,
}

/// The momentum that collisions pass on.
#[derive(Clone, Copy, Default)]
struct Transfer {
    /// ∫ Σ r·F dt between spheres.
    virial: f64,
    /// ∫ F dt on the lower and the upper wall.
    walls: [f64; 2],
}

impl std::ops::AddAssign for Transfer {
    fn add_assign(&mut self, other: Self) {
        self.virial += other.virial;
        self.walls = [0, 1].map(|wall| self.walls[wall] + other.walls[wall]);
    }
}

/// A step in the making.
pub struct Step<'a> {
    machinery: &'a mut Machinery,
    force: &'a mut dyn AnyForce,
    interval: Interval<'a>,
    from: &'a Point,
    to: &'a mut Point,
    tally: &'a mut Tally,
    predicted: bool,
    /// Of the flights since the spheres were last at the start.
    collisions: u64,
    transfer: Transfer,
    /// What the last flight's collisions add to that if it is remembered.
    turned_transfer: Transfer,
    /// The sums of the encounter stiffness. Predictions count, since they probe deepest.
    encounters: [f64; 2],
}

impl Step<'_> {
    /// Moves each sphere by `displacement`, along a straight line that elastic collisions with
    /// other spheres and the walls can turn.
    pub fn fly(&mut self, displacement: impl Fn(Terms) -> Vector) -> Result<(), Interrupted> {
        self.plan_flight(&displacement);
        self.turned_transfer = Transfer::default();
        let coupled = self.machinery.mobility.is_coupled();
        if coupled {
            self.mark_takeoff();
        }
        self.launch()?;
        match coupled && !self.machinery.collisions().is_empty() {
            true => self.fly_again_in_legs()?,
            false => self.count_collisions(0.0, 1.0),
        }
        Ok(())
    }

    /// The liquid passes a collision on to all other spheres. Without that the walls of the allowed
    /// region would reflect at the wrong angle, and the equilibrium would be off. A trial of each
    /// leg finds its collisions, and the leg is then flown with what they pass on. That is exact
    /// for a lone collision, so the legs are short where there are many.
    fn fly_again_in_legs(&mut self) -> Result<(), Interrupted> {
        let others = (self.machinery.collisions().len() - 1) as f64;
        let legs = others / (COLLISIONS_A_LEG * self.to.positions.len() as f64);
        let legs = legs.ceil().clamp(1.0, MOST_LEGS);
        self.return_to_takeoff();
        (self.machinery.buffers.flight.iter_mut()).for_each(|flight| *flight /= legs);
        for legs_left in (0..legs as u32).rev() {
            self.mark_takeoff();
            self.launch()?;
            if self.machinery.collisions().is_empty() {
                continue;
            }
            self.machinery.carry(|collision| 1.0 - collision.time);
            self.return_to_takeoff();
            self.machinery.buffers.add_carried(1.0);
            self.launch()?;
            self.machinery.buffers.add_carried(-1.0);
            self.machinery.carry(|_| 1.0);
            self.machinery.buffers.add_carried(1.0);
            self.count_collisions(f64::from(legs_left), legs);
        }
        (self.machinery.buffers.flight.iter_mut()).for_each(|flight| *flight *= legs);
        Ok(())
    }

    fn mark_takeoff(&mut self) {
        let buffers = &mut self.machinery.buffers;
        buffers.takeoff[0].copy_from_slice(&self.to.positions);
        buffers.takeoff[1].copy_from_slice(&buffers.flight);
    }

    fn return_to_takeoff(&mut self) {
        let buffers = &mut self.machinery.buffers;
        self.to.positions.copy_from_slice(&buffers.takeoff[0]);
        buffers.flight.copy_from_slice(&buffers.takeoff[1]);
    }

    /// An impulse acts for the rest of its own leg and for all that are left.
    fn count_collisions(&mut self, legs_left: f64, legs: f64) {
        self.collisions += self.machinery.collisions().len() as u64;
        self.transfer += self.machinery.transfer(|hit| 1.0 - hit.time + legs_left);
        self.turned_transfer += self.machinery.transfer(|_| legs);
    }

    /// Evaluates the forces where the spheres are now, for [`Terms::predicted_drift`], and puts
    /// the spheres back to the start of the step.
    pub fn use_as_prediction(&mut self) -> Result<(), Interrupted> {
        self.evaluate().map_err(Interrupted)?;
        let machinery = &mut *self.machinery;
        // Contacts are judged at the start, since the drift will act from there.
        let supported = machinery.support(&self.from.positions, &self.to.forces, &self.interval);
        supported.map_err(Interrupted)?;
        let buffers = &mut machinery.buffers;
        (machinery.mobility).apply(&buffers.forces, &mut buffers.predicted_drift);
        self.to.positions.copy_from_slice(&self.from.positions);
        (self.predicted, self.collisions, self.transfer) = (true, 0, Transfer::default());
        Ok(())
    }

    /// Keeps the displacement of the last flight, as its collisions turned it, for the next step's
    /// [`Terms::memory`].
    pub fn remember_flight(&mut self) {
        self.to
            .memory
            .copy_from_slice(&self.machinery.buffers.flight);
        self.transfer += self.turned_transfer;
    }

    fn plan_flight(&mut self, displacement: &impl Fn(Terms) -> Vector) {
        let buffers = &mut self.machinery.buffers;
        let predicted = match self.predicted {
            true => &buffers.predicted_drift,
            false => &buffers.drift,
        };
        for (sphere, flight) in buffers.flight.iter_mut().enumerate() {
            *flight = displacement(Terms {
                drift: self.interval.dt * buffers.drift[sphere],
                predicted_drift: self.interval.dt * predicted[sphere],
                noise: self.interval.noise[sphere],
                memory: self.from.memory[sphere],
            });
        }
    }

    fn launch(&mut self) -> Result<(), Interrupted> {
        let machinery = &mut *self.machinery;
        let (positions, flight) = (&mut self.to.positions, &mut machinery.buffers.flight);
        match &mut machinery.hard_core {
            Some(hard_core) => hard_core.fly(&machinery.system, positions, flight),
            None => {
                add(positions, flight, 1.0);
                Ok(())
            }
        }
        .map_err(Interrupted)
    }

    fn evaluate(&mut self) -> Result<(), Halt> {
        self.tally.force_evaluations += 1;
        let time = self.interval.end_time;
        self.to.external = self.machinery.evaluate(self.force, self.to, time)?;
        let (from, to) = (self.from, &*self.to);
        let mobilities = self.machinery.system.mobilities();
        let encounters = sum_of_two(mobilities.len(), |sphere| {
            let change = mobilities[sphere] * (to.forces[sphere] - from.forces[sphere]);
            let (square, moved) = (
                change.norm_squared(),
                to.positions[sphere] - from.positions[sphere],
            );
            [square, (square * moved.norm_squared()).sqrt()]
        });
        self.encounters = [0, 1].map(|at| self.encounters[at] + encounters[at]);
        Ok(())
    }
}

impl Machinery {
    /// Takes one whole step from `from` to `to`, or says that it must be subdivided.
    pub fn attempt(
        &mut self,
        (integrator, force): (&dyn Integrator, &mut dyn AnyForce),
        interval: Interval,
        (from, to): (&Point, &mut Point),
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let support = self.support(&from.positions, &from.forces, &interval)?;
        (self.mobility).apply(&self.buffers.forces, &mut self.buffers.drift);
        to.positions.clone_from(&from.positions);
        to.memory.clone_from(&from.memory);
        to.forces.resize(from.forces.len(), Vector::zeros());
        let mut step = Step {
            machinery: self,
            force,
            interval,
            from,
            to,
            tally,
            predicted: false,
            collisions: 0,
            transfer: Transfer::default(),
            turned_transfer: Transfer::default(),
            encounters: [0.0; 2],
        };
        integrator.step(&mut step).map_err(|halt| halt.0)?;
        step.evaluate()?;
        let (collisions, transfer) = (step.collisions, step.transfer);
        let [squares, products] = step.encounters;
        // Landing where the next step would be absurd shows that this one was too long.
        if interval.is_exceeded(&self.system, &to.forces) {
            self.support(&to.positions, &to.forces, &interval)?;
        }

        tally.collisions += collisions;
        tally.contact_virial += transfer.virial + support.virial * interval.dt;
        for (wall, impulse) in tally.wall_impulses.iter_mut().enumerate() {
            *impulse += transfer.walls[wall] + support.wall_forces[wall] * interval.dt;
        }
        tally.encounter_stiffness.add(squares, products);
        (tally.contact_stiffness).add(support.stiffness, support.contacts as f64);
        let radii = self.system.radii();
        let [work, squares] = sum_of_two(radii.len(), |sphere| {
            let moved = to.positions[sphere] - from.positions[sphere];
            let work = (from.forces[sphere] - to.forces[sphere]).dot(&moved);
            [work, radii[sphere] * moved.norm_squared()]
        });
        tally.stiffness.add(work, squares);
        Ok(())
    }

    pub fn evaluate(
        &mut self,
        force: &mut dyn AnyForce,
        point: &mut Point,
        time: f64,
    ) -> Result<ExternalSums, Halt> {
        let sources = (force, &mut self.external[..]);
        total_force(
            &self.system,
            sources,
            &point.positions,
            time,
            &mut point.forces,
        )
    }

    /// Writes `forces`, less what hard-pressed contacts bear, to the buffer of forces.
    fn support(
        &mut self,
        positions: &[Vector],
        forces: &[Vector],
        interval: &Interval,
    ) -> Result<Support, Halt> {
        let net = &mut self.buffers.forces;
        net.copy_from_slice(forces);
        let support = match &mut self.hard_core {
            Some(hard_core) => hard_core.support(&self.system, positions, interval.dt, net)?,
            None => Support::default(),
        };
        match interval.is_exceeded(&self.system, net) {
            true => Err(Halt::TooFar),
            false => Ok(support),
        }
    }

    fn collisions(&self) -> &[Collision] {
        self.hard_core.as_ref().map_or(&[], HardCore::collisions)
    }

    /// The hard core reckons with free draining. The true impulse differs by this factor.
    fn impulse_factor(&self, collision: &Collision) -> f64 {
        let Some(second) = collision.second else {
            return 1.0;
        };
        let (mobilities, radii) = (self.system.mobilities(), self.system.radii());
        let free = mobilities[collision.first] + mobilities[second];
        free / (free
            - 2.0 * (self.mobility).contact_coupling(radii[collision.first], radii[second]))
    }

    fn transfer(&self, weight: impl Fn(&Collision) -> f64) -> Transfer {
        let mut transfer = Transfer::default();
        for hit in self.collisions() {
            let impulse = weight(hit) * self.impulse_factor(hit) * hit.impulse;
            if hit.second.is_some() {
                transfer.virial += impulse * hit.distance;
            } else {
                transfer.walls[usize::from(impulse > 0.0)] += impulse.abs();
            }
        }
        transfer
    }

    /// What the true mobility adds to the displacements that the hard core gave the collisions.
    fn carry(&mut self, weight: impl Fn(&Collision) -> f64) {
        let mut impulses = std::mem::take(&mut self.buffers.forces);
        let mut carried = std::mem::take(&mut self.buffers.carried);
        impulses.fill(Vector::zeros());
        for hit in self.collisions() {
            for (sphere, push) in hit.pushes() {
                impulses[sphere] += weight(hit) * self.impulse_factor(hit) * push;
            }
        }
        self.mobility.apply(&impulses, &mut carried);
        for hit in self.collisions() {
            for (sphere, push) in hit.pushes() {
                carried[sphere] -= weight(hit) * self.system.mobilities()[sphere] * push;
            }
        }
        (self.buffers.forces, self.buffers.carried) = (impulses, carried);
    }
}

impl Interval<'_> {
    fn is_exceeded(&self, system: &System, forces: &[Vector]) -> bool {
        let (radii, mobilities) = (system.radii(), system.mobilities());
        shares::any(forces.len(), |sphere| {
            let (radius, mobility, force) = (radii[sphere], mobilities[sphere], forces[sphere]);
            let allowed = (self.reach.radii * radius).powi(2);
            let allowed = allowed.max(self.reach.random_steps.powi(2) * 2.0 * mobility * self.dt);
            (mobility * self.dt).powi(2) * force.norm_squared() > allowed
        })
    }
}

fn sum_of_two(count: usize, terms: impl Fn(usize) -> [f64; 2] + Sync) -> [f64; 2] {
    let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
    shares::gather(0..count, &|part| part.map(&terms).fold([0.0; 2], add), add)
}

pub(crate) fn add(sums: &mut [Vector], terms: &[Vector], factor: f64) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
