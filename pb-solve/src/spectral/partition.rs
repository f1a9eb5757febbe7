//! Who carries the excess source s at the nodes of a shell.
//!
//! With the odds t_p of each shell, shell p takes the share t_p/(1 + Σt) and the grid 1/(1 + Σt).
//! The shares add up to one everywhere, and all but a sphere's own vanish at its surface. Of the
//! grid's share, the part that the spherical cells predict is handed back to the shells, so that
//! the grid holds only a small remainder.

use pb_grid::Vector;

use super::link::Profile;
use super::numerics::lanes::{Pack, Simd, vectorized, zeroed};
use super::numerics::polynomial::{MOST_NODES, chebyshev, combine};
use super::probe::{OfPotential, Probe};
use super::template::Template;

static OFF_SURFACE: [f64; MOST_NODES] = {
    let mut lanes = [1.0; MOST_NODES];
    lanes[0] = 0.0;
    lanes
};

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
    /// The sum of the linked neighbours' [`Profile`]s at the nodes off the surface.
    pub profiles: Vec<f64>,
}

/// The shell of a neighbour that overlaps this one.
pub struct Overlap<'a> {
    pub template: &'a Template,
    pub offset: Vector,
    /// If it is linked.
    pub profile: Option<&'a Profile>,
}

impl Partition {
    pub fn divide<'a>(&mut self, template: &Template, overlaps: impl Iterator<Item = Overlap<'a>>) {
        let nodes = template.node_count();
        // Until the last step, `own` and `distant` hold the odds of linked and other neighbours.
        zeroed(&mut self.own, nodes);
        zeroed(&mut self.distant, nodes);
        self.grid.resize(nodes, 0.0);
        self.linked_base.clear();
        self.profiles.clear();
        let overlaps: Vec<_> = overlaps.collect();
        if overlaps.iter().any(|overlap| overlap.profile.is_some()) {
            self.linked_base.resize(nodes, 0.0);
            self.profiles.resize(nodes, 0.0);
        }
        if !overlaps.is_empty() {
            vectorized!(Self::add_all(self, template, &overlaps));
        }
        vectorized!(Self::normalize(self, template));
    }

    #[inline(always)]
    fn add_all<S: Simd>(simd: S, this: &mut Self, template: &Template, overlaps: &[Overlap]) {
        let mut basis = [Pack::splat(simd, 0.0); MOST_NODES];
        for overlap in overlaps {
            Self::add(
                simd,
                this,
                template,
                overlap,
                &mut basis[..overlap.template.lanes()],
            );
        }
    }

    #[inline(always)]
    fn add<S: Simd>(
        simd: S,
        this: &mut Self,
        template: &Template,
        overlap: &Overlap,
        basis: &mut [Pack<S>],
    ) {
        let (lanes, stretch) = (template.lanes(), overlap.template.stretch);
        let square = overlap.offset.norm_squared();
        // A ray meets the neighbour's shell if it points at least this far along the offset.
        let beyond = square - stretch.outer.powi(2);
        let grazing =
            (beyond.max(0.0).sqrt()).clamp(template.stretch.inner, template.stretch.outer);
        let least = 0.5 * (beyond / grazing + grazing);

        for (ray, direction) in template.angular.directions.iter().enumerate() {
            let along = direction.dot(&overlap.offset);
            if along <= least {
                continue;
            }
            for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
                let (at, radius) = (
                    ray * lanes + lane,
                    Pack::load(simd, &template.element.radii, lane),
                );
                let square = radius.filled(square).plus(radius, radius - 2.0 * along);
                let r = square.at_least(0.0).sqrt().at_most(stretch.outer);
                let odds = overlap.template.odds_at(r);
                let Some(profile) = overlap.profile else {
                    odds.add_to(&mut this.distant, at);
                    continue;
                };
                odds.add_to(&mut this.own, at);
                chebyshev(stretch.coordinates(r), basis);
                // Close to the neighbour the grid has no share, and the series no digits left.
                (combine(&profile.base, basis) * (odds + 1.0).at_most(1e4))
                    .add_to(&mut this.linked_base, at);
                (profile.sharp_part(r, basis) * Pack::load(simd, &OFF_SURFACE, lane))
                    .add_to(&mut this.profiles, at);
            }
        }
    }

    #[inline(always)]
    fn normalize<S: Simd>(simd: S, this: &mut Self, template: &Template) {
        let lanes = template.lanes();
        for lane in (0..lanes).step_by(Pack::<S>::WIDTH) {
            let odds = template.odds_at(Pack::load(simd, &template.element.radii, lane));
            for at in (lane..this.own.len()).step_by(lanes) {
                let distant = Pack::load(simd, &this.distant, at) + 1.0;
                let grid = odds.filled(1.0) / (odds + distant + Pack::load(simd, &this.own, at));
                grid.store(&mut this.grid, at);
                (odds * grid).store(&mut this.own, at);
                (distant * grid).store(&mut this.distant, at);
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
