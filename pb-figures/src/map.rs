//! Colour maps.

use std::collections::BTreeMap;

use crate::axes::{Layout, Side};
use crate::colour;
use crate::figure::{Figure, Map};
use crate::scale::Scale;
use crate::sheet::{Anchor, Pixels, Sheet};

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
            ramp(f64::from(level) / f64::from(LEVELS - 1))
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

pub(crate) fn draw(figure: &Figure, map: &Map) -> String {
    let (columns, rows) = (
        Cells::new(&map.columns, figure.x.logarithmic),
        Cells::new(&map.rows, figure.y.logarithmic),
    );
    let palette = Palette::new(map);
    let second_unit = map.colour.second();
    let mut layout = Layout::new(
        figure,
        HEIGHT,
        BAR_WIDTH + BAR_LABELS + second_unit.map_or(0, |_| BAR_LABELS),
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
    let bar = layout.strip(
        layout.beside() + second_unit.map_or(0, |_| BAR_LABELS),
        BAR_WIDTH,
    );

    // One path for each colour, of runs along the rows, is far smaller than a rectangle a cell.
    let mut paths: BTreeMap<Option<i32>, String> = BTreeMap::new();
    let mut paint = |level, frame: Layout, across: [f64; 2], up: [f64; 2]| {
        let [[x0, y0], [x1, y1]] =
            [0, 1].map(|end| frame.place([across[end], up[end]]).map(Pixels));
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
                layout,
                [run[0].1[0], run[run.len() - 1].1[1]],
                up,
            );
        }
    }
    for level in 0..LEVELS {
        paint(
            Some(level),
            bar,
            [0.0, 1.0],
            [level, level + 1].map(|edge| f64::from(edge) / f64::from(LEVELS)),
        );
    }
    let mut sheet = Sheet::default();
    sheet.add("<g shape-rendering=\"crispEdges\">");
    for (&level, path) in &paths {
        sheet.add(format_args!(
            "<path fill=\"{}\" d=\"{path}\"/>",
            palette.fill(level)
        ));
    }
    sheet.add("</g>");

    let blank = if is_space {
        "Grey: no value, as inside a sphere."
    } else {
        "Grey: no value."
    };
    let has_blanks = paths.contains_key(&None);
    let height = layout.below() + if has_blanks { 20 } else { 0 };
    layout.draw(&mut sheet, figure, [columns.scale, rows.scale]);
    bar.draw_axis(
        &mut sheet,
        &map.colour,
        palette.scale,
        [Side::Right, Side::Left],
    );
    if has_blanks {
        sheet.text(
            blank,
            12.0,
            [layout.left, height - 14].map(f64::from),
            Anchor::Start,
        );
    }
    sheet.finish(height, &figure.title)
}
