//! A picture of the spheres in their box.

use std::collections::BTreeMap;

use nalgebra::Rotation3;
use pb_grid::Vector;

use super::canvas::{self, PIXEL, WIDTH};
use super::{colour, escape};
use crate::Configuration;
use crate::text::number;

const HEIGHT: i32 = 460;
/// The part of the width that the box may fill; the key has the rest.
const SCENE_WIDTH: i32 = 480;
const MAX_SPHERES: usize = 3000;
/// In pixels.
const SMALLEST_RADIUS: f64 = 2.0;
const MAX_GROUPS: usize = 7;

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

/// Spheres of one colour: of one species if there are few, and of one sign of charge.
fn groups(configuration: &Configuration) -> Vec<(String, Vec<usize>)> {
    let by_species = (2..=MAX_GROUPS / 2 + 1).contains(&configuration.species.len());
    let mut members: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (index, (&kind, charge)) in configuration
        .kinds
        .iter()
        .zip(&configuration.charges)
        .enumerate()
    {
        members
            .entry((by_species.then_some(kind), charge.partial_cmp(&0.0)))
            .or_default()
            .push(index);
    }
    let range = |values: &mut dyn Iterator<Item = f64>| {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| {
            (value.min(low), value.max(high))
        });
        let brief = |value: f64| number(format!("{value:.2e}").parse().unwrap_or(value));
        if number(low) == number(high) {
            number(low)
        } else {
            format!("{} to {}", brief(low), brief(high))
        }
    };
    let describe = |((kind, _), members): ((Option<usize>, _), Vec<usize>)| {
        let name = kind.map(|kind| {
            format!(
                " of type {}",
                canvas::fitted(&configuration.species[kind].name, 13.0, 90)
            )
        });
        let label = format!(
            "{} {}{}\nradius {} a\ncharge {} e",
            members.len(),
            if members.len() == 1 {
                "sphere"
            } else {
                "spheres"
            },
            name.unwrap_or_default(),
            range(
                &mut members
                    .iter()
                    .map(|&index| configuration.spheres[index].radius)
            ),
            range(&mut members.iter().map(|&index| configuration.charges[index])),
        );
        (label, members)
    };
    members.into_iter().map(describe).collect()
}

/// The SVG and its caption.
pub(super) fn draw(configuration: &Configuration) -> (String, String) {
    let (cell, count) = (configuration.cell, configuration.spheres.len());
    let sides = Vector::from(cell.lengths());
    let shape = if cell.is_slit() {
        "slit, whose walls are shaded"
    } else {
        "periodic box"
    };
    let mut caption = format!(
        "The last configuration in its {shape}: {} a, at a volume fraction of {}.",
        cell.lengths().map(number).join(" × "),
        number(configuration.volume_fraction())
    );
    // Of a large system, a column at the origin is shown at the full height.
    let mut shown = sides;
    if count > MAX_SPHERES {
        let axes = if cell.is_slit() { 2 } else { 3 };
        (0..axes).for_each(|axis| {
            shown[axis] *= (MAX_SPHERES as f64 / count as f64).powf(1.0 / axes as f64)
        });
        caption += " Only a corner of it is shown.";
    }
    let largest = configuration
        .spheres
        .iter()
        .map(|sphere| sphere.radius)
        .fold(0.0, f64::max);
    let camera = Camera::new(shown, largest);
    if configuration
        .spheres
        .iter()
        .any(|sphere| sphere.radius * camera.zoom < SMALLEST_RADIUS)
    {
        caption += " Spheres too small to see are enlarged.";
    }

    let groups = groups(configuration);
    let mut discs = Vec::new();
    for (group, (_, members)) in groups.iter().enumerate() {
        for sphere in members.iter().map(|&index| configuration.spheres[index]) {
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
        canvas::document([WIDTH, HEIGHT], "The last configuration", &body),
        caption,
    )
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
