//! Shells that are linked to each other, and are solved together between two visits to the grid.
//!
//! Close spheres need many more iterations than the rest of a box. Doing those here keeps one
//! close pair from costing more sweeps of the whole grid.

use rayon::prelude::*;

use super::link::{Link, NearField};
use super::numerics::anderson::{DEEPEST, Mixer, Part};
use super::scratch::with_scratch;
use super::shell::{Equation, ISOTROPIC, Shell};

const REDUCTION: f64 = 0.05;
const MOST_ITERATIONS: usize = 40;

pub struct Cluster {
    /// For each member, the links that bring it the fields of the others.
    pub links: Vec<Vec<Link>>,
    incoming: Vec<NearField>,
    mixer: Mixer,
}

fn parts<'a>(members: &'a mut [&mut Shell]) -> Vec<Part<'a>> {
    (members.iter_mut())
        .map(|shell| {
            (
                &mut shell.state.own[..],
                1.0 / shell.template.lanes() as f64,
            )
        })
        .collect()
}

impl Cluster {
    pub fn new(links: Vec<Vec<Link>>) -> Self {
        Self {
            incoming: links.iter().map(|_| NearField::default()).collect(),
            links,
            mixer: Mixer::default(),
        }
    }

    /// Adds the linked neighbours' fields to what each member takes off the grid's.
    pub fn hide_neighbours(&self, members: &mut [&mut Shell]) {
        let mut hidden: Vec<_> = members
            .iter_mut()
            .map(|shell| std::mem::take(&mut shell.patch.own))
            .collect();
        (hidden.par_iter_mut().zip(&self.links)).for_each(|(values, links)| {
            for link in links {
                link.add_to_patch(&members[link.member].series, values);
            }
        });
        members
            .iter_mut()
            .zip(hidden)
            .for_each(|(shell, values)| shell.patch.own = values);
    }

    /// Iterates, with each member's E held, until the residual has fallen by [`REDUCTION`]. Returns
    /// the square of the change of ψ that is still asked for if it has not, summed over the members.
    pub fn relax(&mut self, members: &mut [&mut Shell], equation: Equation) -> f64 {
        self.mixer.start(&parts(members), DEEPEST);
        let (mut target, mut residual) = (0.0, 0.0);
        for iteration in 1..=MOST_ITERATIONS {
            (self.incoming.par_iter_mut().zip(&self.links).zip(&*members)).for_each(
                |((near, links), shell)| {
                    near.clear(&shell.template);
                    with_scratch(|scratch| {
                        for link in links {
                            link.transmit(
                                &shell.template,
                                &members[link.member].series,
                                near,
                                scratch,
                            );
                        }
                    });
                },
            );
            let rough = (members.par_iter_mut().zip(&mut self.incoming))
                .map(|(shell, near)| {
                    std::mem::swap(&mut shell.near, near);
                    with_scratch(|scratch| shell.relax(equation, scratch)).rough
                })
                .reduce(|| false, |a, b| a | b);

            let mut parts = parts(members);
            residual = self.mixer.residual(&parts);
            if iteration == 1 {
                // The outer iteration cannot make up for a start that is far off.
                target = (REDUCTION * residual.min((parts.len() as f64).sqrt())).max(1e-11);
            }
            if residual <= target {
                return 0.0;
            } else if !residual.is_finite() || iteration == MOST_ITERATIONS {
                break;
            }
            if rough {
                self.mixer.forget();
            }
            self.mixer.mix(&mut parts);
            members.par_iter_mut().for_each(|shell| shell.publish());
        }
        (residual / ISOTROPIC).powi(2)
    }
}
