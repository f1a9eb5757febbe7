//! Cuts the hole of a shell in a Cartesian grid, and prints how well the two exchange a field.

use std::sync::Arc;

use pb_grid::{CartesianGrid, RadialGrid, ShellGrid, SimulationBox, SurfaceMesh, Vector};
use pb_overset::{Body, Composite, HoleCutting, Patch};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sides = [std::f64::consts::TAU; 3];
    for fineness in [1, 2, 4] {
        let shell = Patch {
            body: Body::Sphere(Vector::new(0.4, 3.0, 5.9)),
            grid: ShellGrid {
                mesh: Arc::new(SurfaceMesh::sphere(12 * fineness)),
                radial: RadialGrid::inverse(1.0, 1.5, 8 * fineness),
            },
        };
        let cartesian = CartesianGrid::new(Vector::zeros(), sides, [20 * fineness; 3]);
        let grids = Composite::new(SimulationBox::periodic(sides)?, cartesian, vec![shell])?;
        let holes = HoleCutting::new(&grids)?;

        let mut field = vec![0.0; grids.blocks().nodes()];
        grids.blocks().for_each([&mut field], |block, [field]| {
            for (node, value) in field.iter_mut().enumerate() {
                *value = grids.position(block, node).sum().sin();
            }
        });

        // The shell is the last block. Its fringe takes values from the Cartesian grid.
        let (block, own) = (grids.blocks().count() - 1, &field[grids.patch_nodes(0)]);
        let mut donated = vec![0.0; own.len()];
        holes.gather(block, &field, &mut donated);
        let fringe = (0..own.len()).filter(|&node| holes.is_receiver(block, node));
        let error = fringe
            .map(|node| (donated[node] - own[node]).abs())
            .fold(0.0, f64::max);
        println!("{:7} nodes: the fringe is off by {error:.1e}", field.len());
    }
    Ok(())
}
