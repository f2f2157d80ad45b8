use colorous::Color;
use geo::{Coord, CoordsIter, Geometry, LineString, Polygon, Rect};
use urban_core::{Crs, Unit};

use super::axis::{Span, label, round_below};
use super::{Anchor, Drawing, INK, MARGIN, Mark, Path, TEXT};
use crate::picture::palette::warm;
use crate::{Features, Result};

const WIDTH: f64 = 800.0;
const SIDE: f64 = WIDTH - 2.0 * MARGIN;
const FOOTER: f64 = 92.0;
const RAMP_WIDTH: f64 = 380.0;
const SHADES: usize = 64;
const NO_VALUE: Color = Color { r: 190, g: 188, b: 196 };

/// A map of features, with grid north up and a scale bar.
///
/// ```
/// use urban_io::{Features, VectorMap, geo::wkt};
///
/// let lines = wkt!(MULTILINESTRING((0. 0., 80. 0.), (40. 0., 40. 30.)));
/// let streets = Features::new(lines, None).with_field("year", [1890, 1955])?;
/// let drawing = VectorMap::of(&streets).coloured_by("year", "Year of building")?.draw();
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct VectorMap<'a, G> {
    features: &'a Features<G>,
    title: String,
    colouring: Option<Colouring>,
}

#[derive(Clone, Debug)]
struct Colouring {
    legend: String,
    values: Vec<Option<f64>>,
    span: Span,
}

impl<'a, G: Clone + Into<Geometry>> VectorMap<'a, G> {
    /// A map with every feature in one colour.
    pub fn of(features: &'a Features<G>) -> Self {
        Self { features, title: String::new(), colouring: None }
    }

    /// Sets a line above the map.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Colours features from violet at the lowest number in `field` to amber at the highest, with
    /// a key that is headed `legend`. Low numbers lie on top, and features with none are grey.
    ///
    /// # Errors
    /// If there is no such field.
    pub fn coloured_by(self, field: &str, legend: impl Into<String>) -> Result<Self> {
        let values = self.features.numbers(field)?;
        let span = Span::of(values.iter().flatten().copied());
        Ok(Self { colouring: Some(Colouring { legend: legend.into(), values, span }), ..self })
    }

    /// Lays the map out.
    pub fn draw(&self) -> Drawing {
        let shapes = || self.features.geometries().iter().map(|shape| shape.clone().into());
        let is_drawable = |shape: &Geometry| shape.coords_iter().all(|it| it.x.hypot(it.y) < 1e100);
        let corners =
            shapes().filter(is_drawable).filter_map(|it| geo::BoundingRect::bounding_rect(&it));
        let bounds = Features::new(corners, None).bounds().unwrap_or(Rect::new((0., 0.), (1., 1.)));
        let extent = bounds.width().max(bounds.height());
        let scale = SIDE / if extent > 1e-100 { extent } else { 1.0 };
        let (top, height) = (Drawing::headroom(&self.title), (bounds.height() * scale).max(40.0));
        let middle = Coord { x: WIDTH / 2.0, y: top + height / 2.0 };
        let place = |point: Coord| {
            let offset = (point - bounds.center()) * scale;
            middle + Coord { x: offset.x, y: -offset.y }
        };

        // The last layer holds the features that have no value.
        let mut layers: Vec<Layer> = (0..=SHADES).map(|_| Layer::default()).collect();
        for (feature, shape) in shapes().enumerate().filter(|(_, shape)| is_drawable(shape)) {
            let shade = self.colouring.as_ref().and_then(|colouring| colouring.shade(feature));
            layers[shade.unwrap_or(SHADES)].add(&shape, &place);
        }
        // Lines are as wide as leaves most of the paper blank.
        let length: f64 = layers.iter().map(Layer::length).sum();
        let width = (0.12 * SIDE * height / length.max(1.0)).clamp(0.4, 2.5);
        let mut drawing = Drawing::new(WIDTH, top + height + FOOTER, &self.title);
        for (shade, layer) in layers.into_iter().enumerate().rev() {
            let plain = if self.colouring.is_some() { NO_VALUE } else { INK };
            layer.draw(&mut drawing, if shade < SHADES { colour_of(shade) } else { plain }, width);
        }
        let baseline = top + height + 46.0;
        if let Unit::Metres(metres) = self.features.crs().map_or(Unit::Metres(1.0), Crs::unit) {
            draw_scale_bar(&mut drawing, scale / metres, baseline);
        }
        self.colouring.iter().for_each(|colouring| colouring.draw_key(&mut drawing, baseline));
        drawing
    }
}

