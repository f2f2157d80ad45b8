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
pub(super) struct Colouring {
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
        let colouring = Colouring::new(self.features.numbers(field)?, legend.into());
        Ok(Self { colouring: Some(colouring), ..self })
    }

    /// Lays the map out.
    pub fn draw(&self) -> Drawing {
        let shapes = || self.features.geometries().iter().map(|shape| shape.clone().into());
        let is_drawable = |shape: &Geometry| shape.coords_iter().all(|it| it.x.hypot(it.y) < 1e100);
        let corners =
            shapes().filter(is_drawable).filter_map(|it| geo::BoundingRect::bounding_rect(&it));
        let sheet = Sheet::new(Features::new(corners, None).bounds(), &self.title);
        let place = |point: Coord| sheet.place(point);

        // The last layer holds the features that have no value.
        let mut layers: Vec<Shapes> = (0..=SHADES).map(|_| Shapes::default()).collect();
        for (feature, shape) in shapes().enumerate().filter(|(_, shape)| is_drawable(shape)) {
            let shade = self.colouring.as_ref().and_then(|colouring| colouring.shade(feature));
            layers[shade.unwrap_or(SHADES)].add(&shape, &place);
        }
        // Lines are as wide as leaves most of the paper blank.
        let length: f64 = layers.iter().map(Shapes::length).sum();
        let width = (0.12 * SIDE * sheet.height / length.max(1.0)).clamp(0.4, 2.5);
        let mut drawing = sheet.blank(&self.title);
        for (shade, layer) in layers.into_iter().enumerate().rev() {
            let plain = if self.colouring.is_some() { NO_VALUE } else { INK };
            layer.draw(
                &mut drawing.marks,
                if shade < SHADES { colour_of(shade) } else { plain },
                width,
            );
        }
        sheet.draw_footer(&mut drawing, self.features.crs(), self.colouring.as_ref());
        drawing
    }
}

/// Where on the paper a map lies.
pub(super) struct Sheet {
    centre: Coord,
    /// Points of paper to a unit of the map.
    pub(super) scale: f64,
    top: f64,
    height: f64,
}

impl Sheet {
    pub(super) fn new(bounds: Option<Rect>, title: &str) -> Self {
        let bounds = bounds.unwrap_or(Rect::new((0., 0.), (1., 1.)));
        let extent = bounds.width().max(bounds.height());
        let scale = SIDE / if extent > 1e-100 { extent } else { 1.0 };
        let (top, height) = (Drawing::headroom(title), (bounds.height() * scale).max(40.0));
        Self { centre: bounds.center(), scale, top, height }
    }

    pub(super) fn place(&self, point: Coord) -> Coord {
        let offset = (point - self.centre) * self.scale;
        Coord { x: WIDTH / 2.0 + offset.x, y: self.top + self.height / 2.0 - offset.y }
    }

    pub(super) fn blank(&self, title: &str) -> Drawing {
        Drawing::new(WIDTH, self.top + self.height + FOOTER, title)
    }

    pub(super) fn draw_footer(
        &self,
        drawing: &mut Drawing,
        crs: Option<&Crs>,
        key: Option<&Colouring>,
    ) {
        let baseline = self.top + self.height + 46.0;
        if let Unit::Metres(metres) = crs.map_or(Unit::Metres(1.0), Crs::unit) {
            draw_scale_bar(drawing, self.scale / metres, baseline);
        }
        key.iter().for_each(|colouring| colouring.draw_key(drawing, baseline));
    }
}

pub(super) fn colour_of(shade: usize) -> Color {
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
    pub(super) fn new(values: Vec<Option<f64>>, legend: String) -> Self {
        Self { legend, span: Span::of(values.iter().flatten().copied()), values }
    }

    pub(super) fn shade(&self, feature: usize) -> Option<usize> {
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
pub(super) struct Shapes {
    pub(super) areas: Vec<Vec<Path>>,
    lines: Vec<Path>,
    dots: Vec<Coord>,
}

impl Shapes {
    pub(super) fn add(&mut self, shape: &Geometry, place: &impl Fn(Coord) -> Coord) {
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

    pub(super) fn draw(self, marks: &mut Vec<Mark>, colour: Color, width: f64) {
        marks.extend(self.areas.into_iter().map(|rings| Mark::Area { rings, colour }));
        marks.push(Mark::Strokes { paths: self.lines, colour, width });
        if !self.dots.is_empty() {
            marks.push(Mark::Dots { centres: self.dots, colour, radius: 2.5, opacity: 1.0 });
        }
    }
}
