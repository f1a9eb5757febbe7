//! A shell in its place.

use std::f64::consts::{PI, TAU};

use pb_grid::{ShellGrid, Vector};

use crate::Cutoff;

/// The solid that a shell covers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Body {
    /// A sphere with this centre. Its radius is that of the shell's radial grid.
    Sphere(Vector),
    /// All that lies below this z.
    LowerWall(f64),
    /// All that lies above this z.
    UpperWall(f64),
}

/// A shell on a body.
///
/// Points are given as *offsets* from the [`origin`](Self::origin) of the nearest image that counts.
#[derive(Clone, Debug)]
pub struct Patch {
    /// The solid.
    pub body: Body,
    /// The shell.
    pub grid: ShellGrid,
}

/// φ has no meaning on the axis, so a point there is moved off it by this angle.
const OFF_AXIS: f64 = 1e-7;

impl Patch {
    /// The centre of a sphere, or the point of a wall where x = y = 0.
    pub fn origin(&self) -> Vector {
        match self.body {
            Body::Sphere(centre) => centre,
            Body::LowerWall(z) | Body::UpperWall(z) => z * Vector::z(),
        }
    }

    /// The radius of a sphere, and zero for a wall.
    pub fn radius(&self) -> f64 {
        self.grid.radial.radius().unwrap_or(0.0)
    }

    /// The step that fades this shell out, from its surface to its outer edge.
    pub fn cutoff(&self) -> Cutoff {
        Cutoff::new(0.0, self.grid.radial.width())
    }

    /// The offset of the point at `distance` along a column.
    #[inline]
    pub fn offset(&self, column: usize, distance: f64) -> Vector {
        let foot = self.grid.mesh.points()[column];
        match self.body {
            Body::Sphere(_) => (self.radius() + distance) * foot,
            _ => foot + distance * self.direction(column),
        }
    }

    /// The unit vector along a column.
    #[inline]
    pub fn direction(&self, column: usize) -> Vector {
        match self.body {
            Body::Sphere(_) => self.grid.mesh.points()[column],
            _ => self.normal(Vector::zeros()),
        }
    }

    /// The distance from the surface, negative inside the solid.
    #[inline]
    pub fn distance(&self, offset: Vector) -> f64 {
        match self.body {
            Body::Sphere(_) => offset.norm() - self.radius(),
            Body::LowerWall(_) => offset.z,
            Body::UpperWall(_) => -offset.z,
        }
    }

    /// The unit vector in which the distance grows.
    #[inline]
    pub fn normal(&self, offset: Vector) -> Vector {
        match self.body {
            Body::Sphere(_) => offset.normalize(),
            Body::LowerWall(_) => Vector::z(),
            Body::UpperWall(_) => -Vector::z(),
        }
    }

    /// A point in units of the grid's steps: across the rows, along them, and along the columns.
    /// One inside the solid or beyond the shell gets those of the nearest point of the shell.
    pub(crate) fn coordinates(&self, offset: Vector, distance: f64) -> [f64; 3] {
        let (mesh, radial) = (&self.grid.mesh, &self.grid.radial);
        let [across, along] = mesh.steps();
        let layer = radial.coordinate(distance.clamp(0.0, radial.width()));
        if mesh.is_spherical() {
            let cosine = offset.z / offset.norm().max(f64::MIN_POSITIVE);
            let theta = cosine
                .clamp(-1.0, 1.0)
                .acos()
                .clamp(OFF_AXIS, PI - OFF_AXIS);
            let phi = offset.y.atan2(offset.x);
            let phi = if phi < 0.0 { phi + TAU } else { phi };
            [theta / across, phi / along, layer]
        } else {
            let [rows, places] = mesh.intervals().map(|count| count as f64);
            let row = (offset.x / across).rem_euclid(rows);
            [row, (offset.y / along).rem_euclid(places), layer]
        }
    }

    /// The gradients of the three `coordinates` of a point at `distance`.
    pub(crate) fn frame(&self, coordinates: [f64; 3], distance: f64) -> [Vector; 3] {
        let [across, along] = self.grid.mesh.steps();
        let spacing = self.grid.radial.spacing(distance);
        if !self.grid.mesh.is_spherical() {
            let outward = self.normal(Vector::zeros());
            return [Vector::x() / across, Vector::y() / along, outward / spacing];
        }
        let (sine, cosine) = (coordinates[0] * across).sin_cos();
        let (y, x) = (coordinates[1] * along).sin_cos();
        let r = self.radius() + distance;
        [
            Vector::new(cosine * x, cosine * y, -sine) / (r * across),
            Vector::new(-y, x, 0.0) / (r * sine * along),
            Vector::new(sine * x, sine * y, cosine) / spacing,
        ]
    }
}
