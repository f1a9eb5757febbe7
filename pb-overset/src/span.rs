//! Which nodes of a block are near which bodies, a straight piece of a grid line at a time.

use std::ops::Range;

use pb_grid::Vector;

use crate::{Block, Composite, Meeting};

/// The most nodes in a span, so that it fits on the stack.
const LONGEST: usize = 64;

/// Successive nodes of a block that lie on one line, and near one periodic image of one body.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    /// Index of the body's patch.
    pub patch: usize,
    /// From the body's surface to each node, negative inside the solid.
    pub distances: &'a [f64],
    first: usize,
    line: Line<'a>,
}

/// Points at `start` + `along` × `direction` from a body's origin.
#[derive(Clone, Copy, Debug)]
struct Line<'a> {
    start: Vector,
    direction: Vector,
    along: &'a [f64],
}

impl Span<'_> {
    /// The nodes, counted from the block's first.
    pub fn nodes(&self) -> Range<usize> {
        self.first..self.first + self.distances.len()
    }

    /// Each node with its meeting.
    #[inline]
    pub fn meetings(&self) -> impl Iterator<Item = (usize, Meeting)> {
        let points = self.line.along.iter().zip(self.distances);
        self.nodes().zip(points.map(|(along, &distance)| Meeting {
            patch: self.patch,
            offset: self.line.start + *along * self.line.direction,
            distance,
        }))
    }
}

/// Cuts lines down to the nodes within reach, and hands those on.
struct Cutter<'a, Visit> {
    composite: &'a Composite,
    reach: f64,
    distances: [f64; LONGEST],
    visit: Visit,
}

impl<Visit: FnMut(Span)> Cutter<'_, Visit> {
    /// `line` begins at the node `first`.
    #[inline(always)]
    fn offer(&mut self, patch: usize, first: usize, line: Line) {
        let (body, reach) = (&self.composite.patches()[patch], self.reach);
        let distances = &mut self.distances[..line.along.len()];
        let points = distances.iter_mut().zip(line.along);
        if body.grid.mesh.is_spherical() {
            let (ahead, radius) = (line.start.dot(&line.direction), body.radius());
            let aside = (line.start - ahead * line.direction).norm_squared();
            let nearest = 0f64.clamp(
                ahead + line.along[0],
                ahead + line.along[line.along.len() - 1],
            );
            if aside + nearest * nearest > (radius + reach).powi(2) {
                return;
            }
            for (distance, along) in points {
                *distance = (aside + (ahead + along) * (ahead + along)).sqrt() - radius;
            }
        } else {
            let (height, climb) = (body.distance(line.start), body.distance(line.direction));
            for (distance, along) in points {
                *distance = height + climb * along;
            }
        }
        // The distance is convex along a line, so the nodes within reach follow each other.
        let within = |distance: &f64| *distance < reach;
        if let (Some(from), Some(to)) = (
            distances.iter().position(within),
            distances.iter().rposition(within),
        ) {
            (self.visit)(Span {
                patch,
                distances: &distances[from..=to],
                first: first + from,
                line: Line {
                    along: &line.along[from..=to],
                    ..line
                },
            });
        }
    }

    fn cross_plane(&mut self, plane: usize) {
        let (composite, grid) = (self.composite, self.composite.cartesian());
        let ([_, ny, nz], [dx, dy, dz]) = (grid.counts(), grid.spacings());
        let corner = grid.origin() + plane as f64 * dx * Vector::x();
        let heights: [f64; LONGEST] = std::array::from_fn(|node| node as f64 * dz);
        let upwards = |start: Vector, count: usize| Line {
            start,
            direction: Vector::z(),
            along: &heights[..count],
        };
        // The whole numbers i with |start + i·step| ≤ half.
        let steps = |start: f64, step: f64, half: f64| {
            ((-half - start) / step).ceil() as i64..=((half - start) / step).floor() as i64
        };
        for &patch in &composite.spheres {
            let body = &composite.patches()[patch];
            let start = corner - composite.cell.wrap(body.origin());
            let (range, lx) = (body.radius() + self.reach, composite.cell.lengths()[0]);
            for x in steps(start.x, lx, range).map(|image| start.x + image as f64 * lx) {
                let disc = range * range - x * x;
                for j in steps(start.y, dy, disc.max(0.0).sqrt()) {
                    let (y, line) = (start.y + j as f64 * dy, j.rem_euclid(ny as i64) as usize);
                    let (mut first, mut last) =
                        steps(start.z, dz, (disc - y * y).max(0.0).sqrt()).into_inner();
                    if composite.cell.is_slit() {
                        (first, last) = (first.max(0), last.min(nz as i64 - 1));
                    }
                    // A span ends where the chord leaves the box.
                    while first <= last {
                        let from = first.rem_euclid(nz as i64) as usize;
                        let count = (nz - from).min((last - first + 1) as usize).min(LONGEST);
                        let foot = Vector::new(x, y, start.z + first as f64 * dz);
                        self.offer(patch, line * nz + from, upwards(foot, count));
                        first += count as i64;
                    }
                }
            }
        }
        for &wall in &composite.walls {
            let start = corner - composite.patches()[wall].origin();
            for line in 0..ny {
                for from in (0..nz).step_by(LONGEST) {
                    let foot = start + Vector::new(0.0, line as f64 * dy, from as f64 * dz);
                    self.offer(
                        wall,
                        line * nz + from,
                        upwards(foot, (nz - from).min(LONGEST)),
                    );
                }
            }
        }
    }

    fn cross_shell(&mut self, own: usize) {
        let (composite, reach) = (self.composite, self.reach);
        let patch = &composite.patches()[own];
        let (layers, width) = (patch.grid.radial.distances(), patch.grid.radial.width());

        // `shift` leads from the other body's origin to this one's.
        let mut meet = |other: usize, shift: Vector| {
            for column in 0..patch.grid.mesh.points().len() {
                let (start, direction) =
                    (shift + patch.offset(column, 0.0), patch.direction(column));
                for (piece, along) in layers.chunks(LONGEST).enumerate() {
                    let first = column * layers.len() + piece * LONGEST;
                    self.offer(
                        other,
                        first,
                        Line {
                            start,
                            direction,
                            along,
                        },
                    );
                }
            }
        };
        if patch.grid.mesh.is_spherical() {
            return composite.for_each_near(
                patch.origin(),
                patch.radius() + width + reach,
                |other| {
                    if other.patch != own || other.distance > 0.0 {
                        meet(other.patch, other.offset);
                    }
                },
            );
        }
        let [lx, ly, _] = composite.cell.lengths();
        let half = 0.5 * Vector::new(lx, ly, 0.0);
        composite.for_each_near(
            patch.origin() + half,
            half.norm() + width + reach,
            |other| {
                let range = composite.patches()[other.patch].radius() + reach;
                let over_wall = (0..2).all(|axis| other.offset[axis].abs() < half[axis] + range);
                if other.patch != own && (composite.walls.contains(&other.patch) || over_wall) {
                    meet(other.patch, other.offset - half);
                }
            },
        );
    }
}

impl Composite {
    /// Visits the nodes of a block that are within `reach` of a body or inside it, one image of one
    /// body after another. A shell does not meet its own body, but it meets that body's images.
    pub fn for_each_span(&self, block: usize, reach: f64, visit: impl FnMut(Span)) {
        let mut cutter = Cutter {
            composite: self,
            reach,
            distances: [0.0; LONGEST],
            visit,
        };
        match self.block(block) {
            Block::Plane(plane) => cutter.cross_plane(plane),
            Block::Patch(patch) => cutter.cross_shell(patch),
        }
    }
}
