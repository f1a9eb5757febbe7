//! A picture of the spheres in their box.

use pb_grid::nalgebra::{Matrix3, Rotation3};
use pb_grid::{SimulationBox, Sphere, Vector};

use crate::colour;
use crate::sheet::{Anchor, Sheet};

const HEIGHT: i32 = 460;
/// The part of the width that the box may fill; the key has the rest.
const SCENE_WIDTH: i32 = 480;
const MAX_SPHERES: usize = 3000;
/// In pixels.
const SMALLEST_RADIUS: f64 = 2.0;

/// A parallel projection from above and to one side, with z up.
struct Camera {
    rotation: Rotation3<f64>,
    centre: Vector,
    /// Pixels to a unit of length.
    zoom: f64,
}

impl Camera {
    /// For a cell with these `edges` as columns.
    fn new(edges: Matrix3<f64>, margin: f64) -> Self {
        let turn = |axis, degrees: f64| Rotation3::from_axis_angle(&axis, degrees.to_radians());
        let rotation = turn(Vector::x_axis(), -72.0) * turn(Vector::z_axis(), -24.0);
        let extent = (rotation.matrix() * edges).abs().column_sum() + Vector::repeat(2.0 * margin);
        let zoom = (f64::from(SCENE_WIDTH - 50) / extent.x).min(f64::from(HEIGHT - 50) / extent.y);
        Self {
            rotation,
            centre: edges.column_sum() / 2.0,
            zoom,
        }
    }

    /// The place on the sheet, and the nearness to the viewer.
    fn project(&self, point: Vector) -> (f64, f64, f64) {
        let seen = self.rotation * (point - self.centre) * self.zoom;
        (
            f64::from(SCENE_WIDTH) / 2.0 + seen.x,
            f64::from(HEIGHT) / 2.0 - seen.y,
            seen.z,
        )
    }

    fn outline(&self, sheet: &mut Sheet, points: &[Vector], attributes: &str) {
        let places = points.iter().map(|&point| self.project(point));
        sheet.shape("polygon", places.map(|(x, y, _)| [x, y]), attributes);
    }
}

/// Spheres in their box, seen from above and to one side. The walls of a slit are shaded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// What it shows, for those who cannot see it.
    pub title: String,
    /// The box.
    pub cell: SimulationBox,
    /// The spheres of each colour, after their entry in the key, which may have three lines.
    pub groups: Vec<(String, Vec<Sphere>)>,
}

impl Picture {
    /// A picture of the `groups`.
    pub fn new(
        title: impl Into<String>,
        cell: SimulationBox,
        groups: Vec<(String, Vec<Sphere>)>,
    ) -> Self {
        Self {
            title: title.into(),
            cell,
            groups,
        }
    }

    /// A stand-alone SVG document. Of over 3000 spheres, it shows a corner.
    pub fn svg(&self) -> String {
        self.draw().0
    }

