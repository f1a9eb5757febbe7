//! An SVG document, written element by element. All sizes are in pixels.

use std::fmt::{self, Write};

use crate::{escape, printable};

pub(crate) const WIDTH: i32 = 720;
pub(crate) const INK: &str = "#222";

/// A place on the sheet, to the right and down.
pub(crate) type Place = [f64; 2];

/// Which part of a text stands at its place.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upright,
}

/// A coordinate, to a tenth of a pixel.
pub(crate) struct Pixels(pub f64);

impl fmt::Display for Pixels {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // The cast makes a finite number of any value.
        let tenths = (10.0 * self.0).round() as i32;
        write!(out, "{}", f64::from(tenths) / 10.0)
    }
}

#[derive(Default)]
pub(crate) struct Sheet(String);

impl Sheet {
    /// Adds markup of our own making.
    pub fn add(&mut self, element: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "{element}");
    }

    /// Adds a `polyline` or a `polygon`.
    pub fn shape(&mut self, tag: &str, places: impl IntoIterator<Item = Place>, attributes: &str) {
        let points: Vec<_> = (places.into_iter())
            .map(|[x, y]| format!("{},{}", Pixels(x), Pixels(y)))
            .collect();
        self.add(format_args!(
            "<{tag} points=\"{}\" {attributes}/>",
            points.join(" ")
        ));
    }

    /// Adds a line of one pixel.
    pub fn line(&mut self, places: impl IntoIterator<Item = Place>, colour: &str) {
        self.shape(
            "polyline",
            places,
            &format!("fill=\"none\" stroke=\"{colour}\""),
        );
    }

    pub fn circle(&mut self, [x, y]: Place, radius: f64, fill: &str) {
        let [x, y, radius] = [x, y, radius].map(Pixels);
        self.add(format_args!(
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{fill}\"/>"
        ));
    }

    /// Writes `text` in letters of the given `size`, centred on the height of its place.
    pub fn text(&mut self, text: &str, size: f64, [x, y]: Place, anchor: Anchor) {
        // Not every viewer knows `dominant-baseline`.
        let [x, y, baseline] = [x, y, y + 0.35 * size].map(Pixels);
        let alignment = match anchor {
            Anchor::Start => String::new(),
            Anchor::Middle => " text-anchor=\"middle\"".into(),
            Anchor::End => " text-anchor=\"end\"".into(),
            Anchor::Upright => format!(" text-anchor=\"middle\" transform=\"rotate(-90 {x} {y})\""),
        };
        self.add(format_args!(
            "<text x=\"{x}\" y=\"{baseline}\" font-size=\"{size}\"{alignment}>{}</text>",
            escape(text)
        ));
    }

    /// The whole document.
    pub fn finish(self, height: i32, title: &str) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{}\" width=\"{WIDTH}\" \
             height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" stroke-linejoin=\"round\" font-family=\"sans-serif\" fill=\"{INK}\">\n\
             <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(title),
            self.0
        )
    }
}

/// About how wide `text` is in letters of the given `size`.
pub(crate) fn text_width(text: &str, size: f64) -> i32 {
    (0.58 * size * text.chars().count() as f64).ceil() as i32
}

/// `text`, cut to fit `width` in letters of the given `size`.
pub(crate) fn fitted(text: &str, size: f64, width: i32) -> String {
    let room = (f64::from(width) / (0.53 * size)) as usize;
    let text = printable(text);
    if text.chars().count() <= room {
        text
    } else {
        text.chars()
            .take(room.saturating_sub(1))
            .chain(['…'])
            .collect()
    }
}
