//! Colour maps.

use std::collections::BTreeMap;

use plotters::prelude::*;
use plotters::style::FontTransform;
use plotters::style::text_anchor::HPos;

use crate::canvas::{self, Drawn, INK, Layout, PIXEL, Sheet, WIDTH};
use crate::colour;
use crate::figure::{Figure, Map};
use crate::scale::Scale;

const HEIGHT: i32 = 440;
const BAR_WIDTH: i32 = 16;
const BAR_LABELS: i32 = 82;
/// An odd number, so that zero has the middle of a diverging scale.
const LEVELS: i32 = 97;
/// The most cells that are drawn along an axis.
const MAX_CELLS: usize = 300;
const NO_VALUE: &str = "#bdbdbd";

/// Turns values into colours.
#[derive(Clone, Copy)]
struct Palette {
    scale: Scale,
    diverging: bool,
}

impl Palette {
    /// Values of both signs get a scale that is symmetric about zero.
    fn new(map: &Map) -> Self {
        let mut scale = Scale::spanning(map.values.iter().copied(), map.colour.logarithmic);
        let diverging = (-scale.low).min(scale.high) > 0.02 * (scale.high - scale.low);
        if diverging {
            scale.high = scale.high.max(-scale.low);
            scale.low = -scale.high;
        }
        Self { scale, diverging }
    }

    fn level(self, value: f64) -> Option<i32> {
        let level = (self.scale.fraction(value) * f64::from(LEVELS)) as i32;
        self.scale.admits(value).then_some(level.min(LEVELS - 1))
    }

    fn fill(self, level: Option<i32>) -> String {
        let ramp = if self.diverging {
            colour::diverging
        } else {
            colour::sequential
        };
        level.map_or(NO_VALUE.into(), |level| {
            colour::hex(ramp(f64::from(level) / f64::from(LEVELS - 1)))
        })
    }
}

/// The cells along one axis: each reaches half-way to its neighbours.
struct Cells {
    scale: Scale,
    /// For each cell that is drawn, its index and its two edges as fractions of the axis.
    spans: Vec<(usize, [f64; 2])>,
}

impl Cells {
    fn new(centres: &[f64], logarithmic: bool) -> Self {
        let tight = Scale::spanning(
            centres.iter().copied(),
            logarithmic && centres.iter().all(|&centre| centre > 0.0),
        );
        let indices: Vec<_> = (0..centres.len())
            .step_by(centres.len().div_ceil(MAX_CELLS).max(1))
            .collect();
        let places: Vec<_> = indices
            .iter()
            .map(|&index| tight.fraction(centres[index]))
            .collect();
        let mut edges: Vec<_> = places
            .windows(2)
            .map(|pair| (pair[0] + pair[1]) / 2.0)
            .collect();
        let first = edges.first().map_or(0.0, |edge| -edge);
        let last = edges
            .last()
            .map_or(1.0, |edge| 2.0 * places[places.len() - 1] - edge);
        edges.insert(0, first);
        edges.push(last);
        let stretched = |edge: f64| (edge - first) / (last - first);
        Self {
            scale: Scale::spanning(
                [first, last].map(|edge| tight.value_at(edge)).into_iter(),
                tight.logarithmic,
            ),
            spans: indices
                .into_iter()
                .zip(
                    edges
                        .windows(2)
                        .map(|pair| [stretched(pair[0]), stretched(pair[1])]),
                )
                .collect(),
        }
    }
}

