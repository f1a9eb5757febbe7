//! Plots of curves.

use crate::axes::Layout;
use crate::colour;
use crate::figure::{Curve, Figure, Style};
use crate::scale::Scale;
use crate::sheet::{Anchor, Place, Sheet, WIDTH, fitted, text_width};

const HEIGHT: i32 = 340;
const LEGEND_ROW: i32 = 20;
const SAMPLE_WIDTH: i32 = 30;
/// A curve is thinned to about this many points, which is more than the plot has pixels.
const MAX_POINTS: usize = 1500;
/// With more points than this, errors are a band and not bars.
const MAX_BARS: usize = 60;

/// Half the width of a marker, and of one among more than [`MAX_BARS`].
const MARKERS: [f64; 2] = [3.5, 2.0];

/// A point with the ends of its error bar.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
    error: f64,
}

/// How one curve looks.
struct Pen {
    colour: String,
    style: Style,
    marker: usize,
}

pub(crate) fn draw(figure: &Figure, curves: &[Curve]) -> String {
    let all = || {
        curves
            .iter()
            .flat_map(points)
            .filter(|point| point.x.is_finite() && point.y.is_finite())
    };
    let x = Scale::spanning(all().map(|point| point.x), figure.x.logarithmic).padded();
    let whole =
        figure.x.unit.is_empty() && x.high > 2.0 && all().all(|point| point.x.fract() == 0.0);
    let x = Scale { whole, ..x };
    // On a logarithmic axis, a bar that nearly reaches zero must not stretch the scale.
    let foot = |point: Point| {
        if figure.y.logarithmic {
            (point.y - point.error).max(point.y / 3.0)
        } else {
            point.y - point.error
        }
    };
    let heights =
        all().filter(|point| x.admits(point.x) && (point.y > 0.0 || !figure.y.logarithmic));
    let y = match heights.clone().next() {
        Some(_) => Scale::spanning(
            heights.flat_map(|point| [foot(point), point.y + point.error]),
            figure.y.logarithmic,
        ),
        None => Scale::spanning(all().map(|point| point.y), false),
    }
    .padded();
    let is_shown = |point: &Point| x.admits(point.x) && y.admits(point.y);
    let note = match (
        all().count(),
        all().filter(|point| !is_shown(point)).count(),
    ) {
        (0, _) => Some("There are no values to show.".to_owned()),
        (_, 0) => None,
        (_, hidden) => Some(format!(
            "Not shown: {hidden} of the values, which are 0 or negative on a logarithmic axis."
        )),
    };

    let layout = Layout::new(figure, HEIGHT, 0);
    let pens = pens(curves);
    let legend = legend(figure, curves, layout);
    let below = legend
        .last()
        .map_or(layout.below(), |(_, [_, y])| y + LEGEND_ROW / 2 + 4);
    let height = below + note.as_ref().map_or(0, |_| LEGEND_ROW);
    let mut sheet = Sheet::default();
    layout.draw_grid(&mut sheet, [x, y]);
    layout.draw(&mut sheet, figure, [x, y]);
    // The place of a point, or so many errors above it.
    let place = |point: &Point, errors: f64| {
        layout.place([
            x.fraction(point.x),
            y.fraction(point.y + errors * point.error),
        ])
    };
    for (curve, pen) in curves.iter().zip(&pens) {
        let points = thinned(points(curve).collect());
        let is_dense = points.len() > MAX_BARS;
        for piece in points
            .split(|point| !is_shown(point))
            .filter(|piece| !piece.is_empty())
        {
            pen.draw_errors(&mut sheet, piece, place, is_dense);
            let places: Vec<_> = piece.iter().map(|point| place(point, 0.0)).collect();
            pen.draw_line(&mut sheet, &places);
            if pen.has_markers() || places.len() == 1 {
                for place in places {
                    pen.draw_marker(&mut sheet, place, MARKERS[usize::from(is_dense)]);
                }
            }
        }
    }
    for ((label, [x, y]), pen) in legend.iter().zip(&pens) {
        let along = |offset: i32| [x + offset, *y].map(f64::from);
        pen.draw_line(&mut sheet, &[along(0), along(SAMPLE_WIDTH - 6)]);
        if pen.has_markers() {
            pen.draw_marker(&mut sheet, along(SAMPLE_WIDTH / 2 - 3), MARKERS[0]);
        }
        sheet.text(label, 13.0, along(SAMPLE_WIDTH), Anchor::Start);
    }
    if let Some(note) = note {
        sheet.text(
            &note,
            12.0,
            [layout.left, below + 6].map(f64::from),
            Anchor::Start,
        );
    }
    sheet.finish(height, &figure.title)
}

fn points(curve: &Curve) -> impl Iterator<Item = Point> + Clone {
    curve.points.iter().enumerate().map(|(index, &(x, y))| {
        let error = curve.errors.as_ref().and_then(|errors| errors.get(index));
        Point {
            x,
            y,
            error: error
                .filter(|error| error.is_finite())
                .map_or(0.0, |error| error.abs()),
        }
    })
}

