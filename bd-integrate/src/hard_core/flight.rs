//! Straight flights from collision to collision. Time runs from 0 to 1 during a flight.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pb_grid::Vector;

use super::candidates::{Candidate, Candidates};
use super::{CLEARANCE, HardCore};
use crate::force::Halt;
use crate::{System, shares};

/// A flight is cut into legs of one mean distance, which bounds the pairs to look at.
const MOST_LEGS: f64 = 1000.0;
/// More collisions than this in one leg mean that the spheres have no room.
const MOST_COLLISIONS_A_SPHERE: usize = 500;

/// An elastic collision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Collision {
    pub first: usize,
    /// `None` for a wall.
    pub second: Option<usize>,
    pub time: f64,
    /// Each sphere's displacement changes by its mobility times this, along the normal.
    pub impulse: f64,
    /// From the first sphere to what it hits.
    pub normal: Vector,
    /// Between the centres; zero for a wall.
    pub distance: f64,
}

impl Collision {
    /// The impulse on each sphere.
    pub fn pushes(&self) -> impl Iterator<Item = (usize, Vector)> {
        let push = self.impulse * self.normal;
        std::iter::once((self.first, -push)).chain(self.second.map(|second| (second, push)))
    }
}

/// A foreseen collision. The order of the fields is that of the queue.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    /// The bits of a positive number sort as the number does.
    time_bits: u64,
    first: usize,
    /// `first` again for a wall.
    second: usize,
    /// A place in the list of candidates, or `None` for a wall.
    pair: Option<usize>,
    /// The number of collisions that its spheres had had. If they have had more, it is void.
    stamp: usize,
}

#[derive(Default)]
pub(super) struct Buffers {
    queue: BinaryHeap<Reverse<Event>>,
    /// Each sphere's number of collisions, and the time at which its position holds.
    clocks: Vec<(usize, f64)>,
    /// The candidates that are bound to meet as a leg begins, and when.
    waits: Vec<(usize, f64)>,
    collisions: Vec<Collision>,
    saved: [Vec<Vector>; 2],
}

impl HardCore {
    /// Moves the spheres by `flights`, which end up as the collisions have turned them.
    pub fn fly(
        &mut self,
        system: &System,
        positions: &mut [Vector],
        flights: &mut [Vector],
    ) -> Result<(), Halt> {
        let longest = |flights: &[Vector]| {
            shares::largest(flights.len(), |sphere| flights[sphere].norm_squared()).sqrt()
        };
        self.flight.collisions.clear();
        let mut speed = longest(flights);
        let legs = (speed / system.mean_distance()).ceil().max(1.0);
        if legs > MOST_LEGS {
            return Err(Halt::TooFar);
        }
        for number in 0..legs as u32 {
            if number > 0 {
                speed = longest(flights);
            }
            let mut reach = speed / legs;
            loop {
                self.candidates.cover(system, positions, reach)?;
                let mut leg = Leg {
                    system,
                    candidates: &self.candidates,
                    buffers: &mut self.flight,
                    positions,
                    flights,
                    end: f64::from(number + 1) / legs,
                };
                if leg.run(f64::from(number) / legs)? {
                    break;
                }
                reach = (1.5 * reach).max(0.5 * self.candidates.margin());
            }
        }
        Ok(())
    }

    /// The collisions of the last flight.
    pub fn collisions(&self) -> &[Collision] {
        &self.flight.collisions
    }
}

struct Leg<'a> {
    system: &'a System,
    candidates: &'a Candidates,
    buffers: &'a mut Buffers,
    positions: &'a mut [Vector],
    flights: &'a mut [Vector],
    end: f64,
}

