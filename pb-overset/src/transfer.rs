//! Carrying a field over to other grids.

use crate::kernel::weights;
use crate::lagrange::Donor;
use crate::{Block, Composite};

/// Adds `field`, which lives on the grids `from`, to `result` on the grids `onto`.
///
/// Each grid is interpolated from its counterpart alone, so the field of a shell rides with its
/// body. Both must have the same number of patches, on bodies of the same kinds.
pub fn transfer(from: &Composite, field: &[f64], onto: &Composite, result: &mut [f64]) {
    transfer_from(from, field, onto, result, &Some);
}

/// The same where each patch of `onto` has its `origin` among those of `from`, or gets nothing.
#[doc(hidden)]
pub fn transfer_from(
    from: &Composite,
    field: &[f64],
    onto: &Composite,
    result: &mut [f64],
    origin: &(dyn Fn(usize) -> Option<usize> + Sync),
) {
    onto.blocks()
        .for_each([result], |block, [result]| match onto.block(block) {
            Block::Plane(_) if from.cartesian() == onto.cartesian() => {
                add(result, &field[from.blocks().range(block)]);
            }
            Block::Plane(_) => {
                let (grid, height) = (from.cartesian(), onto.cartesian().counts()[2]);
                let point = |node: usize| grid.coordinates(onto.position(block, node));
                let layers = (0..height).map(|node| point(node)[2]);
                let feet = (0..result.len()).step_by(height).map(point);
                add_columns(Donor::cartesian(from), field, feet, layers, result);
            }
            Block::Patch(patch) => {
                let Some(origin) = origin(patch) else { return };
                let (old, new) = (&from.patches()[origin], &onto.patches()[patch].grid);
                let (field, radial) = (&field[from.patch_nodes(origin)], &old.grid.radial);
                if *radial == new.radial && old.grid.mesh.intervals() == new.mesh.intervals() {
                    return add(result, field);
                }
                let layers = (new.radial.distances().iter())
                    .map(|distance| radial.coordinate(distance.min(radial.width())));
                let feet = (new.mesh.points().iter()).map(|foot| old.coordinates(*foot, 0.0));
                add_columns(Donor::shell(old), field, feet, layers, result);
            }
        });
}

fn add(result: &mut [f64], field: &[f64]) {
    result
        .iter_mut()
        .zip(field)
        .for_each(|(result, value)| *result += value);
}

/// Adds to `result` a column on each of the `feet`, with nodes at the `layers` of the donor. All
/// nodes of a column share the interpolation across the columns.
fn add_columns(
    donor: Donor,
    field: &[f64],
    feet: impl Iterator<Item = [f64; 3]>,
    layers: impl Iterator<Item = f64>,
    result: &mut [f64],
) {
    let layers: Vec<_> = layers
        .map(|layer| donor.stencil::<1>([0.0, 0.0, layer]))
        .map(|stencil| (stencil.corner[2], weights(stencil.place)[0][2]))
        .collect();
    let mut between = vec![0.0; donor.height + 8];
    for (foot, result) in feet.zip(result.chunks_mut(layers.len())) {
        let stencil = donor.stencil::<1>(foot);
        let [rows, places, _] = weights(stencil.place)[0];
        between.fill(0.0);
        for (row, row_weight) in rows[..6].iter().enumerate() {
            let columns = donor.columns(&stencil, row);
            let columns: [_; 6] = std::array::from_fn(|place| {
                &field[columns[place] as usize * donor.height..][..donor.height]
            });
            for (node, sum) in between[..donor.height].iter_mut().enumerate() {
                let terms = (0..6).map(|place| places[place] * columns[place][node]);
                *sum += row_weight * terms.sum::<f64>();
            }
        }
        // For stencils that cross the end of a periodic column.
        between.copy_within(..8, donor.height);
        for (result, (lowest, weights)) in result.iter_mut().zip(&layers) {
            let terms = weights.iter().zip(&between[*lowest..][..8]);
            *result += terms.map(|(weight, value)| weight * value).sum::<f64>();
        }
    }
}
