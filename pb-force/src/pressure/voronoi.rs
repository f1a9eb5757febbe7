//! The radical Voronoi cell of a sphere. Its faces lie in the liquid, whatever the radii.

use pb_grid::{CellList, SimulationBox, Vector};
use pb_solve::Problem;

/// What lies beyond a face.
#[derive(Clone, Copy, Debug)]
pub(super) enum Beyond {
    /// An image of the sphere of this index.
    Sphere(usize),
    Wall,
}

/// A flat, convex face, with places measured from the sphere's centre.
#[derive(Clone, Debug)]
pub(super) struct Face {
    pub beyond: Beyond,
    /// From the centre to that of the sphere beyond, or straight to the wall.
    pub lever: Vector,
    /// The face lies at this distance along the lever.
    pub height: f64,
    /// Anticlockwise, seen from outside.
    pub corners: Vec<Vector>,
}

impl Face {
    pub fn normal(&self) -> Vector {
        self.lever.normalize()
    }

    /// Cuts off what lies beyond the plane x·`normal` = `height`.
    fn clip(&mut self, normal: Vector, height: f64) {
        let above = |corner: &Vector| corner.dot(&normal) - height;
        if self.corners.iter().all(|corner| above(corner) <= 0.0) {
            return;
        }
        let mut kept = Vec::with_capacity(self.corners.len() + 1);
        for (from, to) in edges(&self.corners) {
            let (start, end) = (above(&from), above(&to));
            if start <= 0.0 {
                kept.push(from);
            }
            if (start <= 0.0) != (end <= 0.0) {
                kept.push(from + (to - from) * (start / (start - end)));
            }
        }
        self.corners = kept;
    }
}

/// The edges of a closed polygon.
pub(super) fn edges(corners: &[Vector]) -> impl Iterator<Item = (Vector, Vector)> {
    let next = corners.iter().cycle().skip(1);
    corners.iter().copied().zip(next.copied())
}

/// Finds the cells of the spheres of one problem.
pub(super) struct Tessellation<'a> {
    problem: &'a Problem,
    /// With the shortest edges.
    cell: SimulationBox,
    list: CellList,
    mean_distance: f64,
    largest_radius: f64,
    /// The planes at which the cells of a slit end: half-way from each wall to the nearest sphere.
    ends: [f64; 2],
}

impl<'a> Tessellation<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (cell, spheres) = (&problem.cell, &problem.spheres);
        let mean_distance = (cell.volume() / spheres.len() as f64).cbrt();
        let width = cell.lengths()[2];
        let lowest = (spheres.iter()).fold(width, |z, s| z.min(s.position.z - s.radius));
        let highest = (spheres.iter()).fold(0.0, |z, s| (s.position.z + s.radius).max(z));
        Self {
            problem,
            cell: cell.reduced(),
            list: CellList::new(cell, spheres.iter().map(|s| s.position), mean_distance),
            mean_distance,
            largest_radius: spheres.iter().fold(0.0, |r, s| s.radius.max(r)),
            ends: [0.5 * lowest, 0.5 * (highest + width)],
        }
    }

    /// The faces of the cell of sphere `index`.
    pub fn faces(&self, index: usize) -> Vec<Face> {
        let (cell, sphere) = (&self.cell, self.problem.spheres[index]);
        let size = 2.0 * cell.lengths().iter().sum::<f64>();
        let mut faces = Vec::with_capacity(24);
        for (axis, side) in cell.lengths().into_iter().enumerate() {
            for (sign, wall, end) in [(-1.0, 0.0, self.ends[0]), (1.0, side, self.ends[1])] {
                let z = sphere.position.z;
                let (beyond, lever, height) = if cell.is_periodic(axis) {
                    (
                        Beyond::Sphere(index),
                        sign * Vector::from(cell.vectors()[axis]),
                        0.5 * side,
                    )
                } else {
                    (Beyond::Wall, Vector::ith(axis, wall - z), sign * (end - z))
                };
                add(&mut faces, beyond, lever, height, size);
            }
        }

        let (mut searched, mut range) = (0.0, 1.8 * self.mean_distance);
        while searched < self.reach(&faces) {
            let mut found = Vec::new();
            self.list.for_each_within(sphere.position, range, |other| {
                let distance = other.offset.norm();
                // The second search overlaps the first a little, so that rounding loses no one.
                if (other.index != index || distance > sphere.radius) && distance > 0.999 * searched
                {
                    found.push((distance, other));
                }
            });
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (distance, other) in found {
                let radius = self.problem.spheres[other.index].radius;
                let height =
                    0.5 * (distance + (sphere.radius.powi(2) - radius * radius) / distance);
                let limit = (height + 1e-9 * self.mean_distance) * distance;
                let mut corners = faces.iter().flat_map(|face| &face.corners);
                if corners.any(|corner| corner.dot(&other.offset) > limit) {
                    let beyond = Beyond::Sphere(other.index);
                    add(&mut faces, beyond, other.offset, height, size);
                }
            }
            (searched, range) = (range, self.reach(&faces).min(2.0 * range));
        }
        faces
    }

    /// No sphere farther than this can cut the cell.
    fn reach(&self, faces: &[Face]) -> f64 {
        let corners = faces.iter().flat_map(|face| &face.corners);
        let farthest = corners.fold(0.0, |r, corner| corner.norm_squared().max(r));
        farthest.sqrt() + (farthest + self.largest_radius.powi(2)).sqrt()
    }
}

/// Cuts the cell by a plane. The new face is a square of half-side `size`, cut by all the others.
fn add(faces: &mut Vec<Face>, beyond: Beyond, lever: Vector, height: f64, size: f64) {
    let normal = lever.normalize();
    let along = size * normal.cross(&Vector::ith(normal.iamin(), 1.0)).normalize();
    let across = normal.cross(&along);
    let square = [
        along + across,
        across - along,
        -along - across,
        along - across,
    ];
    let mut new = Face {
        beyond,
        lever,
        height,
        corners: square.map(|corner| corner + height * normal).to_vec(),
    };
    for face in faces.iter_mut() {
        new.clip(face.normal(), face.height);
        face.clip(normal, height);
    }
    faces.push(new);
    faces.retain(|face| face.corners.len() > 2);
}