/// Keeps the lowest and the highest of each stretch of points, so that no peak is lost.
fn thinned(points: Vec<Point>) -> Vec<Point> {
    if points.len() <= MAX_POINTS {
        return points;
    }
    let mut kept = Vec::new();
    let mut rest = &points[..];
    while !rest.is_empty() {
        // Stretches start short, since a logarithmic axis spreads the first points out.
        let length = ((points.len() - rest.len()) / 50).clamp(1, 2 * points.len() / MAX_POINTS + 1);
        let (stretch, later) = rest.split_at(length.min(rest.len()));
        let by_height = |a: &usize, b: &usize| stretch[*a].y.total_cmp(&stretch[*b].y);
        let ends = (0..stretch.len())
            .min_by(by_height)
            .into_iter()
            .chain((0..stretch.len()).max_by(by_height));
        let ends: std::collections::BTreeSet<_> = ends.collect();
        kept.extend(ends.into_iter().map(|index| stretch[index]));
        rest = later;
    }
    kept.extend(points.last());
    kept
}

/// Where there is one dashed curve for each other curve, the two share a colour.
fn pens(curves: &[Curve]) -> Vec<Pen> {
    let is_dashed = |curve: &Curve| curve.style == Style::Dashed;
    let dashed = curves.iter().filter(|curve| is_dashed(curve)).count();
    let paired = dashed >= 2 && 2 * dashed == curves.len();
    let pen = |(index, curve): (usize, &Curve)| {
        let rank = curves[..index]
            .iter()
            .filter(|other| is_dashed(other) == is_dashed(curve))
            .count();
        let (marker, count) = if paired {
            (rank, dashed)
        } else {
            (index, curves.len())
        };
        Pen {
            colour: colour::one_of(marker, count),
            style: curve.style,
            marker,
        }
    };
    curves.iter().enumerate().map(pen).collect()
}

/// The label of each curve and its place, in columns under the plot.
fn legend(figure: &Figure, curves: &[Curve], layout: Layout) -> Vec<(String, [i32; 2])> {
    if matches!(curves, [only] if only.label.is_empty() || only.label.eq_ignore_ascii_case(&figure.y.label))
    {
        return Vec::new();
    }
    let room = WIDTH - layout.left;
    let labels = curves
        .iter()
        .map(|curve| fitted(&curve.label, 13.0, room - SAMPLE_WIDTH));
    let column = labels
        .clone()
        .map(|label| text_width(&label, 13.0))
        .max()
        .unwrap_or(0)
        + SAMPLE_WIDTH
        + 12;
    let across = (room / column).max(1);
    let place = |index: i32| {
        [
            layout.left + index % across * column,
            layout.below() + LEGEND_ROW / 2 + index / across * LEGEND_ROW,
        ]
    };
    labels.zip((0..).map(place)).collect()
}

impl Pen {
    fn has_markers(&self) -> bool {
        matches!(self.style, Style::Points | Style::LineAndPoints)
    }

    fn draw_line(&self, sheet: &mut Sheet, places: &[Place]) {
        let dashes = match self.style {
            Style::Points => return,
            Style::Dashed => " stroke-dasharray=\"6 4\"",
            Style::Line | Style::LineAndPoints => "",
        };
        let attributes = format!(
            "fill=\"none\" stroke=\"{}\" stroke-width=\"1.75\"{dashes}",
            self.colour
        );
        sheet.shape("polyline", places.iter().copied(), &attributes);
    }

    /// Shapes tell curves apart in print too.
    fn draw_marker(&self, sheet: &mut Sheet, [x, y]: Place, size: f64) {
        let corners: &[Place] = match self.marker % 4 {
            0 => return sheet.circle([x, y], size, &self.colour),
            1 => &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
            2 => &[[0.0, -1.4], [1.2, 0.7], [-1.2, 0.7]],
            _ => &[[-1.25, 0.0], [0.0, -1.25], [1.25, 0.0], [0.0, 1.25]],
        };
        let places = corners
            .iter()
            .map(|[right, down]| [x + size * right, y + size * down]);
        sheet.shape("polygon", places, &format!("fill=\"{}\"", self.colour));
    }

    fn draw_errors(
        &self,
        sheet: &mut Sheet,
        points: &[Point],
        end: impl Fn(&Point, f64) -> Place,
        as_band: bool,
    ) {
        const CAP: f64 = 3.0;
        if as_band && points.iter().any(|point| point.error > 0.0) {
            let outline = (points.iter().map(|point| end(point, 1.0)))
                .chain(points.iter().rev().map(|point| end(point, -1.0)));
            return sheet.shape(
                "polygon",
                outline,
                &format!("fill=\"{}\" fill-opacity=\".2\"", self.colour),
            );
        }
        for point in points.iter().filter(|point| point.error > 0.0) {
            let ([x, top], [_, foot]) = (end(point, 1.0), end(point, -1.0));
            sheet.line(
                [
                    [x - CAP, top],
                    [x + CAP, top],
                    [x, top],
                    [x, foot],
                    [x - CAP, foot],
                    [x + CAP, foot],
                ],
                &self.colour,
            );
        }
    }
}
