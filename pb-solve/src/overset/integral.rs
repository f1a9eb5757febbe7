//! Integrals over the liquid of a function of the potential.
//!
//! The grids' rule is corrected by the error that it makes for each body alone. Without that, the
//! error in the bodies' own double layers would vary with their places on the grid by more than
//! the whole interaction.

use std::collections::HashMap;
use std::sync::Arc;

use pb_grid::{Order, Vector};
use pb_overset::{Block, Patch};

use super::profile::Profile;
use super::solution::Solution;
use crate::{Part, Region};

/// Over all of the liquid, or over that of a `part`.
pub(super) fn integrate(
    solution: &Solution,
    integrand: &(dyn Fn(f64) -> f64 + Sync),
    part: Option<Part>,
) -> f64 {
    let (grids, ambient) = (&solution.grids, &solution.background.ambient);
    let far = integrand(ambient.potential);
    let excess = |potential: f64| integrand(potential) - far;
    let alone = |own: f64| excess(ambient.potential + own);

    // What the Cartesian grid has of the integrand for each body alone.
    let mut tables = HashMap::new();
    let outer_part = |(body, patch): (usize, &Patch)| {
        // In the paper's scheme like spheres have shells of unlike widths.
        let key = (ambient.kind_of[body], patch.grid.radial.width().to_bits());
        let part = |distance, own| (1.0 - patch.cutoff().value(distance)) * alone(own);
        let tabulate = || Arc::new(solution.background.profile(body).mapped(part));
        Arc::clone(tables.entry(key).or_insert_with(tabulate))
    };
    let outer_parts: Vec<_> = grids.patches().iter().enumerate().map(outer_part).collect();

    let [total] = grids.blocks().sum([], |block, []| {
        let region = part.map(|part| part.region);
        let Block::Patch(body) = grids.block(block) else {
            return [on_block(solution, block, excess, region)];
        };
        let is_wall = body >= solution.problem.spheres.len();
        let weight = part.map_or(1.0, |part| share_of_body(solution, body, part));
        if weight == 0.0 && !is_wall {
            return [0.0];
        }
        let on_grid = on_block(solution, block, excess, region.filter(|_| is_wall));
        let missed = weight * missed_by_shell(solution, body, alone);
        [on_grid + missed - weight * on_lattice(solution, body, &outer_parts[body])]
    });
    total + part.map_or(ambient.liquid_volume, |_| solution.problem.wanted_liquid()) * far
}

/// How much of a sphere or a wall belongs to `part`.
fn share_of_body(solution: &Solution, body: usize, Part { spheres, region }: Part) -> f64 {
    match body.checked_sub(solution.problem.spheres.len()) {
        None => f64::from(body < spheres),
        Some(wall) => {
            let touches = region.overlap(&solution.problem.cell, 2, wall as f64, 1e-9);
            touches * region.width(0) * region.width(1)
        }
    }
}

/// One block's share of the integral of `excess`, by its own rule, and perhaps within a `region`.
fn on_block(
    solution: &Solution,
    block: usize,
    excess: impl Fn(f64) -> f64,
    region: Option<Region>,
) -> f64 {
    let grids = &solution.grids;
    let potentials = &solution.potentials[grids.blocks().range(block)];
    let [mut shares, mut unused] = [(); 2].map(|()| vec![0.0; potentials.len()]);
    grids.shares(block, &mut shares, &mut unused);
    if let Some(region) = region {
        let (cell, mut sides) = (&solution.problem.cell, grids.cartesian().spacings());
        if let Block::Patch(wall) = grids.block(block) {
            sides[..2].copy_from_slice(&grids.patches()[wall].grid.mesh.steps());
        }
        for (node, share) in shares.iter_mut().enumerate() {
            *share *= region.weight(cell, grids.position(block, node), sides);
        }
    }
    let mut terms = shares.iter().zip(potentials).map(|(&share, &potential)| {
        if share > 0.0 {
            share * excess(potential)
        } else {
            0.0
        }
    });
    let Block::Patch(body) = grids.block(block) else {
        return terms.sum::<f64>() * grids.cartesian().node_volume();
    };
    let grid = &grids.patches()[body].grid;
    let volumes = grid.radial.volumes();
    let column = |area: f64| {
        let terms = volumes.iter().zip(&mut terms);
        area * terms.map(|(volume, term)| volume * term).sum::<f64>()
    };
    grid.mesh.areas(Order::Sixth).into_iter().map(column).sum()
}

/// The exact integral for a body alone, less what its shell's rule finds of it.
fn missed_by_shell(solution: &Solution, body: usize, alone: impl Fn(f64) -> f64) -> f64 {
    let (patch, profile) = (
        &solution.grids.patches()[body],
        solution.background.profile(body),
    );
    let radial = &patch.grid.radial;
    let exact = (profile.potentials().enumerate())
        .map(|(node, own)| profile.line.volume(node) * alone(own));
    let found = (radial.distances().iter().zip(radial.volumes())).map(|(&distance, volume)| {
        volume * patch.cutoff().value(distance) * alone(profile.at(distance).potential)
    });
    let area: f64 = patch.grid.mesh.areas(Order::Sixth).iter().sum();
    area * (radial.area(0.0) * exact.sum::<f64>() - found.sum::<f64>())
}

/// The Cartesian rule for a body's `outer_part`. Its nodes go on without end, since in a slit the
/// body's field reaches further than the grid.
fn on_lattice(solution: &Solution, body: usize, outer_part: &Profile) -> f64 {
    let (grid, patch) = (solution.grids.cartesian(), &solution.grids.patches()[body]);
    let range = solution.background.range;
    let (start, reach) = (grid.origin() - patch.origin(), patch.radius() + range);
    // The nodes' offsets from the body along an axis, up to the root of `square`.
    let along = |axis: usize, square: f64| {
        let (step, half) = (grid.spacings()[axis], square.max(0.0).sqrt());
        let [first, last] = [-half, half].map(|end| (end - start[axis]) / step);
        (first.ceil() as i64..=last.floor() as i64)
            .map(move |node| start[axis] + node as f64 * step)
    };
    let line = |x: f64, y: f64| {
        let distances =
            along(2, reach * reach - x * x - y * y).map(|z| patch.distance(Vector::new(x, y, z)));
        distances
            .map(|distance| outer_part.at(distance).potential)
            .sum::<f64>()
    };
    let sum = if patch.grid.mesh.is_spherical() {
        let plane = |x: f64| {
            along(1, reach * reach - x * x)
                .map(|y| line(x, y))
                .sum::<f64>()
        };
        along(0, reach * reach).map(plane).sum()
    } else {
        (grid.counts()[0] * grid.counts()[1]) as f64 * line(0.0, 0.0)
    };
    sum * grid.node_volume()
}
