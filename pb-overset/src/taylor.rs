//! Quadratic interpolation from the nearest node and 18 of its neighbours.

use pb_grid::SurfaceMesh;

/// Visits the donors of f(x) = f + Σ f_α q_α + ½ Σ f_αβ q_α q_β, with central differences at the
/// node nearest to `coordinates` and q the way from there, each with its weights for the value and
/// for the three derivatives.
///
/// The grid is columns of `height` nodes on `mesh`. Unless they are `periodic`, the expansion is
/// about a node that has neighbours on both sides.
pub(crate) fn weights(
    mesh: &SurfaceMesh,
    height: usize,
    periodic: bool,
    coordinates: [f64; 3],
    mut visit: impl FnMut(usize, [f64; 4]),
) {
    let mut centre = coordinates.map(|coordinate| (coordinate + 0.5) as isize);
    if !periodic {
        centre[2] = centre[2].clamp(1, height as isize - 2);
    }
    let q: [f64; 3] = std::array::from_fn(|axis| coordinates[axis] - centre[axis] as f64);
    let mut donate = |steps: [isize; 3], weights: [f64; 4]| {
        let column = mesh.window(centre[0] + steps[0], centre[1] + steps[1], 1)[0] as usize;
        let layer = (centre[2] + steps[2]).rem_euclid(height as isize) as usize;
        visit(column * height + layer, weights);
    };
    let square = q.iter().map(|q| q * q).sum::<f64>();
    donate(
        [0; 3],
        [1.0 - square, -2.0 * q[0], -2.0 * q[1], -2.0 * q[2]],
    );
    for (axis, next) in [(0, 1), (1, 2), (2, 0)] {
        for side in [-1, 1] {
            let (mut steps, mut weights) = ([0; 3], [0.0; 4]);
            steps[axis] = side;
            weights[0] = 0.5 * q[axis] * (q[axis] + side as f64);
            weights[1 + axis] = q[axis] + 0.5 * side as f64;
            donate(steps, weights);
            for next_side in [-1, 1] {
                let quarter = 0.25 * (side * next_side) as f64;
                steps[next] = next_side;
                weights[0] = quarter * q[axis] * q[next];
                weights[1 + axis] = quarter * q[next];
                weights[1 + next] = quarter * q[axis];
                donate(steps, weights);
            }
        }
    }
}