impl Leg<'_> {
    /// Flies from `begin` to the end. Returns `false`, with nothing changed, if a collision sent a
    /// sphere beyond what the candidates cover.
    fn run(&mut self, begin: f64) -> Result<bool, Halt> {
        let count = self.positions.len();
        self.buffers.queue.clear();
        self.buffers.clocks.clear();
        self.buffers.clocks.resize(count, (0, begin));
        let mut waits = std::mem::take(&mut self.buffers.waits);
        let wait = |place, pair: &Candidate| {
            let offset = self.positions[pair.second] - self.positions[pair.first] + pair.shift;
            Some((place, self.time_to_contact(pair, offset, self.end - begin)?))
        };
        self.candidates.sift(wait, &mut waits);
        for &(place, wait) in &waits {
            self.enqueue(
                begin + wait,
                self.candidates.pairs[place].first,
                Some(place),
            );
        }
        self.buffers.waits = waits;
        if self.system.cell().is_slit() {
            (0..count).for_each(|sphere| self.foresee_wall(sphere, begin));
        }
        if !self.buffers.queue.is_empty() && !self.collide_all()? {
            return Ok(false);
        }
        let (clocks, flights, end) = (&self.buffers.clocks, &*self.flights, self.end);
        shares::update(self.positions, |sphere, position| {
            *position += (end - clocks[sphere].1) * flights[sphere];
        });
        Ok(true)
    }

    fn collide_all(&mut self) -> Result<bool, Halt> {
        self.positions[..].clone_into(&mut self.buffers.saved[0]);
        self.flights[..].clone_into(&mut self.buffers.saved[1]);
        let earlier = self.buffers.collisions.len();
        let most = earlier + MOST_COLLISIONS_A_SPHERE * (self.positions.len() + 20);
        while let Some(Reverse(event)) = self.buffers.queue.pop() {
            if event.stamp != self.stamp(event.first, event.second) {
                continue;
            }
            if self.buffers.collisions.len() == most {
                return Err(Halt::Jammed);
            }
            let collision = self.collide(&event);
            self.buffers.collisions.push(collision);
            for (sphere, _) in collision.pushes() {
                if !self
                    .candidates
                    .holds_for(sphere, self.position(sphere, self.end))
                {
                    self.positions.copy_from_slice(&self.buffers.saved[0]);
                    self.flights.copy_from_slice(&self.buffers.saved[1]);
                    self.buffers.collisions.truncate(earlier);
                    return Ok(false);
                }
                self.foresee(sphere, collision.time);
            }
        }
        Ok(true)
    }

    fn collide(&mut self, event: &Event) -> Collision {
        let (first, time) = (event.first, f64::from_bits(event.time_bits));
        let mobilities = self.system.mobilities();
        let pair = event.pair.map(|place| &self.candidates.pairs[place]);
        let (normal, approach, mobility) = match pair {
            Some(pair) => (
                self.offset(pair, time).normalize(),
                self.flights[first] - self.flights[pair.second],
                mobilities[first] + mobilities[pair.second],
            ),
            None => (Vector::z(), self.flights[first], mobilities[first]),
        };
        let collision = Collision {
            first,
            second: pair.map(|pair| pair.second),
            time,
            impulse: 2.0 * approach.dot(&normal) / mobility,
            normal,
            distance: pair.map_or(0.0, |pair| pair.contact),
        };
        for (sphere, push) in collision.pushes() {
            self.positions[sphere] = self.position(sphere, time);
            self.flights[sphere] += mobilities[sphere] * push;
            self.buffers.clocks[sphere] = (self.buffers.clocks[sphere].0 + 1, time);
        }
        collision
    }

    fn foresee(&mut self, sphere: usize, now: f64) {
        for &place in self.candidates.of(sphere) {
            let pair = &self.candidates.pairs[place];
            if let Some(wait) = self.time_to_contact(pair, self.offset(pair, now), self.end - now) {
                self.enqueue(now + wait, pair.first, Some(place));
            }
        }
        if self.system.cell().is_slit() {
            self.foresee_wall(sphere, now);
        }
    }

    fn foresee_wall(&mut self, sphere: usize, now: f64) {
        let (height, speed) = (self.positions[sphere].z, self.flights[sphere].z);
        let clear = self.system.radii()[sphere] * (1.0 + CLEARANCE);
        let room = match speed > 0.0 {
            true => self.system.cell().lengths()[2] - clear - height,
            false => height - clear,
        };
        if speed != 0.0 && room < speed.abs() * (self.end - now) {
            self.enqueue(now + room.max(0.0) / speed.abs(), sphere, None);
        }
    }

    #[inline]
    fn time_to_contact(&self, pair: &Candidate, offset: Vector, remaining: f64) -> Option<f64> {
        let velocity = self.flights[pair.second] - self.flights[pair.first];
        let approach = -offset.dot(&velocity);
        let excess = offset.norm_squared() - pair.contact * pair.contact;
        // Nearly all pairs end here. An approach within rounding could collide for ever.
        if excess > 2.0 * approach * remaining || approach < 1e-13 * pair.contact * pair.contact {
            return None;
        }
        let discriminant = approach * approach - velocity.norm_squared() * excess;
        let wait = excess.max(0.0) / (approach + discriminant.sqrt());
        (discriminant > 0.0 && wait < remaining).then_some(wait)
    }

    fn enqueue(&mut self, time: f64, first: usize, pair: Option<usize>) {
        let second = pair.map_or(first, |place| self.candidates.pairs[place].second);
        let stamp = self.stamp(first, second);
        self.buffers.queue.push(Reverse(Event {
            time_bits: time.to_bits(),
            first,
            second,
            pair,
            stamp,
        }));
    }

    fn stamp(&self, first: usize, second: usize) -> usize {
        self.buffers.clocks[first].0 + self.buffers.clocks[second].0
    }

    fn position(&self, sphere: usize, time: f64) -> Vector {
        self.positions[sphere] + (time - self.buffers.clocks[sphere].1) * self.flights[sphere]
    }

    fn offset(&self, pair: &Candidate, time: f64) -> Vector {
        self.position(pair.second, time) - self.position(pair.first, time) + pair.shift
    }
}
