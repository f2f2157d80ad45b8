use colorous::Color;
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};
use ttf_parser::OutlineBuilder;
use urban_core::ndarray::Array2;

use super::{Anchor, Drawing, INK, Label, Mark, PAPER, Path, font};
use crate::format::Format;
use crate::{Error, Picture, Provenance, Result};

/// Pixels to a unit of the drawing, so that it is sharp on a dense screen.
const ZOOM: f32 = 2.0;
/// An outline of this share of the em makes the light face as dark as a regular one.
const EMBOLDENING: f32 = 0.025;

impl Drawing {
    /// The drawing as a PNG, up to 1,600 pixels wide. It uses no font of the system.
    ///
    /// # Errors
    /// If the encoder fails.
    pub fn to_png(&self, provenance: &Provenance) -> Result<Picture> {
        let [width, height] = [self.width, self.height].map(|side| (side as f32 * ZOOM) as u32);
        let empty = || Error::unwritable(Format::Png.name(), "the drawing has no area");
        let mut pixels = Pixmap::new(width, height).ok_or_else(empty)?;
        pixels.fill(tiny_skia::Color::from_rgba8(PAPER.r, PAPER.g, PAPER.b, u8::MAX));
        self.marks.iter().for_each(|mark| paint(&mut pixels, mark, ZOOM));
        let mut layout = png::Info::with_size(width, height);
        layout.color_type = png::ColorType::Rgb;
        let opaque = pixels.data().as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]);
        Picture::encode_png(layout, &opaque.collect::<Vec<_>>(), provenance)
    }
}

/// The ink, from 0 to 255, of each pixel of one line of text that is `height` pixels high.
pub(crate) fn lettering(text: &str, height: usize) -> Array2<u8> {
    let text: String = text.chars().filter(|character| !character.is_control()).collect();
    let size = 0.58 * height as f64;
    let width = font::width(&text, size) as usize + 2;
    let Some(mut pixels) = Pixmap::new(width as u32, height as u32) else {
        return Array2::zeros((0, 0));
    };
    let place = [0.0, 0.5 * height as f64 + 0.35 * size].into();
    write(&mut pixels, &Label { text, place, size, anchor: Anchor::Start }, Transform::identity());
    Array2::from_shape_fn((height, width), |(row, col)| pixels.pixels()[row * width + col].alpha())
}

pub(super) fn paint(pixels: &mut Pixmap, mark: &Mark, zoom: f32) {
    let zoom = Transform::from_scale(zoom, zoom);
    match mark {
        // One by one, since filling takes more than linear time in the size of a path.
        Mark::Strokes { paths, colour, width } => {
            let (ink, pen) = (ink(*colour, 1.0), pen(*width as f32));
            for path in paths.chunks(1).filter_map(outline) {
                pixels.stroke_path(&path, &ink, &pen, zoom, None);
            }
        }
        Mark::Area { rings, colour } => {
            if let Some(path) = outline(rings) {
                pixels.fill_path(&path, &ink(*colour, 1.0), FillRule::EvenOdd, zoom, None);
            }
        }
        Mark::Dots { centres, colour, radius, opacity } => {
            let ink = ink(*colour, *opacity);
            let dot = |at: &geo::Coord| {
                PathBuilder::from_circle(at.x as f32, at.y as f32, *radius as f32)
            };
            for path in centres.iter().filter_map(dot) {
                pixels.fill_path(&path, &ink, FillRule::Winding, zoom, None);
            }
        }
        Mark::Text(label) => write(pixels, label, zoom),
    }
}

fn write(pixels: &mut Pixmap, Label { text, place, size, anchor }: &Label, zoom: Transform) {
    let (share, angle) = match anchor {
        Anchor::Start => (0.0, 0.0),
        Anchor::Middle => (0.5, 0.0),
        Anchor::End => (1.0, 0.0),
        Anchor::Upright => (0.5, -90.0),
    };
    let scale = font::scale(*size) as f32;
    let mut cursor = zoom
        .pre_translate(place.x as f32, place.y as f32)
        .pre_rotate(angle)
        .pre_translate(-(share * font::width(text, *size)) as f32, 0.0)
        .pre_scale(scale, -scale);
    let (ink, pen) = (ink(INK, 1.0), pen(EMBOLDENING * f32::from(font::FACE.units_per_em())));
    for glyph in text.chars().map(font::glyph) {
        let mut outline = Glyph(PathBuilder::new());
        font::FACE.outline_glyph(glyph, &mut outline);
        if let Some(path) = outline.0.finish() {
            pixels.fill_path(&path, &ink, FillRule::Winding, cursor, None);
            pixels.stroke_path(&path, &ink, &pen, cursor, None);
        }
        cursor = cursor.pre_translate(font::advance(glyph) as f32, 0.0);
    }
}

fn ink(Color { r, g, b }: Color, opacity: f64) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, (opacity * 255.0).round() as u8);
    paint
}

fn pen(width: f32) -> Stroke {
    Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() }
}

fn outline(paths: &[Path]) -> Option<tiny_skia::Path> {
    let mut builder = PathBuilder::new();
    for (first, rest) in paths.iter().filter_map(|path| path.split_first()) {
        builder.move_to(first.x as f32, first.y as f32);
        rest.iter().for_each(|point| builder.line_to(point.x as f32, point.y as f32));
    }
    builder.finish()
}

struct Glyph(PathBuilder);

impl OutlineBuilder for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
