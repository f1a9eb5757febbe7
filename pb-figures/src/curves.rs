//! Plots of curves.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::canvas::{self, Drawn, Layout, PIXEL, Plot, Sheet, WIDTH};
use crate::colour;
use crate::figure::{Curve, Figure, Style};
use crate::scale::Scale;

const HEIGHT: i32 = 340;
const LEGEND_ROW: i32 = 20;
const SAMPLE_WIDTH: i32 = 30;
/// A curve is thinned to about this many points, which is more than the plot has pixels.
const MAX_POINTS: usize = 1500;
/// With more points than this, errors are a band and not bars.
const MAX_BARS: usize = 60;

/// A point with the ends of its error bar.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
    error: f64,
}

/// How one curve looks.
#[derive(Clone, Copy)]
struct Pen {
    colour: RGBColor,
    style: Style,
    marker: usize,
}

pub(crate) fn draw(figure: &Figure, curves: &[Curve]) -> Drawn<String> {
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
        (0, _) => Some("There are no values to show.".into()),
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
    let body = canvas::elements(height, |sheet| {
        let plot = layout.draw(sheet, figure, [x, y], true)?;
        for (curve, pen) in curves.iter().zip(&pens) {
            let points = thinned(points(curve).collect());
            for piece in points
                .split(|point| !is_shown(point))
                .filter(|piece| !piece.is_empty())
            {
                pen.draw_errors(sheet, &plot, piece, points.len() > MAX_BARS)?;
                let places: Vec<_> = piece
                    .iter()
                    .map(|point| plot.map_coordinate(&(point.x, point.y)))
                    .collect();
                pen.draw_line(sheet, &places)?;
                if pen.has_markers() || places.len() == 1 {
                    let size = if points.len() > MAX_BARS {
                        2 * PIXEL
                    } else {
                        7 * PIXEL / 2
                    };
                    places
                        .iter()
                        .try_for_each(|&place| pen.draw_marker(sheet, place, size))?;
                }
            }
        }
        for ((label, [x, y]), pen) in legend.iter().zip(&pens) {
            let along = |offset| ((x + offset) * PIXEL, y * PIXEL);
            pen.draw_line(sheet, &[along(0), along(SAMPLE_WIDTH - 6)])?;
            if pen.has_markers() {
                pen.draw_marker(sheet, along(SAMPLE_WIDTH / 2 - 3), 7 * PIXEL / 2)?;
            }
            canvas::write(
                sheet,
                label,
                canvas::font(13.0),
                [x + SAMPLE_WIDTH, *y],
                HPos::Left,
            )?;
        }
        note.iter().try_for_each(|note| {
            canvas::write(
                sheet,
                note,
                canvas::font(12.0),
                [layout.left, below + 6],
                HPos::Left,
            )
        })
    })?;
    Ok(canvas::document([WIDTH, height], &figure.title, &body))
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
        .map(|curve| canvas::fitted(&curve.label, 13.0, room - SAMPLE_WIDTH));
    let column = labels
        .clone()
        .map(|label| canvas::text_width(&label, 13.0))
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
    fn has_markers(self) -> bool {
        matches!(self.style, Style::Points | Style::LineAndPoints)
    }

    fn draw_line(self, sheet: &Sheet, places: &[(i32, i32)]) -> Drawn {
        let line = self.colour.stroke_width(7 * PIXEL as u32 / 4);
        match self.style {
            Style::Points => Ok(()),
            Style::Dashed => sheet.draw(&DashedPathElement::new(
                places.to_vec(),
                6 * PIXEL,
                4 * PIXEL,
                line,
            )),
            Style::Line | Style::LineAndPoints => sheet.draw(&PathElement::new(places, line)),
        }
    }

    /// Shapes tell curves apart in print too.
    fn draw_marker(self, sheet: &Sheet, (x, y): (i32, i32), size: i32) -> Drawn {
        let (fill, wide) = (self.colour.filled(), 5 * size / 4);
        match self.marker % 4 {
            0 => sheet.draw(&Circle::new((x, y), size, fill)),
            1 => sheet.draw(&Rectangle::new(
                [(x - size, y - size), (x + size, y + size)],
                fill,
            )),
            2 => sheet.draw(&TriangleMarker::new((x, y), wide + 1, fill)),
            _ => sheet.draw(&Polygon::new(
                [(x - wide, y), (x, y - wide), (x + wide, y), (x, y + wide)],
                fill,
            )),
        }
    }

    fn draw_errors(self, sheet: &Sheet, plot: &Plot, points: &[Point], as_band: bool) -> Drawn {
        if points.iter().all(|point| point.error == 0.0) {
            return Ok(());
        }
        let end = |point: &Point, sign: f64| {
            plot.map_coordinate(&(point.x, point.y + sign * point.error))
        };
        if as_band {
            let outline = points
                .iter()
                .map(|point| end(point, 1.0))
                .chain(points.iter().rev().map(|point| end(point, -1.0)));
            return sheet.draw(&Polygon::new(
                outline.collect::<Vec<_>>(),
                self.colour.mix(0.2),
            ));
        }
        points
            .iter()
            .filter(|point| point.error > 0.0)
            .try_for_each(|point| {
                let ((x, top), (_, foot), cap) = (end(point, 1.0), end(point, -1.0), 3 * PIXEL);
                let bar = [
                    (x - cap, top),
                    (x + cap, top),
                    (x, top),
                    (x, foot),
                    (x - cap, foot),
                    (x + cap, foot),
                ];
                sheet.draw(&PathElement::new(
                    bar,
                    self.colour.stroke_width(PIXEL as u32),
                ))
            })
    }
}
