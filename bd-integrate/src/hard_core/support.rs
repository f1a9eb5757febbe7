//! The forces that contacts bear.
//!
//! A drift into a contact comes back out of an elastic collision. That is harmless while the drift
//! is shorter than the random step, but a strong attraction would throw its spheres apart. So a
//! contact bears the part of the force that would drive it more than one random step deep.

use pb_grid::Vector;

use super::HardCore;
use super::candidates::Candidate;
use crate::force::Halt;
use crate::{System, shares};

/// Two spheres, or a sphere and a wall, that a step may bring together.
pub(super) struct Contact {
    first: usize,
    second: Option<usize>,
    /// From the first sphere to the other side.
    normal: Vector,
    gap: f64,
    /// Between the centres at contact; zero for a wall.
    distance: f64,
    /// The sum of the two mobilities.
    mobility: f64,
    /// The force that it bears.
    load: f64,
}

impl Contact {
    /// The speed at which `forces` close the gap.
    fn closing_speed(&self, mobilities: &[f64], forces: &[Vector]) -> f64 {
        let speed = |sphere: usize| mobilities[sphere] * forces[sphere].dot(&self.normal);
        speed(self.first) - self.second.map_or(0.0, speed)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Support {
    /// Σ r·F of the forces borne between spheres.
    pub virial: f64,
    /// The forces that the lower and the upper wall bear.
    pub wall_forces: [f64; 2],
    /// The number of gaps narrower than a random step.
    pub contacts: usize,
    /// Σ μF² over those, F being the force that presses them.
    pub stiffness: f64,
}

impl HardCore {
    /// Adds to `forces` what contacts bear in a Brownian step of `dt`.
    pub fn support(
        &mut self,
        system: &System,
        positions: &[Vector],
        dt: f64,
        forces: &mut [Vector],
    ) -> Result<Support, Halt> {
        let mobilities = system.mobilities();
        let square = |sphere: usize| mobilities[sphere].powi(2) * forces[sphere].norm_squared();
        let speed_squared = shares::largest(forces.len(), square);
        let fastest = shares::largest(mobilities.len(), |sphere| mobilities[sphere]);
        let mut support = Support::default();
        if speed_squared == 0.0 {
            return Ok(support);
        }
        let random_step = |mobility: f64| (2.0 * mobility * dt).sqrt();
        let reach = (dt * f64::sqrt(speed_squared)).max(0.5 * random_step(2.0 * fastest));
        // A longer drift is subdivided anyway.
        self.find_contacts(system, positions, reach.min(0.5 * system.largest_radius()))?;
        for contact in &self.contacts {
            if contact.gap < random_step(contact.mobility) {
                let speed = contact.closing_speed(mobilities, forces).max(0.0);
                support.contacts += 1;
                support.stiffness += speed * speed / contact.mobility;
            }
        }
        let allowed = |contact: &Contact| (contact.gap + random_step(contact.mobility)) / dt;
        self.bear(mobilities, forces, allowed, 1e-3, 100);
        support.virial = self.contacts.iter().map(|c| c.load * c.distance).sum();
        for contact in self.contacts.iter().filter(|c| c.second.is_none()) {
            support.wall_forces[usize::from(contact.normal.z > 0.0)] += contact.load;
        }
        Ok(support)
    }

    /// Adds to `forces` the contact forces that keep a noiseless step of `dt` from closing any gap
    /// below `rest_gap`, for spheres that move at most `reach`.
    pub fn rest(
        &mut self,
        system: &System,
        positions: &[Vector],
        (dt, reach, rest_gap): (f64, f64, f64),
        forces: &mut [Vector],
    ) -> Result<(), Halt> {
        self.find_contacts(system, positions, reach + rest_gap)?;
        let allowed = |contact: &Contact| (contact.gap - rest_gap).max(0.0) / dt;
        self.bear(system.mobilities(), forces, allowed, 1e-10, 2000);
        Ok(())
    }

    /// Lists the gaps that spheres can close by moving `reach` each.
    fn find_contacts(
        &mut self,
        system: &System,
        positions: &[Vector],
        reach: f64,
    ) -> Result<(), Halt> {
        self.candidates.cover(system, positions, reach)?;
        let (radii, mobilities) = (system.radii(), system.mobilities());
        let contact = |_, pair: &Candidate| {
            let offset = positions[pair.second] - positions[pair.first] + pair.shift;
            (offset.norm_squared() < (pair.contact + 2.0 * reach).powi(2)).then(|| Contact {
                first: pair.first,
                second: Some(pair.second),
                normal: offset.normalize(),
                gap: offset.norm() - pair.contact,
                distance: pair.contact,
                mobility: mobilities[pair.first] + mobilities[pair.second],
                load: 0.0,
            })
        };
        self.candidates.sift(contact, &mut self.contacts);
        self.contacts.sort_unstable_by(|a, b| {
            ((a.first, a.second).cmp(&(b.first, b.second))).then(a.gap.total_cmp(&b.gap))
        });
        if system.cell().is_slit() {
            let top = system.cell().lengths()[2];
            for (sphere, position) in positions.iter().enumerate() {
                for (height, side) in [(position.z, -1.0), (top - position.z, 1.0)] {
                    if height - radii[sphere] < 2.0 * reach && mobilities[sphere] > 0.0 {
                        self.contacts.push(Contact {
                            first: sphere,
                            second: None,
                            normal: side * Vector::z(),
                            gap: height - radii[sphere],
                            distance: 0.0,
                            mobility: mobilities[sphere],
                            load: 0.0,
                        });
                    }
                }
            }
        }
        Ok(())
    }

    /// Finds, by projected Gauss–Seidel, the least loads with which no gap closes faster than is
    /// `allowed`. They need not be exact, since the flight keeps the spheres apart in any case.
    fn bear(
        &mut self,
        mobilities: &[f64],
        forces: &mut [Vector],
        allowed: impl Fn(&Contact) -> f64,
        tolerance: f64,
        most_sweeps: usize,
    ) {
        for _ in 0..most_sweeps {
            let (mut largest_change, mut largest_load) = (0.0_f64, 0.0_f64);
            for contact in &mut self.contacts {
                let excess = contact.closing_speed(mobilities, forces) - allowed(contact);
                let change = (excess / contact.mobility).max(-contact.load);
                if change != 0.0 {
                    contact.load += change;
                    forces[contact.first] -= change * contact.normal;
                    if let Some(second) = contact.second {
                        forces[second] += change * contact.normal;
                    }
                    largest_change = largest_change.max(change.abs());
                    largest_load = largest_load.max(contact.load);
                }
            }
            if largest_change <= tolerance * largest_load {
                break;
            }
        }
    }
}
