//! A quick look at a few spheres, to see whether pair forces stand a chance.

use std::collections::HashMap;

use pb_grid::CellList;
use pb_solve::pair::Body;
use pb_solve::{Accuracy, Problem, Signature, SolveError};

use super::many_body::{Gauge, Tally};
use super::{Contact, wall_contacts};

const SAMPLED_SPHERES: usize = 16;
/// Only the nearest neighbours count, so that long-ranged forces take no longer.
const MOST_NEIGHBOURS: usize = 18;

/// It needs no table and no neighbour list.
#[derive(Default)]
pub struct Survey {
    /// λ_B and κ of the last problem.
    medium: (f64, Option<f64>),
    /// Of the kinds met so far in that medium.
    amplitudes: HashMap<Signature, f64>,
}

impl Survey {
    /// About how many triples a survey of `count` spheres takes, and as much again for sorting them.
    pub fn triples(count: usize) -> usize {
        count.min(SAMPLED_SPHERES) * MOST_NEIGHBOURS * MOST_NEIGHBOURS / 2 + 4 * count
    }

    /// The many-body forces over the error that would be allowed if no pair forces cancelled. The
    /// ratio in the whole box is rarely smaller.
    pub fn excess(&mut self, problem: &Problem, accuracy: Accuracy) -> Result<f64, SolveError> {
        let medium = (problem.medium.bjerrum_length, problem.medium.kappa());
        if std::mem::replace(&mut self.medium, medium) != medium {
            self.amplitudes.clear();
        }
        let (count, gauge) = (problem.spheres.len(), Gauge::new(&problem.medium));
        let spacing = (problem.cell.volume() / count.max(1) as f64).cbrt();
        let bins = CellList::new(
            &problem.cell,
            problem.spheres.iter().map(|s| s.position),
            spacing,
        );
        let (mut tally, mut pair_squares, samples) =
            (Tally::default(), 0.0, count.min(SAMPLED_SPHERES));
        for sphere in (0..samples).map(|sample| sample * count / samples) {
            let (own, mut contacts) = (problem.spheres[sphere], Vec::new());
            bins.for_each_within(own.position, own.radius + 2.0 * spacing, |found| {
                let distance = found.offset.norm();
                if distance > own.radius {
                    contacts.push(Contact {
                        body: found.index,
                        offset: found.offset,
                        distance,
                        gap: distance - own.radius - problem.spheres[found.index].radius,
                    });
                }
            });
            contacts.sort_by(|a, b| a.gap.total_cmp(&b.gap));
            contacts.truncate(MOST_NEIGHBOURS);
            contacts.extend(wall_contacts(problem, sphere));
            let centre = gauge.centre(own.radius, self.amplitude(problem, sphere)?);
            let mut around = Vec::new();
            for contact in &contacts {
                let source = gauge.source(problem, contact, self.amplitude(problem, contact.body)?);
                pair_squares += gauge.pair_force(&centre, &source).powi(2);
                around.push(source);
            }
            gauge.add(&centre, &mut around, 0.0, &mut tally);
        }
        let rms = |squares: f64| (squares / samples.max(1) as f64).sqrt();
        Ok(rms(tally.force_squares) / accuracy.allowed_error(rms(pair_squares)))
    }

    fn amplitude(&mut self, problem: &Problem, body: usize) -> Result<f64, SolveError> {
        let (radius, surface) = match body.checked_sub(problem.spheres.len()) {
            Some(wall) => (None, &problem.walls[wall]),
            None => (Some(problem.spheres[body].radius), &problem.surfaces[body]),
        };
        let signature = Signature::new(radius, surface.as_ref());
        if let Some(&known) = self.amplitudes.get(&signature) {
            return Ok(known);
        }
        let alone = Body::in_ambient(&problem.medium, surface.clone(), radius, 0.0)?;
        Ok(*self
            .amplitudes
            .entry(signature)
            .or_insert(alone.effective_potential()))
    }
}
