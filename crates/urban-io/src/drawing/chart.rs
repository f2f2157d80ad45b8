use std::ops::Range;

use colorous::Color;
use geo::Coord;

use super::axis::{Axis, Span};
use super::{Anchor, Drawing, INK, MARGIN, Mark, PAPER, RULE, TEXT, font};

const WIDTH: f64 = 720.0;
const PLOT_HEIGHT: f64 = 380.0;
const LEGEND_ROW: f64 = 26.0;
const SWATCH: f64 = 22.0;
/// Okabe and Ito's colours, which stay apart for the colour-blind.
const COLOURS: [u32; 8] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x1e1b2e, 0x999999];

/// Bars, lines and points on two axes, drawn in the order given.
///
/// Each series has its own colour, and those with a name are in the legend. A value that is not
/// finite, or has no place on a logarithmic axis, is left out and breaks a line.
///
/// ```
/// use urban_io::{Axis, Chart};
///
/// let sizes = [1.0, 10.0, 100.0, 1000.0];
/// let drawing = Chart::new(Axis::log("Cluster size (cells)"), Axis::log("Density"))
///     .points("Observed", sizes.into_iter().zip([0.9, 0.012, 9e-5, 1.1e-6]))
///     .line("Zipf's law", sizes.map(|size: f64| (size, size.powi(-2))))
///     .with_title("Cluster sizes")
///     .draw();
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

#[derive(Clone, Debug, PartialEq)]
struct Series {
    name: String,
    style: Style,
    /// In the axes' even units. A bar is its two upper corners.
    points: Vec<Option<Coord>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Bars,
    Band,
    Line,
    Points,
    Landmarks,
}

impl Chart {
    /// A chart with no series yet.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { title: String::new(), x, y, series: Vec::new() }
    }

    /// Sets a line above the chart.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds bars, each with the range that it spans and its height.
    #[must_use]
    pub fn bars(self, name: &str, bars: impl IntoIterator<Item = (Range<f64>, f64)>) -> Self {
        let corners = bars.into_iter().flat_map(|(x, y)| [(x.start, y), (x.end, y)]);
        self.add(name, Style::Bars, corners)
    }

    /// Adds a pale band, such as an interval, from the range of y that it covers at each x.
    #[must_use]
    pub fn band(self, name: &str, ranges: impl IntoIterator<Item = (f64, Range<f64>)>) -> Self {
        let ranges = Vec::from_iter(ranges);
        let lower = ranges.iter().map(|(x, y)| (*x, y.start));
        self.add(name, Style::Band, lower.chain(ranges.iter().rev().map(|(x, y)| (*x, y.end))))
    }

    /// Adds a line through these `(x, y)`.
    #[must_use]
    pub fn line(self, name: &str, points: impl IntoIterator<Item: Into<Coord>>) -> Self {
        self.add(name, Style::Line, points)
    }

    /// Adds a dot at each `(x, y)`. The more there are, the smaller and fainter each is.
    #[must_use]
    pub fn points(self, name: &str, points: impl IntoIterator<Item: Into<Coord>>) -> Self {
        self.add(name, Style::Points, points)
    }

    /// Adds a few points that must stand out from a cloud: black dots, ringed with white.
    #[must_use]
    pub fn landmarks(self, name: &str, points: impl IntoIterator<Item: Into<Coord>>) -> Self {
        self.add(name, Style::Landmarks, points)
    }

    fn add(
        mut self,
        name: &str,
        style: Style,
        points: impl IntoIterator<Item: Into<Coord>>,
    ) -> Self {
        let even = |at: Coord| Some(Coord { x: self.x.even(at.x)?, y: self.y.even(at.y)? });
        let points = points.into_iter().map(Into::into).map(even).collect();
        self.series.push(Series { name: name.to_owned(), style, points });
        self
    }

    /// Lays the chart out.
    pub fn draw(&self) -> Drawing {
        let points = || self.series.iter().flat_map(|series| series.points.iter().flatten());
        let has_bars = self.series.iter().any(|series| series.style == Style::Bars);
        let base = self.y.even(0.0).filter(|_| has_bars);
        let x = self.x.span(points().map(|point| point.x)).padded();
        let y = self.y.span(points().map(|point| point.y).chain(base)).padded();

        let labels = y.ticks(8.0, 0.0).into_iter().map(|tick| font::width(&tick.label, TEXT));
        let left = MARGIN + 2.0 * TEXT + labels.fold(0.0, f64::max);
        let (keys, top) = self.legend(left);
        let plot = Plot { x, y, left, right: WIDTH - 1.5 * MARGIN, top, bottom: top + PLOT_HEIGHT };
        let mut drawing = Drawing::new(WIDTH, plot.bottom + 3.0 * TEXT + MARGIN, &self.title);
        plot.draw_axes(&mut drawing, &self.x.title, &self.y.title);
        for ((series, key), colour) in self.series.iter().zip(keys).zip(COLOURS.iter().cycle()) {
            let [_, r, g, b] = colour.to_be_bytes();
            let colour = Color { r, g, b };
            plot.draw_series(&mut drawing, series, colour, base.unwrap_or(y.low));
            if let Some(place) = key {
                series.draw_key(&mut drawing, place, colour);
            }
        }
        drawing
    }

    /// Where each named series stands in the rows of the legend, and where those end.
    fn legend(&self, left: f64) -> (Vec<Option<[f64; 2]>>, f64) {
        let top = Drawing::headroom(&self.title);
        let (mut x, mut y) = (left, top + 4.0);
        let mut place = |name: &str| {
            let width = SWATCH + font::width(name, TEXT) + 2.0 * TEXT;
            if x > left && x + width > WIDTH {
                (x, y) = (left, y + LEGEND_ROW);
            }
            x += width;
            [x - width, y]
        };
        let names = self.series.iter().map(|series| series.name.as_str());
        let keys: Vec<_> = names.map(|name| (!name.is_empty()).then(|| place(name))).collect();
        let bottom = keys.iter().flatten().last().map_or(top, |[_, y]| y + LEGEND_ROW);
        (keys, bottom)
    }
}

