//! The one typeface, Ubuntu Light, which is compiled in.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

pub(super) static FACE: LazyLock<Face<'static>> = LazyLock::new(|| {
    Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).expect("the compiled-in font is valid")
});

/// A character that the font lacks is drawn as a box.
pub(super) fn glyph(character: char) -> GlyphId {
    FACE.glyph_index(character).unwrap_or_default()
}

/// In the font's own units.
pub(super) fn advance(glyph: GlyphId) -> f64 {
    FACE.glyph_hor_advance(glyph).unwrap_or_default().into()
}

/// From the font's units to those of a drawing.
pub(super) fn scale(size: f64) -> f64 {
    size / f64::from(FACE.units_per_em())
}

pub(super) fn width(text: &str, size: f64) -> f64 {
    text.chars().map(glyph).map(advance).fold(0.0, |sum, advance| sum + advance) * scale(size)
}
