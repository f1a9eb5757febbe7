use std::f64::consts::PI;

use pb_grid::{Order, Vector};
use pb_overset::{Blending, Block, Composite, transfer};

use crate::scene::*;

fn shares(grids: &Composite) -> Vec<f64> {
    let [mut shares, mut rivalry] = [(); 2].map(|()| vec![0.0; grids.blocks().nodes()]);
    grids
        .blocks()
        .for_each([&mut shares, &mut rivalry], |block, [shares, rivalry]| {
            grids.shares(block, shares, rivalry)
        });
    shares
}

/// The whole field at every node, and what is derived from it.
fn gathered(blending: &mut Blending, grids: &Composite, field: &[f64]) -> [Vec<f64>; 2] {
    blending.load_cartesian(grids, field);
    blending.load_shells(grids, field);
    let [mut values, mut derived] = [(); 2].map(|()| vec![0.0; field.len()]);
    grids
        .blocks()
        .for_each([&mut values, &mut derived], |block, [values, derived]| {
            blending.gather(block, values, derived);
            blending.add_own(block, &field[grids.blocks().range(block)], values);
        });
    [values, derived]
}

/// With the wave on every grid the sum is (1 + Σc) times the wave. Also its gradient, and
/// Σ (2 c′ φ′ + φ ∇²c).
fn exact(grids: &Composite, point: Vector) -> (f64, Vector, f64) {
    let (value, gradient) = wave(point);
    let mut sum = (value, gradient, 0.0);
    for near in grids.near(point, grids.widest_shell()) {
        let (patch, normal) = (&grids.patches()[near.patch], near.offset.normalize());
        let (fade, [slope, bend]) = (
            patch.cutoff().value(near.distance),
            patch.cutoff().derivatives(near.distance),
        );
        sum.0 += fade * value;
        sum.1 += fade * gradient + slope * value * normal;
        sum.2 +=
            2.0 * slope * gradient.dot(&normal) + value * (bend + 2.0 * slope / near.offset.norm());
    }
    sum
}

#[test]
fn interpolation_is_of_sixth_order_between_touching_spheres() {
    assert_orders([6.0, 6.0, 5.0, 6.0, 5.0], [2, 3], |fineness| {
        let grids = two_spheres(0.0, fineness);
        let (shares, field) = (shares(&grids), wave_field(&grids));
        let [values, derived] = gathered(&mut Blending::new(&grids, &shares), &grids, &field);
        let mut errors = Errors::default();
        for_each_node(&grids, |block, node, index, point| {
            match grids.block(block) {
                _ if shares[index] == 0.0 => {}
                Block::Plane(_) => errors.record(0, derived[index] - exact(&grids, point).2),
                Block::Patch(patch) => {
                    let ((value, gradient, _), patch) =
                        (exact(&grids, point), &grids.patches()[patch]);
                    errors.record(1, values[index] - value);
                    if node % patch.grid.radial.count() == 0 {
                        let direction = patch.direction(node / patch.grid.radial.count());
                        errors.record(
                            2,
                            derived[index] - (gradient - wave(point).1).dot(&direction),
                        );
                    }
                }
            }
        });
        for point in probes(&grids) {
            let (value, gradient) =
                Blending::sample(&grids, &field, point, &grids.near(point, 1.3));
            errors.record(3, value - exact(&grids, point).0);
            errors.record(4, (gradient - exact(&grids, point).1).norm());
        }
        errors.rms()
    });
}

#[test]
fn shares_add_up_to_the_volume_of_the_liquid() {
    for gap in [0.0, 0.3, 2.0] {
        let grids = two_spheres(gap, 2);
        let shares = shares(&grids);
        let mut volume = shares[..grids.cartesian().nodes()].iter().sum::<f64>()
            * grids.cartesian().node_volume();
        for (index, patch) in grids.patches().iter().enumerate() {
            let (radial, areas) = (
                patch.grid.radial.volumes(),
                patch.grid.mesh.areas(Order::Sixth),
            );
            for (column, area) in shares[grids.patch_nodes(index)]
                .chunks(radial.len())
                .zip(areas)
            {
                volume += area
                    * column
                        .iter()
                        .zip(&radial)
                        .map(|(share, volume)| share * volume)
                        .sum::<f64>();
            }
        }
        let solid = 4.0 / 3.0 * PI * (0.9f64.powi(3) + 1.2f64.powi(3));
        let error = volume + solid - SIDES.iter().product::<f64>();
        assert!(error.abs() < 2e-3, "{error} at the gap {gap}");
    }
}

#[test]
fn transfer_is_of_sixth_order_and_exact_between_like_grids() {
    let onto = two_spheres(0.5, 1);
    let error = |from: &Composite, onto: &Composite| {
        let mut error: Vec<f64> = wave_field(onto).iter().map(|value| -value).collect();
        transfer(from, &wave_field(from), onto, &mut error);
        error.iter().fold(0.0, |most, error| error.abs().max(most))
    };
    assert_eq!(error(&onto, &onto), 0.0);
    assert_orders([6.0], [1, 2], |fineness| {
        [error(&two_spheres(0.5, fineness), &two_spheres(0.5, 3))]
    });
}

#[test]
fn the_vector_kernel_equals_the_matrices() {
    let grids = two_spheres(0.1, 1);
    let mut blending = Blending::new(&grids, &shares(&grids));
    let field: Vec<f64> = (0..grids.blocks().nodes())
        .map(|node| ((node * node) as f64).sin())
        .collect();
    let results = gathered(&mut blending, &grids, &field);
    for block in 0..grids.blocks().count() {
        for (matrix, gathered) in blending.matrices(&grids, block).iter().zip(
            results
                .each_ref()
                .map(|result| &result[grids.blocks().range(block)]),
        ) {
            for (row, gathered) in matrix.outer_iterator().zip(gathered) {
                let product: f64 = row.iter().map(|(node, weight)| weight * field[node]).sum();
                assert!(
                    (product - gathered).abs() < 1e-7,
                    "{product} and {gathered}"
                );
            }
        }
    }
}

#[test]
fn spans_hold_each_meeting_once_even_when_the_reach_exceeds_the_box() {
    let grids = two_spheres(0.3, 1);
    for reach in [0.7, 1.1 * SIDES[2]] {
        for block in [3, grids.blocks().count() - 1] {
            let mut found = vec![Vec::new(); grids.blocks().range(block).len()];
            grids.for_each_span(block, reach, |span| {
                span.meetings()
                    .for_each(|(node, near)| found[node].push(near))
            });
            for (node, found) in found.iter().enumerate() {
                let mut expected = grids.near(grids.position(block, node), reach);
                if let Block::Patch(own) = grids.block(block) {
                    let origin = grids.position(block, node) - grids.patches()[own].origin();
                    expected.retain(|near| (near.offset - origin).norm() > 1e-9);
                }
                assert_eq!(found.len(), expected.len(), "node {node} of block {block}");
                assert!(expected.iter().all(|near| found.iter().any(|other| {
                    let miss = (other.offset - near.offset).norm()
                        + (other.distance - near.distance).abs();
                    other.patch == near.patch && miss < 1e-9
                })));
            }
        }
    }
}
