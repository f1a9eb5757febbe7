//! What all plots share: the title and the framed axes.

use crate::figure::{Axis, Figure};
use crate::scale::Scale;
use crate::sheet::{Anchor, INK, Place, Sheet, WIDTH, fitted};

const TITLE_HEIGHT: i32 = 34;
const X_LABELS: i32 = 52;
const Y_LABELS: i32 = 84;
const MARGIN: i32 = 24;
const TICK: f64 = 4.0;
const GRID: &str = "#e6e6e6";

/// The side of a frame on which an axis stands.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Bottom,
    Top,
    Left,
    Right,
}

/// The words on an axis, such as `force (kT/a)`.
fn axis_title(axis: &Axis, unit: &str) -> String {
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

    /// A frame of the same height at another place, as for a colour bar.
    pub fn strip(self, left: i32, width: i32) -> Self {
        Self {
            left,
            width,
            ..self
        }
    }

    /// The place at these fractions of the way across and up the frame.
    pub fn place(self, [across, up]: [f64; 2]) -> Place {
        [
            f64::from(self.left) + f64::from(self.width) * across,
            f64::from(self.top) + f64::from(self.height) * (1.0 - up),
        ]
    }

    /// Draws a faint line at each tick.
    pub fn draw_grid(self, sheet: &mut Sheet, [x, y]: [Scale; 2]) {
        for tick in x.ticks() {
            sheet.line(
                [0.0, 1.0].map(|up| self.place([x.fraction(tick), up])),
                GRID,
            );
        }
        for tick in y.ticks() {
            sheet.line(
                [0.0, 1.0].map(|across| self.place([across, y.fraction(tick)])),
                GRID,
            );
        }
    }

    /// Draws the title, the frame and the axes.
    pub fn draw(self, sheet: &mut Sheet, figure: &Figure, [x, y]: [Scale; 2]) {
        sheet.add("<g font-weight=\"bold\">");
        sheet.text(
            &fitted(&figure.title, 16.0, WIDTH - 20),
            15.0,
            [WIDTH / 2, TITLE_HEIGHT / 2].map(f64::from),
            Anchor::Middle,
        );
        sheet.add("</g>");
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        sheet.line(corners.map(|corner| self.place(corner)), INK);
        self.draw_axis(sheet, &figure.x, x, [Side::Bottom, Side::Top]);
        self.draw_axis(sheet, &figure.y, y, [Side::Left, Side::Right]);
    }

    /// Draws an axis on the first of the `sides`, and in its second unit on the other.
    pub fn draw_axis(self, sheet: &mut Sheet, axis: &Axis, scale: Scale, sides: [Side; 2]) {
        self.draw_side(sheet, &axis_title(axis, &axis.unit), scale, sides[0]);
        if let Some((factor, unit)) = axis.second() {
            self.draw_side(
                sheet,
                &axis_title(axis, unit),
                scale.times(factor),
                sides[1],
            );
        }
    }

    fn draw_side(self, sheet: &mut Sheet, title: &str, scale: Scale, side: Side) {
        // The place at a fraction of the way along the side, and some pixels outside it.
        let outside = |along: f64, pixels: f64| {
            let (fractions, [right, down]) = match side {
                Side::Bottom => ([along, 0.0], [0.0, pixels]),
                Side::Top => ([along, 1.0], [0.0, -pixels]),
                Side::Left => ([0.0, along], [-pixels, 0.0]),
                Side::Right => ([1.0, along], [pixels, 0.0]),
            };
            let [x, y] = self.place(fractions);
            [x + right, y + down]
        };
        let (labels, heading) = match side {
            Side::Bottom | Side::Top => ((15.0, Anchor::Middle), (X_LABELS - 14, Anchor::Middle)),
            Side::Left => ((7.0, Anchor::End), (Y_LABELS - 12, Anchor::Upright)),
            Side::Right => ((7.0, Anchor::Start), (Y_LABELS - 12, Anchor::Upright)),
        };
        for tick in scale.ticks() {
            let along = scale.fraction(tick);
            sheet.line([outside(along, 0.0), outside(along, TICK)], INK);
            sheet.text(&scale.label(tick), 13.0, outside(along, labels.0), labels.1);
        }
        sheet.text(title, 14.0, outside(0.5, heading.0.into()), heading.1);
    }
}
