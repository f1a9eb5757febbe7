//! The nodes on the surface of a sphere or a wall.

use std::f64::consts::PI;

use sprs::{CsMat, TriMat};

use crate::{Order, Vector};

/// Rows of evenly spaced nodes on the unit sphere or on a periodic plane.
///
/// On the sphere a row has one polar angle θ, the nodes along it differ in φ, and each pole is one
/// node. On the plane a row has one x. Each node is the foot of a *column* of a
/// [`ShellGrid`](crate::ShellGrid).
#[derive(Clone, Debug)]
pub struct SurfaceMesh {
    spherical: bool,
    intervals: [usize; 2],
    steps: [f64; 2],
    points: Vec<Vector>,
    /// The column at each (row, place), with a margin all round.
    columns: Vec<u32>,
}

/// How far beyond the edges of the mesh [`SurfaceMesh::window`] reaches.
const MARGIN: isize = 3;

impl SurfaceMesh {
    /// The unit sphere, with Δθ = Δφ = π/`intervals`, and at least four intervals.
    pub fn sphere(intervals: usize) -> Self {
        let count = intervals.max(4);
        let step = PI / count as f64;
        let ring = |row: usize| {
            let (sine, cosine) = (row as f64 * step).sin_cos();
            (0..2 * count).map(move |place| {
                let (y, x) = (place as f64 * step).sin_cos();
                Vector::new(sine * x, sine * y, cosine)
            })
        };
        let points = (std::iter::once(Vector::z()))
            .chain((1..count).flat_map(ring))
            .chain([-Vector::z()]);
        Self::new(true, [count, 2 * count], [step; 2], points.collect())
    }

    /// The plane z = 0, repeating after `lengths` in x and y. A count of zero is raised to one.
    pub fn plane(lengths: [f64; 2], counts: [usize; 2]) -> Self {
        let [rows, places] = counts.map(|count| count.max(1));
        let steps = [lengths[0] / rows as f64, lengths[1] / places as f64];
        let points = (0..rows * places).map(|column| {
            let (row, place) = ((column / places) as f64, (column % places) as f64);
            Vector::new(row * steps[0], place * steps[1], 0.0)
        });
        Self::new(false, [rows, places], steps, points.collect())
    }

    fn new(spherical: bool, intervals: [usize; 2], steps: [f64; 2], points: Vec<Vector>) -> Self {
        let [rows, places] = intervals.map(|count| count as isize);
        let column = |row: isize, place: isize| {
            if !spherical {
                return row.rem_euclid(rows) * places + place.rem_euclid(places);
            }
            // A meridian goes on beyond a pole as the opposite one.
            let (row, place) = match row {
                ..0 => (-row, place + rows),
                _ if row > rows => (2 * rows - row, place + rows),
                _ => (row, place),
            };
            match row {
                0 => 0,
                _ if row == rows => 1 + (rows - 1) * places,
                _ => 1 + (row - 1) * places + place.rem_euclid(places),
            }
        };
        let columns = (-MARGIN..=rows + MARGIN)
            .flat_map(|row| (-MARGIN..=places + MARGIN).map(move |place| column(row, place) as u32))
            .collect();
        Self {
            spherical,
            intervals,
            steps,
            points,
            columns,
        }
    }

    /// Whether this is a sphere and not a plane.
    pub fn is_spherical(&self) -> bool {
        self.spherical
    }

    /// The number of intervals across the rows and along them.
    pub fn intervals(&self) -> [usize; 2] {
        self.intervals
    }

    /// Δθ and Δφ, or Δx and Δy.
    pub fn steps(&self) -> [f64; 2] {
        self.steps
    }

    /// Where the nodes are.
    pub fn points(&self) -> &[Vector] {
        &self.points
    }

    /// The `count` columns from `place` on along `row`. Both may lie up to three beyond the mesh.
    #[inline]
    pub fn window(&self, row: isize, place: isize, count: usize) -> &[u32] {
        let stride = self.intervals[1] as isize + 2 * MARGIN + 1;
        &self.columns[((row + MARGIN) * stride + place + MARGIN) as usize..][..count]
    }

    /// Quadrature weights. At second order they are the areas of the cells; above it they are
    /// those of Clenshaw and Curtis, exact for harmonics up to the number of intervals.
    pub fn areas(&self, order: Order) -> Vec<f64> {
        if !self.spherical {
            return vec![self.steps[0] * self.steps[1]; self.points.len()];
        }
        let ([rows, places], step) = (self.intervals, self.steps[0]);
        let mut areas = Vec::with_capacity(self.points.len());
        for row in 0..=rows {
            let (theta, at_pole) = (row as f64 * step, row % rows == 0);
            let band = if order == Order::Second {
                (theta - 0.5 * step).max(0.0).cos() - (theta + 0.5 * step).min(PI).cos()
            } else {
                let series = (2..=rows).step_by(2).map(|degree| {
                    let share = if degree == rows { 1.0 } else { 2.0 };
                    share * (degree as f64 * theta).cos() / (degree * degree - 1) as f64
                });
                (1.0 - series.sum::<f64>()) * if at_pole { 1.0 } else { 2.0 } / rows as f64
            };
            let count = if at_pole { 1 } else { places };
            areas.extend(std::iter::repeat_n(2.0 * PI * band / count as f64, count));
        }
        areas
    }

    /// ∂²/∂θ² + cot θ ∂/∂θ + ∂²/∂φ² / sin²θ on the sphere, and ∂²/∂x² + ∂²/∂y² on the plane.
    ///
    /// At a pole it is twice the mean of ∂²/∂θ² over the meridians, which at second order is the
    /// flux through the cap round the pole.
    pub fn laplacian(&self, order: Order) -> CsMat<f64> {
        let [rows, places] = self.intervals.map(|count| count as isize);
        let [across, along] = self.steps;
        let column = |row, place| self.window(row, place, 1)[0] as usize;
        let mut matrix = TriMat::new((self.points.len(), self.points.len()));
        let stencil = order.central();
        for row in 0..rows + isize::from(self.spherical) {
            let (sine, cosine) = match self.spherical {
                true => (row as f64 * across).sin_cos(),
                false => (1.0, 0.0),
            };
            for place in 0..places {
                let mut add = |other, weight| matrix.add_triplet(column(row, place), other, weight);
                for tap in &stencil {
                    let on_meridian = column(row + tap.offset, place);
                    let curvature = tap.second / (across * across);
                    if self.spherical && row % rows == 0 {
                        add(on_meridian, 2.0 * curvature / places as f64);
                    } else {
                        add(
                            on_meridian,
                            curvature + tap.first * cosine / (sine * across),
                        );
                        let on_row = column(row, place + tap.offset);
                        add(on_row, tap.second / (sine * along).powi(2));
                    }
                }
            }
        }
        matrix.to_csr()
    }
}
