use pb_overset::{Block, CouplingError, HoleCutting};

use crate::scene::*;

#[test]
fn interpolation_is_of_third_order_both_ways() {
    assert_orders([3.0, 3.0, 3.0, 2.0], [1, 2], |fineness| {
        let grids = two_spheres(1.4, fineness);
        let (holes, field) = (HoleCutting::new(&grids).unwrap(), wave_field(&grids));
        let mut donated = vec![0.0; field.len()];
        grids.blocks().for_each([&mut donated], |block, [donated]| {
            holes.gather(block, &field, donated)
        });
        let mut errors = Errors::default();
        for_each_node(&grids, |block, node, index, point| {
            // The holes grow with the fineness, so only a zone that all of them hold is compared.
            let depth = clearance(&grids, point);
            match grids.block(block) {
                _ if !holes.is_receiver(block, node) => {}
                Block::Plane(_) if (0.0..0.7).contains(&depth) => {
                    errors.record(0, donated[index] - field[index])
                }
                Block::Patch(_) if depth > 1.1 => errors.record(1, donated[index] - field[index]),
                _ => {}
            }
        });
        for point in probes(&grids) {
            if !(0.7..1.1).contains(&clearance(&grids, point)) {
                let (value, gradient) =
                    holes.sample(&grids, &field, point, &grids.near(point, 1.3));
                errors.record(2, value - wave(point).0);
                errors.record(3, (gradient - wave(point).1).norm());
            }
        }
        errors.rms()
    });
}

#[test]
fn no_donor_lies_inside_a_sphere_and_overlapping_shells_donate_to_each_other() {
    let grids = two_spheres(1.4, 1);
    let holes = HoleCutting::new(&grids).unwrap();
    let mut inside = Vec::new();
    for_each_node(&grids, |block, node, _, point| {
        inside.push(clearance(&grids, point) < -1e-12);
        assert!(holes.is_receiver(block, node) || !inside[inside.len() - 1]);
    });
    let donors = |block| holes.matrix(block).indices().iter();
    assert!(
        (0..grids.blocks().count())
            .flat_map(donors)
            .all(|&donor| !inside[donor])
    );
    assert!(donors(grids.blocks().count() - 1).any(|donor| grids.patch_nodes(0).contains(donor)));
}

#[test]
fn a_shell_that_reaches_another_sphere_is_refused() {
    let error = HoleCutting::new(&two_spheres(1.2, 1)).unwrap_err();
    assert_eq!(error, CouplingError::NoRoom { patch: 0 });
}
