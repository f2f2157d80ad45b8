//! Maps, roses and charts. Each lays out marks in a [`Drawing`], which becomes an SVG or a PNG.

mod axis;
mod chart;
#[cfg(feature = "gif")]
mod film;
mod font;
mod layered;
mod map;
mod png;
mod rose;
#[cfg(feature = "svg")]
mod svg;

use std::fmt;

pub use axis::Axis;
pub(crate) use axis::Span;
pub use chart::Chart;
use colorous::Color;
use geo::Coord;
pub use map::VectorMap;
pub(crate) use png::lettering;
pub use rose::Rose;

const PAPER: Color = Color { r: 255, g: 255, b: 255 };
const INK: Color = Color { r: 30, g: 27, b: 46 };
const RULE: Color = Color { r: 222, g: 219, b: 212 };
const MARGIN: f64 = 24.0;
const TEXT: f64 = 16.0;
const TITLE: f64 = 20.0;

/// A finished [`VectorMap`], [`Rose`] or [`Chart`], for [`Writer::drawing`](crate::Writer::drawing)
/// or for a picture in a page.
///
/// ```
/// use urban_io::{Provenance, Rose};
///
/// let drawing = Rose::new([0.4, 0.1, 0.4, 0.1])?.draw();
/// assert!(drawing.to_png(&Provenance::new("rose"))?.bytes().starts_with(b"\x89PNG"));
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone)]
pub struct Drawing {
    width: f64,
    height: f64,
    /// From back to front. Coordinates run right and down.
    marks: Vec<Mark>,
}

type Path = Vec<Coord>;

#[derive(Clone)]
enum Mark {
    Strokes {
        paths: Vec<Path>,
        colour: Color,
        width: f64,
    },
    /// Rings within rings are holes.
    Area {
        rings: Vec<Path>,
        colour: Color,
    },
    Dots {
        centres: Vec<Coord>,
        colour: Color,
        radius: f64,
        opacity: f64,
    },
    Text(Label),
}

#[derive(Clone)]
struct Label {
    text: String,
    /// A point on the baseline.
    place: Coord,
    size: f64,
    anchor: Anchor,
}

#[derive(Clone, Copy, PartialEq)]
enum Anchor {
    Start,
    Middle,
    End,
    /// In the middle, and reading upwards.
    Upright,
}

impl Drawing {
    /// The room that a title takes above the rest.
    fn headroom(title: &str) -> f64 {
        if title.is_empty() { MARGIN } else { MARGIN + 2.0 * TITLE }
    }

    fn new(width: f64, height: f64, title: &str) -> Self {
        let mut drawing = Self { width: width.round(), height: height.round(), marks: Vec::new() };
        let size = TITLE * ((width - 2.0 * MARGIN) / font::width(title, TITLE)).min(1.0);
        drawing.label(title, [MARGIN, MARGIN + TITLE / 2.0], size, Anchor::Start);
        drawing
    }

    fn text(&mut self, text: &str, middle: [f64; 2], anchor: Anchor) {
        self.label(text, middle, TEXT, anchor);
    }

    /// Text whose capitals are centred on the height of `middle`.
    fn label(&mut self, text: &str, [x, y]: [f64; 2], size: f64, anchor: Anchor) {
        let drop = 0.35 * size;
        let place = if anchor == Anchor::Upright { [x + drop, y] } else { [x, y + drop] }.into();
        let text: String = text.chars().filter(|character| !character.is_control()).collect();
        if !text.is_empty() {
            self.marks.push(Mark::Text(Label { text, place, size, anchor }));
        }
    }

    fn line(&mut self, points: impl IntoIterator<Item: Into<Coord>>, colour: Color, width: f64) {
        let paths = vec![points.into_iter().map(Into::into).collect()];
        self.marks.push(Mark::Strokes { paths, colour, width });
    }

    fn rectangle(&mut self, [left, top]: [f64; 2], [right, bottom]: [f64; 2], colour: Color) {
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
        self.marks.push(Mark::Area { rings: vec![corners.map(Into::into).into()], colour });
    }
}

impl fmt::Debug for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Drawing({} × {}, {} marks)", self.width, self.height, self.marks.len())
    }
}
