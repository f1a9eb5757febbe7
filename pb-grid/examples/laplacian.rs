//! Prints how the error of the Laplacian on a sphere falls as the mesh is refined.

use pb_grid::{Order, SurfaceMesh};

fn main() {
    println!("rows  order 2  order 4  order 6");
    for rows in [8, 16, 32] {
        // xy is a harmonic of degree 2, so its Laplacian is −6xy.
        let mesh = SurfaceMesh::sphere(rows);
        let field: Vec<f64> = mesh
            .points()
            .iter()
            .map(|point| point.x * point.y)
            .collect();
        print!("{rows:4}");
        for order in [Order::Second, Order::Fourth, Order::Sixth] {
            let laplacian = mesh.laplacian(order);
            let errors = laplacian.outer_iterator().zip(&field).map(|(row, value)| {
                let sum: f64 = row.iter().map(|(node, weight)| weight * field[node]).sum();
                (sum + 6.0 * value).abs()
            });
            print!("{:9.1e}", errors.fold(0.0, f64::max));
        }
        println!();
    }
}
