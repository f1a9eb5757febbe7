//! Grids and fields for the tests.

use std::f64::consts::TAU;
use std::sync::Arc;

use pb_grid::{CartesianGrid, RadialGrid, ShellGrid, SimulationBox, SurfaceMesh, Vector};
use pb_overset::{Body, Composite, Patch};

pub const SIDES: [f64; 3] = [7.0, 8.0, 6.0];

/// Spheres of radius 0.9 and 1.2 with a `gap`, across a corner of the box, in shells 1.3 thick.
pub fn two_spheres(gap: f64, fineness: usize) -> Composite {
    let first = Vector::new(6.3, 0.4, 5.5);
    let second = first + (2.1 + gap) * Vector::new(0.64, -0.6, 0.48);
    let patch = |(centre, radius)| Patch {
        body: Body::Sphere(centre),
        grid: ShellGrid {
            mesh: Arc::new(SurfaceMesh::sphere(12 * fineness)),
            radial: RadialGrid::inverse(radius, 1.3, 12 * fineness),
        },
    };
    let cartesian = CartesianGrid::new(
        Vector::zeros(),
        SIDES,
        [22, 24, 20].map(|count| count * fineness),
    );
    let patches = [(first, 0.9), (second, 1.2)].map(patch).to_vec();
    Composite::new(SimulationBox::periodic(SIDES).unwrap(), cartesian, patches).unwrap()
}

/// A smooth, periodic field and its gradient.
pub fn wave(point: Vector) -> (f64, Vector) {
    let wave = Vector::from(SIDES.map(|side| TAU / side));
    let (sine, cosine) = (wave.dot(&point) + 0.3).sin_cos();
    (sine, cosine * wave)
}

/// Visits each node with its block, its index in that and in the field, and its position.
pub fn for_each_node(grids: &Composite, mut visit: impl FnMut(usize, usize, usize, Vector)) {
    for block in 0..grids.blocks().count() {
        for (node, index) in grids.blocks().range(block).enumerate() {
            visit(block, node, index, grids.position(block, node));
        }
    }
}

/// The wave on every grid.
pub fn wave_field(grids: &Composite) -> Vec<f64> {
    let mut field = Vec::new();
    for_each_node(grids, |_, _, _, point| field.push(wave(point).0));
    field
}

/// The distance to the nearest surface, negative inside a sphere.
pub fn clearance(grids: &Composite, point: Vector) -> f64 {
    grids
        .near(point, 2.0)
        .iter()
        .map(|near| near.distance)
        .fold(9.0, f64::min)
}

/// Points spread through the liquid, with some on the axis of a shell.
pub fn probes(grids: &Composite) -> Vec<Vector> {
    let spread = (0..1500).map(|index| f64::from(index) * Vector::new(5.7342, 5.3683, 3.2982));
    let on_axis = [1.0, -1.4].map(|z| grids.patches()[0].origin() + z * Vector::z());
    spread
        .chain(on_axis)
        .filter(|&point| clearance(grids, point) > 0.0)
        .collect()
}

/// Asserts that each error falls at least as its `power` of the fineness.
#[track_caller]
pub fn assert_orders<const N: usize>(
    powers: [f64; N],
    [low, high]: [usize; 2],
    errors: impl Fn(usize) -> [f64; N],
) {
    let (coarse, fine) = (errors(low), errors(high));
    let measured: [f64; N] =
        std::array::from_fn(|error| (coarse[error] / fine[error]).log(high as f64 / low as f64));
    assert!(
        measured
            .iter()
            .zip(powers)
            .all(|(&measured, power)| measured > power - 0.4),
        "{measured:?}"
    );
}

/// Errors of several kinds.
#[derive(Default)]
pub struct Errors {
    /// The sum of the squares, and their number.
    sums: [[f64; 2]; 5],
}

impl Errors {
    pub fn record(&mut self, kind: usize, error: f64) {
        self.sums[kind][0] += error * error;
        self.sums[kind][1] += 1.0;
    }

    pub fn rms<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|kind| (self.sums[kind][0] / self.sums[kind][1]).sqrt())
    }
}
