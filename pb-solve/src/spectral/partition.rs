//! Who carries the excess source s at the nodes of a shell.
//!
//! With the odds t_p of each shell, shell p takes the share t_p/(1 + Σt) and the grid 1/(1 + Σt).
//! The shares add up to one everywhere, and all but a sphere's own vanish at its surface. Of the
//! grid's share, the part that the spherical cells predict is handed back to the shells, so that
//! the grid holds only a small remainder.

use pb_grid::Vector;

use super::numerics::lanes::{Simd, vectorized, zeroed};
use super::probe::{OfPotential, Probe};
use super::template::Template;

/// Shares at the nodes of one shell.
#[derive(Default)]
pub struct Partition {
    pub own: Vec<f64>,
    pub grid: Vec<f64>,
    /// The share of the grid and of the shells that are seen through it.
    pub distant: Vec<f64>,
    /// What the cells predict, at each radius for this sphere and at each node for linked ones.
    pub own_base: Vec<f64>,
    pub linked_base: Vec<f64>,
}

/// The shell of a neighbour that overlaps this one.
pub struct Overlap<'a> {
    pub template: &'a Template,
    pub offset: Vector,
    pub linked: bool,
}

impl Partition {
    pub fn divide<'a>(
        &mut self,
        template: &Template,
        overlaps: impl Iterator<Item = Overlap<'a>>,
        excess: OfPotential,
    ) {
        // Until the last step, `own` and `distant` hold the odds of linked and other neighbours.
        zeroed(&mut self.own, template.node_count());
        zeroed(&mut self.distant, template.node_count());
        self.grid.resize(template.node_count(), 0.0);
        self.linked_base.clear();
        for overlap in overlaps {
            let odds = if overlap.linked {
                &mut self.own
            } else {
                &mut self.distant
            };
            vectorized!(add_odds(template, &overlap, odds));
        }
        vectorized!(Self::normalize(self, template));
        self.own_base = own_base(template, excess);
    }

    #[inline(always)]
    fn normalize(_: impl Simd, this: &mut Self, template: &Template) {
        let lanes = template.lanes();
        let odds: Vec<f64> = template
            .element
            .radii
            .iter()
            .map(|&r| template.odds(r))
            .collect();
        let rays = (this
            .own
            .chunks_exact_mut(lanes)
            .zip(this.distant.chunks_exact_mut(lanes)))
        .zip(this.grid.chunks_exact_mut(lanes));
        for ((own, distant), grid) in rays {
            for block in 0..lanes / 8 {
                let at = 8 * block..8 * block + 8;
                let (own, distant) = (&mut own[at.clone()], &mut distant[at.clone()]);
                let (grid, odds) = (&mut grid[at.clone()], &odds[at]);
                for i in 0..8 {
                    grid[i] = 1.0 / (1.0 + odds[i] + own[i] + distant[i]);
                    (own[i], distant[i]) = (odds[i] * grid[i], (1.0 + distant[i]) * grid[i]);
                }
            }
        }
    }
}

/// `of` the potential in the sphere's cell, tapered, at each radial node.
pub fn own_base(template: &Template, of: OfPotential) -> Vec<f64> {
    let ray = Probe {
        radii: template.element.radii.clone(),
        coordinates: template.element.rule.nodes.clone(),
        ..Probe::default()
    };
    let mut values = vec![0.0; ray.len()];
    vectorized!(Probe::tapered_base(
        &ray,
        template,
        of,
        &mut values,
        &mut Vec::new()
    ));
    values
}

#[inline(always)]
fn add_odds(_: impl Simd, template: &Template, overlap: &Overlap, odds: &mut [f64]) {
    let (square, reach) = (
        overlap.offset.norm_squared(),
        overlap.template.stretch.outer,
    );
    let rays = template
        .angular
        .directions
        .iter()
        .zip(odds.chunks_exact_mut(template.lanes()));
    for (direction, odds) in rays {
        let along = direction.dot(&overlap.offset);
        let nearest = along.clamp(template.stretch.inner, template.stretch.outer);
        if square + nearest * (nearest - 2.0 * along) >= reach * reach {
            continue;
        }
        let radii = template.element.radii.as_chunks::<8>().0;
        for (odds, radii) in odds.as_chunks_mut::<8>().0.iter_mut().zip(radii) {
            let mut block = *radii;
            for r in &mut block {
                *r = overlap
                    .template
                    .odds((square + *r * (*r - 2.0 * along)).max(0.0).sqrt());
            }
            for i in 0..8 {
                odds[i] += block[i];
            }
        }
    }
}
