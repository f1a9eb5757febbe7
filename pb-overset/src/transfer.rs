//! Carrying a field over to other grids.

use crate::lagrange::{Donor, Stencil};
use crate::{Block, Composite};

/// Adds `field`, which lives on the grids `from`, to `result` on the grids `onto`.
///
/// Each grid is interpolated from its counterpart alone, so the field of a shell rides with its
/// body. Both must have the same number of patches, on bodies of the same kinds.
pub fn transfer(from: &Composite, field: &[f64], onto: &Composite, result: &mut [f64]) {
    onto.blocks()
        .for_each([result], |block, [result]| match onto.block(block) {
            Block::Plane(_) if from.cartesian() == onto.cartesian() => {
                add(result, &field[from.blocks().range(block)]);
            }
            Block::Plane(_) => {
                let (grid, donor) = (from.cartesian(), Donor::cartesian(from));
                let stencil = |node| donor.stencil(grid.coordinates(onto.position(block, node)));
                interpolate(donor, field, stencil, result);
            }
            Block::Patch(patch) => {
                let (old, new) = (&from.patches()[patch], &onto.patches()[patch].grid);
                let field = &field[from.patch_nodes(patch)];
                if old.grid.radial == new.radial
                    && old.grid.mesh.intervals() == new.mesh.intervals()
                {
                    return add(result, field);
                }
                let radial = &old.grid.radial;
                let layers: Vec<f64> = (new.radial.distances().iter())
                    .map(|distance| radial.coordinate(distance.min(radial.width())))
                    .collect();
                let donor = Donor::shell(old);
                for (foot, result) in new
                    .mesh
                    .points()
                    .iter()
                    .zip(result.chunks_mut(layers.len()))
                {
                    let [row, place, _] = old.coordinates(*foot, 0.0);
                    let stencil = |layer: usize| donor.stencil([row, place, layers[layer]]);
                    interpolate(donor, field, stencil, result);
                }
            }
        });
}

fn add(result: &mut [f64], field: &[f64]) {
    result
        .iter_mut()
        .zip(field)
        .for_each(|(result, value)| *result += value);
}

fn interpolate(
    donor: Donor,
    field: &[f64],
    stencil: impl Fn(usize) -> Stencil,
    result: &mut [f64],
) {
    let points = result
        .iter_mut()
        .enumerate()
        .map(|(node, result)| (result, stencil(node)));
    donor.interpolate(field, points, |result, [value]| *result += value);
}