    /// The SVG, and what its caption must add.
    pub(crate) fn draw(&self) -> (String, String) {
        let (cell, groups) = (self.cell, &self.groups);
        let spheres = || groups.iter().flat_map(|(_, members)| members);
        let count = spheres().count();
        let mut caption = String::new();
        // Of a large system, a column at the origin is shown at the full height.
        let mut shown = Vector::repeat(1.0);
        if count > MAX_SPHERES {
            let axes = if cell.is_slit() { 2 } else { 3 };
            (0..axes).for_each(|axis| {
                shown[axis] *= (MAX_SPHERES as f64 / count as f64).powf(1.0 / axes as f64)
            });
            caption += " Only a corner of it is shown.";
        }
        let largest = spheres().map(|sphere| sphere.radius).fold(0.0, f64::max);
        let edges = Matrix3::from(cell.vectors()) * Matrix3::from_diagonal(&shown);
        let camera = Camera::new(edges, largest);
        if spheres().any(|sphere| sphere.radius * camera.zoom < SMALLEST_RADIUS) {
            caption += " Spheres too small to see are enlarged.";
        }

        let mut discs = Vec::new();
        for (group, (_, members)) in groups.iter().enumerate() {
            for sphere in members {
                // A crystal's sites on the faces stay in one layer, though they jitter to both sides.
                let slack = Matrix3::from(cell.vectors())
                    * Vector::from(cell.lengths().map(|side| sphere.radius / side));
                let centre = cell.wrap(sphere.position + slack) - slack;
                if (0..3).all(|axis| cell.fractions(centre)[axis] <= shown[axis])
                    && discs.len() < 2 * MAX_SPHERES
                {
                    discs.push((
                        camera.project(centre),
                        (sphere.radius * camera.zoom).max(SMALLEST_RADIUS),
                        group,
                    ));
                }
            }
        }
        discs.sort_by(|a, b| a.0.2.total_cmp(&b.0.2));

        let corner = |x: f64, y: f64, z: f64| edges * Vector::new(x, y, z);
        let face = |z: f64| {
            [
                corner(0.0, 0.0, z),
                corner(1.0, 0.0, z),
                corner(1.0, 1.0, z),
                corner(0.0, 1.0, z),
            ]
        };
        let side = |y: f64| {
            [
                corner(0.0, y, 0.0),
                corner(1.0, y, 0.0),
                corner(1.0, y, 1.0),
                corner(0.0, y, 1.0),
            ]
        };
        let wall = if cell.is_slit() {
            "fill=\"#789\" fill-opacity=\".22\""
        } else {
            "fill=\"none\""
        };
        let (wall, edge) = (
            format!("{wall} stroke=\"#888\""),
            "fill=\"none\" stroke=\"#888\"",
        );
        let mut sheet = Sheet::default();
        camera.outline(&mut sheet, &face(0.0), &wall);
        camera.outline(&mut sheet, &side(1.0), edge);
        for ((x, y, _), radius, group) in discs {
            sheet.circle([x, y], radius, &shade(group));
        }
        camera.outline(&mut sheet, &face(1.0), &wall);
        camera.outline(&mut sheet, &side(0.0), edge);
        sheet.add("<g font-style=\"italic\">");
        let names = if cell.is_tilted() {
            ["a", "b", "c"]
        } else {
            ["x", "y", "z"]
        };
        for (name, middle, [right, down]) in [
            (names[0], corner(0.5, 0.0, 0.0), [-3.0, 20.0]),
            (names[1], corner(1.0, 0.5, 0.0), [19.0, 14.0]),
            (names[2], corner(0.0, 0.0, 0.5), [-21.0, 0.0]),
        ] {
            let (x, y, _) = camera.project(middle);
            let clear = 1.0 + largest * camera.zoom / 30.0;
            sheet.text(
                name,
                13.0,
                [x + right * clear, y + down * clear],
                Anchor::Middle,
            );
        }
        sheet.add("</g>");
        for (group, (label, _)) in groups.iter().enumerate() {
            key(&mut sheet, group, groups.len(), label);
        }
        (sheet.finish(HEIGHT, &self.title), caption)
    }
}

fn shade(group: usize) -> String {
    format!("url(#shade{group})")
}

/// The shading of a group, and its entry in the key.
fn key(sheet: &mut Sheet, group: usize, groups: usize, label: &str) {
    let top = 46 + group as i32 * ((HEIGHT - 60) / groups as i32).min(64);
    sheet.add(format_args!(
        "<radialGradient id=\"shade{group}\" cx=\".38\" cy=\".32\" r=\".75\"><stop stop-color=\"#fff\"/>\
         <stop offset=\".4\" stop-color=\"{}\"/><stop offset=\"1\" stop-color=\"#223\"/></radialGradient>",
  colour::one_of(group, groups)
 ));
    sheet.circle([SCENE_WIDTH + 20, top].map(f64::from), 9.0, &shade(group));
    for (line, words) in (0..).zip(label.lines()) {
        sheet.text(
            words,
            13.0,
            [SCENE_WIDTH + 38, top + 16 * line].map(f64::from),
            Anchor::Start,
        );
    }
}
