//! A picture of the spheres in their box.

use pb_grid::nalgebra::Rotation3;
use pb_grid::{SimulationBox, Sphere, Vector};

use crate::canvas::{self, PIXEL, WIDTH};
use crate::{colour, escape};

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
    fn new(sides: Vector, margin: f64) -> Self {
        let turn = |axis, degrees: f64| Rotation3::from_axis_angle(&axis, degrees.to_radians());
        let rotation = turn(Vector::x_axis(), -72.0) * turn(Vector::z_axis(), -24.0);
        let extent = rotation.matrix().abs() * sides + Vector::repeat(2.0 * margin);
        let zoom = (f64::from(SCENE_WIDTH - 50) / extent.x).min(f64::from(HEIGHT - 50) / extent.y);
        Self {
            rotation,
            centre: sides / 2.0,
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

    fn outline(&self, points: &[Vector], attributes: &str) -> String {
        let places = points.iter().map(|&point| self.project(point));
        let places: Vec<_> = places.map(|(x, y, _)| format!("{x:.1},{y:.1}")).collect();
        format!("<polygon points=\"{}\" {attributes}/>\n", places.join(" "))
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
        let (count, sides) = (spheres().count(), Vector::from(cell.lengths()));
        let mut caption = String::new();
        // Of a large system, a column at the origin is shown at the full height.
        let mut shown = sides;
        if count > MAX_SPHERES {
            let axes = if cell.is_slit() { 2 } else { 3 };
            (0..axes).for_each(|axis| {
                shown[axis] *= (MAX_SPHERES as f64 / count as f64).powf(1.0 / axes as f64)
            });
            caption += " Only a corner of it is shown.";
        }
        let largest = spheres().map(|sphere| sphere.radius).fold(0.0, f64::max);
        let camera = Camera::new(shown, largest);
        if spheres().any(|sphere| sphere.radius * camera.zoom < SMALLEST_RADIUS) {
            caption += " Spheres too small to see are enlarged.";
        }

        let mut discs = Vec::new();
        for (group, (_, members)) in groups.iter().enumerate() {
            for sphere in members {
                // A crystal's sites on the faces stay in one layer, though they jitter to both sides.
                let slack = Vector::repeat(sphere.radius);
                let centre = cell.wrap(sphere.position + slack) - slack;
                if (0..3).all(|axis| centre[axis] <= shown[axis]) && discs.len() < 2 * MAX_SPHERES {
                    discs.push((
                        camera.project(centre),
                        (sphere.radius * camera.zoom).max(SMALLEST_RADIUS),
                        group,
                    ));
                }
            }
        }
        discs.sort_by(|a, b| a.0.2.total_cmp(&b.0.2));

        let corner = |x: f64, y: f64, z: f64| Vector::new(x, y, z).component_mul(&shown);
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
        let mut body = format!(
            "<g transform=\"scale({PIXEL})\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
        );
        body += &(camera.outline(&face(0.0), &wall) + &camera.outline(&side(1.0), edge));
        body.extend(
            discs
                .iter()
                .map(|&((x, y, _), radius, group)| disc(x, y, radius, group)),
        );
        body += &(camera.outline(&face(1.0), &wall) + &camera.outline(&side(0.0), edge));
        for (name, middle, [right, down]) in [
            ("x", corner(0.5, 0.0, 0.0), [-6.0, 24.0]),
            ("y", corner(1.0, 0.5, 0.0), [16.0, 18.0]),
            ("z", corner(0.0, 0.0, 0.5), [-24.0, 4.0]),
        ] {
            let (x, y, _) = camera.project(middle);
            let clear = 1.0 + largest * camera.zoom / 30.0;
            body += &format!(
                "<text x=\"{:.1}\" y=\"{:.1}\" font-style=\"italic\">{name}</text>\n",
                x + right * clear,
                y + down * clear
            );
        }
        body.extend(
            groups
                .iter()
                .enumerate()
                .map(|(group, (label, _))| key(group, groups.len(), label)),
        );
        body += "</g>";
        (
            canvas::document([WIDTH, HEIGHT], &self.title, &body),
            caption,
        )
    }
}

fn disc(x: f64, y: f64, radius: f64, group: usize) -> String {
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"url(#shade{group})\"/>\n")
}

/// The shading of a group, and its entry in the key.
fn key(group: usize, groups: usize, label: &str) -> String {
    let top = 50 + group as i32 * ((HEIGHT - 60) / groups as i32).min(64);
    let mut text = format!(
        "<radialGradient id=\"shade{group}\" cx=\".38\" cy=\".32\" r=\".75\"><stop stop-color=\"#fff\"/>\
         <stop offset=\".4\" stop-color=\"{}\"/><stop offset=\"1\" stop-color=\"#223\"/></radialGradient>\n",
        colour::hex(colour::one_of(group, groups))
    );
    text += &disc(f64::from(SCENE_WIDTH + 20), f64::from(top - 4), 9.0, group);
    for (line, words) in (0..).zip(label.lines()) {
        text += &format!(
            "<text x=\"{}\" y=\"{}\">{}</text>\n",
            SCENE_WIDTH + 38,
            top + 16 * line,
            escape(words)
        );
    }
    text
}