pub(crate) fn draw(figure: &Figure, map: &Map) -> Drawn<String> {
    let (columns, rows) = (
        Cells::new(&map.columns, figure.x.logarithmic),
        Cells::new(&map.rows, figure.y.logarithmic),
    );
    let palette = Palette::new(map);
    let laboratory = map.colour.second();
    let mut layout = Layout::new(
        figure,
        HEIGHT,
        BAR_WIDTH + BAR_LABELS + laboratory.map_or(0, |_| BAR_LABELS),
    );
    let is_space = map.is_space && !figure.x.logarithmic && !figure.y.logarithmic;
    if is_space {
        // In a plane of space, spheres must look round.
        let aspect = (rows.scale.high - rows.scale.low) / (columns.scale.high - columns.scale.low);
        layout.height = ((f64::from(layout.width) * aspect) as i32).clamp(90, HEIGHT);
        let width = ((f64::from(layout.height) / aspect) as i32).clamp(90, layout.width);
        layout.left += (layout.width - width) / 2;
        layout.width = width;
    }
    let bar_left = layout.beside() + laboratory.map_or(0, |_| BAR_LABELS);

    // One path for each colour, of runs along the rows, is far smaller than a rectangle a cell.
    let mut paths: BTreeMap<Option<i32>, String> = BTreeMap::new();
    let mut paint = |level, left: i32, width: i32, across: [f64; 2], up: [f64; 2]| {
        let place = |start: i32, size: i32, fraction: f64| {
            (f64::from(PIXEL) * (f64::from(start) + f64::from(size) * fraction)).round() as i32
        };
        let [x0, x1] = across.map(|fraction| place(left, width, fraction));
        let [y0, y1] = up.map(|fraction| place(layout.top, layout.height, 1.0 - fraction));
        paths
            .entry(level)
            .or_default()
            .push_str(&format!("M{x0} {y0}H{x1}V{y1}H{x0}z"));
    };
    for &(row, up) in &rows.spans {
        let level =
            |column: usize| palette.level(*map.values.get(row * map.columns.len() + column)?);
        for run in columns.spans.chunk_by(|a, b| level(a.0) == level(b.0)) {
            paint(
                level(run[0].0),
                layout.left,
                layout.width,
                [run[0].1[0], run[run.len() - 1].1[1]],
                up,
            );
        }
    }
    for level in 0..LEVELS {
        paint(
            Some(level),
            bar_left,
            BAR_WIDTH,
            [0.0, 1.0],
            [level, level + 1].map(|edge| f64::from(edge) / f64::from(LEVELS)),
        );
    }
    let mut body = String::from("<g shape-rendering=\"crispEdges\">");
    body.extend(
        paths.iter().map(|(&level, path)| {
            format!("<path fill=\"{}\" d=\"{path}\"/>\n", palette.fill(level))
        }),
    );
    body += "</g>";

    let blank = if is_space {
        "Grey: no value, as inside a sphere."
    } else {
        "Grey: no value."
    };
    let has_blanks = paths.contains_key(&None);
    let height = layout.below() + if has_blanks { 20 } else { 0 };
    body += &canvas::elements(height, |sheet| {
        layout.draw(sheet, figure, [columns.scale, rows.scale], false)?;
        let title = |unit| canvas::axis_title(&map.colour, unit);
        label_bar(
            sheet,
            layout,
            palette.scale,
            &title(&map.colour.unit),
            bar_left + BAR_WIDTH,
            1,
        )?;
        if let Some((factor, unit)) = laboratory {
            label_bar(
                sheet,
                layout,
                palette.scale.times(factor),
                &title(unit),
                bar_left,
                -1,
            )?;
        }
        match has_blanks {
            true => canvas::write(
                sheet,
                blank,
                canvas::font(12.0),
                [layout.left, height - 14],
                HPos::Left,
            ),
            false => Ok(()),
        }
    })?;
    Ok(canvas::document([WIDTH, height], &figure.title, &body))
}

/// Puts ticks and a title on the `edge` of the colour bar, to its right or (`side` −1) its left.
fn label_bar(
    sheet: &Sheet,
    layout: Layout,
    scale: Scale,
    title: &str,
    edge: i32,
    side: i32,
) -> Drawn {
    for tick in scale.ticks() {
        let y =
            layout.top + (f64::from(layout.height) * (1.0 - scale.fraction(tick))).round() as i32;
        let ends = [edge, edge + 4 * side].map(|x| (x * PIXEL, y * PIXEL));
        sheet.draw(&PathElement::new(ends, INK.stroke_width(PIXEL as u32)))?;
        let anchor = if side > 0 { HPos::Left } else { HPos::Right };
        canvas::write(
            sheet,
            &scale.label(tick),
            canvas::font(13.0),
            [edge + 7 * side, y],
            anchor,
        )?;
    }
    let upright = canvas::font(14.0).transform(FontTransform::Rotate270);
    canvas::write(
        sheet,
        title,
        upright,
        [
            edge + side * (BAR_LABELS - 12),
            layout.top + layout.height / 2,
        ],
        HPos::Center,
    )
}