fn colour_of(shade: usize) -> Color {
    warm(shade as f64 / (SHADES - 1) as f64)
}

fn draw_scale_bar(drawing: &mut Drawing, per_metre: f64, y: f64) {
    let metres = round_below(0.3 * SIDE / per_metre);
    let (left, right) = (MARGIN, MARGIN + metres * per_metre);
    drawing.line(
        [[left, y + 4.0], [left, y + 12.0], [right, y + 12.0], [right, y + 4.0]],
        INK,
        1.5,
    );
    let text = if metres < 1e3 { label(metres) + " m" } else { label(metres / 1e3) + " km" };
    drawing.text(&text, [(left + right) / 2.0, y - 2.0], Anchor::Middle);
}

impl Colouring {
    fn shade(&self, feature: usize) -> Option<usize> {
        let share = self.span.share(self.values[feature]?);
        Some(((share * SHADES as f64) as usize).min(SHADES - 1))
    }

    fn draw_key(&self, drawing: &mut Drawing, y: f64) {
        let right = WIDTH - 1.5 * MARGIN;
        let x = |share: f64| right - RAMP_WIDTH * (1.0 - share);
        drawing.text(&self.legend, [x(0.5), y - TEXT], Anchor::Middle);
        // Each shade runs to the end, so that no seam shows between them.
        for shade in 0..SHADES {
            let left = x(shade as f64 / SHADES as f64);
            drawing.rectangle([left, y], [right, y + 12.0], colour_of(shade));
        }
        let is_whole = self.values.iter().flatten().all(|value| value.fract() == 0.0);
        for tick in self.span.ticks(6.0, if is_whole { 1.0 } else { 0.0 }) {
            drawing.line([[x(tick.share), y + 12.0], [x(tick.share), y + 16.0]], INK, 1.0);
            drawing.text(&tick.label, [x(tick.share), y + 28.0], Anchor::Middle);
        }
    }
}

/// All that is drawn in one colour.
#[derive(Default)]
struct Layer {
    areas: Vec<Vec<Path>>,
    lines: Vec<Path>,
    dots: Vec<Coord>,
}

impl Layer {
    fn add(&mut self, shape: &Geometry, place: &impl Fn(Coord) -> Coord) {
        let path = |line: &LineString| line.coords_iter().map(place).collect::<Path>();
        let rings = |area: &Polygon| {
            [area.exterior()].into_iter().chain(area.interiors()).map(path).collect()
        };
        match shape {
            Geometry::Point(_) | Geometry::MultiPoint(_) => {
                self.dots.extend(shape.coords_iter().map(place));
            }
            Geometry::Line(line) => self.lines.push(path(&line.into())),
            Geometry::LineString(line) => self.lines.push(path(line)),
            Geometry::MultiLineString(lines) => self.lines.extend(lines.iter().map(path)),
            Geometry::Polygon(area) => self.areas.push(rings(area)),
            Geometry::MultiPolygon(areas) => self.areas.extend(areas.iter().map(rings)),
            Geometry::Rect(_) | Geometry::Triangle(_) => {
                self.areas.push(vec![shape.coords_iter().map(place).collect()]);
            }
            Geometry::GeometryCollection(all) => all.iter().for_each(|it| self.add(it, place)),
        }
    }

    fn length(&self) -> f64 {
        let sides = self.lines.iter().flat_map(|path| path.windows(2));
        sides.map(|ends| (ends[1].x - ends[0].x).hypot(ends[1].y - ends[0].y)).sum()
    }

    fn draw(self, drawing: &mut Drawing, colour: Color, width: f64) {
        drawing.marks.extend(self.areas.into_iter().map(|rings| Mark::Area { rings, colour }));
        drawing.marks.push(Mark::Strokes { paths: self.lines, colour, width });
        if !self.dots.is_empty() {
            drawing.marks.push(Mark::Dots {
                centres: self.dots,
                colour,
                radius: 2.5,
                opacity: 1.0,
            });
        }
    }
}
