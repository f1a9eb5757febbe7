//! What all plots share: the sheet, the title and the framed axes.

use plotters::coord::Shift;
use plotters::coord::cartesian::Cartesian2d;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::figure::{Axis, Figure};
use crate::scale::Scale;
use crate::{escape, printable};

/// Plotters rounds to whole units, so smooth curves need several of them to a pixel.
pub(crate) const PIXEL: i32 = 4;
/// In pixels, as are all sizes here.
pub(crate) const WIDTH: i32 = 720;
const TITLE_HEIGHT: i32 = 34;
const X_LABELS: i32 = 52;
const Y_LABELS: i32 = 84;
const MARGIN: i32 = 24;
pub(crate) const INK: RGBColor = RGBColor(34, 34, 34);

pub(crate) type Sheet<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Plot<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Scale, Scale>>;
pub(crate) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// An SVG document round `body`, whose coordinates have [`PIXEL`] units to a pixel.
pub(crate) fn document([width, height]: [i32; 2], title: &str, body: &str) -> String {
    let (right, bottom) = (width * PIXEL, height * PIXEL);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{}\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {right} {bottom}\" stroke-linejoin=\"round\">\n\
         <rect width=\"{right}\" height=\"{bottom}\" fill=\"#fff\"/>{body}</svg>\n",
        escape(title)
    )
}

/// The elements that `draw` puts on a sheet of the given `height`.
pub(crate) fn elements(height: i32, draw: impl FnOnce(&Sheet) -> Drawn) -> Drawn<String> {
    let mut text = String::new();
    {
        let size = ((WIDTH * PIXEL) as u32, (height * PIXEL) as u32);
        let sheet = SVGBackend::with_string(&mut text, size).into_drawing_area();
        draw(&sheet)?;
        sheet.present()?;
    }
    let inside = text
        .split_once('>')
        .and_then(|(_, rest)| rest.rsplit_once("</svg>"));
    Ok(inside.unwrap_or_default().0.into())
}

/// Letters of the given `size`.
pub(crate) fn font(size: f64) -> TextStyle<'static> {
    // The SVG backend divides every size by 1.24.
    ("sans-serif", 1.24 * size * f64::from(PIXEL))
        .into_font()
        .color(&INK)
}

/// About how wide `text` is in letters of the given `size`.
pub(crate) fn text_width(text: &str, size: f64) -> i32 {
    (0.58 * size * text.chars().count() as f64).ceil() as i32
}

/// `text`, cut to fit `width` in letters of the given `size`.
pub(crate) fn fitted(text: &str, size: f64, width: i32) -> String {
    let room = (f64::from(width) / (0.53 * size)) as usize;
    let text = printable(text);
    match text.chars().count() <= room {
        true => text,
        false => text
            .chars()
            .take(room.saturating_sub(1))
            .chain(['…'])
            .collect(),
    }
}

/// Writes `text` from, round or up to a place, and centred on its height.
pub(crate) fn write(
    sheet: &Sheet,
    text: &str,
    style: TextStyle,
    [x, y]: [i32; 2],
    anchor: HPos,
) -> Drawn {
    sheet.draw_text(
        text,
        &style.pos(Pos::new(anchor, VPos::Center)),
        (x * PIXEL, y * PIXEL),
    )
}

/// The words on an axis, such as `force (kT/a)`.
pub(crate) fn axis_title(axis: &Axis, unit: &str) -> String {
    let label = fitted(&axis.label, 14.0, 400);
    if unit.is_empty() {
        label
    } else {
        format!("{label} ({unit})")
    }
}

/// Where the frame of a plot lies on its sheet.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
    /// The room for an axis in laboratory units above and to the right, or 0.
    beyond: [i32; 2],
}

impl Layout {
    /// A frame of the given `height` that leaves `reserved` free on the right.
    pub fn new(figure: &Figure, height: i32, reserved: i32) -> Self {
        let room = |axis: &Axis, size| axis.second().map_or(0, |_| size);
        let beyond = [room(&figure.x, X_LABELS), room(&figure.y, Y_LABELS)];
        Self {
            left: Y_LABELS + 4,
            top: TITLE_HEIGHT + beyond[0] + 4,
            width: WIDTH - Y_LABELS - 4 - beyond[1].max(MARGIN) - reserved,
            height,
            beyond,
        }
    }

    /// The first free place below the axes.
    pub fn below(self) -> i32 {
        self.top + self.height + X_LABELS + 4
    }

    /// The first free place to the right of the axes.
    pub fn beside(self) -> i32 {
        self.left + self.width + self.beyond[1].max(MARGIN)
    }

    /// Draws the title and the axes, and returns the area inside them.
    pub fn draw<'a>(
        self,
        sheet: &Sheet<'a>,
        figure: &Figure,
        [x, y]: [Scale; 2],
        grid: bool,
    ) -> Drawn<Plot<'a>> {
        let bold = TextStyle::from(font(15.0).font.style(FontStyle::Bold)).color(&INK);
        write(
            sheet,
            &fitted(&figure.title, 16.0, WIDTH - 20),
            bold,
            [WIDTH / 2, TITLE_HEIGHT / 2],
            HPos::Center,
        )?;
        let [above, beside] = self.beyond;
        let corner = ((self.left - Y_LABELS) * PIXEL, (self.top - above) * PIXEL);
        let size = (
            (Y_LABELS + self.width + beside) * PIXEL,
            (above + self.height + X_LABELS) * PIXEL,
        );
        let area = sheet.clone().shrink(corner, size);
        let laboratory = [&figure.x, &figure.y].map(|axis| axis.second().unwrap_or((1.0, "")));
        let mut chart = ChartBuilder::on(&area)
            .x_label_area_size(X_LABELS * PIXEL)
            .y_label_area_size(Y_LABELS * PIXEL)
            .top_x_label_area_size(above * PIXEL)
            .right_y_label_area_size(beside * PIXEL)
            .build_cartesian_2d(x, y)?
            .set_secondary_coord(x.times(laboratory[0].0), y.times(laboratory[1].0));

        let line = INK.stroke_width(PIXEL as u32);
        let mut mesh = chart.configure_mesh();
        if !grid {
            mesh.disable_mesh();
        }
        mesh.bold_line_style(RGBColor(230, 230, 230).stroke_width(PIXEL as u32))
            .axis_style(line)
            .set_all_tick_mark_size(4 * PIXEL)
            .label_style(font(13.0))
            .axis_desc_style(font(14.0))
            .x_desc(axis_title(&figure.x, &figure.x.unit))
            .y_desc(axis_title(&figure.y, &figure.y.unit))
            .draw()?;
        chart
            .configure_secondary_axes()
            .axis_style(line)
            .set_all_tick_mark_size(4 * PIXEL)
            .label_style(font(13.0))
            .axis_desc_style(font(14.0))
            .x_desc(axis_title(&figure.x, laboratory[0].1))
            .y_desc(axis_title(&figure.y, laboratory[1].1))
            .draw()?;
        let plot = chart.plotting_area().clone();
        // The axes are the other two sides of the frame.
        plot.draw(&PathElement::new(
            [(x.low, y.high), (x.high, y.high), (x.high, y.low)],
            line,
        ))?;
        Ok(plot)
    }
}