impl Series {
    fn draw_key(&self, drawing: &mut Drawing, [x, y]: [f64; 2], colour: Color) {
        match self.style {
            Style::Bars | Style::Band => {
                drawing.rectangle([x, y - 7.0], [x + SWATCH, y + 7.0], paler(colour))
            }
            Style::Line => drawing.line([[x, y], [x + SWATCH, y]], colour, 2.5),
            Style::Landmarks => draw_landmarks(drawing, vec![[x + SWATCH / 2.0, y].into()]),
            Style::Points => {
                let centres = vec![[x + SWATCH / 2.0, y].into()];
                drawing.marks.push(Mark::Dots { centres, colour, radius: 4.5, opacity: 1.0 });
            }
        }
        drawing.text(&self.name, [x + SWATCH + 7.0, y], Anchor::Start);
    }
}

fn draw_landmarks(drawing: &mut Drawing, centres: Vec<Coord>) {
    for (colour, radius) in [(PAPER, 7.5), (INK, 5.5)] {
        drawing.marks.push(Mark::Dots { centres: centres.clone(), colour, radius, opacity: 1.0 });
    }
}

/// Bars are pale, so that lines show over them.
fn paler(colour: Color) -> Color {
    let [r, g, b] = colour.into_array().map(|channel| channel / 2 + 128);
    Color { r, g, b }
}

/// The rectangle within the axes.
struct Plot {
    x: Span,
    y: Span,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Plot {
    fn at(&self, across: f64, up: f64) -> [f64; 2] {
        [self.left + across * (self.right - self.left), self.bottom - up * (self.bottom - self.top)]
    }

    fn place(&self, point: Coord) -> Coord {
        self.at(self.x.share(point.x), self.y.share(point.y)).into()
    }

    fn draw_axes(&self, drawing: &mut Drawing, x_title: &str, y_title: &str) {
        for tick in self.x.ticks(10.0, 0.0) {
            let [x, y] = self.at(tick.share, 0.0);
            drawing.line([[x, y], [x, self.top]], RULE, 1.0);
            drawing.text(&tick.label, [x, y + TEXT], Anchor::Middle);
        }
        for tick in self.y.ticks(8.0, 0.0) {
            let [x, y] = self.at(0.0, tick.share);
            drawing.line([[x, y], [self.right, y]], RULE, 1.0);
            drawing.text(&tick.label, [x - TEXT / 2.0, y], Anchor::End);
        }
        drawing.line([self.at(0.0, 1.0), self.at(0.0, 0.0), self.at(1.0, 0.0)], INK, 1.0);
        let [x, y] = self.at(0.5, 0.5);
        drawing.text(x_title, [x, self.bottom + 2.7 * TEXT], Anchor::Middle);
        drawing.text(y_title, [MARGIN + TEXT / 4.0, y], Anchor::Upright);
    }

    fn draw_series(&self, drawing: &mut Drawing, series: &Series, colour: Color, base: f64) {
        let placed =
            |run: &[Option<Coord>]| run.iter().flatten().map(|&at| self.place(at)).collect();
        match series.style {
            Style::Bars => {
                for corners in series.points.as_chunks().0 {
                    let &[Some(start), Some(end)] = corners else { continue };
                    let (top, foot) = (self.place(start), self.place(Coord { y: base, ..end }));
                    let gap = (0.05 * (foot.x - top.x)).clamp(0.0, 0.75);
                    drawing.rectangle([top.x + gap, top.y], [foot.x - gap, foot.y], paler(colour));
                }
            }
            Style::Band => {
                drawing.marks.push(Mark::Area {
                    rings: vec![placed(&series.points)],
                    colour: paler(colour),
                });
            }
            Style::Line => {
                let paths = series.points.split(Option::is_none).map(placed).collect();
                drawing.marks.push(Mark::Strokes { paths, colour, width: 2.5 });
            }
            Style::Landmarks => draw_landmarks(drawing, placed(&series.points)),
            Style::Points => {
                let crowding = (series.points.len() as f64 / 100.0).max(1.0);
                let (radius, opacity) = (4.0 / crowding.powf(0.2), 0.9 / crowding.powf(0.2));
                let (centres, radius) = (placed(&series.points), radius.max(1.0));
                drawing.marks.push(Mark::Dots { centres, colour, radius, opacity });
            }
        }
    }
}
